"""The best design's figures beside those of the best first designs and the reference lattice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.amounts import Amounts, gauge_notes
from lattice_opt.outputs.compared import change_text, compared_trials
from lattice_opt.outputs.relevance import relevant_quantities
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial


@dataclass(frozen=True)
class Entry:
    key: str
    name: str
    candidate: Candidate
    values: Mapping[str, float]
    trial: Trial | None = None
    amounts: Amounts | None = None


def compared_designs(campaign: Campaign) -> list[Entry]:
    """The first is the one that the others are compared with. Empty while no trial has a result."""
    return [
        Entry(
            str(trial.number),
            name,
            trial.candidate,
            campaign.standing(trial),
            trial,
            Amounts.of(campaign, trial),
        )
        for name, trial in compared_trials(campaign).items()
    ]


def known_quantities(campaign: Campaign) -> tuple[list[Quantity], list[Quantity]]:
    """Those that bear on the goal, and the others that some trial has. Single cases have a section."""
    known = [
        quantity
        for quantity in campaign.design_file.quantities.values()
        if not quantity.case and any(quantity.key in trial.values for trial in campaign.trials)
    ]
    relevant = relevant_quantities(campaign.design_file)
    return (
        [each for each in relevant if each in known or each in campaign.goal.quantities],
        [each for each in known if each not in relevant],
    )


def comparison_notes(entries: Sequence[Entry], quantities: Sequence[Quantity]) -> list[str]:
    return gauge_notes({each.name: each.amounts for each in entries if each.amounts}, quantities)


def relative_change(quantity: Quantity, leader: Entry, other: Entry) -> str:
    """How the leader differs from the other design. Empty where a value is missing, or only a bound."""
    return "" if leader.key == other.key else change_text(quantity, leader.values, other.values)
