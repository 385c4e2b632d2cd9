"""How a design's figures vary: with other bows, between its prints and specimens, and if its struts break."""

from collections.abc import Iterator
from dataclasses import dataclass

from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.fracture import second_runs
from lattice_opt.outputs.goal_rows import OtherRun
from lattice_opt.outputs.notices import spread_text
from lattice_opt.outputs.prints import print_span
from lattice_opt.outputs.reruns import rerun_span
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial


@dataclass(frozen=True)
class Scatter:
    runs: tuple[OtherRun, ...]
    remarks: dict[str, list[str]]
    """By the names of the goal's quantities."""

    @classmethod
    def of(cls, campaign: Campaign, trial: Trial) -> "Scatter":
        remarks = {each.name: list(_remarks(campaign, trial, each)) for each in campaign.goal.quantities}
        return cls(tuple(_other_runs(campaign, trial)), remarks)


def _other_runs(campaign: Campaign, trial: Trial) -> Iterator[OtherRun]:
    if reruns := campaign.reruns_of(trial.candidate):
        yield OtherRun("in its first run", trial.values)
        yield from (OtherRun("with other bows", run) for run in reruns.runs)
    if campaign.design_file.tables.tolerance:
        for which, run in campaign.prints.of(trial.candidate, trial.computed).values.items():
            yield OtherRun(f"in its {which} print", campaign.design_file.unhidden(run))


def _remarks(campaign: Campaign, trial: Trial, quantity: Quantity) -> Iterator[str]:
    if spread := spread_text(trial, quantity):
        yield spread
    if span := rerun_span(campaign, trial, quantity):
        count = len(campaign.rerun_seeds)
        yield "from a run with other bows" if count == 1 else f"the mean of {count} runs, {span}"
    if span := print_span(campaign, trial, quantity):
        yield f"its prints have {span}"
    for run in second_runs(campaign):
        if run.candidate == trial.candidate and quantity.name in run.broken:
            yield f"{quantity.text(run.broken)} if its struts break"
