"""The designs that were run again with other bows, and their spread, for the summary and the report."""

from collections.abc import Iterator
from typing import Any

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial


def rerun_designs(campaign: Campaign) -> list[Trial]:
    """Each design once: the confirmed from the best down, then the other trials, and the reference."""
    designs: dict[object, Trial] = {}
    for trial in (*campaign.ranked, *campaign.with_status(OK), campaign.reference_trial):
        if trial and campaign.reruns_of(trial.candidate):
            designs.setdefault(trial.candidate, trial)
    return list(designs.values())


def rerun_span(campaign: Campaign, trial: Trial, quantity: Quantity) -> str:
    """Empty where the quantity is not a mean of such runs."""
    reruns = campaign.reruns_of(trial.candidate)
    span = reruns and reruns.span(quantity)
    return " to ".join(map(quantity.format, span)) if span else ""


def rerun_faults(campaign: Campaign, trial: Trial) -> list[str]:
    """Why its runs with other bows rule it out."""
    if not (reruns := campaign.reruns_of(trial.candidate)):
        return []
    misses = [f"misses {need}, with {need.quantity.text(run)}" for need, run in reruns.misses.items()]
    return misses + [f"failed {reruns.failure}"] * bool(reruns.failure)


def rerun_explanation(campaign: Campaign) -> str:
    seeds = campaign.rerun_seeds
    runs = "once more" if len(seeds) == 1 else f"{len(seeds)} more times"
    rule = ", and must meet the requirements in every run" * bool(campaign.goal.requirements)
    return (
        f"The leading designs were run {runs}, with other bows (seed{'s' * (len(seeds) > 1)} "
        f"{', '.join(map(str, seeds))}). They are ranked on the mean of those runs{rule}."
    )


def rerun_table(campaign: Campaign, trials: list[Trial]) -> tuple[list[str], list[list[str]]]:
    """The header, and a row for each design."""
    quantities = [
        each
        for each in campaign.goal.quantities
        if any(rerun_span(campaign, trial, each) for trial in trials)
    ]
    header = [
        "",
        *(text for each in quantities for text in (f"{each.label}: first", "mean", "spread")),
        "verdict",
    ]
    rows = []
    for trial in trials:
        row = [campaign.name_of(trial)]
        for each in quantities:
            span = rerun_span(campaign, trial, each)
            row += [each.text(trial.values), each.text(campaign.standing(trial) if span else {}), span or "–"]
        verdict = "confirmed" if campaign.is_confirmed(trial) else "misses a requirement"
        rows.append([*row, "; ".join(rerun_faults(campaign, trial)) or verdict])
    return header, rows


def reruns_dict(campaign: Campaign, trial: Trial) -> dict[str, Any]:
    """For JSON: each run's value by the quantity's column, and their mean."""
    reruns = campaign.reruns_of(trial.candidate)
    assert reruns
    return {
        "seeds": list(campaign.rerun_seeds),
        "confirmed": campaign.is_confirmed(trial),
        "failure": reruns.failure or None,
        **{
            each.column: {"mean": reruns.means[each.name], "runs": [run[each.name] for run in reruns.runs]}
            for each in campaign.goal.quantities
            if each.name in reruns.means
        },
    }


def rerun_cautions(campaign: Campaign) -> Iterator[Caution]:
    best = campaign.best
    if (tried := rerun_designs(campaign)) and not (best and campaign.is_confirmed(best)):
        figures = {"count": len(tried), "best": best and campaign.name_of(best)}
        yield Caution("none_confirmed", figures, best.design if best else "")
