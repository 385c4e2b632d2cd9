"""The warnings are those of the design that is exported, and of the figures that are ours."""

import json
import re
import shlex

import pytest

import lattice_opt
from lattice_opt.cli import main
from lattice_opt.outputs.notices import notices, winner_cautions
from lattice_opt.outputs.report.viewer import viewer_data
from lattice_opt.outputs.summary import summary_text

SLIPPING = {
    "lattice": {
        "sites": [2, 2],
        "layers": 1,
        "cells": ["X"],
        "connection": "face",
        "cell_size": "2 mm",
        "strut_radius": "0.1 mm",
    },
    "cells": {"X": "bcc"},
    "material": {"name": "Ti-6Al-4V"},
    "load": {"platens": "rough"},
    "measured": {"pore": "mm"},
    "goal": {"maximize": "failure_load", "require": {"pore": {"max": "0.9 mm"}}},
    "search": {"initial": 1, "budget": 1},
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr("lattice_opt.outputs.folder.write_outputs", lambda campaign, answer: None)
    monkeypatch.chdir(tmp_path)
    return lambda tables, **options: lattice_opt.run(tables, "runs/a b", workers=0, progress=False, **options)


def test_an_evaluator_leaves_the_warnings_about_our_own_figures(run, capsys):
    campaign = run(SLIPPING, evaluator=lambda specimen: {"pore": 7e-4})
    assert "would slip" in capsys.readouterr().err
    assert "Loads assume rough platens" in summary_text(campaign)


def test_figures_that_are_all_the_users_own_get_none(run):
    campaign = run(SLIPPING, evaluator=lambda specimen: {"pore": 7e-4, "failure_load": 3.0})
    assert winner_cautions(campaign) == ()
    assert "Loads assume" not in summary_text(campaign)


def test_a_winning_reference_has_its_own_warnings(run, capsys):
    """Only the reference, of posts, falls into towers. Only the trial, of bcc cells, slips."""
    tables = SLIPPING | {"measured": None, "goal": {"maximize": "stiffness", "reference": "face:PP-PP"}}
    tables["cells"] = {"X": "bcc", "P": {"struts": [[[0.5, 0.5, 0], [0.5, 0.5, 1]]]}}
    campaign = run(tables)
    messages = capsys.readouterr().err
    assert campaign.reference_wins
    assert "4 separate towers" in messages
    assert "would slip" not in messages

    commands = [each["command"] for each in viewer_data(campaign, None)["designs"].values()]
    assert len(commands) == 2
    for command, design in zip(commands, ("face:XX-XX", "face:PP-PP"), strict=True):
        assert main([*shlex.split(command)[1:], "--json", "--sides", "6"]) == 0
        assert json.loads(capsys.readouterr().out)["design"] == design


@pytest.mark.parametrize(("least_load", "stuck"), [("1 N", True), ("40 N", False)])
def test_a_reference_at_the_smallest_radius_is_not_called_sized(run, least_load, stuck):
    """Four clamped posts of 0.2 mm have a Pc of 2.5 N, and would need 0.4 mm for 40 N."""
    radii = {"min": "0.2 mm", "max": "0.6 mm"}
    lattice = {"sites": [1, 1], "layers": 1, "cells": ["U"], "connection": "face", "cell_size": "10 mm"}
    tables = {
        "lattice": lattice | {"strut_radius": radii},
        "cells": {"U": "cubic"},
        "goal": {"minimize": "relative_density", "require": {"pc": {"min": least_load}}},
        "search": {"initial": 2, "budget": 2},
    }
    campaign = run(tables)
    assert ("sized to meet" in summary_text(campaign)) != stuck
    pattern = r"at the smallest radius that is searched, it has 2\.5\d* N, 2\.5\d* times the limit"
    assert bool(re.search(pattern, " ".join(notices(campaign)))) == stuck


def test_an_evaluator_can_give_its_specimen_to_our_commands(run):
    """The specimen brings the design file's bows with it, so the failure load is the campaign's."""

    def evaluator(specimen):
        assert lattice_opt.homogenize(specimen).values["bulk_modulus"] > 0
        assert lattice_opt.compress(specimen, strain=1e-3, merit=False).result.imperfection == 0.02
        return {"pore": 1e-6 * lattice_opt.evaluate(specimen).values["failure_load"]}

    values = run(SLIPPING | {"compress": {"imperfection": 0.02}}, evaluator=evaluator).trials[0].values
    assert values["pore"] == pytest.approx(1e-6 * values["failure_load"], rel=1e-12)
