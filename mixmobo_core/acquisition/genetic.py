"""A genetic search in pymoo's loop, with mating that works on whole arrays of codes.

pymoo's own `MixedVariableGA` is 4 to 9 times slower, and mostly finds less
(`python -m benchmarks.optimiser operators`).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.config import Config
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.core.variable import Choice
from pymoo.operators.mutation.pm import mut_pm
from pymoo.operators.mutation.rm import ChoiceRandomMutation
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from mixmobo_core.acquisition.constrained import Fitness
from mixmobo_core.space import AdmissibleSet, Array, Columns, Indices, Space
from mixmobo_core.space.variation import distinct, recombined

Config.warnings["not_compiled"] = False  # it would be printed to standard output

Breeding = Callable[[Columns, Array, int, Generator], Array]
DISTRIBUTION_INDEX = 20.0  # of polynomial mutation, as in NSGA-II
TOURNAMENT = TournamentSelection(lambda ranked, contestants, **_: contestants.min(axis=1))


def pymoo_offspring(columns: Columns, ranked: Array, count: int, rng: Generator) -> Array:
    """Children of rows ranked best first, by pymoo's tournament, crossover and mutations."""
    winners = TOURNAMENT.do(None, ranked, count, 2, to_pop=False, random_state=rng)
    children, rate = recombined(columns, ranked[winners.T], rng), columns.mutation_rate
    # Polynomial steps are too short to leave one of a few levels. pymoo loops over columns, so the variables
    # of one size go to it as a single column.
    for size in np.unique(columns.counts[columns.nominal]):
        alike = columns.nominal[columns.counts[columns.nominal] == size]
        choice = Problem(vars={0: Choice(options=np.arange(size))})
        stacked, mutation = children[:, alike].reshape(-1, 1), ChoiceRandomMutation(prob_var=rate)
        children[:, alike] = mutation._do(choice, stacked, random_state=rng).reshape(count, -1)
    if len(fine := columns.fine):
        sizes, index, rates = columns.counts[fine], np.full(count, DISTRIBUTION_INDEX), np.full(count, rate)
        low, high = np.zeros(len(fine)), np.maximum(sizes - 1, 1)
        moved = mut_pm(children[:, fine], low, high, index, rates, at_least_once=False, random_state=rng)
        children[:, fine] = np.where(sizes > 0, moved.round(), moved)
    return children


class _Member(Individual):
    """Plain attributes, since making and reading pymoo's own would take a third of the search's time."""

    X = F = cv = None
    evaluated = ()
    get, set = object.__getattribute__, object.__setattr__

    def __init__(self, row: Array) -> None:
        self.set("X", row)


class _Mating(InfillCriterion):
    def __init__(self, breed: Breeding, columns: Columns, rng: Generator) -> None:
        super().__init__()
        self._breed, self._columns, self._rng = breed, columns, rng

    def do(self, problem: Problem, pop: Population, n_offsprings: int, **kwargs: Any) -> Population:
        parents = pop.get("X")
        children = self._breed(self._columns, parents, 2 * n_offsprings, self._rng)
        new = distinct(np.vstack([parents, children]))[len(parents) :]
        return Population(list(map(_Member, new[:n_offsprings])))


class _CrowdedSurvival(Survival):
    """Unlike pymoo's RankAndCrowding, it can crowd in decision space, and it ranks within every front."""

    def __init__(self, space: Space, crowding: str) -> None:
        super().__init__(filter_infeasible=False)
        self._space, self._crowding = space, crowding

    def _do(self, problem: Problem, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        codes, losses, violations = pop.get("X", "F", "cv")
        return pop[ranking(self._space, codes, -losses, violations, self._crowding, n_survive)]


def ranking(
    space: Space, codes: Array, values: Array, violations: Array, crowding: str, count: int
) -> Indices:
    """The best `count` rows in NSGA-II's order: feasible first, then by front, then the least crowded."""
    order = np.lexsort((-values.sum(axis=1), violations))
    n_feasible = int((violations == 0).sum())
    if not n_feasible:
        return order[:count]
    feasible, ranked = order[:n_feasible], []
    for front in NonDominatedSorting().do(-values[feasible], n_stop_if_ranked=count):
        members = feasible[front]
        if len(members) > 2:
            distances = _crowding_distance(space, codes[members], values[members], crowding)
            members = members[np.argsort(-distances, kind="stable")]
        ranked.append(members)
    return np.concatenate([*ranked, order[n_feasible:]])[:count]


def _crowding_distance(space: Space, codes: Array, values: Array, crowding: str) -> Array:
    """How far each member of a front is from the others."""
    distance = np.zeros(len(codes))
    if crowding != "decision":
        # The ends of a front are infinitely far, and would head every batch whatever else counted.
        along = calc_crowding_distance(values)
        distance += np.minimum(along, along[np.isfinite(along)].max(initial=0.0))
    if crowding != "objective":
        gaps = space.differences(codes, codes).mean(axis=2)
        np.fill_diagonal(gaps, np.inf)
        distance += gaps.min(axis=1)
    return distance


class _Algorithm(GeneticAlgorithm):
    def _set_optimum(self, **kwargs: Any) -> None:
        self.opt = self.pop[:1]  # the population is ranked already


@dataclass(frozen=True)
class GeneticSearch:
    """An elitist genetic algorithm for one value, and NSGA-II for several."""

    population: int
    generations: int
    breed: Breeding
    crowding: str = "decision"

    def run(self, fitness: Fitness, start: Array, admissible: AdmissibleSet, rng: Generator) -> Array:
        """The last generation, best first."""
        space = admissible.space
        algorithm = _Algorithm(
            pop_size=self.population,
            sampling=Population(list(map(_Member, distinct(start)))),
            mating=_Mating(self.breed, space.columns, rng),
            eliminate_duplicates=False,
            advance_after_initial_infill=True,
        )
        algorithm.setup(Problem(n_var=len(space)), termination=("n_gen", self.generations + 1), seed=0)
        for _ in range(self.generations):
            members = algorithm.ask()
            if members is None:  # a tiny space has no new children
                break
            codes = members.get("X")
            losses = -fitness(codes)
            for member, loss, violation in zip(members, losses, admissible.violations(codes), strict=True):
                member.F, member.cv = loss, violation
            several = losses.shape[1] > 1
            algorithm.survival = _CrowdedSurvival(space, self.crowding) if several else FitnessSurvival()
            algorithm.tell(members)
        return algorithm.pop.get("X")
