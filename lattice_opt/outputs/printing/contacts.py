"""Which capsules touch. A strut with a ball at either end is a capsule: all within a radius of a segment."""

import numpy as np
from scipy.spatial import KDTree

from unitcells.segments import Floats, Integers, closest_points

_CAPSULES_AT_ONCE = 2000


def touching_pairs(segments: Floats, radii: Floats) -> Integers:
    """Each pair of capsules that touch, once."""
    middles = segments.mean(axis=1)
    reaches = np.linalg.norm(segments[:, 1] - middles, axis=1) + radii
    low = segments.min(axis=1) - radii[:, None]
    high = segments.max(axis=1) + radii[:, None]
    everything = KDTree(middles)
    # Each pair is found from its longer capsule, so a few long ones do not widen the search for all.
    order = np.argsort(reaches, kind="stable")
    ranks = np.argsort(order)
    found = []
    for start in range(0, len(order), _CAPSULES_AT_ONCE):
        some = order[start : start + _CAPSULES_AT_ONCE]
        near = KDTree(middles[some]).sparse_distance_matrix(
            everything, 2 * reaches[some[-1]], output_type="ndarray"
        )
        first = some[near["i"]]
        second = near["j"]
        likely = (ranks[second] < ranks[first]) & (near["v"] <= reaches[first] + reaches[second])
        first = first[likely]
        second = second[likely]
        boxes_meet = ((low[first] <= high[second]) & (low[second] <= high[first])).all(axis=1)
        first = first[boxes_meet]
        second = second[boxes_meet]
        here, there = closest_points(segments[first], segments[second])
        touching = np.linalg.norm(here - there, axis=1) <= radii[first] + radii[second]
        found.append(np.column_stack([first, second])[touching])
    return np.concatenate(found)
