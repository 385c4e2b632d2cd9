"""The designs that were run again, with other bows or as printed, for the summary and the report."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.prints import print_faults, prints_explanation, ranges_in
from lattice_opt.outputs.ranges import HEADER
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial

_MOST_PRINTS_LISTED = 10


class FurtherRuns(NamedTuple):
    paragraphs: list[str]
    header: list[str]
    rows: list[list[str]]
    trials: list[Trial]
    """That of each row."""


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


def further_runs(campaign: Campaign) -> FurtherRuns | None:
    """All that the leading designs were run with, in one table. None if there was nothing."""
    rerun = rerun_designs(campaign)
    explanations = [rerun_explanation(campaign)] if rerun else []
    if not campaign.design_file.tables.tolerance:
        return FurtherRuns(explanations, *rerun_table(campaign, rerun), rerun) if rerun else None
    runs = FurtherRuns(
        [prints_explanation(campaign), *explanations],
        ["", "", *HEADER, *["mean with other bows", "spread"] * bool(rerun), "verdict"],
        [],
        [],
    )
    for trial in _printed_designs(campaign):
        ranges = ranges_in(campaign, trial)
        assert ranges
        quantities = [each for each in campaign.goal.quantities if each in ranges.quantities]
        for position, quantity in enumerate(quantities):
            span = rerun_span(campaign, trial, quantity)
            bows = [quantity.text(campaign.standing(trial) if span else {}), span or "–"] * bool(rerun)
            name = campaign.name_of(trial) * (position == 0)
            verdict = _verdict(campaign, trial) * (position == 0)
            runs.rows.append([name, quantity.label, *ranges.cells(quantity), *bows, verdict])
            runs.trials.append(trial)
    return runs if runs.rows else None


def _printed_designs(campaign: Campaign) -> list[Trial]:
    """The leaders, the first few others whose costly prints were run, and the reference."""
    prints = campaign.prints
    checked = [each for each in campaign.with_status(OK) if prints.outcomes(each.candidate, prints.costly)]
    leaders = (campaign.best, campaign.leading_trial, *rerun_designs(campaign))
    designs: dict[object, Trial] = {}
    for trial in filter(None, (*leaders, *checked[::-1][:_MOST_PRINTS_LISTED], campaign.reference_trial)):
        designs.setdefault(trial.candidate, trial)
    return list(designs.values())


def _verdict(campaign: Campaign, trial: Trial) -> str:
    if trial.values in campaign.misses(trial).values():
        return "misses a requirement"
    faults = print_faults(campaign, trial)
    faults += [f"with other bows, it {fault}" for fault in rerun_faults(campaign, trial)]
    if not (faults or campaign.prints.is_checked(trial.candidate)):
        faults.append("its prints have not been run")
    return "; ".join(faults) or ("confirmed" if campaign.is_confirmed(trial) else "its prints hold")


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
