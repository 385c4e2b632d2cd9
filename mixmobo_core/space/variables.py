"""The kinds of variable, and the number that stands for each of their values."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mixmobo_core.space.choices import Choices, distinct_values, is_finite_number
from mixmobo_core.space.descriptors import Table, checked_descriptors
from mixmobo_core.space.rounding import SMALL_ERROR, is_rounding

# How far outside its range a told value may lie: in widths of the range, and as a factor on a positive one.
MOST_WIDTHS, MOST_FACTOR = 2.0, 10.0


def _overshoot(value: Any, low: float, high: float, log: bool = False) -> float:
    """How many widths of the range a value lies above it, or below it if negative. 0 for any other value."""
    if not is_finite_number(value) or low == high or low <= value <= high:
        return 0.0
    value, bound = float(value), float(low if value < low else high)
    if low <= 0 or low / MOST_FACTOR <= value <= high * MOST_FACTOR:
        widths = math.log(value / bound) / math.log(high / low) if log else (value - bound) / (high - low)
        if abs(widths) <= MOST_WIDTHS:
            return float(widths)
    raise ValueError(f"{value!r} is too far outside the range from {low} to {high}. Is it in another unit?")


@dataclass(frozen=True, init=False)
class Categorical:
    """One of several choices that have no order. Its code is the choice's index.

    Args:
        choices: Any objects that differ from each other.
        descriptors: A row of numbers for each choice, in any units. The default preset then learns what
            choices have in common, and need not try each.

    Examples:
        >>> Categorical(["octet", "kelvin", "bcc"]).encode("bcc")
        2.0
    """

    choices: tuple[Any, ...]
    descriptors: Table | None = field(default=None, repr=False)

    def __init__(self, choices: Iterable[Hashable], descriptors: ArrayLike | None = None) -> None:
        object.__setattr__(self, "choices", distinct_values(choices, "choices"))
        if descriptors is not None:
            object.__setattr__(self, "descriptors", checked_descriptors(descriptors, self.count))

    @property
    def count(self) -> int:
        return len(self.choices)

    @cached_property
    def _lookup(self) -> Choices:
        return Choices(self.choices)

    def encode(self, value: Any) -> float:
        return float(self._lookup.index(value))

    def beyond(self, value: Any) -> float | None:
        """Choices have no range to lie outside."""
        return None

    def decode(self, code: float) -> Any:
        return self.choices[int(code)]


@dataclass(frozen=True, init=False)
class Ordinal:
    """One of several levels in order. Its code is the level's index.

    Args:
        levels: Numbers are sorted, and lie as far apart as their values. Other levels keep their order,
            evenly spaced.

    Examples:
        >>> Ordinal([4, 1, 2, 5]).positions
        (0.0, 0.25, 0.75, 1.0)
    """

    levels: tuple[Any, ...]
    positions: tuple[float, ...]

    def __init__(self, levels: Iterable[Hashable]) -> None:
        listed = distinct_values(levels, "levels")
        places: list[float] = list(range(len(listed)))
        if all(map(is_finite_number, listed)):
            listed = tuple(sorted(listed))
            places = [float(level) for level in listed]
        span = (places[-1] - places[0]) or 1.0
        object.__setattr__(self, "levels", listed)
        object.__setattr__(self, "positions", tuple((place - places[0]) / span for place in places))

    def __repr__(self) -> str:
        return f"Ordinal(levels={self.levels!r})"

    @property
    def count(self) -> int:
        return len(self.levels)

    @cached_property
    def _lookup(self) -> Choices:
        return Choices(self.levels)

    def encode(self, value: Any) -> float:
        return float(self._lookup.index(value))

    def beyond(self, value: Any) -> float | None:
        """The code of a number outside the levels: the nearer end's, plus the overshoot."""
        if not all(map(is_finite_number, self.levels)):
            return None
        widths = _overshoot(value, self.levels[0], self.levels[-1])
        return widths + (self.count - 1) * (widths > 0) if widths else None

    def decode(self, code: float) -> Any:
        return self.levels[int(code)]


@dataclass(frozen=True)
class Continuous:
    """A number in a range. Its code runs from 0 to 1.

    Args:
        low: The lower bound, in any unit.
        high: The upper bound, in the same unit.
        log: Whether to search the number by its logarithm, as suits a range of several decades.

    Examples:
        >>> Continuous(1, 100, log=True).decode(0.5)
        10.0
    """

    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        if not (is_finite_number(self.low) and is_finite_number(self.high)):
            raise ValueError(f"the bounds must be finite numbers, not {self.low!r} and {self.high!r}")
        if self.low > self.high:
            raise ValueError(f"the lower bound {self.low} is above the upper bound {self.high}")
        if self.log and self.low <= 0:
            raise ValueError(f"a logarithmic variable needs a positive lower bound, not {self.low}")

    @property
    def count(self) -> int:
        """The number of values, with 0 for infinitely many."""
        return int(self.low == self.high)

    def encode(self, value: Any) -> float:
        if not is_finite_number(value) or not self._holds(float(value)):
            raise ValueError(f"{value!r} is not a number from {self.low} to {self.high}")
        if self.count:
            return 0.0
        value = min(max(float(value), self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def _holds(self, value: float) -> bool:
        """Whether the value is in the range, or is a bound that was rounded outwards."""
        low, high = float(self.low), float(self.high)
        bound = min(max(value, low), high)
        if abs(value - bound) <= 1e-12 * max(abs(low), abs(high)):
            return True
        width = abs(bound) if self.log or self.count else high - low
        return abs(value - bound) <= SMALL_ERROR * width and is_rounding(value, bound, width)

    def is_rounding(self, told: float, exact: float) -> bool:
        width = exact * math.log(self.high / self.low) if self.log else self.high - self.low
        return is_rounding(float(told), float(exact), float(width))

    def beyond(self, value: Any) -> float | None:
        """The code of a number outside the range, which is below 0 or above 1."""
        widths = _overshoot(value, self.low, self.high, self.log)
        return widths + (widths > 0) if widths else None

    def decode(self, code: float) -> float:
        if code >= 1:
            return float(self.high)
        if self.log:
            return float(min(self.low * (self.high / self.low) ** code, self.high))
        return float(min(self.low + code * (self.high - self.low), self.high))


@dataclass(frozen=True, init=False)
class Fidelity:
    """How faithfully a point is evaluated. Its code is the number of levels below the top.

    The optimiser learns how far each cheap level can be trusted, and chooses the level of each point.
    Only results of the top level can be best.

    Args:
        levels: Any objects, from the cheapest to the top level, which gives the true result.
        costs: What an evaluation costs at each level, in any one unit.

    Examples:
        >>> Fidelity(["coarse", "fine"], costs=[1, 8]).encode("fine")
        0.0
    """

    levels: tuple[Any, ...]
    costs: tuple[float, ...]

    def __init__(self, levels: Iterable[Hashable], costs: ArrayLike) -> None:
        object.__setattr__(self, "levels", distinct_values(levels, "levels"))
        listed = np.array(costs, dtype=object).ravel().tolist()
        if self.count < 2 or len(listed) != self.count:
            raise ValueError("a fidelity needs two or more levels, and a cost for each")
        if not all(map(is_finite_number, listed)) or any(a >= b for a, b in pairwise([0, *listed])):
            raise ValueError(f"the costs must be positive numbers that rise to the top level, not {costs!r}")
        object.__setattr__(self, "costs", tuple(map(float, listed)))

    @property
    def count(self) -> int:
        return len(self.levels)

    @cached_property
    def _lookup(self) -> Choices:
        return Choices(self.levels[::-1])

    def encode(self, value: Any) -> float:
        return float(self._lookup.index(value))

    def beyond(self, value: Any) -> float | None:
        """No other level has a cost."""
        return None

    def decode(self, code: float) -> Any:
        return self.levels[-1 - int(code)]


Variable = Categorical | Ordinal | Continuous | Fidelity
