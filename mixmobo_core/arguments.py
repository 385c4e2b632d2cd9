"""Checks of the numbers that users pass to the optimiser."""

from numbers import Integral
from typing import Any

import numpy as np


def whole_number(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise ValueError(f"{name} must be a whole number, 0 or more, not {value!r}")
    return int(value)


def deviations(noise: Any, count: int) -> tuple[float, ...]:
    """A standard deviation for each of `count` outputs. A bare number stands for them all."""
    listed = numbers([noise] * count if np.ndim(noise) == 0 else noise, count, "noise levels")
    if not all(0 <= each < np.inf for each in listed):
        raise ValueError(f"noise must be a standard deviation, finite and 0 or more, not {noise!r}")
    return tuple(listed)


def numbers(values: Any, count: int, name: str) -> list[float]:
    """A list of `count` floats. A bare number stands for a list of one."""
    entries = [] if values is None else np.array(values, dtype=object).ravel().tolist()
    # True would read as 1, which for a constraint means the opposite of what was meant.
    if any(isinstance(entry, bool | np.bool_ | str) or not hasattr(entry, "__float__") for entry in entries):
        raise TypeError(f"the {name} must be numbers, not {values!r}")
    if len(entries) != count:
        raise ValueError(f"got {len(entries)} {name}, but the optimiser was set up for {count}")
    return [float(entry) + 0.0 for entry in entries]
