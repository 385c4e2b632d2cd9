"""The optimiser as users see it: ask for points, and tell their results."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache, partial
from itertools import zip_longest
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mixmobo_core.acquisition.functions import Acquisition, portfolio
from mixmobo_core.arguments import deviations, numbers, whole_number
from mixmobo_core.models.kernels.base import Kernel
from mixmobo_core.models.surrogate import Surrogate
from mixmobo_core.results.fidelities import aligned
from mixmobo_core.results.history import History
from mixmobo_core.results.pareto import non_dominated, signs
from mixmobo_core.results.penalties import without_penalties
from mixmobo_core.results.rounds import Round
from mixmobo_core.space import Array, Point, Space
from mixmobo_core.space.admissible import AdmissibleSet, CheapConstraint
from mixmobo_core.space.choices import reference, stored
from mixmobo_core.space.first_points import FirstPoints
from mixmobo_core.space.rounding import LARGEST_ERROR
from mixmobo_core.space.sampling import RandomStream
from mixmobo_core.strategies import CROWDINGS, PRESETS, SCREENING
from mixmobo_core.strategies.batch import Epoch

if TYPE_CHECKING:
    from mixmobo_core.strategies.base import Strategy

ADVICE = (
    "Loosen them, or narrow the ranges. For an equality, leave one variable out of the space and compute it "
    "from the others."
)


class Solution(NamedTuple):
    point: Point
    values: list[float]


class Observation(NamedTuple):
    point: Point
    values: list[float] | None
    """None for an evaluation that failed."""
    constraints: list[float] | None


class Prediction(NamedTuple):
    mean: Array
    std: Array


def _by_key(function: Callable[[Point], Any], space: Space) -> Callable[[bytes], Any]:
    # A point told from outside the ranges stands as the nearest inside, where the function is sure to hold.
    highest = space.columns.highest
    return lru_cache(2**16)(lambda key: function(space.decode(np.frombuffer(key).clip(0, highest))))


def _feature_values(functions: Sequence[Callable[[Point], Any]], point: Point) -> Array:
    given = [function(dict(point)) for function in functions]
    try:
        values = np.hstack(
            [list(each.values()) if isinstance(each, Mapping) else each for each in given]
        ).astype(float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not len(values):
        raise TypeError(f"a feature must give a number or a list of numbers, not {given!r}")
    return np.where(np.isfinite(values), values, np.nan)


class Optimizer:
    """MixMOBO. The same seed and history give the same proposals.

    Variables and results may be in any units, and need no scaling.

    Args:
        space: The variables to search.
        directions: "min" or "max" for each objective.
        n_initial: How many points are random before the model takes over. Points told unasked count.
        seed: Fixes every random choice.
        n_constraints: How many black-box constraints are told with each result.
        preset: "default", or "paper" for the published algorithm.
        cheap_constraints: Functions of a point that hold at or below 0. No proposal breaks one.
        replicates: Whether a point that has a result may be proposed again.
        crowding: How "paper" spreads a batch along a front: in "decision" space, "objective" space or "both".
        acquisitions: The functions that HedgeMO draws among: built-in names, or `Acquisition` objects.
        kernel: A `Kernel` class, in place of the preset's.
        surrogate: A `Surrogate` object, in place of the Gaussian process.
        identity: A function of a point that is equal for points that are the same thing, such as mirror
            images. Only one of them is proposed.
        features: Functions of a point that give numbers from which the model also learns, such as the
            results of a quicker analysis. They are for the preset "default".
        screen: As a cheap constraint, but too slow to search with, so it is tried on few points.
        n_screened: About how many candidates have their features computed for a proposal.
        first_points: Points to propose in order, before any other. They count towards `n_initial`. One is
            skipped if it is known already, or breaks a cheap constraint or the screen.
        noise: The known standard deviation of a result, in the units told: one number, or one for each
            objective and then each constraint. The model assumes at least this much noise.

    Attributes:
        rounds: A `Round` for each `ask` that gave points.

    Examples:
        >>> from mixmobo_core import Categorical, Ordinal
        >>> space = Space({"cell": Categorical(["A", "B"]), "n": Ordinal([1, 2, 4])})
        >>> optimizer = Optimizer(space, ["min"], n_initial=3)
        >>> while points := optimizer.ask(2):
        ...     for point in points:
        ...         optimizer.tell(point, [point["n"] + (point["cell"] == "A")])
        >>> optimizer.pareto_set()
        [Solution(point={'cell': 'B', 'n': 1}, values=[1.0])]
    """

    def __init__(
        self,
        space: Space,
        directions: Sequence[str],
        n_initial: int = 50,
        seed: int = 0,
        n_constraints: int = 0,
        preset: str = "default",
        cheap_constraints: Iterable[CheapConstraint] = (),
        *,
        replicates: bool = False,
        crowding: str | None = None,
        acquisitions: Iterable[str | Acquisition] = ("EI", "PI", "UCB", "SMC"),
        kernel: Callable[[Space], Kernel] | None = None,
        surrogate: Surrogate | None = None,
        identity: Callable[[Point], Hashable] | None = None,
        features: Callable[[Point], ArrayLike] | Iterable[Callable[[Point], ArrayLike]] = (),
        screen: CheapConstraint | None = None,
        n_screened: int = 80,
        first_points: Iterable[Mapping[str, Any]] = (),
        noise: ArrayLike | None = None,
    ) -> None:
        if not isinstance(space, Space):
            raise TypeError(f"the space must be a Space, not {space!r}")
        if preset not in PRESETS:
            raise ValueError(f"the preset must be one of {list(PRESETS)}, not {preset!r}")
        if crowding not in (None, *CROWDINGS):
            raise ValueError(f"crowding must be one of {list(CROWDINGS)}, not {crowding!r}")
        if kernel is not None and (surrogate is not None or not callable(kernel)):
            raise ValueError("kernel must be a Kernel class, and cannot be combined with a surrogate")
        if surrogate is not None and not isinstance(surrogate, Surrogate):
            raise TypeError(f"the surrogate must be a Surrogate object, not {surrogate!r}")
        self._cheap = (cheap_constraints,) if callable(cheap_constraints) else tuple(cheap_constraints)
        if not all(map(callable, self._cheap)):
            raise TypeError("each cheap constraint must be a function of a point")
        self.space, self._signs, self.directions = space, signs(directions), tuple(directions)
        self._n_initial, self._seed = whole_number(n_initial, "n_initial"), whole_number(seed, "seed")
        self._n_constraints, self._replicates = whole_number(n_constraints, "n_constraints"), replicates
        if crowding and preset != "paper":
            raise ValueError('crowding applies only to the preset "paper"')
        self._preset, self._options = preset, {"crowding": crowding} if crowding else {}
        self._portfolio = portfolio(acquisitions)
        self._kernel, self._surrogate = kernel, surrogate
        functions = (features,) if callable(features) else tuple(features)
        if not all(map(callable, (*functions, *filter(None, (identity, screen))))):
            raise TypeError("identity, screen and each feature must be functions of a point")
        if functions and preset == "paper":
            raise ValueError('features apply only to the preset "default"')
        if space.columns.has_fidelity and (preset == "paper" or functions or surrogate is not None):
            raise ValueError('a Fidelity needs the preset "default", with no features and no surrogate')
        self._identity, self._screen = (each and _by_key(each, space) for each in (identity, screen))
        self._features = _by_key(partial(_feature_values, functions), space) if functions else None
        self._n_screened = whole_number(n_screened, "n_screened")
        self._first_points = FirstPoints(space, first_points)
        self._noise = () if noise is None else deviations(noise, len(self._signs) + self._n_constraints)
        if any(self._noise) and surrogate is not None:
            raise ValueError("noise cannot be combined with a surrogate of your own")
        self._history = History(len(space))
        self._points: dict[bytes, Point] = {}  # as they were given, since codes lose the last digit
        self.rounds: list[Round] = []

    def ask(self, n: int = 1) -> list[Point]:
        """Propose the next points. They are pending until told.

        Args:
            n: How many. There are fewer, or none, once the space is used up.

        Examples:
            >>> from mixmobo_core import Ordinal
            >>> optimizer = Optimizer(Space({"n": Ordinal([1, 2, 4])}), ["min"])
            >>> sorted(point["n"] for point in optimizer.ask(5))
            [1, 2, 4]
        """
        n, history = whole_number(n, "the number of points"), self._history
        admissible = self._admissible(self._replicates)
        given = self._first_points.next(n, self._admissible(False) if self._replicates else admissible)
        rows = [admissible.exclude(self.space.reduced(point)) for point in given]
        stream = RandomStream(admissible, self._seed, self.rounds[-1]._random_draws if self.rounds else 0)
        n_unguided = min(n, max(self._n_initial - history.n_started(), len(given)))
        if self._n_true_results() < 2:
            n_unguided = n
        while len(rows) < n_unguided and (row := stream.next()) is not None:
            rows.append(admissible.exclude(row))
        made = Round([], [])
        if len(rows) == n_unguided < n and not admissible.is_used_up:
            made = self._guided(n - n_unguided, rows, stream)
        points = given + [self.space.decode(row) for row in rows[len(given) :]] + made.points
        if n and not points and self._screen and not (stream.is_exhaustive and admissible.excluded):
            raise ValueError(
                f"no {'further ' * bool(admissible.excluded)}point was found that passes the screen"
            )
        if n and not points and all(map(admissible.excess, history.rows(admissible.excluded))):
            raise ValueError(f"no point was found that meets the cheap constraints. {ADVICE}")
        if n and not points and not stream.is_exhaustive:
            cause = f"that meets the cheap constraints. {ADVICE}" if self._cheap else "in so narrow a range"
            raise ValueError(f"no further point was found {cause}")
        if points:
            earlier = [history.count(self.space.reduced(point).tobytes()) for point in points]
            sources = ["given"] * len(given) + ["random"] * (len(rows) - len(given)) + made.sources
            made = replace(made, points=points, sources=sources)
            self.replay(replace(made, _earlier_results=earlier, _random_draws=stream.draws))
        return [dict(point) for point in points]

    def _n_true_results(self) -> int:
        return int((self.space.columns.fidelities(self._history.rows(self._history.results)) == 0).sum())

    def _admissible(self, replicates: bool) -> AdmissibleSet:
        excluded = self._history.excluded(replicates)
        return AdmissibleSet(self.space, excluded, self._cheap, self._identity, self._screen)

    def _guided(self, count: int, rows: list[Array], stream: RandomStream) -> Round:
        """`count` points from the strategy, which takes the other `rows` of this round as pending."""
        strategy, surrogate, epoch = self._prepared(count, stream)
        data = replace(epoch.data, pending=np.vstack([epoch.data.pending, *rows]))
        return strategy.propose(surrogate, replace(epoch, data=data))

    def _prepared(self, count: int, stream: RandomStream) -> tuple["Strategy", Surrogate, Epoch]:
        strategy = resolve_name(PRESETS[self._preset])(**self._options)
        space, data = self.space, without_penalties(self._history.data(), len(self._signs))
        data = replace(aligned(data, space.columns), noise=self._noise)
        kernel = (self._kernel or strategy.kernel)(space)
        if self._features:
            strategy = resolve_name(SCREENING)(self._features, self._n_screened, kernel, self._surrogate)
        rng = np.random.default_rng([self._seed, 2, sum(len(past.points) for past in self.rounds)])
        parts = self._portfolio, data, self.rounds, stream.admissible, stream, rng
        return (
            strategy,
            self._surrogate or strategy.surrogate(kernel),
            Epoch(count, space, len(self._signs), *parts),
        )

    def predict(self, points: Mapping[str, Any] | Iterable[Mapping[str, Any]]) -> Prediction:
        """What the model expects of each objective, without noise, in the units that were told.

        It needs two results, and changes no later proposal. It is of the top fidelity, whatever the point's.

        Args:
            points: One point, or several.

        Returns:
            A `mean` and a `std`. For one point, each has a number for each objective. For several, each
                has a row for each point.

        Examples:
            >>> from mixmobo_core import Continuous
            >>> optimizer = Optimizer(Space({"x": Continuous(0, 5)}), ["min"])
            >>> for x in range(6):
            ...     optimizer.tell({"x": x}, [2 * x])
            >>> optimizer.predict({"x": 2.5}).mean.round()
            array([5.])
        """
        if self._n_true_results() < 2:
            level = " at the top fidelity" * self.space.columns.has_fidelity
            raise ValueError(f"a prediction needs the results of at least two points{level}")
        one = isinstance(points, Mapping)
        listed: Any = [points] if one else points
        codes = np.reshape([self.space.encode(each, outside=True) for each in listed], (-1, len(self.space)))
        strategy, surrogate, epoch = self._prepared(
            0, RandomStream(AdmissibleSet(self.space, set(), ()), 0, 0)
        )
        mean, std = (
            strategy.predicted(surrogate, epoch, self.space.columns.at_top(codes))
            if len(codes)
            else (np.zeros((0, len(self._signs))),) * 2
        )
        return Prediction(self._signs * mean[0], std[0]) if one else Prediction(self._signs * mean, std)

    @property
    def history(self) -> list[Observation]:
        """Every result and failure, in the order in which they were told."""
        count = len(self._signs)
        return [
            Observation(
                dict(self._points[key]), (self._signs * result[:count] + 0.0).tolist(), list(result[count:])
            )
            if result
            else Observation(dict(self._points[key]), None, None)
            for key, result in self._history.told
        ]

    def replay(self, round: Round) -> None:
        """Restore the state after an earlier `ask`, without computing it.

        Args:
            round: The record of that `ask`. Replay rounds in their order.

        Examples:
            >>> from mixmobo_core import Continuous
            >>> first, second = (Optimizer(Space({"x": Continuous(0, 1)}), ["min"]) for _ in range(2))
            >>> points = first.ask(2)
            >>> second.replay(first.rounds[0])
            >>> second.pending == points
            True
        """
        if any(len(row) != len(self.space) for rows in round._nominees.values() for row in rows):
            raise ValueError("the round is from another space")
        rows = [self._proposed_codes(*pair) for pair in zip_longest(round.points, round._indices)]
        points = [self.space.own(point, row) for point, row in zip(round.points, rows, strict=True)]
        keys = [self.space.columns.reduced(row).tobytes() for row in rows]
        for key, point in zip(keys, points, strict=True):
            self._points.setdefault(key, dict(point))
        self._history.asked.update(zip(keys, round._earlier_results or [0] * len(keys), strict=True))
        discrete = [(c, name) for c, (name, kind) in enumerate(self.space.variables.items()) if kind.count]
        indices = [{name: int(row[column]) for column, name in discrete} for row in rows]
        # The points are not copied, since a choice may be equal to nothing but itself.
        self.rounds.append(replace(deepcopy(replace(round, points=[])), points=points, _indices=indices))

    def _proposed_codes(self, point: Point, indices: dict[str, int] | None) -> Array:
        """A pickled round holds copies of its choices, which only their indices may tell apart."""
        try:
            return self.space.encode(point)
        except ValueError:
            references = {
                name: reference(point[name], index)
                for name, index in (indices or {}).items()
                if isinstance(stored(point[name], index), dict)
            }
            if not references:
                raise
            return self.space.encode(point | references)

    def tell(self, point: Mapping[str, Any], values: ArrayLike, constraints: ArrayLike | None = None) -> None:
        """Record a result. NaN or infinity counts as a failure.

        Args:
            point: Any point of the space, proposed or not. One somewhat outside a range informs the model,
                but is never proposed nor in `pareto_set`.
            values: A number for each objective.
            constraints: A number for each black-box constraint, which holds at or below 0.

        Examples:
            >>> from mixmobo_core import Ordinal
            >>> optimizer = Optimizer(Space({"n": Ordinal([1, 2, 4])}), ["min"], n_constraints=1)
            >>> optimizer.tell({"n": 1}, [3.0], constraints=[0.5])
            >>> optimizer.tell({"n": 2}, [7.0], constraints=[-0.5])
            >>> optimizer.pareto_set()
            [Solution(point={'n': 2}, values=[7.0])]
        """
        key = self._key(point)
        objectives = self._signs * numbers(values, len(self._signs), "values")
        if constraints is None and not np.isfinite(objectives).all():
            constraints = [math.nan] * self._n_constraints
        result = (*objectives.tolist(), *numbers(constraints, self._n_constraints, "constraints"))
        if all(map(math.isfinite, result)):
            self._history.add(key, result)
        else:
            self._history.add(key, ())

    def tell_failed(self, point: Mapping[str, Any]) -> None:
        """Record an evaluation that gave no result. The search learns to avoid such points.

        Args:
            point: The point that failed.

        Examples:
            >>> from mixmobo_core import Ordinal
            >>> optimizer = Optimizer(Space({"n": Ordinal([1, 2])}), ["min"])
            >>> optimizer.tell_failed({"n": 1})
            >>> optimizer.ask(2)
            [{'n': 2}]
        """
        self._history.add(self._key(point), ())

    def withdraw(self, point: Mapping[str, Any]) -> None:
        """Give up a pending point. It is not proposed again, but its result can still be told.

        Args:
            point: A point from `ask`.

        Examples:
            >>> from mixmobo_core import Ordinal
            >>> optimizer = Optimizer(Space({"n": Ordinal([1, 2, 4])}), ["min"])
            >>> first, second = optimizer.ask(2)
            >>> optimizer.withdraw(first)
            >>> optimizer.pending == [second]
            True
        """
        self._history.withdrawn.add(self._key(point))

    @property
    def pending(self) -> list[Point]:
        """The points that were proposed and await their results, oldest first."""
        waiting = self._history.pending()
        return [dict(self._points[key]) for key in self._history.asked if key in waiting]

    def pareto_set(self) -> list[Solution]:
        """The feasible points that no other dominates, best first in the first objective.

        Replicates are averaged. With one objective this is the best point, and any that tie with it.

        Examples:
            >>> from mixmobo_core import Ordinal
            >>> optimizer = Optimizer(Space({"n": Ordinal([1, 2, 4])}), ["min", "max"])
            >>> for n, mass, load in [(1, 10, 50), (2, 20, 40), (4, 30, 90)]:
            ...     optimizer.tell({"n": n}, [mass, load])
            >>> [point for point, values in optimizer.pareto_set()]
            [{'n': 1}, {'n': 4}]
        """
        allows, count = AdmissibleSet(self.space, set(), self._cheap).allows, len(self._signs)
        means = {key: np.mean(sorted(results), axis=0) for key, results in self._history.results.items()}
        keys = [k for k, mean in means.items() if (mean[count:] <= 0).all() and allows(np.frombuffer(k))]
        keys.sort(key=lambda key: ((-means[key][:count]).tolist(), key))
        values = [(self._signs * means[key][:count] + 0.0).tolist() for key in keys]
        front = non_dominated(values, self.directions)
        return [Solution(dict(self._points[keys[i]]), values[i]) for i in front]

    def _key(self, point: Mapping[str, Any]) -> bytes:
        codes = self.space.encode(point, outside=True)
        reduced = self.space.columns.reduced(codes)
        key = reduced.tobytes()
        if key not in self._points:
            if (proposed := self._rounded_from(point, reduced)) is not None:
                return proposed
            self._points[key] = self.space.own(point, codes)
        return key

    def _rounded_from(self, point: Mapping[str, Any], codes: Array) -> bytes | None:
        """The proposal that this point is a rounding of: a pending one first, and then the nearest."""
        keys = list(self._history.asked)
        gaps = np.abs(self._history.rows(keys) - codes)
        limits = np.where(self.space.columns.counts, 0, LARGEST_ERROR)
        near = sorted(np.flatnonzero((gaps <= limits).all(axis=1)), key=lambda index: gaps[index].sum())
        found = [keys[index] for index in near if self.space.is_rounding(point, self._points[keys[index]])]
        pending = self._history.pending() if len(found) > 1 else set()
        return min(found, key=lambda key: key not in pending, default=None)
