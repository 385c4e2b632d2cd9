import csv
import io
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import lattice_opt


def read(text):
    return list(csv.DictReader(io.StringIO(text)))


def write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def test_run_stops_and_points_to_ask(cli, folder, tmp_path):
    done = cli("run", folder / "lab.toml", "--out", tmp_path / "new")
    assert done.status == 0
    assert f"lattice-opt ask {tmp_path / 'new'}" in done.output
    assert not lattice_opt.status(tmp_path / "new").trials


@pytest.mark.slow
def test_results_replicates_failures_and_corrections(cli, folder, first_sheet, tmp_path):
    first, second, third, fourth = read(first_sheet.path.read_text())
    rows = [
        first | {"energy (mJ)": "10"},
        first | {"specimen": "=SUM(A1)", "energy (mJ)": "14", "peak_force (N)": "3"},
        second | {"status": "failed", "note": "came off the bed"},
        third | {"status": "cancelled"},
        fourth,
        first | {"specimen": "old print", "design": "face:CD", "energy (mJ)": "500"},
    ]
    sheet = write(tmp_path / "filled.csv", rows)
    assert cli("tell", folder, sheet).status == 0
    told = lattice_opt.status(folder)
    assert [trial.status for trial in told.trials] == ["ok", "failed", "cancelled", "pending", "ok"]
    assert (told.trial(1).values["energy"], told.trial(1).values["peak_force"]) == pytest.approx((0.012, 3))
    assert (told.best.design, told.best.source) == ("face:CD", "lab")
    assert told.best.values["pc"] == lattice_opt.evaluate(folder).values["pc"]
    assert "came off the bed" in cli("status", folder).output

    record = (folder / "campaign.sqlite").read_bytes()
    assert "Rows: 5 already known, 1 left empty" in cli("tell", folder, sheet).output
    assert (folder / "campaign.sqlite").read_bytes() == record

    rows[5]["energy (mJ)"] = "5"
    refused = cli("tell", folder, write(sheet, rows))
    assert refused.status == 2
    assert "row 7, column 'energy': 'old print' was told as 500 mJ" in refused.messages
    assert lattice_opt.tell(folder, sheet, correct=True).campaign.best.number == 1
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as connection:
        kept = connection.execute("SELECT measured FROM measurements WHERE replaced").fetchall()
    assert kept == [('{"energy": 0.5}',)]

    more = read(cli("ask", folder, "--count", 2, "--stl").output)
    assert [row["specimen"] for row in more] == ["T0006", "T0007"]
    assert {path.name for path in (folder / "sheets").glob("*.stl")} == {"T0006.stl", "T0007.stl"}


@pytest.fixture
def tell(cli, folder, tmp_path, monkeypatch):
    """Tells rows without drawing or exporting the best design, and gives the messages and the statuses."""
    monkeypatch.setattr("lattice_opt.api.lab.report", lattice_opt.status)

    def told(rows, *options):
        messages = cli("tell", folder, write(tmp_path / "filled.csv", rows), *options).messages
        return messages, [trial.status for trial in lattice_opt.status(folder).trials]

    return told


def test_a_result_in_the_wrong_row_can_be_taken_back(tell, first_sheet):
    first = read(first_sheet.path.read_text())[0]
    assert tell([first | {"energy (mJ)": "99"}])[1][0] == "ok"
    messages, statuses = tell([first], "--correct")
    assert ("write withdrawn" in messages, statuses[0]) == (True, "ok")
    assert "add --correct" in tell([first | {"status": "withdrawn"}])[0]
    for _ in range(2):
        assert tell([first | {"status": "withdrawn"}], "--correct") == ("", ["pending"] * 4)


def test_cancelling_one_specimen_leaves_the_others_of_its_design(tell, first_sheet):
    first, second, *_ = read(first_sheet.path.read_text())
    rows = [
        first | {"specimen": "T0001b", "status": "cancelled"},
        second | {"status": "cancelled"},
        second | {"specimen": "T0002b", "energy (mJ)": "7"},
    ]
    for _ in range(2):
        assert tell(rows) == ("", ["pending", "ok", "pending", "pending"])


def test_an_interrupted_ask_leaves_no_design_off_its_sheet(folder):
    shutil.rmtree(folder / "sheets")
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as connection, connection:
        connection.execute("UPDATE trials SET computed = '{}' WHERE number > 2")
    assert [trial.number for trial in lattice_opt.ask(folder).trials] == [1, 2, 3, 4]


def test_a_sheet_saved_as_results_csv_is_not_lost(folder):
    (folder / "results.csv").write_text("specimen,design,energy")
    lattice_opt.cancel(folder, "T0001")
    assert (folder / "your-results-1.csv").read_text() == "specimen,design,energy"


def test_a_sheet_with_one_bad_row_changes_nothing(cli, folder, first_sheet, tmp_path):
    rows = [row | {"energy (mJ)": "1.5"} for row in read(first_sheet.path.read_text())]
    rows[3]["energy (mJ)"] = "lots"
    record = (folder / "campaign.sqlite").read_bytes()
    done = cli("tell", folder, write(tmp_path / "filled.csv", rows))
    assert done.status == 2
    assert "row 5, column 'energy (mJ)'" in done.messages
    assert (folder / "campaign.sqlite").read_bytes() == record


def test_cancelling_frees_the_budget_and_no_sheet_is_overwritten(cli, folder):
    assert cli("cancel", folder, 1, 99).status == 2
    assert cli("cancel", folder, 2, 3).status == 0
    (folder / "sheets/sheet-001.csv").write_text("half filled in")
    assert [row["specimen"] for row in read(cli("ask", folder, "--pending").output)] == ["T0001", "T0004"]
    assert len(lattice_opt.ask(folder, 50).trials) == 8
    assert "the budget of 10 is spent" in cli("ask", folder).messages
    assert (folder / "sheets/sheet-001.csv").read_text() == "half filled in"


def test_users_text_never_becomes_a_formula(tmp_path):
    (path := tmp_path / "lab.toml").write_text("""
        lattice = { sites = [1, 1], layers = 1 }
        measured."=cmd|x" = ""
        goal.maximize = "=cmd|x"
    """)
    lattice_opt.run(path, tmp_path)
    sheet = lattice_opt.ask(tmp_path, 1).path
    (row,) = read(sheet.read_text())
    lattice_opt.tell(tmp_path, write(sheet, [row | {"specimen": "@risk", "'=cmd|x": "-2"}]))
    (result,) = read((tmp_path / "results.csv").read_text())
    assert (result["specimens"], result["'=cmd|x"]) == ("'@risk", "-2.0")


def test_a_lab_record_of_format_1_opens_whole_and_goes_on(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "records/format-1-lab.sqlite", tmp_path / "campaign.sqlite")
    old = lattice_opt.status(tmp_path)
    assert [trial.status for trial in old.trials] == ["ok", "failed", "cancelled", "pending", "ok"]
    assert [(test.specimen, test.values) for test in old.trial(1).measurements] == [
        ("T0001", {"energy": 0.01}),
        ("T0001b", {"energy": 0.014, "peak_force": 3}),
    ]
    assert old.trial(5).values["energy"] == 0.005
    assert [trial.number for trial in lattice_opt.ask(tmp_path, 2).trials] == [6, 7]


@pytest.mark.slow
def test_a_result_outside_the_ranges_informs_the_search_but_is_never_the_best(folder, tmp_path):
    def proposals_after(energy):
        copy = shutil.copytree(folder, tmp_path / str(energy))
        (sheet := copy / "earlier.csv").write_text(
            "specimen,design,layers,strut_radius (mm),energy (mJ)\n"
            "a,face:AB,1,0.35,4\nb,edge:CD,2,0.45,5\nc,face:DA,1,0.5,3\n"
            f"thick,edge:BA,2,0.65,{energy}\ntall,face:CC,3,0.4,{energy}"
        )
        campaign = lattice_opt.tell(copy, sheet).campaign
        assert [trial.status for trial in campaign.trials[4:]] == ["ok"] * 5
        assert [trial.number for trial in campaign.ranked] == [6, 5, 7]
        return lattice_opt.ask(copy, 1).trials[0].candidate

    after_good, after_bad = proposals_after(50), proposals_after(0.1)
    assert after_good != after_bad
    assert 3e-4 <= after_good.strut_radius <= 6e-4
    assert after_good.layers <= 2
