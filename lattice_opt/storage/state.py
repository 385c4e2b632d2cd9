"""A campaign as it stands at one moment: what the summary, the report and the commands read."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.compression.limits import CLEAR, with_headroom
from lattice_opt.analyses.elongation import would_break
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Goal, Requirement
from lattice_opt.domain.radii import radius_gap
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, shortened
from lattice_opt.storage.finalists import Finalist
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.print_checks import PrintChecks, PrintRuns
from lattice_opt.storage.reruns import Reruns
from lattice_opt.storage.settings import Settings
from lattice_opt.storage.trial import (
    CANCELLED,
    FAILED,
    OK,
    PENDING,
    PLAIN,
    RANDOM,
    RECOMPUTED,
    REFERENCE,
    REFERENCE_NUMBER,
    Measurement,
    Outcome,
    Trial,
)

_ROUNDING = 1e-9  # Mirror images of one lattice differ by less, and neither beats the other.
_JUST_MET = 0.05  # A share of the limit.
_MOST_RERUN_SIZES = 3  # Of the reference. After so many, it is the best of those.


def rerun_seeds(settings: Settings) -> tuple[int, ...]:
    """The other seeds with which the leading designs are crushed or dropped."""
    design_file = settings.design_file
    is_noisy = design_file.crushes or design_file.drops
    if not (is_noisy and design_file.finalist_count) or settings.own_evaluator or settings.waits_for_lab:
        return ()
    table = design_file.tables.compress
    return tuple((table.seed + step) % 2**63 for step in range(1, table.repeats + 1))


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
    reruns: Mapping[str, Mapping[int, Mapping[Candidate, Outcome]]] = field(default_factory=dict, repr=False)
    """As `simulations`, but for each of the `rerun_seeds`."""
    tested_reference: Candidate | None = field(default=None, repr=False)
    """The reference as it was when a curve of it was told. From then on it keeps that size."""
    reference_tests: tuple[Measurement, ...] = field(default=(), repr=False)
    print_runs: PrintRuns = field(default_factory=dict, repr=False)
    """The costly analyses of the weakest and the strongest prints."""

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
        """By its number, or by its specimen's name. The reference goes by its own."""
        if str(which).strip().lower() in (REFERENCE, self.reference_name):
            if self.reference_trial is None:
                raise InputError(f"{self.folder} has no reference yet, since no trial has a result")
            return self.reference_trial
        if not (match := re.fullmatch(r"[Tt]?(-?\d{1,9})", str(which).strip())):
            raise InputError(
                f"{shortened(str(which))} is neither a trial's number nor a name such as T0012 or {REFERENCE}"
            )
        number = int(match[1])
        if not 1 <= number <= len(self.trials):
            known = f"its trials are 1 to {len(self.trials)}" if self.trials else "it has none yet"
            raise InputError(f"{self.folder} has no trial {number}: {known}")
        return self.trials[number - 1]

    def specimen(self, trial: Trial) -> Specimen:
        return self.design_file.specimen(trial.candidate)

    def name_of(self, trial: Trial) -> str:
        return self.reference_name if trial.is_reference else f"trial {trial.number}"

    def described(self, trial: Trial) -> str:
        """A trial's design code, with the dimensions that are searched."""
        return ", ".join([trial.design, *self.design_file.encoder.dimensions(trial.candidate)])

    def is_feasible(self, trial: Trial) -> bool:
        """Whether it has met the requirements in every run, and in both prints of a tolerance."""
        return trial.status == OK and self.meets(trial.candidate, trial.values)

    @cached_property
    def prints(self) -> PrintChecks:
        designs = {**self.baselines, **{trial.candidate: trial.computed for trial in self.trials}}
        return PrintChecks(self.design_file, self.print_runs, designs)

    def awaits_prints(self, trial: Trial) -> bool:
        """Whether it misses nothing so far, but is not known to be feasible until its prints are run."""
        return trial.status == OK and not (self.prints.is_checked(trial.candidate) or self.misses(trial))

    @cached_property
    def rerun_seeds(self) -> tuple[int, ...]:
        return rerun_seeds(self.settings)

    def reruns_of(self, candidate: Candidate) -> Reruns | None:
        """None unless it has been run with all the other seeds."""
        return self._reruns.get(candidate)

    @cached_property
    def _reruns(self) -> dict[Candidate, Reruns | None]:
        kept = {each: self.reruns.get(each.name, {}) for each in self.design_file.finalists_analyses}

        def gathered(candidate: Candidate) -> Reruns | None:
            outcomes = {
                analysis: {seed: runs[candidate] for seed, runs in by_seed.items() if candidate in runs}
                for analysis, by_seed in kept.items()
            }
            return Reruns.of(self.goal, self.rerun_seeds, outcomes)

        candidates = {each for by_seed in kept.values() for runs in by_seed.values() for each in runs}
        return {candidate: gathered(candidate) for candidate in candidates}

    def is_confirmed(self, trial: Trial) -> bool:
        """Whether it was run with other bows, and is still feasible."""
        return bool(self.reruns_of(trial.candidate)) and self.is_feasible(trial)

    def standing(self, trial: Trial) -> dict[str, float]:
        """The values by which it is ranked: its own, or the means of its runs with other bows."""
        return self._with_means(trial.candidate, trial.values)

    def merit(self, trial: Trial) -> dict[str, float]:
        """Its standing, less what it would lose if it were thinned to keep clear of a force limit."""
        return self.merit_of(trial.candidate, trial.values)

    def merit_of(self, candidate: Candidate, values: Mapping[str, float]) -> dict[str, float]:
        least_share = CLEAR if self.rerun_seeds else 1.0
        clear = with_headroom(self._with_means(candidate, values), least_share)
        return self.prints.within_limit(candidate, clear, least_share)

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
    def ranked_trials(self) -> list[Trial]:
        """The trials that meet every requirement, best first. The confirmed ones lead."""
        return self._rank(self.trials)

    @cached_property
    def ranked(self) -> list[Trial]:
        """The ranked trials, after the reference if that wins."""
        reference = self.reference_trial
        return [reference, *self.ranked_trials] if reference and self.reference_wins else self.ranked_trials

    @property
    def best_trial(self) -> Trial | None:
        """With several objectives, the Pareto point nearest the ideal one. None if no trial is feasible."""
        return next(iter(self.ranked_trials), None)

    @property
    def best(self) -> Trial | None:
        """The best trial, or the reference where that beats it. None if no design is feasible."""
        return next(iter(self.ranked), None)

    @property
    def leading_trial(self) -> Trial | None:
        """The best trial, or else the one that comes nearest to being feasible."""
        return self.best_trial or self.nearest_miss

    @property
    def starters(self) -> dict[str, Trial]:
        """The best of the designs that the search began with, by their kind."""
        kinds = {kind: [each for each in self.trials if each.source == kind] for kind in (RANDOM, PLAIN)}
        return {kind: ranked[0] for kind, trials in kinds.items() if (ranked := self._rank(trials))}

    @cached_property
    def best_random(self) -> Trial | None:
        return self.starters.get(RANDOM)

    @property
    def every_random_design_misses(self) -> bool:
        random = [trial for trial in self.with_status(OK) if trial.source == RANDOM]
        return bool(random) and not any(self.is_feasible(each) or self.awaits_prints(each) for each in random)

    @cached_property
    def pareto_set(self) -> list[Trial]:
        """The feasible trials that no other beats in every objective, in order of the first objective."""
        trials = self.ranked_trials
        if len(self.goal.objectives) == 1:
            trials = [each for each in trials if self.is_confirmed(each)] or trials
        front = (
            self.goal.front([self._compared(each.candidate, each.values) for each in trials])
            if trials
            else []
        )
        first = self.goal.objectives[0]
        return sorted((trials[index] for index in front), key=lambda trial: first.cost(self.standing(trial)))

    @cached_property
    def nearest_miss(self) -> Trial | None:
        """The good trial that comes nearest to meeting every requirement."""
        return min(
            filter(self.is_ranked, self.with_status(OK)),
            key=lambda trial: sum(need.shortfall(values) for need, values in self.misses(trial).items()),
            default=None,
        )

    def misses(self, trial: Trial) -> dict[Requirement, Mapping[str, float]]:
        """Each requirement that it misses, with the values of the run that does."""
        known = (need for need in self.goal.requirements if need.quantity.name in trial.values)
        own = {need: trial.values for need in known if need.shortfall(trial.values) > 0}
        reruns = self.reruns_of(trial.candidate)
        prints = self.prints.of(trial.candidate, trial.computed)
        printed = {need: prints.values[which] for need, which in prints.misses(self.goal).items()}
        return {**printed, **(reruns.misses if reruns else {}), **own}

    def require_best(self) -> Trial:
        if self.best is None:
            cause = "no trial meets every requirement" if self.nearest_miss else "no trial has a result yet"
            raise InputError(f"{self.folder} has no best design, since {cause}; pick one with --trial")
        return self.best

    @property
    def sizes_reference(self) -> bool:
        """Whether the reference gets its own layers and radius, to suit the same requirements and limits."""
        encoder = self.design_file.encoder
        searched = encoder.searches_layers or encoder.searches_radius
        is_limited = bool(self.goal.requirements or self.goal.limit_settings)
        return searched and is_limited and not (self.settings.waits_for_lab or self.tested_reference)

    @cached_property
    def known_references(self) -> Mapping[Candidate, Mapping[str, float]]:
        """For sizing: `reference_sizes`, with each limited quantity as in its worst print."""
        return {each: self.prints.expected(each, values) for each, values in self.reference_sizes.items()}

    @cached_property
    def reference_sizes(self) -> Mapping[Candidate, Mapping[str, float]]:
        """The reference design's values at each size that was evaluated. They are empty where that failed."""
        tried = {trial.candidate: trial.values for trial in self.with_status(OK) if self.is_ranked(trial)}
        known = {**self.baselines, **tried}
        return {
            each: values for each, values in known.items() if each == self.design_file.reference_like(each)
        }

    @cached_property
    def reference_candidate(self) -> Candidate | None:
        """The reference design at its best feasible size, or else with the best trial's layers and radius."""
        if self.tested_reference or (shown := self.leading_trial) is None:
            return self.tested_reference
        alike = self.reference_for(shown)
        known = self.reference_sizes if self.sizes_reference else {}
        if len(rerun := {each: known[each] for each in known if self.reruns_of(each)}) >= _MOST_RERUN_SIZES:
            known = rerun
        feasible = {each: self._compared(each, own) for each, own in known.items() if self.meets(each, own)}

        def rank(each: Candidate) -> tuple[float, ...]:
            distance = abs(each.layers - alike.layers), radius_gap(each.strut_radius, alike.strut_radius)
            if len(self.goal.objectives) == 1:
                return self.goal.objectives[0].cost(feasible[each]), *distance
            # No size is best in several objectives, so the nearest that will do is the fairest.
            return not self._dominates(feasible[each], self.standing(shown)), *distance

        return min(feasible, key=rank, default=alike)

    @cached_property
    def reference_trial(self) -> Trial | None:
        """The reference in a trial's form. It is not among the `trials`, and costs no budget."""
        candidate = self.reference_candidate
        return self._as_reference(candidate) if candidate else None

    def _as_reference(self, candidate: Candidate) -> Trial:
        values = self.reference_sizes.get(candidate, {})
        tests = self.reference_tests if candidate == self.tested_reference else ()
        trial = Trial(
            REFERENCE_NUMBER, candidate, REFERENCE, PENDING, "", values, tests, self.settings.models
        )
        if all(quantity.name in trial.values for quantity in self.goal.quantities):
            return replace(trial, status=OK)
        if candidate in self.baselines and not values:
            return replace(trial, status=FAILED, reason="it could not be evaluated")
        return trial

    @property
    def reference_is_sized(self) -> bool:
        """Whether it has dimensions of its own, and not those of the trial that it is compared with."""
        shown = self.leading_trial
        return shown is not None and self.reference_candidate != self.reference_for(shown)

    @property
    def reference_slack(self) -> Requirement | None:
        """The tightest requirement, if a sized reference meets even that one by a wide margin."""
        if not (self.sizes_reference and self.reference_is_feasible):
            return None
        if self.goal.limit_settings:  # It is sized to the force limit or the target.
            return None
        assert self.reference_candidate
        worst = self.prints.expected(self.reference_candidate, self.reference_values)
        tightest = max(self.goal.requirements, key=lambda need: need.shortfall(worst))
        return tightest if tightest.shortfall(worst) < -_JUST_MET else None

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
        return self.reference_trial.values if self.reference_trial else {}

    @property
    def reference_is_feasible(self) -> bool:
        return self.reference_trial is not None and self.is_feasible(self.reference_trial)

    def reference_beats(self, trial: Trial) -> bool:
        """Whether the reference is feasible, better in one objective and worse in none."""
        reference = self.reference_trial
        if reference is None or not self.is_feasible(reference):
            return False
        return self._dominates(*(self._compared(each.candidate, each.values) for each in (reference, trial)))

    @property
    def reference_wins(self) -> bool:
        """Whether the search has found nothing as good as the reference."""
        best = self.best_trial
        reference = self.reference_trial
        if best is None or reference is None:
            return self.reference_is_feasible
        # One run of a trial counts for little, once those that led it have failed with other bows.
        leaders_failed = not self.is_confirmed(best) and any(
            self.reruns_of(each.candidate) for each in self.trials
        )
        return self.reference_beats(best) or (leaders_failed and self.is_confirmed(reference))

    @property
    def winner(self) -> Candidate | None:
        """The best design's lattice, which is drawn and exported."""
        return self.best.candidate if self.best else None

    @property
    def winner_values(self) -> dict[str, float]:
        """Without a measured value that could pass for a computed one."""
        return self.design_file.unhidden(self.best.values if self.best else {})

    @property
    def has_our_loads(self) -> bool:
        """Whether an analysis made now can be set beside the campaign's figures."""
        return not (self.settings.own_evaluator or self.settings.changed_models)

    @property
    def shortlist(self) -> list[Trial]:
        """The best trials, as many as the design file wants compressed."""
        return self.ranked_trials[: self.design_file.finalist_count]

    def pressed_beside(self, trial: Trial) -> Candidate:
        """The reference that a finalist is compared with.

        The figure of merit needs one with the finalist's own dimensions. A crush or a drop uses the best.
        """
        needs_merit = COMPRESSION in self.design_file.finalists_analyses
        return (not needs_merit and self.reference_candidate) or self.reference_for(trial)

    @property
    def simulated_designs(self) -> dict[Candidate, Trial]:
        """The designs whose curves are kept: the shortlist, and then its references.

        Where every drop misses a requirement, the nearest miss shows why. So it does where a reference wins.
        """
        trials = self.shortlist
        is_telling = self.design_file.drops or (self.design_file.crushes and self.reference_wins)
        if not trials and self.nearest_miss and is_telling and self.design_file.finalist_count:
            trials = [self.nearest_miss]
        designs: dict[Candidate, Trial] = {}
        for trial in trials:
            designs.setdefault(trial.candidate, trial)
        for trial in trials:
            reference = self.pressed_beside(trial)
            designs.setdefault(reference, self._as_reference(reference))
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

    def meets_as_drawn(self, values: Mapping[str, float]) -> bool:
        return all(quantity.name in values for quantity in self.goal.quantities) and self.goal.is_met(values)

    def meets(self, candidate: Candidate, values: Mapping[str, float]) -> bool:
        reruns = self.reruns_of(candidate)
        holds_with_other_bows = reruns is None or reruns.hold
        return self.meets_as_drawn(values) and holds_with_other_bows and self.prints.hold(candidate, values)

    def _compared(self, candidate: Candidate, values: Mapping[str, float]) -> dict[str, float]:
        """The values by which one design beats another."""
        return self.prints.within_limit(candidate, self._with_means(candidate, values))

    def _with_means(self, candidate: Candidate, values: Mapping[str, float]) -> dict[str, float]:
        reruns = self.reruns_of(candidate)
        return {**values, **(reruns.means if reruns else {})}

    def _dominates(self, first: Mapping[str, float], second: Mapping[str, float]) -> bool:
        costs = [(objective.cost(first), objective.cost(second)) for objective in self.goal.objectives]
        lower = [ours < theirs for ours, theirs in costs if not math.isclose(ours, theirs, rel_tol=_ROUNDING)]
        return bool(lower) and all(lower)

    def _rank(self, trials: Sequence[Trial]) -> list[Trial]:
        feasible = [trial for trial in trials if self.is_feasible(trial) and self.is_ranked(trial)]
        confirmed = [trial for trial in feasible if self.reruns_of(trial.candidate)]
        others = [trial for trial in feasible if not self.reruns_of(trial.candidate)]
        return [
            group[index]
            for group in (confirmed, others)
            for index in self.goal.ranking([self.merit(trial) for trial in group])
        ]
