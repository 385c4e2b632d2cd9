"""The lowest eigenvalue, caught between a factorisation below it and a trial shape above it.

Only the bracket is proof. The constants here decide how soon it closes, and cannot make it wrong.

Below the first pole, K(λ) is positive definite exactly when λ is below the first bifurcation. So a Cholesky
factorisation succeeds only if there is no mode under λ, however many modes coincide, and the modes of the
reversed load never enter. Any shape x gives an upper bound, the λ at which xᵀK(λ)x = 0, and Lanczos iteration
supplies the shape. The first pole is an upper bound too, since a strut can buckle while no joint moves.

If rounding stops the bounds from closing, as with a tall tower of hair-thin struts, the analysis fails.
"""

import numpy as np

from fem.backend.arrays import Floats
from fem.model.errors import AnalysisError
from fem.solvers.bordered import AnyFactor
from fem.solvers.eigen.lanczos import RitzPair, StoppingRule, largest_ritz_pair
from fem.solvers.eigen.problem import TOLERANCE, Eigenpair, Eigenproblem, clamped_factors
from fem.solvers.structure import ILL_CONDITIONED

_MAX_ROUNDS = 80
# The search starts with a few Lanczos steps on the secant of K up to this share of the first pole. They give
# a rough eigenvalue, and the secant up to that value is then nearly exact.
_FIRST_TARGET = 0.99
_FIRST = StoppingRule(1e-2, 1, 6)
# A search run need only be accurate enough to put the next trial within the tolerance. It takes at least 12
# steps, because fewer cannot tell close modes apart, which would waste two factorisations.
_SEARCH = StoppingRule(3e-5, 12, 35)
# The last run refines the value that is returned.
_FINAL = StoppingRule(1e-9, 1, 35)
# Each run starts from the last shape, plus this share of random noise.
_NOISE = 0.03


class _Bracket:
    """K(`lower`) is positive definite, and `vector` stores no energy at `upper`."""

    def __init__(self, problem: Eigenproblem, unloaded: AnyFactor) -> None:
        self.problem = problem
        self.lower = 0.0
        self.factor = unloaded
        self.stiffness = problem.structure.elastic
        self.upper = problem.ceiling
        self.vector: Floats | None = None
        self._failed_at = problem.ceiling

    @property
    def top(self) -> float:
        """The lowest λ known to be unstable, by a shape or by a factorisation that failed."""
        return min(self.upper, self._failed_at)

    @property
    def closed(self) -> bool:
        return self.upper - self.lower <= TOLERANCE * self.upper

    def tighten_upper_bound(self, target: float, force: Floats, stopping: StoppingRule) -> RitzPair:
        """Find the softest shape of the secant of K between `lower` and `target`, and take its bound."""
        problem = self.problem
        softening = self.stiffness - problem.springs(target)
        ritz = largest_ritz_pair(
            self.factor.solve, lambda x: problem.structure.apply(softening, x), force, stopping
        )
        least = self.lower * (1 - TOLERANCE / 100)
        bound = problem.rayleigh(ritz.vector, least, self.upper)
        if bound <= least:
            # This shape is unstable at a load that a factorisation proved stable, so rounding spoilt one.
            raise AnalysisError(ILL_CONDITIONED)
        if bound < self.upper:
            self.upper = bound
            self.vector = ritz.vector
        return ritz

    def tighten_lower_bound(self, trial: float) -> bool:
        stiffness = self.problem.springs(trial)
        factor = self.problem.structure.factorise(stiffness)
        if factor is None:
            self._failed_at = trial
            return False
        self.lower = trial
        self.factor = factor
        self.stiffness = stiffness
        return True


def lowest_eigenpair(problem: Eigenproblem, unloaded: AnyFactor) -> Eigenpair:
    """The first buckling mode, given the factor of K(0)."""
    if problem.size == 0:
        return _clamped_mode(problem)
    bracket = _Bracket(problem, unloaded)
    _close(bracket)
    if bracket.vector is None:
        return _clamped_mode(problem)
    whole = np.ones(len(problem.forces), dtype=np.int64)
    return Eigenpair(bracket.upper, whole, problem.structure.discretisation.motions(bracket.vector))


def _close(bracket: _Bracket) -> None:
    random = np.random.default_rng(0)
    size = bracket.problem.size
    target = _FIRST_TARGET * bracket.problem.pole
    ritz = bracket.tighten_upper_bound(target, random.standard_normal(size), _FIRST)
    backoff = 0.0
    for _ in range(_MAX_ROUNDS):
        # Noise brings back any mode that the last shape lacks by symmetry.
        start = ritz.force / np.linalg.norm(ritz.force) + _NOISE * random.standard_normal(size) / size**0.5
        target = bracket.top
        ritz = bracket.tighten_upper_bound(target, start, _FINAL if bracket.closed else _SEARCH)
        if bracket.closed:
            return
        width = 1 - bracket.lower / bracket.top
        if width < TOLERANCE / 100:
            break
        # The next trial must lie below the true value. The upper bound exceeds that by Lanczos's error, and
        # by the secant's error, which grows as the square of the distance from its target.
        error_estimate = 3 * ritz.error * width + 0.3 * (1 - bracket.top / target) ** 2
        margin = min(max(0.9 * TOLERANCE, error_estimate, backoff), width / 2)
        backoff = 0.0 if bracket.tighten_lower_bound(bracket.top * (1 - margin)) else 10 * margin
    raise AnalysisError(ILL_CONDITIONED)


def _clamped_mode(problem: Eigenproblem) -> Eigenpair:
    """Struts buckle between joints that stay still, which K cannot see: their middles move sideways."""
    struts = problem.structure.struts
    tied = np.flatnonzero(clamped_factors(struts, problem.forces) <= problem.pole * (1 + TOLERANCE))
    # Every strut is cut in two, because a whole strut at its clamped load has no defined shape.
    pieces = np.full(len(problem.forces), 2)
    axes = struts.axes[tied]
    motions = np.zeros((len(struts.joints) + len(pieces), 6))
    motions[len(struts.joints) + tied, :3] = np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)])
    return Eigenpair(problem.pole, pieces, motions)
