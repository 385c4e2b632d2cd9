"""The energy densities, and the command that reports them."""

import csv
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import lattice_opt
from fem.solvers.stepping import load_steps as stepping
from lattice_opt.analyses.compression.result import CompressionResult, figure_of_merit
from lattice_opt.analyses.compression.settings import CompressionSettings
from lattice_opt.analyses.compression.simulation import compress_specimen
from lattice_opt.api.targets import resolve

DESIGN = "face:CD"
SMALL = (DESIGN, "--layers", 1)


def pressed(design=DESIGN, layers=1, **options):
    return lattice_opt.compress(design, layers=layers, merit=False, **options).result


@pytest.fixture(scope="module")
def result():
    return pressed()


def area_to(result, end):
    strains = np.linspace(0, end, 2001)
    return np.trapezoid(np.interp(strains, result.strain, result.load), strains)


def test_the_energy_densities_are_areas_over_the_footprint(result):
    linear, footprint = lattice_opt.evaluate(DESIGN, layers=1).values, 2e-10
    assert result.buckling_strain == pytest.approx(linear["buckling_strain"])
    assert result.u_b == pytest.approx(area_to(result, result.buckling_strain) / footprint, rel=1e-5)
    assert result.u_b == pytest.approx(linear["critical_stress"] * linear["buckling_strain"] / 2, rel=0.03)
    assert result.u_f == pytest.approx(area_to(result, result.first_failure_strain) / footprint, rel=1e-5)
    assert np.interp(result.first_failure_strain, result.strain, result.strut_strain) == pytest.approx(0.05)
    assert (result.u_b_is_linear_estimate, result.u_f_is_lower_bound, result.ending) == (
        False,
        False,
        "strain",
    )


def test_a_result_repeats_and_survives_json_and_pickle(result):
    assert pressed() == result
    assert pressed(seed=1).load != result.load
    assert CompressionResult.from_dict(json.loads(json.dumps(result.to_dict()))) == result
    assert pickle.loads(pickle.dumps(result)) == result


def test_stopping_early_or_pressing_further_changes_no_energy(result):
    specimen = resolve(DESIGN, {"layers": 1}).specimen
    early = compress_specimen(specimen, CompressionSettings(strain=0.2), until="failure")
    assert (early.u_b, early.u_f, early.ending) == (result.u_b, result.u_f, "failure")
    assert early.strain[-1] == pytest.approx(result.first_failure_strain, rel=2e-3)


def test_energy_density_goes_with_the_modulus_and_not_with_the_size(result):
    large = pressed(cell_size="10mm", strut_radius="0.4mm", youngs_modulus="2560MPa")
    assert (large.u_b, large.u_f) == pytest.approx((2 * result.u_b, 2 * result.u_f), rel=1e-4)


def test_failure_before_buckling_makes_u_b_the_linear_estimate():
    brittle, linear = pressed(failure_strain="0.1%"), lattice_opt.evaluate(DESIGN, layers=1).values
    assert brittle.first_failure_strain < brittle.buckling_strain
    assert brittle.u_b_is_linear_estimate
    assert brittle.u_b == pytest.approx(linear["critical_stress"] * linear["buckling_strain"] / 2)
    assert not brittle.u_f_is_lower_bound


def test_failure_within_the_first_step_has_the_energy_of_a_spring():
    frail, stiffness = (
        pressed(failure_strain=1e-8),
        lattice_opt.evaluate(DESIGN, layers=1).values["stiffness"],
    )
    assert frail.u_f / (stiffness * frail.first_failure_strain**2 / 2) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("imperfection", "expected"), [(0.001, False), (0.05, True)])
def test_bows_that_soften_the_lattice_much_are_pointed_out(cli, imperfection, expected):
    run = cli("compress", *SMALL, "--no-merit", "--strain", 0.002, "--imperfection", imperfection)
    assert ("depend much on their size" in run.output) == expected


def test_the_last_step_before_failure_makes_u_f_a_lower_bound(result):
    short = pressed(strain=0.02)
    assert (short.u_f_is_lower_bound, short.first_failure_strain) == (True, None)
    assert short.u_f == pytest.approx(short.energy_density[-1])
    assert short.u_f < result.u_f


def test_contact_before_failure_makes_u_f_a_lower_bound():
    tough = lattice_opt.compress("face:D", layers=1, strain=0.2, failure_strain=0.9, merit=False)
    contact = tough.result.first_contact_strain
    assert tough.result.buckling_strain < contact < 0.2
    assert tough.result.u_f == pytest.approx(area_to(tough.result, contact) / 1e-10, rel=1e-5)
    assert tough.result.strain[-1] == 0.2
    assert "u_f is a lower bound" in str(tough)


def test_where_no_static_step_converges_the_dynamics_go_on(result, monkeypatch, cli):
    monkeypatch.setattr(stepping, "_ITERATIONS", 2)
    monkeypatch.setattr(stepping, "SNAP_ITERATIONS", 1)
    run = cli("compress", *SMALL, "--no-merit", "--json")
    short = CompressionResult.from_dict(json.loads(run.output))
    assert (short.ending, short.strain[-1]) == ("strain", 0.05)
    assert short.kinetic_share > 0
    assert short.energy_density[-1] == pytest.approx(result.energy_density[-1], rel=0.05)


@pytest.mark.parametrize(
    ("ours", "theirs", "text"),
    [(False, False, "3"), (True, False, "≥ 3"), (False, True, "≤ 3"), (True, True, "unknown")],
)
def test_the_figure_of_merit_keeps_track_of_bounds(result, ours, theirs, text):
    design = replace(result, u_b=1.0, u_f=6.0, u_f_is_lower_bound=ours)
    assert str(figure_of_merit(design, replace(result, u_b=4.0, u_f=8.0, u_f_is_lower_bound=theirs))) == text


def test_the_command_compares_with_the_unblemished_lattice_of_the_same_grid(cli):
    printed = json.loads(cli("compress", *SMALL, "--strain", "8%", "--json").output)
    ours, theirs = pressed(strain=0.08), pressed("face:AA", strain=0.08)
    assert (printed["strain"], printed["load_N"]) == (list(ours.strain), list(ours.load))
    assert printed["reference"]["design"] == "face:AA"
    assert printed["figure_of_merit"] == pytest.approx(ours.u_f / ours.u_b * theirs.u_b / theirs.u_f)
    assert printed["figure_of_merit_bound"] == "exact"


def test_a_design_file_gives_the_settings_and_the_reference(tmp_path):
    path = tmp_path / "small.toml"
    path.write_text(
        "[lattice]\nsites = [2, 1]\nlayers = 1\n[material]\nfailure_strain = 0.02\n"
        f'[goal]\nreference = "{DESIGN}"\nminimize = ["pc"]\n[compress]\nstrain = 0.03\nseed = 4\n'
    )
    compression = lattice_opt.compress(DESIGN, using=path, seed=5)
    assert compression.result == pressed(strain=0.03, failure_strain=0.02, seed=5)
    assert str(compression.merit) == "1"


@pytest.mark.slow
def test_the_folder_gets_the_curve_and_its_pictures(cli, result, tmp_path, may_lack_opengl):
    run = cli("compress", *SMALL, "--no-merit", "--out", tmp_path)
    assert run.status == 0
    assert "No strut breaks" in run.output
    assert CompressionResult.from_dict(json.loads((tmp_path / "compression.json").read_text())) == result
    rows = list(csv.DictReader((tmp_path / "compression.csv").read_text("utf-8-sig").splitlines()))
    assert tuple(float(row["load_N"]) for row in rows) == result.load
    assert [row["valid"] == "true" for row in rows] == [value < 0.05 for value in result.strut_strain]
    with Image.open(tmp_path / "compression.png") as plot:
        assert len(plot.convert("RGB").getcolors(10**6)) > 100
    if not (may_lack_opengl and "no animation" in run.messages):
        with Image.open(tmp_path / "compression.gif") as animation:
            assert animation.n_frames > 20


def test_without_opengl_only_the_animation_is_lost(cli, tmp_path, monkeypatch):
    (tmp_path / "pyvista.py").write_text("import os; os.abort()")
    monkeypatch.syspath_prepend(tmp_path)
    run = cli("compress", *SMALL, "--no-merit", "--out", tmp_path / "out")
    assert run.status == 0
    assert "no animation" in run.messages
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".csv", ".json", ".png"]


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        *[("--strain", value) for value in ("0", "5", "nan", "5mm")],
        ("--failure-strain", "0"),
        ("--imperfection", "0"),
        ("--imperfection", "0.5"),
        ("--seed", "-1"),
        ("--out", __file__),
    ],
)
def test_bad_input_is_named(cli, flag, value):
    run = cli("compress", *SMALL, f"{flag}={value}")
    assert (run.status, run.output) == (2, "")
    assert flag in run.messages
