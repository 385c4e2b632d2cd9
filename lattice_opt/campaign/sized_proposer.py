"""The search for a crush or a drop that has a limit on its load. It chooses proportions, and sizes each.

A quick analysis guesses the overall radius, corrected by how such guesses went for similar proportions. The
run then says which radius would have been right, and what the goal would be there. That is what the search
learns. It starts with plain lattices, varies the best of them, and leaves the rest to the optimiser.

Each proposal follows from the rounds and the results alone, so a resumed search goes on as it would have.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import with_headroom
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.campaign.attempts import Attempts, Run
from lattice_opt.campaign.cell_descriptors import with_cell_descriptors
from lattice_opt.campaign.load_limit import LoadLimit
from lattice_opt.campaign.plain_lattices import is_guided, plain_proportions, radius_for_load
from lattice_opt.campaign.proportions import Codes, Point, Proportions
from lattice_opt.campaign.repeats import cheap_constraints, lattice_identity
from lattice_opt.campaign.scaling import LOAD_POWER, best_scaling, cost_of
from lattice_opt.campaign.variations import variations
from lattice_opt.domain.encoder import Candidate, Interval
from lattice_opt.domain.radii import mean_radius
from lattice_opt.storage.settings import Settings
from lattice_opt.storage.trial import OK, PENDING, RESIZED, VARIED, Trial
from mixmobo_core import Optimizer, Round, Space

OVERALL_RADIUS = "overall_radius"
"""What a recorded round's points hold beside their proportions."""
_NOISE = 0.02  # Of the goal, between bows.
_FEWEST_INITIAL = 5
# The best proportions are resized before all else, if they should beat every trial by this share.
_URGENT = 0.1
# Proportions are left out unless some radius brings the quick guess between these shares of its aim.
_TOO_WEAK = 0.6
_TOO_STRONG = 2.0
# A guess is corrected by so many of the nearest proportions. The cell matters most to how far it is out.
_NEIGHBOURS = 3
_CELL_WEIGHT_IN_GUESS = 3.0
# Of so many rounds, the optimiser may go anywhere in one. In the others it stays within reach of the best
# lattices of so many cells, since it would mostly choose extremes, which are slow to crush and seldom good.
_ROUNDS_PER_FREE_ONE = 4
_CENTRES = 3
_REACH = 0.8
_CELL_WEIGHT_IN_REACH = 0.6


class _FollowUp(NamedTuple):
    hoped_cost: float
    source: str
    attempts: Attempts
    """What it follows from."""
    point: Point


def suits(settings: Settings) -> bool:
    """Whether a campaign has one simulated objective, a limit on its load, and proportions for its budget."""
    design_file = settings.design_file
    costly = {each for each in design_file.analyses if each.costly}
    return (
        is_guided(settings)
        and not any(each.measured for each in design_file.goal.quantities)
        and costly <= {CRUSH, DROP}
        and len(design_file.goal.objectives) == 1
        and isinstance(design_file.encoder.strut_radius, Interval)
        and bool(LoadLimit(design_file))
        and Proportions(design_file.encoder).space.size >= design_file.tables.search.budget
    )


class SizedProposer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._design_file = settings.design_file
        self._proportions = Proportions(self._design_file.encoder)
        self._limit = LoadLimit.of(self._design_file)
        self._identity_of = cache(partial(lattice_identity, self._design_file))
        self._attempts: dict[bytes, Attempts] = {}
        self._asked: dict[Candidate, list[tuple[Attempts, float]]] = {}
        self._optimizers_rounds: list[Round] = []

    @cached_property
    def _plain(self) -> list[Point]:
        return plain_proportions(self._design_file, self._proportions, lambda point: self._miss(point) <= 0)

    @property
    def initial(self) -> int:
        return min(max(len(self._plain), _FEWEST_INITIAL), self._design_file.tables.search.initial)

    def ask(self, count: int, spent: int) -> tuple[Round, list[Candidate]] | None:
        """None once no design is left."""
        has_begun = sum(len(each.points) for each in self._optimizers_rounds) >= self.initial
        proposed = (has_begun and self._followed_up(count)) or self._from_optimizer(count, has_begun)
        return (proposed, self._started(proposed)) if proposed else None

    def replay(self, proposed: Round) -> None:
        self._started(proposed)

    def tell(self, trial: Trial) -> None:
        """It may also be a size of the reference, which was not asked for."""
        is_new_reference = trial.is_reference and trial.candidate not in self._asked
        if is_new_reference and (point := self._proportions.of_plain(trial.candidate)):
            self._start(point, mean_radius(trial.candidate.strut_radius), trial.candidate)
        if trial.status == PENDING or not self._asked.get(trial.candidate):
            return
        attempts, radius = self._asked[trial.candidate].pop(0)
        if trial.status != OK:
            attempts.failed += 1
            return
        goal = self._design_file.goal
        values = with_headroom(trial.values)
        low, high = (
            (bound / radius) ** LOAD_POWER for bound in self._proportions.radius_range(attempts.point)
        )
        estimate = best_scaling(goal, self._limit, trial.candidate, values, (low, high))
        attempts.runs.append(
            Run(radius, trial.candidate, cost_of(goal, values), goal.is_met(values), estimate)
        )

    def _started(self, proposed: Round) -> list[Candidate]:
        points = [
            {name: value for name, value in point.items() if name != OVERALL_RADIUS}
            for point in proposed.points
        ]
        if proposed.sources[0] not in (RESIZED, VARIED):
            self._optimizers_rounds.append(replace(proposed, points=points))
        candidates = []
        for point, recorded in zip(points, proposed.points, strict=True):
            candidates.append(self._proportions.candidate(point, recorded[OVERALL_RADIUS]))
            self._start(point, recorded[OVERALL_RADIUS], candidates[-1])
        return candidates

    def _start(self, point: Point, radius: float, candidate: Candidate) -> None:
        codes = self._proportions.space.reduced(point)
        attempts = self._attempts.setdefault(codes.tobytes(), Attempts(point, codes))
        attempts.started += 1
        self._asked.setdefault(candidate, []).append((attempts, radius))

    def _ranked(self) -> list[Attempts]:
        """Those that have a result, best first."""
        return sorted((each for each in self._attempts.values() if each.runs), key=lambda each: each.cost)

    def _best_of_each_cell(self) -> list[Attempts]:
        best: dict[bytes, Attempts] = {}
        for each in self._ranked():
            best.setdefault(each.codes[self._proportions.picks_cell].tobytes(), each)
        return list(best.values())

    def _followed_up(self, count: int) -> Round | None:
        """Resized and varied lattices that could lead, the most hopeful first."""
        points: dict[Candidate, dict[str, object]] = {}
        sources = []
        for _, source, parent, point in sorted(self._follow_ups(), key=lambda each: each.hoped_cost):
            if source == RESIZED:
                radius = self._next_radius(parent)
            elif self._is_worth_varying(parent, point):
                radius = self._first_radius(point)
            else:
                continue
            candidate = self._proportions.candidate(point, radius)
            if candidate not in self._asked and candidate not in points:
                points[candidate] = {**point, OVERALL_RADIUS: radius}
                sources.append(source)
            if len(points) == count:
                break
        return Round(list(points.values()), sources) if points else None

    def _follow_ups(self) -> Iterator[_FollowUp]:
        if not (ranked := self._ranked()):
            return
        best = ranked[0]
        is_urgent = best.cost < min(each.proven_cost for each in ranked) - _URGENT
        for each in ranked:
            if each.has_ended and each.hoped_cost < best.cost:
                hoped = -math.inf if is_urgent and each is best else each.hoped_cost
                yield _FollowUp(hoped, RESIZED, each, each.point)
        tried = np.array([each.codes for each in self._attempts.values()])
        # Small steps take turns with the optimiser.
        fine = len(tried) % 2 == 0
        for each in self._best_of_each_cell():
            for point, hope in variations(self._proportions, each.point, tried, fine=fine):
                if each.cost - hope < best.cost:
                    yield _FollowUp(each.cost - hope, VARIED, each, point)

    def _is_worth_varying(self, parent: Attempts, point: Point) -> bool:
        """It may change only struts that are held at a bound, or may not fit, or not come near the limit."""
        run = parent.best_run
        is_same = self._proportions.candidate(point, run.radius) == run.candidate
        return not (is_same or any(rule(point) > 0 for rule in self._rules) or self._miss(point))

    @cached_property
    def _rules(self) -> list[Callable[[Point], float]]:
        return cheap_constraints(self._design_file, self._middling)

    def _from_optimizer(self, count: int, has_begun: bool) -> Round | None:
        centres = self._best_of_each_cell()[:_CENTRES]
        ways = [self._rules]
        if has_begun and len(self._ranked()) > 1 and len(self._optimizers_rounds) % _ROUNDS_PER_FREE_ONE:
            reach = partial(self._out_of_reach, np.array([each.codes for each in centres]))
            ways.insert(0, [*self._rules, reach])
        for rules in ways:
            optimizer = self._optimizer(rules, has_begun)
            try:
                points = optimizer.ask(count)
            except ValueError as error:
                if rules is self._rules and "screen" not in str(error):
                    raise
                continue
            if points:
                sized = [{**point, OVERALL_RADIUS: self._first_radius(point)} for point in points]
                return replace(optimizer.rounds[-1], points=sized)
        return None

    def _out_of_reach(self, centres: Codes, point: Point) -> float:
        """It rises in steps, since the optimiser would spend long on following a slope into the region."""
        codes = self._proportions.space.reduced(point)
        nearest = self._proportions.distances(codes, centres, _CELL_WEIGHT_IN_REACH).min()
        return float(nearest // _REACH)

    @cached_property
    def _described_space(self) -> Space:
        return with_cell_descriptors(self._proportions.space, self._design_file)

    def _optimizer(self, rules: list[Callable[[Point], float]], has_begun: bool) -> Optimizer:
        """A new one, since each run of the same proportions replaces what was known of them."""
        ranked = self._ranked()
        radii = {_grid_of(each.best_run.candidate): each.best_run.radius for each in reversed(ranked)}
        optimizer = Optimizer(
            self._described_space if has_begun else self._proportions.space,
            ["max"],
            n_initial=self.initial,
            seed=self._settings.seed,
            cheap_constraints=rules,
            identity=partial(self._identity, radii),
            # If no plain lattice reaches the limit, the search still finds the nearest miss.
            screen=(lambda point: self._miss(self._proportions.rounded(point))) if self._plain else None,
            first_points=self._plain[: self.initial],
            noise=_NOISE,
        )
        for proposed in self._optimizers_rounds:
            optimizer.replay(proposed)
        for each in self._attempts.values():
            if each.runs:
                # In a logarithm, the worthless designs would dwarf the differences between the good ones.
                optimizer.tell(each.point, [math.exp(ranked[0].cost - each.cost)])
            elif each.has_ended:
                optimizer.tell_failed(each.point)
            elif each.point not in optimizer.pending:
                optimizer.withdraw(each.point)
        return optimizer

    def _identity(self, radii: dict[Hashable, float], point: Point) -> Hashable:
        """At the radius that suits its grid, if known, since a strut at a bound has lost its ratio."""
        rounded = self._proportions.rounded(point)
        candidate = self._middling(rounded)
        if radius := radii.get(_grid_of(candidate)):
            candidate = self._proportions.candidate(rounded, radius)
        return self._identity_of(candidate)

    def _next_radius(self, attempts: Attempts) -> float:
        last = attempts.runs[-1]
        share = self._limit.share(last.candidate) * last.estimate.load_factor
        return radius_for_load(self._proportions, self._limit, attempts.point, share, last.radius)

    def _first_radius(self, point: Point) -> float:
        aims = []
        weights = []
        if known := self._ranked():
            codes = self._proportions.space.reduced(point)
            others = np.array([each.codes for each in known])
            distances = self._proportions.distances(codes, others, _CELL_WEIGHT_IN_GUESS)
            for index in np.argsort(distances, kind="stable")[:_NEIGHBOURS]:
                run = known[index].best_run
                if (
                    distances[index] < _CELL_WEIGHT_IN_GUESS
                    and (share := self._limit.share(run.candidate)) > 0
                ):
                    aims.append(math.log(share * run.estimate.load_factor))
                    weights.append(1 / (distances[index] + 0.05) ** 2)
        aim = math.exp(np.average(aims, weights=weights)) if aims else 1.0
        return radius_for_load(self._proportions, self._limit, point, aim)

    def _middling(self, point: Point) -> Candidate:
        return self._proportions.candidate(point, math.sqrt(math.prod(self._proportions.radius_range(point))))

    def _miss(self, point: Point) -> float:
        """Above zero if no radius in the range brings these proportions near the limit."""
        low, high = self._proportions.radius_range(point)
        share = self._limit.share(self._middling(point))
        # They pass if they cannot be analysed at the end of their range, where the share is NaN.
        if share > _TOO_STRONG:
            return float(self._limit.share(self._proportions.candidate(point, low)) > _TOO_STRONG)
        if share < _TOO_WEAK:
            return float(self._limit.share(self._proportions.candidate(point, high)) < _TOO_WEAK)
        return float(math.isnan(share))


def _grid_of(candidate: Candidate) -> Hashable:
    return candidate.design, candidate.layers
