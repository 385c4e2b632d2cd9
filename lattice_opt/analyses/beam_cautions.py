"""Where the beam model stops describing a print. Every analysis of a frame shares these."""

from collections.abc import Iterable, Iterator

import numpy as np

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from unitcells import FilledLattice, Lattice

# Solid joints were checked up to this radius over cell size and relative density of the periodic lattice.
_THICKEST = 0.1
_DENSEST = 0.3
LARGE_TURN = "large_turn"
"""The kind of doubt that bears only on what follows from Pc."""
WELL_BELOW = 0.5
"""A failure under this share of the buckling load stands even if that is out by a factor of two."""


def beam_cautions(specimen: Specimen, quantities: Iterable[Quantity]) -> Iterator[Caution]:
    """Those that put any load or stiffness in doubt, and so each of these quantities."""
    lattice = specimen.lattice
    about = specimen.name, tuple(each.name for each in quantities)
    if lattice.parts > 1 and lattice.shape is None and not any(lattice.plate_thicknesses):
        yield Caution("separate_towers", {"count": lattice.parts}, *about)
    if lattice.plates and specimen.platens != "bonded":
        yield Caution("plates_not_bonded", {"platens": specimen.platens}, *about)
    if specimen.load_case.bonded_base and (thin := thin_plate(lattice, lattice.plate_thicknesses)):
        yield Caution("plate_too_thin", thin, *about)
    unchecked = list(solid_joint_cautions(specimen, about[1]))
    # The joints of a stout filling are crowded too, and one warning says both.
    is_stout = any(each.kind == "stout_filling" for each in unchecked)
    for doubt in specimen.doubts:
        if doubt.kind != LARGE_TURN and not (is_stout and doubt.kind == "crowded_joints"):
            yield Caution(doubt.kind, doubt.figures, *about)
    yield from unchecked


def solid_joint_cautions(specimen: Specimen, quantities: tuple[str, ...]) -> Iterator[Caution]:
    """For struts that are thicker or denser than those for which solid joints were checked."""
    if specimen.joints != "solid":
        return
    lattice = specimen.lattice
    if not isinstance(lattice, FilledLattice):
        yield from unchecked_solid(specimen, lattice.radii.max(), _periodic_density(lattice), quantities)
        return
    radius = np.delete(lattice.radii, lattice.rigid).max()
    density = (lattice.volume - lattice.solid_volume) / (lattice.outer_volume - lattice.solid_volume)
    if found := list(unchecked_solid(specimen, radius, density, quantities)):
        figures = {name: value for each in found for name, value in each.figures.items() if name != "limit"}
        limits = {"thickest": _THICKEST, "densest": _DENSEST}
        yield Caution("stout_filling", figures | limits, specimen.name, quantities)


def thin_plate(lattice: Lattice, thicknesses: tuple[float, float]) -> dict[str, float] | None:
    """The figures of a plate, below or above, that is thinner than the radius of a strut that it holds.

    Such a plate cuts the strut off, and is too pliant to stand for a rigid wall.
    """
    heights = lattice.joints[lattice.struts, 2]
    for thickness, distances in zip(thicknesses, (heights, lattice.height - heights), strict=True):
        radius = float(lattice.radii[distances.min(axis=1) < lattice.radii].max(initial=0))
        if 0 < thickness < radius * (1 - 1e-9):
            return {"thickness": thickness, "radius": radius}
    return None


def unchecked_solid(
    specimen: Specimen, radius: float, density: float, quantities: tuple[str, ...]
) -> Iterator[Caution]:
    """`radius` is that of the thickest strut, and `density` the periodic lattice's relative one."""
    thickness = float(radius / specimen.layout.shortest_cell_side)
    if round(thickness, 9) > _THICKEST:
        figures = {"thickness": thickness, "limit": _THICKEST}
        yield Caution("too_thick_for_solid_joints", figures, specimen.name, quantities)
    if density > _DENSEST:
        figures = {"density": density, "limit": _DENSEST}
        yield Caution("too_dense_for_solid_joints", figures, specimen.name, quantities)


def _periodic_density(lattice: Lattice) -> float:
    """A strut in an outer face counts half, and one in an outer edge a quarter."""
    ends = lattice.joints[lattice.struts] / lattice.size
    faces = sum((np.abs(ends - side) < 1e-9).all(axis=1).sum(axis=1) for side in (0, 1))
    share = np.average(0.5**faces, weights=lattice.radii**2 * lattice.lengths)
    return float(share * lattice.volume / (lattice.footprint * lattice.height))
