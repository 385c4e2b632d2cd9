"""A lattice's solid as tetrahedra: fused as for export, cut at its walls, filled and checked."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold

import fem
from lattice_opt.config.export_table import METRES_PER_UNIT, ExportSettings
from lattice_opt.errors import JobError
from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.fusing import fused
from lattice_opt.outputs.printing.mesh import InvalidMeshError, Mesh
from lattice_opt.outputs.printing.pieces import Piece
from lattice_opt.outputs.printing.shape import printed_shape
from lattice_opt.outputs.verification.filling import MESHING_FAULTS, tetrahedra_in
from lattice_opt.outputs.verification.sizes import Sizes
from lattice_opt.system.isolation import Child
from unitcells import Lattice
from unitcells.segments import Floats

_AS_EXPORTED = ExportSettings()
# An octagon with a circle's area has its second moment within 0.3%, and flat faces need no curved elements.
_AS_MESHED = ExportSettings(sides=8)
_TURNS = 4
_VOLUME_TOLERANCE = 0.01
# A ball fits inside the flats of its strut, so with eight sides it lacks up to this share of its volume.
_BALL_TOLERANCE = 0.15
_SPECK = 0.25  # In radii of the thinnest strut.


class Meshed(NamedTuple):
    solid: fem.Solid
    part_volume: float
    """That of the whole part as `export` would write it, with what the walls cut off."""


def meshed(
    lattice: Lattice,
    walls: Floats,
    child: Child,
    fineness: float = 1.0,
    *,
    graded: bool = True,
    on_step: Callable[[str], None] = lambda _: None,
) -> Meshed:
    """`walls` has a unit normal and an offset in each row, and the solid is kept where normal · x ≥ offset.

    `fineness` and `graded` are as for `Sizes`. Raises JobError if no sound mesh can be made.
    """
    # Here lengths are in radii, where Gmsh's tolerances suit a part of any size.
    unit = float(np.median(lattice.radii))
    in_radii = lattice.scaled(1 / unit)
    planes = walls / [1, 1, 1, unit]
    sizes = Sizes(in_radii, fineness, graded=graded)
    balls = np.zeros(len(lattice.joints))
    np.maximum.at(balls, lattice.struts, 4 / 3 * np.pi * in_radii.radii[:, None] ** 3)

    # Facets that meet awkwardly are a matter of chance, so each attempt turns them all by other angles.
    for turn in range(_TURNS):
        on_step("fusing")
        exported = _fused(lattice, _AS_EXPORTED, turn, unit).volume()
        part = _fused(lattice, _AS_MESHED, turn, unit)
        surface = _cut(part, planes, _SPECK * in_radii.radii.min())
        on_step("meshing")
        try:
            solid = tetrahedra_in(surface, planes, sizes, child)
            _check_volume(solid.volumes.sum(), surface.volume, 0.0)
            _check_volume(part.volume(), exported, _BALL_TOLERANCE * balls.sum())
        except MESHING_FAULTS as error:
            fault = error
        else:
            return Meshed(fem.Solid(unit * solid.vertices, solid.tetrahedra), exported * unit**3)
    raise JobError(f"the solid could not be meshed in {_TURNS} attempts. In the last, {fault}")


def _fused(lattice: Lattice, settings: ExportSettings, turn: int, unit: float) -> Manifold:
    """The whole part as one piece, with lengths over `unit`."""
    shape = printed_shape(lattice, settings)
    hubs = shape.lattice.struts.ravel()
    whole = Piece(
        hubs=hubs,
        struts=np.arange(len(hubs))[None] // 2,
        is_cut=np.zeros(len(hubs), dtype=bool),
        plates=np.arange(len(shape.plates)),
        has_solids=True,
        shifts=np.zeros((1, 3)),
    )
    return fused(whole, Facets(shape, turn), lambda _: None).scale(
        [METRES_PER_UNIT[settings.unit] / unit] * 3
    )


def _cut(part: Manifold, planes: Floats, speck: float) -> Mesh:
    """Without the bubbles and crumbs that facets can leave, which are far too small to matter."""
    for *normal, offset in planes.tolist():
        part = part.trim_by_plane(normal, offset)
    mesh = Mesh.of(part)
    return Mesh(mesh.vertices, mesh.triangles[np.abs(mesh.shell_volumes)[mesh.shells] > speck**3]).compacted()


def _check_volume(volume: float, wanted: float, allowance: float) -> None:
    if not abs(volume - wanted) <= _VOLUME_TOLERANCE * wanted + allowance:
        raise InvalidMeshError(f"the mesh's volume was {volume / wanted - 1:+.1%} off the part's")
