"""`drop`, its files and its cushion curves."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import lattice_opt
from lattice_opt.analyses.drop.cautions import drop_cautions
from lattice_opt.analyses.drop.result import DropResults
from lattice_opt.outputs.pictures.scene import Dome
from lattice_opt.outputs.warnings import sentence

G = 9.80665
FLAGS = ("face:X", "--cell", "X=bcc", "--layers", 1, "--cell-size", "10mm", "--strut-radius", "0.6mm")


def kinds(result):
    return {caution.kind for caution in result.cautions}


@pytest.fixture(scope="module")
def both(pad):
    return lattice_opt.drop("face:X", using=pad)


def test_a_mass_on_an_elastic_post_feels_a_half_sine():
    """With k = EA/L and ω = √(k/m), the peak is g + √(g² + v²ω²), and HIC15 follows from the half sine's."""
    post = {
        "lattice": {"cell_size": "10 mm", "strut_radius": "1.5 mm", "layers": 1},
        "cells": {"P": {"struts": [["BOTTOM", "TOP"]]}},
        "material": {"youngs_modulus": "100 MPa", "density": "1000 kg/m^3"},
    }
    result = lattice_opt.drop("face:P", using=post, mass="0.1 kg", speed="0.1 m/s", imperfection=1e-6)
    frequency = np.sqrt(100e6 * np.pi * 1.5e-3**2 / 0.01 / 0.1)
    peak = G + np.hypot(G, 0.1 * frequency)
    duration = (np.pi + 2 * np.arctan(G / (0.1 * frequency))) / frequency
    values = result.values
    assert values["peak_acceleration"] == pytest.approx(peak, rel=0.03)
    assert values["travel"] == pytest.approx(peak / frequency**2, rel=0.03)
    assert values["stopping_time"] == pytest.approx(duration / 2, rel=0.03)
    assert values["rebound_speed"] == pytest.approx(0.1, rel=0.03)
    assert values["hic"] == pytest.approx(414.65 * (peak / (100 * G)) ** 2.5 * duration / 0.01, rel=0.08)
    assert any("neither strain-rate hardening nor viscoelasticity" in note for note in result.notes)


def test_the_curves_agree_with_the_momentum_and_the_energy(both):
    for drop in both.results:
        impulse = np.trapezoid(drop.force, drop.time) - 0.02 * G * drop.time[-1]
        assert impulse == pytest.approx(0.02 * (drop.impact_speed + drop.rebound_speed), rel=0.02)
        down = slice(int(np.argmax(drop.displacement)) + 1)
        work = np.trapezoid(drop.force[down], drop.displacement[down])
        assert work == pytest.approx(drop.energy_taken, rel=0.03)
    assert both.results[1].impact_energy == pytest.approx(0.02 * G * 0.05)


def test_a_bare_key_is_the_worst_case_and_a_dotted_one_is_its_own(both):
    printed = json.loads(json.dumps(both.to_dict()))
    assert printed["travel_m"] == printed["fall.travel_m"] > 2 * printed["tap.travel_m"]
    assert len(printed["time_s"]) == len(printed["acceleration_m_per_s2"])
    assert max(printed["acceleration_m_per_s2"]) == printed["peak_acceleration_m_per_s2"]
    assert [each["name"] for each in printed["drops"]] == ["fall", "tap"]
    assert "No measured drop" in str(both)
    assert "neither" not in str(both)


def test_options_change_the_files_cases_and_a_mass_makes_its_own_drop(pad, both):
    faster = lattice_opt.drop("face:X", using=pad, case="tap", speed="3 m/s")
    assert faster.results == (replace(both.results[0], name="tap"),)
    table = lattice_opt.sweep(both, {"speed": ["3 m/s"]}, analysis="drop", mass="20 g", progress=False)
    assert table.hic.tolist() == [both.values["fall.hic"]]
    assert "fall.hic" not in table


def test_a_pad_that_bottoms_out_gives_bounds_that_rise_with_the_energy_left(pad):
    light, heavy = (
        lattice_opt.drop("face:X", using=pad, mass=each, speed="8 m/s") for each in ("1 kg", "4 kg")
    )
    assert 1 < light.values["stroke_used"] < heavy.values["stroke_used"] < 2.1
    assert heavy.to_dict()["peak_acceleration_is_lower_bound"] is True
    assert heavy.headlines()["peak acceleration"].startswith("≥")
    assert "bottomed_out" in kinds(heavy)


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({"energy_error": -0.021}, "drop_energy_error"),
        ({"deepest_overlap": 0.26}, "drop_overlap"),
        ({"added_mass": 0.00041}, "much_added_mass"),
        ({"largest_strain": 0.151}, "past_elongation"),
    ],
)
def test_each_check_has_its_warning(both, change, kind):
    sound = replace(
        both.result, energy_error=0.019, deepest_overlap=0.24, added_mass=0.00039, largest_strain=0.149
    )
    assert not list(drop_cautions(both.specimen, DropResults((sound,))))
    (caution,) = drop_cautions(both.specimen, DropResults((replace(sound, **change),)))
    assert caution.kind == kind
    assert sentence(caution)


def test_tpu_gives_back_less_than_it_would_without_its_viscoelasticity(pad):
    options = {"using": pad, "material": "TPU", "mass": "2 g", "speed": "0.5 m/s"}
    damped = lattice_opt.drop("face:X", **options).values["rebound_speed"]
    elastic = lattice_opt.drop("face:X", relaxation="none", **options).values["rebound_speed"]
    assert 0.25 < damped < 0.9 * elastic


def test_a_printed_top_plate_shares_the_momentum(pad):
    """The plate weighs as much as the mass, so the two go on at half the speed, with half the energy."""
    plated = pad | {"lattice": pad["lattice"] | {"plates": "20 mm"}, "material": {"density": "1000 kg/m^3"}}
    plate = 1000 * 0.02 * (0.01 + 3 * 0.0006) ** 2
    struck = lattice_opt.drop("face:X", using=plated, mass=f"{plate} kg", speed="2 m/s")
    bare = pad | {"material": plated["material"]}
    joined = lattice_opt.drop("face:X", using=bare, mass=f"{2 * plate} kg", speed="1 m/s")
    assert struck.values["travel"] == pytest.approx(joined.values["travel"], rel=0.03)


def test_the_command_writes_its_files_with_curved_platens(cli, tmp_path, may_lack_opengl):
    drop = ("--mass", "20g", "--speed", "2m/s", "--striker", "30mm", "--anvil", "-40mm", "--material", "PA12")
    done = cli("drop", *FLAGS, *drop, "--json", "--out", tmp_path)
    printed = json.loads(done.output)
    assert (printed["striker_radius_m"], printed["anvil_radius_m"]) == (0.03, -0.04)
    assert json.loads((tmp_path / "drop.json").read_text())["hic"] == printed["hic"]
    assert pd.read_csv(tmp_path / "drop.csv").force_N.tolist() == pytest.approx(printed["force_N"])
    assert "grips with a friction" in done.messages
    assert (tmp_path / "drop.png").exists()
    if not (may_lack_opengl and "OpenGL" in done.messages):
        assert Image.open(tmp_path / "drop.gif").n_frames > 5


@pytest.mark.parametrize("radius", [0.03, -0.03, 0.002])
def test_a_dome_lies_on_its_sphere(radius):
    points = Dome(np.array([1.0, 2.0, 3.0]), radius, 0.01).lowered(0.5).points(5, 9)
    assert np.linalg.norm(points - [1, 2, 2.5 + radius], axis=-1) == pytest.approx(abs(radius))
    assert points[..., 0].max() - 1 == pytest.approx(min(0.01, abs(radius)))


def test_a_cushion_curve_has_every_mass_from_every_height(pad, both, tmp_path):
    curve = lattice_opt.drop("face:X", using=pad, heights="5cm,0,1m", masses=["20 g", "10 g"], out=tmp_path)
    table = pd.read_csv(tmp_path / "cushion.csv")
    assert table.drop_height_m.tolist() == pytest.approx([0.05, 0.05, 0.1, 0.1])
    assert table.static_stress_Pa.tolist() == pytest.approx([0.01 * G / 1e-4, 0.02 * G / 1e-4] * 2)
    assert table.hic[1] == pytest.approx(both.values["tap.hic"])
    drawn = curve.plot().axes[0].lines[0].get_ydata()
    assert drawn == pytest.approx(table.peak_acceleration_m_per_s2[:2] / G)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--material PA12", "there is no drop to run"),
        ("--material PA12 --mass 1kg", "--mass needs a --speed"),
        ("--material PA12 --mass 1 --speed 1m/s", "--mass: 1 has no unit"),
        ("--material PA12 --mass 1kg --speed 1m/s --height 1m", "not both"),
        ("--material PA12 --heights 1m,2m", "needs --heights or --height, and --masses or --mass"),
        ("--material PA12 --mass 1kg --heights 1,2", "Give each value its unit"),
        ("--material PA12 --mass 1kg --speed 1m/s --anvil -2mm", "hollow"),
        ("--mass 1kg --speed 1m/s", "needs the material's density"),
    ],
)
def test_bad_input_names_its_cause(cli, flags, cause):
    done = cli("drop", *FLAGS, *flags.split())
    assert done.status == 2
    assert cause in done.messages


def test_a_late_spike_is_nearly_bottoming_out_and_a_flat_force_is_not(both):
    def cautions(last_factor):
        drop = replace(both.result, travel=0.9 * both.result.solid_travel, largest_strain=0.1)
        mean = drop.energy_taken / drop.travel / drop.falling_mass
        drop = replace(drop, displacement=(0, drop.travel), acceleration=(mean, last_factor * mean))
        return list(drop_cautions(both.specimen, DropResults((drop,))))

    assert not cautions(1)
    assert "90% of its stroke" in sentence(*cautions(3))


def test_struts_that_lie_flat_and_stop_the_mass_by_contact_have_bottomed_out(pad):
    """These struts can take a few hundredths of a joule by bending, and the mass brings 0.8 J."""
    thin = lattice_opt.drop("face:X", using=pad, strut_radius="0.3 mm", mass="0.1 kg", speed="4 m/s").result
    assert thin.bottomed_out
    assert 1.8 < thin.stroke_used < 2
