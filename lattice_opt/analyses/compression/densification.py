"""Which maximum of the efficiency is densification.

It is the greatest, unless the lattice recovers from it. When one layer has collapsed, the load climbs and
the efficiency falls, just as at densification. But then the next layer gives way, and the efficiency rises.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A lattice has recovered if its efficiency falls by the first share, and wins back the second of that loss.
_DIP = 0.05
_REGAINED = 0.6
# The choice is close if it would differ with either of these pairs in place of those two shares.
_LENIENT = (0.01, 0.3)
_STRICT = (0.08, 0.75)
# Two maxima are level if they differ by less than this share.
_LEVEL = 0.03
# A maximum is over once the efficiency has fallen to this share of it.
_FALLEN = 0.9


def densification_step(efficiency: Floats, first: int, dip: float = _DIP, regained: float = _REGAINED) -> int:
    """The maximum, from step `first` on, that the lattice does not recover from.

    >>> densification_step(np.array([0, 0.4, 0.2, 0.35, 0.1]), 0)
    3
    >>> densification_step(np.array([0, 0.4, 0.2, 0.25, 0.1]), 0)
    1
    """
    step = first + int(efficiency[first:].argmax())
    while True:
        later = efficiency[step:]
        lowest = np.minimum.accumulate(later)
        loss = later[0] - lowest
        recovered = (loss > dip * later[0]) & (later - lowest >= regained * loss)
        if not recovered.any():
            return step
        step += int(np.where(recovered, later, -np.inf).argmax())


def has_fallen(efficiency: Floats, step: int) -> bool:
    return bool(efficiency[step] > 0 and efficiency[step:].min() <= _FALLEN * efficiency[step])


def could_recover(efficiency: Floats, step: int, strain_left: float) -> bool:
    """The efficiency rises no faster than the strain, so the strain that is left bounds its recovery."""
    lowest = efficiency[step:].min()
    return bool(efficiency[-1] + strain_left - lowest >= _REGAINED * (efficiency[step] - lowest))


def close_choices(efficiency: Floats, first: int) -> set[int]:
    """The steps that a slightly different curve could have made densification, with the one that is."""
    chosen = densification_step(efficiency, first)
    steps = {chosen, densification_step(efficiency, 0)}
    steps |= {densification_step(efficiency, first, *shares) for shares in (_LENIENT, _STRICT)}
    # An earlier maximum wins if it is a little higher, and the dip after it is too shallow to count.
    before = efficiency[first : chosen + 1]
    dips = before - np.minimum.accumulate(before[::-1])[::-1]
    level = (before > (1 - _LEVEL) * before[-1]) & (dips > _LENIENT[0] * before) & (dips < _DIP * before)
    summits = level[1:-1] & (before[1:-1] >= np.maximum(before[:-2], before[2:]))
    return steps | {first + 1 + int(step) for step in np.flatnonzero(summits)}
