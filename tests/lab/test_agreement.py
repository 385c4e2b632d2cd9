"""A told curve beside its simulation. The simulated curve is made up: 100 N from 5% to 60% strain."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import lattice_opt
from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.domain.tolerance import Tolerance
from lattice_opt.outputs.specimen_tests import specimen_cautions
from lattice_opt.outputs.summary import summary_dict
from lattice_opt.storage.agreement import Agreement, specimen_tests
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.record import open_record
from lattice_opt.storage.trial import Outcome

STRAINS = (0, 0.05, 0.6, 0.7)
LOADS = (0, 100, 100, 1000)
TABLES = {
    "lattice": {
        "sites": [1, 1],
        "layers": 1,
        "cells": ["X"],
        "connection": "face",
        "cell_size": "10 mm",
        "strut_radius": "1 mm",
    },
    "cells": {"X": "bcc"},
    "material": {"name": "PA12"},
    "goal": {"minimize": "mass", "require": {"failure_load": {"min": "60 N"}, "stiffness": {"min": "1 MPa"}}},
    "search": {"initial": 1, "budget": 1},
}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    campaign = lattice_opt.run(TABLES, tmp_path_factory.mktemp("simulated"), workers=0, progress=False)
    real = lattice_opt.compress(campaign, strain=0.001, merit=False).result
    curve = replace(real, strain=STRAINS, load=LOADS, energy_density=(0, 25e3, 575e3, 1125e3))
    curve = replace(curve, strut_strain=(0,) * 4, densification_strain=0.6, ending="densification")
    with open_record(campaign.folder) as record, record.transaction():
        record.put_simulation(
            CRUSH, campaign.design_file.setup, campaign.best.candidate, Outcome(curve=curve)
        )
    return lattice_opt.status(campaign)


def export(path, share):
    rows = (f"{step / 50},{share * np.interp(step / 500, STRAINS, LOADS)}" for step in range(351))
    path.write_text("\n".join(["Displacement (mm),Load (N)", *rows]))
    return path


def test_a_specimen_that_measures_half_of_its_prediction_is_flagged(simulated, tmp_path, cli):
    folder = shutil.copytree(simulated.folder, tmp_path / "lab")
    told = cli("tell", folder, "--specimen", "T0001", "--curve", export(tmp_path / "half.csv", 0.5))
    assert "500 kPa, which is 50% of the simulated 1 MPa" in told.output
    assert "lattice-opt calibrate" in told.messages
    campaign = lattice_opt.status(folder)
    broken, far = specimen_cautions(campaign, specimen_tests(campaign))
    assert (broken.quantities, broken.figures["values"]) == (("failure_load",), {"T0001": pytest.approx(50)})
    assert far.kind == "far_from_simulation"
    (test,) = json.loads(json.dumps(summary_dict(campaign)))["tests"]
    assert test["stiffness_Pa"] == pytest.approx({"measured": 10e6, "simulated": 20e6, "ratio": 0.5})
    assert test["energy_density_J_per_m3"]["simulated"] == pytest.approx(575e3)
    assert (test["gap"], test["within_scatter"]) == (pytest.approx(0.5), False)
    row = campaign.to_dataframe().iloc[0]
    assert (row["test.plateau_stress_ratio"], row["test.breaks"]) == (pytest.approx(0.5), "failure_load")


def test_a_specimen_within_the_scatter_gets_no_warning(simulated, tmp_path):
    folder = shutil.copytree(simulated.folder, tmp_path / "lab")
    campaign = lattice_opt.tell(folder, specimen="T0001", curve=export(tmp_path / "a.csv", 0.9)).campaign
    (test,) = specimen_tests(campaign)
    assert test.agreement.gap == pytest.approx(0.1)
    assert len(test.judged) == 2
    assert not list(specimen_cautions(campaign, [test]))


def test_a_short_test_is_compared_in_its_peak_and_a_tolerance_widens_the_scatter(simulated):
    curve = MeasuredCurve((0, 0.0375, 0.1), (0, 0.75e6, 0.75e6), 0.0, {})
    agreement = Agreement.of(curve, simulated.simulated_crush(simulated.best).curve)
    assert agreement.strain == 0.1
    energy = (0.75 * 0.1 - 0.75 * 0.0375 / 2) / 0.075
    ratios = {name: pair.ratio for name, pair in agreement.figures.items()}
    assert ratios == pytest.approx({"stiffness": 1, "peak_stress": 0.75, "energy_density": energy})
    assert not agreement.is_within_scatter(Tolerance())
    assert agreement.is_within_scatter(Tolerance(strength="15%"))
