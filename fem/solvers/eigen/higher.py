"""Further modes, by counting the negative eigenvalues of K(λ) (Wittrick and Williams, 1971).

Struts are first cut into exact pieces, short enough that none buckles on its own in the range searched.
K(λ) then has no pole there, and its count is the number of modes below λ, coincident ones included.
"""

import numpy as np
from scipy.linalg import eigh

from fem.backend.arrays import Floats, Integers
from fem.elements.beams.stiffness import phase_squared
from fem.model.errors import AnalysisError
from fem.solvers.bordered import AnyFactor
from fem.solvers.eigen.problem import TOLERANCE, Eigenpair, Eigenproblem
from fem.solvers.structure import ILL_CONDITIONED, Structure

# The phase of a piece stays below this; its pole is at π.
_LARGEST_PHASE = 0.9 * np.pi
# Modes closer together than this fraction are found as one group.
_GROUP_WIDTH = TOLERANCE / 10


class _SturmCounter:
    """The number of modes below any λ up to `limit`, remembering every answer."""

    def __init__(self, whole: Eigenproblem, limit: float) -> None:
        struts = whole.structure.struts
        phases = np.sqrt(np.maximum(phase_squared(struts, limit * whole.forces), 0))
        self.pieces: Integers = 1 + (phases / _LARGEST_PHASE).astype(np.int64)
        structure = Structure(struts.divided(self.pieces), whole.structure.supports)
        self.problem = Eigenproblem(structure, np.repeat(whole.forces, self.pieces))
        self.counts: dict[float, int] = {}

    def factorise(self, value: float) -> AnyFactor:
        factor = self.problem.structure.factorise(self.problem.springs(value), indefinite=True)
        if factor is None:
            raise AnalysisError(ILL_CONDITIONED)
        return factor

    def count(self, value: float) -> int:
        self.counts[value] = self.factorise(value).negative_eigenvalues
        return self.counts[value]

    def bracket(self, found: int) -> tuple[float, float]:
        """Bisect down to the first mode after `found` of them."""
        high = min(value for value, count in self.counts.items() if count > found)
        low = max(value for value in self.counts if value < high)
        while high - low > _GROUP_WIDTH * high:
            middle = (low + high) / 2
            low, high = (low, middle) if self.count(middle) > found else (middle, high)
        return low, high


def lowest_eigenpairs(whole: Eigenproblem, first: float, wanted: int) -> list[Eigenpair]:
    """The `wanted` lowest modes, given the lowest eigenvalue."""
    counter = _counter_past(whole, first, wanted)
    counter.counts[first * (1 - 2 * TOLERANCE)] = 0
    problem = counter.problem
    random = np.random.default_rng(0)
    pairs: list[Eigenpair] = []
    vectors = np.empty((0, problem.size))
    while len(pairs) < wanted:
        low, high = counter.bracket(len(pairs))
        size = min(counter.counts[high], wanted) - len(pairs)
        # Inverse iteration would find these nearby earlier modes again, so they are projected out.
        near = vectors[[pair.value > low * (1 - 100 * _GROUP_WIDTH) for pair in pairs]]
        group = _inverse_iteration(counter, low, high, near, random.standard_normal((size, problem.size)))
        vectors = np.concatenate([vectors, group])
        for vector in group:
            least = low * (1 - TOLERANCE / 2)
            most = high * (1 + TOLERANCE / 2)
            value = problem.rayleigh(vector, least, most)
            if not least < value < most:
                raise AnalysisError(ILL_CONDITIONED)
            pairs.append(Eigenpair(value, counter.pieces, problem.structure.discretisation.motions(vector)))
    lowest, *higher = sorted(pairs, key=lambda pair: pair.value)
    # The first value is kept, so that Pc does not depend on how many modes were asked for.
    return [lowest._replace(value=first), *(pair._replace(value=max(pair.value, first)) for pair in higher)]


def coincident_eigenpairs(whole: Eigenproblem, value: float, most: int) -> list[Eigenpair]:
    """Up to `most` of the modes that share an eigenvalue, or none if it is a single one."""
    low = value * (1 - 2 * TOLERANCE)
    high = value * (1 + TOLERANCE)
    counter = _SturmCounter(whole, high)
    if (below := counter.count(high)) < 2 or (size := min(below - counter.count(low), most)) < 2:
        return []
    block = np.random.default_rng(0).standard_normal((size, counter.problem.size))
    group = _inverse_iteration(counter, low, high, block[:0], block)
    return [
        Eigenpair(value, counter.pieces, counter.problem.structure.discretisation.motions(x)) for x in group
    ]


def _counter_past(whole: Eigenproblem, first: float, wanted: int) -> _SturmCounter:
    # A strut has infinitely many modes below the load κGA, at which it fails in pure shear.
    shear_limit = 1 / float(np.max(-whole.forces / whole.structure.struts.shear_rigidity))
    limit = first
    for _ in range(40):
        limit = min(1.37 * limit, (limit + shear_limit) / 2)
        if limit > shear_limit * (1 - TOLERANCE):
            break
        counter = _SturmCounter(whole, limit)
        if counter.count(limit) >= wanted:
            return counter
    raise AnalysisError(
        f"{wanted} modes cannot be told apart: the struts are so stubby that they fail in shear"
    )


def _inverse_iteration(
    counter: _SturmCounter, low: float, high: float, earlier: Floats, block: Floats
) -> Floats:
    """Modes between `low` and `high`, by inverse iteration on `block`, kept apart from `earlier` ones."""
    problem = counter.problem
    factor = counter.factorise((low + high) / 2)
    elastic = problem.structure.elastic
    critical = problem.springs(low)

    def times(stiffness: Floats, vectors: Floats) -> Floats:
        return np.array([problem.structure.apply(stiffness, x) for x in vectors]).reshape(vectors.shape)

    earlier_forces = times(elastic, earlier)
    for _ in range(6):
        block = np.array([factor.solve(force) for force in times(elastic, block)])
        block -= (block @ earlier_forces.T) @ earlier
        block = np.linalg.qr(block.T)[0].T
    _, weights = eigh(block @ times(critical, block).T, block @ times(elastic, block).T)
    return weights.T @ block
