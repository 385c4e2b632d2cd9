"""Struts that a print would fuse, although no joint ties them.

Two struts touch if their axes come within the sum of their radii, as in `fem.elements.overlap`. This package
cannot ask `fem` which of them are tied, and has a simpler test of its own in `_are_tied`.
"""

from itertools import product

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array
from scipy.spatial import KDTree

from unitcells.segments import Floats, Integers, closest_points

_PAIRS_AT_ONCE = 200_000


def grazing_points(joints: Floats, struts: Integers, radii: Floats) -> Floats:
    """A point midway between each such pair. Only the given struts count, and no periodic copies of them."""
    segments = joints[struts]
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    reach = lengths.max() + 2 * radii.max()
    pairs = KDTree(segments.mean(axis=1)).query_pairs(reach, output_type="ndarray")
    links = coo_array((np.ones(len(struts)), tuple(struts.T)), shape=(len(joints), len(joints)))
    neighbours = (links + links.T + eye_array(len(joints))).tocsr()

    found = [np.empty((0, 3))]
    for start in range(0, len(pairs), _PAIRS_AT_ONCE):
        first, second = pairs[start : start + _PAIRS_AT_ONCE].T
        here, there = closest_points(segments[first], segments[second])
        touching = np.linalg.norm(here - there, axis=1) < radii[first] + radii[second]
        if touching.any():
            ends = struts[first[touching]]
            other_ends = struts[second[touching]]
            at_ends = (
                _is_end(here[touching], joints[ends])[:, :, None]
                | _is_end(there[touching], joints[other_ends])[:, None]
            )
            tied = _are_tied(ends, other_ends, at_ends, neighbours)
            found.append(((here + there)[touching] / 2)[~tied])
    return np.concatenate(found)


def _are_tied(ends: Integers, other_ends: Integers, at_ends: np.ndarray, neighbours: csr_array) -> np.ndarray:
    """Struts are tied if they share a joint, or if a third joins them from an end at which they touch."""
    tied = (ends[:, :, None] == other_ends[:, None, :]).any(axis=(1, 2))
    for i, j in product((0, 1), repeat=2):
        tied |= (neighbours[ends[:, i], other_ends[:, j]] > 0) & at_ends[:, i, j]
    return tied


def _is_end(points: Floats, segments: Floats) -> np.ndarray:
    """(k, 2): whether each point is the first end of its segment, and whether it is the second."""
    gaps = np.linalg.norm(segments - points[:, None], axis=2)
    return gaps <= 1e-9 * gaps.max(axis=1, keepdims=True)
