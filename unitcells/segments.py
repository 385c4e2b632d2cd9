"""Geometry of straight segments, each an array of its two end points."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# Points this close, in cell sizes, are one point. So 0.333 and 1/3 agree. No printer resolves such a gap.
TOLERANCE = 2e-3
# Segments are parallel if the squared sine of their angle is below this.
_PARALLEL = 1e-12
# The least squared length, so that a segment of no length causes no division by zero.
_TINY = 1e-300


def _dot(left: Floats, right: Floats) -> Floats:
    return np.sum(left * right, axis=-1)


def nearest_fraction(segments: Floats, points: Floats) -> Floats:
    """How far along each segment, from 0 to 1, it comes nearest to its point."""
    start = segments[..., 0, :]
    span = segments[..., 1, :] - segments[..., 0, :]
    return np.clip(_dot(points - start, span) / np.maximum(_dot(span, span), _TINY), 0.0, 1.0)


def point_at(segments: Floats, fractions: Floats) -> Floats:
    return segments[..., 0, :] + fractions[..., None] * (segments[..., 1, :] - segments[..., 0, :])


def distance_to(segments: Floats, points: Floats) -> Floats:
    return np.linalg.norm(point_at(segments, nearest_fraction(segments, points)) - points, axis=-1)


def closest_points(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Where each pair of segments comes closest. A parallel pair gives the place nearest the first's start.

    `fem.elements.distance` has the same method for compiled loops, since the packages may not import each
    other.
    """
    span = first[:, 1] - first[:, 0]
    other_span = second[:, 1] - second[:, 0]
    normal = np.cross(span, other_span)
    normal_squared = _dot(normal, normal)
    skew = normal_squared > _PARALLEL * _dot(span, span) * _dot(other_span, other_span)
    along = _dot(np.cross(second[:, 0] - first[:, 0], other_span), normal)
    fraction = np.divide(along, normal_squared, out=np.zeros(len(first)), where=skew)
    # Clamping on one segment can move the nearest point of the other, so project there and back.
    on_second = point_at(second, nearest_fraction(second, point_at(first, np.clip(fraction, 0.0, 1.0))))
    return point_at(first, nearest_fraction(first, on_second)), on_second


def meeting_points(segments: Floats, others: Floats) -> Floats:
    """The points between the ends of `segments` at which one of `others` crosses or ends."""
    low = segments.min(axis=1) - TOLERANCE
    high = segments.max(axis=1) + TOLERANCE
    boxes_meet = (low[:, None] <= others.max(axis=1)) & (high[:, None] >= others.min(axis=1))
    rows, columns = np.nonzero(boxes_meet.all(axis=2))
    own = segments[rows]
    other = others[columns]

    ends = np.concatenate([own, other], axis=1)
    end_gaps = np.concatenate(
        [distance_to(other[:, None], own), distance_to(own[:, None], other)],
        axis=1,
    )
    end_touches = end_gaps <= TOLERANCE
    on_own, on_other = closest_points(own, other)
    crosses = (np.linalg.norm(on_own - on_other, axis=1) <= TOLERANCE) & ~end_touches.any(axis=1)

    points = np.concatenate([ends[end_touches], (on_own + on_other)[crosses] / 2])
    owners = np.concatenate([own[np.nonzero(end_touches)[0]], own[crosses]])
    inside = np.linalg.norm(owners - points[:, None], axis=2).min(axis=1) > TOLERANCE
    return np.unique(points[inside].round(12), axis=0)


def split_at(segments: Floats, points: Floats) -> tuple[Floats, Integers]:
    """Cut the segments at those points that lie on them. Also gives the segment that each piece came from."""
    pieces = []
    origins = []
    lifted = np.column_stack([points, np.ones(len(points))]).T.copy()
    for index, (segment, planes) in enumerate(zip(segments, _planes_through(segments), strict=True)):
        start, end = segment.tolist()
        near = np.abs(planes @ lifted) <= 1.001 * TOLERANCE
        if len(on_segment := points[near[0] & near[1]]):
            on_segment = on_segment[distance_to(segment, on_segment) <= TOLERANCE]
            for point in on_segment[
                np.argsort(nearest_fraction(segment, on_segment), kind="stable")
            ].tolist():
                if _are_apart(point, start) and _are_apart(point, end):
                    pieces.append((start, point))
                    origins.append(index)
                    start = point
        pieces.append((start, end))
        origins.append(index)
    return np.array(pieces), np.array(origins)


def _are_apart(point: list[float], other: list[float]) -> bool:
    x = point[0] - other[0]
    y = point[1] - other[1]
    z = point[2] - other[2]
    return math.sqrt(x * x + y * y + z * z) > TOLERANCE


def _planes_through(segments: Floats) -> Floats:
    """Two planes at right angles that hold each segment, as a unit normal and an offset."""
    spans = segments[:, 1] - segments[:, 0]
    normals = np.linalg.svd(spans[:, None])[2][:, 1:]
    return np.concatenate([normals, -normals @ segments[:, 0, :, None]], axis=2)
