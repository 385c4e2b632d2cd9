"""A campaign that searches the grid, the layers, a side of the part and the families' radii together."""

import json

import numpy as np
import pytest

import lattice_opt
from lattice_opt.outputs.pictures.structure import structure_scene
from lattice_opt.outputs.summary import summary_dict

FILE = {
    "cells": {"Z": "bccz", "C": "cubic"},
    "lattice": {
        "sites": [[1, 1], [2, 1]],
        "layers": [1, 2],
        "cells": ["C", "Z"],
        "connection": "face",
        "arrangement": "uniform",
        "size": ["20 mm", "20 mm", {"min": "3 mm", "max": "20 mm"}],
        "strut_radius": {"min": "0.3 mm", "max": "1.5 mm", "per": ["family", "layer"]},
    },
    "goal": {"maximize": "stiffness", "require": {"relative_density": {"max": 0.2}}},
    "search": {"initial": 5, "budget": 5},
}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wide")
    lattice_opt.run(FILE, folder, workers=0)
    return lattice_opt.run(FILE, folder, workers=0, budget=6)


def test_every_trial_has_room_for_its_struts_and_fills_its_box(campaign):
    assert [trial.status for trial in campaign.trials] == ["ok"] * 6
    for trial, height in zip(campaign.trials, campaign.to_dataframe().part_height_m, strict=True):
        lattice = campaign.specimen(trial).lattice
        heights = lattice.joints[lattice.struts, 2].T
        assert (heights + lattice.radii).max() - (heights - lattice.radii).min() == pytest.approx(height)


def test_the_json_is_enough_to_evaluate_the_best_design_and_the_reference_again(campaign):
    summary = json.loads(json.dumps(summary_dict(campaign)))
    assert isinstance(summary["reference"]["strut_radius_m"], float)
    table = campaign.to_dataframe().set_index("trial")
    radii = {
        "best": table.strut_radius_m[campaign.best.number],
        "reference": summary["reference"]["strut_radius_m"],
    }
    for name, radius in radii.items():
        entry = summary[name]
        sides = [f"{side} m" for side in entry["part_size_m"]]
        options = {"layers": entry["layers"], "strut_radius": f"{radius} m", "part_size": sides}
        result = lattice_opt.evaluate(entry["design"], using=FILE, **options)
        assert result.values["stiffness"] == pytest.approx(entry["stiffness_Pa"])


def test_a_picture_has_the_radii_of_the_families(campaign):
    specimen = campaign.specimen(campaign.best)
    drawn = np.concatenate([each.radii for each in structure_scene(specimen, "", to_scale=True).tubes])
    assert set(drawn) == set(specimen.lattice.radii)
    assert ">part height<" in (campaign.folder / "report.html").read_text()
