"""What an engineer tries next with a good lattice: one change at a time, the most hopeful first."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from lattice_opt.campaign.proportions import Codes, Point, Proportions
from mixmobo_core import Continuous, Ordinal

_UP = 1.12
_DOWN = 1 / _UP


class _Step(NamedTuple):
    factors: dict[str, float]
    """For each variable that changes. One that has levels goes one up or one down."""
    hope: float
    """How much it may well gain, in the logarithm of the goal."""


# Flat struts bear none of the load themselves, and a taller cell turns its sloping struts towards the load.
_BOLD_STEPS = (
    _Step({"ratio_flat": 0.6}, 0.3),
    _Step({"layers": _DOWN}, 0.2),
    _Step({"part_height": 1.25}, 0.2),
    _Step({"grid": _UP}, 0.15),
    _Step({"cell_aspect": 1.3}, 0.15),
    _Step({"ratio_upright": 1.5}, 0.1),
    _Step({"ratio_upright": 1 / 1.5}, 0.1),
    _Step({"grid": _UP, "layers": _UP}, 0.08),
)
_FINE_HOPE = 0.04


def variations(
    proportions: Proportions, point: Point, tried: Codes, *, fine: bool
) -> Iterator[tuple[Point, float]]:
    """Each that is unlike the `tried` ones, with its hope. With `fine`, small steps come too."""
    space = proportions.space
    # A ratio takes a bold step only from that of a plain lattice.
    steps = [
        step
        for step in _BOLD_STEPS
        if all(name in point and (point[name] == 1 or not name.startswith("ratio_")) for name in step.factors)
    ]
    if fine:
        steps += [_Step({name: factor}, _FINE_HOPE) for name in space.variables for factor in (_UP, _DOWN)]
    own = space.reduced(point)
    has_levels = space.columns.counts > 0
    for step in steps:
        changes = {name: _moved(space.variables[name], point[name], by) for name, by in step.factors.items()}
        if any(value == point[name] for name, value in changes.items()):
            continue
        varied = {**point, **changes}
        codes = space.reduced(varied)
        if (codes != own)[has_levels].any():
            is_new = (codes != tried)[:, has_levels].any(axis=1).all()
        else:
            (length,) = proportions.distances(codes, own[None], cell_weight=1)
            is_new = 0 < length < 2 * proportions.distances(codes, tried, cell_weight=1).min()
        if is_new:
            yield varied, step.hope


def _moved(variable: object, value: Any, factor: float) -> Any:
    if isinstance(variable, Continuous):
        return min(max(value * factor, variable.low), variable.high)
    if isinstance(variable, Ordinal):
        level = variable.encode(value) + math.copysign(1, factor - 1)
        return variable.decode(min(max(level, 0), variable.count - 1))
    return value
