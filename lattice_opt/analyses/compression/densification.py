"""Which maximum of the efficiency is densification.

It is the greatest, unless the lattice recovers from it. When one layer has collapsed, the load climbs and
the efficiency falls, just as at densification. But then the next layer gives way, and the efficiency rises.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A lattice has recovered if its efficiency falls by the first share, and wins back the second of that loss.
_DIP = 0.05
_REGAINED = 0.75
# The choice is close if it would differ with either of these pairs in place of those two shares.
_LENIENT = (0.01, 0.4)
_STRICT = (0.08, 0.85)
# Two maxima are level if they differ by less than this share.
_LEVEL = 0.03
# A maximum is over once the efficiency has fallen to this share of it.
_FALLEN = 0.9


def densification_step(
    efficiency: Floats, first: int, dip: float = _DIP, regained: float = _REGAINED
) -> int | None:
    """The maximum that the lattice does not recover from, or None if the curve ends too early to show it.

    It is never before step `first`.

    >>> densification_step(np.array([0, 0.4, 0.2, 0.38, 0.1]), 0)
    3
    >>> densification_step(np.array([0, 0.4, 0.2, 0.25, 0.1]), 0)
    1
    """
    is_over = _is_over(efficiency)
    step = int(efficiency.argmax())
    if not is_over[step]:
        return None
    while True:
        start = step
        candidates = _recoveries(efficiency[start:], dip, regained) & is_over[start:]
        if not candidates.any() and step < first:
            start = first
            candidates = is_over[start:]
        if not candidates.any():
            return start
        step = start + int(np.where(candidates, efficiency[start:], -np.inf).argmax())


def is_final(efficiency: Floats, step: int, strain_left: float) -> bool:
    """Whether no recovery from that step can come. The efficiency rises no faster than the strain."""
    at_best = np.append(efficiency[step:], efficiency[-1] + strain_left)
    return bool(_is_over(efficiency)[step] and not _recoveries(at_best, _DIP, _REGAINED).any())


def _lowest_to_come(efficiency: Floats) -> Floats:
    return np.minimum.accumulate(efficiency[::-1])[::-1]


def _is_over(efficiency: Floats) -> NDArray[np.bool_]:
    return (efficiency > 0) & (_lowest_to_come(efficiency) <= _FALLEN * efficiency)


def _recoveries(efficiency: Floats, dip: float, regained: float) -> NDArray[np.bool_]:
    """At which steps the efficiency has recovered from a fall below its first value."""
    lowest = np.minimum.accumulate(efficiency)
    loss = efficiency[0] - lowest
    recovered: NDArray[np.bool_] = (loss > dip * efficiency[0]) & (efficiency - lowest >= regained * loss)
    return recovered


def close_choices(efficiency: Floats, first: int) -> set[int]:
    """The steps that a slightly different curve could have made densification, with the one that is."""
    chosen = densification_step(efficiency, first)
    if chosen is None:
        return set()
    others = [densification_step(efficiency, first, *shares) for shares in (_LENIENT, _STRICT)]
    steps = {step for step in (chosen, densification_step(efficiency, 0), *others) if step is not None}
    # An earlier maximum wins if it is a little higher, and the dip after it is too shallow to count.
    before = efficiency[first : chosen + 1]
    dips = before - _lowest_to_come(before)
    level = (before > (1 - _LEVEL) * before[-1]) & (dips > _LENIENT[0] * before) & (dips < _DIP * before)
    summits = level[1:-1] & (before[1:-1] >= np.maximum(before[:-2], before[2:]))
    return steps | {first + 1 + int(step) for step in np.flatnonzero(summits)}
