"""The crush quantities, from a curve to a campaign."""

import csv
import json

import numpy as np
import pytest
from PIL import Image

import lattice_opt
from lattice_opt import InputError
from lattice_opt.analyses.compression.crush import crush_values, is_past_densification
from lattice_opt.domain.materials import presets

KELVIN = {"cell": {"K": "kelvin"}, "layers": 1, "cell_size": "10mm", "strut_radius": "0.7mm"}
FLAGS = ("--cell", "K=kelvin", "--layers", 1, "--cell-size", "10mm", "--strut-radius", "0.7mm", "--no-merit")


def curve(strains, stresses, end):
    places = np.linspace(0, end, round(1000 * end) + 1)
    heights = np.interp(places, strains, stresses)
    return places, heights, np.concatenate([[0], np.cumsum((heights[1:] + heights[:-1]) / 2000)])


def test_an_ideal_absorber_densifies_where_its_plateau_ends():
    shape = [0, 0.05, 0.1, 0.6, 0.7], [0, 3, 2, 2, 102]
    energy = 0.075 + 0.125 + 1 + 0.0025  # The stress passes its first peak at 60.1%.
    assert crush_values(*curve(*shape, 0.7), 50) == pytest.approx(
        {
            "peak_stress": 3,
            "plateau_stress": 2,
            "densification_strain": 0.601,
            "absorbed_energy": energy,
            "specific_energy": energy / 50,
        }
    )
    assert list(crush_values(*curve(*shape, 0.6), 50)) == ["plateau_stress"]
    assert not crush_values(*curve(*shape, 0.39), 50)


def test_a_second_plateau_is_not_taken_for_densification():
    shape = [0, 0.01, 0.4, 0.41, 0.85, 0.9], [0, 1, 1, 2, 2, 50]
    assert crush_values(*curve(*shape, 0.45), None)["densification_strain"] == pytest.approx(0.4)
    assert not is_past_densification(*curve(*shape, 0.45), 0.05)
    assert is_past_densification(*curve(*shape, 0.89), 0.05)
    assert crush_values(*curve(*shape, 0.89), None)["densification_strain"] == pytest.approx(0.85)


@pytest.mark.slow
def test_the_command_crushes_and_reports_on_its_soundness(cli, tmp_path, may_lack_opengl):
    run = cli(
        "compress", "face:K", *FLAGS, "--material", "PA12", "--strain", "86%", "--json", "--out", tmp_path
    )
    got = json.loads((tmp_path / "compression.json").read_text())
    strain, stress = np.array(got["strain"]), np.array(got["load_N"]) / 1e-4
    assert strain[-1] == 0.86
    plateau = np.interp(np.linspace(0.2, 0.4, 200), strain, stress).mean()
    assert got["plateau_stress_Pa"] == pytest.approx(plateau, rel=0.01)
    before = strain <= got["densification_strain"]
    energy = np.trapezoid(stress[before], strain[before])
    mass = lattice_opt.evaluate("face:K", material="PA12", **KELVIN).values["mass"]
    assert got["specific_energy_J_per_kg"] == pytest.approx(energy * 1e-6 / mass, rel=0.01)
    assert stress[-1] > 3 * got["peak_stress_Pa"] == pytest.approx(3 * stress[before].max())
    assert (got["kinetic_share"] < 0.05, abs(got["energy_error"]) < 0.02, got["deepest_overlap"] > 0) == (
        True,
    ) * 3
    if not (may_lack_opengl and "no animation" in run.messages):
        with Image.open(tmp_path / "compression.gif") as animation:
            assert animation.n_frames > 20


def test_a_short_curve_has_nulls():
    got = lattice_opt.compress("face:K", material="PA12", merit=False, strain=0.1, **KELVIN).to_dict()
    assert (got["peak_stress_Pa"], got["plateau_stress_Pa"], got["densification_strain"]) == (None,) * 3


def test_a_campaign_presses_each_design_until_its_goal_is_known(tmp_path):
    (tmp_path / "liner.toml").write_text(
        """
        cells.K = "kelvin"
        material.name = "PA12"
        goal = { maximize = "absorbed_energy", require.plateau_stress.max = "1.2 MPa" }
        [lattice]
        sites = [1, 1]
        layers = 1
        cells = "K"
        connection = "face"
        cell_size = "10 mm"
        strut_radius = ["0.6 mm", "0.7 mm", "1.2 mm"]
        """
    )
    campaign = lattice_opt.run(tmp_path / "liner.toml", tmp_path, workers=0, progress=False)
    alone = lattice_opt.compress("face:K", material="PA12", merit=False, strain=0.9, **KELVIN).result
    assert campaign.best.values["absorbed_energy"] == alone.absorbed_energy
    with (tmp_path / "results.csv").open() as file:
        assert all(float(row["specific_energy_J_per_kg"]) > 0 for row in csv.DictReader(file))
    assert [each.result.ending for each in campaign.finalists] == ["densification"] * 2
    assert "A diamond marks densification" in (tmp_path / "report.html").read_text(encoding="utf-8")


def material(**options):
    return lattice_opt.evaluate("face:A", layers=1, **options).specimen.material


def test_a_hardening_table_brings_its_yield_stress_and_a_preset_follows_a_new_one(tmp_path):
    own = material(material="PA12", hardening=[[0, "30 MPa"], [0.1, "40 MPa"]])
    assert (own.yield_stress, own.hardening) == (30e6, ((0, 30e6), (0.1, 40e6)))
    doubled = material(material="PA12", yield_stress="50 MPa").hardening
    assert np.array(doubled) == pytest.approx(2 * np.array(presets()["PA12"].values["hardening"]))
    (tmp_path / "nylon.toml").write_text('material.name = "PA12"')
    assert material(using=tmp_path / "nylon.toml", yield_stress="50 MPa").hardening == doubled
    assert material(material="TPU", failure_strain="300%").yield_stress is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hardening": "100 MPa"}, "needs a yield stress"),
        ({"hardening": "2 GPa", "yield_stress": "20 MPa"}, "below Young's modulus"),
        ({"hardening": "0:30MPa,0.1:20MPa"}, "slope must be"),
        ({"hardening": "0.1:30MPa,0.2:40MPa"}, "must start at"),
        ({"hardening": "0:30MPa,0.2:40MPa", "yield_stress": "20 MPa"}, "must start at"),
        ({"hardening": [[0, 30]]}, "has no unit"),
        ({"hardening": []}, "rows of plastic strain"),
        ({"fracture_strain": "20"}, "as in 20%"),
    ],
)
def test_a_bad_material_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        material(**options)
