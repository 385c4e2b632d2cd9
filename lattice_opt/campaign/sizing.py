"""Choosing the layers and radii at which to evaluate the reference, so that it just meets its limits.

Quantities rise or fall steadily with the radius. So the best radius is at an end of its range, or where a
requirement is just met. A drop's peak is the exception: it is high for a weak pad and for a strong one.
A force limit or a target is aimed at as for a trial, since each crush says by what factor its load is off.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from lattice_opt.analyses.compression.limits import BEST_LIMITS, GUIDE_FIGURES
from lattice_opt.campaign.load_limit import LoadLimit
from lattice_opt.campaign.scaling import LOAD_POWER, best_scaling
from lattice_opt.domain.encoder import Candidate, Encoder, Interval
from lattice_opt.domain.goal import Goal, Objective, Requirement, Values
from lattice_opt.domain.radii import mean_radius
from lattice_opt.storage.state import Campaign

_MOST_QUICK, _MOST_COSTLY = 200, 16
_MARGIN = 1e-3  # Of a limit: a requirement that is met by less than this is just met.
_FAILED_RATIO = 1.3  # A failure may cost the whole time limit, so its border is found only roughly.
_VALLEY_RATIO = 1.02  # The lowest peak of a drop is looked for between radii that are this close.
_CRUSH_MARGIN = 0.04  # A crush is too noisy to meet a limit more closely than this.
_MOST_AIMED = 4  # Crushes for each number of layers.
_MOST_AIMED_IN_ALL = 10
_AIMS = (("force_limit", "usable_energy", "max"), ("target", "curve_error", "min"))
_POWERS = (2.0, 4.5)  # The least and the most power of the radius that two crushes may show loads to follow.


def next_references(campaign: Campaign) -> list[Candidate]:
    """What to evaluate next, given what the record knows. Empty once the reference is sized."""
    shown, known = campaign.leading_trial, campaign.known_references
    if tested := campaign.tested_reference:
        return [] if tested in known else [tested]
    if shown is None:
        return []
    if (alike := campaign.reference_for(shown)) not in known:
        return [alike]
    allowed = (_MOST_COSTLY if is_costly(campaign) else _MOST_QUICK) - len(campaign.baselines)
    if not campaign.sizes_reference or allowed <= 0:
        return []
    for layers in sorted(campaign.design_file.encoder.layers, key=lambda count: abs(count - alike.layers)):
        first = campaign.design_file.reference_like(replace(alike, layers=layers))
        by_radius = {
            mean_radius(each.strut_radius): values
            for each, values in known.items()
            if replace(each, strut_radius=first.strut_radius) == first
        }
        if not campaign.design_file.encoder.searches_radius:
            if not by_radius:
                return [first]
        elif radii := _aimed_radii(campaign, first, by_radius) or _next_radii(campaign, by_radius):
            return [replace(first, strut_radius=radius) for radius in radii[:allowed]]
    return []


def is_costly(campaign: Campaign) -> bool:
    return campaign.settings.own_evaluator or any(each.costly for each in campaign.design_file.analyses)


def _aimed_radii(campaign: Campaign, first: Candidate, known: Mapping[float, Values]) -> list[float]:
    """The next radius on the way to the force limit or the target, if one is still worth a crush."""
    crushes = sum(replace(first, strut_radius=radius) in campaign.baselines for radius in known)
    is_spent = crushes >= _MOST_AIMED or len(campaign.baselines) >= _MOST_AIMED_IN_ALL
    if is_spent or not campaign.goal.limit_settings:
        return []
    if not known:
        return (
            [mean_radius(campaign.reference_candidate.strut_radius)] if campaign.reference_candidate else []
        )
    excess = {
        radius: math.log(_overload(campaign, replace(first, strut_radius=radius), values))
        for radius, values in known.items()
        if values.keys() & GUIDE_FIGURES
    }
    if not excess:
        return []
    nearest, *others = sorted(excess, key=lambda radius: abs(excess[radius]))
    if abs(excess[nearest]) < _CRUSH_MARGIN:
        return []
    least, most = _POWERS
    power = LOAD_POWER
    if others:
        power = min(max((excess[others[0]] - excess[nearest]) / math.log(others[0] / nearest), least), most)
    encoder = campaign.design_file.encoder
    smallest, largest = encoder.radius_bounds
    aim = min(max(nearest * math.exp(-excess[nearest] / power), smallest), largest)
    low = max((radius for radius in excess if excess[radius] < 0), default=0.0)
    high = min((radius for radius in excess if excess[radius] > 0), default=math.inf)
    if not low < aim < high and 0 < low < high < math.inf:
        aim = math.sqrt(low * high)
    radius = aim if aim in (smallest, largest) else _allowed_between(encoder, low, high, aim)
    return [radius] if radius and radius not in known and smallest <= radius <= largest else []


def _overload(campaign: Campaign, candidate: Candidate, values: Values) -> float:
    """A crush's load over the one that would suit it best. With a limit and a target, the larger."""
    limit = LoadLimit.of(campaign.design_file)
    # The aim is the most energy even if the goal is per gram, so that the load comes up to the force limit.
    aims = (
        Goal((Objective(campaign.design_file.quantities[name], direction),))
        for setting, name, direction in _AIMS
        if setting in campaign.goal.limit_settings
    )
    # Only the curve's most efficient point is used, since the others overshoot from far below the limit.
    others = {key for each in BEST_LIMITS for key in (each.limit_key, each.work_key)}
    values = {name: value for name, value in values.items() if name not in others}
    values["usable_energy"] = 0.0
    return 1 / min(best_scaling(aim, limit, candidate, values).load_factor for aim in aims)


def _aim_meets_requirements(goal: Goal, known: Mapping[float, Values]) -> bool:
    """Whether the radius that suits the force limit or the target best meets them all."""
    results = [values for values in known.values() if values]
    is_aimed = all(each.quantity.setting for each in goal.objectives)
    return is_aimed and bool(results) and goal.is_met(results[goal.ranking(results)[0]])


def _next_radii(campaign: Campaign, known: Mapping[float, Values]) -> list[float]:
    encoder, requirements = campaign.design_file.encoder, campaign.goal.requirements
    if not requirements or _aim_meets_requirements(campaign.goal, known):
        return []
    margin = _CRUSH_MARGIN if campaign.design_file.crushes else _MARGIN
    if ends := sorted(set(encoder.radius_bounds) - known.keys()):
        return ends
    aims = []
    for low, high in pairwise(sorted(known)):
        pair = [values for values in (known[low], known[high]) if values]
        if len(pair) == 1 and high > _FAILED_RATIO * low:
            aims.append(_allowed_between(encoder, low, high, math.sqrt(low * high)))
        if len(pair) < 2 or any(all(need.shortfall(each) > 0 for each in pair) for need in requirements):
            continue
        for need in requirements:
            least, most = sorted(need.shortfall(values) for values in pair)
            if least < -margin and most > 0:
                aims.append(_allowed_between(encoder, low, high, _crossing(need, known, low, high, margin)))
    for need in requirements:
        if need.quantity.valid_up_to and need.side == "max":
            aims += [
                _allowed_between(encoder, *gap, math.sqrt(math.prod(gap))) for gap in _valley(need, known)
            ]
    return sorted({radius for radius in aims if radius is not None})


def _valley(need: Requirement, known: Mapping[float, Values]) -> list[tuple[float, float]]:
    """While no radius meets the requirement, the gaps on each side of the one that comes nearest."""
    misses = {radius: need.shortfall(values) for radius, values in known.items() if values}
    if not misses or min(misses.values()) <= 0:
        return []
    nearest = min(misses, key=misses.__getitem__)
    return [gap for gap in pairwise(sorted(known)) if nearest in gap and gap[1] > _VALLEY_RATIO * gap[0]]


def _crossing(
    need: Requirement, known: Mapping[float, Values], low: float, high: float, margin: float
) -> float:
    """A secant step on logarithms, which is exact for a power law. Where that fails, a bisection."""
    name = need.quantity.name
    points = sorted(
        (
            (math.log(values[name] / need.limit), math.log(radius))
            for radius, values in known.items()
            if values and values[name] * need.limit > 0
        ),
        key=lambda point: abs(point[0]),
    )
    if len(points) > 1 and points[0][0] != points[1][0]:
        (y0, x0), (y1, x1) = points[:2]
        aim = margin / 2 if need.side == "min" else -margin / 2
        x = x0 + (aim - y0) * (x1 - x0) / (y1 - y0)
        if math.log(low) < x < math.log(high):
            return math.exp(x)
    return math.sqrt(low * high)


def _allowed_between(encoder: Encoder, low: float, high: float, aim: float) -> float | None:
    """A radius from a range has the four figures that are printed, so that it can be copied."""
    choices = encoder.strut_radius
    if isinstance(choices, Interval):
        step = 10.0 ** (math.floor(math.log10(aim)) - 3)
        choices = tuple(float(f"{aim + shift:.4g}") for shift in (-step, 0, step))
    inside = (radius for radius in map(mean_radius, choices) if low < radius < high)
    return min(inside, key=lambda radius: abs(radius - aim), default=None)
