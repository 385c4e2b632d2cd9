"""A falling mass against its equation of motion, the slow curve, and impact.csv, which is from OpenSees."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import butter, sosfiltfilt

import fem
from benchmarks.buckling.designs import frame_of

GRAVITY = 9.80665
NYLON = fem.Material(1500e6, 0.35, yield_stress=25e6, hardening=150e6, density=1000)
KELVIN = replace(frame_of("kelvin", 1, 0.06, 0.01), solid_joints=True)
MODULUS = 1e9
LENGTH = 0.01
AREA = math.pi * 0.002**2
POST = fem.Frame([[0, 0, 0], [0, 0, LENGTH]], [[0, 1]], [0.002])
with Path(__file__).with_name("impact.csv").open() as file:
    ROWS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["speed_m_per_s"])
def test_travel_and_stopping_time(row):
    frame = frame_of(row["cell"], int(row["layers"]), float(row["strut_radius_mm"]) / 10, 0.01)
    result = fem.drop(frame, NYLON, fem.Impact(float(row["mass_g"]) / 1000, float(row["speed_m_per_s"])))
    assert 1000 * result.largest_travel == pytest.approx(float(row["travel_mm"]), rel=0.05)
    assert 1000 * result.stopping_time == pytest.approx(float(row["stopping_time_ms"]), rel=0.05)


def on_a_post(material, impact):
    """The peak force, travel, stopping time and rebound, with the post as a massless bar."""
    share, fading_time = material.relaxation[0] if material.relaxation else (0, 1)

    def rates(_, state):
        _, speed, stress, viscous = state
        flow = 0.0
        if material.yield_stress:
            excess = min((stress / material.yield_stress - 1) / material.rate_sensitivity, 30)
            flow = 1e-3 * math.expm1(max(excess, 0))
        loading = MODULUS * (speed / LENGTH - flow)
        slowing = AREA * (stress + viscous) / impact.mass
        return speed, GRAVITY - slowing, loading, share * loading - viscous / fading_time

    def leaves(time, state):
        return state[2] + state[3] if time else 1

    leaves.terminal = True
    start = [0, impact.speed, 0, 0]
    tolerances = {"rtol": 1e-8, "atol": [1e-12, 1e-9, 1, 1], "max_step": 2e-6}
    solution = solve_ivp(rates, (0, 0.1), start, "LSODA", events=leaves, **tolerances)
    travel, speed, stress, viscous = solution.y
    return [AREA * max(stress + viscous), travel.max(), solution.t[travel.argmax()], -speed[-1]]


@pytest.mark.parametrize(
    "constants",
    [
        {},
        {"yield_stress": 3e6, "rate_sensitivity": 0.05},
        {"relaxation": ((0.6, 3e-4),)},
        {"relaxation": ((2.0, 1e-4),)},
    ],
    ids=["elastic", "rate-hardening", "viscoelastic", "very viscous"],
)
def test_a_mass_on_a_post_follows_its_equation(constants):
    material = fem.Material(MODULUS, 0.3, density=1000, **constants)
    impact = fem.Impact(0.1, 0.3)
    result = fem.drop(POST, material, impact, imperfection=1e-6)
    ours = [result.force.max(), result.largest_travel, result.stopping_time, result.rebound_speed]
    assert ours == pytest.approx(on_a_post(material, impact), rel=0.03)


def test_a_slow_crush_knows_no_rate():
    viscous = replace(NYLON, rate_sensitivity=0.05, relaxation=((0.6, 1e-3),))
    plain, with_rates = (list(fem.compress(KELVIN, each, 5e-4))[-1].load for each in (NYLON, viscous))
    assert with_rates == plain


# At the usual speed, inertia delays the plastic buckling of one octet cell, and its work is 9% high.
@pytest.mark.parametrize(("cell", "slowness"), [("kelvin", 1), ("octet", 10)])
def test_a_heavy_slow_mass_stops_where_the_slow_curve_has_taken_its_energy(cell, slowness):
    frame = replace(frame_of(cell, 1, 0.06, 0.01), solid_joints=True)
    *_, last = fem.compress(frame, NYLON, 0.002, slowness=slowness)
    mass = 0.5
    speed = math.sqrt(2 * (last.work / mass - GRAVITY * 0.002))
    result = fem.drop(frame, NYLON, fem.Impact(mass, speed))
    assert result.largest_travel == pytest.approx(0.002, rel=0.05)
    assert result.added_mass < 0.01 * mass


def filtered_peak(result):
    sections = butter(2, 2077.5, fs=1 / result.time[1], output="sos")
    return sosfiltfilt(sections, np.pad(result.force, 3000), padtype=None).max()


@pytest.mark.parametrize(
    ("constants", "shapes", "case"),
    [
        ({}, {}, {}),
        ({"rate_sensitivity": 0.02}, {}, {"platens": "rough"}),
        ({"relaxation": ((0.5, 1e-3),)}, {}, {"platens": "smooth", "bonded_base": True}),
        ({}, {"striker_radius": 0.02, "anvil_radius": -0.03}, {"platens": "rough"}),
        ({}, {"striker_radius": -0.02, "anvil_radius": 0.03}, {"platens": "rough"}),
    ],
)
def test_energy_and_momentum_are_kept_and_half_the_step_gives_the_same(constants, shapes, case):
    material = replace(NYLON, **constants)
    impact = fem.Impact(0.02, 3, **shapes)
    usual, finer = (
        fem.drop(KELVIN, material, impact, load_case=fem.LoadCase(**case), shorter_steps=each)
        for each in (1, 2)
    )
    assert finer.time_step == pytest.approx(usual.time_step / 2, rel=0.01)
    assert filtered_peak(finer) == pytest.approx(filtered_peak(usual), rel=0.03)
    assert abs(usual.energy_error) < 0.02
    impulse = np.trapezoid(usual.force - impact.mass * GRAVITY, usual.time)
    assert impulse == pytest.approx(impact.mass * (impact.speed + usual.rebound_speed), rel=0.02)


@pytest.mark.parametrize("radius", [0.05, -0.05])
def test_a_sphere_meets_the_nearest_posts_first_and_the_rest_after_its_sagitta(radius):
    # Four posts stand on a cross, around a fifth.
    plan = [(0.002, 0), (0, 0.002), (-0.002, 0), (0, -0.002), (0, 0)]
    joints = [(x, y, z) for z in (0, 0.004) for x, y in plan]
    struts = [*((foot, foot + 5) for foot in range(5)), *((foot, 4) for foot in range(4))]
    frame = fem.Frame(joints, struts, [8e-4] * 9)
    impact = fem.Impact(0.1, 0.25, striker_radius=radius)
    case = fem.LoadCase(platens="rough", bonded_base=True)
    result = fem.drop(frame, fem.Material(MODULUS, 0.3, density=1000), impact, load_case=case)
    sagitta = abs(radius) - math.sqrt(radius**2 - 0.002**2)
    first = 1 if radius > 0 else 4
    travel = result.largest_travel
    assert travel > sagitta
    spring = MODULUS * math.pi * 8e-4**2 / 0.004
    stored = spring / 2 * (first * travel**2 + (5 - first) * (travel - sagitta) ** 2)
    assert stored == pytest.approx(impact.energy + impact.mass * GRAVITY * travel, rel=0.04)


def test_the_frame_weighs_what_its_struts_or_its_solid_do():
    points = replace(KELVIN, solid_joints=False)
    volume = float(np.sum(math.pi * points.radii**2 * points.lengths))
    impact = fem.Impact(0.002, 1)
    assert fem.drop(points, NYLON, impact).lattice_mass == pytest.approx(1000 * volume, rel=1e-3)
    assert fem.drop(KELVIN, NYLON, impact, volume=0.9 * volume).lattice_mass == pytest.approx(900 * volume)


def test_a_mass_that_presses_the_frame_solid_has_not_stopped():
    result = fem.drop(KELVIN, NYLON, fem.Impact(1, 10))
    assert not result.stopped
    assert result.rebound_speed == 0
    assert 0.7 * KELVIN.height < result.largest_travel < KELVIN.height


@pytest.mark.parametrize(
    ("material", "impact", "cause"),
    [
        (replace(NYLON, density=None), fem.Impact(1, 1), "density"),
        (NYLON, fem.Impact(1, 1, anvil_radius=-0.004), "hollow anvil"),
    ],
)
def test_a_drop_that_cannot_be_run_says_why(material, impact, cause):
    with pytest.raises(fem.FrameError, match=cause):
        fem.drop(KELVIN, material, impact)


def test_a_broken_frame_is_not_followed_past_its_solid_travel():
    brittle = replace(NYLON, fracture_strain=0.15)
    result = fem.drop(frame_of("bcc", 1, 0.03, 0.01), brittle, fem.Impact(0.02, 7))
    assert result.broken_struts
    assert not result.stopped
    assert result.largest_travel == pytest.approx(result.solid_travel, rel=0.02)
