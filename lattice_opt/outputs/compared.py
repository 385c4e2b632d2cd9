"""The designs that the summary and the report set side by side."""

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


def sizing_text(campaign: Campaign) -> str:
    """How the reference came by dimensions of its own. Empty unless it was sized closely."""
    if not (campaign.sizes_reference and campaign.reference_is_sized) or campaign.reference_slack:
        return ""
    return (
        "sized to the same limits" if campaign.goal.limit_settings else "sized to meet the same requirements"
    )
