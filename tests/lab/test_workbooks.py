"""Workbooks are written here by XlsxWriter, which shares no code with the reader."""

import datetime
import re
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
import xlsxwriter

import lattice_opt
from lattice_opt import InputError
from lattice_opt.campaign.lab.merging import Merge
from lattice_opt.campaign.lab.pages import read_pages
from lattice_opt.campaign.lab.sheet_reading import read_workbook_rows
from lattice_opt.campaign.lab.sheet_writing import _write_workbook
from lattice_opt.config.loading import parse_design_file

DESIGN_FILE = parse_design_file(
    'lattice = { sites = [2, 1], layers = 1 }\ngoal.maximize = "energy"\n'
    'measured = { energy = "mJ", set = "" }'
)
HEADER = ["specimen", "design", "energy (mJ)", "set", "status", "note"]


@pytest.fixture
def book(tmp_path):
    return xlsxwriter.Workbook(tmp_path / "results.xlsx")


def table(book, *rows, name=None, at=(0, 0), header=HEADER):
    sheet = book.add_worksheet(name)
    for offset, row in enumerate([header, *rows]):
        sheet.write_row(at[0] + offset, at[1], row)
    return sheet


def saved(book, old=b"", new=b""):
    """With one piece of its XML as another program writes it."""
    book.close()
    with ZipFile(book.filename) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(re.search(old, part) for part in parts.values())
    with ZipFile(book.filename, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(old, new, part) if old else part)
    return book.filename


def results(path):
    rows, _ = read_workbook_rows(read_pages(path), DESIGN_FILE)
    return {row.measurement.specimen: row.measurement.values for row in rows}


def test_a_workbook_goes_to_the_lab_and_back(cli, folder, tmp_path):
    asked = cli("ask", folder, "--pending", "--out", path := tmp_path / "week 1.xlsx")
    assert asked.output == (folder / "sheets/sheet-001.csv").read_text()
    book = openpyxl.load_workbook(path)
    sheet = book.active
    assert [cell.value for cell in sheet[1]][3:7] == [
        "strut_radius (um)",
        "energy (mJ)",
        "peak_force (N)",
        "status",
    ]
    assert 300 <= sheet["D2"].value <= 600
    (choices,) = sheet.data_validations.dataValidation
    assert (choices.formula1, "G5" in choices.sqref) == ('"ok,failed,cancelled,withdrawn"', True)
    sheet["E2"], sheet["G3"], sheet["H3"] = 1.234, "failed", "=cracked"
    sheet["H3"].data_type = "s"
    book.save(path)

    before = path.read_bytes()
    again = cli("ask", folder, "--out", path)
    assert (again.status, path.read_bytes()) == (2, before)
    assert "exists" in again.messages
    assert ".xlsx or .csv" in cli("ask", folder, "--out", tmp_path / "sheet.xls").messages

    path.with_name("~$week 1.xlsx").write_bytes(b"\x05Alice")
    told = cli("tell", folder, path)
    assert "2 new, 2 left empty" in told.output
    assert "only what has been saved" in told.messages
    first, second, *others = lattice_opt.status(folder).trials
    assert (first.values["energy"], second.reason, len(others)) == (
        0.001234,
        "failed in the lab: =cracked",
        2,
    )
    assert "the one without ~$" in cli("tell", folder, path.with_name("~$week 1.xlsx")).messages


def test_text_is_never_written_as_a_formula(tmp_path):
    _write_workbook({"=1+1": ["=A1", "#N/A"]}, path := tmp_path / "sheet.xlsx")
    assert [cell.data_type for cell in openpyxl.load_workbook(path).active["A"]] == ["s"] * 3


@pytest.mark.parametrize(
    ("value", "number_format", "joules"),
    [
        (1.234, "0.0", 0.001234),
        (1234.5, "#,##0.00_);(#,##0.00)", 1.2345),
        (1e-7, "0.00E+00", 1e-10),
        (0.0125, '0.000" J"', 0.0125),
        (0.0125, r"0.000\ \J", 0.0125),
        (0.0125, '0.00" J"_)', 0.0125),
        (0.0125, '_(* #,##0.00_ "J"_);[Red]\\(0.00" J"\\);"-"??;@', 0.0125),
        (0.0125, '0.00" J"[Blue]', 0.0125),
        (0.0125, "0.00 [$J-409]", 0.0125),
        (0.0125, '"J "0.00', 0.0125),
        (0.0125, '0.0E+00" J"* ', 0.0125),
        (12.5, '"T"0000', 0.0125),
        ("12.5", "@", 0.0125),
        ("\xa012,5 ", "@", 0.0125),
        ("0.0125 J", "General", 0.0125),
    ],
)
def test_a_number_is_what_its_cell_holds(book, value, number_format, joules):
    table(book, [7, "face:AB"]).write("C2", value, book.add_format({"num_format": number_format}))
    assert results(saved(book)) == {"7": {"energy": joules}}


@pytest.mark.parametrize("heading", ["set", "set (%)"])
@pytest.mark.parametrize(("value", "number_format"), [(0.655, "0%"), (65.5, '0"%"')])
def test_a_percentage_is_what_it_shows(book, heading, value, number_format):
    sheet = table(book, ["a", "face:AB"], header=["specimen", "design", heading])
    sheet.write("C2", value, book.add_format({"num_format": number_format}))
    assert results(saved(book)) == {"a": {"set": 0.655}}


def test_formulas_give_their_stored_values(book):
    sheet = table(book, ["a", "face:AB"], ["b", "face:AB"], ["c", "face:AB"], ["Mean"])
    sheet.write_formula("C2", "=25/2", None, 12.5)
    sheet.write_formula("C3", "=1-1", None, 0)
    sheet.write_formula("C4", '=IF(TRUE,"",1)', None, "EMPTY")
    sheet.write_formula("C5", "=1/0", None, "#DIV/0!")
    path = saved(book, rb' fullCalcOnLoad="1"|EMPTY')
    assert results(path) == {"a": {"energy": 0.0125}, "b": {"energy": 0}, "c": {}}


@pytest.mark.parametrize("stored", [b"<v>0</v>", b"<v/>", b""])
def test_a_formula_that_was_never_calculated_is_no_result(book, stored):
    table(book, ["a", "face:AB", "=25/2"])
    with pytest.raises(InputError, match=r"row 2, column 'energy \(mJ\)': the formula in C2 has no stored"):
        results(saved(book, rb"</f><v>0</v>", b"</f>" + stored))


@pytest.mark.parametrize(
    ("write", "fault"),
    [
        (lambda sheet, _: sheet.write_formula("C2", "=1/0", None, "#DIV/0!"), "C2 holds the error #DIV/0!"),
        (lambda sheet, form: sheet.write("C2", datetime.date(2025, 5, 12), form("d.m")), "is a date"),
        (lambda sheet, form: sheet.write("C2", 1200, form('0.0," J"')), "in thousands"),
        (lambda sheet, form: sheet.write("C2", 0.5, form("0%")), "'%' is not the unit"),
        (lambda sheet, _: sheet.write("C2", True), "'True' is not a number"),
        (lambda sheet, _: sheet.write_column("C2", ["1.234", 2.5]), "ambiguous"),
        (lambda sheet, form: sheet.merge_range("C2:C3", 1, form("0")), "row 3.*merged with that of row 2"),
    ],
)
def test_a_cell_that_holds_no_result_is_named(book, write, fault):
    write(table(book, ["a", "face:AB"], ["b", "face:AB"]), lambda code: book.add_format({"num_format": code}))
    with pytest.raises(InputError, match=fault):
        results(saved(book))


def test_a_table_is_found_among_titles_merges_and_other_worksheets(book):
    book.add_worksheet("Read me").write("A1", "Printed in May")
    rows = [None, None, "J"], ["a", None, 1], ["b", None, 2]
    sheet = table(book, *rows, at=(3, 1), header=["specimen", "design", "energy"])
    sheet.merge_range("A1:XFD1", "Week 1")
    sheet.merge_range("B4:B5", "specimen")
    sheet.merge_range("C6:C7", "face:AB")
    sheet.write_blank("Z50000", None, book.add_format({"bold": True}))
    table(book, ["c", "face:BB", 3], name="Week 2")
    table(book, ["d", "face:BB", 4], name="Old").hide()
    table(book, ["a", "face:AB", "Alice"], name="Prints", header=["specimen", "design", "by"])
    path = saved(book, rb'<dimension ref="[^"]*"', b'<dimension ref="A1"')
    assert results(path) == {"a": {"energy": 1}, "b": {"energy": 2}, "c": {"energy": 0.003}}
    warnings = " ".join(read_workbook_rows(read_pages(path), DESIGN_FILE)[1])
    assert all(name in warnings for name in ("'Read me' has no", "'Old' is hidden", "'Prints', no column"))


def test_worksheets_may_repeat_a_specimen_but_not_disagree(book, folder):
    header, row = ["specimen", "design", "layers", "strut_radius (mm)", "energy"], ["a", "face:AB", 1, 0.5]
    for name, energy in (("Blank", None), ("First", 1), ("Second", 2)):
        table(book, [*row, energy], name=name, header=header)
    campaign = lattice_opt.status(folder)
    rows, _ = read_workbook_rows(read_pages(saved(book)), campaign.design_file)
    assert Merge(campaign, rows[:2], correct=False).counts == {"left empty": 1, "new": 1}
    with pytest.raises(InputError, match=r"'Second', row 2.*'First', row 2 has this name"):
        Merge(campaign, rows, correct=True)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"old format \(.xls\); save it as"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"PK\x03\x04 and no more", "cut short"),
        ({"content.xml": 1}, r"\(.ods\); save it as"),
        ({"xl/workbook.bin": 1}, "xlsb"),
        ({"photo.jpg": 1}, "no workbook"),
        ({"xl/sharedStrings.xml": 50_000_001}, "unpacks to more than"),
    ],
)
def test_another_kind_of_file_is_named(tmp_path, content, fault):
    path = tmp_path / "results.xlsx"
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for name, size in content.items():
                archive.writestr(name, bytes(size))
    with pytest.raises(InputError, match=fault):
        read_pages(path)
