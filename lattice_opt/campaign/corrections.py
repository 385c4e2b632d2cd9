"""Going on with a campaign after a model that gave its figures has been corrected.

Its trials stay as they were recorded. A design that would lead is evaluated again, as a new trial that costs
no budget, and only trials of the present models are ranked. Where each strut has its own radius, they are
sized again.
"""

from dataclasses import replace

from lattice_opt.campaign.workers import EvaluateAll
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.record import Record
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import RECOMPUTED, Trial


def recompute_leaders(record: Record, evaluate_all: EvaluateAll) -> None:
    campaign = record.read()
    if campaign.settings.changed_models:
        with record.transaction():
            record.add_settings(campaign.settings.with_present_models())
    while candidates := _outdated_leaders(campaign):
        for position, outcome in evaluate_all(candidates):
            trial = Trial(len(campaign.trials) + 1, candidates[position], RECOMPUTED)
            with record.transaction():
                record.put_trial(trial.evaluated(outcome, campaign.goal))
            campaign = record.read()


def _outdated_leaders(campaign: Campaign) -> list[Candidate]:
    """The designs that lead, if each is ranked on the newest figures that it has, and those are outdated."""
    newest = {trial.candidate.unsized: trial for trial in campaign.trials if trial.source == RECOMPUTED}
    standing = [trial for trial in campaign.trials if newest.get(trial.candidate.unsized, trial) is trial]
    outdated = {trial.number for trial in standing if campaign.is_outdated(trial)}
    if not outdated:
        return []
    together = replace(campaign, trials=tuple(replace(trial, models={}) for trial in standing), reruns={})
    leaders = [together.leading_trial, *together.shortlist, *together.pareto_set]
    return list(dict.fromkeys(each.candidate.unsized for each in leaders if each and each.number in outdated))
