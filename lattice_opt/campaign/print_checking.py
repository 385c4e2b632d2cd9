"""Which designs to crush or drop as their weakest and strongest prints: only those that could win."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.prints import Prints
from lattice_opt.campaign.evaluator import Simulate
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Values
from lattice_opt.domain.tolerance import PRINTS
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK

# Prints that are expected to miss a limit by less than this share may still meet it.
_DOUBT = 0.05
# A size of the reference is near enough to its limits to learn from, if its prints come within this share.
_NEAR = 0.15
# What a force limit takes from the strongest print is only guessed. So at the end, this many of the designs
# that lead as drawn are taken to lose nothing, until their prints have been run.
_TRUSTED = 3


def due_in_search(campaign: Campaign) -> list[Simulate]:
    """The prints of a trial that would take the lead if they held."""
    return _jobs(campaign, _worth_checking(campaign, _trials(campaign)), campaign.prints.deciding)


def due_at_end(campaign: Campaign) -> list[Simulate]:
    """Enough to fill the shortlist. While no trial holds, every one that could is tried in turn."""
    count = max(campaign.design_file.finalist_count, 1)
    due = _worth_checking(campaign, _trials(campaign), count, to_the_last=True)
    return _jobs(campaign, due, campaign.prints.deciding)


def due_for_reference(campaign: Campaign, *, is_sized: bool) -> list[Simulate]:
    """While it is being sized, only a size near its limits is checked, which corrects the aim."""
    if not campaign.prints.deciding or (shown := campaign.reference_candidate) is None:
        return []
    sizes = campaign.reference_sizes
    only_shown = {each: values for each, values in sizes.items() if each == shown}
    due = _worth_checking(campaign, sizes if campaign.sizes_reference else only_shown)
    if is_sized:
        due = due or _worth_checking(campaign, only_shown)
    else:
        due = [each for each in due if -_NEAR < _expected_miss(campaign, each, sizes[each]) < _DOUBT]
    return _jobs(campaign, due, campaign.prints.deciding)


def due_for_ranges(campaign: Campaign) -> list[Simulate]:
    """What the finalists and the reference still lack for their ranges."""
    if not campaign.prints.costly:
        return []
    shown = (campaign.best_trial, *campaign.shortlist, campaign.reference_trial)
    feasible = dict.fromkeys(each.candidate for each in shown if each and campaign.is_feasible(each))
    return _jobs(campaign, feasible, campaign.prints.costly)


def failed_prints(campaign: Campaign) -> list[Simulate]:
    return [
        Simulate(candidate, analysis, which_print=which)
        for analysis, by_print in campaign.print_runs.items()
        for which, runs in by_print.items()
        for candidate, outcome in runs.items()
        if outcome.failure
    ]


def _trials(campaign: Campaign) -> dict[Candidate, Values]:
    trials = campaign.with_status(OK) if campaign.prints.deciding else []
    return {trial.candidate: trial.values for trial in trials if campaign.is_ranked(trial)}


def _jobs(
    campaign: Campaign, candidates: Iterable[Candidate], analyses: list[Analysis[Any]]
) -> list[Simulate]:
    return [
        Simulate(candidate, analysis.name, which_print=which)
        for candidate in candidates
        for analysis in analyses
        for which in PRINTS
        if (analysis.name, which) not in campaign.prints.outcomes(candidate, analyses)
    ]


def _expected_miss(campaign: Campaign, candidate: Candidate, values: Values) -> float:
    """The largest shortfall. It is below zero where the prints should meet every requirement."""
    return max(campaign.goal.shortfalls(campaign.prints.expected(candidate, values)), default=0.0)


def _worth_checking(
    campaign: Campaign, designs: Mapping[Candidate, Values], count: int = 1, *, to_the_last: bool = False
) -> list[Candidate]:
    """Empty once `count` designs hold, and no other is likely to hold and to beat them all."""
    goal = campaign.goal
    prints = campaign.prints
    hopeful = {
        candidate: values
        for candidate, values in designs.items()
        if campaign.meets_as_drawn(values) and not Prints.among(values).misses(goal)
    }
    waiting = [each for each in hopeful if not prints.is_checked(each)]
    if interrupted := [each for each in waiting if prints.outcomes(each, prints.deciding)]:
        return interrupted
    merits = {each: campaign.merit_of(each, values) for each, values in hopeful.items()}
    if to_the_last:
        as_drawn = [list(hopeful)[position] for position in goal.ranking(list(hopeful.values()))[:_TRUSTED]]
        merits |= {each: dict(hopeful[each]) for each in as_drawn if each in waiting}
    misses = {each: _expected_miss(campaign, each, values) for each, values in hopeful.items()}
    holding = [merits[each] for each, values in hopeful.items() if campaign.meets(each, values)]

    def is_outdone(merit: Values) -> bool:
        return any(all(each.cost(held) <= each.cost(merit) for each in goal.objectives) for held in holding)

    likely = [each for each in waiting if misses[each] < _DOUBT]
    if len(holding) >= count:
        likely = [each for each in likely if not is_outdone(merits[each])]
    if likely or holding or not waiting:
        order = goal.ranking([merits[each] for each in likely])
        return [likely[position] for position in order[: max(count - len(holding), 1)]]
    nearest = min(waiting, key=misses.__getitem__)
    nearest_so_far = min((misses[each] for each in hopeful if each not in waiting), default=math.inf)
    return [nearest] if to_the_last or misses[nearest] < nearest_so_far else []
