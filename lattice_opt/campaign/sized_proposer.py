"""The search for a crush that has a limit on its load. The optimiser chooses shapes, and each is then sized.

A quick analysis guesses a shape's overall radius, corrected by how such guesses went for shapes like it. The
crush then says which radius would have been right, and what the goal would be there. That is what the
optimiser learns. A shape that would lead at that radius is crushed again with it.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import SIZING_LOAD, SIZING_WORK, with_headroom
from lattice_opt.campaign.cell_descriptors import with_cell_descriptors
from lattice_opt.campaign.load_limit import LoadLimit
from lattice_opt.campaign.plain_lattices import plain_shapes, radius_for_load
from lattice_opt.campaign.repeats import cheap_constraints, lattice_identity
from lattice_opt.campaign.scaling import LOAD_POWER, Estimate, best_scaling, cost_of
from lattice_opt.campaign.shapes import Point, Shapes
from lattice_opt.domain.encoder import Candidate, Interval
from lattice_opt.storage.settings import Settings
from lattice_opt.storage.trial import OK, PENDING, RESIZED, Trial
from mixmobo_core import Optimizer, Round

OVERALL_RADIUS = "overall_radius"
"""What a recorded round's points hold beside their shapes."""
_NOISE = 0.03  # Of the goal, between bows.
_FEWEST_INITIAL = 5
_MOST_CRUSHES = 4  # Of one shape.
# A shape is crushed again if it would come within the first share of the leader, and gain the second.
_PROMISING = 0.02
_WORTHWHILE = 0.015
# An estimate may be out by this share of the logarithm of its load factor.
_DOUBT = 0.15
# A crush that is stopped at the limit, with less work than this share of limit × height, has shown nothing.
_CUT_SHORT = 0.2
_FACTOR_AFTER_THAT = 0.6
# A guess with no correction aims at this share of the limit, since a crush that is too strong says less.
_FIRST_AIM = 0.6
# A shape is left out unless some radius brings the quick guess between these shares of the limit.
_TOO_WEAK = 0.35
_TOO_STRONG = 1.0
_MOST_GAIN = 50.0  # As a logarithm, so that nothing overflows.
_NEIGHBOURS = 3


class _Crush(NamedTuple):
    radius: float
    candidate: Candidate
    estimate: Estimate
    was_cut_short: bool


@dataclass(eq=False)
class _Sizing:
    """One shape, and its crushes so far."""

    point: Point
    crushes: list[_Crush] = field(default_factory=list)
    """Those that gave values."""
    started: int = 0
    ended: int = 0
    has_failed: bool = False
    own_cost: float = math.inf
    """The lowest that one of its crushes has had."""

    @property
    def has_ended(self) -> bool:
        return self.ended == self.started

    @property
    def cost(self) -> float:
        """At its best radius, as far as that is known."""
        return min(self.crushes[-1].estimate.cost, self.own_cost)

    @property
    def surest(self) -> _Crush:
        return min(reversed(self.crushes), key=lambda each: abs(math.log(each.estimate.load_factor)))


def suits(settings: Settings) -> bool:
    """Whether a campaign has one crushed objective, a limit on its load, and shapes enough for its budget."""
    design_file = settings.design_file
    goal = design_file.goal
    search = design_file.tables.search
    simulated = not (settings.own_evaluator or any(each.measured for each in goal.quantities))
    crushes_only = [each for each in design_file.analyses if each.costly] == [CRUSH]
    return (
        simulated
        and crushes_only
        and len(goal.objectives) == 1
        and search.preset != "paper"
        and search.screening is not False
        and isinstance(design_file.encoder.strut_radius, Interval)
        and bool(LoadLimit(design_file))
        and Shapes(design_file.encoder).space.size >= search.budget
    )


class SizedProposer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._design_file = settings.design_file
        self._shapes = Shapes(self._design_file.encoder)
        self._limit = LoadLimit(self._design_file)
        self._sizings: dict[Hashable, _Sizing] = {}
        self._open: list[_Sizing] = []
        self._asked: dict[Candidate, list[tuple[_Sizing, float]]] = {}
        self._leading_cost = math.inf

    @cached_property
    def _plain(self) -> list[Point]:
        return plain_shapes(self._design_file, self._shapes, lambda point: self._miss(point) <= 0)

    @property
    def initial(self) -> int:
        return min(max(len(self._plain), _FEWEST_INITIAL), self._design_file.tables.search.initial)

    @cached_property
    def _optimizer(self) -> Optimizer:
        design_file = self._design_file
        return Optimizer(
            with_cell_descriptors(self._shapes.space, design_file),
            ["min"],
            n_initial=self.initial,
            seed=self._settings.seed,
            cheap_constraints=cheap_constraints(design_file, self._middling),
            identity=self._identity,
            # If no plain lattice reaches the limit, the search still finds the nearest miss.
            screen=self._miss if self._plain else None,
            first_points=self._plain[: self.initial],
            noise=_NOISE,
        )

    def ask(self, count: int, spent: int) -> tuple[Round, list[Candidate]] | None:
        """None once no design is left."""
        if again := self._settled_but_for_resizing()[:count]:
            points = [{**sizing.point, OVERALL_RADIUS: self._next_radius(sizing)} for sizing in again]
            proposed = Round(points, [RESIZED] * len(points))
            return proposed, self._started(proposed)
        try:
            shapes = self._optimizer.ask(count)
        except ValueError as error:
            if "screen" not in str(error):
                raise
            return None
        if not shapes:
            return None
        points = [{**shape, OVERALL_RADIUS: self._first_radius(shape)} for shape in shapes]
        proposed = replace(self._optimizer.rounds[-1], points=points)
        return proposed, self._started(proposed)

    def replay(self, proposed: Round) -> None:
        if proposed.sources[0] != RESIZED:
            self._optimizer.replay(replace(proposed, points=[_shape(point) for point in proposed.points]))
        self._started(proposed)

    def tell(self, trial: Trial) -> None:
        if trial.status == PENDING or not self._asked.get(trial.candidate):
            return
        sizing, radius = self._asked[trial.candidate].pop(0)
        sizing.ended += 1
        if trial.status != OK:
            sizing.has_failed = True
            return
        values = with_headroom(trial.values)
        cost = cost_of(self._design_file.goal, values)
        if self._design_file.goal.is_met(values):
            sizing.own_cost = min(sizing.own_cost, cost)
            self._leading_cost = min(self._leading_cost, cost)
        sizing.crushes.append(self._crush(sizing.point, radius, trial))

    def _started(self, proposed: Round) -> list[Candidate]:
        candidates = []
        for point in proposed.points:
            shape = _shape(point)
            key = tuple(sorted(shape.items()))
            if key not in self._sizings:
                self._sizings[key] = _Sizing(shape)
                self._open.append(self._sizings[key])
            sizing = self._sizings[key]
            sizing.started += 1
            candidates.append(self._shapes.candidate(shape, point[OVERALL_RADIUS]))
            self._asked.setdefault(candidates[-1], []).append((sizing, point[OVERALL_RADIUS]))
        return candidates

    def _crush(self, point: Point, radius: float, trial: Trial) -> _Crush:
        values = with_headroom(trial.values)
        low, high = ((bound / radius) ** LOAD_POWER for bound in self._shapes.radius_range(point))
        force_limit = self._limit.force_limit
        estimate = best_scaling(self._design_file.goal, values, force_limit, (low, high))
        if force_limit and values[SIZING_LOAD] > force_limit:
            height = self._design_file.specimen(trial.candidate).lattice.height
            if values[SIZING_WORK] < _CUT_SHORT * values[SIZING_LOAD] * height:
                return _Crush(
                    radius, trial.candidate, estimate._replace(load_factor=_FACTOR_AFTER_THAT), True
                )
        return _Crush(radius, trial.candidate, estimate, False)

    def _settled_but_for_resizing(self) -> list[_Sizing]:
        """Tells the optimiser of each shape that is done with, and gives those that deserve another crush."""
        again = [each for each in self._open if each.has_ended and self._deserves_another_crush(each)]
        # The first shape that gives a result sets the scale, so the others wait for it.
        first = next((each for each in self._sizings.values() if each.crushes or not each.has_ended), None)
        if first and (not first.has_ended or first in again):
            return again
        for sizing in [each for each in self._open if each.has_ended and each not in again]:
            self._open.remove(sizing)
            if not (first and sizing.crushes):
                self._optimizer.tell_failed(sizing.point)
            elif self._design_file.goal.directions == ["min"]:
                self._optimizer.tell(sizing.point, [sizing.cost])
            else:
                # In a logarithm, the worthless shapes would dwarf the differences between the good ones.
                self._optimizer.tell(sizing.point, [-math.exp(min(first.cost - sizing.cost, _MOST_GAIN))])
        return again

    def _deserves_another_crush(self, sizing: _Sizing) -> bool:
        if sizing.has_failed or sizing.started >= _MOST_CRUSHES:
            return False
        last = sizing.crushes[-1]
        factor, cost = last.estimate
        hoped = cost - _DOUBT * abs(math.log(factor))
        could_lead = hoped < self._leading_cost + _PROMISING and cost < sizing.own_cost - _WORTHWHILE
        if not (could_lead or (last.was_cut_short and sizing.started < _MOST_CRUSHES - 1)):
            return False
        return self._shapes.candidate(sizing.point, self._next_radius(sizing)) not in self._asked

    def _next_radius(self, sizing: _Sizing) -> float:
        last = sizing.crushes[-1]
        share = self._limit.share(last.candidate) * last.estimate.load_factor
        return radius_for_load(self._shapes, self._limit, sizing.point, share, last.radius)

    def _first_radius(self, point: Point) -> float:
        space = self._shapes.space
        sized = [each for each in self._sizings.values() if each.crushes]
        aims = []
        weights = []
        if sized:
            codes = np.array([space.encode(each.point) for each in sized])
            gaps = space.differences(space.encode(point)[None], codes)[0]
            # The cell matters most to how far the guess is out.
            is_cell = np.isin(list(space.variables), self._design_file.encoder.site_names)
            distances = gaps[:, ~is_cell].sum(axis=1) + 3 * gaps[:, is_cell].mean(axis=1)
            for index in np.argsort(distances, kind="stable")[:_NEIGHBOURS]:
                crush = sized[index].surest
                if (share := self._limit.share(crush.candidate)) > 0 and distances[index] < 3:
                    aims.append(math.log(share * crush.estimate.load_factor))
                    weights.append(1 / (distances[index] + 0.05) ** 2)
        aim = math.exp(np.average(aims, weights=weights)) if aims else _FIRST_AIM
        return radius_for_load(self._shapes, self._limit, point, aim)

    def _middling(self, point: Point) -> Candidate:
        return self._shapes.candidate(point, math.sqrt(math.prod(self._shapes.radius_range(point))))

    def _miss(self, point: Point) -> float:
        """Above zero if no radius in the range brings this shape near the limit."""
        low, high = self._shapes.radius_range(point)
        share = self._limit.share(self._middling(point))
        # A shape passes if it cannot be analysed at the end of its range, where the share is NaN.
        if share > _TOO_STRONG:
            return float(self._limit.share(self._shapes.candidate(point, low)) > _TOO_STRONG)
        if share < _TOO_WEAK:
            return float(self._limit.share(self._shapes.candidate(point, high)) < _TOO_WEAK)
        return float(math.isnan(share))

    def _identity(self, point: Point) -> Hashable:
        return lattice_identity(self._design_file, self._middling(self._shapes.rounded(point)))


def _shape(point: Point) -> dict[str, object]:
    return {name: value for name, value in point.items() if name != OVERALL_RADIUS}
