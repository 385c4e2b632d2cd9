"""A campaign as it stands at one moment: what the summary, the report and the commands read."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.elongation import would_break
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Goal, Requirement
from lattice_opt.domain.radii import radius_gap
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, shortened
from lattice_opt.storage.finalists import Finalist
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.settings import Settings
from lattice_opt.storage.trial import CANCELLED, OK, PENDING, RANDOM, RECOMPUTED, Outcome, Trial

_ROUNDING = 1e-9  # Mirror images of one lattice differ by less, and neither beats the other.
_JUST_MET = 0.05  # A share of the limit.


@dataclass(frozen=True)
class Campaign:
    folder: Path
    settings: Settings = field(repr=False)
    trials: tuple[Trial, ...] = field(repr=False)
    hedge_probabilities: Mapping[int, Mapping[str, float]] = field(repr=False)
    """HedgeMO's probability of each acquisition function, by the first trial of each round that it chose."""
    baselines: Mapping[Candidate, Mapping[str, float]] = field(repr=False)
    """Values of lattices that were evaluated for comparison only."""
    simulations: Mapping[str, Mapping[Candidate, Outcome]] = field(default_factory=dict, repr=False)
    """The curves that were made with the design file's present settings, by the name of their analysis."""
    curves: Mapping[int, Mapping[str, MeasuredCurve]] = field(default_factory=dict, repr=False)
    """The testing machine's curves, by trial number and then by specimen."""
    second_runs: Mapping[str, Mapping[Candidate, Outcome]] = field(default_factory=dict, repr=False)
    """As `simulations`, but with struts that break at the material's elongation. These never rank."""

    @property
    def design_file(self) -> DesignFile:
        return self.settings.design_file

    @property
    def goal(self) -> Goal:
        return self.design_file.goal

    @property
    def title(self) -> str:
        return self.design_file.tables.title or self.folder.resolve().name

    @property
    def budget_left(self) -> int:
        return max(self.settings.budget - self.budget_spent, 0)

    @property
    def budget_spent(self) -> int:
        """Cancelled trials cost nothing, nor do those that were recomputed."""
        return sum(trial.status != CANCELLED and trial.source != RECOMPUTED for trial in self.trials)

    @property
    def trials_done(self) -> int:
        """Of those that the budget pays for."""
        return self.budget_spent - sum(each.source != RECOMPUTED for each in self.with_status(PENDING))

    def with_status(self, status: str) -> list[Trial]:
        return [trial for trial in self.trials if trial.status == status]

    def trial(self, which: int | str) -> Trial:
        """By its number, or by its specimen's name."""
        if not (match := re.fullmatch(r"[Tt]?(-?\d{1,9})", str(which).strip())):
            raise InputError(f"{shortened(str(which))} is neither a trial's number nor a name such as T0012")
        number = int(match[1])
        if not 1 <= number <= len(self.trials):
            known = f"its trials are 1 to {len(self.trials)}" if self.trials else "it has none yet"
            raise InputError(f"{self.folder} has no trial {number}: {known}")
        return self.trials[number - 1]

    def specimen(self, trial: Trial) -> Specimen:
        return self.design_file.specimen(trial.candidate)

    def described(self, trial: Trial) -> str:
        """A trial's design code, with the dimensions that are searched."""
        return ", ".join([trial.design, *self.design_file.encoder.dimensions(trial.candidate)])

    def is_feasible(self, trial: Trial) -> bool:
        return trial.status == OK and self.goal.is_met(trial.values)

    def is_searched(self, trial: Trial) -> bool:
        """An earlier test may have dimensions that the campaign could not choose. It is never ranked."""
        return self.design_file.encoder.covers(trial.candidate)

    def is_outdated(self, trial: Trial) -> bool:
        """Whether its figures come from a model that has been corrected since."""
        return bool(trial.computed and self.settings.corrected_since(trial.models))

    def is_ranked(self, trial: Trial) -> bool:
        """Outdated trials are ranked only until the campaign goes on with the present models."""
        set_aside = self.is_outdated(trial) and not self.settings.changed_models
        return self.is_searched(trial) and not set_aside

    @cached_property
    def ranked(self) -> list[Trial]:
        """The trials that meet every requirement, best first."""
        return self._rank(self.trials)

    @property
    def best(self) -> Trial | None:
        """With several objectives, the Pareto point nearest the ideal one. None if no trial is feasible."""
        return self.ranked[0] if self.ranked else None

    @cached_property
    def best_random(self) -> Trial | None:
        return next(iter(self._rank([trial for trial in self.trials if trial.source == RANDOM])), None)

    @property
    def every_random_design_misses(self) -> bool:
        random = [trial for trial in self.with_status(OK) if trial.source == RANDOM]
        return bool(random) and not any(map(self.is_feasible, random))

    @cached_property
    def pareto_set(self) -> list[Trial]:
        """The feasible trials that no other beats in every objective, in order of the first objective."""
        front = self.goal.front([trial.values for trial in self.ranked]) if self.ranked else []
        trials = [self.ranked[index] for index in front]
        return sorted(trials, key=lambda trial: self.goal.objectives[0].cost(trial.values))

    @cached_property
    def nearest_miss(self) -> Trial | None:
        """The good trial that comes nearest to meeting every requirement."""
        return min(
            filter(self.is_ranked, self.with_status(OK)),
            key=lambda trial: sum(max(shortfall, 0) for shortfall in self.goal.shortfalls(trial.values)),
            default=None,
        )

    def require_best(self) -> Trial:
        if self.best is None:
            cause = "no trial meets every requirement" if self.nearest_miss else "no trial has a result yet"
            raise InputError(f"{self.folder} has no best design, since {cause}; pick one with --trial")
        return self.best

    @property
    def sizes_reference(self) -> bool:
        """Whether the reference gets its own layers and radius, to meet the same requirements."""
        encoder = self.design_file.encoder
        searched = encoder.searches_layers or encoder.searches_radius
        return searched and bool(self.goal.requirements) and not self.settings.waits_for_lab

    @cached_property
    def known_references(self) -> Mapping[Candidate, Mapping[str, float]]:
        """The reference design's values at each size that was evaluated. They are empty where that failed."""
        tried = {trial.candidate: trial.values for trial in self.with_status(OK) if self.is_ranked(trial)}
        known = {**self.baselines, **tried}
        return {
            each: values for each, values in known.items() if each == self.design_file.reference_like(each)
        }

    @cached_property
    def reference_candidate(self) -> Candidate | None:
        """The reference design at its best feasible size, or else with the best trial's layers and radius."""
        if (shown := self.best or self.nearest_miss) is None:
            return None
        alike, known = self.reference_for(shown), self.known_references
        feasible = [each for each, values in known.items() if self.sizes_reference and self._meets(values)]

        def rank(each: Candidate) -> tuple[float, ...]:
            distance = abs(each.layers - alike.layers), radius_gap(each.strut_radius, alike.strut_radius)
            if len(self.goal.objectives) == 1:
                return self.goal.objectives[0].cost(known[each]), *distance
            # No size is best in several objectives, so the nearest that will do is the fairest.
            return not self._dominates(known[each], shown.values), *distance

        return min(feasible, key=rank, default=alike)

    @property
    def reference_is_sized(self) -> bool:
        """Whether it has dimensions of its own, and not those of the trial that it is compared with."""
        shown = self.best or self.nearest_miss
        return shown is not None and self.reference_candidate != self.reference_for(shown)

    @property
    def reference_slack(self) -> Requirement | None:
        """The tightest requirement, if a sized reference meets even that one by a wide margin."""
        if not (self.reference_is_sized and self.reference_is_feasible):
            return None
        tightest = max(self.goal.requirements, key=lambda need: need.shortfall(self.reference_values))
        return tightest if tightest.shortfall(self.reference_values) < -_JUST_MET else None

    @property
    def reference_name(self) -> str:
        design_file = self.design_file
        unblemished = design_file.studies_defects and design_file.reference == design_file.encoder.unblemished
        return "unblemished" if unblemished else "reference"

    def reference_for(self, trial: Trial) -> Candidate:
        return self.design_file.reference_like(trial.candidate)

    @cached_property
    def reference_values(self) -> Mapping[str, float]:
        """Empty where the reference cannot be evaluated. Has measured values only if it was tested."""
        candidate = self.reference_candidate
        return self.known_references.get(candidate, {}) if candidate else {}

    @property
    def reference_is_feasible(self) -> bool:
        return self._meets(self.reference_values)

    def reference_beats(self, trial: Trial) -> bool:
        """Whether the reference is feasible, better in one objective and worse in none."""
        return self.reference_is_feasible and self._dominates(self.reference_values, trial.values)

    @property
    def reference_wins(self) -> bool:
        """Whether the search has found nothing as good as the reference."""
        return self.reference_beats(self.best) if self.best else self.reference_is_feasible

    @property
    def winner(self) -> Candidate | None:
        """What is drawn and exported: the best trial's lattice, or the reference where that beats it."""
        if self.reference_wins:
            return self.reference_candidate
        return self.best.candidate if self.best else None

    @property
    def winner_values(self) -> dict[str, float]:
        """Without a measured value that could pass for a computed one."""
        best = self.best.values if self.best else {}
        return self.design_file.unhidden(self.reference_values if self.reference_wins else best)

    @property
    def has_our_loads(self) -> bool:
        """Whether an analysis made now can be set beside the campaign's figures."""
        return not (self.settings.own_evaluator or self.settings.changed_models)

    @property
    def shortlist(self) -> list[Trial]:
        """The best trials, as many as the design file wants compressed."""
        return self.ranked[: self.design_file.finalist_count]

    def pressed_beside(self, trial: Trial) -> Candidate:
        """The reference that a finalist is compared with.

        The figure of merit needs one with the finalist's own dimensions. A crush or a drop uses the best.
        """
        needs_merit = COMPRESSION in self.design_file.finalists_analyses
        return (not needs_merit and self.reference_candidate) or self.reference_for(trial)

    @property
    def simulated_designs(self) -> dict[Candidate, Trial | None]:
        """The designs whose curves are kept: the shortlist with its trials, and then its references.

        Where every drop misses a requirement, the nearest miss shows why.
        """
        trials = self.shortlist
        if not trials and self.nearest_miss and self.design_file.drops and self.design_file.finalist_count:
            trials = [self.nearest_miss]
        designs: dict[Candidate, Trial | None] = {}
        for trial in trials:
            designs.setdefault(trial.candidate, trial)
        for trial in trials:
            designs.setdefault(self.pressed_beside(trial), None)
        return designs

    def simulation(self, analysis: Analysis[Any], candidate: Candidate) -> Outcome:
        """Empty if it has not been made."""
        return self.simulations.get(analysis.name, {}).get(candidate, Outcome())

    def second_run(self, analysis: Analysis[Any], candidate: Candidate) -> Outcome:
        """With fracture. Empty if it has not been made."""
        return self.second_runs.get(analysis.name, {}).get(candidate, Outcome())

    def overstretched(self, analysis: Analysis[Any]) -> dict[Candidate, float]:
        """The simulated designs whose struts pass the material's elongation, with their largest strains."""
        strains = {
            candidate: analysis.breakable.strut_strain(curve)
            for candidate in self.simulated_designs
            if analysis.breakable and (curve := self.simulation(analysis, candidate).curve)
        }
        conditions = self.design_file.conditions
        return {candidate: strain for candidate, strain in strains.items() if would_break(conditions, strain)}

    @property
    def compressions(self) -> Mapping[Candidate, Outcome]:
        """The curves of the finalists and of their references."""
        return self.simulations.get((CRUSH if self.design_file.crushes else COMPRESSION).name, {})

    @property
    def finalists(self) -> list[Finalist]:
        """Those of the shortlist that have been compressed, best first."""
        return [
            Finalist(
                trial,
                outcome.curve,
                outcome.failure,
                self.compressions.get(self.pressed_beside(trial), Outcome()).curve,
            )
            for trial in self.shortlist
            if (outcome := self.compressions.get(trial.candidate))
        ]

    def simulated_crush(self, trial: Trial) -> Outcome:
        """What a trial's measured curves are compared with. Empty if it has not been simulated."""
        return self.simulation(CRUSH, trial.candidate)

    def _meets(self, values: Mapping[str, float]) -> bool:
        return all(quantity.name in values for quantity in self.goal.quantities) and self.goal.is_met(values)

    def _dominates(self, first: Mapping[str, float], second: Mapping[str, float]) -> bool:
        costs = [(objective.cost(first), objective.cost(second)) for objective in self.goal.objectives]
        lower = [ours < theirs for ours, theirs in costs if not math.isclose(ours, theirs, rel_tol=_ROUNDING)]
        return bool(lower) and all(lower)

    def _rank(self, trials: Sequence[Trial]) -> list[Trial]:
        feasible = [trial for trial in trials if self.is_feasible(trial) and self.is_ranked(trial)]
        return [feasible[index] for index in self.goal.ranking([trial.values for trial in feasible])]
