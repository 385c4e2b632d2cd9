"""Platens and sway, against Euler's columns and supports.csv, from a program with 14 beams a strut."""

import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fem import Frame, FrameError, LoadCase, Material, beam_model_warning, buckle, compress, strength

RESIN = Material(2e9, 0.35, yield_stress=45e6)
RADIUS = 1e-3
EULER = np.pi**2 * 2e9 * np.pi * RADIUS**4 / 4
ROD = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [RADIUS])
CASES = [
    LoadCase(sway=True),
    LoadCase(platens="rough"),
    LoadCase(platens="rough", sway=True),
    LoadCase(platens="smooth"),
]


def test_loads_and_stiffness_match_an_independent_program(supports_row, build):
    row = supports_row
    frame, to_stiffness = build(row["design"], row["layers"], row["strut_radius_mm"])
    case = LoadCase(platens=row["platens"], sway=row["sway"] == "true")
    result = buckle(frame, RESIN, load_case=case)
    assert result.spring_constant * to_stiffness == pytest.approx(1e6 * float(row["stiffness_MPa"]), rel=2e-3)
    assert strength(frame, RESIN, load_case=case).yield_load == pytest.approx(
        float(row["yield_load_N"]), rel=2e-3
    )
    if row["pc_N"]:
        assert result.load == pytest.approx(float(row["pc_N"]), rel=2e-3)


@pytest.mark.parametrize(
    ("case", "factors"), [(LoadCase(platens="rough"), [1, 1, 4, 4]), (LoadCase(sway=True), [1, 1, 4, 4, 9])]
)
def test_a_column_has_eulers_modes(case, factors):
    modes = buckle(ROD, RESIN, len(factors), load_case=case).modes
    assert [mode.load / EULER for mode in modes] == pytest.approx(factors, rel=1e-3)


@pytest.mark.parametrize("case", CASES[:2])
def test_a_pressed_column_levels_off_at_eulers_load(case):
    rod = Frame(ROD.joints, ROD.struts, [10 * RADIUS])
    *_, last = compress(rod, Material(2e9, 0.35), 5e-3, imperfection=1e-4, load_case=case)
    assert last.load == pytest.approx(1e4 * EULER, rel=0.03)
    assert last.energy + last.kinetic_energy + last.dissipated_energy == pytest.approx(last.work, rel=0.005)


def test_an_elastic_column_that_sways_does_so_on_its_static_path():
    *_, last = compress(ROD, Material(2e9, 0.35), 2e-4, imperfection=1e-6, load_case=CASES[0])
    assert last.load == pytest.approx(EULER, rel=2e-3)


@pytest.mark.parametrize("case", CASES[2:])
def test_a_mechanism_is_refused(case):
    portal = Frame([[0, 0, 0], [1, 0, 0], [0, 0, 1], [1, 0, 1]], [[0, 2], [1, 3], [2, 3]], [RADIUS] * 3)
    for frame in (ROD, portal):
        with pytest.raises(FrameError, match="is a mechanism"):
            buckle(frame, RESIN, load_case=case)


def test_separate_towers_on_smooth_platens_each_bear_their_own_load(build):
    tower, _ = build("face:A", 1, 0.4)
    joints = np.vstack([tower.joints, tower.joints + np.array([0.03, 0, 0])])
    pair = Frame(joints, np.vstack([tower.struts, tower.struts + len(tower.joints)]), np.tile(tower.radii, 2))
    one, two = (buckle(frame, RESIN, load_case=CASES[3]) for frame in (tower, pair))
    assert two.load == pytest.approx(2 * one.load, rel=2e-4)
    assert np.abs(one.displacements[tower.on_bottom, :2].mean(axis=0)).max() < 1e-12 * tower.height


def test_sway_adds_nothing_on_smooth_platens(build):
    frame, _ = build("face:AB-CD", 1, 0.4)
    swaying = LoadCase(platens="smooth", sway=True)
    assert buckle(frame, RESIN, load_case=swaying).load == buckle(frame, RESIN, load_case=CASES[3]).load


@pytest.mark.parametrize("case", CASES)
def test_turning_and_renumbering_change_nothing(case, build):
    frame, _ = build("face:ZB-CD", 1, 0.4)
    order = np.random.default_rng(0).permutation(len(frame.joints))
    turned = Frame(
        Rotation.from_euler("z", 0.7).apply(frame.joints.copy())[order],
        np.argsort(order)[frame.struts],
        frame.radii,
    )
    first, second = (buckle(each, RESIN, load_case=case) for each in (frame, turned))
    assert second.load == pytest.approx(first.load, rel=2e-4)
    assert pickle.loads(pickle.dumps(second)).load_case == case


@pytest.mark.parametrize(
    ("design", "friction", "slips"),
    [("face:XX", 0.3, True), ("face:XX", 1.5, False), ("face:UU", 0.01, False)],
)
def test_rough_platens_warn_where_friction_cannot_hold(design, friction, slips, build):
    # The corner strut of bcc pushes outwards √2 times as hard as it pushes down.
    frame, _ = build(design, 1, 0.3)
    result = buckle(frame, RESIN, load_case=LoadCase(platens="rough", friction=friction))
    assert ("more friction" in (beam_model_warning(frame, result) or "")) == slips
