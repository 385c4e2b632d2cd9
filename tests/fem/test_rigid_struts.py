"""Struts that stand for a rigid body, against the closed forms for a cantilever on a rigid stub."""

from dataclasses import replace

import numpy as np
import pytest

from fem import Force, Frame, JointLoads, Material, Restraint, buckle, deflect, doubts, strength

STEEL = Material(210e9, 0.3, yield_stress=250e6)
RADIUS = 0.01
AREA = np.pi * RADIUS**2
BENDING = 210e9 * np.pi * RADIUS**4 / 4
SHEAR = 6 * 1.3 / 8.8 * 210e9 / 2.6 * AREA
MODELS = {
    "points": {},
    "solved": {"solid_joints": True},
    "fitted": {"solid_joints": True, "fitted_joints": True},
}


@pytest.fixture(params=MODELS)
def post(request):
    """A post 1 m long, on a stub that is far thicker."""
    joints = [[0, 0, 0], [0, 0, 0.3], [0, 0, 1.3]]
    return Frame(joints, [[0, 1], [1, 2]], [0.2, RADIUS], rigid=[0], **MODELS[request.param])


def pushed(force):
    return JointLoads([Restraint([0], wall=(0, 0, 1))], [Force([2], force)])


def test_a_cantilever_is_clamped_at_the_end_of_its_stub(post):
    case = pushed((10, 0, 0))
    response = deflect(post, STEEL, load_case=case)
    stress = 10 * 4 / (AREA * RADIUS)
    assert response.deflection == pytest.approx(10 / (3 * BENDING) + 10 / SHEAR, rel=1e-3)
    assert response.stresses == pytest.approx([0, stress], rel=1e-6)
    result = strength(post, STEEL, load_case=case)
    assert (result.yield_load, result.failure_load) == pytest.approx([250e6 / stress] * 2, rel=1e-3)


def test_a_post_buckles_at_eulers_load_with_no_doubt(post):
    euler = np.pi**2 * BENDING / 4
    result = buckle(post, STEEL, load_case=pushed((0, 0, -1)))
    assert result.load == pytest.approx(euler / (1 + euler / SHEAR), rel=1e-3)
    assert doubts(post, result) == ()
    assert strength(post, STEEL, load_case=pushed((0, 0, -1))).failure_mode == "buckling"


def test_a_strut_between_two_bodies_is_clamped_at_both(post):
    joints = [*post.joints, [0, 0, 1.5]]
    frame = replace(
        post, joints=joints, struts=[[0, 1], [1, 2], [2, 3]], radii=[0.2, RADIUS, 0.2], rigid=[0, 2]
    )
    euler = 4 * np.pi**2 * BENDING
    result = buckle(frame, STEEL)
    assert result.load == pytest.approx(euler / (1 + euler / SHEAR), rel=1e-3)
    assert doubts(frame, result) == ()


def test_a_tangle_of_rigid_struts_causes_no_doubt(post):
    """Sixty meet in the post's foot. They overlap, cross, and lie within a radius of the platen."""
    angles = np.arange(60) * 2 * np.pi / 60
    ring = np.column_stack([0.1 * np.cos(angles), 0.1 * np.sin(angles), np.full(60, 0.05)])
    numbers = 3 + np.arange(60)
    spokes = np.column_stack([np.ones(60, dtype=int), numbers])
    chords = np.column_stack([numbers, np.roll(numbers, 25)])
    frame = replace(
        post,
        joints=np.vstack([post.joints, ring]),
        struts=np.vstack([post.struts, spokes, chords]),
        radii=[*post.radii, *np.full(120, 0.06)],
        rigid=[0, *range(2, 122)],
    )
    result = buckle(frame, STEEL)
    assert result.load == pytest.approx(buckle(post, STEEL).load, rel=1e-3)
    assert doubts(frame, result) == ()


def test_a_rigid_body_ties_the_struts_that_touch_on_it():
    joints = [[0, 0, 0.5], [0.015, 0, 0.5], [0, 0, 0], [-0.5, 0, 1], [0.5, 0, 1]]
    frame = Frame(joints, [[0, 2], [1, 2], [0, 3], [1, 4]], np.full(4, RADIUS))
    assert [doubt.kind for doubt in doubts(frame)] == ["unjoined_struts"]
    assert doubts(replace(frame, rigid=[0, 1])) == ()
