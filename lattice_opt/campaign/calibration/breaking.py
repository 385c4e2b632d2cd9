"""Finding where a specimen broke, and the fracture strain at which the model breaks there too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.campaign.calibration.constants import Constants
from lattice_opt.campaign.calibration.crusher import Crush, Crusher
from lattice_opt.campaign.calibration.evidence import CrushTest, Evidence
from lattice_opt.campaign.calibration.response import shared_ends

# A fall is sudden if the load loses this share of itself within so many steps of this strain.
_FALL = 0.3
_FALL_STEPS = 20
_STEP = 0.001
_AFTERMATH = 0.08
"""The strain after a fall over which the load is compared with that of unbroken struts."""
_UNEXPLAINED = 1.35
"""Struts broke if unbroken ones would keep this many times as much of their load."""
_FIRST_GUESS = 0.7
"""Of the largest strain in a strut. The fracture strain is a mean over one diameter, and so is less."""
_MOST_TRIES = 4
_LEAST_ERROR = 0.1
"""Of the fracture strain's logarithm, for one specimen. A crush reports its steps about this far apart."""
_NEVER = 1e3


@dataclass(frozen=True)
class Fracture:
    strain: float
    deviation: float
    """Of its logarithm."""
    breaks: Sequence[float | None]
    """For each test, the strain at which it first broke."""


def sudden_falls(test: CrushTest) -> list[float]:
    """The strain at which each begins. Struts that buckle may cause one too."""
    count = int(min(test.curve.last_strain, test.fitted_strain + _AFTERMATH) / _STEP)
    if count < 3:
        return []
    stresses = test.curve.means(0, count * _STEP, count)
    ahead = sliding_window_view(np.pad(stresses, (0, _FALL_STEPS), mode="edge"), _FALL_STEPS + 1)
    # Near zero load, noise alone would make falls.
    falling = (ahead.min(axis=1) < (1 - _FALL) * stresses) & (stresses > 0.3 * stresses.max())
    falls = []
    for first in np.flatnonzero(falling & ~np.r_[False, falling[:-1]]):
        down = ahead[first, : ahead[first].argmin() + 1]
        falls.append(float(first + np.flatnonzero(down >= 0.95 * down.max())[-1] + 0.5) * _STEP)
    return sorted(each for each in set(falls) if each < test.fitted_strain)


def fit_fracture(evidence: Evidence, constants: Constants, crusher: Crusher) -> Fracture | None:
    """None unless some curve falls where unbroken struts would not, and breaking explains it better."""
    tests = evidence.tests
    ends = shared_ends(
        evidence, [min(each.curve.last_strain, each.fitted_strain + _AFTERMATH) for each in tests]
    )

    def crushed(fracture_strain: float | None) -> list[CompressionResult]:
        trial = replace(constants, fracture_strain=fracture_strain)
        crushes = [Crush(trial.applied_to(test.specimen), end) for test, end in zip(tests, ends, strict=True)]
        return crusher.run(crushes, "looking for breaks")

    def misfit(results: Sequence[CompressionResult]) -> float:
        return sum(
            test.recorded(result, constants.compliance).misfit(test.curve, min(end, test.curve.last_strain))
            ** 2
            for test, result, end in zip(tests, results, ends, strict=True)
        )

    unbroken = crushed(None)
    breaks = [_first_break(test, each, constants) for test, each in zip(tests, unbroken, strict=True)]
    found = [
        _log_fracture_strain(test, strain, result, constants, crusher)
        for test, strain, result in zip(tests, breaks, unbroken, strict=True)
        if strain
    ]
    if not found:
        return None
    logs, deviations = np.transpose(found)
    fitted = math.exp(np.average(logs, weights=deviations**-2))
    if misfit(crushed(fitted)) >= misfit(unbroken):
        return None
    spread = float(np.std(logs, ddof=1)) if len(logs) > 1 else 0.0
    return Fracture(fitted, math.hypot(deviations.min(), spread / math.sqrt(len(logs))), breaks)


def _first_break(test: CrushTest, unbroken: CompressionResult, constants: Constants) -> float | None:
    model = test.recorded(unbroken, constants.compliance)
    for fall in sudden_falls(test):
        end = min(fall + _AFTERMATH, test.curve.last_strain)
        ours, theirs = (each.mean(fall, end) / each.mean(0.7 * fall, fall) for each in (model, test.curve))
        if ours > _UNEXPLAINED * theirs:
            return fall
    return None


def _log_fracture_strain(
    test: CrushTest, recorded: float, unbroken: CompressionResult, constants: Constants, crusher: Crusher
) -> tuple[float, float]:
    """With its standard deviation. The unbroken crush tells how the struts' strain grows, to aim each try."""
    flex = test.strain_per_stress(constants.compliance) * test.curve.mean(0.95 * recorded, recorded)
    wanted = max(recorded - flex, 0.05 * recorded)
    growth = np.maximum.accumulate(unbroken.strut_strain)

    def log_reached(strain: float) -> float:
        return math.log(np.interp(strain, unbroken.strain, growth))

    guess = log_reached(wanted) + math.log(_FIRST_GUESS)
    too_low = -math.inf
    too_high = math.inf
    for _ in range(_MOST_TRIES):
        specimen = replace(constants, fracture_strain=math.exp(guess)).applied_to(test.specimen)
        # With no failure strain in reach, the first failure is the first break.
        crush = Crush(replace(specimen, failure_strain=_NEVER), min(2 * wanted, unbroken.strain[-1]))
        broke = crusher.run([crush], "the fracture strain")[0].first_failure_strain
        step = log_reached(wanted) - log_reached(broke) if broke else -0.5
        if abs(step) < _LEAST_ERROR / 2:
            guess += step
            break
        if step > 0:
            too_low = guess
        else:
            too_high = guess
        is_bracketed = math.isfinite(too_high - too_low)
        guess = (too_low + too_high) / 2 if is_bracketed else guess + step
    # Struts that buckle stretch very fast, so that the place of the break says less.
    return guess, max(_LEAST_ERROR, (log_reached(1.05 * wanted) - log_reached(0.95 * wanted)) / 2)
