"""Choosing the layers and radii at which to evaluate the reference, so that it just meets the requirements.

Quantities rise or fall steadily with the radius. So the best radius is at an end of its range, or where a
requirement is just met. A drop's peak is the exception: it is high for a weak pad and for a strong one.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from lattice_opt.domain.encoder import Candidate, Encoder, Interval
from lattice_opt.domain.goal import Requirement, Values
from lattice_opt.domain.radii import mean_radius
from lattice_opt.storage.state import Campaign

_MOST_QUICK, _MOST_COSTLY = 200, 16
_MARGIN = 1e-3  # Of a limit: a requirement that is met by less than this is just met.
_FAILED_RATIO = 1.3  # A failure may cost the whole time limit, so its border is found only roughly.
_VALLEY_RATIO = 1.02  # The lowest peak of a drop is looked for between radii that are this close.


def next_references(campaign: Campaign) -> list[Candidate]:
    """What to evaluate next, given what the record knows. Empty once the reference is sized."""
    shown, known = campaign.best or campaign.nearest_miss, campaign.known_references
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
        elif radii := _next_radii(campaign, by_radius):
            return [replace(first, strut_radius=radius) for radius in radii[:allowed]]
    return []


def is_costly(campaign: Campaign) -> bool:
    return campaign.settings.own_evaluator or any(each.costly for each in campaign.design_file.analyses)


def _next_radii(campaign: Campaign, known: Mapping[float, Values]) -> list[float]:
    encoder, requirements = campaign.design_file.encoder, campaign.goal.requirements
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
            if least < -_MARGIN and most > 0:
                aims.append(_allowed_between(encoder, low, high, _crossing(need, known, low, high)))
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


def _crossing(need: Requirement, known: Mapping[float, Values], low: float, high: float) -> float:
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
        aim = _MARGIN / 2 if need.side == "min" else -_MARGIN / 2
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
