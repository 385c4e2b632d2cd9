"""A campaign goes on after a model has been corrected, and no outdated figure is called best."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import lattice_opt
from lattice_opt.analyses.linear import LINEAR
from lattice_opt.domain.conditions import Conditions
from lattice_opt.outputs.summary import summary_dict, summary_text

TABLES = {
    "lattice": {"sites": [1, 1], "layers": 1, "connection": "face"},
    "goal": {"maximize": "pc"},
    "search": {"initial": 4, "budget": 4},
}


@pytest.fixture(autouse=True)
def no_files(monkeypatch):
    for module in ("lab", "campaigns"):  # The first imports it from the second.
        monkeypatch.setattr(f"lattice_opt.api.{module}.report", lattice_opt.status)


def as_if_from_a_faulty_model(folder, trial):
    """That model gave this trial ten times its true Pc."""
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as connection, connection:
        for table in ("settings", "trials", "baselines"):
            connection.execute(f"UPDATE {table} SET models = json_set(models, '$.linear', 0)")
        wrong = json.dumps(trial.computed | {"pc": 10 * trial.values["pc"]})
        connection.execute("UPDATE trials SET computed = ? WHERE number = ?", (wrong, trial.number))
    return lattice_opt.status(folder)


def test_the_leaders_are_recomputed_and_the_old_trials_stay(tmp_path):
    true = lattice_opt.run(TABLES, tmp_path, workers=0, progress=False)
    old = as_if_from_a_faulty_model(tmp_path, true.ranked[-1])
    assert old.best.design == true.ranked[-1].design
    assert "from before the linear model was corrected. To recompute" in summary_text(old)
    assert summary_dict(old)["best"]["from_older_model"]

    resumed = lattice_opt.run(TABLES, tmp_path, workers=0, progress=False)
    assert resumed.trials[:4] == old.trials
    assert [each.design for each in resumed.trials[4:]] == [old.best.design, true.best.design]
    assert (resumed.best.source, resumed.best.values) == ("recomputed", true.best.values)
    assert resumed.to_dataframe().from_older_model.tolist() == [True] * 4 + [False] * 2
    assert "4 of 4 trials done" in summary_text(resumed)
    assert "No random design meets" not in summary_text(resumed)
    assert lattice_opt.run(TABLES, tmp_path, workers=0, progress=False).trials == resumed.trials


def test_a_recomputed_design_keeps_its_tests(tmp_path):
    tables = TABLES | {"measured": {"energy": "mJ"}, "goal": {"maximize": "energy"}}
    folder = lattice_opt.run(tables, tmp_path / "lab", workers=0).folder
    first, second = lattice_opt.ask(folder, 2).trials
    as_if_from_a_faulty_model(folder, first)
    sheet = tmp_path / "sheet.csv"

    def told(energy, **options):
        rows = f"T0001,{first.design},{energy}\nT0002,{second.design},3\n"
        sheet.write_text("specimen,design,energy (mJ)\n" + rows)
        return lattice_opt.tell(folder, sheet, **options).campaign.best

    best = told(5)
    assert (best.number, best.values["energy"], best.values["pc"]) == (3, 5e-3, first.values["pc"])
    best = told(2, correct=True)
    assert (best.number, best.design, best.values["energy"]) == (4, second.design, 3e-3)


def test_a_narrow_correction_leaves_other_campaigns_alone():
    analysis = replace(LINEAR, version=3, narrow_changes={3: lambda conditions: conditions.sway})
    assert not analysis.has_changed_since(2, Conditions())
    assert analysis.has_changed_since(2, Conditions(sway=True))
    assert analysis.has_changed_since(1, Conditions())
