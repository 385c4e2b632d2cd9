"""The designs that the summary and the report set side by side."""

from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial


def compared_trials(campaign: Campaign) -> dict[str, Trial]:
    """By their headings, the best design first. Empty while no trial has a result."""
    leader = campaign.leading_trial
    reference = campaign.reference_trial
    if leader is None or reference is None:
        return {}
    name = "best" if leader is campaign.best else "best trial" if campaign.best_trial else "nearest miss"
    trials = {name: leader} | {f"best {kind}": trial for kind, trial in campaign.starters.items()}
    if reference is campaign.best:
        return {f"best: {campaign.reference_name}": reference} | trials
    return trials | {campaign.reference_name: reference}


def change_text(quantity: Quantity, ours: Values, theirs: Values) -> str:
    """How our value differs from theirs. It is empty where one is missing, or only a bound."""
    value = ours.get(quantity.name)
    base = theirs.get(quantity.name)
    if value is None or not base or any(each.get(quantity.lower_bound_flag) for each in (ours, theirs)):
        return ""
    if value == base:
        return "the same"
    direction = "lower" if value < base else "higher"
    if value / base < 0:
        return direction
    if value > 2 * base > 0:
        return f"{float(f'{value / base:.3g}'):g} times as high"
    share = abs((value - base) / base)
    return f"{'under 0.1%' if share < 0.001 else f'{share:.1%}'} {direction}"


def comparison_text(quantity: Quantity, ours: Values, theirs: Values) -> str:
    """The same, with the word that leads on to the other design."""
    change = change_text(quantity, ours, theirs)
    return change and f"{change} {'than' if change.endswith('er') else 'as'}"


def sizing_text(campaign: Campaign) -> str:
    """How the reference came by dimensions of its own. Empty unless it was sized closely."""
    if not (campaign.sizes_reference and campaign.reference_is_sized) or campaign.reference_slack:
        return ""
    return (
        "sized to the same limits" if campaign.goal.limit_settings else "sized to meet the same requirements"
    )
