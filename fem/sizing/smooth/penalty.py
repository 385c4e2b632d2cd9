"""The augmented Lagrangian of inequalities (Rockafellar, 1973), and the settings of one round of it."""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats

# A penalty stays stiff by this share of what it was, since a constraint that has bound once soon binds again.
_MEMORY = 0.9


class Round(NamedTuple):
    penalty: float
    softness: float
    """Within the round, a buckling load may fall to its limit over one plus this."""
    noise: float
    """The weight that every buckling mode is given anew, so that none is overlooked."""
    reach: float
    """The factor by which a radius may change."""
    evaluations: int


class Penalty:
    """Holds `excesses` at or below zero. They are logarithms of a value over its limit."""

    def __init__(self, shape: tuple[int, ...] = ()) -> None:
        self.multipliers = np.zeros(shape)
        self.slopes = np.zeros(shape)
        """The derivatives by the excesses at the last call. They are the next round's multipliers."""
        self._weights = np.ones(shape)
        self._peaks = np.zeros(shape)

    def begin(self, penalty: float, shares: Floats | float = 1.0) -> None:
        """`shares` estimates the multipliers. One that proves larger stiffens its own penalty."""
        self.multipliers = self.slopes
        self._peaks = np.maximum(self.multipliers, _MEMORY * self._peaks)
        # A thin strut that its neighbours bend is as dear to relieve as any other.
        self._weights = penalty * (np.maximum(shares, np.mean(shares)) + self._peaks)

    def __call__(self, excesses: Floats | float) -> float:
        self.slopes = np.maximum(self.multipliers + self._weights * excesses, 0)
        return float(np.sum((self.slopes**2 - self.multipliers**2) / self._weights)) / 2
