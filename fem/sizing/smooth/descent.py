"""SciPy's L-BFGS-B, on a function that has no value where the frame has buckled."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, minimize

from fem.backend.arrays import Floats
from fem.sizing.smooth.strains import Unstable

Function = Callable[[Floats], tuple[float, Floats]]

# A step that buckles the frame is cut to this share.
_BACKTRACK = 0.3
# A round ends early when a step gains less than this share of the objective.
_LEAST_GAIN = 1e-7


class _Spent(Exception):
    """The round has had all its evaluations. SciPy counts them only between its line searches."""


class _Search:
    def __init__(self, function: Function, start: Floats, scales: Floats, evaluations: int) -> None:
        self._function = function
        self._scales = scales
        self._left = evaluations
        self._first_value, gradient = function(start)
        self.best = start * scales
        self._value = 0.0
        self._gradient = gradient / scales
        self.ended_on_best = True

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        if np.array_equal(point, self.best):
            return self._value, self._gradient.copy()
        if self._left <= 0:
            raise _Spent
        self._left -= 1
        self.ended_on_best = False
        try:
            value, gradient = self._function(point / self._scales)
        except Unstable:
            # The line search is shown a parabola whose lowest point is a part of the way here.
            slope = -abs(float(self._gradient @ (point - self.best)))
            return self._value + slope * (1 - 0.5 / _BACKTRACK), self._gradient * (1 - 1 / _BACKTRACK)
        value -= self._first_value
        gradient /= self._scales
        if value < self._value:
            self.best = point.copy()
            self._value = value
            self._gradient = gradient.copy()
            self.ended_on_best = True
        return value, gradient


def descend(
    function: Function, start: Floats, low: Floats, high: Floats, scales: Floats, evaluations: int
) -> Floats:
    """The lowest point found, at which `function` is also called last. Raises if `start` is `Unstable`."""
    search = _Search(function, start, scales, evaluations)
    bounds = Bounds(low * scales, high * scales)
    options = {"maxcor": 12, "ftol": _LEAST_GAIN, "gtol": 0}
    if (low < high).any():
        with suppress(_Spent):
            minimize(search, search.best, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    best = search.best / scales
    if not search.ended_on_best:
        function(best)
    # Scaling there and back must not move a variable off its bound.
    return np.where(search.best <= bounds.lb, low, np.where(search.best >= bounds.ub, high, best))
