"""`per = "strut"` in a design file. Most lattices are one cubic cell, whose four posts have closed forms."""

import csv
import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.campaign.screening import Screen
from lattice_opt.config.loading import load_design_file
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.outputs.sizing import sizing_cautions, sizing_dict, sizing_lines
from lattice_opt.outputs.warnings import sentence
from lattice_opt.system.isolation import Child
from lattice_opt.system.progress_notes import Note, listening, send_note

SIDE = 0.01
MODULUS = 2e9
YIELD = 40e6
LOADS = {(0, 0): 10.0, (0, 10): 20.0, (10, 0): 30.0, (10, 10): 40.0}
LEAST_MASS = {"minimize": "mass", "require": {"strut_stress": {"max": "20 MPa"}}}


def on_corners(loads):
    def corner(x, y):
        return {"box": [[f"{x} mm", f"{y} mm", "10 mm"]] * 2}

    forces = [{"at": corner(*at), "force": ["0 N", "0 N", f"{-load} N"]} for at, load in loads.items()]
    return {"supports": [{"at": "z-"}], "forces": forces}


def design(goal=LEAST_MASS, lattice=(), **tables):
    return {
        "lattice": {
            "sites": [1, 1],
            "layers": 1,
            "cells": ["U"],
            "connection": "face",
            "cell_size": "10 mm",
            "strut_radius": {"min": "0.2 mm", "max": "1.15 mm", "per": "strut"},
            **dict(lattice),
        },
        "cells": {"U": "cubic", "Z": "bccz", "F": "fccz"},
        "material": {"youngs_modulus": "2 GPa", "yield_stress": "40 MPa", "density": "1000 kg/m^3"},
        "cases": {"weights": on_corners(LOADS)},
        "goal": goal,
    } | tables


def post_radii(specimen):
    lattice = specimen.drawn
    ends = lattice.joints[lattice.struts]
    are_posts = np.isclose(ends[:, 0, :2], ends[:, 1, :2]).all(axis=1)
    radii = {
        tuple(np.rint(1000 * end[0, :2])): radius
        for end, radius in zip(ends[are_posts], lattice.radii[are_posts], strict=True)
    }
    return np.array([radii[place] for place in LOADS])


def bearing(loads, stress):
    return np.sqrt(np.array(loads) / (np.pi * stress))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Without the report, the picture and the part."""
    monkeypatch.setattr("lattice_opt.api.campaigns.report", lattice_opt.status)
    return lambda tables, name="sized", workers=0: lattice_opt.run(
        tables, tmp_path / name, workers=workers, progress=False
    )


@pytest.fixture(scope="module")
def posts(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lattice_opt.api.campaigns.report", lattice_opt.status)
        return lattice_opt.run(design(), tmp_path_factory.mktemp("posts"), workers=0, progress=False)


def test_with_nothing_else_to_choose_one_trial_sizes_each_post_to_its_load(posts):
    (trial,) = posts.trials
    assert posts.best == trial
    assert post_radii(posts.specimen(trial)) == pytest.approx(bearing(list(LOADS.values()), 20e6), rel=0.01)
    assert 19.9e6 < trial.values["strut_stress"] <= 20e6
    assert posts.reference_candidate.strut_radius == pytest.approx(bearing(40, 20e6), rel=0.05)
    assert "which the sizing lowers by" in " ".join(sizing_lines(posts))


def test_the_record_gives_back_the_lattice_that_was_checked(posts, cli):
    again = json.loads(cli("evaluate", posts.folder, "--json").output)
    assert again["strut_stress_Pa"] == posts.best.values["strut_stress"]
    assert (
        again["mass_kg"]
        == posts.best.values["mass"]
        == pytest.approx(sizing_dict(posts)["iterations"][-1]["objective"])
    )
    assert again["strut_radii_m"] == posts.specimen(posts.best).drawn.radii.tolist()
    assert again["strut_radius_m"] == {"min": min(again["strut_radii_m"]), "max": max(again["strut_radii_m"])}
    assert np.shape(again["strut_ends_m"]) == (12, 2, 3)


def test_options_that_would_move_the_struts_need_one_radius(posts):
    with pytest.raises(InputError, match="`layers` would change the struts"):
        lattice_opt.evaluate(posts, layers=2)
    assert set(lattice_opt.evaluate(posts, strut_radius="1 mm").specimen.drawn.radii) == {0.001}


def test_radii_stay_on_their_struts_when_a_release_builds_the_cells_otherwise(posts, monkeypatch):
    expected = post_radii(posts.specimen(posts.best))
    build = CellGrid.build

    def reordered(layout):
        lattice = build(layout)
        return replace(lattice, struts=lattice.struts[::-1])

    monkeypatch.setattr(CellGrid, "build", reordered)
    assert (post_radii(posts.specimen(posts.best)) == expected).all()
    monkeypatch.setattr(CellGrid, "build", lambda layout: build(layout).scaled(1.01))
    with pytest.raises(InputError, match="sized in a part of another size"):
        lattice_opt.evaluate(posts)


@pytest.mark.parametrize("damage", ["DELETE FROM sizings", "UPDATE sizings SET radii = joints"])
def test_radii_that_were_lost_or_changed_are_damage(posts, tmp_path, damage):
    (copy := tmp_path / "campaign.sqlite").write_bytes((posts.folder / "campaign.sqlite").read_bytes())
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute(damage)
    with pytest.raises(InputError, match=r"is damaged \(the radii"):
        lattice_opt.status(tmp_path)


def test_a_corrected_model_sizes_the_leader_again(posts, run, tmp_path):
    (copy := tmp_path / "campaign.sqlite").write_bytes((posts.folder / "campaign.sqlite").read_bytes())
    with closing(sqlite3.connect(copy)) as connection, connection:
        for table in ("settings", "trials"):
            connection.execute(f"UPDATE {table} SET models = json_set(models, '$.forces', 0)")
    notes = []
    with listening(notes.append):
        campaign = run(design(), ".")
    assert notes
    assert (campaign.best.number, campaign.best.source) == (2, "recomputed")


def test_a_limit_may_be_that_of_one_case(run):
    cases = {"weights": on_corners(LOADS), "other": on_corners(dict.fromkeys(LOADS, 25.0))}
    limits = {"weights.strut_stress": {"max": "20 MPa"}, "other.deflection": {"max": "5 mm"}}
    campaign = run(design({"minimize": "relative_density", "require": limits}, cases=cases))
    assert post_radii(campaign.specimen(campaign.best)) == pytest.approx(
        bearing(list(LOADS.values()), 20e6), rel=0.01
    )


def test_the_weakest_print_meets_the_limit_and_the_drawing_stays_in_range(run):
    goal = {
        "minimize": "mass",
        "require": {"yield_load": {"min": "100 N"}, "thinnest_strut": {"min": "0.5 mm"}},
    }
    tables = {"model": {"radius_offset": "-0.05 mm"}, "tolerance": {"strut_radius": "10%", "strength": "20%"}}
    campaign = run(design(goal, cases={}, **tables))
    specimen = campaign.specimen(campaign.best_trial)
    assert np.mean((0.9 * (post_radii(specimen) - 5e-5)) ** 2) == pytest.approx(
        25 / (np.pi * 0.8 * YIELD), rel=2e-3
    )
    assert 2.5e-4 <= specimen.drawn.radii.min() < 2.51e-4
    assert campaign.best_trial.values["thinnest_strut"] >= 5e-4


def test_the_strongest_print_meets_a_greatest_stiffness(run):
    goal = {"maximize": "yield_load", "require": {"stiffness": {"min": "20 MPa", "max": "50 MPa"}}}
    campaign = run(design(goal, cases={}, tolerance={"strut_radius": "5%"}))
    area = np.pi * np.sum((1.05 * post_radii(campaign.specimen(campaign.best_trial))) ** 2)
    assert 0.99 * 50e6 < MODULUS * area / SIDE**2 <= 50e6


@pytest.mark.parametrize(
    ("name", "side", "limit"),
    [("mass", "max", "0.06 g"), ("relative_density", "max", 0.06), ("porosity", "min", 0.96)],
)
def test_the_stiffest_posts_at_a_mass_have_areas_in_proportion_to_their_loads(run, name, side, limit):
    campaign = run(design({"minimize": "deflection", "require": {name: {side: limit}}}))
    areas = post_radii(campaign.specimen(campaign.best_trial)) ** 2
    assert areas / areas.sum() == pytest.approx(np.array(list(LOADS.values())) / 100, rel=0.03)
    assert -0.005 < campaign.goal.shortfalls(campaign.best_trial.values)[0] <= 0


def test_a_limit_out_of_reach_is_named_with_its_miss(run):
    most = 4 * np.pi * 1.15e-3**2 * YIELD
    campaign = run(
        design({"minimize": "mass", "require": {"yield_load": {"min": f"{2 * most} N"}}}, cases={})
    )
    assert campaign.best is None
    (caution,) = sizing_cautions(campaign)
    assert caution.figures["miss"] == pytest.approx(0.5, rel=1e-3)
    assert (caution.figures["count"], caution.quantities) == (4, ("yield_load",))
    assert sentence(caution)


def test_other_bows_are_tried_on_the_best_design(run):
    goal = {"minimize": "mass", "require": {"failure_load": {"min": "150 N"}}}
    campaign = run(design(goal, {"cells": ["Z"]}, cases={}, compress={"imperfection": 0.02}))
    (caution,) = sizing_cautions(campaign)
    others = [
        lattice_opt.evaluate(replace(campaign.specimen(campaign.best), design_text=text)).values[
            "failure_load"
        ]
        for text in (f"compress = {{ imperfection = 0.02, seed = {seed} }}" for seed in range(1, 6))
    ]
    assert caution.figures["value"] == pytest.approx(min(others))
    assert min(others) < 150 <= campaign.best.values["failure_load"]
    assert sentence(caution)


@pytest.mark.slow
def test_pruning_leaves_the_one_post_that_is_loaded_in_every_output(tmp_path):
    cases = {"one": on_corners({(0, 0): 20.0}) | {"supports": [{"at": {"box": [["0 mm"] * 3] * 2}}]}}
    campaign = lattice_opt.run(
        design(lattice={"prune": True}, cases=cases), tmp_path, workers=0, progress=False
    )
    evaluation = lattice_opt.evaluate(campaign)
    assert evaluation.specimen.drawn.radii == pytest.approx([bearing(20, 20e6)], rel=2e-3)
    assert "pc" not in evaluation.values
    assert "11 more were pruned" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "sizing.png").exists()
    assert (tmp_path / "best.stl").exists()
    (row,) = csv.DictReader((tmp_path / "results.csv").read_text("utf-8").splitlines())
    assert float(row["strut_radius_m"].split(" to ")[1]) == pytest.approx(bearing(20, 20e6), rel=2e-3)


def test_a_design_is_screened_out_only_if_no_radii_could_meet_the_limit():
    def shortfall(pore_size):
        goal = {"minimize": "mass", "require": LEAST_MASS["require"] | {"pore_size": pore_size}}
        design_file = load_design_file(design(goal, {"sites": [2, 2], "layers": 2, "arrangement": "uniform"}))
        return Screen(design_file).shortfall(design_file.encoder.decode({"connection": "face", "cell": "U"}))

    # A ball in a cubic cell touches twelve struts, and so is √2 sides less a strut across: 11.8 to 13.7 mm.
    assert shortfall({"max": "12.5 mm"}) == 0
    assert shortfall({"max": "8 mm"}) > 0
    assert shortfall({"min": "14 mm"}) > 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"goal": {"minimize": "mass"}}, "nothing keeps every strut from the smallest"),
        ({"goal": {"maximize": "pc", "require": {"stiffness": {"min": "1 MPa"}}}}, "from the largest"),
        ({"goal": {"minimize": "pc"}}, "cannot size for the lowest buckling load"),
        ({"goal": {"minimize": ["mass", "deflection"]}}, "one objective"),
        ({"goal": {"maximize": "plateau_stress"}}, "cannot size for plateau_stress"),
        ({"goal": {"maximize": "grip"}, "measured": {"grip": "N"}}, "cannot size for grip"),
        ({"model": {"radius_offset": "-0.2 mm"}}, "leaves nothing of a strut"),
        ({"lattice": {"strut_radius": "1 mm", "prune": True}}, "prune needs a radius for each strut"),
        (
            {"lattice": {"strut_radius": {"min": "1 um", "max": "2 um", "per": ["strut", "layer"]}}},
            "stands alone",
        ),
    ],
)
def test_what_cannot_be_sized_is_refused_on_loading(changes, cause):
    with pytest.raises(InputError, match=cause):
        load_design_file(design(**changes))


def test_an_evaluator_of_ones_own_is_refused(tmp_path):
    with pytest.raises(InputError, match="takes no evaluator"):
        lattice_opt.run(design(), tmp_path, evaluator=lambda _: 1.0)


KILLED_IN_SECOND_SIZING = """
import json, os, signal, sys
import lattice_opt
from lattice_opt.system.progress_notes import listening

jobs = set()

def watch(note):
    jobs.add(note.job)
    if len(jobs) == 2 and note.share > 0.1:
        os.kill(os.getpid(), signal.SIGKILL)

with listening(watch):
    lattice_opt.run(json.loads(sys.argv[1]), sys.argv[2])
"""


@pytest.mark.slow
def test_a_run_that_is_killed_during_a_workers_sizing_loses_only_that(run, tmp_path):
    tables = design(lattice={"cells": ["U", "Z"]})
    command = [sys.executable, "-c", KILLED_IN_SECOND_SIZING, json.dumps(tables), tmp_path / "killed"]
    assert subprocess.run(command, cwd=Path(__file__).parents[2], check=False).returncode == -9
    first, second = lattice_opt.status(tmp_path / "killed").trials
    assert (first.status, second.status) == ("ok", "pending")
    notes = []
    with listening(notes.append):
        resumed = run(tables, "killed")
    assert len({note.job for note in notes}) == 1
    assert resumed.trials[0] == first
    assert resumed.trials[1].values == pytest.approx(run(tables).trials[1].values, rel=1e-3)


@pytest.mark.slow
def test_each_note_of_progress_starts_the_time_limit_anew():
    def work(steps):
        for step in range(steps):
            time.sleep(0.1)
            send_note(Note("job", step / steps, ""))
        return "done"

    notes = []
    with Child(on_note=notes.append) as child:
        child.call(work, 0)
        assert child.call(work, 25, timeout=2) == "done"
    assert len(notes) == 25


def test_the_bracket_comes_with_its_shape_and_replaces_no_other(tmp_path):
    assert load_design_file(lattice_opt.init(tmp_path, starter="bracket")).part.sides == pytest.approx(
        [0.096, 0.02, 0.066]
    )
    lattice_opt.init(tmp_path / "second.toml", starter="bracket")
    (tmp_path / "bracket.stl").write_text("mine")
    with pytest.raises(InputError, match="is not the starter's shape"):
        lattice_opt.init(tmp_path / "third.toml", starter="bracket")
    assert (tmp_path / "bracket.stl").read_text() == "mine"
    assert not (tmp_path / "third.toml").exists()
