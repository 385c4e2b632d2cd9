"""The default kernel."""

from collections.abc import Iterator

import numpy as np

from mixmobo_core.models.kernels.additive import Additive
from mixmobo_core.models.kernels.base import Kernel, Pullback
from mixmobo_core.models.kernels.matern import Matern
from mixmobo_core.models.kernels.quadratic import Quadratic
from mixmobo_core.space import Array, Space

# Results crowd near the best, so their mean is not the mean of the space: a constant term learns that one.
CONSTANT_VARIANCE = 1.0


class Composite(Kernel):
    """A sum of kernels. No single one suits every problem, so the fit decides how much each explains."""

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self._kernels: list[Kernel] = [Matern(space), Additive(space)]
        if space.columns.groups:
            self._kernels.append(Matern(space, symmetric=True))
        if space.columns.descriptors:
            self._kernels.append(Matern(space, described=True))
        if len(space.columns.ordered):
            self._kernels.append(Quadratic(space))
        self._ends = np.cumsum([0] + [len(kernel.prior()[0]) for kernel in self._kernels]).tolist()

    def _each(self, parameters: Array) -> Iterator[tuple[Kernel, Array]]:
        for index, kernel in enumerate(self._kernels):
            yield kernel, parameters[self._ends[index] : self._ends[index + 1]]

    def prior(self) -> tuple[Array, Array]:
        means, spreads = zip(*(kernel.prior() for kernel in self._kernels), strict=True)
        return np.concatenate(means), np.concatenate(spreads)

    def matrix(self, parameters: Array, a: Array, b: Array) -> Array:
        total = np.full((len(a), len(b)), CONSTANT_VARIANCE)
        for kernel, own in self._each(parameters):
            total += kernel.matrix(own, a, b)
        return total

    def diagonal(self, parameters: Array, a: Array) -> Array:
        return CONSTANT_VARIANCE + np.sum([k.diagonal(own, a) for k, own in self._each(parameters)], axis=0)

    def differentiated(self, parameters: Array, a: Array) -> tuple[Array, Pullback]:
        parts = [kernel.differentiated(own, a) for kernel, own in self._each(parameters)]
        total = np.full((len(a), len(a)), CONSTANT_VARIANCE)
        for matrix, _ in parts:
            total += matrix
        return total, lambda weights: np.concatenate([pullback(weights) for _, pullback in parts])
