"""What cells have in common, so that the optimiser need not try each."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from lattice_opt.analyses.homogenisation import PeriodicMaterial
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, JobError
from mixmobo_core import Categorical, Space
from unitcells import Cell

# Fewer cells than this are soon all tried.
_FEWEST_CELLS = 6
_RADII = (0.015, 0.03)  # In cell sizes.
# A mechanism counts as having this share of the stiffness of its struts laid in one line.
_SOFTEST = 1e-4


def with_cell_descriptors(space: Space, design_file: DesignFile) -> Space:
    encoder = design_file.encoder
    if len(encoder.letters) < _FEWEST_CELLS:
        return space
    try:
        rows = [descriptors(design_file.cells[letter], design_file.conditions) for letter in encoder.letters]
    except (InputError, JobError):  # A user's own cell may not repeat without end.
        return space
    plain = Categorical(encoder.letters)
    cells = Categorical(encoder.letters, descriptors=rows)
    return Space(
        space.variables | {name: cells for name, each in space.variables.items() if each == plain},
        space.groups,
        space.conditions,
    )


@lru_cache(maxsize=64)
def descriptors(cell: Cell, conditions: Conditions) -> list[float]:
    """Its stiffness along z and in shear, whether it bends, its connectivity, and how much strut it has."""
    pinpoint = vars(replace(conditions, joints="point"))
    thin, thick = (
        PeriodicMaterial.of(Specimen(CellGrid.cube_of(cell, 1, 1.0, radius), **pinpoint)) for radius in _RADII
    )
    period = thick.period

    def efficiencies(material: PeriodicMaterial) -> list[float]:
        elasticity = material.elasticity
        moduli = np.append(elasticity.youngs_moduli(np.eye(3))[2], elasticity.shear_moduli[0])
        shares = moduli / (conditions.youngs_modulus * material.period.strut_volume)
        return np.log(np.maximum(shares, _SOFTEST)).tolist()

    axial, shear = efficiencies(thick)
    # For its weight, a cell that bends stiffens with the radius squared, and one that stretches does not.
    bending = (axial - efficiencies(thin)[0]) / (2 * math.log(_RADII[1] / _RADII[0]))
    connectivity = 2 * len(period.struts) / len(period.joints)
    return [axial, shear, bending, connectivity, math.log(period.strut_volume)]
