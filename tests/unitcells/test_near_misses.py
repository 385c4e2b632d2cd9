"""Struts that all but meet are joined, or else found to graze, on whichever side of a period they lie."""

import numpy as np
import pytest

import fem
from unitcells import CATALOGUE, Cell, Grid, Period, Strut, tile

RADIUS = 0.02


def period_of(cell, connection="face"):
    return Period.of([cell], Grid(connection, (1, 1)), np.array([RADIUS]))


def crossed_bars(miss, axis=0):
    """Three bars through the centre. The one along `axis` misses the start of its next copy."""
    ends = [(0, 0.5, 0.5), (1, 0.5 + miss, 0.5), (0.5, 0, 0.5), (0.5, 1, 0.5), (0.5, 0.5, 0), (0.5, 0.5, 1)]
    return Cell("bars", tuple(Strut((0.5, 0.5, 0.5), tuple(np.roll(end, axis))) for end in ends))


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("miss", "count"), [(0, 0), (0.001, 0), (0.005, 1), (0.035, 1), (0.05, 0)])
def test_a_strut_grazes_its_next_copy(miss, count, axis):
    assert len(period_of(crossed_bars(miss, axis)).grazing_points()) == count


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("miss", [1e-9, -0.0015, 0.0015])
def test_a_bar_that_meets_its_copy_within_rounding_has_its_whole_stiffness(miss, axis):
    period = period_of(crossed_bars(miss, axis))
    frame = fem.PeriodicFrame(period.joints, period.struts, period.spans, period.radii, period.block.size)
    moduli = fem.homogenize(frame, fem.Material(1.0, 0.3)).youngs_moduli(np.eye(3))
    assert moduli == pytest.approx([np.pi * RADIUS**2] * 3, rel=0.01)


def test_bars_side_by_side_across_a_face_graze():
    posts = Cell("posts", tuple(Strut((x, 0.5, 0), (x, 0.5, 1)) for x in (0.01, 0.99)))
    assert len(period_of(posts).grazing_points())


@pytest.mark.parametrize("name", CATALOGUE)
def test_no_cell_of_the_catalogue_grazes_its_copies(name):
    assert not len(period_of(CATALOGUE[name]).grazing_points())


@pytest.mark.parametrize(("miss", "count"), [(0.001, 0), (0.005, 1)])
def test_tiled_neighbours_are_joined_or_doubted(miss, count):
    lattice = tile([[crossed_bars(miss)] * 2], strut_radius=RADIUS)
    doubts = fem.doubts(fem.Frame(lattice.joints, lattice.struts, lattice.radii))
    assert lattice.parts == 1 + count
    assert len(lattice.grazing_points()) == count
    assert [doubt.kind for doubt in doubts].count("unjoined_struts") == count


def test_tips_that_touch_are_not_tied_by_a_strut_between_their_far_ends():
    corners = [(0.49, 0.5, 1), (0, 0.5, 0), (1, 0.5, 0), (0.51, 0.5, 1)]
    gable = Cell("gable", tuple(map(Strut, corners, corners[1:])))
    assert len(tile([[gable]], strut_radius=RADIUS).grazing_points()) == 1
