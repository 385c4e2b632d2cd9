"""Yield, contact and fracture against theory. plastic.csv is from OpenSees's beams and CalculiX's solids."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fem
from benchmarks.buckling.designs import frame_of
from benchmarks.compression.joints import Case, press_beams
from fem.analyses import crush_path
from fem.solvers.explicit import dynamics
from fem.solvers.explicit.masses import scaled_masses

PLASTIC = fem.Material(1500e6, 0.35, yield_stress=25e6, hardening=150e6)
IDEAL = fem.Material(1.0, 0.3, yield_stress=2e-3)
ELASTIC = fem.Material(1.0, 0.3)
with Path(__file__).with_name("plastic.csv").open() as file:
    ROWS = list(csv.DictReader(file))
with Path(__file__).with_name("fused_cells.csv").open() as file:
    FUSED_CELLS = list(csv.DictReader(file))


def pressed(frame, material, strain, **options):
    return list(fem.compress(frame, material, strain * frame.height, **options))


def loads_at(steps, shortenings):
    return np.interp(shortenings, [step.shortening for step in steps], [step.load for step in steps])


def plastic_moment(radius):
    return 4 / 3 * IDEAL.yield_stress * radius**3


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['joints']}-{row['cell']}-{row['layers']}")
def test_loads_before_contact(row):
    side, solid = row["design"].count("-") + 1, row["joints"] == "solid"
    frame = frame_of(row["cell"], int(row["layers"]), float(row["strut_radius_mm"]) / 10, 0.01, side)
    steps = pressed(fem.Frame(frame.joints, frame.struts, frame.radii, solid), PLASTIC, 0.15)
    ours = loads_at(steps, frame.height * np.array([0.01, 0.05, 0.1, 0.15]))
    theirs = np.array([float(value) for name, value in row.items() if name.startswith("load")])
    if row["cell"] == "bcc":
        # By 5% strain the reference is on an unstable branch: see `benchmarks.compression bcc`.
        assert (ours[2:] < theirs[2:]).all()
        ours, theirs = ours[:1], theirs[:1]
    assert ours == pytest.approx(theirs, rel=0.1 if solid else 0.05)


@pytest.mark.parametrize("row", FUSED_CELLS, ids=lambda row: f"{row['cell']}-{row['strut_radius_mm']}")
def test_solid_joints_yield_as_the_fused_solid_does(row):
    case = Case(row["cell"], float(row["strut_radius_mm"]), float(row["bow"]))
    ratios = press_beams(case)[0] / [float(value) for name, value in row.items() if name.startswith("load")]
    # A search exploits a load that is too high. The benchmarks' README lists the cells that are over 10% low.
    known_low = case.bow or (case.cell, case.radius_mm) in (("truncated-cube", 0.8), ("isotruss", 1.0))
    assert ratios.max() < 1.105
    assert ratios.min() > (0.75 if known_low else 0.9)


def test_a_swaying_beam_collapses_with_a_hinge_at_each_end():
    beam = fem.Frame([[0, 0, 0], [1, 0, 1]], [[0, 1]], [0.03])
    steps = pressed(beam, IDEAL, 0.2, load_case=fem.LoadCase(sway=True))
    moments = [step.load * (step.lines[0, -1, 0] - step.lines[0, 0, 0]) for step in steps]
    assert moments[-10:] == pytest.approx([2 * plastic_moment(0.03)] * 10, rel=0.03)
    # Changes of the platens' speed must not ring as a false peak.
    assert max(moments) < 1.05 * 2 * plastic_moment(0.03)


def test_bcc_between_smooth_platens_collapses_with_a_hinge_at_its_centre():
    cell = frame_of("bcc", 1, 0.03, 1.0)
    last = pressed(cell, IDEAL, 0.1, load_case=fem.LoadCase(platens="smooth"))[-1]
    span = np.linalg.norm(last.lines[:, -1, :2] - last.lines[:, 0, :2], axis=1).mean()
    assert last.load * span == pytest.approx(4 * plastic_moment(0.03), rel=0.03)


def test_a_stocky_post_follows_its_hardening_table():
    table = ((0, 2e-3), (0.01, 3e-3), (0.02, 3.5e-3))
    post = fem.Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.25])
    steps = pressed(post, replace(IDEAL, hardening=table), 0.03, imperfection=1e-6)
    true_strains, stresses = np.array([(plastic + stress, stress) for plastic, stress in table[1:]]).T
    expected = stresses * math.pi * 0.25**2 * np.exp(true_strains)
    assert loads_at(steps, 1 - np.exp(-true_strains)) == pytest.approx(expected, rel=0.02)
    # What it would give back is that of a spring.
    assert steps[-1].energy == pytest.approx(3.5e-3**2 / 2 * math.pi * 0.25**2, rel=0.03)


def with_thread(joints, struts, radii):
    """A frame needs a path from platen to platen. This one is a soft spring."""
    count = len(joints)
    thread = [[0, 3, 0], [0.5, 3, 0.5], [0, 3, 1]]
    return fem.Frame(
        [*joints, *thread], [*struts, [count, count + 1], [count + 1, count + 2]], [*radii, 0.01, 0.01]
    )


def bending_rigidity(radius):
    return math.pi * radius**4 / 4


def test_crossed_rods_meet_at_their_surfaces_and_bend_as_two_clamped_beams():
    radius, gap = 0.02, 0.004
    low, high = 0.5 - radius - gap / 2, 0.5 + radius + gap / 2
    below = [[-0.5, 0, 0], [-0.5, 0, low], [0.5, 0, low], [0.5, 0, 0]]
    above = [[0, -0.5, 1], [0, -0.5, high], [0, 0.5, high], [0, 0.5, 1]]
    portals = [[0, 1], [1, 2], [2, 3], [4, 5], [5, 6], [6, 7]]
    frame = with_thread(below + above, portals, [0.15, radius, 0.15] * 2)
    steps = pressed(frame, ELASTIC, gap + 0.008, imperfection=1e-6)
    first, second = loads_at(steps, [gap + 0.003, gap + 0.007])
    added = (second - first) / 0.004 - fem.buckle(frame, ELASTIC).spring_constant
    assert added == pytest.approx(192 * bending_rigidity(radius) / 2, rel=0.06)
    # Contact takes the segments as barrels, whose ends are 0.02 radii thinner.
    assert loads_at(steps, gap) < 0.02 * second < loads_at(steps, gap + 0.05 * radius + 4e-4)


@pytest.mark.parametrize("friction", [0, 0.3])
def test_a_rod_slides_on_a_platen_against_friction(friction):
    radius, gap, travel = 0.03, 0.002, 0.004
    rod = with_thread([[0, 0, 1], [1 - gap, 0, gap]], [[0, 1]], [radius])
    thread = fem.buckle(rod, ELASTIC).spring_constant * (gap + travel)
    case = fem.LoadCase(friction=friction)
    last = pressed(rod, replace(IDEAL, yield_stress=0.1), gap + travel, load_case=case, slowness=3)[-1]
    across = 3 * bending_rigidity(radius) / ((1 - gap) * math.sqrt(2)) ** 3
    # At 45°, the force across the rod is (1 − friction) / √2 of the load; it deflects by √2 travels.
    assert last.load - thread == pytest.approx(2 * across * travel / (1 - friction), rel=0.05)


@pytest.fixture(scope="module")
def kelvin():
    frame = frame_of("kelvin", 1, 0.06, 0.01)
    return fem.Frame(frame.joints, frame.struts, frame.radii, True)


@pytest.mark.parametrize(
    ("material", "case"),
    [
        (PLASTIC, {}),
        (PLASTIC, {"platens": "smooth"}),
        (replace(PLASTIC, hardening=0.0), {"platens": "rough"}),
        (replace(PLASTIC, fracture_strain=0.3), {}),
        (fem.Material(60e6, 0.45), {}),
    ],
)
def test_the_work_is_accounted_for_and_nothing_passes_a_platen(kelvin, material, case):
    steps = pressed(kelvin, material, 0.7, load_case=fem.LoadCase(**case))
    last = steps[-1]
    area = np.trapezoid([step.load for step in steps], [step.shortening for step in steps])
    assert last.energy + last.kinetic_energy + last.dissipated_energy == pytest.approx(area, rel=0.02)
    assert max(step.kinetic_energy for step in steps) < 0.05 * area
    heights, margin = last.lines[..., 2], 0.25 * kelvin.radii[0]
    assert -margin < heights.min() < heights.max() < 0.3 * kelvin.height + margin
    assert (last.broken_struts > 0) == bool(material.fracture_strain)


def test_the_plateau_does_not_depend_on_the_speed_or_the_segments(kelvin):
    def plateau(**options):
        return loads_at(pressed(kelvin, PLASTIC, 0.4, **options), np.linspace(2e-3, 4e-3, 50)).mean()

    assert [plateau(slowness=2), plateau(fineness=2)] == pytest.approx([plateau()] * 2, rel=0.05)


def test_a_time_step_that_is_too_long_is_mended(kelvin, monkeypatch):
    usual = pressed(kelvin, PLASTIC, 0.1)[-1]
    monkeypatch.setattr(
        crush_path, "scaled_masses", lambda chains: scaled_masses(chains)._replace(time_step=2.2)
    )
    monkeypatch.setattr(dynamics, "STABLE_FREQUENCY_SQUARED", 2.2**2 * dynamics.STABLE_FREQUENCY_SQUARED)
    assert pressed(kelvin, PLASTIC, 0.1)[-1].work == pytest.approx(usual.work, rel=0.02)


def test_one_thin_post_does_not_set_the_pace(monkeypatch):
    steps = []
    run = dynamics.Dynamics.run
    monkeypatch.setattr(dynamics.Dynamics, "run", lambda self, count: steps.append(count) or run(self, count))
    plain = frame_of("kelvin", 1, 0.06, 0.01)
    work = pressed(plain, PLASTIC, 0.3)[-1].work
    usual = sum(steps)
    steps.clear()
    foot = np.flatnonzero(plain.on_bottom)[0]
    head = np.linalg.norm(plain.joints - plain.joints[foot] - [0, 0, 0.01], axis=1).argmin()
    propped = fem.Frame(plain.joints, [*plain.struts, [foot, head]], [*plain.radii, plain.radii[0] / 10])
    assert pressed(propped, PLASTIC, 0.3)[-1].work == pytest.approx(work, rel=0.03)
    assert sum(steps) < 1.5 * usual
