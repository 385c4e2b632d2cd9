"""What a design file may give for a dimension: one value, a list to choose from, or a range."""

import math
from dataclasses import dataclass

from mixmobo_core import Continuous, Ordinal

ROUNDING = 1e-9


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    per: str = ""
    """Of a radius: "layer", "cell", "family", "family and layer" or "strut", if each has its own."""


@dataclass(frozen=True)
class Levels:
    values: tuple[float, ...]
    """Two or more, in rising order."""


Searched = Interval | Levels
Choice = float | Searched


def bounds_of(choice: Choice) -> tuple[float, float]:
    if isinstance(choice, Interval):
        return choice.low, choice.high
    return (choice.values[0], choice.values[-1]) if isinstance(choice, Levels) else (choice, choice)


def count_of(choice: Searched) -> float:
    return math.inf if isinstance(choice, Interval) else len(choice.values)


def variable_of(choice: Searched, logarithmic: bool) -> Continuous | Ordinal:
    if isinstance(choice, Interval):
        return Continuous(choice.low, choice.high, logarithmic)
    return Ordinal(choice.values)


def allowed_near(choice: Searched, value: float, tolerance: float = ROUNDING) -> float | None:
    """The nearest value that may be chosen, if it is within this share of the given one.

    >>> allowed_near(Interval(1, 2), 2.001, 0.01), allowed_near(Levels((1, 2)), 1.5)
    (2, None)
    """
    if isinstance(choice, Interval):
        nearest = min(max(value, choice.low), choice.high)
    else:
        nearest = min(choice.values, key=lambda each: abs(each - value))
    return nearest if math.isclose(nearest, value, rel_tol=tolerance) else None
