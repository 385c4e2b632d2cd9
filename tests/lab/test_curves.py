"""Each export is of one 30 mm cube: 900 N from 1 mm to 18 mm, and then 9,000 N at 21 mm."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import lattice_opt
from lattice_opt import InputError
from lattice_opt.campaign.lab.curves.blocks import read_blocks
from lattice_opt.campaign.lab.curves.channels import read_channels
from lattice_opt.campaign.lab.curves.reduction import Sample, reduce_curve
from lattice_opt.outputs.warnings import sentence

CUBE = Sample(height=0.03, footprint=9e-4, relative_density=0.1, mass=0.0027)
TRAVEL = np.arange(85) / 4
# 900 N over 17.5 mm is 15.75 J, in 27 cm³ and 2.7 g.
EXPECTED = {
    "peak_stress": 1e6,
    "plateau_stress": 1e6,
    "densification_strain": 0.6,
    "absorbed_energy": 15.75 / 27e-6,
    "specific_energy": 15.75 / 0.0027,
}


def force(travel):
    return np.interp(travel, [0, 1, 18, 21], [0, 900, 900, 9000])


def lines(form, travel=TRAVEL, comma=False):
    """In the form, t is in s, x in mm and f in N. Capitals are in inches and kN, and nx and nf negative."""
    text = "".join(
        form.format(
            t=20 * x,
            x=x,
            f=f,
            X=x / 25.4,
            F=f / 1000,
            lbf=f / 4.4482216152605,
            kg=f / 9.80665,
            nx=-5.6 - x,
            nf=-f / 1000,
        )
        + "\n"
        for x, f in zip(travel, force(travel), strict=True)
    )
    return text.replace(".", ",") if comma else text


PLAIN = "Displacement (mm),Force (N)\n" + lines("{x},{f}")
MTS_HEADER = "\nDatenerfassung\t\tZeit:\t12,5\ts\nCh 1 Kraft Sollwert\tCh 1 Weg\tCh 1 Kraft\nkN\tmm\tkN\n"
RESULTS = "Results Table 1\n,Maximum Force,Displacement at Break,Width\n,(N),(mm),(mm)\n"
SHIMADZU = '"時間","試験力","ｽﾄﾛｰｸ",\n"sec","N","mm",\n'
EXPORTS = {
    "Bluehill 2": (
        'Dimension : Width,"30.0",mm\nSpecimen ID\n\nTime,Extension,Load,Compressive extension,Cycle Count\n'
        "(sec),(mm),(N),(mm),\n" + lines('"{t}","{nx:.5f}","-{f:,.5f}","{x}","0"'),
        "ascii",
    ),
    "Bluehill in inches": ("Extension,Load\n(in),(lbf)\n" + lines('"{X}","{lbf:,.8f}"'), "utf-16"),
    "Bluehill Universal": (
        RESULTS
        + '"1","9000","21","30"\n"2","9100","-----","30"\n"3","9200","20","30"\n\n'
        + "1,Time,Displacement,Force\n,(s),(mm),(kN)\n"
        + lines(',"{t}","{x}","{F}"'),
        "ascii",
    ),
    "Polish": (
        "Czas;Przemieszczenie;Obciążenie\n(s);(mm);(N)\n" + lines('"{t}";"{x:.3f}";"{f:.3f}"', comma=True),
        "cp1250",
    ),
    "Italian": ("Tempo;Corsa;Carico\n(s);(mm);(kN)\n" + lines("{t};{x:.3f};{F:.3f}"), "cp1252"),
    "Chinese": ("时间,位移,载荷\n(s),(mm),(N)\n" + lines("{t},{x},{f}"), "gbk"),
    "Merlin": ('"Width:",30,"mm"\n"Time sec","Extension mm","Load N"\n' + lines("{t},{x},{f}"), "ascii"),
    "testXpert": (
        '"Temps";"Déformation nominale";"Force standard"\n"s";"mm";"N"\n' + lines("{t};{x};{f}"),
        "latin-1",
    ),
    "MTS 793": (
        "MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A\n"
        + "".join(
            MTS_HEADER + lines("-1\t{nx}\t{nf}", part, comma=True) for part in np.array_split(TRAVEL, 6)
        )
        + "\nDatenerfassung\nZeit\tZyklen\ns\tcycles\n1\t2\n",
        "latin-1",
    ),
    "TestSuite": (
        '"File Path: C:\\a, b"\n""\n"Crosshead ","Load "\n"mm","N"\n' + lines('"{x}","{f}"'),
        "utf-8-sig",
    ),
    "Trapezium": (
        '" 1 - 1","30.0","30.0",\n\n" 1- 1"\n' + SHIMADZU + lines('"{t}",{f},{x},').replace(",0.", ",."),
        "cp932",
    ),
    "force twice": ("Force,Stroke,Force,Stress\nkN,mm,N,N/mm2\n" + lines("{F:.2f},{x},{f},{F}"), "ascii"),
    "spaces and brackets": ("Travel (mm) Load (N) a b\n" + lines("{x} {f} {t} {t}"), "ascii"),
    "spaces": ("travel_mm  load_N\n" + lines("  {x:e}   {f:e}"), "ascii"),
    "repeated headings": (
        "".join("x [mm];F [N]\n" + lines("{x};{f}", part) for part in np.split(TRAVEL, 5)),
        "ascii",
    ),
    "units above the table": (
        "Units: lbF\nSpeed Unit: mm/min\nTravel Unit: in\nLoad\tTravel\tTime\n" + lines("{lbf}\t{X}\t{t}"),
        "ascii",
    ),
    "units in a sentence": ("Units in mm and kN\nTravel,Load\n" + lines("{x},{F}"), "ascii"),
    "a load in kg": ("Travel (mm),Load (kg),Mass (g)\n" + lines("{x},{kg},{t}"), "ascii"),
    "a unit inside a name": ("Travel (mm) 1,Load [kN] ch2\n" + lines("{x},{F}"), "ascii"),
    "numbered channels": ("Weg;Kraft;1001;1002;1003\nmm;N;s;s;s\n" + lines("{x};{f};{t};{t};{t}"), "ascii"),
    "numbers for all names": ("1001;1002\nmm;N\n" + lines("{x};{f}"), "ascii"),
    "numbered, with no units row": ("Weg (mm);Kraft (N);1;2\n" + lines("{x};{f};{t};{t}"), "ascii"),
    "a remark in two cells": (PLAIN.replace("\n19.0,", "\nNote,it cracked\n19.0,"), "ascii"),
    "a remark and a summary": (PLAIN.replace("\n10.0,", "\npaused\n\n10.0,") + "Max,9000\n", "ascii"),
}


@pytest.fixture
def read(tmp_path):
    def values(text, encoding="utf-8", **options):
        (path := tmp_path / "export").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        channels = read_channels(read_blocks(path), **options)
        return reduce_curve(channels.displacement, channels.load, CUBE).values

    return values


@pytest.mark.parametrize("machine", EXPORTS)
def test_every_machine_gives_the_same_figures(read, machine):
    assert read(*EXPORTS[machine]) == pytest.approx(EXPECTED, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "encoding", "fault", "options"),
    [
        (
            "$C:\\a.zs2\nVorkraft      0,1 N\n$\n  Verformung;  Standardkraft;  Traversenweg;  Prüfzeit\n"
            + lines("{x:20.12e};{f:20.12e};{x:20.12e};{t:20.12e}", comma=True),
            "latin-1",
            "'Verformung', has no unit; give --units",
            {"units": "mm,N"},
        ),
        ("試験力,ｽﾄﾛｰｸ\n" + lines("{F},{x}"), "cp932", "no unit", {"units": ("kN", "mm")}),
        (
            lines("{f},{x}"),
            "ascii",
            "without headings.*--columns.*--units",
            {"columns": (2, 1), "units": "mm,N"},
        ),
        (
            "LVDT (mm),Stroke (mm),Load (N)\n" + lines("{X},{x},{f}"),
            "ascii",
            "several columns may be the displacement.*--columns",
            {"columns": "stroke,Load"},
        ),
        (
            f'" 1- 1"\n{SHIMADZU}{lines("{t},{F},{x},")}\n" 1- 2"\n{SHIMADZU}{lines("{t},{f},{x},")}',
            "cp932",
            "2 curves.*2: '1- 2', lines 93 to 177.*--block",
            {"block": 2},
        ),
        (
            " 1- 1,,,, 1- 2,\nForce,Stroke,,,Force,Stroke\nN,mm,,,N,mm\n"
            + lines("{F},{x},,,{f},{x}", TRAVEL[:40])
            + lines(",,,,{f},{x}", TRAVEL[40:]),
            "ascii",
            "2 curves.*--block",
            {"block": 2},
        ),
    ],
    ids=["testXpert III", "no units", "no headings", "two displacements", "stacked", "side by side"],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, text, encoding, fault, options):
    with pytest.raises(InputError, match=fault):
        read(text, encoding)
    assert read(text, encoding, **options) == pytest.approx(EXPECTED, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        (PLAIN.replace("10.0,900.0", "10.0,NaN"), {}, "line 42, column 'Force': 'NaN' is not a number"),
        (PLAIN.replace("(N)", "(MPa)"), {}, "no column is known as a load"),
        (PLAIN.replace("(mm)", "(in)"), {}, "only 30 mm high.*--scale"),
        (PLAIN.replace(".", ","), {}, "line 2 has more numbers"),
        (PLAIN, {"units": "mm,kN"}, "the file says N"),
        (PLAIN, {"units": "mm,MN"}, "'MN' does not fit"),
        (PLAIN, {"columns": "2,1"}, "is no displacement"),
        (PLAIN, {"block": 0}, "1 curve "),
        ("x (mm);F (N)\n0;0\n1;900\n18;900\n21;9.000\n", {}, "line 5.*ambiguous"),
        ("x (mm),F (N)\n" + lines("{x},0"), {}, "never rises"),
        ("x (mm);F (N)\n" + lines("{t};{x};{f}"), {}, "3 cells under 2 headings"),
        (PLAIN.replace("(N)", "(kg)"), {"units": "mm,N"}, "the file says kgf"),
        (PLAIN.replace("(N)", "(ton)"), {}, "the file says 'ton'"),
        ("Units: lbF\nTravel,Load\n" + lines("{x},{f}"), {"units": "mm,N"}, "the file says lbF"),
        ("Strain (%),Stress (MPa)\n" + lines("{x},{f}"), {}, "Export the displacement"),
        ("Strain,Load (N)\n" + lines("{x},{f}"), {"columns": "1,2"}, "Export the displacement"),
        ("Name,L (mm),F (N)\nA,1,100\nB,2,900\nC,9,950\n", {}, "table of results"),
        ("Travel (mm),Max force (N)\n1,100\n2,900\n9,950\n", {}, "table of results"),
        ("L (mm),F (N)\n1,800\n2,900\n9,950\n", {}, "table of results"),
        ("L (mm),F (N)\n" + "".join(f"{7 * n % 11},{n}\n" for n in range(40)), {}, "table of results"),
        ("Specimen 1\nNo data\n", {}, "no table of numbers"),
    ],
    ids=range(21),
)
def test_a_faulty_file_is_refused(read, text, options, fault):
    with pytest.raises(InputError, match=fault):
        read(text, **options)


def test_a_worksheet_named_after_the_specimen_is_its_curve(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "series.xlsx") as book:
        book.add_worksheet("Results").write_row(0, 0, ["T0001", 9000, 21])
        for name, factor in (("T0001", 2), ("T0002", 1.001)):
            sheet = book.add_worksheet(name)
            sheet.write_column(0, 0, [name, "Standard travel", "mm", *TRAVEL])
            sheet.write_column(0, 1, [name, "Standard force", "kN", *(factor * force(TRAVEL) / 1000)])
    assert read_channels(read_blocks(path), specimen="T0002").load == pytest.approx(1.001 * force(TRAVEL))


@pytest.mark.parametrize("gap", ["", ",,"])
def test_the_title_over_a_pair_of_columns_picks_the_specimen(read, gap):
    head = f"T0002,,{gap}Specimen: T0001,\nForce,Stroke,{gap}Force,Stroke\nN,mm,{gap}N,mm\n"
    assert read(head + lines("{F},{x}," + gap + "{f},{x}"), specimen="T0001") == pytest.approx(EXPECTED)


def test_the_unit_in_a_cells_format_counts(tmp_path):
    def load(heading):
        with xlsxwriter.Workbook(path := tmp_path / "test.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["Travel (mm)", *TRAVEL])
            sheet.write(0, 1, heading)
            sheet.write_column(1, 1, force(TRAVEL) / 1000, book.add_format({"num_format": '0.00" kN"_)'}))
        return read_channels(read_blocks(path)).load

    assert load("Load") == pytest.approx(force(TRAVEL))
    with pytest.raises(InputError, match="formatted as 'kN'"):
        load("Load (N)")


def reduced(travel, load, slack=None):
    """The curve, and the kinds of its warnings."""
    curve = reduce_curve(travel / 1000, load, CUBE, slack)
    return curve, [each.kind for each in curve.cautions]


@pytest.mark.parametrize("slack", [-0.05, 0, 0.6, 5, 40])
def test_slack_preload_and_unloading_change_nothing(slack):
    travel = np.arange(round(20 * (21 + slack)) + 1) / 20
    back = travel[-1] - np.array([0, 0.5, 1, 70])
    curve, warnings = reduced(3 - np.r_[travel, back], -np.r_[force(travel - slack), 8000, 3000, 0, 0])
    assert (curve.slack, curve.strains[-1], warnings) == (pytest.approx(slack / 1000), pytest.approx(0.7), [])
    assert curve.values == pytest.approx(EXPECTED, rel=1e-9)


def test_a_noisy_toe_is_measured_from_the_straight_part():
    travel = np.linspace(-2, 21, 50_000)
    toe = np.where(np.abs(travel) < 0.3, 750 * (travel + 0.3) ** 2, force(travel))
    noise = np.random.default_rng(0).normal(0, 2, len(travel))
    curve, warnings = reduced(travel, toe + noise)
    assert (curve.slack, warnings) == (pytest.approx(0.002, abs=2e-5), [])
    # The toe holds 0.06% more energy, and the noise puts the highest point 4 × 2 N above the plateau.
    assert curve.values == pytest.approx(EXPECTED, rel=0.012)
    assert curve.values["absorbed_energy"] == pytest.approx(EXPECTED["absorbed_energy"], rel=0.002)
    assert len(curve.strains) <= 4000
    assert max(curve.stresses) == (toe + noise).max() / CUBE.footprint


def test_the_first_rise_counts_though_a_later_one_is_steeper():
    travel = np.arange(2300) / 100
    load = np.interp(travel, [1, 2, 2.1, 2.5, 2.6, 19, 23], [0, 900, 300, 300, 1500, 1500, 200_000])
    assert reduced(travel, load)[0].slack == pytest.approx(0.001)
    assert reduced(travel, load, slack=0)[0].values["densification_strain"] == pytest.approx(19 / 30)


def test_a_doubtful_test_is_warned_of():
    loop = np.r_[TRAVEL[:40], TRAVEL[38:30:-1], TRAVEL[32:39], TRAVEL[40:]]
    curve, (warning,) = reduced(loop, np.r_[force(TRAVEL[:40]), np.full(15, 100), force(TRAVEL[40:])])
    assert (warning, curve.values) == ("platen_goes_back", pytest.approx(EXPECTED))
    assert reduced(TRAVEL[4:], force(TRAVEL[4:]))[1] == ["starts_under_load"]
    assert reduced(TRAVEL, force(TRAVEL) + 150)[1] == ["preload_or_offset"]
    assert reduced(TRAVEL[:74], force(TRAVEL[:74]))[1] == ["pressed_too_little"]


FINE = np.arange(1151) / 50


@pytest.mark.parametrize("slack", [0, 2])
@pytest.mark.parametrize("soft", [3, 15, 100])
def test_a_soft_layer_is_no_slack(soft, slack):
    load = np.interp(FINE - slack, [0, 0.4, 13, 14, 19, 21], [0, soft, soft, 900, 900, 90_000])
    curve = reduced(FINE, load)[0]
    assert curve.slack == pytest.approx(slack / 1000, abs=1e-9)
    assert curve.values["plateau_stress"] == pytest.approx(soft / 9e-4)


def test_a_drift_through_a_long_slack_is_no_soft_layer():
    travel = np.arange(1351) / 50
    curve, warnings = reduced(travel, force(travel - 6) + np.minimum(travel, 6) / 2)
    assert (curve.slack, "zero_in_doubt" in warnings) == (pytest.approx(0.006, abs=2e-5), True)


@pytest.mark.parametrize("offset", [-180, -30, 80])
@pytest.mark.parametrize("slack", [None, 0.002])
def test_a_load_cell_that_was_not_zeroed_is_corrected(offset, slack):
    curve, warnings = reduced(FINE, force(FINE - 2) + offset, slack)
    assert (curve.values, warnings) == (pytest.approx(EXPECTED), ["load_offset"])


@pytest.mark.parametrize("at", [0, 40, 600])
@pytest.mark.parametrize(("width", "size"), [(1, 300), (3, 50_000), (1, -99_999)])
def test_a_spike_is_left_out_but_drawn(at, width, size):
    load = force(FINE - 2)
    load[at : at + width] += size
    curve, warnings = reduced(FINE, load)
    assert (curve.values, warnings) == (pytest.approx(EXPECTED), ["load_spikes"])
    assert curve.readings.load == tuple(load)


def test_a_brittle_peak_is_no_spike():
    curve, warnings = reduced(FINE, np.interp(FINE, [2, 2.2, 2.22, 20, 23], [0, 1800, 900, 900, 9000]))
    assert (curve.values["peak_stress"], warnings) == (pytest.approx(2e6), ["pressed_too_little"])


def test_a_knock_in_the_slack_puts_the_zero_in_doubt():
    knock = np.interp(FINE, [0.3, 0.5, 0.7], [0, 200, 0])
    assert "zero_in_doubt" in reduced(FINE, force(FINE - 2) + knock)[1]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("start", "at"), [(-5.6, 20), (5.6, 20), (0, 400), (-30, 400)])
def test_travel_that_was_zeroed_is_joined(start, at, sign):
    shown = np.r_[start + FINE[:at], FINE[at:] - FINE[at]]
    curve, warnings = reduced(sign * shown, force(FINE - 2))
    assert (curve.values, warnings) == (pytest.approx(EXPECTED), ["travel_zeroed"])


def test_a_spike_in_the_travel_is_left_out():
    curve, warnings = reduced(np.where(FINE == 8, 25, FINE), force(FINE - 2))
    assert (curve.values, warnings) == (pytest.approx(EXPECTED), ["travel_spikes"])


def test_a_gap_is_warned_of_and_after_a_burst_bears_no_load():
    curve, warnings = reduced(np.r_[FINE[:51], 14], np.r_[force(FINE[:51]), 0])
    assert (curve.values["plateau_stress"], warnings) == (0, ["gap_in_readings"])
    travel = np.r_[FINE[:200], FINE[600:]]
    curve, warnings = reduced(travel, force(travel - 2))
    assert (curve.values, warnings) == (pytest.approx(EXPECTED), ["gap_in_readings"])


DESIGN_FILE = """
cells = { X = "bcc", Z = "bccz" }
material.name = "PA12"
export.scale = 3
goal.maximize = "specific_energy"
search = { initial = 2, budget = 2 }

[lattice]
sites = [1, 1]
layers = 1
cell_size = "10 mm"
strut_radius = "0.5 mm"
cells = ["X", "Z"]
connection = "face"

[measured]
"Plateau stress" = "kPa"
specific_energy = "J/g"
densification_strain = "%"
absorbed_energy = "J"
"""


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "lab.toml").write_text(DESIGN_FILE)
    (tmp_path / "test.csv").write_text(PLAIN)
    lattice_opt.run(tmp_path / "lab.toml", tmp_path / "lab")
    lattice_opt.ask(tmp_path / "lab")
    return tmp_path / "lab"


def test_a_curve_fills_the_measured_quantities_and_lies_over_the_simulation(cli, lab):
    file = lab.with_name("test.csv")
    number = next(each.number for each in lattice_opt.status(lab).trials if each.design == "face:X")
    told = cli("tell", lab, "--specimen", name := f"T000{number} <b>", "--curve", file)
    assert re.search(r"plateau stress +1 MPa", told.output)
    assert "absorbed_energy is not filled in: it is in J" in told.messages
    campaign = lattice_opt.status(lab)
    trial = campaign.best
    assert trial.measurements[0].values == pytest.approx(
        {
            "Plateau stress": 1e6,
            "specific_energy": 15.75 / (27 * trial.values["mass"]),
            "densification_strain": 0.6,
        }
    )
    page = (lab / "report.html").read_text()
    traces = json.loads(re.search(r'id="measured-1".*?json">(.*?)</script>', page, re.S)[1])["data"]
    simulated, measured = (each for each in traces if each["mode"] == "lines")
    assert (measured["name"], name in page) == (f"T000{number} &lt;b&gt;", False)
    assert measured["x"] == pytest.approx(TRAVEL / 0.3)
    assert measured["y"] == pytest.approx(force(TRAVEL) / 900)
    result = campaign.simulated_crush(trial).curve
    assert simulated["y"] == pytest.approx(np.array(result.load) / 100)
    assert result.strain[-1] > result.densification_strain


@pytest.mark.slow
def test_a_curve_is_told_once_and_corrected_or_withdrawn_on_purpose(lab):
    def tell(specimen="T0001", **options):
        return lattice_opt.tell(lab, specimen=specimen, curve=file, skip_simulation=True, **options)

    file = lab.with_name("test.csv")
    assert tell(mass="2.7 g").campaign.best.values["specific_energy"] == pytest.approx(15.75 / 0.0027)
    assert tell("t0001", mass="2.7 g").rows == {"already known": 1}
    for options, fault in (
        ({"mass": "3 g"}, "another curve"),
        ({"scale": 30, "correct": True}, "gives no Plateau stress"),
        ({"specimen": "mine"}, "design of 'mine' is unknown"),
        ({"specimen": "T0009"}, "no trial 9"),
        ({"mass": "3"}, "mass.*no unit"),
        ({"sheet": file}, "either a sheet"),
    ):
        with pytest.raises(InputError, match=fault):
            tell(**options)
    campaign = tell(mass="3 g", correct=True).campaign
    assert campaign.best.values["specific_energy"] == pytest.approx(5250)

    file.write_text(f"specimen,design,specific_energy,status\nT0001,{campaign.best.design},,withdrawn")
    assert lattice_opt.tell(lab, file, correct=True).campaign.curves == {}
    with closing(sqlite3.connect(lab / "campaign.sqlite")) as connection:
        assert connection.execute("SELECT replaced FROM curves").fetchall() == [(1,), (1,)]


def test_the_zero_is_drawn_and_the_doubts_are_kept(lab):
    file = lab.with_name("test.csv")
    rows = "".join(f"{x},{load}\n" for x, load in zip(FINE, force(FINE - 2) - 90, strict=True))
    file.write_text("Travel (mm),Load (N)\n" + rows)
    receipt = lattice_opt.tell(lab, specimen="T0001", curve=file, skip_simulation=True)
    assert str(picture := lab / "curves/T0001.png") in receipt.reading
    assert picture.read_bytes().startswith(b"\x89PNG")
    (caution,) = lattice_opt.status(lab).curves[1]["T0001"].cautions
    assert (caution.kind, caution.figures) == ("load_offset", {"offset": -90})
    page = (lab / "report.html").read_text()
    assert sentence(caution) in page
    raw, zero = json.loads(re.search(r'id="measured-2".*?json">(.*?)</script>', page, re.S)[1])["data"]
    assert (raw["x"], zero["x"]) == (pytest.approx(FINE), pytest.approx([2]))

    # An older record has no readings, and a zero that differs a little.
    with closing(sqlite3.connect(lab / "campaign.sqlite")) as connection, connection:
        stored = json.loads(connection.execute("SELECT curve FROM curves").fetchone()[0])
        older = {key: stored[key] for key in ("strain", "stress_Pa", "values")} | {"slack_m": 0.002001}
        connection.execute("UPDATE curves SET curve = ?", (json.dumps(older),))
    again = lattice_opt.tell(lab, specimen="T0001", curve=file, skip_simulation=True)
    assert (again.rows, again.campaign.curves[1]["T0001"].cautions) == ({"already known": 1}, (caution,))


def test_a_released_record_that_measures_no_crush_quantity_keeps_a_curve(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "records/format-1-lab.sqlite", tmp_path / "campaign.sqlite")
    (file := tmp_path / "test.csv").write_text(PLAIN)
    before = lattice_opt.status(tmp_path)
    scale = 0.03 / before.specimen(before.trial(1)).lattice.height
    after = lattice_opt.tell(
        tmp_path, specimen="T0001", curve=file, scale=scale, skip_simulation=True
    ).campaign
    assert after.trials == before.trials
    assert after.curves[1]["T0001"].values["densification_strain"] == pytest.approx(0.6)
