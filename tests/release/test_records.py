"""Each released record opens whole, and resumes with the figures that it holds."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest

import lattice_opt
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.linear import LINEAR

RECORDS = sorted((Path(__file__).parents[1] / "records").glob("*.sqlite"))
# `evaluate` crushes nothing, and gives the failure mode as a word.
NOT_EVALUATED = (
    *("peak_stress", "plateau_stress", "densification_strain", "absorbed_energy", "specific_energy"),
    "failure_load_is_buckling",
)
# These were corrected for a lattice that is free to spin.
CORRECTED = ("pc", "critical_stress", "buckling_strain", "failure_load")


def rows(path, query):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
        return connection.execute(query).fetchall()


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_a_record_resumes_with_the_same_figures(record, tmp_path):
    (folder := tmp_path / "campaign").mkdir()
    copy = shutil.copy(record, folder / "campaign.sqlite")
    stored = rows(record, "SELECT design, status, computed FROM trials ORDER BY number")
    opened = lattice_opt.status(folder)
    assert copy.read_bytes() == record.read_bytes()
    assert [(each.design, each.status, each.computed) for each in opened.trials] == [
        (design, status, json.loads(computed)) for design, status, computed in stored
    ]

    (file := tmp_path / "same.toml").write_text(rows(record, "SELECT design_file FROM settings")[-1][0])
    resumed = lattice_opt.run(file, folder, budget=opened.settings.budget + 2, workers=0, progress=False)
    if opened.settings.waits_for_lab:
        lattice_opt.ask(folder, 2)
        resumed = lattice_opt.status(folder)
    assert all(resumed.trial(each.number) == each for each in opened.trials if each.status != "pending")
    assert resumed.budget_spent == opened.budget_spent + 2
    assert resumed.design_file.conditions == opened.design_file.conditions
    assert not resumed.is_outdated(resumed.best)
    if not opened.settings.changed_models:
        assert len(resumed.trials) == len(stored) + 2
        assert opened.compressions.items() <= resumed.compressions.items()

    analysed = [trial for trial in opened.trials if trial.computed]
    assert analysed
    for trial in analysed:
        again = lattice_opt.evaluate(folder, trial=trial.number).values
        skipped = NOT_EVALUATED + CORRECTED * opened.is_outdated(trial)
        quick = {name: value for name, value in trial.computed.items() if name not in skipped}
        assert {name: again[name] for name in quick} == pytest.approx(quick, rel=1e-6)


def opened_copy(name, tmp_path):
    (record,) = (each for each in RECORDS if each.stem == name)
    shutil.copy(record, tmp_path / "campaign.sqlite")
    return record, lattice_opt.status(tmp_path)


def test_a_record_keeps_the_material_that_its_preset_gave_then(tmp_path):
    assert opened_copy("format-2-lab", tmp_path)[1].design_file.conditions.yield_stress == 52.5e6
    assert opened_copy("format-2-computed", tmp_path)[1].design_file.conditions.failure_strain == 1.5


def test_the_crushed_finalists_of_a_record_open(tmp_path):
    record, campaign = opened_copy("format-2-crushed", tmp_path)
    (finalist,) = campaign.finalists
    stored = {
        design: json.loads(text) for design, text in rows(record, "SELECT design, result FROM compressions")
    }
    assert list(finalist.result.load) == stored[finalist.trial.design]["load_N"]
    assert list(finalist.reference.load) == stored["face:X/X"]["load_N"]


def test_the_measured_curves_of_a_record_open_beside_their_crush(tmp_path):
    record, campaign = opened_copy("format-2-lab", tmp_path)
    stored = rows(record, "SELECT specimen, trial, curve FROM curves")
    assert len(stored) == 3
    for specimen, trial, text in stored:
        curve = campaign.curves[trial][specimen]
        assert list(curve.stresses) == json.loads(text)["stress_Pa"]
        assert curve.values == json.loads(text)["values"]
    ((crush,),) = rows(record, "SELECT result FROM compressions")
    assert list(campaign.simulated_crush(campaign.trial(1)).curve.load) == json.loads(crush)["load_N"]


def test_a_campaign_from_a_newer_model_is_read_but_not_continued(cli, tmp_path):
    (file := tmp_path / "lab.toml").write_text(
        'lattice = { sites = [1, 1], layers = 1 }\nmeasured.energy = "mJ"\ngoal.maximize = "energy"'
    )
    folder = lattice_opt.run(file, tmp_path / "lab").folder
    record = folder / "campaign.sqlite"
    assert json.loads(rows(record, "SELECT models FROM settings")[0][0])["linear"] == LINEAR.version
    with closing(sqlite3.connect(record)) as connection, connection:
        connection.execute("UPDATE settings SET models = json_set(models, '$.linear', 7)")
    before = record.read_bytes()
    for command in (("run", file, "--out", folder), ("ask", folder)):
        refused = cli(*command)
        assert refused.status == 2
        assert "version 7 of the linear model" in refused.messages
    assert cli("status", folder).status == cli("report", folder).status == 0
    assert record.read_bytes() == before


def test_a_stored_curve_opens_after_a_field_is_added():
    @dataclass(frozen=True, kw_only=True)
    class Later(CompressionResult):
        added: float = 2.0

    stored = json.loads(rows(RECORDS[0], "SELECT result FROM compressions")[0][0])
    later = Later.from_dict(stored)
    assert (later.added, later.u_f) == (2.0, stored["u_f_J_per_m3"])
    assert CompressionResult.from_dict(later.to_dict()) == CompressionResult.from_dict(stored)
