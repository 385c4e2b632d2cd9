"""Asking for designs to test, and telling their results."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from lattice_opt.api.campaigns import report, status
from lattice_opt.api.targets import AnyPath
from lattice_opt.api.tested_specimen import (
    CurveOptions,
    curve_summary,
    draw_readings,
    printed_sample,
    simulate_crush,
)
from lattice_opt.campaign.corrections import recompute_leaders
from lattice_opt.campaign.evaluator import Evaluator
from lattice_opt.campaign.lab.curves.blocks import read_blocks
from lattice_opt.campaign.lab.curves.channels import read_channels
from lattice_opt.campaign.lab.curves.entering import as_told_before, curve_row, find_specimen
from lattice_opt.campaign.lab.curves.reduction import reduce_curve
from lattice_opt.campaign.lab.merging import Merge, cancelled
from lattice_opt.campaign.lab.pages import is_workbook, read_pages
from lattice_opt.campaign.lab.sheet_reading import read_rows, read_workbook_rows
from lattice_opt.campaign.lab.sheet_writing import check_new_sheet, sheet_text, specimen_name, write_sheet
from lattice_opt.campaign.running import check_prints, evaluate_reference
from lattice_opt.campaign.search import Search
from lattice_opt.campaign.workers import EvaluateAll, local_workers
from lattice_opt.config.tables import MAX_BUDGET
from lattice_opt.domain.fields import validated
from lattice_opt.errors import InputError
from lattice_opt.outputs.notices import replicate_cautions
from lattice_opt.outputs.results_table import write_results
from lattice_opt.outputs.specimen_tests import specimen_cautions
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.record import Record, locked_record
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import FAILED, LAB, PENDING, REFERENCE_NUMBER, Trial
from lattice_opt.system.console import progress_bar, warn
from lattice_opt.system.files import read_text

MAX_SHEET_MEGABYTES = 10


@dataclass(frozen=True)
class Sheet:
    """What `ask` wrote: the file, and the trials in it."""

    path: Path
    trials: tuple[Trial, ...]
    text: str = field(default="", repr=False)
    """Its table as CSV."""


@dataclass(frozen=True)
class Receipt:
    """What `tell` changed."""

    rows: Mapping[str, int]
    """How many rows were "new", "added to", "corrected", "already known", "left empty" and so on."""
    campaign: Campaign
    corrections: tuple[str, ...] = ()
    """Each result that was replaced or withdrawn, old and new."""
    reading: str = ""
    """For a curve: how it was read, its crush quantities, and how far it lies from the simulated one."""


def ask(
    folder: AnyPath,
    count: int | None = None,
    *,
    stl: bool = False,
    pending: bool = False,
    out: AnyPath | None = None,
) -> Sheet:
    """Write a sheet of the next designs to print and test.

    Args:
        folder: The folder of a campaign whose goal names a measured quantity.
        count: How many designs. By default, the initial designs that remain, or else one batch.
        stl: Write each design's STL beside the sheet.
        pending: Ask for nothing new, but list the designs that are still out.
        out: A new .xlsx or .csv file. By default, the next of sheets/sheet-001.csv and so on in the folder.

    Returns:
        The sheet's path and its trials.

    Examples:
        >>> sheet = ask("lab", 2, out="sheet.xlsx")  # doctest: +SKIP
        >>> [trial.number for trial in sheet.trials]  # doctest: +SKIP
        [1, 2]
    """
    if count is not None and (pending or count not in range(1, MAX_BUDGET + 1)):
        raise InputError(f"--count must be from 1 to {MAX_BUDGET:,}, and does not go with --pending")
    path = None if out is None else Path(out)
    if path:
        check_new_sheet(path)
    with locked_record(Path(folder)) as record:
        search = Search(record)
        if not search.campaign.settings.waits_for_lab:
            raise InputError(f"the goal of {folder} waits for no measurement, so `run` does all of its work")
        wanted = 0 if pending else int(count or search.usual_count())
        with _analysis(search.campaign) as evaluate_all:
            trials = _next_trials(search, evaluate_all, wanted, _left_off_the_sheet(record, search.campaign))
            recompute_leaders(record, evaluate_all)
        campaign = record.read()
        trials = campaign.with_status(PENDING) if pending else trials
        write_results(campaign)
        if not trials:
            raise InputError(_why_nothing_is_left(campaign, pending=pending))
        sheet = Sheet(
            write_sheet(campaign, trials, path), tuple(trials), sheet_text(campaign.design_file, trials)
        )
    if count and len(trials) < count:
        warn([f"only {len(trials)} of {count} designs: {_why_nothing_is_left(campaign, pending=False)}"])
    if earlier := len(campaign.with_status(PENDING)) - len(trials):
        warn([f"{earlier} more from earlier are still pending, which `ask --pending` lists"])
    if stl:
        _write_parts(campaign, sheet)
    return sheet


def tell(
    folder: AnyPath,
    sheet: AnyPath | None = None,
    *,
    correct: bool = False,
    specimen: str | None = None,
    curve: AnyPath | None = None,
    units: str | Sequence[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    block: int | None = None,
    slack: str | None = None,
    scale: float | None = None,
    mass: str | None = None,
    skip_simulation: bool = False,
) -> Receipt:
    """Read a filled-in sheet, or one specimen's load–displacement curve, into a campaign.

    It is taken whole or not at all, and the report is updated.

    Args:
        folder: The campaign's folder.
        sheet: A CSV file or an Excel workbook, with a row for each specimen.
        correct: Let the sheet or the curve replace earlier results.
        specimen: Whose curve it is: `"T0012"`, a replicate such as `"T0012b"`, a name that begins with
            `"reference"`, or one that was told before.
        curve: A testing machine's load–displacement export, in place of a sheet. It fills the measured
            quantities that have a crush quantity's name.
        units: The curve's, such as `"mm,N"`, if its file gives none. In Python, also a list of the two.
        columns: The displacement and then the load, by heading or by number from 1, such as `"2,3"`.
            In Python, also a list of the two.
        block: Which curve, from 1, if the file holds several.
        slack: The travel before zero strain, such as `"0.4 mm"`. By default it is found from the first rise
            of the load.
        scale: The specimen's size over its design's. By default, as the design file exports it.
        mass: The specimen's weighed mass, such as `"4.2 g"`. By default, the design's.
        skip_simulation: Do not simulate the design's crush to compare the curve with, which takes minutes.

    Returns:
        What was new or corrected, and the campaign as it now stands.

    Examples:
        >>> tell("lab", "sheet.xlsx").rows  # doctest: +SKIP
        {'new': 4}
        >>> receipt = tell("lab", specimen="T0001", curve="T0001.csv")  # doctest: +SKIP
        >>> receipt.campaign.curves[1]["T0001"].values["plateau_stress"]  # doctest: +SKIP
        1000000.0
    """
    of_curve = (specimen, curve, units, columns, block, slack, scale, mass)
    if sheet is not None and not skip_simulation and all(each is None for each in of_curve):
        return _tell_sheet(Path(folder), Path(sheet), correct=correct)
    if sheet is not None or specimen is None or curve is None:
        raise InputError("give either a sheet, or --specimen and --curve with their options")
    given = validated(CurveOptions, {"slack": slack, "scale": scale, "mass": mass}, as_options=True)
    blocks = read_blocks(Path(curve))
    with locked_record(Path(folder)) as record:
        campaign = _open_to_results(record)
        trial, name = find_specimen(campaign, str(specimen))
        sample = printed_sample(campaign, trial, given)
        earlier = campaign.curves.get(trial.number, {}).get(name)
        try:
            channels = read_channels(blocks, specimen=name, block=block, columns=columns, units=units)
            measured = reduce_curve(channels.displacement, channels.load, sample, given.slack)
            measured = measured if correct else as_told_before(earlier, measured)
            row, unfilled = curve_row(campaign, trial, name, measured, correct=correct)
            rows = [row] if row.measurement.values and not trial.is_reference else []
            merge = Merge(campaign, rows, correct=correct)
            if row.measurement.values and trial.is_reference:
                merge.measurements.append((trial.number, row.measurement))
        except InputError as error:
            raise InputError(f"{curve}: {error}") from None
        warn(channels.warnings)
        warn_of(measured.cautions)
        warn(unfilled)
        is_stored = earlier is not None and earlier == measured and earlier.readings is not None
        _store(record, campaign, merge, [] if is_stored else [(trial, name, measured)])
        picture = draw_readings(Path(folder), name, measured, sample)
        if not skip_simulation:
            simulate_crush(record, campaign, trial)
        verdict = "new" if not earlier else "already known" if earlier == measured else "corrected"
        campaign = record.read()
        test = next(each for each in specimen_tests(campaign) if each.specimen == name)
        warn_of(specimen_cautions(campaign, [test]))
        reading = curve_summary(
            f"{name}, {verdict}: {channels.origin}", measured, sample, picture, test.agreement
        )
        return Receipt({verdict: 1}, report(folder), tuple(merge.corrections), reading)


def _tell_sheet(folder: Path, sheet: Path, *, correct: bool) -> Receipt:
    pages = read_pages(sheet) if is_workbook(sheet) else []
    text = "" if pages else read_text(sheet, limit_megabytes=MAX_SHEET_MEGABYTES)
    with locked_record(folder) as record:
        campaign = _open_to_results(record)
        design_file = campaign.design_file
        try:
            rows, warnings = read_workbook_rows(pages, design_file) if pages else read_rows(text, design_file)
            merge = Merge(campaign, rows, correct=correct)
        except InputError as error:
            raise InputError(f"{sheet}: {error}") from None
        warn([*warnings, *merge.warnings])
        _store(record, campaign, merge)
        return Receipt(dict(merge.counts), report(folder), tuple(merge.corrections))


def _open_to_results(record: Record) -> Campaign:
    if (campaign := record.read()).settings.own_evaluator:
        raise InputError(f"{record.folder} gets its results from a Python function, not from sheets")
    return campaign


def _store(
    record: Record, campaign: Campaign, merge: Merge, curves: Sequence[tuple[Trial, str, MeasuredCurve]] = ()
) -> None:
    told = sorted({number for number, _ in merge.measurements} - {REFERENCE_NUMBER})
    warn_of(replicate_cautions(campaign, (merge.trials[number - 1] for number in told)))

    with _analysis(campaign) as evaluate_all:
        waiting = [
            trial for trial in merge.trials if trial.source == LAB and not (trial.computed or trial.reason)
        ]
        for position, outcome in evaluate_all([trial.candidate for trial in waiting]):
            merge.trials[waiting[position].number - 1] = waiting[position].evaluated(outcome, campaign.goal)
        with record.transaction():
            for trial in merge.trials:
                if trial.number > len(campaign.trials) or trial != campaign.trial(trial.number):
                    record.put_trial(trial)
            of_reference = campaign.curves.get(REFERENCE_NUMBER, {}).keys() & merge.dropped_curves
            for specimen in (*merge.withdrawn, *of_reference):
                record.withdraw_measurement(specimen)
            for number, measurement in merge.measurements:
                record.put_measurement(number, measurement)
            for specimen in merge.dropped_curves:
                record.withdraw_curve(specimen)
            for trial, specimen, curve in curves:
                record.put_curve(trial.number, specimen, curve)
                if trial.is_reference:
                    record.put_tested_reference(trial.candidate)
        recompute_leaders(record, evaluate_all)
        check_prints(record, evaluate_all)
        evaluate_reference(record, evaluate_all)


def cancel(folder: AnyPath, *trials: int | str) -> Campaign:
    """Give up pending trials, which then cost no budget and are not asked for again.

    Args:
        folder: The campaign's folder.
        *trials: Their numbers or their specimens' names, such as 12 or `"T0012"`.

    Returns:
        The campaign as it now stands.

    Examples:
        >>> cancel("lab", "T0002").trial(2).status  # doctest: +SKIP
        'cancelled'
    """
    with locked_record(Path(folder)) as record:
        campaign = record.read()
        with record.transaction():
            for number in trials:
                record.put_trial(cancelled(campaign.trial(number)))
        write_results(record.read())
    return status(folder)


def _analysis(campaign: Campaign) -> AbstractContextManager[EvaluateAll]:
    campaign.settings.check_models()
    design_file = campaign.design_file
    return local_workers(Evaluator(design_file.text), 1, design_file.tables.search.time_limit)


def _left_off_the_sheet(record: Record, campaign: Campaign) -> list[Trial]:
    """The designs that an `ask` had analysed when it was interrupted."""
    last_round = campaign.trials[max(record.rounds(), default=1) - 1 :]
    if not any(trial.needs_evaluation for trial in last_round):
        return []
    return [trial for trial in last_round if trial.status == PENDING and trial.computed]


def _next_trials(search: Search, evaluate_all: EvaluateAll, count: int, analysed: list[Trial]) -> list[Trial]:
    """Each design is analysed first. One that fails is not worth printing, so another takes its place."""
    search.evaluate_pending(evaluate_all, analysed.append)
    while (missing := count - sum(trial.status == PENDING for trial in analysed)) > 0 and search.propose(
        missing
    ):
        search.evaluate_pending(evaluate_all, analysed.append)
    warn(f"trial {trial.number} is left out: {trial.reason}" for trial in analysed if trial.status == FAILED)
    return [trial for trial in analysed if trial.status == PENDING]


def _why_nothing_is_left(campaign: Campaign, *, pending: bool) -> str:
    if pending:
        return "no design is pending"
    if campaign.budget_left:
        return "every possible design has been asked for"
    return f"the budget of {campaign.settings.budget} is spent; `run` with a larger --budget extends it"


def _write_parts(campaign: Campaign, sheet: Sheet) -> None:
    from lattice_opt.outputs.printing.departures import Departures
    from lattice_opt.outputs.printing.part import write_part
    from lattice_opt.outputs.warnings import warning_texts

    design_file = campaign.design_file
    settings = design_file.tables.export
    files_by_warning: dict[str, list[str]] = {}
    with progress_bar("exporting", len(sheet.trials)) as advance:
        for done, trial in enumerate(sheet.trials, start=1):
            path = sheet.path.with_name(f"{specimen_name(trial)}.stl")
            specimen = campaign.specimen(trial)
            part = write_part(specimen, path, settings)
            values = design_file.unhidden(trial.values)
            printed = Departures(specimen, settings, campaign.goal, values, part, setup=design_file.setup)
            for warning in warning_texts((*printed.summary().cautions, *printed.mass_cautions())):
                files_by_warning.setdefault(warning, []).append(path.name)
            advance(done, path.name)
    warn(
        warning if len(files) == len(sheet.trials) else f"{', '.join(files)}: {warning}"
        for warning, files in files_by_warning.items()
    )
