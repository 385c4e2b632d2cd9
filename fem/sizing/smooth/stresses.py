"""The stress at stations along every strut, and its derivatives."""

from functools import partial

import numpy as np

from fem.backend.arrays import Floats
from fem.elements.beams.shape import moment_profiles
from fem.elements.beams.stiffness import phase_squared, stability_function
from fem.elements.struts import Struts
from fem.sizing.smooth.sections import Sections, flexural_stiffness, wave_stiffness
from fem.sizing.smooth.strains import BOW_ROWS, STRETCH_ROW, WAVE_ROWS

ENDS = np.array([0.0, 1.0])
# The size of a moment has a corner at zero. Adding this share of the axial stress in quadrature rounds it.
_ROUNDING = 2e-3
_TINY = 1e-100


class Stresses:
    """|N|/A + |M|r/I over Young's modulus, as (stations, m) `values`. It is nearly zero in a rigid strut.

    The axial `forces` amplify the bending. `bows` are (2, m), and are turned like the strains of bowing.
    """

    def __init__(
        self, sections: Sections, forces: Floats, strains: Floats, bows: Floats, stations: Floats
    ) -> None:
        self._sections = sections
        self._forces = forces
        self._function = partial(_coefficients, stations=stations)
        self._coefficients = self._function(sections.struts, forces)
        free = sections.free_strains(strains)
        self._stretch = free[STRETCH_ROW]
        self._causes = np.stack([free[BOW_ROWS], free[WAVE_ROWS], bows])
        self._profiles = self._coefficients[1:].reshape(3, len(stations), -1)
        self._axial = self._coefficients[0] * self._stretch
        self._bending = np.einsum("csm,cam->sam", self._profiles, self._causes)
        squares = np.einsum("sam,sam->sm", self._bending, self._bending)
        self._sizes = np.sqrt(squares + ((_ROUNDING * self._axial) ** 2 + _TINY))
        self.values: Floats = np.abs(self._axial) + self._sizes

    def derivatives(self, slopes: Floats, *, amplified: bool) -> tuple[Floats, Floats, Floats]:
        """Those of Σ slopes × values: by the strains, the radii's logarithms, and the amplifying forces."""
        per_size = slopes / self._sizes
        by_axial = np.sign(self._axial) * slopes.sum(axis=0) + _ROUNDING**2 * self._axial * per_size.sum(
            axis=0
        )
        by_bending = per_size[:, None] * self._bending
        by_strains = np.zeros((WAVE_ROWS.stop, len(by_axial)))
        by_strains[STRETCH_ROW] = by_axial * self._coefficients[0]
        by_strains[BOW_ROWS] = np.einsum("sam,sm->am", by_bending, self._profiles[0])
        by_strains[WAVE_ROWS] = np.einsum("sam,sm->am", by_bending, self._profiles[1])
        by_profiles = np.einsum("sam,cam->csm", by_bending, self._causes)
        weights = np.vstack([by_axial * self._stretch, *by_profiles])
        sections = self._sections
        arguments = self._function, self._forces, self._coefficients, weights
        by_forces = sections.by_force(*arguments) if amplified else sections.unloaded
        return sections.whole_loads(by_strains), sections.by_radius(*arguments), by_forces


def _coefficients(struts: Struts, forces: Floats, stations: Floats) -> Floats:
    """The axial stress for a unit stretch, and then the bending stresses for a unit bow, wave and camber."""
    squares = phase_squared(struts, forces)
    stability = stability_function(squares)
    of_bow, of_wave, of_load = moment_profiles(squares, stability, stations[:, None])
    per_force = ~struts.is_rigid / (np.pi * struts.radii**2)
    per_moment = 4 * per_force / struts.radii
    flexural = per_moment * flexural_stiffness(struts)
    return np.vstack(
        [
            per_force * struts.axial_rigidity / struts.free_lengths,
            of_bow * flexural,
            of_wave * (per_moment * wave_stiffness(struts, stability)),
            of_load * (-8 * squares * flexural),
        ]
    )
