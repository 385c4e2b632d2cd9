import math
import pickle

import numpy as np
import pytest
from manifold3d import Manifold

from unitcells import GeometryError, Shape


def soup(*solids):
    """The (m, 3, 3) corners of manifold3d's solids, as an STL file has them."""
    meshes = [solid.to_mesh64() for solid in solids]
    return np.concatenate([np.array(mesh.vert_properties)[np.array(mesh.tri_verts)] for mesh in meshes])


def mend(corners):
    return Shape.of(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))


def cube(side, corner=(0, 0, 0)):
    return Manifold.cube((side,) * 3).translate(corner)


PLATE = Manifold.cube((8, 6, 2)) - Manifold.cylinder(2, 1, quality=16).translate((3, 3, 0))


def test_a_box_and_a_cylinder_have_their_true_figures():
    box = Shape.box(4, 2, 1)
    cylinder = Shape.cylinder(12e-6, 15e-6)
    assert (box.volume, box.footprint, box.height) == pytest.approx((8, 8, 1))
    assert box.depths([[1, 1, 0.25], [7, 6, 0.5]]) == pytest.approx([0.25, -5])
    assert cylinder.footprint == pytest.approx(math.pi * 36e-12, rel=5e-4, abs=0)
    assert cylinder.volume == pytest.approx(math.pi * 36 * 15e-18, rel=5e-4, abs=0)
    assert cylinder.bounds * 1e6 == pytest.approx(np.array([[-6, -6, 0], [6, 6, 15]]))
    assert all(shape.is_closed and shape.has_flat_ends for shape in (box, cylinder))
    assert not mend(soup(Manifold.sphere(1, 48))).has_flat_ends


def test_shapes_are_equal_by_content_and_survive_pickling():
    box = Shape.box(1, 2, 3)
    box.depths([[0, 0, 0]])
    assert {pickle.loads(pickle.dumps(box)), Shape.box(2, 4, 6).scaled(0.5)} == {box}
    assert box != Shape.box(1, 2, 4)


@pytest.mark.parametrize(("seed", "unit"), [(0, 1e-6), (1, 1e-3), (2, 1.0), (3, 1e3)])
def test_flipped_doubled_flat_and_missing_triangles_are_mended(seed, unit):
    random = np.random.default_rng(seed)
    corners = random.permutation(soup(PLATE.refine(3)))[3:]
    corners = np.concatenate([corners, corners[:20], corners[20:40, ::-1], corners[:5, [0, 0, 1]]])
    flipped = random.random(len(corners)) < (0.3, 0.8)[seed % 2]
    corners[flipped] = corners[flipped, ::-1]
    shape = mend((corners + random.normal(0, 1e-6, corners.shape) + 500) * unit)
    assert shape.is_closed
    assert shape.volume / unit**3 == pytest.approx(PLATE.volume(), rel=1e-4)
    assert shape.footprint / unit**2 == pytest.approx(PLATE.volume() / 2, rel=1e-4)
    assert shape.face_numbers.max() == 6


@pytest.mark.parametrize("inside_out", [False, True])
@pytest.mark.parametrize(
    ("corners", "volume", "point", "depth"),
    [
        (soup(cube(4) - cube(2, (1, 1, 1))), 56, (2, 2, 2), -1),
        (soup(cube(4), cube(2, (1, 1, 1))), 64, (2, 2, 2), 2),
        (soup(cube(2), cube(2, (1, 0, 0))), 12, (1.9, 1, 1), 1),
        (soup(cube(2), cube(2, (2, 0, 0))), 16, (2, 1, 1), 1),
        (soup(cube(2), cube(2).mirror((1, 0, 0))), 16, (0, 1, 1), 1),
        (soup(cube(2), cube(1, (0.5, 0.5, 2))), 9, (1, 1, 2), 0.5),
        (soup(cube(2), cube(2, (2, 2, 0))), 16, (3, 3, 1), 1),
        (np.concatenate([soup(cube(2)), soup(cube(1, (5, 0, 0)))[:, ::-1]]), 9, (5.5, 0.5, 0.5), 0.5),
        (np.concatenate([soup(cube(2)), [[[5, 0, 0], [6, 0, 0], [5, 1, 0]]]]), 8, (5, 0, 0), -3),
        (soup(cube(2), cube(2, (1, 1, 1)))[1:], 15, (1.5, 1.5, 1.5), math.sqrt(0.5)),
    ],
    ids=["void", "buried", "overlap", "face", "mirrored", "stacked", "edge", "turned", "stray", "open"],
)
def test_several_bodies_have_one_outer_surface(corners, volume, point, depth, inside_out):
    shape = mend(corners[:, ::-1] if inside_out else corners)
    assert shape.volume == pytest.approx(volume, rel=1e-6)
    assert shape.depths([point]) == pytest.approx([depth], rel=1e-6)


def test_patches_with_gaps_between_them_still_enclose_and_bury():
    corners = soup(cube(2), cube(2, (1, 1, 1)))
    shape = mend(corners + 3e-4 * (corners.mean(axis=1, keepdims=True) - corners))
    assert not shape.is_closed
    assert (shape.volume, shape.footprint) == pytest.approx((15, 7), rel=0.005)
    assert shape.depths([[1.5, 1.5, 1.5]]) == pytest.approx([math.sqrt(0.5)], rel=0.02)


def test_a_crack_beside_a_halved_triangle_is_sewn():
    corners = soup(cube(2))
    first, second, third = corners[0]
    middle = (first + second) / 2
    assert mend(np.concatenate([corners[1:], [[first, middle, third], [middle, second, third]]])).is_closed


def test_what_encloses_nothing_is_refused():
    ball = soup(Manifold.sphere(1, 32))
    sheet = soup(cube(1))[:1]
    for corners in (sheet, np.concatenate([sheet, sheet[:, ::-1]]), ball[ball[:, 0, 2] > 0.7], 0 * sheet):
        with pytest.raises(GeometryError, match="encloses nothing"):
            mend(corners)
    with pytest.raises(GeometryError, match="finite"):
        mend(sheet + np.nan)
    with pytest.raises(GeometryError, match="names a vertex"):
        Shape.of(sheet[0], [[0, 1, 3]])


def test_faces_are_numbered_by_area_whatever_the_order_of_the_triangles():
    shape = mend(soup(PLATE))
    shuffled = mend(np.random.default_rng(0).permutation(soup(PLATE)))
    points = [shape.face_point(number) for number in range(7)]
    assert [shape.face_near(point) for point in points] == list(range(7))
    assert [shuffled.face_near(point) for point in points] == list(range(7))
    assert shape.face_near((3, 3, 1)) == 4  # The hole's wall has an area of 12.5, and the short sides 12.
    assert points[5] == pytest.approx([0, 3, 1])
