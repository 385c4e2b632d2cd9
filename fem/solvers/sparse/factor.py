"""The factorisation A = L S Lᵀ, where S is a diagonal of signs: Cholesky's, when all are positive."""

from dataclasses import dataclass, replace

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.solvers.sparse.elimination import eliminate
from fem.solvers.sparse.pattern import BLOCK, Pattern
from fem.solvers.sparse.substitution import substitute


@dataclass(frozen=True, eq=False)
class Factor:
    pattern: Pattern
    values: Floats
    signs: Floats

    @property
    def negative_eigenvalues(self) -> int:
        """How many the matrix has, by Sylvester's law of inertia."""
        return int(np.count_nonzero(self.signs < 0))

    def negative_part(self) -> "Factor":
        """A factor that solves with the absolute values of the negative pivots, and drops the others."""
        return replace(self, signs=(self.signs < 0).astype(np.float64))

    def solve(self, right_side: Floats) -> Floats:
        """The solution for one vector, in the joints' own numbering."""
        rank: Integers = self.pattern.rank
        ordered = np.empty((len(rank), BLOCK))
        ordered[rank] = right_side.reshape(-1, BLOCK)
        substitute(self.pattern, self.values, self.signs, ordered.ravel(), np.empty(ordered.size))
        return ordered.take(rank, axis=0).ravel()


def factorise(pattern: Pattern, values: Floats, *, indefinite: bool = False) -> Factor | None:
    """Overwrite `values` with their factor, or return None if the matrix is not positive definite.

    With `indefinite`, negative pivots are allowed, and only a zero one gives None. Rows are never
    exchanged, which suits a stiffness matrix that has a few negative eigenvalues.
    """
    widths = np.diff(pattern.column_starts)
    heights = np.diff(pattern.row_starts)
    widest = max(widths.max(initial=0) if indefinite else 0, (heights - widths).max(initial=0))
    signs = np.ones(BLOCK * len(pattern.rank))
    work = np.empty((BLOCK * widest) ** 2)
    offsets = np.empty(widest, dtype=np.int64)
    if not eliminate(pattern, values, signs, indefinite, work, offsets, np.zeros(5, dtype=np.int32)):
        return None
    return Factor(pattern, values, signs)
