"""Finding the blocks of numbers in an export, among its settings, dimensions and results."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, zip_longest
from pathlib import Path

from lattice_opt.campaign.lab.curves.headings import KINDS, Heading, is_unit, is_unit_note
from lattice_opt.campaign.lab.pages import MAX_MEGABYTES, StoredNumber, is_workbook, read_pages
from lattice_opt.errors import InputError
from lattice_opt.system.files import likely_encodings, read_bytes

Line = tuple[int, list[str]]

NUMBER = re.compile(r"[+\-−]?(?:\d+(?:[.,]\d*|[\s'’]\d{3})*|[.,]\d+)(?:[eE][+-]?\d+)?")
_NO_VALUE = re.compile(r"|[-+]?(?:nan|inf)|n/?a|null|none|#.*|-+|over\w*", re.IGNORECASE)
_CODE_PAGES = ("cp932", "gbk", "cp1250", "cp1251", "latin-1")
_LABEL = re.compile(r"^(?:specimen|sample|probe|name)(?: (?:name|id|label))?(?:\s*[:=]\s*|\s+(?=\D)|$)", re.I)
_SAMPLE_LINES = 500


@dataclass(frozen=True)
class Block:
    title: str
    headings: list[Heading]
    lines: list[Line]
    delimiter: str
    titles: Sequence[str] = ()
    """The cells of the line above the headings."""
    unit_notes: Sequence[str] = ()
    """The lines above it that state units."""
    page: str = ""


class ShownNumber(StoredNumber):
    """A worksheet's number, apart from the unit that its cell's format shows."""

    unit: str


def read_blocks(path: Path) -> list[Block]:
    if is_workbook(path):
        pages = [page for page in read_pages(path) if not page.hidden]
        blocks = [
            replace(block, page=page.name)
            for page in pages
            for block in _blocks(
                ((number, list(map(_bare, cells))) for number, cells in page.rows.items()), ""
            )
        ]
    else:
        lines = re.split(r"\r\n?|\n", _decoded(path))
        delimiter = _delimiter(lines)
        rows = ((number, _split(line, delimiter)) for number, line in enumerate(lines, start=1))
        blocks = _blocks(rows, delimiter, chunked=lines[0].startswith("MTS793"))
    return [part for block in blocks for part in _side_by_side(block)]


def _bare(cell: str) -> str:
    if not isinstance(cell, StoredNumber) or " " not in cell:
        return cell
    digits, unit = cell.split(" ", 1)
    number = ShownNumber(digits)
    number.unit = unit
    return number


def _decoded(path: Path) -> str:
    """Nothing marks a code page, so it is the one in which most channels have known names."""
    data, readings = read_bytes(path, limit_megabytes=MAX_MEGABYTES), []
    for encoding in (*likely_encodings(data), *_CODE_PAGES):
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := data.decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")):
                if encoding.startswith("utf"):
                    return text
                readings.append(text)
    if not readings:
        raise InputError(f"{path} is not text; export the raw data from the machine's program as CSV")
    return max(readings, key=lambda text: sum(len(kind.names.findall(text[:20_000])) for kind in KINDS))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"(?<=[^\W\d]) +(?=[(\[])", "", line.strip())  # A unit stays with its name.
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _delimiter(lines: list[str]) -> str:
    """Commas and spaces also stand inside numbers, so they come last."""
    filled = [line for line in lines if line.strip()]
    sample = filled[:: len(filled) // _SAMPLE_LINES + 1]
    counts = {each: sum(_is_data(_split(line, each)) for line in sample) for each in "\t;|, "}
    return next(each for each, count in counts.items() if count >= 0.8 * max(counts.values()))


def _is_data(cells: list[str]) -> bool:
    numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
    return numbers >= 2 and 3 * numbers >= sum(map(bool, cells))


def _is_heading(cells: list[str]) -> bool:
    return sum(not (NUMBER.fullmatch(cell) or _NO_VALUE.fullmatch(cell)) for cell in cells) >= 2


def _is_units(cells: list[str]) -> bool:
    bare = [cell.strip("()[] ") for cell in cells]
    return any(kind.factor(cell) for cell in bare for kind in KINDS) or sum(map(is_unit, bare)) > 1


def _sorted_lines(rows: Iterable[Line]) -> Iterator[tuple[bool, Line]]:
    """Each line that is not empty, and whether it is data. Channels may be named by their serial numbers."""
    filled = [row for row in rows if any(row[1])]
    numeric = [False, *(_is_data(cells) for _, cells in filled), True]
    for at, row in enumerate(filled):
        before, is_data, after = numeric[at : at + 3]
        if is_data and not (before and after):
            words = [Heading.read(cell) for cell in row[1] if not NUMBER.fullmatch(cell)]
            names_both = all(any(word.may_be(kind) for word in words) for kind in KINDS)
            below = [] if after else filled[at + 1][1]
            over_units = not before and _is_units(below) and all(len(cell) < 9 for cell in below)
            is_data = not (names_both or (over_units and not any(map(NUMBER.fullmatch, below))))
        yield is_data, row


def _blocks(rows: Iterable[Line], delimiter: str, *, chunked: bool = False) -> list[Block]:
    """A line that is neither numbers nor headings stays in its block, so that it cannot cut a curve short."""
    blocks: list[Block] = []
    above: list[Line] = []
    notes: list[str] = []
    for is_data, group in groupby(_sorted_lines(rows), lambda each: each[0]):
        lines = [line for _, line in group]
        if not is_data:
            above = lines
            texts = (" ".join(filter(None, cells)) for _, cells in above)
            notes = list(filter(is_unit_note, texts)) or notes
            continue
        if blocks and not any(_is_heading(cells) for _, cells in above):
            blocks[-1].lines.extend([*above, *lines])
        else:
            titles, headings = _header([cells for _, cells in above], lines[0][1])
            blocks.append(Block(_title(titles), headings, lines, delimiter, titles, notes))
    joined: list[Block] = []
    for block in blocks:
        earlier = next((each for each in reversed(joined) if each.headings == block.headings), None)
        first, nameless = block.lines[0][1], not any(h.may_be(kind) for h in block.headings for kind in KINDS)
        if earlier and (chunked or _goes_on(earlier.lines, first)):
            earlier.lines.extend(block.lines)
        elif (
            nameless
            and joined
            and len(first) == len(joined[-1].lines[0][1])
            and _goes_on(joined[-1].lines, first)
        ):
            joined[-1].lines.extend(block.lines)  # What looked like headings was a remark.
        else:
            joined.append(block)
    return joined


def _header(above: list[list[str]], first: list[str]) -> tuple[list[str], list[Heading]]:
    """The line of titles and the headings, from the lines above a block."""
    while above and not _is_heading(above[-1]):
        above = above[:-1]
    names: list[str] = []
    units: list[str] = []
    if above and _is_units(above[-1]):
        *above, units = above
    if above and (_is_heading(above[-1]) or (units and _is_data(above[-1]))):
        *above, names = above
    if not (names or units):
        names = [""] * len(first)
    headings = [Heading.read(name, unit) for name, unit in zip_longest(names, units, fillvalue="")]
    return above[-1] if above else [], headings


def _title(cells: Sequence[str]) -> str:
    """Without a label such as "Specimen:" before it."""
    titles = (_LABEL.sub("", cell) for cell in cells)
    return next(filter(None, titles), "")


def _goes_on(lines: list[Line], following: list[str]) -> bool:
    """Under repeated headings, the same test goes on if no steady channel, such as time, starts again."""
    verdicts = []
    for position in range(len(following)):
        with suppress(ValueError, IndexError):
            sample = [*(cells for _, cells in lines[:: len(lines) // 50 + 1]), lines[-1][1], following]
            *values, after = (float(cells[position].replace(",", ".")) for cells in sample)
            steps = [second - first for first, second in pairwise(values)]
            if values[0] != values[-1] and (min(steps) >= 0 or max(steps) <= 0):
                verdicts.append(abs(after - values[-1]) < abs(after - values[0]))
    return bool(verdicts) and all(verdicts)


def _side_by_side(block: Block) -> Iterator[Block]:
    """Specimens that stand beside each other have empty columns between them, or repeat their headings."""
    runs = groupby(range(len(block.headings)), lambda position: bool(str(block.headings[position])))
    spans = [slice((run := list(positions))[0], run[-1] + 1) for filled, positions in runs if filled]
    if len(spans) == 1:
        starts = [at for at, each in enumerate(block.headings) if each == block.headings[spans[0].start]]
        spans = [slice(start, stop) for start, stop in pairwise([*starts, spans[0].stop])]
    whole = all(any(each.may_be(kind) for each in block.headings[span]) for span in spans for kind in KINDS)
    if len(spans) < 2 or not whole:
        yield block
        return
    for span in spans:
        lines = [(number, cells[span]) for number, cells in block.lines if any(cells[span])]
        if lines:
            title = _title(block.titles[span]) or f"columns {span.start + 1} to {span.stop}"
            yield replace(block, title=title, headings=block.headings[span], lines=lines)
