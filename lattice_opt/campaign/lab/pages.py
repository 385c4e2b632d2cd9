"""The worksheets of an Excel workbook, as text that remembers what kind of cell it came from."""

import datetime
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from lattice_opt.domain.units import convert
from lattice_opt.errors import InputError, shortened
from lattice_opt.system.console import warn
from lattice_opt.system.files import read_bytes
from lattice_opt.system.spreadsheet import unescaped

MAX_MEGABYTES = 50
"""Both packed and unpacked."""
_MAX_CELLS = 5_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as an Excel workbook (.xlsx) or as CSV"
_OTHER_KINDS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers file",
}
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_FORMAT_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|(?<=[0#?.])[Ee][+-]|.', re.S | re.I)


class StoredNumber(str):
    """Its decimal mark is a point, whatever the language of the workbook."""


class StoredDate(str):
    """It may be a name or a note, but never a number."""


class Unreadable(str):
    """A cell without a value to trust. The text is the reason."""


@dataclass(frozen=True)
class Page:
    name: str
    hidden: bool
    rows: dict[int, list[str]]
    """Those that are not empty, by their number."""
    merges: list[tuple[int, range]]
    """Each merged range's first column, from 0, and its rows."""


def is_workbook(path: Path) -> bool:
    """By its content, since programs and people give a file any suffix."""
    if path.name.startswith("~$"):
        raise InputError(f"{path} only marks a workbook as open in Excel; give the one without ~$")
    if not path.is_file():  # Looking into a pipe would take its first bytes away.
        return False
    try:
        with path.open("rb") as file:
            return file.read(4) in (_ZIP, _OLE)
    except OSError as error:
        hint = ". Close it in the spreadsheet" * _is_open(path)
        raise InputError(f"cannot read {path}: {error.strerror}{hint}") from error


def _is_open(path: Path) -> bool:
    return any(path.parent.joinpath(mark).exists() for mark in (f"~${path.name}", f".~lock.{path.name}#"))


def read_pages(path: Path) -> list[Page]:
    data = read_bytes(path, limit_megabytes=MAX_MEGABYTES)
    _check_kind(path, data)
    if _is_open(path):
        warn([f"{path} seems to be open in a spreadsheet; only what has been saved is read"])
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about features that openpyxl cannot save.
            pages = list(_pages(path, data))
    except InputError:
        raise
    except Exception as error:  # A damaged part can raise nearly anything in openpyxl.
        raise InputError(f"{path} is damaged, or no workbook ({shortened(str(error))}); {_SAVE_AS}") from None
    if not pages:
        raise InputError(f"{path} has no worksheet that can be read, as in Strict Open XML; {_SAVE_AS}")
    return pages


def _check_kind(path: Path, data: bytes) -> None:
    if data.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{path} is encrypted; save a copy without its password")
        raise InputError(f"{path} is in Excel's old format (.xls); {_SAVE_AS}")
    try:
        with ZipFile(BytesIO(data)) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
    except (BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{path} is damaged or cut short; save it again") from None
    for member, kind in _OTHER_KINDS.items():
        if member in sizes:
            raise InputError(f"{path} is {kind}; {_SAVE_AS}")
    if sum(sizes.values()) > MAX_MEGABYTES * 1_000_000:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_MEGABYTES} MB; save the table alone in a new file"
        )


def _pages(path: Path, data: bytes) -> Iterator[Page]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.worksheet.cell_range import CellRange

    # The other mode builds every cell of a merged or formatted range, which may be a whole sheet.
    reader = ExcelReader(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.read()
    with_formulas = load_workbook(BytesIO(data), read_only=True, keep_links=False)
    parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    # Some programs store 0 for every formula, and leave a mark that asks Excel to calculate them.
    zero_is_unknown = bool(_NEVER_CALCULATED.search(reader.archive.read(reader.parser.workbook_part_name)))
    for sheet in reader.wb.worksheets:
        xml, formulas = reader.archive.read(parts[sheet.title]), set()
        if _FORMULA.search(xml):
            cells = _cells(path, with_formulas[sheet.title])
            formulas = {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
        if formulas and getattr(reader.wb.calculation, "calcMode", "") == "manual":
            warn([f"{path} is calculated by hand, so the formulas in {shortened(sheet.title)} may be stale"])
        rows: dict[int, list[str]] = {}
        for cell in _cells(path, sheet):
            unknown = cell.data_type != "str" if cell.value is None else zero_is_unknown and cell.value == 0
            if unknown and (cell.row, cell.column) in formulas:
                text: str = Unreadable(
                    f"the formula in {cell.coordinate} has no stored value; "
                    "open the workbook in a spreadsheet, recalculate it and save it"
                )
            elif not (text := _text(cell)):
                continue
            row = rows.setdefault(cell.row, [])
            row += [*[""] * (cell.column - 1 - len(row)), text]
        ranges = [CellRange(each.decode()) for each in _MERGE.findall(xml)]
        merges = [(each.min_col - 1, range(each.min_row, each.max_row + 1)) for each in ranges]
        yield Page(sheet.title, sheet.sheet_state != "visible", rows, merges)


def _cells(path: Path, sheet: Any) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # Some programs declare too small a size.
    room = _MAX_CELLS
    for row in sheet.iter_rows():
        if (room := room - max(len(row), 1)) < 0:
            raise InputError(f"{path}: {shortened(sheet.title)} spans more than {_MAX_CELLS:,} cells")
        yield from (cell for cell in row if cell is not EMPTY_CELL)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"{cell.coordinate} holds the error {value}; mend or clear it")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return StoredDate(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, str | bool):
        return unescaped(str(value).replace("_x000D_", "").strip())
    return _number(value, cell.number_format, cell.coordinate)


def _number(value: float, number_format: str, place: str) -> str:
    """With all its figures, and with the unit that its format shows.

    >>> _number(0.655, "0%", "A1"), _number(0.0125, '0.00" J"', "A1"), _number(1234.5, "#,##0", "A1")
    ('65.5 %', '0.0125 J', '1234.5')
    """
    sections = _sections(number_format)
    if any(section.is_scaled for section in sections):
        return Unreadable(f"the format of {place} shows it in thousands; give it a plain number format")
    if sections and sections[0].is_percentage:
        return StoredNumber(f"{100 * value:.15g} %")
    units = {section.unit for section in sections} - {""}
    if len(units) > 1:
        return Unreadable(f"the format of {place} shows several units; give it a plain number format")
    return StoredNumber(" ".join([f"{value:.15g}", *units]))


@dataclass(frozen=True)
class _Section:
    """A number format has one each for positive numbers, negative numbers and zero."""

    unit: str
    is_percentage: bool
    is_scaled: bool


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    """Those that show digits. The codes are in ECMA-376, part 1, 18.8.31."""
    sections = []
    for is_break, group in groupby(_FORMAT_TOKEN.findall(number_format), lambda token: token == ";"):
        tokens = list(group)
        digits = [at for at, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general")]
        if is_break or not digits:
            continue
        before = _shown(tokens[: digits[0]])
        after = tokens[digits[-1] + 1 :]
        unit = _shown(after).strip(" ()-+.,")
        # Text before a number is more often a label, as in "T"0000, so it must be a unit and stand apart.
        if not unit and before.endswith(" ") and _is_unit(before.strip(" ()-+")):
            unit = before.strip(" ()-+")
        sections.append(_Section(unit, "%" in tokens, "," in after))
    return sections


def _shown(tokens: list[str]) -> str:
    """The text that these codes print, without padding, colours, conditions or currency signs."""
    text = ""
    for token in tokens:
        if token[0] in "_*":
            text += " "
        elif token[0] == "[":
            text += token[2:-1].split("-")[0] if token[1:2] == "$" else ""
        else:
            text += token.strip('"').removeprefix("\\")
    return re.sub("[$€£¥]", "", text)


def _is_unit(text: str) -> bool:
    try:
        convert(1.0, text, text)
    except InputError:
        return False
    return True
