"""The distance between segments in both packages, against SciPy's bounded least squares."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from fem.elements.distance import nearest_places, nearest_points, nearest_to_point
from fem.elements.overlap import contact_distance, is_new_contact
from unitcells.segments import closest_points

KINDS = ["skew", "parallel", "nearly parallel", "in line", "crossing", "one joint", "one point", "two points"]


def pairs_of(kind, count=60):
    """(count, 2, 2, 3): the two ends of both segments, in either order."""
    random = np.random.default_rng(KINDS.index(kind))
    start, span, other_start, other_span = random.normal(size=(4, count, 3))
    span *= 10 ** random.uniform(-2, 1, (count, 1))
    if kind in ("parallel", "nearly parallel", "in line"):
        other_span = span * random.uniform(-2, 2, (count, 1))
    if kind == "nearly parallel":
        other_span *= 1 + random.normal(size=(count, 3)) * 10 ** random.uniform(-9, -3, (count, 1))
    if kind == "in line":
        other_start = start + span * random.uniform(-2, 2, (count, 1))
    if kind == "crossing":
        other_start = start + span * random.random((count, 1)) - other_span * random.random((count, 1))
    if kind == "one joint":
        other_start = start + span
    if kind in ("one point", "two points"):
        span = 0 * span
    if kind == "two points":
        other_span = 0 * other_span
    pairs = np.stack([start, start + span, other_start, other_start + other_span], axis=1).reshape(
        -1, 2, 2, 3
    )
    pairs[::2] = pairs[::2, ::-1]
    return pairs


def pure(vector):
    return (0.0, *vector.tolist())


def least_gap(first, second):
    spans = np.column_stack([first[1] - first[0], second[0] - second[1]])
    best = lsq_linear(spans, second[0] - first[0], bounds=(0, 1), method="bvls", tol=1e-15)
    return np.linalg.norm(best.fun)


@pytest.mark.parametrize("kind", KINDS)
def test_both_packages_find_the_least_gap_and_agree_on_its_place(kind):
    pairs = pairs_of(kind)
    for (first, second), here, there in zip(pairs, *closest_points(pairs[:, 0], pairs[:, 1]), strict=True):
        span = first[1] - first[0]
        other_span = second[1] - second[0]
        s, t, between = nearest_points(pure(second[0] - first[0]), pure(span), pure(other_span))
        # Segments within 1e-6 rad of parallel count as parallel, which can cost that share of their length.
        error = 1e-6 * np.linalg.norm(span) if kind == "nearly parallel" else 1e-10
        expected = least_gap(first, second)
        assert np.linalg.norm(between) == pytest.approx(expected, abs=error)
        assert np.linalg.norm(there - here) == pytest.approx(expected, abs=error)
        assert 0 <= s <= 1
        assert 0 <= t <= 1
        assert between[1:] == pytest.approx(second[0] + t * other_span - first[0] - s * span, abs=1e-12)
        if kind != "nearly parallel":
            assert first[0] + s * span == pytest.approx(here, abs=1e-9)
            assert second[0] + t * other_span == pytest.approx(there, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_barrels_have_the_one_minimum_of_their_rounded_distance(kind):
    barrel = 1e-3
    for first, second in pairs_of(kind):
        offset = second.mean(axis=0) - first.mean(axis=0)
        half = (first[1] - first[0]) / 2
        other_half = (second[1] - second[0]) / 2
        matrix = np.vstack([np.column_stack([half, -other_half]), np.sqrt(barrel) * np.eye(2)])
        best = lsq_linear(matrix, [*offset, 0, 0], bounds=(-1, 1), method="bvls", tol=1e-15)
        products = half @ half + barrel, half @ other_half, other_half @ other_half + barrel
        assert nearest_places(*products, half @ offset, other_half @ offset, -1) == pytest.approx(
            best.x, abs=1e-8
        )


def test_the_distance_from_a_point():
    for point, segment in pairs_of("one point")[1::2]:
        _, squared = nearest_to_point(pure(point[0] - segment[0]), pure(segment[1] - segment[0]))
        assert np.sqrt(squared) == pytest.approx(least_gap(point, segment), abs=1e-12)
    assert nearest_to_point((0.0, 3.0, 4.0, 0.0), (0.0, 0.0, 0.0, 0.0)) == (0, 25)


def test_nothing_is_in_contact_at_rest_and_clear_struts_meet_at_their_surfaces():
    for gap in np.linspace(0.005, 2.995, 300):
        assert contact_distance(gap, 1.0, True) < gap
        assert contact_distance(gap, 1.0, False) < gap
        assert (contact_distance(gap, 1.0, False) == 1) == (gap > 1)
        assert is_new_contact(gap, 1.0, gap) == (gap > 1)
