"""Pruning, and sizing with solid joints. The frame that remains is built and analysed afresh."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sizing import RESIN, box, end_loaded
from fem import Force, Frame, JointLoads, Limit, LoadCase, Material, Restraint, size, strength
from unitcells import CATALOGUE, tile

RANGE = {"smallest": 4e-4, "largest": 1.2e-3}


def remaining(frame, radii):
    kept = radii > 0
    used, struts = np.unique(frame.struts[kept], return_inverse=True)
    rigid = np.flatnonzero(frame.is_rigid[kept])
    return replace(
        frame, joints=frame.joints[used], struts=struts.reshape(-1, 2), radii=radii[kept], rigid=rigid
    )


def loose_ends(frame):
    return frame.joints[np.bincount(frame.struts.ravel()) == 1]


def test_only_the_line_of_a_pull_remains():
    frame = box("cubic", 2, 2, 3)
    axis = np.isclose(frame.joints[:, :2], 0.01).all(axis=1)
    case = JointLoads([Restraint(axis & frame.on_bottom)], [Force(axis & frame.on_top, (0, 0, 20))])
    result = size(frame, RESIN, [case], **RANGE, limits=[Limit("stress", "max", 1e7)], prune=True)
    assert (result.radii > 0).tolist() == axis[frame.struts].all(axis=1).tolist()
    assert result.volume == pytest.approx(20 / 1e7 * 0.03, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("rigid", [(), (0, 1)])
def test_a_pruned_arm_is_one_lighter_body_that_keeps_its_loaded_and_held_joints(rigid):
    frame = replace(box("octet", 2, 1, 1), rigid=rigid)
    case = end_loaded(frame, 0, (0, 0, -4))
    arguments = {**RANGE, "limits": [Limit("safety_factor", "min", 2)], "seed": 4}
    whole = size(frame, RESIN, [case], **arguments)
    result = size(frame, RESIN, [case], **arguments, prune=True)
    assert result.volume < whole.volume
    left = remaining(frame, result.radii)
    assert len(left.rigid) == len(rigid)
    assert left.radii.min() >= RANGE["smallest"]
    assert not left.parts.any()
    on_rigid = frame.joints[frame.struts[frame.is_rigid].ravel()].tolist()
    assert all(round(end[0], 9) in (0, 0.02) or end in on_rigid for end in loose_ends(left).tolist())
    assert np.isin(left.joints[:, 0].round(9), [0, 0.02]).sum() == 10
    found = strength(left, RESIN, load_case=end_loaded(left, 0, (0, 0, -4)), seed=4)
    assert result.values[0] == pytest.approx(min(found.failure_load, found.yield_load), rel=1e-9)
    assert 2 <= result.values[0] < 2.01


def test_posts_between_platens_stay_linked():
    frame = box("bccz", 2, 2, 1)
    limits = [Limit("failure_load", "min", 400)]
    result = size(frame, RESIN, **RANGE, limits=limits, prune=True)
    left = remaining(frame, result.radii)
    assert result.volume < size(frame, RESIN, **RANGE, limits=limits).volume
    assert not left.parts.any()
    assert left.height == frame.height
    assert np.isin(loose_ends(left)[:, 2].round(9), [0, 0.01]).all()
    assert strength(left, RESIN).failure_load == result.values[0] >= 400


def test_a_brace_that_bears_no_force_stays_if_it_stops_buckling():
    joints = [[0, 0, 0], [0, 0, 0.05], [0, 0, 0.1], [0.005, 0, 0.05], [0, 0.005, 0.05], [0, 0, -0.01]]
    frame = Frame(joints, [[0, 1], [1, 2], [1, 3], [1, 4], [0, 5]], [1e-3] * 5)
    supports = [Restraint([0], about="z"), Restraint([2, 3, 4], along="xy", about="")]
    case = JointLoads(supports, [Force([2], (0, 0, -5))])
    result = size(frame, RESIN, [case], **RANGE, limits=[Limit("buckling_load", "min", 1)], prune=True)
    euler = (4 * 5 * 0.05**2 / (np.pi**3 * RESIN.youngs_modulus)) ** 0.25
    assert result.radii == pytest.approx([euler, euler, 4e-4, 4e-4, 0], rel=0.01)


def test_the_pad_bears_800_newtons_with_under_1_1_grams():
    pattern = [
        [CATALOGUE[{"F": "fccz", "Z": "bccz", "U": "cubic"}[each]] for each in row]
        for row in ("UUZ", "UUU", "ZUU")
    ]
    lattice = tile(pattern, cell_size=0.015, strut_radius=7e-4)
    frame = Frame(lattice.joints, lattice.struts, lattice.radii, solid_joints=True, fitted_joints=True)
    resin = Material(2.8e9, 0.35, yield_stress=45e6)
    case = LoadCase(platens="rough", sway=True)
    result = size(frame, resin, [case], **RANGE, limits=[Limit("failure_load", "min", 800)])
    assert 800 <= strength(replace(frame, radii=result.radii), resin, load_case=case).failure_load < 801
    assert 1180 * replace(lattice, radii=result.radii).part_volume <= 1.10e-3
