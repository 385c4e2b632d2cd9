"""Loads, forces and shapes against two finite-element models that share no mechanics with fem."""

import numpy as np
import pytest

from benchmarks.buckling.baseline import baseline_loads
from benchmarks.buckling.designs import RESIN, catalogue_lattice, frame_of, irregular_frame
from benchmarks.buckling.polynomial_model import PolynomialModel
from fem import Frame, Material, buckle
from unitcells import CATALOGUE


def assert_is_mode(model, load, index, tolerance=1e-6):
    assert model.modes_below(load * (1 - tolerance)) <= index < model.modes_below(load * (1 + tolerance))


def nearest_vector(model, loads, vectors, mode):
    """Modes with one load, such as a round strut's two planes, may be mixed in any way."""
    alike = vectors[np.abs(loads / mode.load - 1) < 1e-4]
    shapes = np.array([model.strut_shapes(vector, 101).ravel() for vector in alike])
    return np.linalg.lstsq(shapes.T, mode.strut_shapes(101).ravel())[0] @ alike


@pytest.mark.parametrize("seed", range(2 * len(CATALOGUE)))
def test_lattices_of_every_cell(seed):
    frame = catalogue_lattice(seed, most_struts=120)
    material = Material(2e9, np.random.default_rng(seed).uniform(-0.5, 0.5))
    result = buckle(frame, material)
    model = PolynomialModel(frame, material)
    assert_is_mode(model, result.load, 0)
    assert result.spring_constant / model.spring_constant == pytest.approx(1, rel=1e-6)
    assert result.axial_forces / result.load == pytest.approx(model.force_ratios, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_higher_modes_with_their_shapes_and_energies(seed):
    frame = irregular_frame(seed)
    model = PolynomialModel(frame, RESIN, degree=16)
    loads, vectors = model.modes(8)
    modes = buckle(frame, RESIN, modes=5).modes
    assert [mode.load for mode in modes] == pytest.approx(loads[:5], rel=1e-6)
    for mode in (*modes, *buckle(frame, RESIN).modes):
        vector = nearest_vector(model, loads, vectors, mode)
        ours = mode.strut_shapes(101)
        theirs = model.strut_shapes(vector, 101)
        assert np.linalg.norm(theirs, axis=2).max() == pytest.approx(1, abs=1e-3)
        np.testing.assert_allclose(ours, theirs, atol=1e-3)
        np.testing.assert_allclose(ours[:, [0, -1]], mode.joint_motions[frame.struts, :3], atol=1e-9)
        shares = model.energy_shares(vector)
        assert mode.energy_shares == pytest.approx(shares, abs=1e-4)
        assert shares[mode.buckling_struts[:-1]].sum() < 0.8 <= shares[mode.buckling_struts].sum()


@pytest.mark.parametrize("design", ["face:CC-CC", "edge:CC-CC", "edge:DD-DD", "face:BB-BB"])
def test_no_mode_of_a_uniform_lattice_is_skipped_or_repeated(design):
    frame = frame_of(design, layers=2)
    modes = buckle(frame, RESIN, modes=10).modes
    model = PolynomialModel(frame, RESIN)
    for index in (0, 1, 4, 9):
        assert_is_mode(model, modes[index].load, index)
    shapes = np.array([mode.strut_shapes().ravel() for mode in modes])
    assert np.linalg.cond(shapes) < 100


@pytest.mark.parametrize("tie_radius", [5e-3, 2e-3])
def test_a_thin_tie_that_the_reversed_load_would_buckle_is_not_the_answer(tie_radius):
    joints = [[0, 0, 0], [-0.5, 0, 1], [0.5, 0, 1], [0, 0, 2]]
    frame = Frame(joints, [[0, 1], [0, 2], [1, 3], [2, 3], [1, 2]], [0.02] * 4 + [tie_radius])
    result = buckle(frame, RESIN, modes=3)
    model = PolynomialModel(frame, RESIN, degree=70)
    assert result.axial_forces[4] > 0
    assert model.modes_below(-result.load / 10) > 0
    loads, vectors = model.modes(3)
    assert [mode.load for mode in result.modes] == pytest.approx(loads, rel=1e-6)
    for mode in result.modes:
        theirs = model.strut_shapes(nearest_vector(model, loads, vectors, mode), 41)
        np.testing.assert_allclose(mode.strut_shapes(41), theirs, atol=1e-5)


@pytest.mark.parametrize(("design", "length"), [("face:AC", 1), ("face:AD", 3**0.5)])
def test_the_defect_is_the_strut_that_buckles(design, length):
    frame = frame_of(design, layers=1, cell_size=1.0)
    assert frame.lengths[buckle(frame, RESIN).modes[0].buckling_struts] == pytest.approx([length])


def test_cubic_elements_converge_from_above_with_the_fourth_power_of_their_length():
    frame = frame_of("face:AD", layers=2, radius=0.002)
    errors = (
        np.array([baseline_loads(frame, RESIN, count)[0] for count in (4, 8, 16)]) / buckle(frame, RESIN).load
        - 1
    )
    assert 0 < errors[-1] < 1e-4
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(4, abs=0.2)
