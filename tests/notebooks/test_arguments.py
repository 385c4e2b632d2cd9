"""What comes out goes back in, and errors speak the caller's language."""

import pickle

import numpy as np
import pint
import pytest

import lattice_opt
from lattice_opt import InputError, evaluate
from lattice_opt.campaign.evaluator import Evaluator
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.record import read_campaign

UNITS = pint.UnitRegistry()
UNITS.define("pitch = 2.5 mm")


def test_a_trial_is_analysed_with_its_campaigns_settings(campaign, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for trial in campaign.ranked:
        values = evaluate(trial).values
        assert values["failure_load"] == pytest.approx(trial.values["failure_load"], rel=1e-9)
    best = campaign.best
    assert evaluate(campaign).specimen == evaluate(best).specimen == campaign.specimen(best)
    assert evaluate(best, layers=3).specimen.layers == 3
    assert lattice_opt.export(best, "part.stl")[0].scale == 2
    pressed = lattice_opt.compress(best, merit=False).result
    assert (pressed.imperfection, pressed.strain[-1]) == (0.01, 0.002)
    assert lattice_opt.status(campaign).trials == campaign.trials


def test_a_trial_equals_the_recorded_one_and_can_be_pickled(campaign):
    assert read_campaign(campaign.folder).trials == campaign.trials
    assert campaign.trials[1] != campaign.trials[2]
    assert evaluate(pickle.loads(pickle.dumps(campaign.best))).values == evaluate(campaign.best).values


def test_a_result_keeps_its_design_file_and_its_options_even_when_pickled(tables):
    first = evaluate("face:K", using=tables, layers=1, strut_radius="0.6 mm")
    again = evaluate(pickle.loads(pickle.dumps(lattice_opt.homogenize(first))))
    assert again.values == first.values
    straighter = evaluate("face:K", using=tables | {"compress": {}}, layers=1, strut_radius="0.6 mm")
    assert straighter.values["failure_load"] > first.values["failure_load"]
    with pytest.raises(InputError, match="`using` does not go with a trial, a result or a specimen"):
        evaluate(first, using=tables)


def test_a_dict_is_recorded_as_a_design_file(campaign, tmp_path):
    (file := tmp_path / "same.toml").write_text(campaign.design_file.text)
    options = {"layers": 1, "strut_radius": "0.4 mm"}
    specimen = evaluate("face:K", using=file, **options).specimen
    assert (specimen.sway, specimen.preset, specimen.cell_size) == (True, "PA12", 0.01)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"lattice": {"layer": 1}}, "lattice: unknown key 'layer'; did you mean 'layers'"),
        ({"lattice": {"cells": {"A"}}}, "lattice.cells: a design file cannot hold a value of type set"),
        ({"lattice": {"cell_size": 2 * UNITS.MPa}}, "lattice.cell_size: 'Pa' is not the unit of a length"),
    ],
)
def test_a_wrong_dict_is_refused_before_anything_is_written(tables, message, tmp_path):
    with pytest.raises(InputError, match=message):
        lattice_opt.run(tables, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_quantities_of_the_users_own_registry_are_read():
    specimen = evaluate(
        "face:A",
        using={"material": {"density": 1.2 * UNITS("g/cm^3")}},
        part_size=np.array([4, 4, 8]) * UNITS.pitch,
        strut_radius=[300 * UNITS.um, 0.01 * UNITS.inch],
        youngs_modulus=2000 * UNITS("N/mm^2"),
        fracture_strain=600 * UNITS.percent,
        hardening=[[0, 25 * UNITS.MPa], [10 * UNITS.percent, 400 * UNITS.bar]],
    ).specimen
    assert (specimen.part_size, specimen.strut_radius.values) == ((0.01, 0.01, 0.02), (3e-4, 2.54e-4))
    assert (specimen.density, specimen.youngs_modulus, specimen.fracture_strain) == (1200, 2e9, 6)
    assert specimen.hardening == ((0, 25e6), (0.1, 40e6))


@pytest.mark.parametrize("wrong", [{"friction": 10 * UNITS.degree}, {"cell_size": 3 * UNITS("mm^2/s")}])
def test_a_quantity_of_another_kind_is_refused(wrong):
    with pytest.raises(InputError, match="is not the unit of"):
        evaluate("face:A", **wrong)


def test_an_evaluator_may_return_quantities():
    candidate = Candidate(parse_design_file("").reference, 5, 4e-7)
    assert Evaluator("", lambda _: 2 * UNITS.kN)(candidate).values == {"pc": 2000}
    assert "is not the unit of a force" in Evaluator("", lambda _: 2 * UNITS.mm)(candidate).failure


def test_python_names_keywords_and_the_command_line_names_flags(cli, capsys, tmp_path):
    with pytest.raises(InputError, match=r"^`cell_size`: 3 has no unit"):
        evaluate("face:A", cell_size=3)
    assert "--cell-size: 3 has no unit" in cli("evaluate", "face:A", "--cell-size", "3").messages
    with pytest.raises(InputError, match=r"^`time_limit`: 3 has no unit"):
        lattice_opt.run({}, tmp_path, time_limit="3")
    assert "--time-limit: 3 has" in cli("run", "x", "--out", tmp_path, "--time-limit", "3").messages

    evaluate("face:A", layers=1, cell_size="1 mm")
    assert "Give both: `cell_size` and `strut_radius`" in capsys.readouterr().err
    assert "--cell-size and" in cli("evaluate", "face:A", "--layers", 1, "--cell-size", "1mm").messages
    assert 'joints="solid"' in " ".join(evaluate("face:A", layers=1, strut_radius="1.2 um").warnings)
    assert "--joints solid" in cli("evaluate", "face:A", "--layers", 1, "--strut-radius", "1.2um").messages


def test_a_path_that_looks_like_a_flag_is_not_reworded():
    with pytest.raises(InputError, match="cannot read my --best file"):
        evaluate("face:A", using="my --best file")
