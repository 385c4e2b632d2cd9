from itertools import pairwise

import numpy as np
import pytest

import lattice_opt
from benchmarks.buckling.designs import frame_of
from fem import Frame, beam_model_warning
from fem.analyses.touching import unjoined_pairs
from unitcells import CATALOGUE

R = 0.005
POST = [(0, 0, 0), (0, 0, 1)]


def warning(*chains, scale=1.0):
    """Each chain is a run of struts. Equal points are one joint, unless a fourth number tells them apart."""
    points = list(dict.fromkeys(point for chain in chains for point in chain))
    struts = [(points.index(a), points.index(b)) for c in chains for a, b in pairwise(c)]
    joints = scale * np.array([point[:3] for point in points])
    return beam_model_warning(Frame(joints, struts, [scale * R] * len(struts))) or ""


@pytest.mark.parametrize("scale", [1e-6, 1, 1e3])
@pytest.mark.parametrize(("gap", "warned"), [(0, False), (6e-8, True), (0.9 * R, True), (1.1 * R, False)])
def test_a_joint_short_of_a_platen(gap, warned, scale):
    portal = [POST[0], (0, 0, 0.5), POST[1]], [(0, 0, 0.5), (1, 0, 0.5)]
    for name, low, high in (("top", 0, 1 - gap), ("bottom", gap, 1)):
        message = warning(*portal, [(1, 0, low), (1, 0, 0.5), (1, 0, high)], scale=scale)
        assert f"1 strut reaches the {name} platen" in message if warned else not message


def test_a_strut_that_lies_along_a_platen():
    assert "bottom platen" in warning(
        [(1, 0, 0), (1, 0, R / 2), (0, 0, R / 2)], [POST[0], (0, 0, R / 2), POST[1]]
    )
    assert "bottom platen" in warning(POST, [POST[0], (1, 0, 1.5 * R), (1, 0, 1)])
    assert not warning(POST, [POST[0], (1, 0, 0.1), (1, 0, 1)])


@pytest.mark.parametrize(
    "others",
    [
        [[(1, 0, 0), (1, 0, 0.5)], [(1, 0, 0.5, 1), (1, 0, 1)]],
        [[(0.3, 0, 0), (0, 0, 0.5)]],
        [[(0, 0, 0), (0.3, 0, 0), (0, 0, 0.5)]],
        [[(-1, 0, 0), (1, 0, 1)]],
        [[(-1, 1.9 * R, 0), (1, 1.9 * R, 1)]],
        [[(0, 0, 0), (0, 0, 0.5)]],
        [[(R, 0, 0), (R, 0, 1)]],
        [[(0, 0, 0, 1), (0, 0, 1, 1)]],
    ],
    ids=[
        "joint twice",
        "ends on",
        "ends on, braced",
        "crosses",
        "grazes",
        "overlaps",
        "beside",
        "strut twice",
    ],
)
def test_struts_that_touch_with_no_joint(others):
    assert "1 pair of struts touches" in warning(POST, *others)


def test_struts_that_are_clear_or_tied_get_no_warning():
    assert not warning(POST, [(-1, 2.1 * R, 0), (1, 2.1 * R, 1)])
    assert not warning(POST, [(0, 0, 0, 1), (1, 0, 1)])
    steps = np.linspace(0, 1, 501).tolist()
    assert not warning([(0, 0, z) for z in steps], [(z, 0, z) for z in steps])


def test_a_support_ties_its_joints_and_so_do_supports_that_share_one():
    joints = [(0, 0, 0), (0, 0, 1), (R, 0, 0), (1, 0, 1), (2, 0, 0)]
    frame = Frame(joints, [(0, 1), (2, 3), (3, 4)], [R] * 3)

    def count(*supports):
        return unjoined_pairs(frame, [np.isin(range(5), each) for each in supports])[0]

    assert count() == count([0], [2], []) == count([0, 4]) == 1
    assert count([0, 2]) == count([0, 4], [2, 4]) == 0


@pytest.mark.parametrize("name", CATALOGUE)
def test_catalogue_cells_get_no_false_alarm(name):
    for radius in (0.005, 0.04, 0.1):
        assert "joint " not in (beam_model_warning(frame_of(name, 2, radius, side=2)) or "")


def test_a_cell_gets_one_warning_for_each_fault():
    crossing = [[[0, 0.5, 0], [1, 0.5, 1]], [[1, 0.53, 0], [0, 0.53, 1]]]
    short = [[[0, 0, 0], [0, 0, 1]], [[1, 0, 0], [1, 0, 0.99]], [[0, 0, 1], [1, 0, 0.99]]]
    for struts, fault, count in ((crossing, "of struts touch", 1), (short, "top platen", 0)):
        result = lattice_opt.evaluate("face:P", cell={"P": {"struts": struts}}, layers=1)
        assert " ".join(result.warnings).count(fault) == 1
        assert len(result.specimen.lattice.grazing_points()) == count


def test_a_mass_of_struts_is_not_counted_to_the_end():
    points = np.random.default_rng(0).random((8000, 3))
    frame = Frame(points, list(pairwise(range(len(points)))), [0.05] * (len(points) - 1))
    assert "at least" in beam_model_warning(frame)
