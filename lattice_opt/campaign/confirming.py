"""Which designs to crush or drop again with other bows, before one of them is called the best."""

from dataclasses import replace

from lattice_opt.analyses.registry import ANALYSES
from lattice_opt.analyses.setup import Setup
from lattice_opt.campaign.evaluator import Simulate
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.record import Record
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Outcome

# The leaders are looked for among so many times as many designs as there are finalists.
_DEPTH = 4


def keep_run(record: Record, setup: Setup, job: Simulate, outcome: Outcome) -> None:
    analysis = ANALYSES[job.analysis]
    used = setup.with_seed(analysis, job.seed)
    with record.transaction():
        record.put_simulation(analysis, used, job.candidate, outcome, job.fracture_strain, job.which_print)


def due_for_reruns(campaign: Campaign) -> list[Candidate]:
    """Empty once the leaders and the reference are confirmed, or no more are worth a try."""
    if not campaign.rerun_seeds:
        return []
    if due := due_trials(campaign):
        return due
    reference = campaign.reference_trial
    is_due = reference and campaign.is_feasible(reference) and not campaign.reruns_of(reference.candidate)
    return [reference.candidate] if reference and is_due else []


def due_trials(campaign: Campaign) -> list[Candidate]:
    """Enough to fill the shortlist. Then any design whose one run beats the mean of the confirmed best."""
    count = campaign.design_file.finalist_count
    as_recorded = {trial.candidate: trial for trial in replace(campaign, reruns={}).ranked_trials}
    waiting = [each for each in list(as_recorded)[: _DEPTH * count] if not campaign.reruns_of(each)]
    confirmed = list(
        {each.candidate: each for each in campaign.ranked_trials if campaign.is_confirmed(each)}.values()
    )
    if len(confirmed) < count:
        return waiting[: count - len(confirmed)]
    rivals = [*confirmed, *(as_recorded[each] for each in waiting)]
    leader = rivals[campaign.goal.ranking([campaign.merit(each) for each in rivals])[0]]
    return [] if campaign.is_confirmed(leader) else [leader.candidate]
