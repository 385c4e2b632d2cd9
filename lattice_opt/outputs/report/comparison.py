"""The best design's figures beside those of the best first designs and the reference lattice."""

from collections.abc import Mapping
from dataclasses import dataclass

from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.compared import compared_trials
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial


@dataclass(frozen=True)
class Entry:
    key: str
    name: str
    candidate: Candidate
    values: Mapping[str, float]
    trial: Trial | None = None


def compared_designs(campaign: Campaign) -> list[Entry]:
    """The first is the one that the others are compared with. Empty while no trial has a result."""
    return [
        Entry(str(trial.number), name, trial.candidate, campaign.standing(trial), trial)
        for name, trial in compared_trials(campaign).items()
    ]


def known_quantities(campaign: Campaign) -> list[Quantity]:
    """Those of the goal, then every other that some trial has. Single cases have their own section."""
    others = (
        quantity
        for quantity in campaign.design_file.quantities.values()
        if not quantity.case and any(quantity.key in trial.values for trial in campaign.trials)
    )
    return list(dict.fromkeys([*campaign.goal.quantities, *others]))


def relative_change(quantity: Quantity, leader: Entry, other: Entry) -> str:
    """How the leader differs from the other design. Empty where a value is missing, or only a bound."""
    value, base = leader.values.get(quantity.name), other.values.get(quantity.name)
    bounded = any(entry.values.get(quantity.lower_bound_flag) for entry in (leader, other))
    if value is None or not base or bounded or leader.key == other.key:
        return ""
    if value / base < 0:
        return "lower" if value < base else "higher"
    if value > 2 * base > 0:
        return f"{value / base:.3g} times as high"
    change = (value - base) / abs(base)
    return f"{abs(change):.1%} {'lower' if change < 0 else 'higher'}" if change else "the same"
