"""Whether struts have come to touch each other or a platen. Each strut is a chain of straight segments.

Parts that touch already at rest do not count. `fem.elements.overlap` has the rule.
"""

import math

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled
from fem.elements.distance import nearest_points, nearest_to_point
from fem.elements.overlap import is_new_contact
from fem.elements.rods.quaternions import Quaternion, added, dot, pure

# No segment stretches to more than this many times its length at rest.
_MOST_STRETCH = 1.25


def touches(lines: Floats, at_rest: Floats, radii: Floats, height: float, shortening: float) -> bool:
    """`lines` and `at_rest` are (m, points, 3). At rest, the platens are at z = 0 and z = `height`."""
    for gaps, rest_gaps in (
        (lines[..., 2].copy(), at_rest[..., 2].copy()),
        (height - shortening - lines[..., 2], height - at_rest[..., 2]),
    ):
        if _platen_touches(gaps, rest_gaps, rest_gaps.min(axis=1), radii):
            return True
    lows = lines.min(axis=1) - radii[:, None]
    highs = lines.max(axis=1) + radii[:, None]
    return _sweep(lines, at_rest, radii, lows, highs, np.argsort(lows[:, 0], kind="stable"))


@compiled
def _platen_touches(gaps: Floats, rest_gaps: Floats, least_rest_gaps: Floats, radii: Floats) -> bool:
    for strut, radius in enumerate(radii):
        for point in range(gaps.shape[1]):
            rest_gap = rest_gaps[strut, point]
            if gaps[strut, point] < radius and is_new_contact(rest_gap, radius, least_rest_gaps[strut]):
                return True
    return False


@compiled
def _sweep(
    lines: Floats, at_rest: Floats, radii: Floats, lows: Floats, highs: Floats, order: Integers
) -> bool:
    """Try the pairs whose boxes overlap. Each strut is also tried against itself."""
    for position, a in enumerate(order):
        for b in order[position:]:
            if lows[b, 0] > highs[a, 0]:
                break
            if max(lows[b, 1] - highs[a, 1], lows[a, 1] - highs[b, 1]) > 0:
                continue
            if max(lows[b, 2] - highs[a, 2], lows[a, 2] - highs[b, 2]) > 0:
                continue
            if _pair_touches(lines[a], lines[b], at_rest[a], at_rest[b], radii[a] + radii[b]):
                return True
    return False


@compiled
def _pair_touches(a: Floats, b: Floats, rest_a: Floats, rest_b: Floats, width: float) -> bool:
    segments = len(a) - 1
    longest_a = _MOST_STRETCH * _length(_between(rest_a[0], rest_a[1]))
    longest_b = _MOST_STRETCH * _length(_between(rest_b[0], rest_b[1]))
    chord = _between(b[0], b[segments])
    squared_bow = 0.0
    for j in range(1, segments):
        offset = added(_between(b[0], b[j]), -j / segments, chord)
        squared_bow = max(squared_bow, dot(offset, offset))
    # Two quick tests rule out most segments: by the distance to b's chord, and between the segments' starts.
    near_chord = width + longest_a + math.sqrt(squared_bow)
    near_start = width + longest_a + longest_b
    for i in range(segments):
        if nearest_to_point(_between(b[0], a[i]), chord)[1] > near_chord**2:
            continue
        for j in range(segments):
            offset = _between(a[i], b[j])
            if dot(offset, offset) > near_start**2 or _squared_gap(a, i, b, j) >= width**2:
                continue
            if _counts(rest_a, i, rest_b, j, width):
                return True
    return False


@compiled
def _counts(rest_a: Floats, i: int, rest_b: Floats, j: int, width: float) -> bool:
    """Whether a contact of segments i and j is new. The search ends at the first gap that rules it out."""
    segments = len(rest_a) - 1
    rest_gap = math.sqrt(_squared_gap(rest_a, i, rest_b, j))
    if not is_new_contact(rest_gap, width, rest_gap):
        return False
    for pair in range(segments**2):
        other_gap = math.sqrt(_squared_gap(rest_a, pair // segments, rest_b, pair % segments))
        if not is_new_contact(rest_gap, width, other_gap):
            return False
    return True


@compiled
def _squared_gap(a: Floats, i: int, b: Floats, j: int) -> float:
    """Between segment i of one chain and segment j of another."""
    gap = nearest_points(_between(a[i], b[j]), _between(a[i], a[i + 1]), _between(b[j], b[j + 1]))[2]
    return dot(gap, gap)


@compiled
def _between(start: Floats, end: Floats) -> Quaternion:
    return added(pure(end), -1.0, pure(start))


@compiled
def _length(vector: Quaternion) -> float:
    return math.sqrt(dot(vector, vector))
