"""A kernel for the effects of single variables and of pairs."""

from collections.abc import Iterator

import numpy as np

from mixmobo_core.models.kernels.base import Kernel, Pullback
from mixmobo_core.models.kernels.distance import Distance
from mixmobo_core.space import Array, Space

SPREAD = 1.0
GROUP_SPREAD = 0.5


class Additive(Kernel):
    """a·S + b·S², where S is a weighted sum of kernels of one variable each.

    A discrete variable adds δ − 1/(its number of values), which has mean zero, and an ordered one adds a
    squared exponential. The parameters are logarithms: a, b, the weights, and the inverse squared lengths.
    """

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        columns = space.columns
        self._hamming = Distance(columns, columns.nominal, columns.ordered[:0])
        self._peaks = 1 - 1 / columns.n_states[columns.nominal]
        self._splits = np.cumsum([2, len(columns.nominal), len(columns.ordered)])

    def prior(self) -> tuple[Array, Array]:
        columns = self.space.columns
        n_weights, n_lengths = self._splits[2] - 2, len(columns.ordered)
        mean = np.repeat([-0.5, -2.0, -np.log(n_weights), 2.5], [1, 1, n_weights, n_lengths])
        spread = np.repeat([2.0, SPREAD, 2.0], [2, n_weights, n_lengths])
        for group in columns.groups:
            spread[2 + np.searchsorted(columns.nominal, group)] = GROUP_SPREAD
        if columns.is_combinatorial:  # a few results would let single variables explain what they do together
            mean[0] = -2.0
            spread[2:] = GROUP_SPREAD
        return mean, spread

    def _parts(self, parameters: Array) -> tuple[Array, Array, Array, Array]:
        values, (first, second, third) = np.exp(parameters), self._splits
        return values[:first], values[first:second], values[second:third], values[third:]

    def _curves(self, parameters: Array, a: Array, b: Array) -> Iterator[tuple[Array, Array]]:
        """Each ordered variable's exponent and weighted kernel."""
        _, _, weights, rates = self._parts(parameters)
        columns = self.space.columns
        left, right = columns.placed(a), columns.placed(b)
        for column, weight, rate in zip(columns.ordered, weights, rates, strict=True):
            exponent = left[:, column, None] - right[:, column]
            exponent *= exponent
            exponent *= -rate / 2
            curve = np.exp(np.maximum(exponent, -60))  # underflow is slow
            curve *= weight
            yield exponent, curve

    def _discrete_sum(self, parameters: Array, a: Array, b: Array) -> Array:
        weights = self._parts(parameters)[1]
        return weights @ self._peaks - self._hamming.squared(weights, a, b)

    def _combined(self, parameters: Array, total: Array) -> Array:
        first, second = np.exp(parameters[:2])
        combined = second * total
        combined += first
        combined *= total
        return combined

    def matrix(self, parameters: Array, a: Array, b: Array) -> Array:
        total = self._discrete_sum(parameters, a, b)
        for _, curve in self._curves(parameters, a, b):
            total += curve
        return self._combined(parameters, total)

    def diagonal(self, parameters: Array, a: Array) -> Array:
        _, discrete, ordered, _ = self._parts(parameters)
        return self._combined(parameters, np.full(len(a), discrete @ self._peaks + ordered.sum()))

    def differentiated(self, parameters: Array, a: Array) -> tuple[Array, Pullback]:
        (first, second), discrete, _, _ = self._parts(parameters)
        curves = list(self._curves(parameters, a, a))
        total = self._discrete_sum(parameters, a, a)
        for _, curve in curves:
            total += curve

        def pullback(weights: Array) -> Array:
            weighted = weights * total
            outer = first * weights + 2 * second * weighted
            return np.concatenate(
                [
                    [first * weighted.sum(), second * np.vdot(weighted, total)],
                    discrete * (self._peaks * outer.sum() - self._hamming.pullback(outer, a)),
                    [np.vdot(outer, curve) for _, curve in curves],
                    [np.vdot(outer * exponent, curve) for exponent, curve in curves],
                ]
            )

        return self._combined(parameters, total), pullback
