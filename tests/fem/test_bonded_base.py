"""A bonded base under a top platen of any kind."""

import numpy as np
import pytest

from fem import Frame, FrameError, LoadCase, Material, buckle, compress, doubts

UNIT = Material(1.0, 0.3)


def column(radius, solid_joints=False):
    return Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [radius], solid_joints)


def euler(root, radius):
    return root**2 * np.pi * radius**4 / 4


# The clamped and pinned column buckles at the first root of tan x = x.
@pytest.mark.parametrize(
    ("platens", "sway", "root"),
    [
        ("rough", False, 4.493409),
        ("rough", True, np.pi / 2),
        ("smooth", False, np.pi / 2),
        ("smooth", True, np.pi / 2),
        ("bonded", False, 2 * np.pi),
        ("bonded", True, np.pi),
    ],
)
def test_eulers_columns(platens, sway, root):
    case = LoadCase(platens=platens, sway=sway, bonded_base=True)
    assert buckle(column(1e-3), UNIT, load_case=case).load == pytest.approx(euler(root, 1e-3), rel=1e-3)


def test_a_solid_joint_is_cut_off_at_the_base_and_whole_at_the_top():
    loading = LoadCase(platens="rough", bonded_base=True)._resolve(column(0.01, solid_joints=True))
    seats = {int(joints[0]): (seat.wall, seat.pinned) for seat, joints in loading.seats}
    assert seats == {0: ((0, 0, 1), False), 1: (None, True)}


def test_bonded_feet_do_not_slip():
    tripod = Frame([[2, 0, 0], [-1, 2, 0], [-1, -2, 0], [0, 0, 1]], [[0, 3], [1, 3], [2, 3]], [0.01] * 3)
    for bonded_base in (False, True):
        result = buckle(tripod, UNIT, load_case=LoadCase(platens="rough", bonded_base=bonded_base))
        assert ("slipping" in [each.kind for each in doubts(tripod, result)]) is not bonded_base


@pytest.mark.parametrize(("platens", "root"), [("rough", 4.493409), ("smooth", np.pi / 2)])
def test_a_crushed_column_levels_off_at_eulers_load(platens, root):
    case = LoadCase(platens=platens, bonded_base=True)
    *_, last = compress(column(0.01), UNIT, 0.02, imperfection=1e-4, load_case=case)
    assert last.load == pytest.approx(euler(root, 0.01), rel=0.04)


def test_only_true_or_false_is_taken():
    with pytest.raises(FrameError, match="bonded_base must be True or False, not 'yes'"):
        LoadCase(bonded_base="yes")
