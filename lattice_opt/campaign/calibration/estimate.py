"""The constants that best explain the tests near one set of crushes, by generalised least squares."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import approx_fprime, least_squares

from lattice_opt.campaign.calibration.constants import Constants, highest_log_yield_strain
from lattice_opt.campaign.calibration.errors import gap_covariance
from lattice_opt.campaign.calibration.response import Response
from unitcells.segments import Floats

MODULUS = "log_modulus"
STRENGTH = "log_strength"
RADIUS = "radius_offset"
MACHINE = "compliance"
_NAMES = (MODULUS, STRENGTH, RADIUS, MACHINE)

# How far the crushes are trusted: in the logarithm of the yield strain, and as a share of the radius.
_YIELD_REACH = 1.0
_RADIUS_REACH = 0.15
_MOST_FLEX = 0.95
"""The machine's share of the travel, in the stiffest test."""
_STRENGTH_PRIOR = 4.0
"""A faint pull towards the given strength, which decides only where the curves say nothing."""
_VAGUEST_RADIUS = 0.06
"""Without a weight, the curves must give the radius to this share of itself, or it stays as it was."""


@dataclass(frozen=True)
class Estimate:
    constants: Constants
    names: tuple[str, ...]
    """The fields of `Constants` that were fitted."""
    covariance: Floats

    def deviation(self, name: str) -> float:
        at = self.names.index(name)
        return math.sqrt(self.covariance[at, at])

    def correlation(self, first: str, second: str) -> float:
        together = self.covariance[self.names.index(first), self.names.index(second)]
        return float(together / self.deviation(first) / self.deviation(second))


def best_estimate(response: Response, start: Constants, *, fits_strength: bool) -> Estimate:
    """The radius and the machine are fitted only where the tests can tell them."""
    evidence = response.evidence
    names = [MODULUS, *[STRENGTH] * fits_strength]
    if evidence.design_count == 1:
        # The weight alone decides the radius, but its doubt carries over to the other constants.
        weighed = bool(evidence.weighings and response.plan.varies_radius)
        return _Problem(response).solved(start, names, uncertain=[RADIUS] * weighed)
    problem = _Problem(response)
    names += [RADIUS, *[MACHINE] * (evidence.compliance is None)]
    while True:
        estimate = problem.solved(start, names)
        if MACHINE in names and estimate.constants.compliance < 2 * estimate.deviation(MACHINE):
            names.remove(MACHINE)
            start = replace(start, compliance=0.0)
        elif (
            RADIUS in names
            and not evidence.weighings
            and estimate.deviation(RADIUS) > _VAGUEST_RADIUS * problem.radius
        ):
            names.remove(RADIUS)
            start = replace(start, radius_offset=evidence.radius_offset)
        else:
            return estimate


def with_thinner_struts(response: Response, estimate: Estimate, share: float) -> Constants:
    """The constants that fit best if the struts are thinner by this share."""
    problem = _Problem(response)
    offset = estimate.constants.radius_offset
    thinner = replace(estimate.constants, radius_offset=offset - share * (problem.radius + offset))
    return problem.solved(thinner, estimate.names).constants


class _Problem:
    def __init__(self, response: Response) -> None:
        self._response = response
        tests = response.evidence.tests
        self.radius = min(test.radius for test in tests)
        # In these units every variable is about 1.
        self._units = np.array([1, 1, self.radius, 1 / max(test.spring_constant for test in tests)])

    def solved(self, start: Constants, names: Collection[str], uncertain: Collection[str] = ()) -> Estimate:
        """Constants that are `uncertain` are not moved, but have their place in the covariance."""
        fitted = None
        # The gaps that one pass leaves set the errors for the next.
        for _ in range(2):
            root = cholesky(gap_covariance(self._response, fitted), lower=True)
            fitted = self._least_squares(fitted or start, names, root)
        assert fitted
        root = cholesky(gap_covariance(self._response, fitted), lower=True)
        listed = tuple(name for name in _NAMES if name in (*names, *uncertain))
        units = self._units[np.isin(_NAMES, listed)]

        def gaps(steps: Floats) -> Floats:
            moved = {
                name: getattr(fitted, name) + step for name, step in zip(listed, steps * units, strict=True)
            }
            return self._gaps(replace(fitted, **moved), root)

        slopes = approx_fprime(np.zeros(len(listed)), gaps, 1e-3)
        information = slopes.T @ slopes + 1e-6 * np.eye(len(listed))
        return Estimate(fitted, listed, np.linalg.inv(information) * np.outer(units, units))

    def _gaps(self, constants: Constants, root: Floats) -> Floats:
        gaps = np.r_[self._response.curve_gaps(constants).ravel(), self._response.mass_gaps(constants)]
        return np.r_[solve_triangular(root, gaps, lower=True), constants.log_strength / _STRENGTH_PRIOR]

    def _least_squares(self, start: Constants, names: Collection[str], root: Floats) -> Constants:
        """The yield strain stands in for the strength, since it is what has limits or is held."""
        free = np.isin(_NAMES, list(names))
        first = np.array([start.log_modulus, start.log_yield_strain, start.radius_offset, start.compliance])

        def constants(variables: Floats) -> Constants:
            values = first.copy()
            values[free] = variables * self._units[free]
            modulus, yield_strain, offset, compliance = values.tolist()
            return Constants(modulus, modulus + yield_strain, offset, compliance)

        def gaps(variables: Floats) -> Floats:
            return self._gaps(constants(variables), root)

        low, high = (self._bounds() / self._units)[:, free]
        # The solver's first step is no longer than its start, so that must not lie at zero.
        guess = np.clip((first / self._units)[free] + 0.01, low + 1e-6, high - 1e-6)
        solution = least_squares(
            gaps, guess, lambda at: approx_fprime(at, gaps, 1e-3), (low, high), xtol=1e-5, ftol=1e-6
        )
        return constants(solution.x)

    def _bounds(self) -> Floats:
        centre = self._response.centre
        evidence = self._response.evidence
        thinnest, thickest = evidence.offset_range
        reach = _RADIUS_REACH * self.radius
        highest = highest_log_yield_strain(evidence.tests[0].specimen)
        return np.transpose(
            [
                (-np.inf, np.inf),
                (
                    centre.log_yield_strain - _YIELD_REACH,
                    min(centre.log_yield_strain + _YIELD_REACH, highest),
                ),
                (max(centre.radius_offset - reach, thinnest), min(centre.radius_offset + reach, thickest)),
                (0, _MOST_FLEX * self._units[3]),
            ]
        )
