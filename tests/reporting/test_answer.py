"""Every output of a campaign begins with the same answer, and warns only of what bears on it."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import lattice_opt
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.goal import Goal, Objective, Requirement
from lattice_opt.outputs.answer.answer import answer_of
from lattice_opt.outputs.answer.curves import goal_charts
from lattice_opt.outputs.answer.picture import best_scenes
from lattice_opt.outputs.goal_rows import OtherRun, goal_rows
from lattice_opt.outputs.report.page import write_report
from lattice_opt.outputs.summary import summary_dict, summary_text

# Thick struts that bend: the beam model doubts every figure, and Pc once more for its large turn.
THICK = {
    "lattice": {
        "sites": [2, 2],
        "layers": 2,
        "cells": ["X"],
        "connection": "face",
        "cell_size": "10 mm",
        "strut_radius": "0.8 mm",
    },
    "cells": {"X": "bcc"},
    "material": {"name": "PA12"},
    "search": {"initial": 1, "budget": 1},
}
PULL = {"supports": [{"at": "z-"}], "forces": [{"at": "z+", "force": [0, 0, "1 N"]}]}
RANGED = """
lattice = { sites = [1, 1], layers = 1, cell_size = "10 mm", strut_radius = { min = "0.4 mm", max = "1 mm" } }
goal = { minimize = "relative_density", require = { %s } }
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Without the folder's files, which take seconds."""
    monkeypatch.setattr("lattice_opt.outputs.folder.write_outputs", lambda campaign, answer: None)
    monkeypatch.chdir(tmp_path)
    return lambda tables: lattice_opt.run(THICK | tables, "a run", workers=0, progress=False)


def kinds(notices):
    return [each.caution.kind for each in notices]


@pytest.mark.slow
def test_a_crush_is_answered_with_its_curve_and_without_pc(run, cli):
    compress = {"force_limit": "900 N", "best": 1, "repeats": 0}
    goal = {"maximize": "plateau_stress", "require": {"usable_energy": {"min": "1 mJ"}}}
    campaign = run({"goal": goal, "compress": compress})
    values = campaign.best.values
    answer = answer_of(campaign)
    assert "thick_struts" in kinds(answer.warnings)
    assert "large_turn" in kinds(answer.other_warnings)
    assert any("Pc is reached only" in each for each in summary_dict(campaign)["warnings"])

    text = cli("status", "a run").output
    assert not re.search("Pc|stiffness", text)
    # The footprint of 2 × 2 cells of 10 mm is 400 mm².
    assert f"({values['plateau_stress'] * 400e-6:.4g} N" in text
    assert "a footprint of 400 mm², and strains to a height of 20 mm" in text
    shown = re.search(r"usable energy ≥ 1 mJ +([\d.]+) mJ, met with", text)[1]
    assert float(shown) == pytest.approx(1e3 * values["usable_energy"], rel=1e-3)
    flagged = re.search(r"`lattice-opt (status .*)`", text)[1]
    assert "Pc is reached only" in cli(*shlex.split(flagged)).output

    (chart,) = goal_charts(campaign, campaign.best)
    curve = campaign.compressions[campaign.winner].curve
    assert chart.up_label == "load (N)"
    assert chart.lines[0].up == pytest.approx(curve.load)
    assert chart.lines[-1].up == [900, 900]
    assert len(best_scenes(campaign.design_file, campaign.specimen(campaign.best))) == 1

    write_report(campaign, path := Path("report.html"))
    page = path.read_text("utf-8")
    assert re.findall(r'<section id="(\w+)"', page)[:2] == ["result", "finalists"]
    assert "Pc" not in page[page.index("<header>") : page.index('<details id="other-warnings"')]
    assert '"opening":"scale"' in page

    exported = cli(*shlex.split(answer.command)[1:], "--sides", 6)
    assert Path(answer.file).exists()
    assert all(row.text in exported.output for row in (*answer.part, *answer.goal[:2], *answer.verdict))


@pytest.mark.parametrize(
    ("goal", "shown", "titles"),
    [
        ({"maximize": "pc"}, {"thick_struts", "large_turn"}, ["First mode of the beam model"]),
        ({"minimize": "deflection"}, {"thick_struts"}, ["Stresses", "Deflection"]),
        ({"minimize": "mass"}, set(), []),
    ],
)
def test_the_goal_decides_the_warnings_and_the_picture(run, goal, shown, titles):
    campaign = run({"goal": goal, "cases": {"pull": PULL}})
    answer = answer_of(campaign)
    assert set(kinds(answer.warnings)) - {"sway_cuts_load"} == shown
    assert {"thick_struts", "large_turn"} <= set(kinds(answer.warnings + answer.other_warnings))
    assert bool(re.search("Pc|platens", summary_text(campaign))) == ("maximize" in goal)
    scenes = best_scenes(campaign.design_file, campaign.specimen(campaign.best))
    assert [scene.title for scene in scenes[1:]] == titles


def test_a_filled_shape_is_set_against_the_solid_part(run):
    lattice = {"sites": [1, 1], "cells": ["X"], "cell_size": "10 mm", "strut_radius": "0.5 mm"}
    part = {"shape": {"box": ["10 mm", "10 mm", "20 mm"]}}
    material = {"name": "PA12", "density": "1 g/cm^3"}
    campaign = run({"lattice": lattice, "part": part, "material": material, "goal": {"minimize": "mass"}})
    saved = 1 - campaign.best.values["mass"] / 2e-3
    assert f"it weighs {saved:.1%} less than the solid part's 2000 mg" in summary_text(campaign)


def test_a_margin_is_that_of_the_worst_run():
    pc = COMPUTED["pc"]
    goal = Goal(
        (Objective(COMPUTED["mass"], "min"),), (Requirement(pc, "min", 100), Requirement(pc, "max", 125))
    )
    prints = [OtherRun("in its weakest print", {"pc": 110}), OtherRun("in its strongest print", {"pc": 130})]
    _, least, most = goal_rows(goal, {"mass": 1, "pc": 120}, {}, prints)
    assert (least.text, least.is_missed) == ("120 N, met with 10% to spare at worst", False)
    assert (most.text, most.is_missed) == ("120 N, missed by 4% in its strongest print, with 130 N", True)


def test_a_quantity_keeps_the_unit_of_its_limit(made_up, tmp_path):
    def values(trial):
        return {"pc": 400.0 * trial.number, "relative_density": 0.01 * trial.number}

    campaign = replace(made_up(RANGED % 'pc.min = "900 N"', values, 6), folder=tmp_path)
    write_report(campaign, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8").partition('<section id="setup">')[0]
    assert "1200 N, met with 33.3% to spare" in summary_text(campaign)
    assert "2400 N" in page
    assert "buckling load Pc (N)" in page
    assert not re.search(r"[ (]kN\b", page + summary_text(campaign))


def test_with_nothing_feasible_the_miss_leads_and_says_what_to_change(made_up):
    def values(trial):
        return {"pc": 100.0 * trial.number, "stiffness": 1e6 * trial.number, "relative_density": 0.1}

    text = RANGED % 'pc.min = "800 N", stiffness.max = "2 MPa"'
    answer = answer_of(made_up(text, values, 8))
    # Trial 2 misses by 75%. Each later one gains 12.5% in Pc, and loses 50% in stiffness.
    assert answer.headline.startswith("No design meets every requirement. Trial 2,")
    assert answer.rows[0][:2] == ("buckling load Pc ≥ 800 N", "200 N, missed by 75%")
    changes = [row.text for row in answer.verdict]
    assert (
        "relax buckling load Pc ≥ 800 N, or else stiffness ≤ 2 MPa, which is all that trial 8 misses"
        in changes
    )
    assert not answer.file


def test_help_groups_every_command_by_its_job(cli):
    groups = re.findall(r"─ ([A-Z][a-z ]+) ─", cli("--help").output)
    assert groups == ["Start", "Look and analyse", "Search", "Print", "Test and calibrate", "About"]
