import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from unitcells import CATALOGUE, Cell, GeometryError, Strut, tile
from unitcells.tiling import joined_cells, lay_out

POST = CATALOGUE["column"]


def cell(*struts):
    return Cell("test", tuple(Strut(*strut) for strut in struts))


def one(single, **options):
    return tile([[single]], strut_radius=0.02, **options)


def test_crossing_struts_get_a_joint():
    lattice = one(cell(((0, 0, 0), (1, 1, 1)), ((1, 0, 0), (0, 1, 1))))
    assert len(lattice.struts) == 4
    assert [0.5, 0.5, 0.5] in lattice.joints.tolist()


def test_a_strut_that_ends_on_another_is_joined_even_with_rounded_thirds():
    lattice = one(cell(((0, 0, 0), (1, 0, 1)), ((0.333, 0, 1 / 3), (1, 1, 0))))
    assert (len(lattice.joints), len(lattice.struts), lattice.parts) == (4, 3, 1)


def test_struts_that_overlap_in_line_are_one_and_the_thicker_shows():
    lattice = one(cell(((0, 0, 0), (0, 0, 0.75)), ((0, 0, 0.25), (0, 0, 1), 2.0)))
    assert lattice.lengths == pytest.approx([0.25, 0.5, 0.25])
    assert lattice.radii == pytest.approx([0.02, 0.04, 0.04])


def test_struts_of_neighbours_are_joined_in_their_shared_face():
    left = cell(((1, 0, 0), (1, 1, 1)))
    right = cell(((0, 1, 0), (0, 0, 1)))
    assert len(tile([[left, right]], strut_radius=0.02).struts) == 4
    assert tile([[right, left]], strut_radius=0.02).parts == 2


def test_edge_cells_turn_anticlockwise_and_touch_along_an_edge():
    diagonal = one(cell(((0, 0, 0), (1, 1, 1))), connection="edge")
    half = math.sqrt(2) / 2
    assert diagonal.joints == pytest.approx(np.array([[half, 0, 0], [half, 2 * half, 1]]))
    assert diagonal.footprint == pytest.approx(2)
    assert len(tile([[CATALOGUE["cubic"]] * 2], connection="edge", strut_radius=0.02).struts) == 23


def test_towers_are_counted():
    assert tile([[CATALOGUE["kelvin"]] * 3] * 2, connection="edge", layers=2, strut_radius=0.02).parts == 6


def exact_pieces(segments):
    """Cut whole-number segments wherever two meet, in exact arithmetic and with no neighbour search."""
    cuts = [{Fraction(0), Fraction(1)} for _ in segments]
    for (i, (p, p_end)), (j, (q, q_end)) in combinations(enumerate(segments), 2):
        u = p_end - p
        v = q_end - q
        w = q - p
        normal = np.cross(u, v)
        if normal.any() and w @ normal == 0:
            s, t = (Fraction(int(np.cross(w, x) @ normal), int(normal @ normal)) for x in (v, u))
            if 0 <= s <= 1 and 0 <= t <= 1:
                cuts[i].add(s)
                cuts[j].add(t)
        elif not normal.any() and not np.cross(u, w).any():
            for index, start, span, ends in ((i, p, u, (q, q_end)), (j, q, v, (p, p_end))):
                fractions = (Fraction(int((end - start) @ span), int(span @ span)) for end in ends)
                cuts[index] |= {fraction for fraction in fractions if 0 < fraction < 1}
    pieces = set()
    for (start, end), fractions in zip(segments, cuts, strict=True):
        points = [
            tuple(int(a) + f * int(b - a) for a, b in zip(start, end, strict=True)) for f in sorted(fractions)
        ]
        pieces |= {frozenset(pair) for pair in zip(points, points[1:], strict=False)}  # noqa: RUF007
    return pieces


@pytest.mark.parametrize("connection", ["face", "edge"])
@pytest.mark.parametrize("seed", range(4))
def test_random_cells_tile_as_exact_arithmetic_says(seed, connection):
    random = np.random.default_rng(seed)
    points = [point for point in product(range(3), repeat=3) if point != (1, 1, 1)]
    frame = [(2 * np.array(s.start, int), 2 * np.array(s.end, int)) for s in CATALOGUE["cubic"].struts]
    corners = list(product((0, 2), repeat=3))

    def random_struts():
        pairs = [
            (np.array(corners[random.integers(8)]), np.array(points[random.integers(26)])) for _ in range(7)
        ]
        return frame + [pair for pair in pairs if (pair[0] != pair[1]).any()]

    pattern = [[random_struts() for _ in range(2)] for _ in range(2)]
    cells = [[cell(*((tuple(a / 2), tuple(b / 2)) for a, b in struts)) for struts in row] for row in pattern]
    lattice = tile(cells, connection=connection, layers=2, strut_radius=0.01)

    segments = []
    for x, y, z in product(range(2), repeat=3):
        origin = 2 * np.array((x, y, z) if connection == "face" else (x + y, y - x, z))
        segments += [(a + origin, b + origin) for a, b in pattern[y][x]]
    pieces = exact_pieces(segments)
    assert len(lattice.joints) == len({point for piece in pieces for point in piece})
    assert np.sort(lattice.lengths) == pytest.approx(sorted(math.dist(*piece) / 2 for piece in pieces))


@pytest.mark.parametrize(
    ("extra", "fault"),
    [
        (((0, 0, 0.2), (0.2, 0, 0.4)), r"floats.*row 1, site 2, layer 1.*\(1, 0, 0.2\) to \(1.2, 0, 0.4\)"),
        (((0, 0, 0), (0, 0, 0.5)), "does not reach the top platen"),
        (((0, 0, 0.5), (0, 0, 1)), "does not reach the bottom platen"),
    ],
)
def test_a_loose_part_is_refused_with_its_place(extra, fault):
    with pytest.raises(GeometryError, match=fault):
        tile([[POST, POST.with_struts([Strut(*extra)])]], strut_radius=0.02)


def test_layers_that_do_not_meet_are_refused():
    with pytest.raises(GeometryError, match="does not reach the top platen"):
        one(cell(((0, 0, 0), (1, 1, 1))), layers=2)


@pytest.mark.parametrize(("gap", "count"), [(0.03, 1), (0.05, 0)])
def test_struts_that_touch_without_crossing_are_found(gap, count):
    lattice = one(cell(((0, 0.5, 0), (1, 0.5, 1)), ((1, 0.5 + gap, 0), (0, 0.5 + gap, 1))))
    assert len(lattice.grazing_points()) == count


def test_struts_can_be_removed_or_thinned_along_a_chain():
    diagonal = Strut((0, 0, 0), (1, 1, 1), 0.5)
    assert len(CATALOGUE["bcc"].without([diagonal]).struts) == 6
    assert sorted(one(CATALOGUE["bcc"].with_thickness([diagonal])).radii) == [0.01] * 2 + [0.02] * 6
    with pytest.raises(GeometryError, match=r"no strut from \(0, 0, 0\) to \(1, 1, 1\)"):
        CATALOGUE["cubic"].without([diagonal])


@pytest.mark.parametrize("end", [(0, 0, 1.5), (0, 0, math.nan), (0, 0, 0)])
def test_an_impossible_strut_is_refused(end):
    with pytest.raises(GeometryError):
        Strut((0, 0, 0), end)


def test_the_builder_keeps_parts_that_reach_no_platen():
    rails = [[cell(((0, 0.5, 0.5), (1, 0.5, 0.5)))] * 2]
    lattice = joined_cells(*lay_out(rails, "face", 2, 1.0, 0.02, (1, 1, 1)))
    assert (len(lattice.joints), len(lattice.struts), lattice.parts) == (6, 4, 2)
    with pytest.raises(GeometryError, match="joined to neither platen"):
        tile(rails, layers=2, strut_radius=0.02)
