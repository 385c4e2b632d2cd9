"""Solids of a few slender struts, against beam theory."""

import numpy as np
import pytest

import fem
from fem import Force, Frame, JointLoads, LoadCase, Restraint
from lattice_opt.outputs.verification.meshing import meshed
from unitcells import Lattice

MODULUS = 2e9
MATERIAL = fem.Material(MODULUS, 0.3)
RADIUS = 3e-4
HEIGHT = 0.02
AREA = np.pi * RADIUS**2
BENDING = MODULUS * np.pi * RADIUS**4 / 4
TWISTING = BENDING / 1.3
POST = Frame([[0, 0, 0], [0, 0, HEIGHT]], [[0, 1]], [RADIUS])
FLOOR = [0, 0, 1, 0]
CEILING = [0, 0, -1, -HEIGHT]
IN_FLOOR = Restraint([0], wall=(0, 0, 1))


@pytest.fixture
def solve(child):
    def solved(frame, case, *walls):
        sites = np.zeros((len(frame.struts), 3), dtype=int)
        lattice = Lattice(frame.joints, frame.struts, frame.radii, sites, frame.parts, (HEIGHT,) * 3)
        solid, _ = meshed(lattice, np.reshape(walls, (-1, 4)), child)
        return fem.buckle_solid(solid, frame, MATERIAL, fem.buckle(frame, MATERIAL, load_case=case))

    return solved


@pytest.mark.parametrize(
    ("case", "walls", "effective_length"),
    [
        (LoadCase(), [FLOOR, CEILING], 0.5),
        (LoadCase(sway=True), [FLOOR, CEILING], 1),
        (LoadCase(platens="rough"), [], 1),
        (LoadCase(platens="rough", bonded_base=True), [FLOOR], 0.6992),
        (LoadCase(platens="smooth", bonded_base=True), [FLOOR], 2),
    ],
)
def test_a_post_has_eulers_load(solve, case, walls, effective_length):
    solid = solve(POST, case, *walls)
    assert solid.load == pytest.approx(np.pi**2 * BENDING / (effective_length * HEIGHT) ** 2, rel=0.015)
    assert not solid.is_lower_bound
    assert solid.spring_constant == pytest.approx(MODULUS * AREA / HEIGHT, rel=0.01)
    assert solid.stresses == pytest.approx([1 / AREA], rel=0.01)


@pytest.mark.parametrize(("support", "walls"), [(IN_FLOOR, [FLOOR]), (Restraint([0]), [])])
def test_a_cantilever_bends_and_tips_over_as_prandtl_found(solve, support, walls):
    """No strut is in compression, so only the bending stresses can give this load."""
    solid = solve(POST, JointLoads([support], [Force([1], (0.01, 0, 0))]), *walls)
    assert solid.deflection == pytest.approx(0.01 * HEIGHT**3 / (3 * BENDING), rel=0.02)
    assert solid.stresses == pytest.approx([0.01 * HEIGHT * RADIUS * MODULUS / BENDING], rel=1e-3)
    assert 0.01 * solid.load == pytest.approx(4.013 * np.sqrt(BENDING * TWISTING) / HEIGHT**2, rel=0.02)


def test_a_support_that_is_free_to_turn_gives_the_deflection_of_a_simple_beam(solve):
    beam = Frame([[0, 0, 0], [HEIGHT / 2, 0, 0], [HEIGHT, 0, 0]], [[0, 1], [1, 2]], [RADIUS] * 2)
    supports = [Restraint([0], about="x"), Restraint([2], along="yz", about="")]
    solid = solve(beam, JointLoads(supports, [Force([1], (0, 0, -0.1))]))
    assert solid.deflection == pytest.approx(0.1 * HEIGHT**3 / (48 * BENDING), rel=0.01)


def test_a_torque_has_the_work_of_saint_venants_torsion(solve):
    solid = solve(POST, JointLoads([IN_FLOOR], [Force([1], moment=(0, 0, 1e-4))]), FLOOR)
    assert 1 / solid.spring_constant == pytest.approx(1e-8 * HEIGHT / TWISTING, rel=0.025)


def test_a_tie_does_not_buckle(solve):
    solid = solve(POST, JointLoads([IN_FLOOR], [Force([1], (0, 0, 1))]), FLOOR)
    assert solid.is_lower_bound
    assert solid.load > 0.2 * MODULUS * AREA


def test_the_lowest_positive_load_is_found_beside_a_close_one_and_a_far_lower_negative_one(solve):
    """Three flagpoles: the first is pulled hard, and the last bears a little more than the second."""
    joints = [[0.005 * post, 0, z] for post in range(3) for z in (0, HEIGHT)]
    poles = Frame(joints, [[0, 1], [2, 3], [4, 5]], [RADIUS] * 3)
    forces = Force([1, 3, 5], [(0, 0, 50), (0, 0, -1), (0, 0, -1.04)])
    solid = solve(poles, JointLoads([Restraint([0, 2, 4], wall=(0, 0, 1))], [forces]), FLOOR)
    assert 1.04 * solid.load == pytest.approx(np.pi**2 * BENDING / (2 * HEIGHT) ** 2, rel=0.01)


def test_it_does_not_matter_which_platen_sways_and_twists(solve):
    """Legs that lean push the platens outwards, and a twist works against that push."""
    turns = np.arange(3) * 2 * np.pi / 3
    ring = np.column_stack([np.cos(turns), np.sin(turns), np.zeros(3)])
    joints = np.vstack([0.012 * ring, 0.002 * ring + [0, 0, HEIGHT]])
    loads = [
        solve(Frame(each, [[0, 3], [1, 4], [2, 5]], [RADIUS] * 3), LoadCase(sway=True), FLOOR, CEILING).load
        for each in (joints, joints * [1, 1, -1] + [0, 0, HEIGHT])
    ]
    assert loads[0] == pytest.approx(loads[1], rel=0.01)
