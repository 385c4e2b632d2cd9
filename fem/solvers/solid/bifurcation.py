"""The lowest positive λ of K x = λ B x, caught between a factorisation below it and a mode above it."""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.model.errors import AnalysisError
from fem.solvers.eigen.lanczos import Operator, StoppingRule, largest_ritz_pair
from fem.solvers.solid.factoring import Entries, NodePairs

# The eigenvalue is proved to lie within this fraction below the value returned.
TOLERANCE = 2e-3
_STOPPING = StoppingRule(2e-4, 10, 30)
_MAX_FACTORISATIONS = 40


class Bifurcation(NamedTuple):
    value: float
    mode: Floats | None
    """None if there is none below the ceiling, which is then the value."""


class Pencil:
    """K − λB, with its factor at one λ. Only one is kept, since it takes most of the memory."""

    def __init__(self, pairs: NodePairs, stiffness: Entries) -> None:
        self._pairs = pairs
        self._stiffness = stiffness
        self.geometric: list[Entries] = []
        """The terms of −B."""
        self.solve: Operator | None = None

    def is_stable_at(self, value: float) -> bool:
        self.solve = None
        self.solve = self._pairs.factorise(
            (1.0, self._stiffness), *((value, each) for each in self.geometric)
        )
        return self.solve is not None


def lowest_bifurcation(pencil: Pencil, softening: Operator, size: int, ceiling: float) -> Bifurcation:
    """`pencil` must have the factor of K itself. `softening` applies B."""
    random = np.random.default_rng(0)
    lower = 0.0
    unstable = np.inf
    best = Bifurcation(ceiling, None)
    margin = 0.0
    for _ in range(_MAX_FACTORISATIONS):
        if pencil.solve is not None:
            ritz = largest_ritz_pair(pencil.solve, softening, random.standard_normal(size), _STOPPING)
            # A Ritz value is a Rayleigh quotient, so the eigenvalue that it gives is never too low.
            if ritz.value * (best.value - lower) > 1:
                best = Bifurcation(lower + 1 / ritz.value, ritz.vector)
            if lower >= (1 - TOLERANCE) * best.value:
                return best
            margin = 0.0 if best.mode is None else 3 * ritz.error * (1 - lower / best.value)
        top = min(best.value, unstable)
        trial = max(top * (1 - max(margin, 0.9 * TOLERANCE)), (lower + top) / 2)
        if pencil.is_stable_at(trial):
            lower = trial
            if lower >= (1 - TOLERANCE) * best.value:
                return best
        else:
            unstable = trial
            margin = 10 * max(margin, TOLERANCE)
    raise AnalysisError("the solid's lowest buckling load could not be proved, because of rounding errors")
