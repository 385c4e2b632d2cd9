"""One factor on all radii. It finds the best uniform frame, and puts a sized one exactly on its limits."""

import math

import numpy as np

from fem.model.errors import AnalysisError
from fem.sizing.limits import needs_thickness
from fem.sizing.problem import Checked

# The search ends this near to the limit that binds, on its safe side.
_TOLERANCE = 3e-4
_MOST_CHECKS = 10
# Stretching goes with the square of the radii, and bending with their fourth power.
_FIRST_EXPONENT = 2.5


def best_scaled(start: Checked, dearest: float = math.inf) -> Checked:
    """The best design among multiples of the radii, by the secant method on logarithms.

    It gives up once a design that still misses a limit has a cost above `dearest`.
    """
    problem = start.problem
    free = start.radii[~problem.frame.is_rigid]
    lowest = math.log(problem.smallest / free.max())
    highest = math.log(problem.largest / free.min())
    thins = problem.objective == "volume"
    aim = -_TOLERANCE / 2 if thins else _TOLERANCE / 2
    too_thin = -math.inf
    too_thick = math.inf
    exponent = _FIRST_EXPONENT
    best = start
    scale = 0.0
    error = _thinness(start, thins) - aim
    for _ in range(_MOST_CHECKS):
        if error > 0:
            too_thin = scale
        else:
            too_thick = scale
        trial = min(max(scale + error / exponent, lowest), highest)
        if abs(error) <= _TOLERANCE / 2 or trial == scale or too_thick - too_thin < _TOLERANCE / 10:
            break
        if not too_thin < trial < too_thick:
            trial = (too_thin + too_thick) / 2
        # At the ends of the range, rounding must not leave a radius just short of its bound.
        beyond = 1e-12 * ((trial == highest) - (trial == lowest))
        try:
            checked = problem.check(problem.bounded(start.radii * math.exp(trial + beyond)))
        except AnalysisError:
            # The analyses refuse such struts, so the range ends halfway to them.
            lowest = (scale + trial) / 2 if trial < scale else lowest
            highest = (scale + trial) / 2 if trial > scale else highest
            continue
        best = min(best, checked, key=lambda each: each.rank)
        if best.miss and checked.cost > dearest:
            break
        previous = error
        error = _thinness(checked, thins) - aim
        if math.isfinite(error):
            exponent = min(max((previous - error) / (trial - scale), exponent / 4), 20)
        scale = trial
    return best


def _thinness(checked: Checked, thins: bool) -> float:
    """Positive if the struts should be thicker. It is zero on the first limit that stops the objective."""
    helped = np.array([needs_thickness(limit) for limit in checked.problem.limits], dtype=bool)
    if thins:
        return float(checked.excesses[helped].max(initial=-np.inf))
    return -float(checked.excesses[~helped].max(initial=-np.inf))
