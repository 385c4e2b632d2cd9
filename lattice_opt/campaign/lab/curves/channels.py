"""Choosing the displacement and the load among an export's columns. What is ambiguous is never guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lattice_opt.campaign.lab.curves.blocks import NUMBER, Block, ShownNumber
from lattice_opt.campaign.lab.curves.headings import (
    KINDS,
    LOAD,
    Heading,
    Kind,
    as_force,
    is_unit,
    noted_units,
)
from lattice_opt.campaign.lab.pages import StoredNumber
from lattice_opt.domain.numerals import decimal_mark, parse_number, split_number
from lattice_opt.domain.quantities import name_key
from lattice_opt.errors import InputError, shortened
from unitcells.segments import Floats

_FEWEST_POINTS = 3
_LONGEST_SUMMARY = 20
"""Beside a longer block, one of fewer lines is a table of results."""
_RESULT_NAME = re.compile(r"max|peak|break|bruch|rupture|yield|ultimate|width|breite|thick|dicke", re.I)
_SPECIMEN_COLUMN = re.compile(r"(?:specimen|probe|name|éprouvette)(?: (?:name|id|label|no\.?))?", re.I)
_SAME = 0.002
"""Two channels are one measurement if they differ by no more than this share of its range."""


@dataclass(frozen=True)
class Channels:
    displacement: Floats
    load: Floats
    """Both in SI, with the machine's signs and zeros."""
    origin: str
    warnings: list[str]


def read_channels(
    blocks: Sequence[Block],
    *,
    specimen: str = "",
    block: int | None = None,
    columns: str | Sequence[str | int] | None = None,
    units: str | Sequence[str] | None = None,
) -> Channels:
    chosen, warnings = _choose_block([_with_shown_units(each) for each in blocks], specimen, block)
    given = _given_units(units)
    _check_width(chosen)
    _check_kinds(chosen)
    named = _named_columns(chosen, columns) if columns is not None else None
    positions = named or [_choose_column(chosen, kind, given) for kind in KINDS]
    headings = [_with_unit(chosen, at, kind, given) for at, kind in zip(positions, KINDS, strict=True)]
    _refuse_results(chosen, headings if named is None else [])
    displacement, load = (
        _numbers(chosen, at, heading) * kind.factor(heading.unit)
        for at, heading, kind in zip(positions, headings, KINDS, strict=True)
    )
    known = np.isfinite(displacement) & np.isfinite(load)
    labelled = _labelled_at_the_end(chosen)
    known[len(known) - labelled :] = False
    if skipped := [number for (number, _), kept in zip(chosen.lines, known, strict=True) if not kept]:
        more = f" and {len(skipped) - 1} more" * (len(skipped) > 1)
        warnings.append(f"skipped, as no point of the curve: line {skipped[0]}{more}")
    if known.sum() < _FEWEST_POINTS:
        raise InputError(f"fewer than {_FEWEST_POINTS} lines have both a displacement and a load")
    origin = f"{known.sum():,} points of {shortened(str(headings[1]))} against {shortened(str(headings[0]))}"
    return Channels(displacement[known], load[known], origin, warnings)


def _with_shown_units(block: Block) -> Block:
    """A column without a unit takes the one that its cells' format shows."""
    headings = list(block.headings)
    for at, heading in enumerate(headings if not block.delimiter else ()):
        if not is_unit(heading.unit) and (shown := _shown_units(block, at)):
            headings[at] = Heading.read(heading.name, shown[0])
    return replace(block, headings=headings)


def _shown_units(block: Block, position: int) -> list[str]:
    cells = (cell for _, cells in block.lines for cell in cells[position : position + 1])
    return sorted({cell.unit for cell in cells if isinstance(cell, ShownNumber)})


def _check_kinds(block: Block) -> None:
    """No choice of columns helps where each is known to be something else."""
    for kind in KINDS:
        others = [other for other in KINDS if other is not kind]
        if all(
            each.is_something_else or any(other.factor(each.unit) for other in others)
            for each in block.headings
            if str(each)
        ) and any(map(str, block.headings)):
            raise InputError(
                f"no column is known as a {kind.name} ({_listed(block)}). Export the displacement and the "
                "load. A strain or a stress will not do, since it rests on the dimensions in the machine"
            )


def _refuse_results(block: Block, chosen: Sequence[Heading]) -> None:
    """A table of results names a specimen in each row, or is short and has headings such as "Max force"."""
    is_short = len(block.lines) < _LONGEST_SUMMARY
    is_results = is_short and any(_RESULT_NAME.search(each.name) for each in chosen)
    for at, heading in enumerate(block.headings):
        if _SPECIMEN_COLUMN.fullmatch(heading.name):
            names = {cell for _, cells in block.lines for cell in cells[at : at + 1]}
            # A long column of bare numbers may count the readings.
            is_named = is_short or not any(map(NUMBER.fullmatch, names))
            is_results |= is_named and len(names) == len(block.lines)
    if is_results:
        raise InputError(
            f"it is a table of results with a row for each specimen ({_listed(block)}), and no curve; export "
            "one specimen's raw data"
        )


def _choose_block(blocks: Sequence[Block], specimen: str, number: int | None) -> tuple[Block, list[str]]:
    long = [each for each in blocks if len(each.lines) >= _LONGEST_SUMMARY]
    tables = long or [each for each in blocks if len(each.lines) >= _FEWEST_POINTS]
    curves = [each for each in tables if all(_candidates(each, kind) for kind in KINDS)] or tables
    if not curves:
        raise InputError("it holds no table of numbers; export the raw data, with displacement and load")
    key = name_key(specimen)
    titled = [each for each in curves if key and name_key(each.page) == key]
    titled = [each for each in titled or curves if key and name_key(each.title) == key] or titled
    if number is None and len(titled or curves) == 1:
        chosen = (titled or curves)[0]
    elif number is not None and number in range(1, len(curves) + 1):
        chosen = curves[number - 1]
    else:
        listed = "; ".join(f"{n}: {_described(each)}" for n, each in enumerate(curves[:12], start=1))
        raise InputError(
            f"it holds {len(curves)} curve{'s' * (len(curves) > 1)} ({listed}); pick one with --block"
        )
    others = [each for each in long if not any(each is curve for curve in curves)]
    return chosen, [f"not read, for want of a load or a displacement: {_described(each)}" for each in others]


def _described(block: Block) -> str:
    title = "".join(f"{shortened(each, 30)}, " for each in dict.fromkeys((block.page, block.title)) if each)
    return f"{title}lines {block.lines[0][0]} to {block.lines[-1][0]}"


def _check_width(block: Block) -> None:
    """Headings that do not stand over their numbers would give a column another's meaning."""
    number, first = block.lines[0]
    shifted = any(map(NUMBER.fullmatch, first[len(block.headings) :])) and block.delimiter not in ("", ",")
    if shifted or (block.delimiter == " " and len(first) != len(block.headings)):
        raise InputError(
            f"line {number} has {len(first)} cells under {len(block.headings)} headings; give each column "
            "one heading, or delete the headings and give --columns and --units"
        )
    for number, cells in block.lines:
        if block.delimiter == "," and any(map(NUMBER.fullmatch, cells[len(block.headings) :])):
            raise InputError(
                f"line {number} has more numbers than there are columns, as when commas both part the "
                "columns and stand inside numbers; export it with semicolons or tabs"
            )


def _pair(given: str | Sequence[str | int]) -> list[str]:
    return [
        str(each).strip() for each in (given if isinstance(given, list | tuple) else str(given).split(","))
    ]


def _given_units(units: str | Sequence[str] | None) -> dict[Kind, str]:
    given = {}
    for unit in _pair(units or ()):
        kind = next((kind for kind in KINDS if kind.factor(unit)), None)
        if kind is None or kind in given:
            known = " and ".join(f"one of {', '.join(kind.units)}" for kind in KINDS)
            raise InputError(f"--units takes {known}, as in mm,N; {shortened(unit)} does not fit")
        given[kind] = unit
    return given


def _listed(block: Block, positions: Sequence[int] = ()) -> str:
    headings = {at: str(block.headings[at]) for at in positions or range(len(block.headings))}
    named = [f"{at + 1}: {shortened(heading, 40)}" for at, heading in headings.items() if heading]
    return ", ".join(named[:20]) or f"{len(headings)} columns without headings"


def _named_columns(block: Block, columns: str | Sequence[str | int]) -> list[int]:
    positions = []
    for text in _pair(columns):
        found = [
            at
            for at, each in enumerate(block.headings)
            if text == str(at + 1) or (text and name_key(text) in (name_key(each.name), name_key(str(each))))
        ]
        if len(found) != 1:
            raise InputError(f"--columns: {shortened(text)} must be exactly one of {_listed(block)}")
        positions += found
    if len(positions) != 2 or positions[0] == positions[1]:
        raise InputError("--columns takes two, the displacement and then the load, as in 2,3")
    return positions


def _candidates(block: Block, kind: Kind) -> list[int]:
    possible = [at for at, heading in enumerate(block.headings) if heading.may_be(kind)]
    return [at for at in possible if kind.factor(block.headings[at].unit)] or possible


def _choose_column(block: Block, kind: Kind, given: dict[Kind, str]) -> int:
    how = 'name the displacement and then the load with --columns, as in "2,3"'
    if not (positions := _candidates(block, kind)):
        units = "" if given or any(each.unit for each in block.headings) else ", and give --units"
        raise InputError(f"no column is known as a {kind.name} ({_listed(block)}); {how}{units}")
    if len(positions) == 1:
        return positions[0]
    headings = {at: _with_unit(block, at, kind, given) for at in positions}
    values = {at: _numbers(block, at, each) * kind.factor(each.unit) for at, each in headings.items()}
    # An extensometer that was not fitted gives a constant.
    levels = {at: len(np.unique(each[np.isfinite(each)])) for at, each in values.items()}
    finest, *others = sorted(positions, key=lambda at: (-levels[at], kind.factor(headings[at].unit)))
    if any(levels[at] > 1 and not _agree(values[finest], values[at]) for at in others):
        raise InputError(f"several columns may be the {kind.name} ({_listed(block, positions)}); {how}")
    return finest


def _agree(first: Floats, second: Floats) -> bool:
    """Up to their signs and zeros."""
    known = np.isfinite(first) & np.isfinite(second)
    first, second = first[known], second[known]
    return bool(known.any() and min(np.ptp(first - second), np.ptp(first + second)) <= _SAME * np.ptp(first))


def _with_unit(block: Block, position: int, kind: Kind, given: dict[Kind, str]) -> Heading:
    heading = block.headings[position]
    name = heading.name or f"column {position + 1}"
    place = f"column {_listed(block, [position])}"
    spelt = as_force if kind is LOAD else str
    unit = spelt(heading.unit)
    if is_unit(unit) and not kind.factor(unit):
        raise InputError(f"{place} is no {kind.name}; --columns takes the displacement and then the load")
    for shown in _shown_units(block, position):
        if kind.factor(spelt(shown)) != kind.factor(unit):
            raise InputError(
                f"{place} has cells that are formatted as {shortened(shown)}; make the two agree"
            )
    noted = noted_units(block.unit_notes, kind)
    if not unit and len(noted) == 1:
        unit = noted[0]
        place = "the lines above the table"
    if is_unit(unit):
        if kind in given and kind.factor(given[kind]) != kind.factor(unit):
            raise InputError(f"--units says {given[kind]}, but the file says {unit} in {place}")
        return Heading(name, unit)
    if kind in given:
        return Heading(name, given[kind])
    subject = f"the {kind.name}, {shortened(name)},"
    if unit or block.unit_notes:
        stated = shortened(unit or "; ".join(block.unit_notes))
        raise InputError(
            f"{subject} has no unit that is known: the file says {stated}. If its numbers are in one of "
            f"{', '.join(kind.units)}, say which with --units; otherwise convert them first"
        )
    raise InputError(
        f"{subject} has no unit; give --units with those that the machine used, of {', '.join(kind.units)}"
    )


def _labelled_at_the_end(block: Block) -> int:
    """The number of last lines, such as a maximum or a mean, with a word where the curve has a number."""
    numeric = [at for at, cell in enumerate(block.lines[0][1]) if NUMBER.fullmatch(cell)]
    for count, (_, cells) in enumerate(reversed(block.lines)):
        if all(at >= len(cells) or not cells[at] or NUMBER.fullmatch(cells[at]) for at in numeric):
            return count
    return 0


def _numbers(block: Block, position: int, heading: Heading) -> Floats:
    """NaN for an empty cell, a remark or a summary."""
    values = np.full(len(block.lines), np.nan)
    body = block.lines[: len(block.lines) - _labelled_at_the_end(block)]
    mark = _decimal_mark(block, position)
    for index, (number, cells) in enumerate(body):
        text = cells[position] if position < len(cells) else ""
        if not text or (sum(map(bool, cells)) == 1 and not re.match(r"[+\-−.,]*\d", text)):
            continue
        try:
            digits, rest = split_number(text)
            if rest:
                raise InputError(f"{shortened(text)} is not a number")
            values[index] = parse_number(digits, "." if isinstance(text, StoredNumber) else mark)
        except InputError as error:
            raise InputError(f"line {number}, column {shortened(heading.name)}: {error}") from None
    return values


def _decimal_mark(block: Block, position: int) -> str | None:
    """The one that the column proves, or else the other columns. Semicolons prove nothing."""
    for span in (slice(position, position + 1), slice(None)):
        typed = {
            cell for _, cells in block.lines for cell in cells[span] if not isinstance(cell, StoredNumber)
        }
        if marks := {decimal_mark(cell) for cell in typed if NUMBER.fullmatch(cell)} - {None}:
            return marks.pop() if len(marks) == 1 else None
    return "." if block.delimiter == "," else None
