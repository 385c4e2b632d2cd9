"""Reading a filled-in sheet. Every fault is reported with its row and column."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from lattice_opt.campaign.lab.columns import (
    Column,
    NoResultsError,
    checked_unit,
    dimension_units,
    find_columns,
)
from lattice_opt.campaign.lab.grid import NARROW, Grid, page_grids, read_grid
from lattice_opt.campaign.lab.other_rows import sort_rows
from lattice_opt.campaign.lab.pages import Page, StoredDate, StoredNumber, Unreadable
from lattice_opt.campaign.lab.sheet_writing import STATUSES
from lattice_opt.config.loading import DesignFile
from lattice_opt.config.tables import MAX_BUDGET
from lattice_opt.domain.choices import Interval, allowed_near, bounds_of
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.numerals import decimal_mark, parse_number, split_number
from lattice_opt.domain.radii import Radii, Radius, graded_layers, mean_radius, parse_radius, radius_gap
from lattice_opt.domain.units import convert, format_quantity
from lattice_opt.errors import InputError, shortened, suggest
from lattice_opt.storage.trial import CANCELLED, FAILED, OK, Measurement

Value = TypeVar("Value")

# People copy a radius as it is printed, to four figures. No printer could tell radii this close apart.
RADIUS_TOLERANCE = 5e-4
_MAX_NAME = 100
_TOO_FAR = ", which is too far outside its range to learn from; check the unit"
_STATUSES = {"": OK, "pending": OK, "canceled": CANCELLED} | {each: each for each in STATUSES}


@dataclass(frozen=True)
class Row:
    number: int
    """0 for the results of a curve."""
    candidate: Candidate
    status: str
    measurement: Measurement
    page: str = ""

    @property
    def place(self) -> str:
        return f"{_on(self.page)}row {self.number}" if self.number else "the curve"


def _on(page: str) -> str:
    return f"worksheet {shortened(page)}, " if page else ""


def refuse_faults(faults: list[str]) -> None:
    if faults:
        more = [f"and {len(faults) - 10} more"] if len(faults) > 10 else []
        raise InputError("\n  ".join(["nothing was changed:", *faults[:10], *more]))


def read_rows(text: str, design_file: DesignFile) -> tuple[list[Row], list[str]]:
    """The sheet's rows, and warnings about its headings and the rows that were skipped."""
    return _rows_of(read_grid(text), design_file)


def read_workbook_rows(pages: Sequence[Page], design_file: DesignFile) -> tuple[list[Row], list[str]]:
    """Those of every visible worksheet that has a table of results."""
    grids, warnings = page_grids(pages)
    rows, without_results = [], []
    for grid in grids:
        try:
            found, remarks = _rows_of(grid, design_file)
        except InputError as error:
            if not isinstance(error, NoResultsError):
                raise InputError(f"{_on(grid.page)}{error}") from None
            without_results.append(f"{_on(grid.page)}{error}")
            continue
        rows += found
        warnings += [_on(grid.page) + remark for remark in remarks]
    if len(without_results) == len(grids):
        raise InputError(without_results[0])
    return rows, [*warnings, *(f"not read: {each}" for each in without_results)]


def _rows_of(grid: Grid, design_file: DesignFile) -> tuple[list[Row], list[str]]:
    if len(grid.rows) > MAX_BUDGET:
        raise InputError(f"the sheet has {len(grid.rows):,} rows, and the limit is {MAX_BUDGET:,}")
    table = sort_rows(grid)
    grid = table.specimens
    columns, warnings = find_columns(grid.header, table.units, design_file)
    warnings += table.warnings
    warnings += [
        f"column {position + 1} has no heading, and was not read"
        for position, heading in enumerate(grid.header)
        if not heading and any(cells[position] for cells in grid.rows.values())
    ]
    reader, rows, faults = _RowReader(grid, columns, design_file), [], []
    for number in grid.rows:
        try:
            rows.append(reader.read(number))
        except InputError as error:
            faults.append(f"row {number}, {error}")
    refuse_faults(faults)
    return rows, warnings


class _RowReader:
    def __init__(self, grid: Grid, columns: Mapping[str, Column], design_file: DesignFile) -> None:
        self._grid, self._columns, self._encoder = grid, columns, design_file.encoder
        self._measured = [quantity for quantity in design_file.measured if quantity.name in columns]
        self._design_file, self._space = design_file, design_file.encoder.space()
        self._dimensions = dimension_units(design_file)
        self._mark = self._usual_decimal_mark()

    def read(self, number: int) -> Row:
        cells = self._grid.rows[number]
        self._check_width(cells)

        def field(name: str, parse: Callable[[str], Value]) -> Value:
            column = self._columns.get(name)
            try:
                return parse(self._cell(number, name))
            except InputError as error:
                raise InputError(f"column {shortened(column.heading if column else name)}: {error}") from None

        specimen = field("specimen", checked_specimen)
        design = field("design", self._encoder.searched_design)
        layers = field(
            "layers", lambda text: self._layers(text or str(len(design.stack)) * bool(design.upper))
        )
        sizes = {name: field(name, partial(self._size, name)) for name in self._encoder.sizes.searched}
        candidate = Candidate(
            self._encoder.spelt_out(design, layers),
            layers,
            field("strut_radius", self._radii),
            **self._encoder.sizes.fields(sizes),
        )
        self._design_file.specimen(candidate)
        if self._encoder.by_family:  # One lattice's radii can be written in several ways.
            candidate = self._encoder.decode(self._encoder.encode(candidate))
        values = {
            quantity.name: field(quantity.name, partial(self._quantity, quantity.name, quantity.unit))
            for quantity in self._measured
            if field(quantity.name, bool)
        }
        status = field("status", lambda text: _status(text, has_values=bool(values)))
        return Row(
            number, candidate, status, Measurement(specimen, values, field("note", str)), self._grid.page
        )

    def _cell(self, number: int, name: str) -> str:
        if not (column := self._columns.get(name)):
            return ""
        text, is_result = self._grid.rows[number][column.position], name in self._design_file.quantities
        if isinstance(text, Unreadable):
            raise InputError(text)
        if isinstance(text, StoredDate) and (is_result or name in ("layers", *self._dimensions)):
            raise InputError(f"{text} is a date or a time; format the cell as a number, and type it again")
        if is_result and (top := self._grid.merged.get((number, column.position))):
            raise InputError(f"the cell is merged with that of row {top}, but a result is one specimen's")
        return text

    def _quantity(self, name: str, si_unit: str, text: str) -> float:
        number, unit = split_number(text.translate(NARROW))
        usual = self._columns[name].unit
        if not unit and usual is None:
            raise InputError(f"{number} has no unit; give one in the cell or in the heading")
        unit = checked_unit(shortened(text), unit, usual) if unit else usual or ""
        return convert(
            parse_number(number, "." if isinstance(text, StoredNumber) else self._mark), unit, si_unit
        )

    def _layers(self, text: str) -> int:
        choices = self._encoder.layers
        if not text and len(choices) == 1:
            return choices[0]
        layers = parse_number(text.replace(" ", ""), self._mark) if text else 0.0
        whole = layers >= 1 and layers.is_integer()
        if layers in choices or (
            whole
            and not self._encoder.by_layer
            and len(choices) > 1
            and self._can_learn_from(layers=int(layers))
        ):
            return int(layers)
        raise InputError(f"give the number of layers, one of {', '.join(map(str, choices))}")

    def _radii(self, text: str) -> Radius:
        encoder, length = self._encoder, partial(self._quantity, "strut_radius", "m")
        if not text and not encoder.searches_radius:
            return encoder.thinnest
        if not text:
            raise InputError("the campaign searches the strut radius, so each row must give it")
        radius = length(text) if isinstance(text, StoredNumber) else parse_radius(text, length)
        if not encoder.searches_radius and radius_gap(radius, encoder.thinnest) <= RADIUS_TOLERANCE:
            return encoder.thinnest
        if not isinstance(radius, Radii):
            return self._radius(mean_radius(radius))
        for per, given in {
            "cell": radius.letters,
            "family": radius.families,
            "layer": graded_layers(radius),
        }.items():
            if given and per not in getattr(encoder.strut_radius, "per", ""):
                raise InputError(f"the campaign does not search a radius for each {per}")
        values = tuple(map(self._radius, radius.values))
        return replace(radius, values=values) if len(set(values)) > 1 or radius.families else values[0]

    def _radius(self, radius: float) -> float:
        choices, (low, high) = self._encoder.strut_radius, self._encoder.radius_bounds
        for allowed in [min(max(radius, low), high)] if isinstance(choices, Interval) else choices:
            if isinstance(allowed, float) and math.isclose(radius, allowed, rel_tol=RADIUS_TOLERANCE):
                return allowed
        if self._encoder.radius_names and self._can_learn_from(**{self._encoder.radius_names[0]: radius}):
            return radius
        too_far = self._encoder.searches_radius and not low < radius < high
        hint = _TOO_FAR * too_far
        raise InputError(f"the campaign does not search the radius {format_quantity(radius, 'm')}{hint}")

    def _size(self, name: str, text: str) -> float:
        words = name.replace("_", " ")
        if not text:
            raise InputError(f"the campaign searches the {words}, so each row must give it")
        choice = self._encoder.sizes.searched[name]
        unit = self._dimensions[name]
        size = self._quantity(name, unit, text)
        if allowed := allowed_near(choice, size, RADIUS_TOLERANCE):
            return allowed
        if size > 0 and self._can_learn_from(**{name: size}):
            return size
        low, high = bounds_of(choice)
        hint = "" if low < size < high else _TOO_FAR
        raise InputError(f"the campaign does not search the {words} {format_quantity(size, unit)}{hint}")

    def _can_learn_from(self, **dimension: float) -> bool:
        """The optimiser takes a result from somewhat outside a range."""
        encoder = self._encoder
        inside = encoder.encode(Candidate(encoder.unblemished, encoder.layers[0], encoder.thinnest))
        try:
            self._space.encode(inside | dimension, outside=True)
        except ValueError:
            return False
        return True

    def _check_width(self, cells: list[str]) -> None:
        header, note = self._grid.header, self._columns.get("note")

        def spills_into(position: int) -> bool:
            if len(cells) > len(header):
                return cells[position][:1].isdigit()
            return note is not None and position == note.position and cells[position].isdigit()

        split = [
            column
            for column in self._numeric_columns()
            if self._grid.delimiter == ","
            and cells[column.position].lstrip("+-").isdigit()
            and spills_into(column.position + 1)
        ]
        if split:
            raise InputError(
                f"column {shortened(split[0].heading)}: a decimal comma seems to split this number in two; "
                "write it with a point, or save the sheet with semicolons"
            )
        for position, cell in enumerate(cells):
            if cell and position >= len(header):
                raise InputError(f"column {position + 1}: {shortened(cell)} stands under no heading")

    def _numeric_columns(self) -> Iterator[Column]:
        names = (*self._dimensions, *(quantity.name for quantity in self._measured))
        return (self._columns[name] for name in names if name in self._columns)

    def _usual_decimal_mark(self) -> str | None:
        """The one that the measured values prove, or else the one that goes with a CSV's delimiter."""
        marks = set()
        for quantity in self._measured:
            for cells in self._grid.rows.values():
                if not isinstance(text := cells[self._columns[quantity.name].position], StoredNumber):
                    with suppress(InputError):
                        marks.add(decimal_mark(split_number(text.translate(NARROW))[0]))
        marks.discard(None)
        if not marks:
            return {";": ",", "": None}.get(self._grid.delimiter, ".")
        return marks.pop() if len(marks) == 1 else None


def checked_specimen(text: str) -> str:
    name = " ".join(text.split())
    if not name or len(name) > _MAX_NAME:
        raise InputError(f"each specimen needs a name, of at most {_MAX_NAME} characters")
    return name


def _status(text: str, *, has_values: bool) -> str:
    if (status := _STATUSES.get(text.lower())) is None:
        raise InputError(f"{shortened(text)} is unknown; {suggest(text, STATUSES)}")
    if has_values and status in (FAILED, CANCELLED):
        raise InputError(f"a {status} specimen can have no results; clear either them or the status")
    return status
