import math

import numpy as np
import pytest

from unitcells import (
    CATALOGUE,
    BoxRegion,
    CylinderRegion,
    FaceRegion,
    GeometryError,
    Intersection,
    Side,
    SolidRegion,
    tile,
)


@pytest.fixture(scope="module")
def block():
    return tile([[CATALOGUE["cubic"]] * 3] * 2, layers=2, cell_size=0.1, strut_radius=0.005)


def test_regions_take_the_joints_on_their_limits(block):
    assert Side("x+").joints_of(block).sum() == 9
    assert BoxRegion((0.3, 0, 0), (0.3, 0.1, 0.2)).joints_of(block).sum() == 6
    assert CylinderRegion((0.1, 0.1, 0), (0.1, 0.1, 0.1), 0.2).joints_of(block).sum() == 10
    assert (FaceRegion((0.1, 0.19, 0.1)).joints_of(block) == Side("y+").joints_of(block)).all()


def test_a_side_of_an_edge_connected_grid_is_its_outermost_joints():
    lattice = tile([[CATALOGUE["cross"]] * 2], connection="edge", strut_radius=0.05)
    assert lattice.joints[Side("x-").joints_of(lattice), 0] == pytest.approx([math.sqrt(2) / 4] * 2)


def test_an_empty_region_names_its_nearest_joint(block):
    joint, distance = BoxRegion((0.33, 0.24, 0), (1, 1, 0.01)).nearest_joint(block)
    assert [*block.joints[joint], distance] == pytest.approx([0.3, 0.2, 0, 0.05])


def test_each_joint_takes_the_area_nearest_to_it(block):
    x, y, z = block.joints.T
    widths = np.where((x < 0.01) | (x > 0.29), 0.05, 0.1) * np.where((y < 0.01) | (y > 0.19), 0.05, 0.1)
    assert Side("z+").pressure_areas(block) == pytest.approx(np.outer(widths * (z > 0.19), [0, 0, -1]))


@pytest.mark.parametrize(
    ("window", "area"),
    [
        (BoxRegion((0.03, 0, 0), (0.22, 0.13, 0)), 0.19 * 0.13),
        (CylinderRegion((0.1, 0.1, -1), (0.1, 0.1, 1), 0.15), math.pi * 0.075**2),
    ],
)
def test_a_pressure_acts_only_on_the_part_of_a_side_in_the_other_regions(block, window, area):
    areas = Intersection((Side("z-"), window)).pressure_areas(block)
    assert areas.sum(axis=0) == pytest.approx([0, 0, area], rel=2e-4)
    with pytest.raises(GeometryError, match="a side or a face"):
        window.pressure_areas(block)


def test_a_side_keeps_its_place_when_its_struts_are_removed(block):
    pruned = block.with_radii(np.where(block.joints[block.struts, 0].max(axis=1) > 0.25, 0, 0.004))
    assert (len(pruned.joints), len(pruned.struts), len(pruned.strut_sites)) == (27, 54, 54)
    assert pruned.size == block.size
    assert not Side("x+").joints_of(pruned.scaled(2)).any()
    assert Side("x+").nearest_joint(pruned)[1] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Side("top"), "one of x-"),
        (lambda: FaceRegion((0, 1)), "three finite"),
        (lambda: CylinderRegion((0, 0, 0), (0, 0, 0), 1), "different ends"),
        (lambda: Intersection(()), "at least one"),
        (lambda: SolidRegion(Side("x-")), "needs a depth"),
        (lambda: SolidRegion(BoxRegion((0, 0, 0), (1, 1, 1)), 1), "no depth"),
    ],
)
def test_a_region_that_means_nothing_is_refused(make, words):
    with pytest.raises(GeometryError, match=words):
        make()
