"""The fitted model of solid joints, against fused solids and against joints that it was not fitted to."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

import fem
from benchmarks.buckling.designs import frame_of
from benchmarks.buckling.fitted_joints import SOLID_CASES, irregular
from benchmarks.buckling.joint_fit import arm_table, typical_loads
from benchmarks.buckling.joint_samples import FITTED_SEEDS, random_joint
from fem import Force, Frame, JointLoads, LoadCase, Material, Restraint, buckle, deflect, doubts
from fem.elements.joints import library
from fem.elements.joints.arms import beam_compliance
from fem.elements.joints.fitted import fitted_elements
from fem.elements.joints.fusing import fused_struts
from fem.elements.joints.repetition import has_fitted_joints
from fem.elements.joints.solid import excess_compliance

RESIN = Material(2e9, 0.35)
OCTET = frame_of("octet", 2, 0.06, 1.0, side=2)
JOINT_DOUBTS = {"crowded_joints", "narrow_angle", "unequal_radii", "joint_correction"}
# Pc and the spring constant of the fused solids, from `python -m benchmarks.buckling.fitted_joints solid`.
FUSED = [
    (1.7239e6, 5.6691e7),
    (7.5444e5, 4.9978e7),
    (2.6368e6, 6.7660e7),
    (3.5598e5, 3.1179e7),
    (9.7337e5, 2.0807e8),
    (1.6262e6, 1.1333e8),
    (1.1258e6, 6.7941e7),
    (5.9575e5, 8.6986e7),
    (9.1722e6, 1.9990e8),
    (1.2438e6, 2.1101e6),
    (4.9246e5, 1.9389e6),
    (1.6588e5, 1.0940e6),
    (1.1845e7, 3.0135e8),
]


def joint_doubts(frame, **keywords):
    return {doubt.kind for doubt in doubts(frame, buckle(frame, RESIN, **keywords))} & JOINT_DOUBTS


@pytest.mark.parametrize(("case", "fused"), list(zip(SOLID_CASES, FUSED, strict=True)))
def test_an_irregular_frame_is_near_its_fused_solid_or_gets_a_warning(case, fused):
    result = buckle(case.frame, Material(2e9, case.poisson_ratio), load_case=LoadCase(sway=case.sway))
    assert result.spring_constant == pytest.approx(fused[1], rel=0.06)
    is_near = result.load == pytest.approx(fused[0], rel=0.06)
    assert is_near != bool(doubts(case.frame, result))


def test_a_regular_lattice_is_near_its_fused_solid(solid_row, build):
    row = solid_row
    frame, to_stiffness = build(row["design"], row["layers"], row["strut_radius_mm"], row["cell"], solid=True)
    result = buckle(replace(frame, fitted_joints=True), RESIN)
    assert result.spring_constant * to_stiffness == pytest.approx(1e6 * float(row["stiffness_MPa"]), rel=0.06)
    if row["pc_N"]:
        assert result.load == pytest.approx(float(row["pc_N"]), rel=0.06)


@pytest.mark.slow
def test_unseen_joints_have_the_compliance_of_their_solids():
    """The misfit is a share of the energy of whole arms. The best end zones alone leave about 0.05."""
    misfits = []
    for seed in range(FITTED_SEEDS.stop + 200, FITTED_SEEDS.stop + 208):
        arms = random_joint(seed)
        count = len(arms.radii)
        table = arm_table([arms])
        lengths, pairs = fitted_elements(table)
        size = table.sizes[0]
        scales = size ** -np.repeat([0.5, 1.5], 3)
        loads = typical_loads(arms)[0]
        slips = [(scales * pairs.slips(scales * each.reshape(count, 6))).ravel() for each in loads.T]
        rest = excess_compliance(arms) + block_diag(*beam_compliance(arms, size * lengths[:count, :4]))
        misfits.append(np.linalg.norm(loads.T @ (rest @ loads - np.transpose(slips))) / np.sqrt(len(loads)))
    assert np.median(misfits) < 0.02
    assert max(misfits) < 0.05


def test_no_turn_mirror_or_numbering_changes_a_result():
    frame = irregular(OCTET, 4, 0.1)
    random = np.random.default_rng(0)
    turn = -Rotation.from_rotvec([0.3, 0.8, -0.5]).as_matrix()
    numbers = random.permutation(len(frame.joints))
    order = random.permutation(len(frame.struts))
    joints = (frame.joints @ turn.T)[np.argsort(numbers)]
    other = replace(
        frame, joints=7 * joints, struts=numbers[frame.struts][order, ::-1], radii=7 * frame.radii[order]
    )

    def figures(frame, turn, numbers, scale):
        wall = Restraint(numbers[OCTET.on_bottom], wall=tuple(turn[:, 2]))
        case = JointLoads([wall], [Force(numbers[OCTET.on_top], tuple(scale**2 * turn @ [2e3, 0, -1e4]))])
        result = buckle(frame, RESIN, load_case=case)
        return result.load, result.response.deflection / scale

    expected = figures(frame, np.eye(3), np.arange(len(numbers)), 1)
    assert figures(other, turn, numbers, 7) == pytest.approx(expected, rel=2e-4)


def test_the_struts_are_smooth_in_their_radii():
    """One radius passes all its neighbours', and crowds them. At a corner, the slope would jump."""
    frame = irregular(frame_of("bccz", 1, 0.1, 1.0), 2, 0.1)
    loading = LoadCase()._resolve(frame)

    def largest_change_of_slope(steps):
        rows = []
        for radius in np.linspace(0.03, 0.3, steps + 1):
            radii = np.where(np.arange(len(frame.radii)) == 3, radius, frame.radii)
            struts = fused_struts(replace(frame, radii=radii), RESIN, loading)
            rows.append(struts.rigid_ends)
        return np.abs(np.diff(rows, 2, axis=0)).max() * steps

    assert largest_change_of_slope(800) < 0.35 * largest_change_of_slope(200)


def test_plainly_irregular_frames_take_the_model_by_themselves(monkeypatch):
    monkeypatch.setattr(library, "stretched_element", None)
    for asked in (irregular(OCTET, 2, 0), irregular(OCTET, 1, 0.05)):
        bare = replace(asked, fitted_joints=False)
        assert buckle(bare, RESIN).load == buckle(asked, RESIN).load
    assert pickle.loads(pickle.dumps(asked)).fitted_joints


def test_graded_patterns_keep_their_solved_joints():
    frame = replace(frame_of("face:ABCD-UXZA-DCBA-ZXUB", 8, cell_size=1.0), solid_joints=True)
    middles = frame.joints[frame.struts].mean(axis=1).astype(int)
    by_cell = np.random.default_rng(0).uniform(0.02, 0.06, (5, 5, 9))[tuple(middles.T)]
    assert not has_fitted_joints(replace(frame, radii=by_cell, joints=frame.joints * [1, 1.3, 0.8]))
    assert not has_fitted_joints(replace(irregular(OCTET, 2, 0.1), solid_joints=False))


def test_a_coil_has_many_directions_but_few_kinds_of_joint():
    angles = np.arange(301) / 7
    joints = np.column_stack([np.cos(angles), np.sin(angles), angles / 10])
    struts = np.column_stack([np.arange(300), np.arange(1, 301)])
    assert not has_fitted_joints(Frame(joints, struts, np.full(300, 0.01), solid_joints=True))


def test_a_sized_lattice_gets_no_false_warning():
    frame = irregular(OCTET, 5, 0.12)
    assert not joint_doubts(frame)
    is_thin = frame.radii < np.median(frame.radii)
    assert not joint_doubts(replace(frame, radii=np.where(is_thin, 0.012, 0.06)))
    assert joint_doubts(replace(frame, radii=np.where(is_thin, 0.006, 0.06))) == {"unequal_radii"}


def test_a_short_strut_counts_only_if_it_matters():
    frame = irregular(OCTET, 1.5, 0.05)
    first, second = frame.struts[~(frame.on_bottom | frame.on_top)[frame.struts].any(axis=1)][0]
    joints = frame.joints.copy()
    joints[second] += 0.85 * (joints[first] - joints[second])
    pinched = replace(frame, joints=joints)
    struts = buckle(pinched, RESIN).linear.struts
    assert np.min(struts.free_lengths / struts.lengths) < 0.4
    assert "crowded_joints" not in joint_doubts(pinched)
    assert "crowded_joints" in joint_doubts(replace(frame, radii=3.5 * frame.radii))


def test_narrow_angles_that_bear_the_load_get_a_warning():
    joints = [[-0.1, 0, 0], [0.1, 0, 0], [0, 0, 1]]
    fork = Frame(joints, [[0, 2], [1, 2]], [0.01, 0.01], solid_joints=True, fitted_joints=True)
    (doubt,) = (each for each in doubts(fork, buckle(fork, RESIN)) if each.kind == "narrow_angle")
    assert doubt.figures["angle"] == pytest.approx(2 * np.arctan(0.1))


@pytest.mark.parametrize("seed", range(12))
def test_slivers_and_stubs_never_stop_an_analysis(seed):
    random = np.random.default_rng(seed)
    joints = random.random((40, 3))
    joints[:, 2] = joints[:, 2].clip(0.15, 0.85)
    corners = Delaunay(joints, qhull_options="QJ").simplices
    struts = np.unique(np.sort(corners[:, np.transpose(np.triu_indices(4, 1))].reshape(-1, 2)), axis=0)
    radii = (0.025, 0.045, 0.075)[seed % 3] / (1 + 4 * (seed % 2)) ** random.random(len(struts))
    points = Frame(joints, struts, radii)
    fitted = replace(points, solid_joints=True, fitted_joints=True)
    assert 1 < buckle(fitted, RESIN).spring_constant / buckle(points, RESIN).spring_constant < 4


def test_the_nonlinear_analyses_take_fitted_joints():
    frame = irregular(frame_of("bccz", 1, 0.06, 0.01), 2, 0.0005)
    material = Material(2e9, 0.35, yield_stress=40e6, density=1000)
    linear = buckle(frame, material)
    *_, last = fem.compress(frame, replace(material, yield_stress=None), 1e-6)
    assert last.load / last.shortening == pytest.approx(linear.spring_constant, rel=0.02)
    strength = fem.strength(frame, material)
    assert strength.yield_load == pytest.approx(40e6 / deflect(frame, material).stresses.max())
    assert 0.5 < strength.failure_load / min(strength.yield_load, linear.load) <= 1


def test_a_drop_takes_fitted_joints():
    """A heavy, slow mass is stopped by the linear spring, in a quarter of its period."""
    frame = irregular(frame_of("bccz", 1, 0.08, 0.01), 2, 0.0003)
    material = Material(2e9, 0.35, density=1000)
    period = 2 * np.pi * np.sqrt(0.02 / buckle(frame, material).spring_constant)
    result = fem.drop(frame, material, fem.Impact(mass=0.02, speed=0.2))
    assert result.stopping_time == pytest.approx(period / 4, rel=0.05)
