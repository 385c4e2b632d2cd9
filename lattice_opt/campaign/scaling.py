"""What one crush or drop says about the same proportions with all their struts thicker or thinner.

A collapse load goes roughly as the cube of the radius. The mass falls short of its square, as struts overlap.
"""

import math
from typing import NamedTuple

import numpy as np

from lattice_opt.analyses.compression.limits import (
    BEST_LIMITS,
    CLEAR,
    SIZING_LOAD,
    SIZING_RATIO,
    SIZING_WORK,
)
from lattice_opt.analyses.compression.simulation import PAST_THE_LIMIT
from lattice_opt.campaign.drop_scaling import scaled_drops
from lattice_opt.campaign.load_limit import LoadLimit
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Goal, Values

LOAD_POWER = 3.0
_MASS_POWER = 1.8
# Thicker struts soften less after their peak, so the usable energy grows a little faster than the load.
_WORK_POWER = 1.05
_LOADS = ("peak_stress", "plateau_stress", "absorbed_energy", "pc", "critical_stress", "failure_load")
# The power of the radius that each quantity follows. The others are taken not to change.
_POWERS = dict.fromkeys((*_LOADS, "yield_load", "stiffness"), LOAD_POWER) | {
    "mass": _MASS_POWER,
    "relative_density": _MASS_POWER,
    "specific_energy": LOAD_POWER - _MASS_POWER,
}
# The search aims this share inside each requirement, since other bows move a result by about as much.
_MARGIN = 0.03
# No load is scaled by more than this factor at once, and none in finer steps than this share.
_FURTHEST = 4.0
_STEP = 0.005
# Missing the limits by a share counts as a goal that is worse by this many times that share.
_PENALTY = 3.0
# An estimate may be out by this share of the logarithm of its load factor.
_DOUBT = 0.15
# The work of a crush, over its force limit times its height: below the first, one that was stopped on its
# way up has shown nothing. The second is usual once it is sized, and few designs reach the third.
_CUT_SHORT = 0.25
_USUAL_STROKE = 0.33
_LONGEST_STROKE = 0.5
_FACTOR_IF_CUT_SHORT = 0.6


class Estimate(NamedTuple):
    load_factor: float
    cost: float
    """As `cost_of` gives it, with the loads times that factor."""
    doubt: float
    """How much lower the true cost may well be."""


def cost_of(goal: Goal, values: Values, margin: float = 0.0) -> float:
    """The logarithm of the one objective, signed so that lower is better, with a penalty for each miss."""
    (objective,) = goal.objectives
    level = math.log(max(values[objective.quantity.name], 1e-300))
    missed = sum(math.log1p(max(shortfall + margin, 0)) for shortfall in goal.shortfalls(values))
    return (level if objective.direction == "min" else -level) + _PENALTY * missed


def best_scaling(
    goal: Goal,
    limit: LoadLimit,
    candidate: Candidate,
    values: Values,
    factors: tuple[float, float] = (0.0, math.inf),
) -> Estimate:
    """Among the load `factors` that the range of radii allows. Of equal ones, the nearest to 1 is taken."""
    if factors[0] < 1 / PAST_THE_LIMIT and (blind := _after_cut_short(goal, limit, candidate, values)):
        return blind
    peaks = limit.gentlest_peaks(candidate)

    def estimate(factor: float) -> Estimate:
        expected = scaled(values, factor, limit.force_limit)
        if peaks:
            expected |= scaled_drops(values, factor, peaks)
        return Estimate(factor, cost_of(goal, expected, _MARGIN), _DOUBT * abs(math.log(factor)))

    def rank(each: Estimate) -> float:
        # A crush far below its force limit understates what thicker struts would take, so they get the doubt.
        return round(each.cost - (each.doubt if limit.force_limit and each.load_factor > 1 else 0), 9)

    lowest, highest = np.log(np.clip(factors, 1 / _FURTHEST, _FURTHEST)) / _STEP
    steps = sorted(range(min(math.ceil(lowest), 0), max(math.floor(highest), 0) + 1), key=abs)
    return min((estimate(math.exp(_STEP * step)) for step in steps), key=rank)


def _after_cut_short(goal: Goal, limit: LoadLimit, candidate: Candidate, values: Values) -> Estimate | None:
    """A crush that was stopped on its way up to its first peak is taken for a usual one of its mass."""
    if not limit.force_limit or values[SIZING_LOAD] <= PAST_THE_LIMIT * limit.force_limit:
        return None
    ideal_work = limit.force_limit * limit.height(candidate)
    if not values[SIZING_WORK] < _CUT_SHORT * ideal_work:
        return None
    # The peak that it did not reach is no lower than the load at which a strut fails.
    factor = limit.force_limit / max(limit.force_limit / _FACTOR_IF_CUT_SHORT, values.get("failure_load", 0))
    expected = _with_work(scaled(values, factor, None), _USUAL_STROKE * ideal_work)
    return Estimate(factor, cost_of(goal, expected, _MARGIN), math.log(_LONGEST_STROKE / _USUAL_STROKE))


def scaled(values: Values, load_factor: float, force_limit: float | None) -> dict[str, float]:
    """The values to expect where the radii make the whole curve `load_factor` times as high."""
    radius_factor = load_factor ** (1 / LOAD_POWER)
    expected = dict(values)
    expected |= {
        name: values[name] * radius_factor**power for name, power in _POWERS.items() if name in values
    }
    if force_limit and "usable_energy" in values:
        under = [
            work for load, work in _works_below(values, force_limit) if load_factor * load <= force_limit
        ]
        expected = _with_work(expected, load_factor**_WORK_POWER * max(under, default=0.0))
    if "curve_error" in values:
        mean = values[SIZING_RATIO]
        variance = max(values["curve_error"] ** 2 - (mean - 1) ** 2, 0)
        expected["curve_error"] = math.sqrt(load_factor**2 * variance + (load_factor * mean - 1) ** 2)
    return expected


def _works_below(values: Values, force_limit: float) -> list[tuple[float, float]]:
    """All that is kept of a curve: some limits, with the work to expect below each."""
    works = [(force_limit, values["usable_energy"])]
    for each in BEST_LIMITS:
        # Without these, as in an earlier record, the curve's most efficient point stands in.
        limit = values[SIZING_LOAD] * values.get(each.limit_key, 1 / CLEAR)
        works.append((limit, values.get(each.work_key, values[SIZING_WORK])))
    return works


def _with_work(values: Values, work: float) -> dict[str, float]:
    changed = {**values, "usable_energy": work}
    if "specific_usable_energy" in values:
        changed["specific_usable_energy"] = work / values["mass"]
    return changed
