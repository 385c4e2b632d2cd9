"""The sheet that `ask` hands out."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from lattice_opt.config.loading import DesignFile
from lattice_opt.config.tables import MAX_BUDGET
from lattice_opt.domain.choices import bounds_of
from lattice_opt.domain.radii import Radii, Radius, mean_radius
from lattice_opt.domain.sizes import SIZE_UNITS
from lattice_opt.domain.units import readable_unit
from lattice_opt.errors import InputError
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import CANCELLED, FAILED, OK, Trial
from lattice_opt.system.files import check_writable, replacing, write_text
from lattice_opt.system.spreadsheet import CsvCell, csv_text

WITHDRAWN = "withdrawn"
STATUSES = (OK, FAILED, CANCELLED, WITHDRAWN)


def specimen_name(trial: Trial) -> str:
    return str(trial.number) if trial.is_reference else f"T{trial.number:04d}"


def trial_named_by(specimen: str) -> int | None:
    """T0012 names trial 12, and so do its replicates, such as T0012b and T0012-2."""
    match = re.match(r"T(\d{4,6})(?!\d)", specimen, re.IGNORECASE)
    return int(match[1]) if match else None


def _spelt(radius: Radius, size: float) -> str:
    # Seven figures never take the form 1.234, which some countries read as a thousand times more.
    return (radius if isinstance(radius, Radii) else Radii((mean_radius(radius),))).spelt(
        lambda each: f"{each / size:#.7g}"
    )


def _dimensions(design_file: DesignFile, trials: Sequence[Trial]) -> dict[str, list[CsvCell]]:
    """The searched radii and sizes, each in a unit that suits its largest value."""
    encoder = design_file.encoder
    columns: dict[str, list[CsvCell]] = {}

    def add(name: str, si_unit: str, largest: float, values: Sequence[Radius]) -> None:
        size, unit = readable_unit(largest, si_unit)
        heading = f"{name} ({unit.replace('µ', 'u')})" if unit else name
        columns[heading] = [_spelt(value, size) for value in values]

    sizes = [encoder.sizes.values(trial.candidate.sizes) for trial in trials]
    for name, choice in encoder.sizes.searched.items():
        add(name, SIZE_UNITS[name], bounds_of(choice)[1], [each[name] for each in sizes])
    if encoder.searches_radius:
        add("strut_radius", "m", encoder.radius_bounds[1], [trial.candidate.strut_radius for trial in trials])
    return columns


def _columns(design_file: DesignFile, trials: Sequence[Trial]) -> dict[str, list[CsvCell]]:
    columns: dict[str, list[CsvCell]] = {
        "specimen": [specimen_name(trial) for trial in trials],
        "design": [trial.design for trial in trials],
    }
    if design_file.encoder.searches_layers:
        columns["layers"] = [trial.candidate.layers for trial in trials]
    columns |= _dimensions(design_file, trials)
    to_fill = [
        f"{each.name} ({each.lab_unit})" if each.lab_unit else each.name for each in design_file.measured
    ]
    return columns | {name: [None] * len(trials) for name in (*to_fill, "status", "note")}


def sheet_text(design_file: DesignFile, trials: Sequence[Trial]) -> str:
    columns = _columns(design_file, trials)
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def check_new_sheet(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"cannot write {path}: the name of a sheet ends in .xlsx or .csv")
    check_writable(path)
    if path.exists():
        raise InputError(f"{path} exists, and may hold results; choose another name")


def write_sheet(campaign: Campaign, trials: Sequence[Trial], path: Path | None = None) -> Path:
    """Always a new file, since an earlier sheet may hold results by now."""
    paths = (campaign.folder / "sheets" / f"sheet-{number:03d}.csv" for number in count(1))
    path = path or next(path for path in paths if not path.exists())
    if path.suffix.lower() == ".xlsx":
        _write_workbook(_columns(campaign.design_file, trials), path)
    else:
        text = sheet_text(campaign.design_file, trials)
        # Excel reads UTF-8 only after a byte-order mark.
        write_text(path, text, "ascii" if text.isascii() else "utf-8-sig")
    return path


def _write_workbook(columns: dict[str, list[CsvCell]], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "specimens", "B2"
    for position, (heading, values) in enumerate(columns.items(), start=1):
        letter = get_column_letter(position)
        # As text, a name such as 1-2 becomes no date, and a note such as "-3 mm" no formula.
        number_format = "@" if heading in ("specimen", "design", "note") else "General"
        column = sheet.column_dimensions[letter]
        longest = max(len(str(each)) for each in (heading, *values))
        column.width = 40 if heading == "note" else min(1.2 * max(longest, 9) + 2, 80)
        column.number_format = number_format
        for number, value in enumerate([heading, *values], start=1):
            is_dimension = heading.partition(" (")[0] in ("strut_radius", *SIZE_UNITS)
            is_number = is_dimension and re.fullmatch(r"[\d.]+", str(value))
            cell = sheet.cell(number, position, float(str(value)) if is_number else value)
            cell.number_format = number_format
            if isinstance(cell.value, str):
                cell.data_type = "s"  # Or openpyxl makes a formula of what starts with =.
        sheet.cell(1, position).font = Font(name="Calibri", size=11, bold=True)
        if heading == "status":
            choices = DataValidation(
                type="list", formula1=f'"{",".join(STATUSES)}"', allow_blank=True, showErrorMessage=True
            )
            choices.add(f"{letter}2:{letter}{MAX_BUDGET + 1}")
            sheet.add_data_validation(choices)
    with replacing(path) as draft:
        book.save(draft)
