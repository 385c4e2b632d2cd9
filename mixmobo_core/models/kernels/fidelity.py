"""A kernel for results of several fidelities."""

import numpy as np
from numpy.typing import NDArray

from mixmobo_core.models.kernels.base import Kernel, Pullback
from mixmobo_core.models.kernels.matern import Matern
from mixmobo_core.space import Array

# The mean and the standard deviation of each prior.
TRUST = (0.7, 0.5)
LOG_SCATTER = (-5.0, 3.0)
LOG_BIAS = -2.0
OFFSET_VARIANCE = 1.0


class WithFidelities(Kernel):
    """A cheap level is ρ times the true function, plus an offset, a smooth bias and a scatter of its own.

    The parameters are the inner kernel's. Each cheap level then has ρ, the scatter's log variance, and the
    bias's parameters. A level that says nothing of the true function is fitted a ρ near zero.
    """

    def __init__(self, inner: Kernel) -> None:
        super().__init__(inner.space)
        self._inner = inner
        self._bias = Matern(inner.space)
        self._columns = inner.space.columns
        self._n_inner = len(inner.prior()[0])
        self._n_cheap = len(self._columns.costs) - 1

    def prior(self) -> tuple[Array, Array]:
        level = np.column_stack([TRUST, LOG_SCATTER, np.array(self._bias.prior())])
        level[0, 2] = LOG_BIAS
        mean, spread = np.hstack([np.array(self._inner.prior()), np.tile(level, self._n_cheap)])
        return mean, spread

    def _parts(self, parameters: Array) -> tuple[Array, Array]:
        """The inner kernel's parameters, and a row for each cheap level."""
        return parameters[: self._n_inner], parameters[self._n_inner :].reshape(self._n_cheap, -1)

    def _trust(self, levels: Array, codes: Array) -> Array:
        return np.append(1.0, levels[:, 0])[self._columns.fidelities(codes)]

    def matrix(self, parameters: Array, a: Array, b: Array) -> Array:
        inner, levels = self._parts(parameters)
        total = self._inner.matrix(inner, self._columns.at_top(a), self._columns.at_top(b))
        total = total * np.outer(self._trust(levels, a), self._trust(levels, b))
        for level, own in enumerate(levels, 1):
            left = self._columns.fidelities(a) == level
            right = self._columns.fidelities(b) == level
            if left.any() and right.any():
                bias = self._bias.matrix(own[2:], a[left], b[right])
                scatter = np.exp(own[1]) * _same(a[left], b[right])
                total[np.ix_(left, right)] += OFFSET_VARIANCE + bias + scatter
        return total

    def diagonal(self, parameters: Array, a: Array) -> Array:
        inner, levels = self._parts(parameters)
        own = np.append(0.0, OFFSET_VARIANCE + np.exp(levels[:, 1:3]).sum(axis=1))
        shared = self._inner.diagonal(inner, self._columns.at_top(a)) * self._trust(levels, a) ** 2
        return shared + own[self._columns.fidelities(a)]

    def differentiated(self, parameters: Array, a: Array) -> tuple[Array, Pullback]:
        inner, levels = self._parts(parameters)
        shared, inner_pullback = self._inner.differentiated(inner, self._columns.at_top(a))
        trust = self._trust(levels, a)
        total = shared * np.outer(trust, trust)
        blocks = []
        for level, own in enumerate(levels, 1):
            members = self._columns.fidelities(a) == level
            bias, bias_pullback = self._bias.differentiated(own[2:], a[members])
            scatter = np.exp(own[1]) * _same(a[members], a[members])
            total[np.ix_(members, members)] += OFFSET_VARIANCE + bias + scatter
            blocks.append((members, scatter, bias_pullback))

        def pullback(weights: Array) -> Array:
            by_trust = 2 * (weights * shared) @ trust
            slopes = [inner_pullback(weights * np.outer(trust, trust))]
            for members, scatter, bias_pullback in blocks:
                block = weights[np.ix_(members, members)]
                slopes += [np.array([by_trust[members].sum(), np.vdot(block, scatter)]), bias_pullback(block)]
            return np.concatenate(slopes)

        return total, pullback


def _same(a: Array, b: Array) -> NDArray[np.bool_]:
    labels: dict[bytes, int] = {}
    left, right = ([labels.setdefault(row.tobytes(), len(labels)) for row in rows] for rows in (a, b))
    return np.equal.outer(left, right)
