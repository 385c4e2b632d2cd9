import numpy as np
import pytest

from benchmarks.buckling.designs import RESIN, frame_of
from fem import MAX_STRUTS, AnalysisError, Frame, FrameError, Material, buckle, compress, deflect, doubts

JOINTS = [[0, 0, 0], [0, 0, 1], [0, 0, 2]]
STRUTS = [[0, 1], [1, 2]]
RADII = [0.01, 0.01]


@pytest.mark.parametrize(
    ("joints", "struts", "radii", "message"),
    [
        (JOINTS, [], [], "no struts"),
        ([[0, 0], [0, 1], [0, 2]], STRUTS, RADII, "joints must be rows of 3"),
        ([[0, 0, 0], [0, 1], [0, 0, 2]], STRUTS, RADII, "joints must be rows of 3"),
        (JOINTS, [[0, 1.5], [1, 2]], RADII, "struts must be rows of 2 whole numbers"),
        (JOINTS, STRUTS, 0.01, "radii must be a list"),
        (JOINTS, STRUTS, ["thin", "thick"], "radii must be a list of numbers"),
        (JOINTS, STRUTS, [0.01], "2 struts but 1 radii"),
        (JOINTS, STRUTS, [0.01, 0], "strut 1 needs a positive"),
        (JOINTS, STRUTS, [np.nan, 0.01], "strut 0 needs a positive"),
        (
            [[0, 0, 0], [np.inf, 0, 1], [0, 0, 2]],
            STRUTS,
            RADII,
            "joint 1 has a coordinate that is not finite",
        ),
        (JOINTS, [[0, 1], [1, 3]], RADII, "strut 1 names a joint outside 0 to 2"),
        (JOINTS, [[0, 1], [1, -1]], RADII, "strut 1 names a joint outside"),
        (JOINTS, [[0, 2], [1, 1]], RADII, "strut 1 has zero length"),
        (JOINTS, [[0, 2], [2, 0]], RADII, "strut 1 joins the same two joints"),
        (JOINTS, [[0, 2]], [0.01], "joint 1 belongs to no strut"),
        (JOINTS, np.zeros((MAX_STRUTS + 1, 2), dtype=int), RADII, "100,001 struts, and the limit is 100,000"),
    ],
)
def test_a_bad_frame_is_refused_with_its_fault(joints, struts, radii, message):
    with pytest.raises(FrameError, match=message):
        Frame(joints, struts, radii)


@pytest.mark.parametrize(
    "analysis", [buckle, deflect, lambda *given: compress(*given, 0.1), lambda frame, _: doubts(frame)]
)
@pytest.mark.parametrize(
    ("joints", "struts", "radii", "message"),
    [
        ([[0, 0, 0], [1, 0, 0]], [[0, 1]], [0.01], "one height"),
        ([*JOINTS, [1, 0, 1]], [[0, 2], [1, 3]], RADII, r"joint 1, at \(0, 0, 1\) m, floats"),
        ([*JOINTS, [1, 0, 1]], [[0, 1], [2, 3]], RADII, "no chain of struts"),
    ],
)
def test_platens_refuse_a_frame_that_does_not_stand_between_them(analysis, joints, struts, radii, message):
    frame = Frame(joints, struts, radii)
    with pytest.raises(FrameError, match=message):
        analysis(frame, RESIN)


@pytest.mark.parametrize("modulus", [0, -1, np.inf, np.nan])
def test_a_bad_modulus_is_refused(modulus):
    with pytest.raises(FrameError, match="Young's modulus"):
        Material(modulus, 0.3)


@pytest.mark.parametrize("ratio", [-1, 0.51, np.nan])
def test_a_bad_poisson_ratio_is_refused(ratio):
    with pytest.raises(FrameError, match="Poisson's ratio"):
        Material(1e9, ratio)


@pytest.mark.parametrize("modes", [0, -1, 101, 2.5, "3"])
def test_a_bad_number_of_modes_is_refused(modes):
    with pytest.raises(ValueError, match="from 1 to 100"):
        buckle(Frame(JOINTS, STRUTS, RADII), RESIN, modes=modes)


def test_a_frame_keeps_its_own_read_only_arrays():
    radii = np.array(RADII)
    frame = Frame(JOINTS, STRUTS, radii)
    radii[0] = -1
    assert frame.radii.tolist() == RADII
    with pytest.raises(ValueError, match="read-only"):
        frame.radii[0] = -1


@pytest.mark.parametrize("radius", [1e-8, 1e-12])
def test_a_load_that_rounding_would_spoil_is_not_given(radius):
    with pytest.raises(AnalysisError, match="rounding errors"):
        buckle(frame_of("bcc", layers=2, radius=radius), RESIN)


@pytest.mark.parametrize(("scale", "modulus"), [(1e150, 1e12), (1, 1e-320)])
def test_a_load_is_never_infinite_or_zero(scale, modulus):
    with pytest.raises(FrameError, match="check the units"):
        buckle(Frame(scale * np.array(JOINTS), STRUTS, scale * np.array(RADII)), Material(modulus, 0.3))


def test_modes_that_crowd_at_the_shear_load_are_not_given():
    with pytest.raises(AnalysisError, match="fail in shear"):
        buckle(Frame(JOINTS, STRUTS, [100.0, 100.0]), RESIN, modes=10)
