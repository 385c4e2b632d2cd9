"""A Matérn 5/2 kernel with a length for each variable, pooled by a shared factor."""

import numpy as np

from mixmobo_core.models.kernels.base import Kernel, Pullback
from mixmobo_core.models.kernels.distance import Distance
from mixmobo_core.space import Array, Space

SPREAD = 1.2
GROUP_SPREAD = 0.5
# Among many categories, the lengths start out short and close together, so that variables may interact.
COMBINATORIAL_FACTOR = 1.5


class Matern(Kernel):
    """The parameters are logarithms: the variance, a factor on every weight, and each term's weight.

    Through the shared factor, the lengths start out alike and part only as far as the data ask. An ordinal
    of few levels counts both as a distance and as a category.
    If `symmetric`, a group is seen only through its tallies. If `described`, a variable that has
    descriptors is seen only through them.
    """

    def __init__(self, space: Space, symmetric: bool = False, described: bool = False) -> None:
        super().__init__(space)
        columns = space.columns
        grouped = np.concatenate([np.zeros(0, np.intp), *columns.groups])
        hamming = np.setdiff1d(columns.nominal, grouped) if symmetric else columns.nominal
        by_descriptors = list(columns.descriptors) if described else []
        hamming = hamming[~np.isin(hamming, by_descriptors)]
        tallied = [group for group in columns.groups if group[0] not in by_descriptors]
        sets = [group for group in columns.groups if group[0] in by_descriptors]
        sets += [np.array([column]) for column in by_descriptors if column not in grouped]
        self._distance = Distance(columns, hamming, columns.ordered, tallied, sets)
        sizes = [len(hamming), len(columns.ordered), self._distance.n_tallies]
        typical = np.repeat([0.75, 1 / 6, 0.25], sizes)
        # A variable's descriptors share the weight of one term between them.
        widths = np.array(self._distance.table_widths)
        self._means = -np.log(np.append(typical, widths) * (len(typical) + (1 / widths).sum()))
        self._means[: len(hamming)] -= 2 * np.isin(hamming, columns.ordered)
        self._spreads = np.full(len(self._means), SPREAD)
        self._spreads[: len(hamming)][np.isin(hamming, grouped)] = GROUP_SPREAD
        if columns.is_combinatorial:
            self._spreads[: len(hamming)] = GROUP_SPREAD

    def prior(self) -> tuple[Array, Array]:
        factor = COMBINATORIAL_FACTOR if self.space.columns.is_combinatorial else 0.0
        return np.append([-0.5, factor], self._means), np.append([2.0, 1.0], self._spreads)

    def _radius_and_decay(self, parameters: Array, a: Array, b: Array) -> tuple[Array, Array]:
        radius = np.sqrt(self._distance.squared(5 * np.exp(parameters[1] + parameters[2:]), a, b))
        return radius, np.exp(parameters[0] - radius)

    def matrix(self, parameters: Array, a: Array, b: Array) -> Array:
        return _matern(*self._radius_and_decay(parameters, a, b))

    def diagonal(self, parameters: Array, a: Array) -> Array:
        return np.full(len(a), np.exp(parameters[0]))

    def differentiated(self, parameters: Array, a: Array) -> tuple[Array, Pullback]:
        radius, decay = self._radius_and_decay(parameters, a, a)
        matrix = _matern(radius, decay)

        def pullback(weights: Array) -> Array:
            outer = radius + 1
            outer *= decay
            outer *= weights
            slopes = -5 / 6 * np.exp(parameters[1] + parameters[2:]) * self._distance.pullback(outer, a)
            return np.append([np.vdot(weights, matrix), slopes.sum()], slopes)

        return matrix, pullback


def _matern(radius: Array, decay: Array) -> Array:
    """(1 + r + r²/3)·decay, with a single new array."""
    total = radius / 3
    total += 1
    total *= radius
    total += 1
    total *= decay
    return total
