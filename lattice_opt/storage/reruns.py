"""A design that was crushed or dropped again with other bows, since a search favours a lucky run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.limits import CLEAR_SHARE, Limits, LoadCurve
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.domain.goal import Goal, Requirement, Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.storage.trial import Outcome

OutcomesBySeed = Mapping[int, Outcome]


@dataclass(frozen=True)
class Reruns:
    goal: Goal
    runs: tuple[Values, ...]
    """For each seed, the goal's quantities that depend on the bows. The first run is not among them."""
    failure: str = ""
    """Why a run lacks some."""

    @classmethod
    def of(
        cls, goal: Goal, seeds: Sequence[int], outcomes: Mapping[Analysis[Any], OutcomesBySeed]
    ) -> "Reruns | None":
        """None until every analysis has been run with every seed."""
        if not seeds or any(seed not in by_seed for by_seed in outcomes.values() for seed in seeds):
            return None
        runs = []
        failure = ""
        for seed in seeds:
            run: dict[str, float] = {}
            for analysis, by_seed in outcomes.items():
                assert analysis.breakable
                outcome = by_seed[seed]
                values = analysis.breakable.values(outcome.curve) if outcome.curve else {}
                if isinstance(result := outcome.curve, CompressionResult) and result.force_limit:
                    # A first crush's peaks may be low by luck, so these runs set the headroom.
                    curve = LoadCurve(
                        result.strain, result.load, result.energy_density, result.footprint or 1
                    )
                    run[CLEAR_SHARE] = Limits(result.force_limit).clear_share(curve)
                for quantity in (each for each in goal.quantities if analysis.gives_any([each])):
                    run |= {
                        key: values[key]
                        for key in (quantity.name, quantity.lower_bound_flag)
                        if key in values
                    }
                    if quantity.name not in values:
                        cause = outcome.failure or f"its curve ends too early for the {quantity.label}"
                        failure = f"with seed {seed}, {cause}"
            runs.append(run)
        return cls(goal, tuple(runs), failure)

    @cached_property
    def means(self) -> dict[str, float]:
        """Of what every run gave. A flag's mean is not zero if any run has it."""
        shared = (name for name in self.runs[0] if all(name in run for run in self.runs))
        return {name: fmean(run[name] for run in self.runs) for name in shared}

    def span(self, quantity: Quantity) -> tuple[float, float] | None:
        """The lowest and the highest value."""
        if quantity.name not in self.means:
            return None
        values = [run[quantity.name] for run in self.runs]
        return min(values), max(values)

    @cached_property
    def misses(self) -> dict[Requirement, Values]:
        """Each requirement that some run misses, with the run that misses it most."""
        worst = {
            need: max(known, key=need.shortfall)
            for need in self.goal.requirements
            if (known := [run for run in self.runs if need.quantity.name in run])
        }
        return {need: run for need, run in worst.items() if need.shortfall(run) > 0}

    @property
    def hold(self) -> bool:
        """Whether every run gave its figures, and met the requirements."""
        return not (self.failure or self.misses)
