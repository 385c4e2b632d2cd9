"""A sparse factor with a few dense rows and columns added: a platen's own motions, and constraints."""

from dataclasses import dataclass, replace

import numpy as np

from fem.backend.arrays import Floats
from fem.solvers.sparse import Factor


@dataclass(frozen=True, eq=False)
class BorderedFactor:
    """The inverse of [[A, B], [Bᵀ, C]], through the Schur complement S = C − BᵀA⁻¹B.

    The last `multipliers` unknowns are Lagrange's. They have no load, and are left out of a solution.
    """

    inner: Factor
    responses: Floats  # (A⁻¹B)ᵀ
    vectors: Floats
    inverse_values: Floats  # S⁻¹ = vectors × inverse_values × vectorsᵀ
    multipliers: int

    @classmethod
    def of(cls, inner: Factor, border: Floats, corner: Floats, multipliers: int) -> "BorderedFactor":
        """`border` is Bᵀ. The multipliers pair off, in order, with the unknowns before them."""
        responses = np.array([inner.solve(row) for row in border])
        # S mixes stiffnesses and compliances. Scaling them to one size keeps its eigenvalues' signs right.
        roots = np.sqrt(np.abs(np.diag(corner)[: len(corner) - multipliers]) + np.finfo(float).tiny)
        scale = np.concatenate([1 / roots, roots[:multipliers]])
        values, vectors = np.linalg.eigh(scale[:, None] * (corner - responses @ border.T) * scale)
        return cls(inner, responses, scale[:, None] * vectors, 1 / values, multipliers)

    @property
    def negative_eigenvalues(self) -> int:
        """Those of the constrained matrix, by Haynsworth's additivity of inertia."""
        return self.inner.negative_eigenvalues + int(np.sum(self.inverse_values < 0)) - self.multipliers

    def negative_part(self) -> "BorderedFactor":
        """Holds only without multipliers."""
        return replace(
            self, inner=self.inner.negative_part(), inverse_values=np.maximum(-self.inverse_values, 0)
        )

    def solve(self, right_side: Floats) -> Floats:
        sparse = right_side[: self.responses.shape[1]]
        dense = right_side[len(sparse) :]
        reduced = -(self.responses @ sparse)
        reduced[: len(dense)] += dense
        extra = self.vectors @ (self.inverse_values * (reduced @ self.vectors))
        return np.concatenate([self.inner.solve(sparse) - extra @ self.responses, extra[: len(dense)]])


AnyFactor = Factor | BorderedFactor
