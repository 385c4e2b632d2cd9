"""Two like platens cannot tell which way up a frame stands."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from fem import Frame, FrameError, LoadCase, Material, buckle, strength

NYLON = Material(1.7e9, 0.35, yield_stress=45e6)
CASES = [
    LoadCase(platens=kind, sway=sway) for kind in ("bonded", "rough", "smooth") for sway in (False, True)
]
MIRROR = np.array([1, 1, -1])


def turned_over(frame):
    return replace(frame, joints=frame.joints * MIRROR)


def random_frame(seed, feet, heads):
    """Four joints in the middle, all joined, with one leg to each joint in a platen."""
    random = np.random.default_rng(seed)
    joints = random.uniform(0.3, 0.7, (4 + feet + heads, 3))
    joints[4:, :2] = random.uniform(0, 1, (feet + heads, 2))
    joints[4:, 2] = [0] * feet + [1] * heads
    struts = [*combinations(range(4), 2), *((joint % 4, joint) for joint in range(4, len(joints)))]
    return Frame(joints, struts, random.uniform(0.003, 0.006, len(struts)))


def figures(frame, case):
    try:
        result = buckle(frame, NYLON, 2, load_case=case)
    except FrameError as error:
        if "is a mechanism" not in str(error):
            raise
        return [0.0]
    # The bows are random, and would not be turned over with the frame.
    failure = strength(frame, NYLON, load_case=case, imperfection=0, buckling=result)
    loads = [mode.load for mode in result.modes]
    shares = 1 + result.modes[0].energy_shares
    return [*loads, result.spring_constant, failure.yield_load, failure.failure_load, *shares]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.platens} {case.sway}")
@pytest.mark.parametrize(("feet", "heads"), [(4, 3), (1, 4), (1, 1), (2, 3)])
def test_a_random_frame_is_the_same_either_way_up(case, feet, heads):
    frame = random_frame(10 * feet + heads, feet, heads)
    assert figures(turned_over(frame), case) == pytest.approx(figures(frame, case), rel=1e-3)


@pytest.mark.parametrize("case", CASES[1::2], ids=lambda case: case.platens)
@pytest.mark.parametrize("solid", [False, True])
def test_a_graded_lattice_is_the_same_either_way_up(case, solid, build):
    frames = (build("face:K", 2, radii, "kelvin", solid)[0] for radii in ("0.4/0.7", "0.7/0.4"))
    first, second = (buckle(frame, NYLON, load_case=case).load for frame in frames)
    assert first == pytest.approx(second, rel=1e-3)


def test_a_part_may_hang_from_a_smooth_platen_as_it_may_stand_on_one():
    whole = random_frame(0, 3, 3)
    stool = [[2, 0, 0], [3, 0, 0], [2, 1, 0], [2.3, 0.3, 0.5]]
    struts = [*whole.struts, [10, 13], [11, 13], [12, 13]]
    frame = Frame([*whole.joints, *stool], struts, [*whole.radii, 0.005, 0.005, 0.005])
    loads = [buckle(each, NYLON, load_case=CASES[4]).load for each in (whole, frame, turned_over(frame))]
    assert loads == pytest.approx([loads[0]] * 3, rel=1e-3)


@pytest.mark.parametrize("case", [CASES[1], CASES[3], LoadCase(platens="smooth", bonded_base=True)])
def test_results_are_given_with_the_bottom_platen_still(case):
    frame = random_frame(1, 4, 4)
    result = buckle(frame, NYLON, 3, load_case=case)
    assert np.abs(result.displacements[frame.on_bottom, :3]).max() < 1e-12
    legs = frame.on_bottom[frame.struts[:, 1]]
    for mode in result.modes:
        shapes = mode.strut_shapes(5)
        assert np.abs(shapes[legs, -1]).max() < 1e-9 * np.abs(shapes).max()


# From Timoshenko beams of 16 elements a strut, whose geometric stiffness has shear forces and moments too.
@pytest.mark.parametrize(
    ("design", "radii", "load"), [("face:Z", "0.3/0.5", 2.80), ("face:ZZ-ZZ", 0.4, 20.12)]
)
def test_pc_on_smooth_platens_matches_a_theory_in_which_spin_stores_no_energy(design, radii, load, build):
    result = buckle(build(design, 2, radii)[0], Material(2e9, 0.35), load_case=CASES[4])
    assert result.load == pytest.approx(load, rel=5e-3)


# From the same beams, with 12 elements a strut, under a platen whose joints move on circles as it twists.
@pytest.mark.parametrize("radii", ["0.3/0.5", "0.5/0.3"])
@pytest.mark.parametrize(("platens", "load"), [("bonded", 6.774), ("rough", 3.003)])
def test_pc_under_sway_matches_that_theory(platens, load, radii, build):
    case = LoadCase(platens=platens, sway=True)
    result = buckle(build("face:Z", 2, radii)[0], Material(2e9, 0.35), load_case=case)
    assert result.load == pytest.approx(load, rel=0.025)
