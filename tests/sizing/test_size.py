"""`fem.size`, against closed forms and an independent program. Each result is analysed afresh."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from benchmarks.sizing import RESIN, box, end_loaded
from fem import (
    Force,
    Frame,
    FrameError,
    JointLoads,
    Limit,
    LoadCase,
    Material,
    Restraint,
    buckle,
    deflect,
    size,
    strength,
)

E = RESIN.youngs_modulus
RANGE = {"smallest": 1e-4, "largest": 3e-3}
HEIGHT = 0.05
LOADS = np.linspace(1, 9, 40)


def posts(count):
    feet = np.outer(np.arange(count), [0.01, 0, 0])
    joints = np.vstack([feet, np.add(feet, [0, 0, HEIGHT])])
    return Frame(joints, np.arange(2 * count).reshape(2, -1).T, np.full(count, 1e-3))


def on_heads(loads, head=None):
    count = len(loads)
    heads = np.arange(count, 2 * count)
    supports = [Restraint(np.arange(count))] + ([Restraint(heads, **head)] if head else [])
    return JointLoads(supports, [Force(heads, np.outer(loads, [0, 0, -1]))])


def three_point(frame):
    low = np.isclose(frame.joints, 0)
    high = np.isclose(frame.joints, frame.joints.max(axis=0))
    middle = np.isclose(frame.joints[:, 0], frame.joints[:, 0].max() / 2)
    pin = Restraint(low[:, 0] & low[:, 2], about="")
    roller = Restraint(high[:, 0] & low[:, 2], along="yz", about="")
    return JointLoads([pin, roller], [Force(middle & high[:, 2], (0, 0, -30))])


# The least volumes that an independent program found by optimality criteria, over that of one radius.
@pytest.mark.parametrize(
    ("cells", "case", "share"),
    [
        (("octet", 8, 2, 2), lambda frame: end_loaded(frame, 0, (0, 0, -10)), 0.442),
        (("octet", 12, 2, 2), three_point, 0.502),
        (("bccz", 3, 3, 4), lambda frame: end_loaded(frame, 2, (12, 6, -80)), 0.419),
        (("cubic", 3, 3, 2), lambda frame: end_loaded(frame, 2, (12, 6, -80)), 0.609),
    ],
)
def test_boxes_are_as_light_as_an_independent_program_makes_them(cells, case, share):
    frame = box(*cells)
    case = case(frame)
    allowed = deflect(frame, RESIN, load_case=case).deflection
    result = size(
        frame, RESIN, [case], smallest=3e-4, largest=1.5e-3, limits=[Limit("deflection", "max", allowed)]
    )
    assert deflect(replace(frame, radii=result.radii), RESIN, load_case=case).deflection <= allowed
    assert result.radii**2 @ frame.lengths / (frame.radii**2 @ frame.lengths) == pytest.approx(
        share, rel=5e-3
    )


@pytest.mark.parametrize(("head", "length"), [(None, 2), ({"along": "xy", "about": "xyz"}, 0.5)])
def test_eighty_coincident_modes_each_reach_eulers_load(head, length):
    limits = [Limit("buckling_load", "min", 1)]
    result = size(posts(40), RESIN, [on_heads(LOADS, head)], **RANGE, limits=limits)
    euler = (4 * LOADS * (length * HEIGHT) ** 2 / (np.pi**3 * E)) ** 0.25
    assert result.radii == pytest.approx(euler, rel=6e-3)
    assert 1 <= result.values[0] < 1.001


def test_each_post_is_sized_for_its_own_worst_case():
    cases = [on_heads(LOADS), on_heads(-LOADS[::-1])]
    result = size(posts(40), RESIN, cases, **RANGE, limits=[Limit("stress", "max", 1e7)])
    assert np.pi * result.radii**2 == pytest.approx(np.maximum(LOADS, LOADS[::-1]) / 1e7, rel=3e-3)
    first = size(posts(40), RESIN, cases, **RANGE, limits=[Limit("stress", "max", 1e7, case=0)])
    assert np.pi * first.radii**2 == pytest.approx(LOADS / 1e7, rel=3e-3)


def test_bowed_posts_fail_by_the_secant_formula():
    loads = np.array([20.0, 60, 200])
    case = JointLoads(
        [Restraint([0, 1, 2], about="z"), Restraint([3, 4, 5], along="xy", about="")],
        on_heads(loads).forces,
    )
    limits = [Limit("safety_factor", "min", 1)]
    result = size(posts(3), RESIN, [case], **RANGE, limits=limits, imperfection=0.01)

    def margin(radius, load):
        area = np.pi * radius**2
        shear = RESIN.shear_coefficient * RESIN.shear_modulus * area
        phase = HEIGHT / 2 * np.sqrt(load / (E * area * radius**2 / 4) / (1 - load / shear))
        moment = load * 0.01 * HEIGHT * 2 * (1 / np.cos(phase) - 1) / phase**2 / (1 - load / shear)
        return (load + 4 * moment / radius) / area - RESIN.yield_stress

    euler = (4 * loads * HEIGHT**2 / (np.pi**3 * E)) ** 0.25
    expected = [
        brentq(margin, 1.01 * least, 3e-3, args=(load,)) for least, load in zip(euler, loads, strict=True)
    ]
    assert result.radii == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(("objective", "power"), [("deflection", 1), ("stress", 1), ("buckling_load", 0.5)])
def test_the_best_posts_at_a_volume_have_areas_that_follow_their_loads(objective, power):
    loads = LOADS[::8]
    limits = [Limit("volume", "max", 5e-7)]
    result = size(posts(5), RESIN, [on_heads(loads)], **RANGE, limits=limits, objective=objective)
    areas = 5e-7 / HEIGHT * loads**power / np.sum(loads**power)
    assert np.pi * result.radii**2 == pytest.approx(areas, rel=0.01)
    assert 0.999 < result.volume / 5e-7 <= 1


def test_the_objective_may_be_that_of_some_cases():
    cases = [on_heads([1, 4]), on_heads([4, 1])]
    limits = [Limit("volume", "max", 5e-7)]
    result = size(posts(2), RESIN, cases, **RANGE, limits=limits, objective="stress", objective_cases=[1])
    assert result.objective == pytest.approx(5 * HEIGHT / 5e-7, rel=3e-3)


def test_a_limit_on_the_volume_is_one_on_the_callers_volume():
    def fused(radii):
        return 4e-7 + np.pi * HEIGHT * radii @ radii - 10 * np.sum(radii**3)

    limits = [Limit("volume", "max", 6e-7)]
    result = size(
        posts(2), RESIN, [on_heads([1, 4])], **RANGE, limits=limits, objective="stress", volume=fused
    )
    assert result.volume == fused(result.radii)
    assert 0.999 < result.volume / 6e-7 <= 1
    assert result.radii[1] / result.radii[0] == pytest.approx(2, rel=0.01)


def test_the_strongest_lattice_at_a_stiffness():
    frame = box("bccz", 2, 2, 2)
    stiffness = buckle(frame, RESIN).spring_constant
    limits = [Limit("spring_constant", "min", 0.9 * stiffness), Limit("spring_constant", "max", stiffness)]
    result = size(frame, RESIN, smallest=3e-4, largest=1.5e-3, limits=limits, objective="failure_load")
    sized = replace(frame, radii=result.radii)
    assert 0.99 * stiffness < buckle(sized, RESIN).spring_constant <= stiffness
    assert (
        result.objective == strength(sized, RESIN).failure_load > 1.03 * strength(frame, RESIN).failure_load
    )


def test_stress_and_buckling_together_are_near_what_slsqp_finds():
    frame = box("bccz", 3, 3, 2)
    case = end_loaded(frame, 2, (12, 6, -80))
    limits = [Limit("stress", "max", 15e6), Limit("buckling_load", "min", 3)]
    result = size(frame, RESIN, [case], smallest=1.5e-4, largest=1.5e-3, limits=limits)
    found = buckle(replace(frame, radii=result.radii), RESIN, load_case=case)
    assert result.values == (found.response.stresses.max(), found.load)
    assert not result.missed
    # The least volume of `python -m benchmarks.sizing slsqp`.
    assert result.volume < 1.02 * 626.7e-9


def test_a_limit_out_of_reach_is_named_and_the_others_are_kept():
    limits = [Limit("stress", "max", 1e6, case=0), Limit("stress", "max", 1e7, case=1)]
    result = size(posts(2), RESIN, [on_heads([60, 0.1]), on_heads([0.1, 9])], **RANGE, limits=limits)
    assert result.missed == {0: pytest.approx(60 / (np.pi * 9) - 1)}
    assert np.pi * result.radii**2 == pytest.approx([np.pi * 9e-6, 9e-7], rel=0.01)


@pytest.mark.parametrize("quantity", ["buckling_load", "failure_load"])
def test_a_load_far_out_of_reach_gives_the_strongest_frame(quantity):
    frame = box("cubic", 1, 1, 2)
    result = size(frame, RESIN, smallest=3e-4, largest=7e-4, limits=[Limit(quantity, "min", 1e5)])
    thickest = (
        buckle(frame, RESIN).load if quantity == "buckling_load" else strength(frame, RESIN).failure_load
    )
    assert result.values[0] >= thickest
    assert result.missed == {0: pytest.approx(1 - result.values[0] / 1e5)}


def test_struts_that_never_buckle_are_as_thin_as_allowed():
    limits = [Limit("buckling_load", "min", 2), Limit("safety_factor", "min", 1)]
    result = size(posts(2), RESIN, [on_heads([-0.1, -0.2])], **RANGE, limits=limits)
    assert result.radii.tolist() == [1e-4, 1e-4]
    assert result.values[0] == np.inf


def test_rigid_struts_keep_their_radii_and_add_no_volume():
    frame = Frame([[0, 0, 0], [0, 0, 0.05], [0, 0, 0.1]], [[0, 1], [1, 2]], [0.02, 0.001], rigid=[0])
    case = JointLoads([Restraint([0])], [Force([2], (0, 0, -5))])
    result = size(frame, RESIN, [case], **RANGE, limits=[Limit("stress", "max", 1e7)], prune=True)
    assert result.radii[0] == 0.02
    assert result.volume == pytest.approx(5 / 1e7 * 0.05, rel=1e-3)


def test_the_history_is_reported_as_it_is_made_and_repeats_exactly():
    frame = box("bccz", 1, 1, 2)
    seen = []
    arguments = {"smallest": 2e-4, "largest": 1e-3, "limits": [Limit("failure_load", "min", 100)]}
    first = size(frame, RESIN, [LoadCase(sway=True)], **arguments, on_iteration=seen.append)
    second = size(replace(frame, radii=frame.radii / 2), RESIN, [LoadCase(sway=True)], **arguments)
    assert first.history == second.history == tuple(seen)
    assert first.radii.tolist() == second.radii.tolist()
    assert np.all(np.diff([step.progress for step in seen]) >= 0)
    assert (seen[-1].volume, seen[-1].progress) == (first.volume, 1)
    assert seen[0].ratios[0] == pytest.approx(1, abs=1e-3)
    assert first.volume < 0.8 * seen[0].volume


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"smallest": 0}, "smallest radius must be above zero"),
        ({"largest": 1e-5}, "at most the largest"),
        ({"cases": []}, "at least one LoadCase"),
        ({"cases": LoadCase()}, "must be a list"),
        ({"limits": [("stress", "max", 1)]}, "list of Limit"),
        ({"limits": [Limit("stress", "max", 1, case=1)]}, "case 1, outside 0 to 0"),
        ({"objective": "mass"}, "cannot be sized for 'mass'"),
        ({"objective": "stress", "objective_cases": []}, "needs at least one case"),
        ({"objective": "deflection"}, "no forces"),
        ({"objective": "spring_constant", "cases": [on_heads([1, 2])]}, "no platens"),
        ({"objective": "failure_load", "material": Material(E, 0.3)}, "needs a yield stress"),
        ({"volume": lambda radii: np.nan}, "positive, finite"),
    ],
)
def test_a_bad_problem_is_refused(changes, message):
    with pytest.raises(FrameError, match=message):
        size(**{"frame": posts(2), "material": RESIN, **RANGE, **changes})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("stress", "min", 1), "must be a 'max'"),
        (("volume", "max", 0), "positive"),
        (("hic", "max", 1), "hic"),
    ],
)
def test_a_bad_limit_is_refused(arguments, message):
    with pytest.raises(FrameError, match=message):
        Limit(*arguments)
