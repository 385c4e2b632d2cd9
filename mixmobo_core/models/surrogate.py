"""What the optimiser needs from a model of the results."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from mixmobo_core.space import Array, Space


class Posterior(ABC):
    """A fitted model, as a `Surrogate` returns it. Only `predict` has to be written.

    Examples:
        >>> import numpy as np
        >>> class Rising(Posterior):
        ...     def predict(self, codes):
        ...         mean = codes.sum(axis=1, keepdims=True)
        ...         return mean, np.ones_like(mean)
        >>> Rising().predict(np.array([[1.0, 0.25]]))
        (array([[1.25]]), array([[1.]]))
    """

    #: Numbers that the next fit receives as its `start`. They are kept in the round's record.
    hyperparameters: Sequence[float] = ()

    @abstractmethod
    def predict(self, codes: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, with a row for each point and a column for each output."""

    def warped(self, values: Array) -> Array:
        """Values on the scale of `predict`, for a model that transforms them. It must keep their order."""
        return values

    def expecting(self, codes: Array) -> Posterior:
        """The model as it would be if these points turned out as predicted. It spreads a batch out."""
        return self


class Recoded(Posterior):
    """A posterior that sees each row of codes through a function."""

    def __init__(self, inner: Posterior, recode: Callable[[Array], Array]) -> None:
        self._inner = inner
        self._recode = recode
        self.hyperparameters = inner.hyperparameters

    def predict(self, codes: Array) -> tuple[Array, Array]:
        return self._inner.predict(self._recode(codes))

    def warped(self, values: Array) -> Array:
        return self._inner.warped(values)

    def expecting(self, codes: Array) -> Recoded:
        return Recoded(self._inner.expecting(self._recode(codes)), self._recode)


class Surrogate(ABC):
    """A way to fit a model. It is used for the objectives, and again for each constraint.

    Examples:
        >>> import numpy as np
        >>> from mixmobo_core import Continuous, Optimizer
        >>> class Line(Posterior):
        ...     def __init__(self, coefficients):
        ...         self.slope, self.offset = coefficients
        ...
        ...     def predict(self, codes):
        ...         mean = codes * self.slope + self.offset
        ...         return mean, np.full_like(mean, 0.1)
        >>> class LeastSquares(Surrogate):
        ...     def fit(self, space, codes, values, start):
        ...         return Line(np.polyfit(codes[:, 0], values, 1))
        >>> optimizer = Optimizer(Space({"x": Continuous(0, 4)}), ["max"], surrogate=LeastSquares())
        >>> optimizer.tell({"x": 0}, [10.0])
        >>> optimizer.tell({"x": 4}, [30.0])
        >>> optimizer.predict({"x": 1}).mean.round()
        array([15.])
    """

    @abstractmethod
    def fit(self, space: Space, codes: Array, values: Array, start: Sequence[float]) -> Posterior:
        """`values` has a standardised column for each output, and higher is better.

        The result should depend on the arguments alone, so that a resumed search repeats itself.
        """

    def _with_noise(self, deviations: Array) -> Surrogate:
        """The surrogate for outputs whose noise is known to be at least this, on the scale of `values`."""
        raise ValueError("noise cannot be combined with a surrogate of your own")
