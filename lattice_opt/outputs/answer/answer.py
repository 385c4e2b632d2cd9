"""The part to print, what it reaches and what it gains; or else the nearest miss, and what to change."""

import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace

from lattice_opt.campaign.repeats import is_exhausted
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.radii import Radii, Radius, radius_text
from lattice_opt.domain.units import format_quantity, percent, readable_unit
from lattice_opt.errors import InputError
from lattice_opt.outputs.amounts import Amounts
from lattice_opt.outputs.answer.advice import advice, has_tried_every_design
from lattice_opt.outputs.answer.gains import gains
from lattice_opt.outputs.answer.scatter import Scatter
from lattice_opt.outputs.best_part import best_part_lines
from lattice_opt.outputs.goal_rows import Row, goal_rows
from lattice_opt.outputs.notices import Notice, notices_by_bearing
from lattice_opt.outputs.one_unit import one_unit_each
from lattice_opt.outputs.pictures.structure import dimensions
from lattice_opt.storage.record import PART
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import FAILED, PENDING, Trial


@dataclass(frozen=True)
class Answer:
    headline: str
    part: tuple[Row, ...] = ()
    """The design and its dimensions, in words."""
    goal: tuple[Row, ...] = ()
    """Each objective and each requirement. Those that are missed come first."""
    verdict: tuple[Row, ...] = ()
    """What the search gained, or else what to change."""
    file: str = ""
    command: str = ""
    """The one that makes the file."""
    notes: tuple[str, ...] = ()
    """Sentences on what the figures refer to, and on how the file departs from the design."""
    warnings: tuple[Notice, ...] = ()
    """Those that bear on the goal or on the part."""
    other_warnings: tuple[Notice, ...] = ()

    @property
    def rows(self) -> tuple[Row, ...]:
        """With nothing to print, the miss comes before the design that has it."""
        if not self.file:
            return *self.goal, *self.verdict, *self.part
        return *self.part, *self.goal, *self.verdict, Row("file", self.file), Row("made by", self.command)

    @property
    def others_text(self) -> str:
        count = len(self.other_warnings)
        return f"{count} warning{'s are' if count > 1 else ' is'} about figures that are no part of the goal"


def answer_of(campaign: Campaign) -> Answer:
    with one_unit_each(campaign):
        warnings, others = notices_by_bearing(campaign)
        answer = Answer(_headline(campaign), warnings=warnings, other_warnings=others)
        if (trial := campaign.best or campaign.nearest_miss) is None:
            return answer
        amounts = Amounts.of(campaign, trial)
        answer = replace(
            answer,
            part=part_rows(campaign, trial),
            goal=_goal_rows(campaign, trial, amounts),
            notes=(*amounts.sentences(campaign.goal.quantities), *best_part_lines(campaign)),
        )
        if campaign.best is None:
            return replace(answer, verdict=_listed("what to change", list(advice(campaign, trial))))
        folder = shell_path(str(campaign.folder))
        file = str(campaign.folder / PART)
        command = f"lattice-opt export {folder} --out {shell_path(file)}"
        return replace(answer, verdict=gain_rows(campaign, trial), file=file, command=command)


def shell_path(path: str) -> str:
    """It stays as the user gave it, so that a command works where they ran the campaign."""
    return shlex.quote(re.sub("^-", "./-", path))


def gain_rows(campaign: Campaign, trial: Trial) -> tuple[Row, ...]:
    return _listed("gain", gains(campaign, trial))


def part_rows(campaign: Campaign, trial: Trial) -> tuple[Row, ...]:
    design_file = campaign.design_file
    design = trial.candidate.design
    names = {letter: design_file.cells[letter].name for letter in sorted(set(design.letters))}
    kinds = " and ".join(f"{name} ({letter})" for letter, name in names.items())
    cells = f"{kinds} cells, joined by {design.connection}s"
    try:
        layout = design_file.layout(trial.candidate)
    except InputError:  # A user's own evaluator may take a lattice that does not fit its size.
        return _listed("part", [cells, *design_file.encoder.dimensions(trial.candidate)])
    if isinstance(layout, CellGrid):
        cells = f"{' × '.join(map(str, (*design.sites, layout.layers)))} {cells}"
    radius = trial.candidate.strut_radius
    sizes = [each.replace(radius_text(radius), _radius_in_words(radius)) for each in dimensions(layout)]
    mass = design_file.quantities.get("mass")
    if mass and mass not in campaign.goal.quantities and mass.name in trial.values:
        cells += f"; it weighs {mass.text(trial.values)}"
    return _listed("part", [cells, ", ".join(sizes).removeprefix("part ")])


def _radius_in_words(radius: Radius) -> str:
    """Radii by family are otherwise spelt as --strut-radius takes them, which is hard to read."""
    if not (isinstance(radius, Radii) and radius.families):
        return radius_text(radius)
    size, unit = readable_unit(max(radius.values), "m")
    layers = (
        ", ".join(f"{own / size:.4g} {unit} {name}" for name, own in each.items()) for each in radius.groups
    )
    return "; then ".join(layers)


def _listed(label: str, lines: list[str]) -> tuple[Row, ...]:
    return tuple(Row(label * (position == 0), line) for position, line in enumerate(lines))


def _headline(campaign: Campaign) -> str:
    if best := campaign.best:
        name = f"the {campaign.reference_name} lattice" if best.is_reference else campaign.name_of(best)
        count = len(campaign.pareto_set)
        is_compromise = len(campaign.goal.objectives) > 1 and count > 1 and not best.is_reference
        among = f", the best compromise of the {count} in the Pareto set" * is_compromise
        is_unfinished = campaign.with_status(PENDING) or not _is_spent(campaign)
        return f"{'The best so far is' if is_unfinished else 'Print'} {name}, {best.design}{among}."
    if nearest := campaign.nearest_miss:
        return f"No design meets every requirement. Trial {nearest.number}, {nearest.design}, comes nearest."
    if campaign.with_status(FAILED) and not campaign.with_status(PENDING):
        return "No trial has a result: every one failed."
    return "No trial has a result yet."


def _is_spent(campaign: Campaign) -> bool:
    """Whether the search is over, for want of budget or of designs."""
    return not campaign.budget_left or has_tried_every_design(campaign) or is_exhausted(campaign)


def _goal_rows(campaign: Campaign, trial: Trial, amounts: Amounts) -> tuple[Row, ...]:
    values = campaign.standing(trial)
    scatter = Scatter.of(campaign, trial)
    remarks = {
        each.name: [*filter(None, [amounts.text(each, values)]), *scatter.remarks[each.name]]
        for each in campaign.goal.quantities
    }
    rows = goal_rows(campaign.goal, values, remarks, scatter.runs)
    return *sorted(rows, key=lambda row: not row.is_missed), *_force_limit_rows(campaign, trial)


def _force_limit_rows(campaign: Campaign, trial: Trial) -> Iterator[Row]:
    """The limit is a setting and no requirement, but the usable energy means nothing without it."""
    limit = campaign.design_file.tables.compress.force_limit
    if not (limit and "force_limit" in campaign.goal.limit_settings):
        return
    outcome = campaign.compressions.get(trial.candidate)
    strain = outcome and outcome.curve and outcome.curve.usable_strain
    until = (
        f"the load stays below it up to {percent(strain)} strain" if strain else "the energy counts up to it"
    )
    yield Row(f"force limit {format_quantity(limit, 'N')}", until)
