"""Any load case, against beam theory and an independent program."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from benchmarks.buckling.designs import frame_of, irregular_frame
from fem import (
    Force,
    Frame,
    FrameError,
    JointLoads,
    LoadCase,
    Material,
    Restraint,
    buckle,
    buckling_together,
    compress,
    deflect,
    doubts,
    strength,
)
from unitcells import CATALOGUE, tile

E = 2e9
YIELD = 45e6
RESIN = Material(E, 0.35, YIELD)
LENGTH = 0.2
RADIUS = 0.002
AREA = np.pi * RADIUS**2
INERTIA = np.pi * RADIUS**4 / 4
SHEAR_RIGIDITY = 6 * 1.35 / (7 + 6 * 0.35) * E / 2.7 * AREA
# It is flat, so no platens could hold it.
BEAM = Frame([[0, 0, 0], [0.4 * LENGTH, 0, 0], [LENGTH, 0, 0]], [[0, 1], [1, 2]], [RADIUS] * 2)
CLAMP = Restraint([0])


def at_tip(**load):
    return JointLoads([CLAMP], [Force([2], **load)])


def engesser(euler):
    return euler / (1 + euler / SHEAR_RIGIDITY)


def test_eulers_flagpole_buckles_in_two_planes_and_then_at_nine_times_the_load():
    result = buckle(BEAM, RESIN, 3, load_case=at_tip(force=(-0.5, 0, 0)))
    euler = np.pi**2 * E * INERTIA / (2 * LENGTH) ** 2
    expected = [engesser(each * euler) / 0.5 for each in (1, 1, 9)]
    assert [mode.load for mode in result.modes] == pytest.approx(expected, rel=1e-6)
    assert result.axial_forces == pytest.approx(-engesser(euler), rel=1e-6)
    assert result.spring_constant == pytest.approx(E * AREA / LENGTH / 0.5**2)


def test_twin_flagpoles_buckle_together_although_they_are_separate():
    twins = Frame([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]], [[0, 1], [2, 3]], [0.01] * 2)
    result = buckle(twins, RESIN, load_case=JointLoads([Restraint([0, 2])], [Force([1, 3], (-1, 0, 0))]))
    assert buckling_together(twins, result, result.modes[0])[1] == pytest.approx([0.5, 0.5], abs=1e-6)


def test_a_strut_in_slight_compression_buckles_beside_one_in_great_tension():
    cross = Frame([[0, 0, 0], [LENGTH, 0, 0], [0, LENGTH, 0]], [[0, 1], [0, 2]], [RADIUS] * 2)
    case = JointLoads([CLAMP], [Force([1], (-1e-3, 0, 0)), Force([2], (0, 100, 0))])
    euler = np.pi**2 * E * INERTIA / (2 * LENGTH) ** 2
    assert buckle(cross, RESIN, load_case=case).load == pytest.approx(engesser(euler) / 1e-3, rel=1e-4)


@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, 0.7, -1.1)])
def test_a_cantilever_bends_and_yields_but_does_not_buckle(turn):
    axes = Rotation.from_rotvec(turn).as_matrix()
    frame = replace(BEAM, joints=BEAM.joints @ axes)
    case = at_tip(force=0.01 * axes[2])
    result = buckle(frame, RESIN, load_case=case)
    response = result.response
    stress = 0.01 * LENGTH * RADIUS / INERTIA
    assert response.deflection == pytest.approx(
        0.01 * (LENGTH**3 / (3 * E * INERTIA) + LENGTH / SHEAR_RIGIDITY)
    )
    assert response.stresses == pytest.approx([stress, 0.6 * stress])
    assert (result.load, result.modes) == (math.inf, ())
    assert doubts(frame, result) == ()
    failure = strength(frame, RESIN, load_case=case)
    assert failure.yield_load == pytest.approx(YIELD / stress)
    assert failure.failure_load == pytest.approx(YIELD / stress, rel=2e-3)
    assert failure.failure_mode == "yield"


def test_moments_twist_and_bend_a_cantilever():
    response = deflect(BEAM, RESIN, load_case=at_tip(moment=(2e-3, 1e-3, 0)))
    slope = 1e-3 * LENGTH / (E * INERTIA)
    twist = 2e-3 * LENGTH / (E / 2.7 * 2 * INERTIA)
    assert response.displacements[2] == pytest.approx([0, 0, -slope * LENGTH / 2, twist, slope, 0])
    assert response.deflection is None


def test_a_tie_yields_at_its_area_times_the_yield_stress():
    result = strength(BEAM, RESIN, load_case=at_tip(force=(10, 0, 0)), imperfection=0)
    assert [result.yield_load, result.failure_load] == pytest.approx([YIELD * AREA / 10] * 2, rel=2e-3)


def test_an_eccentric_load_fails_by_the_secant_formula():
    offset = 0.05

    def stress(load):
        phase = LENGTH * np.sqrt(load / (E * INERTIA))
        return load / AREA + load * offset * RADIUS / INERTIA / np.cos(phase)

    expected = brentq(lambda load: stress(load) - YIELD, 0.1, 1.54)
    case = at_tip(force=(-1, 0, 0), moment=(0, offset, 0))
    assert strength(BEAM, RESIN, load_case=case, imperfection=0).failure_load == pytest.approx(
        expected, rel=3e-3
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_reactions_balance_the_loads(seed):
    frame = irregular_frame(seed) if seed else replace(frame_of("bccz", 2), solid_joints=True)
    random = np.random.default_rng(seed)
    count = len(frame.joints)
    loads = random.normal(size=(count, 6)) * np.repeat([1, frame.height], 3)
    supports = [Restraint([0]), Restraint([1, 2], along="yz", about="x")]
    case = JointLoads(supports, [Force(range(count), loads[:, :3], loads[:, 3:])])
    reactions = deflect(frame, RESIN, load_case=case).reactions
    total = loads + reactions
    assert total[:, :3].sum(axis=0) == pytest.approx(0, abs=1e-7)
    moments = total[:, 3:] + np.cross(frame.joints, total[:, :3])
    assert moments.sum(axis=0) / frame.height == pytest.approx(0, abs=1e-7)
    assert not reactions[3:].any()
    assert not reactions[1:3, [0, 4, 5]].any()


@pytest.mark.parametrize(("solid", "tolerance"), [(False, 1e-9), (True, 1e-3)])
def test_a_driven_motion_equals_the_forces_that_it_takes(solid, tolerance):
    frame = replace(frame_of("bccz", 2), solid_joints=solid)
    feet = Restraint(frame.on_bottom, wall=(0, 0, 1))
    motion = 1e-3 * frame.height * np.array([1, 0, -1])
    head = Restraint(frame.on_top, along="xz", about="", displacement=motion)
    driven = deflect(frame, RESIN, load_case=JointLoads([feet, head]))
    forces = Force(frame.on_top, driven.reactions[frame.on_top, :3])
    pushed = deflect(frame, RESIN, load_case=JointLoads([feet], [forces]))
    assert pushed.displacements[frame.on_top][:, [0, 2]] / motion[[0, 2]] == pytest.approx(1, rel=tolerance)
    assert pushed.stresses == pytest.approx(driven.stresses, abs=10 * tolerance * driven.stresses.max())


def spelt_out(frame, platens, axes):
    """Platens that shorten the frame by 1%, for that frame turned onto `axes`."""
    up = axes[2]
    grips = [{"wall": up}, {"wall": -up}] if platens == "bonded" else [{"about": ""}] * 2
    pressed = Restraint(frame.on_top, displacement=-0.01 * frame.height * up, **grips[1])
    return JointLoads([Restraint(frame.on_bottom, **grips[0]), pressed])


@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, 0.7, -1.1)])
@pytest.mark.parametrize("solid", [False, True])
@pytest.mark.parametrize("platens", ["bonded", "rough"])
def test_platens_spelt_out_give_the_same_loads_whichever_way_they_face(platens, solid, turn):
    frame = replace(frame_of("bccz", 2), solid_joints=solid)
    axes = Rotation.from_rotvec(turn).as_matrix()
    turned = replace(frame, joints=frame.joints @ axes)
    case = spelt_out(frame, platens, axes)
    general = buckle(turned, RESIN, load_case=case)
    pressed = buckle(frame, RESIN, load_case=LoadCase(platens=platens))
    load = general.response.reactions[frame.on_bottom, :3].sum(axis=0) @ axes[2]
    # Solid joints round their directions to a part in ten thousand.
    tolerance = 1e-3 if solid and any(turn) else 1e-7
    assert general.load * load == pytest.approx(pressed.load, rel=tolerance)
    assert strength(turned, RESIN, load_case=case).yield_load * load == pytest.approx(
        strength(frame, RESIN, load_case=pressed.load_case).yield_load, rel=tolerance
    )


def test_a_solid_cantilever_is_bonded_to_its_wall_however_it_is_stretched():
    case = JointLoads([Restraint([0], wall=(1, 0, 0))], [Force([2], (0, 0, 0.01))])
    frame = replace(BEAM, solid_joints=True, stretch=(1.3, 1, 1))
    expected = 0.01 * LENGTH**3 / (3 * E * INERTIA)
    # The joints of a plain rod are no thicker than the rod.
    assert deflect(frame, RESIN, load_case=case).deflection == pytest.approx(expected, rel=5e-3)


def test_platens_press_with_one_newton():
    post = Frame([[0, 0, 0], [0, 0, LENGTH]], [[0, 1]], [RADIUS])
    response = deflect(post, RESIN)
    assert response.reactions[:, 2] == pytest.approx([1, -1])
    assert response.displacements[1, 2] == pytest.approx(-LENGTH / (E * AREA))
    assert response.stresses == pytest.approx(1 / AREA)


def box_case(name, joints):
    low = np.isclose(joints, 0)
    high = np.isclose(joints, joints.max(axis=0))
    if name == "cantilever":
        return JointLoads([Restraint(low[:, 0])], [Force(high[:, 0], (0, 0, -10))])
    if name == "leaning":
        return JointLoads([Restraint(low[:, 2])], [Force(high[:, 2], (12, 6, -80))])
    middle = np.isclose(joints[:, 0], joints[:, 0].max() / 2)
    pin = Restraint(low[:, 0] & low[:, 2], about="")
    roller = Restraint(high[:, 0] & low[:, 2], along="yz", about="")
    return JointLoads([pin, roller], [Force(middle & high[:, 2], (0, 0, -30))])


# From an independent program with eight beams a strut, whose buckling factors are up to 0.3% high.
# The cantilever's is extrapolated from 19.8535 with eight beams a strut and 19.8028 with sixteen.
@pytest.mark.parametrize(
    ("name", "cell", "cells", "expected"),
    [
        ("cantilever", "octet", (8, 2, 2), (1.5329e-3, 9.2051e6, 19.786)),
        ("three-point", "octet", (12, 2, 2), (1.1e-3, 11.296e6, 15.515)),
        ("leaning", "bccz", (3, 3, 4), (0.080116e-3, 17.931e6, 3.9881)),
        ("leaning", "cubic", (3, 3, 2), (0.14888e-3, 23.744e6, 4.037)),
    ],
)
def test_boxes_match_an_independent_program(name, cell, cells, expected):
    columns, rows, layers = cells
    lattice = tile([[CATALOGUE[cell]] * columns] * rows, layers=layers, cell_size=0.01, strut_radius=7e-4)
    frame = Frame(lattice.joints, lattice.struts, lattice.radii)
    result = buckle(frame, RESIN, load_case=box_case(name, frame.joints))
    found = (result.response.deflection, result.response.stresses.max(), result.load)
    assert found == pytest.approx(expected, rel=3e-3)


def test_a_large_turn_under_the_loads_is_a_doubt():
    (doubt,) = doubts(BEAM, buckle(BEAM, RESIN, load_case=at_tip(force=(0, 0, 1))))
    assert doubt.kind == "large_turn"
    assert doubt.figures == {"turn": pytest.approx(LENGTH**2 / (2 * E * INERTIA)), "factor": 1}
    assert str(doubt).startswith("under the case's loads, struts have turned 46°")


def test_struts_that_cross_in_a_flat_frame_are_a_doubt():
    cross = Frame([[0, 0, 0], [1, 1, 0], [1, 0, 0], [0, 1, 0]], [[0, 1], [2, 3]], [0.01] * 2)
    case = JointLoads([Restraint([0, 2])], [Force([1], (0, 0, 1))])
    assert [doubt.kind for doubt in doubts(cross, load_case=case)] == ["unjoined_struts"]


def test_a_result_survives_pickling():
    result = pickle.loads(pickle.dumps(buckle(BEAM, RESIN, load_case=at_tip(force=(-1, 0, 0)))))
    assert result.response.axial_forces == pytest.approx(-1)


@pytest.mark.parametrize(
    ("supports", "motion"),
    [
        ([], "it has no support"),
        ([Restraint([0], along="xz")], "it can slide along y$"),
        ([Restraint([0, 2], about="")], r"it can turn about the axis along x through \(0, 0, 0\) m$"),
        ([Restraint([2], about="xy")], r"it can turn about the axis along z through \(0.2, 0, 0\) m$"),
        ([Restraint([1], about="")], r"can turn about .*, which is one of 3 free motions"),
    ],
)
def test_a_free_motion_is_named(supports, motion):
    with pytest.raises(FrameError, match=motion):
        deflect(BEAM, RESIN, load_case=JointLoads(supports, [Force([2], (0, 0, 1))]))


def test_a_loose_part_is_named_with_its_oblique_hinge():
    pair = Frame([[0, 0, 0], [1, 0, 0], [0, 1, 0], [3, 5, 0]], [[0, 1], [2, 3]], [0.01] * 2)
    case = JointLoads([CLAMP, Restraint([2, 3], about="")], [Force([1], (0, 0, 1))])
    with pytest.raises(
        FrameError, match=r"part with joint 2, .* along \(0.6, 0.8, 0\) through \(0, 1, 0\) m"
    ):
        deflect(pair, RESIN, load_case=case)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (lambda: JointLoads([CLAMP]), "strains no strut"),
        (lambda: JointLoads([CLAMP], [Force([0], (1, 0, 0))]), "strains no strut"),
        (
            lambda: JointLoads([Restraint([0], displacement=(0, 1, 0), rotation=(0, 0, 1))]),
            "strains no strut",
        ),
        (lambda: JointLoads(CLAMP), "supports must be a list of Restraint"),
        (lambda: JointLoads([CLAMP], [CLAMP]), "forces must be a list of Force"),
        (lambda: JointLoads([Restraint([False] * 3)]), "support 1: it has no joints"),
        (lambda: JointLoads([Restraint([True])]), "a mask over all 3 joints"),
        (lambda: JointLoads([Restraint([0.5])]), "a list of indices"),
        (lambda: JointLoads([CLAMP], [Force([-1])]), "force 1: it names a joint outside 0 to 2"),
        (lambda: JointLoads([CLAMP], [Force([2, 2])]), "joint 2 more than once"),
        (lambda: at_tip(force=(0, np.nan, 0)), "force must be three finite numbers"),
        (lambda: at_tip(moment=3), "moment must be three finite numbers"),
        (lambda: at_tip(force=(0, 0, 1e-300)), "check the units"),
        (lambda: Restraint([0], along="w"), "letters x, y and z"),
        (lambda: Restraint([0], along="", about=""), "some axis"),
        (lambda: Restraint([0], about="", wall=(1, 0, 0)), "every axis"),
        (lambda: JointLoads([Restraint([0], wall=(-1, 0, 0))]), "strut 0 leaves a bonded joint"),
        (lambda: JointLoads([Restraint([0], wall=(0, 0, 1))]), "strut 0 leaves a bonded joint"),
        (lambda: JointLoads([Restraint([0], wall=(0, 0, 0))]), "no direction"),
        (
            lambda: JointLoads([Restraint([2], along="x", displacement=(0, 1, 0))]),
            "along y, which it does not",
        ),
        (
            lambda: JointLoads([CLAMP, Restraint([0], displacement=(1, 0, 0))]),
            "support 2: an earlier support",
        ),
    ],
)
def test_a_bad_case_is_refused_with_its_fault(case, message):
    with pytest.raises(FrameError, match=message):
        deflect(BEAM, RESIN, load_case=case())


def test_compress_says_that_it_needs_platens():
    with pytest.raises(FrameError, match="needs a LoadCase, not JointLoads"):
        compress(BEAM, RESIN, 0.01, load_case=at_tip(force=(-1, 0, 0)))
