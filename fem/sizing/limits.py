"""The quantities that a sizing can bound or improve."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from fem.model.errors import FrameError

Side = Literal["min", "max"]

# The sides on which each quantity may be bounded. The first is the one that an objective pushes.
SIDES: dict[str, tuple[Side, ...]] = {
    "volume": ("max", "min"),
    "deflection": ("max", "min"),
    "spring_constant": ("min", "max"),
    "stress": ("max",),
    "buckling_load": ("min",),
    "yield_load": ("min",),
    "failure_load": ("min",),
    "safety_factor": ("min",),
}
FAILURES = frozenset({"failure_load", "safety_factor"})

# Ratios are kept in this range, so that a frame which never buckles has a finite logarithm too.
_FARTHEST = 1e30


@dataclass(frozen=True)
class Limit:
    """A bound that a sized frame must keep.

    Args:
        quantity: "volume"; "deflection" or "stress", the largest of `Response.stresses`; "spring_constant"
            or "buckling_load", as `buckle` gives them; "yield_load" or "failure_load", as `strength` gives
            them; or "safety_factor", the lesser of those two. Platens press with one newton for the stress,
            and have no deflection. Only they have a spring constant.
        side: "min" or "max". The stress takes only "max", and the loads and the safety factor only "min".
        value: In SI units. For `JointLoads`, a load is a factor on the case's loads.
        case: The index of the load case. By default, it holds in every case.

    Examples:
        >>> Limit("deflection", "max", 0.002, case=1).side
        'max'
    """

    quantity: str
    side: Side
    value: float
    case: int | None = None

    def __post_init__(self) -> None:
        sides = sides_of(self.quantity)
        if self.side not in sides:
            wanted = " or ".join(map(repr, sides))
            raise FrameError(f"a limit on {self.quantity} must be a {wanted}, not {self.side!r}")
        if not isinstance(self.value, Real) or not 0 < self.value < math.inf:
            raise FrameError(f"a limit on {self.quantity} must be positive and finite, not {self.value!r}")


def sides_of(quantity: str) -> tuple[Side, ...]:
    if quantity not in SIDES:
        raise FrameError(f"struts cannot be sized for {quantity!r}, only for {', '.join(SIDES)}")
    return SIDES[quantity]


def sign_of(side: Side) -> int:
    """One where a larger value is worse, and minus one where it is better."""
    return 1 if side == "max" else -1


def ratio_of(value: float, side: Side, bound: float) -> float:
    """Above one if the value is on the wrong side of the bound."""
    return min(max(value / bound, 1 / _FARTHEST), _FARTHEST) ** sign_of(side)


def needs_thickness(limit: Limit) -> bool:
    """Whether thicker struts help to meet it, as they do under given forces."""
    return (limit.side == SIDES[limit.quantity][0]) != (limit.quantity == "volume")
