"""Changes of scale, place and numbering, which must leave the physics alone."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.buckling.designs import RESIN, catalogue_lattice, frame_of, irregular_frame
from fem import Frame, Material, buckle


def turned(frame, random):
    rotation = Rotation.from_euler("z", random.uniform(0, 2 * np.pi))
    return Frame(frame.joints @ rotation.as_matrix(), frame.struts, frame.radii)


def mirrored(frame, random):
    return Frame(frame.joints * np.roll([-1, 1, 1], random.integers(2)), frame.struts, frame.radii)


def upside_down(frame, random):
    return Frame(frame.joints * [1, 1, -1], frame.struts, frame.radii)


def moved(frame, random):
    return Frame(frame.joints + random.normal(0, 100 * frame.height, 3), frame.struts, frame.radii)


def renumbered(frame, random):
    numbers = random.permutation(len(frame.joints))
    order = random.permutation(len(frame.struts))
    struts = random.permuted(numbers[frame.struts[order]], axis=1)
    return Frame(frame.joints[np.argsort(numbers)], struts, frame.radii[order])


def subdivided(frame, random):
    first, second = frame.struts.T
    cuts = frame.joints[first] + random.uniform(0.2, 0.8, (len(first), 1)) * frame.spans
    new = len(frame.joints) + np.arange(len(cuts))
    struts = np.column_stack([first, new, new, second]).reshape(-1, 2)
    return Frame(np.vstack([frame.joints, cuts]), struts, np.repeat(frame.radii, 2))


@pytest.mark.parametrize("change", [turned, mirrored, upside_down, moved, renumbered, subdivided])
@pytest.mark.parametrize("seed", range(10))
def test_the_same_frame_described_otherwise_has_the_same_load(change, seed):
    frame = catalogue_lattice(3 * seed, most_struts=250) if seed % 3 else irregular_frame(seed)
    before = buckle(frame, RESIN)
    after = buckle(change(frame, np.random.default_rng(seed)), RESIN)
    assert after.load / before.load == pytest.approx(1, rel=1e-6)
    assert after.spring_constant / before.spring_constant == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("modulus", [1e3, 1e9, 1e12])
@pytest.mark.parametrize("cell_size", [1e-7, 1e-5, 1e-2, 1.0])
def test_the_load_scales_with_modulus_and_area(cell_size, modulus):
    unit = buckle(frame_of("edge:AD-CB", 2, cell_size=1.0), Material(1.0, 0.35))
    result = buckle(frame_of("edge:AD-CB", 2, cell_size=cell_size), Material(modulus, 0.35))
    assert result.load / (modulus * cell_size**2) == pytest.approx(unit.load, rel=1e-9)
    assert result.spring_constant / (modulus * cell_size) == pytest.approx(unit.spring_constant, rel=1e-9)


@pytest.mark.parametrize("radius", [1e-4, 1e-5])
def test_the_load_of_a_slender_truss_goes_as_the_fourth_power_of_the_radius(radius):
    reference, thin = (buckle(frame_of("face:AD-CB", 2, r), RESIN).load / r**4 for r in (2e-4, radius))
    assert thin == pytest.approx(reference, rel=1e-4)


def test_two_separate_towers_carry_twice_the_load():
    one = irregular_frame(0)
    joints = np.vstack([one.joints, one.joints + np.array([5, 0, 0])])
    two = Frame(joints, np.vstack([one.struts, one.struts + len(one.joints)]), np.tile(one.radii, 2))
    assert buckle(two, RESIN).load == pytest.approx(2 * buckle(one, RESIN).load, rel=1e-7)
