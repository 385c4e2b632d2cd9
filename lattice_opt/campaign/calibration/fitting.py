"""The order of a calibration's crushes: rounds that close in on the constants, and then their scatter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lattice_opt.campaign.calibration.breaking import Fracture, fit_fracture, sudden_falls
from lattice_opt.campaign.calibration.constants import Constants, highest_log_yield_strain
from lattice_opt.campaign.calibration.crusher import Crusher
from lattice_opt.campaign.calibration.estimate import RADIUS, Estimate, best_estimate, with_thinner_struts
from lattice_opt.campaign.calibration.evidence import Evidence
from lattice_opt.campaign.calibration.response import Plan, Response

USUAL_CRUSHES = 14
"""For each lattice."""
THINNER = 0.1
"""The share by which the struts of `Fit.rival` are thinner."""
_MOST_ROUNDS = 6
_OTHER_BOWS = 3
_YIELD_STEP = 0.3
# The rounds end once the logarithm of the yield strain, and the radius as a share, move less than this.
_SETTLED_YIELD = 0.08
_SETTLED_RADIUS = 0.02
_FAINT = 0.15
"""A load that follows a lower power of the strength than this says nothing of it."""
_NOTABLY_WEAKER = 0.02
_BEFORE_THE_FALL = 0.001
"""The strain by which a fit stops short of a fall."""
_OVERSHOOT = 1.2
"""A curve yields if an elastic model of the same stiffness bears this many times its load."""
_FIRST_YIELD_STRAIN = 0.01


@dataclass(frozen=True)
class Fit:
    evidence: Evidence
    """Its specimens have the material that the factors apply to."""
    estimate: Estimate
    ends: Sequence[float]
    """The strain up to which each test was fitted."""
    scatters: Sequence[float]
    """For each test, the share by which other bows move its stresses."""
    fracture: Fracture | None
    has_settled: bool
    rival: Constants | None
    """Where the radius could not be fitted: constants with thinner struts that fit too."""


def fit_constants(evidence: Evidence, crusher: Crusher) -> Fit:
    centre = Constants(radius_offset=evidence.weighed_offset, compliance=evidence.compliance or 0.0)
    falls = [next(iter(sudden_falls(test)), None) for test in evidence.tests]
    ends = _ends(evidence, falls)
    evidence = _with_yield_if_shown(evidence, ends, centre, crusher)
    centre, has_settled = _settled(evidence, ends, centre, crusher)
    fracture = fit_fracture(evidence, centre, crusher) if any(falls) else None
    # Only a break ends a test's part in the fit. A fall from buckling does not.
    if (whole := _ends(evidence, fracture.breaks if fracture else [None] * len(falls))) != ends:
        ends = whole
        centre, has_settled = _settled(evidence, ends, centre, crusher)

    # A stronger material may not yield at all, so the step upwards shows if the strength has an upper limit.
    plan = Plan(_yield_step(evidence, centre, _YIELD_STEP), varies_radius=True, other_bows=_OTHER_BOWS)
    response = Response(evidence, ends, centre, plan, crusher)
    fits_strength = response.yield_sensitivity > _FAINT
    estimate = best_estimate(response, centre, fits_strength=fits_strength)
    rival = None if RADIUS in estimate.names else with_thinner_struts(response, estimate, THINNER)
    if not fits_strength:
        estimate = _with_given_strength(response, estimate, crusher)
    if fracture and abs(estimate.constants.log_yield_strain - centre.log_yield_strain) > 2 * _SETTLED_YIELD:
        # How far the struts stretch before the break depends on when they yield.
        fracture = fit_fracture(evidence, estimate.constants, crusher) or fracture
    return Fit(
        evidence, estimate, ends, [each.scatter for each in response.tests], fracture, has_settled, rival
    )


def _ends(evidence: Evidence, falls: Sequence[float | None]) -> list[float]:
    return [
        max(fall - _BEFORE_THE_FALL, 0.9 * fall) if fall else test.fitted_strain
        for test, fall in zip(evidence.tests, falls, strict=True)
    ]


def _settled(
    evidence: Evidence, ends: Sequence[float], centre: Constants, crusher: Crusher
) -> tuple[Constants, bool]:
    """Gauss–Newton steps. Gives the last centre, whose crushes can then be used again."""
    radius = min(test.radius for test in evidence.tests)
    for _ in range(_MOST_ROUNDS):
        plan = Plan(_yield_step(evidence, centre, -_YIELD_STEP), varies_radius=evidence.design_count > 1)
        response = Response(evidence, ends, centre, plan, crusher)
        fits_strength = response.yield_sensitivity > _FAINT
        found = best_estimate(response, centre, fits_strength=fits_strength).constants
        if plan.yield_step and not fits_strength and _overshoot(response) > _OVERSHOOT:
            # The model is too strong to yield at all, so it has no slope to follow.
            found = replace(found, log_strength=found.log_strength - 1)
        if (
            abs(found.log_yield_strain - centre.log_yield_strain) < _SETTLED_YIELD
            and abs(found.radius_offset - centre.radius_offset) < _SETTLED_RADIUS * radius
        ):
            strength = found.log_modulus + centre.log_yield_strain
            return replace(found, log_strength=strength, radius_offset=centre.radius_offset), True
        centre = found
    return centre, False


def _yield_step(evidence: Evidence, centre: Constants, step: float) -> float:
    specimen = evidence.tests[0].specimen
    if specimen.yield_stress is None:
        return 0.0
    return step if centre.log_yield_strain + step < highest_log_yield_strain(specimen) else -abs(step)


def _overshoot(response: Response) -> float:
    """The model's last load over the measured one, were their stiffnesses the same."""
    gaps = response.curve_gaps(response.centre)
    return math.exp((gaps[:, -2:].mean(axis=1) - gaps[:, 0]).mean())


def _with_yield_if_shown(
    evidence: Evidence, ends: Sequence[float], centre: Constants, crusher: Crusher
) -> Evidence:
    """A material with no yield stress gets one to start from. An elastic preset, a rubber, stays so."""
    material = evidence.tests[0].specimen
    if material.yield_stress is not None or material.origin:
        return evidence
    if _overshoot(Response(evidence, ends, centre, Plan(0.0, varies_radius=False), crusher)) < _OVERSHOOT:
        return evidence
    stress = _FIRST_YIELD_STRAIN * material.youngs_modulus
    tests = [
        replace(test, seated=replace(test.seated, specimen=replace(test.specimen, yield_stress=stress)))
        for test in evidence.tests
    ]
    return replace(evidence, tests=tests)


def _with_given_strength(response: Response, estimate: Estimate, crusher: Crusher) -> Estimate:
    """The curves set no upper limit on the strength. So it stays as given, unless that is too weak."""
    found = estimate.constants
    evidence = response.evidence
    highest = found.log_modulus + highest_log_yield_strain(evidence.tests[0].specimen)
    given = replace(found, log_strength=min(0.0, highest))
    if given.log_strength < found.log_strength and evidence.tests[0].specimen.yield_stress:
        ends = [each.end for each in response.tests]
        weaker = Response(evidence, ends, given, Plan(0.0, varies_radius=False), crusher)
        if (response.curve_gaps(found) - weaker.curve_gaps(given)).mean(axis=1).max() > _NOTABLY_WEAKER:
            return estimate
    return replace(estimate, constants=given)
