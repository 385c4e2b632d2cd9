"""What one crush says about the same shape with all its struts thicker or thinner.

A collapse load goes roughly as the cube of the radius, and the mass as its square.
"""

import math
from typing import NamedTuple

import numpy as np

from lattice_opt.analyses.compression.limits import SIZING_LOAD, SIZING_RATIO, SIZING_WORK
from lattice_opt.domain.goal import Goal, Values

LOAD_POWER = 3.0
_LOADS = ("peak_stress", "plateau_stress", "absorbed_energy", "pc", "critical_stress", "failure_load")
# The power of the radius that each quantity follows. The others are taken not to change.
_POWERS = dict.fromkeys((*_LOADS, "yield_load", "stiffness"), LOAD_POWER) | {
    "mass": 2.0,
    "relative_density": 2.0,
    "specific_energy": LOAD_POWER - 2,
}
# The search aims this share inside each limit, since other bows move a crush by about as much.
_MARGIN = 0.03
# No load is scaled by more than this factor at once, and none in finer steps than this share.
_FURTHEST = 4.0
_STEP = 0.005
# Missing the limits by a share counts as a goal that is worse by this many times that share.
_PENALTY = 3.0


class Estimate(NamedTuple):
    load_factor: float
    cost: float
    """As `cost_of` gives it, with the loads times that factor."""


def cost_of(goal: Goal, values: Values, margin: float = 0.0) -> float:
    """The logarithm of the one objective, signed so that lower is better, with a penalty for each miss."""
    (objective,) = goal.objectives
    level = math.log(max(values[objective.quantity.name], 1e-300))
    missed = sum(math.log1p(max(shortfall + margin, 0)) for shortfall in goal.shortfalls(values))
    return (level if objective.direction == "min" else -level) + _PENALTY * missed


def best_scaling(
    goal: Goal, values: Values, force_limit: float | None, factors: tuple[float, float]
) -> Estimate:
    """Among the load `factors` that the range of radii allows. Of equal ones, the nearest to 1 is taken."""
    lowest, highest = np.log(np.clip(factors, 1 / _FURTHEST, _FURTHEST)) / _STEP
    steps = sorted(range(min(math.ceil(lowest), 0), max(math.floor(highest), 0) + 1), key=abs)
    estimates = (
        Estimate(factor, cost_of(goal, scaled(values, factor, force_limit), _MARGIN))
        for factor in np.exp(_STEP * np.array(steps)).tolist()
    )
    return min(estimates, key=lambda each: round(each.cost, 9))


def scaled(values: Values, load_factor: float, force_limit: float | None) -> dict[str, float]:
    """The values to expect where the radii make the whole curve `load_factor` times as high."""
    radius_factor = load_factor ** (1 / LOAD_POWER)
    expected = {name: value * radius_factor ** _POWERS.get(name, 0.0) for name, value in values.items()}
    if force_limit and "usable_energy" in values and load_factor != 1:
        # Only two points of the curve are known: where it passed the limit, and where it was most efficient.
        points = (force_limit, values["usable_energy"]), (values[SIZING_LOAD], values[SIZING_WORK])
        under = [work for load, work in points if load_factor * load <= (1 - _MARGIN) * force_limit]
        expected["usable_energy"] = load_factor * max(under, default=0.0)
        if "specific_usable_energy" in values:
            expected["specific_usable_energy"] = expected["usable_energy"] / expected["mass"]
    if "curve_error" in values:
        mean = values[SIZING_RATIO]
        variance = max(values["curve_error"] ** 2 - (mean - 1) ** 2, 0)
        expected["curve_error"] = math.sqrt(load_factor**2 * variance + (load_factor * mean - 1) ** 2)
    return expected
