"""What the search gained: over the plain lattices, and over the solid part."""

from collections.abc import Iterator

from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.compared import comparison_text, sizing_text
from lattice_opt.outputs.notices import reference_cautions
from lattice_opt.outputs.sizing import over_one_radius
from lattice_opt.outputs.warnings import sentence
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import FAILED, Trial


def gains(campaign: Campaign, trial: Trial) -> list[str]:
    """Phrases with neither a capital nor a full stop."""
    if not campaign.is_feasible(trial):
        return []
    return [
        *_over_lattices(campaign, trial),
        *over_one_radius(campaign, trial),
        *_over_solid(campaign, trial),
    ]


def _over_lattices(campaign: Campaign, trial: Trial) -> Iterator[str]:
    reference = campaign.reference_trial
    name = f"the {campaign.reference_name} lattice"
    if reference is None:
        return
    if trial.is_reference:
        yield from (
            f"none: {sentence(each)}"
            for each in reference_cautions(campaign)
            if each.kind == "reference_wins"
        )
        if sizing := sizing_text(campaign):
            yield f"it is {sizing}"
        return
    others = {f"the best {kind} design": each for kind, each in campaign.starters.items()}
    if trial.candidate == reference.candidate:
        yield f"it is {name} itself"
    else:
        others = {name: reference} | others
    for objective in campaign.goal.objectives:
        yield from _changes(campaign, trial, objective.quantity, others)
    if campaign.misses(reference):
        anywhere = campaign.sizes_reference and len(campaign.baselines) > 1
        missed = " and ".join(map(str, campaign.misses(reference)))
        yield f"{name} misses {missed}" + ", and no size of it that was tried is feasible" * anywhere
    elif reference.status == FAILED:
        yield f"{name} could not be evaluated; `evaluate` with its code says why"
    elif any(each.measured and each.name not in reference.values for each in campaign.goal.quantities):
        yield f"{name} has not been tested, so the gain over it is not known"
    elif sizing := sizing_text(campaign):
        yield f"{name} is {sizing}"


def _changes(campaign: Campaign, trial: Trial, quantity: Quantity, others: dict[str, Trial]) -> Iterator[str]:
    ours = campaign.standing(trial)
    if ours.get(quantity.lower_bound_flag):
        yield f"its {quantity.label} is only a lower bound"
        return
    changes = []
    for name, other in others.items():
        theirs = campaign.standing(other)
        if other.candidate != trial.candidate and (change := comparison_text(quantity, ours, theirs)):
            changes.append(f"{change} {name}'s {quantity.text(theirs)}")
    if changes:
        yield f"its {quantity.label} is {', and '.join(changes)}"


def _over_solid(campaign: Campaign, trial: Trial) -> Iterator[str]:
    design_file = campaign.design_file
    density = design_file.conditions.density
    mass = design_file.unhidden(trial.values).get("mass")
    if design_file.part and density and mass:
        quantity = design_file.quantities.get("mass")
        solid = density * float(design_file.part.shape.volume)
        text = quantity.format(solid) if quantity else format_quantity(solid, "kg")
        yield f"it weighs {1 - mass / solid:.1%} less than the solid part's {text}"
