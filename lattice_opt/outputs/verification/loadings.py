"""The load cases that a specimen's solid is solved for, and the walls at which each cuts it."""

from typing import NamedTuple

import numpy as np

import fem
from lattice_opt.domain.specimen import Specimen
from unitcells.segments import Floats


class Loading(NamedTuple):
    case: str
    """The name of a case with forces. It is empty for the platens."""
    walls: tuple[tuple[float, ...], ...]
    """A unit normal and an offset for each. The solid is kept where normal · x ≥ offset."""

    @property
    def planes(self) -> Floats:
        return np.reshape(self.walls, (-1, 4))

    def beams(self, specimen: Specimen) -> fem.Buckling:
        return specimen.under(self.case).buckling if self.case else specimen.buckling


def loadings_of(specimen: Specimen) -> list[Loading]:
    """Those with the same walls follow each other, since they share a mesh."""
    joints = specimen.lattice.joints
    loadings = [Loading("", _platen_walls(specimen))] if specimen.fits_platens else []
    for name in specimen.cases:
        bonded = [each for each in specimen.under(name).loads.supports if each.wall is not None]
        walls = {_wall(np.asarray(each.wall), joints) for each in bonded}
        loadings.append(Loading(name, tuple(sorted(walls))))
    return sorted(loadings, key=lambda loading: loading.walls)


def _platen_walls(specimen: Specimen) -> tuple[tuple[float, ...], ...]:
    """A bonded platen runs through the end joints, or lies on the outer face of a plate."""
    case = specimen.load_case
    is_bonded = case.platens == "bonded"
    below, above = specimen.lattice.plate_thicknesses
    sides = (1, below, is_bonded or case.bonded_base), (-1, above, is_bonded)
    joints = specimen.lattice.joints
    return tuple(sorted(_wall(np.array([0, 0, up]), joints, plate) for up, plate, bonds in sides if bonds))


def _wall(normal: Floats, joints: Floats, thickness: float = 0.0) -> tuple[float, ...]:
    return *map(float, normal), float((joints @ normal).min() - thickness)
