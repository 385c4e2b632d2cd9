"""Buckling loads that textbooks give: Timoshenko and Gere, Theory of Elastic Stability, chapter 2."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

from fem import Frame, Material, buckle
from fem.elements.struts import Struts
from fem.model.loading import ALL_COMPONENTS, Support
from fem.solvers.eigen.lowest import lowest_eigenpair
from fem.solvers.eigen.problem import Eigenproblem
from fem.solvers.structure import Structure

E = 200e9
NU = 0.3
STEEL = Material(E, NU)
SLENDER = 1e-4
TAN_ROOT = brentq(lambda u: np.tan(u) - u, 4.4, 4.6)


def bending_rigidity(radius):
    return E * np.pi * radius**4 / 4


def engesser(euler_load, radius):
    shear_rigidity = 6 * (1 + NU) / (7 + 6 * NU) * E / (2 + 2 * NU) * np.pi * radius**2
    return euler_load / (1 + euler_load / shear_rigidity)


def column(heights, radii):
    links = list(pairwise(range(len(heights))))
    return Frame([[0, 0, z] for z in heights], links, np.broadcast_to(radii, len(links)))


def free_topped_load(frame, compressions):
    """The factor on `compressions` (in newtons) that buckles a frame held at its feet alone."""
    struts = Struts.of(frame, STEEL)
    structure = Structure(struts, (Support("feet", np.flatnonzero(frame.on_bottom), ALL_COMPONENTS),))
    problem = Eigenproblem(structure, -np.array(compressions) / struts.force_unit)
    return lowest_eigenpair(problem, structure.unloaded_factor()).value


@pytest.mark.parametrize("radius", [SLENDER, 0.02, 0.2])
@pytest.mark.parametrize("heights", [[0, 1], [0, 0.5, 1], [0, 0.01, 0.3, 0.35, 1], np.linspace(0, 1, 12)])
def test_clamped_column_with_shear_however_it_is_divided(heights, radius):
    result = buckle(column(heights, radius), STEEL)
    assert result.load == pytest.approx(engesser(4 * np.pi**2 * bending_rigidity(radius), radius), rel=1e-7)
    assert result.spring_constant == pytest.approx(E * np.pi * radius**2, rel=1e-12)
    assert result.axial_forces == pytest.approx(-result.load, rel=1e-10)
    shortening = result.load / result.spring_constant
    assert result.displacements[:, 2] == pytest.approx(-shortening * np.array(heights), rel=1e-10)


@pytest.mark.parametrize(("hinges", "coefficient"), [(1, TAN_ROOT**2), (2, np.pi**2)])
def test_columns_with_one_and_two_pinned_ends(hinges, coefficient):
    # A neck a millionth as long and a ten-billionth as rigid is a hinge, to a part in 10⁴.
    neck = SLENDER * 1e-10**0.25
    frame = column([-1e-6, 0, 1, 1 + 1e-6][: 2 + hinges], [neck, SLENDER, neck][: 1 + hinges])
    assert buckle(frame, STEEL).load == pytest.approx(coefficient * bending_rigidity(SLENDER), rel=1e-4)


@pytest.mark.parametrize("radius", [SLENDER, 0.3])
def test_cantilever_with_shear(radius):
    expected = engesser(np.pi**2 / 4 * bending_rigidity(radius), radius)
    assert free_topped_load(column([0, 1], radius), [1.0]) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("trial_load", [1e-15, 1e-6, 1e6, 1e15])
def test_the_size_of_the_trial_load_changes_nothing(trial_load):
    expected = engesser(np.pi**2 / 4 * bending_rigidity(0.01), 0.01)
    factor = free_topped_load(column([0, 0.4, 1], 0.01), [trial_load] * 2)
    assert factor * trial_load == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("span", "beam_thickness"), [(1, 1), (2.5, 0.7), (0.6, 2)])
def test_portal_frame_sways(span, beam_thickness):
    """Four portals stand in a square, so that none can fall out of its plane."""
    corners = [(0, 0), (span, 0), (span, span), (0, span)]
    frame = Frame(
        [(x, y, z) for z in (0, 1) for x, y in corners],
        [(i, i + 4) for i in range(4)] + [(4 + i, 4 + (i + 1) % 4) for i in range(4)],
        np.repeat([SLENDER, SLENDER * beam_thickness], 4),
    )
    phase = brentq(lambda u: u / np.tan(u) + 6 * beam_thickness**4 / span, np.pi / 2, np.pi - 1e-9)
    load = free_topped_load(frame, [1.0] * 4 + [0.0] * 4)
    assert load == pytest.approx(phase**2 * bending_rigidity(SLENDER), rel=1e-5)


def test_stepped_cantilever():
    def mismatch(load):
        lower, upper = np.sqrt(load / bending_rigidity(np.array([1.5, 1]) * SLENDER))
        return np.tan(0.6 * lower) * np.tan(0.4 * upper) - upper / lower

    expected = brentq(mismatch, *bending_rigidity(SLENDER) * np.array([2, 13]), xtol=1e-18)
    frame = column([0, 0.6, 1], [1.5 * SLENDER, SLENDER])
    assert free_topped_load(frame, [1.0, 1.0]) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("heights", [[0, 1], [0, 0.5, 1], [0, 0.25, 0.6, 1]])
def test_higher_modes_of_a_clamped_column_come_in_pairs(heights):
    loads = [mode.load for mode in buckle(column(heights, SLENDER), STEEL, modes=6).modes]
    expected = 4 * np.repeat([np.pi, TAN_ROOT, 2 * np.pi], 2) ** 2 * bending_rigidity(SLENDER)
    assert loads == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("modes", [1, 3])
@pytest.mark.parametrize("heights", [[0, 1], [0, 0.3, 1]])
def test_a_clamped_column_bows_in_a_cosine(heights, modes):
    shapes = buckle(column(heights, 0.05), STEEL, modes=modes).modes[0].strut_shapes(points=11)
    z = np.array([np.linspace(low, high, 11) for low, high in pairwise(heights)])
    assert np.linalg.norm(shapes, axis=2) == pytest.approx((1 - np.cos(2 * np.pi * z)) / 2, abs=1e-5)


def test_with_every_joint_on_a_platen_the_weakest_strut_decides():
    radii = np.array([0.02, 0.01, 0.03, 0.001])
    frame = Frame([[x, 0, z] for x in range(3) for z in (0, 1)], [[0, 1], [2, 3], [4, 5], [0, 2]], radii)
    result = buckle(frame, STEEL)
    own_load = engesser(4 * np.pi**2 * bending_rigidity(0.01), 0.01)
    assert result.load == pytest.approx(own_load * np.sum(radii[:3] ** 2) / 0.01**2, rel=1e-12)
    assert result.modes[0].buckling_struts.tolist() == [1]
    assert not result.modes[0].joint_motions.any()


@pytest.mark.parametrize("weakening", [0, 1e-5, 3e-4, 1e-2])
def test_one_weaker_column_is_found_among_hundreds_of_coinciding_modes(weakening):
    count = 300
    weak = 123
    radii = np.full(count, 0.01)
    radii[weak] *= 1 - weakening
    frame = Frame(
        [[x, 0, z] for x in range(count) for z in (0, 0.4, 1)],
        [[3 * x + part, 3 * x + part + 1] for x in range(count) for part in (0, 1)],
        np.repeat(radii, 2),
    )
    own_loads = engesser(4 * np.pi**2 * bending_rigidity(radii), radii)
    expected = np.sort(np.repeat(own_loads * np.sum(radii**2) / radii**2, 2))[:4]
    assert buckle(frame, STEEL).load == pytest.approx(expected[0], rel=1e-6)
    modes = buckle(frame, STEEL, modes=4).modes
    assert [mode.load for mode in modes] == pytest.approx(expected, rel=1e-5)
    if weakening > 1e-4:
        assert set(modes[0].buckling_struts // 2) == {weak}
