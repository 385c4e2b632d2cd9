"""A transformation that pulls in a long tail of bad results."""

import numpy as np

from mixmobo_core.space import Array


class Warp:
    """−log(1 + (best − y)/s), standardised. It tends to no change as s grows.

    s is exp(`parameter`) times the gap between the best and the median result.
    """

    def __init__(self, values: Array, parameter: float) -> None:
        self._best = values.max(axis=0)
        gap = self._best - np.median(values, axis=0)
        self._scale = np.exp(parameter) * np.where(gap > 1e-12, gap, 1.0)
        logarithms = self._logarithm(values)
        self._mean, spread = logarithms.mean(axis=0), logarithms.std(axis=0)
        self._std = np.where(spread > 0, spread, 1 / self._scale)

    def _logarithm(self, values: Array) -> Array:
        shortfall = (self._best - values) / self._scale
        return -np.log1p(np.maximum(shortfall, 0)) - np.minimum(shortfall, 0)

    def __call__(self, values: Array) -> Array:
        return (self._logarithm(values) - self._mean) / self._std

    @property
    def steepest(self) -> float:
        """The slope at the best result."""
        return float((1 / (self._scale * self._std)).max())

    def log_slope(self, values: Array) -> float:
        """The Jacobian term that makes likelihoods under different warps comparable."""
        return float(-np.log((self._scale + self._best - values) * self._std).sum())
