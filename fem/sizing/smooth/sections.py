"""Struts at other radii, and the derivatives of whatever depends on a strut's own radius and force."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Flags, Floats
from fem.elements.struts import Struts
from fem.sizing.smooth.strains import BOW_ROWS, WAVE_ROWS

# A strut's coefficients are closed forms of its own radius and force. So one small step in all radii at once
# differentiates them all, to about seven digits.
_STEP = 1e-7

Coefficients = Callable[[Struts, Floats], Floats]
"""Gives (rows, m) numbers from the struts and their axial forces."""


class Design(NamedTuple):
    radii: Floats  # in metres
    fading: Flags
    """The struts that may be thinner than the smallest radius, on their way to being pruned."""
    presence: Floats
    """A fading strut's radius over the smallest. It is one for any other."""


class Sections:
    """The `reference` struts at other radii. The end zones of solid joints stay as they are."""

    def __init__(self, reference: Struts, radii: Floats) -> None:
        self.growth = radii / (reference.radii * reference.length_unit)
        self.struts = _grown(reference, self.growth)
        self.unloaded = np.zeros(len(radii))
        links = reference.rigid_ends.T / reference.free_lengths
        self._has_links = bool(links.any())
        self._wave_gain = 1 + links[0] + links[1]
        self._wave_of_bow = links[1] - links[0]

    @cached_property
    def _thicker(self) -> Struts:
        return _grown(self.struts, 1 + _STEP)

    @cached_property
    def _force_steps(self) -> Floats:
        return _STEP * self.struts.clamped_loads

    def by_radius(self, function: Coefficients, forces: Floats, values: Floats, weights: Floats) -> Floats:
        """(m,): the derivative of Σ weights × values by the logarithm of each radius."""
        return np.einsum("cm,cm->m", function(self._thicker, forces) - values, weights) / _STEP

    def by_force(self, function: Coefficients, forces: Floats, values: Floats, weights: Floats) -> Floats:
        """(m,): its derivative by each axial force."""
        changes = function(self.struts, forces + self._force_steps) - values
        return np.einsum("cm,cm->m", changes, weights) / self._force_steps

    def free_strains(self, strains: Floats) -> Floats:
        """Those of the length between the end zones, whose chord the zones turn."""
        if not self._has_links:
            return strains
        free = strains.copy()
        free[WAVE_ROWS] = self._wave_gain * strains[WAVE_ROWS] + self._wave_of_bow * strains[BOW_ROWS]
        return free

    def whole_loads(self, free_loads: Floats) -> Floats:
        """The transpose of `free_strains`: loads on the whole struts that do the same work."""
        if not self._has_links:
            return free_loads
        loads = free_loads.copy()
        loads[WAVE_ROWS] *= self._wave_gain
        loads[BOW_ROWS] += self._wave_of_bow * free_loads[WAVE_ROWS]
        return loads


def flexural_stiffness(struts: Struts) -> Floats:
    return struts.bending_rigidity / struts.free_lengths


def wave_stiffness(struts: Struts, stability: Floats | float) -> Floats:
    """That of the free length in double curvature, for a value of the stability function."""
    flexural = flexural_stiffness(struts)
    return flexural / (stability + 4 * flexural / (struts.shear_rigidity * struts.free_lengths))


def _grown(struts: Struts, growth: Floats | float) -> Struts:
    area = np.where(struts.is_rigid, 1, growth**2)
    return replace(
        struts,
        radii=struts.radii * growth,
        axial_rigidity=struts.axial_rigidity * area,
        shear_rigidity=struts.shear_rigidity * area,
        bending_rigidity=struts.bending_rigidity * area**2,
        torsional_rigidity=struts.torsional_rigidity * area**2,
        coupling=None,
    )
