"""What each column of a sheet holds, and in which unit."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from lattice_opt.campaign.lab.grid import NARROW
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.columns import SHEET_TEXT_COLUMNS
from lattice_opt.domain.quantities import name_key
from lattice_opt.domain.sizes import SIZE_UNITS
from lattice_opt.domain.units import convert
from lattice_opt.errors import InputError, shortened, suggest

_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?", re.S)


class NoResultsError(InputError):
    """The table has no column for any measured quantity."""


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    unit: str | None
    """The unit of a bare number. None means that each cell must give its own."""


def dimension_units(design_file: DesignFile) -> dict[str, str]:
    """The SI unit of the radius, and of each searched size."""
    return {name: SIZE_UNITS[name] for name in design_file.encoder.sizes.searched} | {"strut_radius": "m"}


def find_columns(
    header: list[str], units: list[str], design_file: DesignFile
) -> tuple[dict[str, Column], list[str]]:
    """The columns by name, and warnings about the headings. `units` is the row under the header."""
    dimensions = dimension_units(design_file)
    si_units = dimensions | {quantity.name: quantity.unit for quantity in design_file.measured}
    usual_units = {quantity.name: quantity.lab_unit for quantity in design_file.measured}
    columns: dict[str, Column] = {}
    ignored, warnings = [], []
    for position, heading in enumerate(header):
        name, unit = _recognise(heading, si_units)
        if name in dimensions and unit:
            unit = unit.lower()  # No strut is megametres thick.
        if name is None:
            ignored += [heading] if heading else []
            continue
        if name in columns:
            raise InputError(f"both {shortened(columns[name].heading)} and {shortened(heading)} give {name}")
        usual = "" if dimensions.get(name) == "" else usual_units.get(name)
        if name in si_units and (below := units[position]):
            below = below.lower() if name in dimensions else below
            if unit:
                _check_agreement(heading, unit, below, si_units[name])
            unit, heading = unit or below, heading if unit else f"{heading} ({below})"
        if usual and unit != usual and unit == usual.upper() and name != name.upper() and heading.isupper():
            warnings.append(f"the heading {shortened(heading)} is all in capitals, and was read as {usual}")
            unit = usual
        unit = usual if unit is None else checked_unit(f"the heading {shortened(heading)}", unit, usual)
        if unit is not None and name in si_units:
            try:
                convert(1.0, unit, si_units[name])
            except InputError as error:
                raise InputError(f"the heading {shortened(heading)}: {error}") from None
        columns[name] = Column(position, heading, unit)

    needed = [quantity.name for quantity in design_file.goal.quantities if quantity.measured]
    if needed and not columns.keys() & usual_units.keys():
        hint = f"; for {shortened(ignored[0])}, {suggest(ignored[0], needed)}" if ignored else ""
        raise NoResultsError(f"no column is headed {' or '.join(needed)}{hint}")
    return columns, [*warnings, *(f"the column {shortened(each)} was not read" for each in ignored)]


def _check_agreement(heading: str, unit: str, below: str, si_unit: str) -> None:
    with suppress(InputError):
        if unit == below or convert(1.0, unit, si_unit) == convert(1.0, below, si_unit):
            return
    raise InputError(f"the heading {shortened(heading)} and the unit under it, {shortened(below)}, disagree")


def _recognise(heading: str, si_units: Mapping[str, str]) -> tuple[str | None, str | None]:
    """Reads `energy`, `Energy (mJ)`, `energy [mJ]` and `energy_mJ`."""
    names = {name_key(name): name for name in (*SHEET_TEXT_COLUMNS, *si_units)} | {"notes": "note"}
    match = _WITH_UNIT.fullmatch(heading.translate(NARROW))
    assert match is not None
    if name := names.get(name_key(match[1])):
        return name, "" if match[2] in ("-", "–") else match[2]
    for cut in re.finditer(r"[_ /,]+", heading):
        name, unit = names.get(name_key(heading[: cut.start()])), heading[cut.end() :].replace("_per_", "/")
        if name and name in si_units:
            try:
                convert(1.0, unit, si_units[name])
            except InputError:
                continue  # Such as energy_error: a column of the lab's own.
            return name, unit
    return None, None


def checked_unit(place: str, unit: str, usual: str | None) -> str:
    """A change of case can turn mJ into MJ, a thousand million times more, so that is never guessed."""
    if not usual or unit == usual or unit.lower() != usual.lower():
        return unit
    try:
        same = convert(1.0, unit, usual) == 1
    except InputError:  # Such as mj, which can only be the usual unit.
        return usual
    if not same:
        raise InputError(
            f"{place} is ambiguous: {usual} is expected, and {unit} is another unit that differs only in "
            f"capitals. Write {usual}, or no unit"
        )
    return usual
