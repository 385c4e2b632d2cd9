"""Unit cells as data, and their tiling into joints and struts, in a box or in a shape."""

from unitcells.catalogue import CATALOGUE
from unitcells.cell import Cell, GeometryError, Strut, families_of
from unitcells.families import FAMILIES, family_numbers
from unitcells.filling.fill import fill
from unitcells.filling.filled import FilledLattice
from unitcells.filling.missed import MissedFeature
from unitcells.grid import Grid
from unitcells.lattice import PLATE_MARGIN, Lattice
from unitcells.overhangs import islands, longest_span
from unitcells.period import Period
from unitcells.pores import pore_size
from unitcells.regions import BoxRegion, CylinderRegion, FaceRegion, Intersection, Region, Side, SolidRegion
from unitcells.shapes.shape import Shape
from unitcells.support import can_stand_on
from unitcells.symmetry import mirror_key
from unitcells.tiling import tile

__all__ = [
    "CATALOGUE",
    "FAMILIES",
    "PLATE_MARGIN",
    "BoxRegion",
    "Cell",
    "CylinderRegion",
    "FaceRegion",
    "FilledLattice",
    "GeometryError",
    "Grid",
    "Intersection",
    "Lattice",
    "MissedFeature",
    "Period",
    "Region",
    "Shape",
    "Side",
    "SolidRegion",
    "Strut",
    "can_stand_on",
    "families_of",
    "family_numbers",
    "fill",
    "islands",
    "longest_span",
    "mirror_key",
    "pore_size",
    "tile",
]
