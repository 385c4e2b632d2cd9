"""Starting or resuming a campaign, and running it until its budget is spent."""

from dataclasses import replace
from pathlib import Path

from lattice_opt.analyses.setup import Setup
from lattice_opt.campaign.confirming import due_for_reruns, due_trials, keep_run
from lattice_opt.campaign.evaluator import Evaluator, Simulate
from lattice_opt.campaign.print_checking import due_at_end, due_for_ranges, due_for_reference, failed_prints
from lattice_opt.campaign.search import Search
from lattice_opt.campaign.sizing import is_costly, next_references
from lattice_opt.campaign.strut_sizing import job_name
from lattice_opt.campaign.workers import EvaluateAll
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.record import RECORD_NAME, Record, create_record, open_record, read_campaign
from lattice_opt.storage.settings import first_settings, resumed_settings
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import FAILED, PENDING, Trial
from lattice_opt.system.console import progress_bar
from lattice_opt.system.progress_notes import Note, listening

_AS_PRINTED = "again, as printed"
_NEARLY_DONE = 0.99


def start_or_resume(
    folder: Path, design_file: DesignFile, seed: int | None, budget: int | None, own_evaluator: bool
) -> None:
    if not (folder / RECORD_NAME).exists():
        create_record(folder, first_settings(design_file, seed, budget, own_evaluator))
        return
    campaign = read_campaign(folder)
    recorded, budget = campaign.settings, budget and max(budget, campaign.budget_spent)
    settings = resumed_settings(recorded, design_file, seed, budget, own_evaluator)
    if settings != recorded:
        with open_record(folder) as record, record.transaction():
            record.add_settings(settings)


def reopen_failed(record: Record) -> None:
    """Make pending again the trials whose evaluation failed. Those that failed in the lab stay so."""
    failed = record.read().with_status(FAILED)
    with record.transaction():
        for trial in failed:
            if not trial.computed:
                record.put_trial(replace(trial, status=PENDING, reason=""))


def spend_budget(record: Record, evaluate_all: EvaluateAll, *, progress: bool, slots: int = 0) -> None:
    """With `slots`, so many trials are always being evaluated. With none, they come in batches."""
    search = Search(record)
    start = search.campaign
    objective = start.goal.objectives[0]
    done = start.trials_done
    total = done + len(start.with_status(PENDING)) + start.budget_left
    if start.design_file.encoder.by_strut:
        total = int(min(total, max(start.design_file.encoder.size, len(start.trials))))
    leader = min(start.ranked_trials, key=lambda trial: objective.cost(trial.values), default=None)
    shares: dict[str, float] = {}

    def show(activity: str = "") -> None:
        best = f"{objective} {objective.quantity.text(leader.values)}" if leader else ""
        advance(
            done + sum(shares.copy().values()), ", ".join(filter(None, [f"{done}/{total}", best, activity]))
        )

    def follow(note: Note) -> None:
        shares[note.job] = max(shares.get(note.job, 0.0), min(note.share, _NEARLY_DONE))
        show(note.text)

    with progress_bar("searching", total, shown=progress and done < total) as advance, listening(follow):

        def count(trial: Trial) -> None:
            nonlocal done, leader
            done += 1
            if start.prints.deciding:
                leader = search.campaign.best_trial
            elif start.is_feasible(trial) and (
                not leader or objective.cost(trial.values) < objective.cost(leader.values)
            ):
                leader = trial
            shares.pop(job_name(trial.candidate), None)
            show()

        show()
        if slots:
            search.keep_busy(evaluate_all, slots, count)
            return
        while True:
            search.evaluate_pending(evaluate_all, count)
            search.check_leaders(evaluate_all)
            if not search.propose(search.usual_count()):
                return


def check_prints(record: Record, evaluate_all: EvaluateAll, *, progress: bool = False) -> Campaign:
    """Run the weakest and strongest prints on down the ranking, and give the campaign as it then stands."""
    campaign = record.read()
    while jobs := due_at_end(campaign):
        _simulate(record, evaluate_all, jobs, campaign.design_file.setup, _AS_PRINTED * progress)
        campaign = record.read()
    return campaign


def evaluate_reference(record: Record, evaluate_all: EvaluateAll) -> None:
    """Keep the reference's values in the record, so that `status` and `report` need no analysis."""
    campaign = record.read()
    while True:
        candidates = next_references(campaign)
        if jobs := due_for_reference(campaign, is_sized=not candidates):
            _simulate(record, evaluate_all, jobs, campaign.design_file.setup, "")
            campaign = record.read()
            continue
        if not candidates:
            return
        for position, outcome in evaluate_all(candidates):
            with record.transaction():
                record.put_baseline(candidates[position], outcome.values)
            campaign = replace(
                campaign, baselines={**campaign.baselines, candidates[position]: outcome.values}
            )


def with_reference(campaign: Campaign) -> Campaign:
    """A reference that is not in the record yet is worth quick analyses, but no more."""
    if is_costly(campaign) or campaign.settings.changed_models:
        return campaign
    evaluate = Evaluator(campaign.design_file.text)
    while candidates := next_references(campaign):
        found = {candidate: evaluate(candidate).values for candidate in candidates}
        campaign = replace(campaign, baselines={**campaign.baselines, **found})
    return campaign


def simulate_finalists(record: Record, evaluate_all: EvaluateAll, *, progress: bool) -> None:
    """Confirm the leaders, and make their curves and their references'. What failed before gets another try.

    Those whose struts pass the material's elongation then run a second time, with fracture.
    """
    campaign = record.read()
    if campaign.prints.costly:
        _simulate(
            record, evaluate_all, failed_prints(campaign), campaign.design_file.setup, _AS_PRINTED * progress
        )
        check_prints(record, evaluate_all, progress=progress)
        evaluate_reference(record, evaluate_all)
    campaign = _confirm_leaders(record, evaluate_all, progress=progress)
    _simulate(
        record, evaluate_all, due_for_ranges(campaign), campaign.design_file.setup, _AS_PRINTED * progress
    )
    analyses = campaign.design_file.finalists_analyses
    jobs = [
        Simulate(candidate, analysis.name)
        for analysis in analyses
        for candidate in campaign.simulated_designs
        if not campaign.simulation(analysis, candidate).curve
    ]
    title = "dropping" if campaign.design_file.drops else "compressing"
    _simulate(record, evaluate_all, jobs, campaign.design_file.setup, title * progress)

    campaign = record.read() if jobs else campaign
    jobs = [
        Simulate(candidate, analysis.name, campaign.design_file.conditions.elongation)
        for analysis in analyses
        for candidate in campaign.overstretched(analysis)
        if not campaign.second_run(analysis, candidate).curve
    ]
    _simulate(record, evaluate_all, jobs, campaign.design_file.setup, "again, with fracture" * progress)


def _confirm_leaders(record: Record, evaluate_all: EvaluateAll, *, progress: bool) -> Campaign:
    """Run designs with other bows, on down the ranking, and give the campaign as it then stands."""
    campaign = record.read()
    kept = (runs for by_seed in campaign.reruns.values() for runs in by_seed.values())
    failed = dict.fromkeys(
        candidate for runs in kept for candidate, outcome in runs.items() if outcome.failure
    )
    due = list(failed) or due_for_reruns(campaign)
    tried: set[Candidate] = set()
    while not tried.issuperset(due):
        tried.update(due)
        jobs = [
            Simulate(candidate, analysis, seed=seed)
            for candidate in due
            for analysis, by_seed in campaign.reruns.items()
            for seed, runs in by_seed.items()
            if candidate not in runs or runs[candidate].failure
        ]
        _simulate(record, evaluate_all, jobs, campaign.design_file.setup, "again, with other bows" * progress)
        campaign = check_prints(record, evaluate_all, progress=progress)
        if not due_trials(campaign):
            # The reference follows the best trial's dimensions, and that may be another one now.
            evaluate_reference(record, evaluate_all)
            campaign = record.read()
        due = due_for_reruns(campaign)
    return campaign


def _simulate(
    record: Record, evaluate_all: EvaluateAll, jobs: list[Simulate], setup: Setup, title: str
) -> None:
    """With no title, no progress is shown."""
    with progress_bar(title, len(jobs), shown=bool(title and jobs)) as advance:
        for count, (position, outcome) in enumerate(evaluate_all(jobs), start=1):
            keep_run(record, setup, jobs[position], outcome)
            advance(count, f"{count}/{len(jobs)}")
