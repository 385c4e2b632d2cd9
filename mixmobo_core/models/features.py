"""A model that sees cheap features of each point beside its variables, and learns how far to trust them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mixmobo_core.models.kernels.base import Kernel, Pullback
from mixmobo_core.models.kernels.matern import Matern
from mixmobo_core.models.surrogate import Posterior, Recoded, Surrogate
from mixmobo_core.space import Array, Space
from mixmobo_core.space.variables import Continuous

Features = Callable[[bytes], Array]
"""Of a point, given as the bytes of its codes."""


class FeatureScale:
    """Brings each feature to about 0 to 1 over the results: by its logarithm, if they are all positive."""

    def __init__(self, features: Features, codes: Array) -> None:
        self._features = features
        known = self._raw(codes)
        self._positive = ~(known <= 0).any(axis=0)
        known = self._transformed(known)
        finite = np.isfinite(known)
        self._low = np.where(finite.any(axis=0), known.min(axis=0, where=finite, initial=np.inf), 0)
        span = known.max(axis=0, where=finite, initial=-np.inf) - self._low
        self._span = np.where(span > 1e-9 * np.abs(self._low), span, np.inf)
        self.count = known.shape[1]

    def appended(self, codes: Array) -> Array:
        with np.errstate(invalid="ignore"):
            scaled = (self._transformed(self._raw(codes)) - self._low) / self._span
        return np.hstack([codes, np.nan_to_num(scaled, nan=0.5).clip(-1, 2)])

    def _raw(self, codes: Array) -> Array:
        rows = [self._features(row.tobytes()) for row in codes]
        if len(set(map(len, rows))) > 1:
            raise ValueError("the features must be as many numbers for each point")
        return np.array(rows)

    def _transformed(self, values: Array) -> Array:
        return np.where(self._positive, np.log(np.maximum(values, 1e-300)), values)


def feature_space(count: int) -> Space:
    return Space({f"feature {number}": Continuous(0, 1) for number in range(count)})


class WithFeatures(Kernel):
    """A kernel of the variables, plus a trend and a smooth function of the features in the last columns."""

    def __init__(self, inner: Kernel, count: int) -> None:
        super().__init__(inner.space)
        self._inner, self._smooth, self._count = inner, Matern(feature_space(count)), count
        self._splits = np.cumsum([len(inner.prior()[0]), len(self._smooth.prior()[0])])

    def prior(self) -> tuple[Array, Array]:
        slopes = np.full(self._count, 0.0), np.full(self._count, 3.0)
        means, spreads = zip(self._inner.prior(), self._smooth.prior(), slopes, strict=True)
        return np.concatenate(means), np.concatenate(spreads)

    def _parted(self, rows: Array) -> tuple[Array, Array]:
        return rows[:, : -self._count], rows[:, -self._count :]

    def matrix(self, parameters: Array, a: Array, b: Array) -> Array:
        inner, smooth, slopes = np.split(parameters, self._splits)
        (codes, left), (others, right) = self._parted(a), self._parted(b)
        trend = (left - 0.5) * np.exp(slopes) @ (right - 0.5).T
        return self._inner.matrix(inner, codes, others) + self._smooth.matrix(smooth, left, right) + trend

    def differentiated(self, parameters: Array, a: Array) -> tuple[Array, Pullback]:
        (inner, smooth, slopes), (codes, features) = np.split(parameters, self._splits), self._parted(a)
        parts = self._inner.differentiated(inner, codes), self._smooth.differentiated(smooth, features)
        scaled = (features - 0.5) * np.exp(slopes / 2)

        def pullback(weights: Array) -> Array:
            by_slopes = np.einsum("ij,ij->j", scaled, weights @ scaled)
            return np.concatenate([*(part[1](weights) for part in parts), by_slopes])

        return parts[0][0] + parts[1][0] + scaled @ scaled.T, pullback


class FeatureSurrogate(Surrogate):
    """Gives another surrogate the features as further continuous variables."""

    def __init__(self, surrogate: Surrogate, scale: FeatureScale) -> None:
        self._surrogate, self._scale = surrogate, scale

    def fit(self, space: Space, codes: Array, values: Array, start: Sequence[float]) -> Posterior:
        more = {
            f"{'_' * max(map(len, space.variables))}{n}": Continuous(0, 1) for n in range(self._scale.count)
        }
        wider = Space(space.variables | more, space.groups, space.conditions)
        inner = self._surrogate.fit(wider, self._scale.appended(codes), values, start)
        return Recoded(inner, self._scale.appended)

    def _with_noise(self, deviations: Array) -> Surrogate:
        return FeatureSurrogate(self._surrogate._with_noise(deviations), self._scale)
