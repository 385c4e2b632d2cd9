import itertools
import math
import pickle

import numpy as np
import pytest
from manifold3d import Manifold, OpType
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from unitcells import (
    CATALOGUE,
    BoxRegion,
    CylinderRegion,
    FaceRegion,
    GeometryError,
    Intersection,
    Shape,
    Side,
    SolidRegion,
    fill,
    tile,
)
from unitcells.segments import closest_points


def shape_of(solid):
    mesh = solid.to_mesh64()
    return Shape.of(mesh.vert_properties, mesh.tri_verts)


def block(size, corner=(0, 0, 0)):
    return Manifold.cube(size).translate(corner)


def rod(radius, height, foot):
    return Manifold.cylinder(height, radius, quality=32).translate(foot)


def filled(shape, cell="octet", cell_size=8.0, strut_radius=0.4, **options):
    return fill(shape, [[CATALOGUE[cell]]], cell_size=cell_size, strut_radius=strut_radius, **options)


BRACKET = block((43, 27, 14)) - rod(2, 14, (12, 13, 0)) - block((20, 20, 14), (29, 15, 0))
HOLE = FaceRegion((12, 13, 7))


@pytest.fixture(scope="module")
def bracket():
    return shape_of(BRACKET)


def check_printable(lattice, cell_size, parts=1):
    struts = np.delete(lattice.struts, lattice.rigid, axis=0)
    ends = lattice.joints[struts]
    spans = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    along = ends[:, :1] + np.linspace(0, 1, 9)[:, None] * spans[:, None]
    assert lattice.inset - lattice.shape.depths(along.reshape(-1, 3)).min() <= cell_size / 50
    assert lattice.parts == parts
    assert np.bincount(lattice.struts.ravel(), minlength=len(lattice.joints)).min() >= 2
    assert len(np.unique(np.sort(lattice.struts, axis=1), axis=0)) == len(lattice.struts)
    assert lengths.min() > cell_size / 12

    first, second = KDTree(ends.mean(axis=1)).query_pairs(lengths.max(), output_type="ndarray").T
    signs = (struts[first][:, :, None] == struts[second][:, None]).reshape(-1, 4) @ [1, -1, -1, 1]
    cosines = signs * np.sum(spans[first] * spans[second], axis=1) / (lengths[first] * lengths[second])
    assert cosines.max() < math.cos(math.radians(20))
    here, there = closest_points(ends[first[signs == 0]], ends[second[signs == 0]])
    assert np.linalg.norm(here - there, axis=1).min() > cell_size / 50


@pytest.mark.parametrize(("seed", "cell"), list(enumerate(CATALOGUE)))
def test_every_cell_fills_a_bracket_printably(bracket, seed, cell):
    random = np.random.default_rng(seed)
    for connection in ("face", "edge"):
        size = random.uniform(7, 11)
        radius = size * random.uniform(0.02, 0.08)
        lattice = filled(bracket, cell, size, radius, connection=connection)
        check_printable(lattice, size)
        heights = lattice.joints[:, 2]
        assert set(heights[Side("z-").joints_of(lattice)]) == {radius}
        assert set(heights[Side("z+").joints_of(lattice)]) == {14 - radius}
        for face in range(bracket.face_numbers.max() + 1):
            assert FaceRegion(bracket.face_point(face)).joints_of(lattice).any()
    assert not lattice.missed


@pytest.mark.parametrize("seed", range(4))
def test_random_shapes_in_any_unit_and_place_are_filled_printably(seed):
    random = np.random.default_rng(seed)
    solid = block((30, 22, 16), (-15, -11, -8)).rotate(random.uniform(0, 90, 3))
    solid += Manifold.sphere(10, 32).translate(random.uniform(-8, 8, 3))
    solid -= rod(2.5, 80, (0, 0, -40)).rotate(random.uniform(0, 90, 3))
    unit = 10.0 ** random.integers(-7, 2)
    shape = shape_of(solid.translate((4000, -900, 70)).scale((unit,) * 3))
    cell = random.choice(list(CATALOGUE))
    lattice = filled(shape, cell, 7 * unit, 0.35 * unit, cell_aspect=random.uniform(0.8, 1.4))
    check_printable(lattice, 7 * unit)


@pytest.mark.parametrize("connection", ["face", "edge"])
@pytest.mark.parametrize("cell", ["octet", "cubic", "bccz", "fcc", "tesseract", "truncated-cube"])
def test_a_box_of_whole_cells_is_those_cells_with_their_outer_joints_moved_in(cell, connection):
    options = {"connection": connection, "cell_size": 10.0, "strut_radius": 0.5}
    tiled = tile([[CATALOGUE[cell]] * 3] * 2, layers=2, stretch=(1, 1, 1.5), **options)
    lattice = fill(Shape.box(*tiled.size), [[CATALOGUE[cell]]], cell_aspect=1.5, **options)
    assert lattice.joints == pytest.approx(tiled.joints.clip(0.5, np.subtract(tiled.size, 0.5)))
    assert np.array_equal(lattice.struts, tiled.struts)
    assert np.array_equal(lattice.strut_sites, tiled.strut_sites)
    assert not lattice.missed


def test_the_skin_adds_little_mass():
    lattice = filled(Shape.cylinder(50, 43), "bcc", 5.0, 0.2)
    endless = 4 * math.sqrt(3) * 5 / 5**3  # The length of strut in a unit of volume.
    assert 1 < lattice.lengths.sum() / lattice.outer_volume / endless < 1.25


def test_joints_and_struts_depend_on_the_inset_and_not_on_the_radii(bracket):
    pattern = [[CATALOGUE["bccz"], CATALOGUE["octet"]]]
    plain = fill(bracket, pattern, cell_size=8, strut_radius=0.6)
    radii = {"flat": 0.2, "sloping": [[[0.3]], [[0.4]]], "upright": 0.5}
    graded = fill(pickle.loads(pickle.dumps(bracket)), pattern, cell_size=8, strut_radius=radii, inset=0.6)
    assert np.array_equal(plain.joints, graded.joints)
    assert np.array_equal(plain.struts, graded.struts)
    assert set(graded.radii) == {0.2, 0.3, 0.4, 0.5}
    assert set(graded.strut_sites[graded.radii == 0.4, 2]) == {1}


def test_regions_drawn_on_the_surface_take_the_joints_behind_it(bracket):
    lattice = filled(bracket)
    on_hole = HOLE.joints_of(lattice)
    assert np.hypot(*(lattice.joints[on_hole, :2] - [12, 13]).T) == pytest.approx(2.4, abs=0.02)
    assert np.array_equal(CylinderRegion((12, 13, 0), (12, 13, 14), 4).joints_of(lattice), on_hole)
    assert np.array_equal(BoxRegion((0, 0, 0), (0, 27, 14)).joints_of(lattice), lattice.joints[:, 0] == 0.4)
    corner = Intersection((FaceRegion((0, 5, 5)), FaceRegion((5, 0, 5)), Side("z+")))
    assert lattice.joints[corner.joints_of(lattice)].tolist() == [[0.4, 0.4, 13.6]]
    assert Side("z+").pressure_areas(lattice).sum(axis=0) == pytest.approx([0, 0, -BRACKET.volume() / 14])
    half = Intersection((HOLE, BoxRegion((12, 0, 0), (20, 27, 14))))
    assert half.pressure_areas(lattice).sum(axis=0) == pytest.approx([4 * 14, 0, 0], abs=1e-6)


@pytest.mark.parametrize("cell", ["octet", "kelvin", "cubic"])
def test_a_counterbored_hole_far_smaller_than_a_cell_can_be_held(cell):
    shape = shape_of(block((50, 30, 8)) - rod(1.5, 8, (17, 11, 0)) - rod(3, 3, (17, 11, 5)))
    lattice = filled(shape, cell, 20.0, 0.5)
    check_printable(lattice, 20)
    assert min(FaceRegion(point).joints_of(lattice).sum() for point in ((17, 11, 2), (20, 11, 7))) >= 1


def test_each_body_is_one_part_and_what_is_too_thin_is_reported():
    body = block((24, 24, 16))
    rib = block((12, 0.4, 16), (24, 12, 0))
    pin = rod(0.3, 10, (12, 12, 16))
    crumb = block((0.5, 0.5, 0.5), (-5, 0, 0))
    lattice = filled(shape_of(body + rib + pin + crumb + block((12, 12, 12), (0, 30, 0))))
    check_printable(lattice, 8, parts=2)
    centres = np.array([feature.centre for feature in lattice.missed])
    assert centres == pytest.approx(np.array([[30, 12.2, 8], [12, 12, 21], [-4.75, 0.25, 0.25]]), abs=1.5)
    assert lattice.scaled(2).missed[0].volume == pytest.approx(8 * rib.volume(), rel=0.25)


def test_a_thin_diagonal_rod_is_not_refused_for_its_box():
    shape = shape_of(rod(4, 400, (0, 0, 0)).rotate((0, 55, 45)))
    check_printable(filled(shape, "bcc", 5.0, 0.3), 5)


def fused(lattice, *solids):
    struts = np.delete(np.arange(len(lattice.struts)), lattice.rigid)
    ball = Manifold.sphere(1, 40)
    pieces = [
        Manifold.batch_hull([ball.scale((radius,) * 3).translate(end) for end in ends])
        for ends, radius in zip(lattice.joints[lattice.struts[struts]], lattice.radii[struts], strict=True)
    ]
    return Manifold.batch_boolean([*pieces, *solids], OpType.Add)


def test_the_volume_is_that_of_the_fused_part():
    solid = SolidRegion(Side("x-"), 3.0)
    lattice = filled(Shape.box(17, 11, 9), "bcc", 7.0, 0.8, solid=[solid])
    lattice = lattice.with_radii(np.random.default_rng(0).uniform(0.5, 0.8, len(lattice.radii)))
    assert lattice.solid_volume == pytest.approx(3 * 11 * 9, rel=0.003)
    # Forty facets leave out 0.4% of each strut.
    assert lattice.part_volume == pytest.approx(fused(lattice, block((3, 11, 9))).volume(), rel=0.008)
    assert lattice.scaled(1e-3).volume == pytest.approx(lattice.volume * 1e-9, rel=1e-3, abs=0)


@pytest.mark.parametrize("largest", [0.1, 0.2])
def test_a_column_of_many_radii_has_the_volume_of_its_steps(largest):
    lattice = tile([[CATALOGUE["column"]]], layers=2100, strut_radius=0.1)
    radii = np.random.default_rng(0).uniform(0.05, largest, 2100)
    # The ball at a step adds what the half ball of the thicker strut has outside the thinner one.
    steps = np.abs(np.diff(np.pad(radii, 1) ** 2)) ** 1.5
    expected = math.pi * (np.sum(radii**2) + 2 / 3 * steps.sum())
    assert lattice.with_radii(radii).volume == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize(("cell", "depth"), list(itertools.product(["octet", "cubic"], [0.2, 3.0])))
def test_solid_regions_are_rigid_bodies_that_the_struts_end_on(bracket, cell, depth):
    regions = [SolidRegion(HOLE, depth), SolidRegion(BoxRegion((38, -1, -1), (50, 30, 20)))]
    lattice = filled(bracket, cell, solid=regions)
    check_printable(lattice, 8)
    boss = math.pi * ((2 + depth) ** 2 - 4) * 14
    assert lattice.solid_volume == pytest.approx(boss + 5 * 15 * 14, rel=0.005)

    ties = lattice.struts[lattice.rigid]
    labels = connected_components(coo_array((np.ones(len(ties)), ties.T), (len(lattice.joints),) * 2))[1]
    held = [set(labels[region.joints_of(lattice)]) for region in (HOLE, Side("x+"))]
    assert [len(each) for each in held] == [1, 1]
    assert held[0] | held[1] == set(labels[ties.ravel()])
    assert np.bincount(ties.ravel()).max() <= 6
    middles = lattice.joints[np.delete(lattice.struts, lattice.rigid, axis=0)].mean(axis=1)
    assert max(region.depths(bracket, middles).max() for region in regions) < lattice.inset


def test_a_solid_neck_joins_what_no_strut_could():
    shape = shape_of(block((16, 16, 16)) + block((16, 16, 16), (20, 0, 0)) + block((4, 16, 0.5), (16, 0, 8)))
    assert filled(shape).missed[0].volume > 2000
    lattice = filled(shape, solid=[SolidRegion(BoxRegion((14, 0, 6), (22, 16, 10)))])
    assert (lattice.parts, lattice.missed) == (1, ())
    assert lattice.joint_bounds[:, 0] == pytest.approx([0.4, 35.6])


def test_removing_struts_keeps_the_rest_in_step(bracket):
    lattice = filled(bracket, solid=[SolidRegion(HOLE, 2.0)])
    pruned = lattice.with_radii(np.where(lattice.joints[lattice.struts, 0].max(axis=1) < 25, 0.3, 0))
    assert np.array_equal(
        pruned.joints[pruned.struts[pruned.rigid]], lattice.joints[lattice.struts[lattice.rigid]]
    )
    assert np.array_equal(pruned.on_upper, pruned.joints[:, 2] == 13.6)
    assert not Side("x+").joints_of(pruned).any()
    assert (pruned.size, pruned.missed) == (lattice.size, ())


@pytest.mark.parametrize("cell", ["cubic", "bcc", "octet", "kelvin"])
def test_columns_conform_to_a_spherical_cap(cell):
    cap = (Manifold.sphere(110, 128) - Manifold.sphere(90, 128)) ^ rod(40, 120, (0, 0, 0))
    lattice = filled(shape_of(cap), cell, 12.0, 0.6, fit="conform", layers=2)
    check_printable(lattice, 12)
    radii = np.linalg.norm(lattice.joints, axis=1)
    is_off_rim = np.hypot(*lattice.joints[:, :2].T) < 39
    for mask, radius in ((lattice.on_lower, 90.6), (lattice.on_upper, 109.4)):
        is_at_radius = np.abs(radii - radius) < 0.1  # The facets are up to 0.07 inside the spheres.
        assert is_at_radius[mask].all()
        assert mask[is_at_radius & is_off_rim].all()
    assert not lattice.missed
    assert min(lattice.on_lower.sum(), lattice.on_upper.sum()) >= math.pi * 40**2 / 12**2
    assert set(lattice.strut_sites[:, 2]) == {0, 1}


def test_conforming_to_a_box_stretches_its_cells():
    lattice = filled(Shape.box(20, 10, 31), "cubic", 10.0, 0.5, fit="conform", layers=2)
    assert np.unique(lattice.joints[:, 2].round(9)).tolist() == [0.5, 15.5, 30.5]
    assert len(lattice.struts) == 33


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cell_size": 0.01, "strut_radius": 0.001}, "the limit is 100,000"),
        ({"cell_size": 100}, "as large as the whole shape"),
        ({"cell_size": 30, "strut_radius": 8}, "as thick as the shape"),
        ({"strut_radius": 4}, "as thick as a cell"),
        ({"inset": 0.1}, "at least the largest radius"),
        ({"fit": "wrap"}, "trim or conform"),
        ({"fit": "conform", "layers": 30}, "too thin for 30 layers"),
        ({"solid": [SolidRegion(BoxRegion((60, 0, 0), (70, 9, 9)))]}, "holds no part"),
    ],
)
def test_what_cannot_be_filled_is_refused(bracket, options, words):
    with pytest.raises(GeometryError, match=words):
        filled(bracket, **options)


def test_a_shell_too_thin_for_any_strut_is_refused():
    with pytest.raises(GeometryError, match="no struts fit"):
        filled(shape_of(block((20, 20, 20)) - block((19.6, 19.6, 20), (0.2, 0.2, 0.2))))


def test_conforming_refuses_a_shape_that_a_vertical_line_enters_twice():
    with pytest.raises(GeometryError, match="enters it twice"):
        filled(shape_of(BRACKET.rotate((90, 0, 0))), fit="conform")


@pytest.mark.parametrize("cell", ["rhombic-dodecahedron", "fbcc"])
def test_the_skin_of_flattened_cells_has_no_posts(cell):
    """A post takes the whole strain of a squeezed part, and these cells' own struts a quarter or less."""
    lattice = filled(Shape.cylinder(12, 5.2), cell, 1.9, 0.15, fit="conform", layers=4)
    rises = np.abs(np.diff(lattice.joints[lattice.struts, 2]))[:, 0]
    assert (rises / lattice.lengths).max() < math.sin(math.radians(80))
