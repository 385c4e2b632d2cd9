"""Finding the struts that are near to one another or to a point, among very many."""

import numpy as np
from scipy.spatial import KDTree

from unitcells.segments import Floats, Integers, distance_to, point_at


def _tree(points: Floats) -> KDTree:
    """Each tree is searched once, so it is not worth balancing."""
    return KDTree(points, balanced_tree=False, compact_nodes=False)


def beads(segments: Floats, spacing: float) -> tuple[Floats, Integers]:
    """Points along the segments, and the segment of each. No place is over half the spacing from one."""
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    counts = np.maximum(np.ceil(lengths / spacing), 1).astype(np.int64)
    owners = np.repeat(np.arange(len(segments)), counts)
    steps = np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
    return point_at(segments[owners], (steps + 0.5) / counts[owners]), owners


def near_pairs(segments: Floats, gap: float, is_subject: np.ndarray | None = None) -> Integers:
    """Every pair that comes within the gap, and some that do not. A mask keeps pairs with one in it."""
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    spacing = max(0.35 * float(np.median(lengths)), gap)
    points, owners = beads(segments, spacing)
    if is_subject is not None:
        distances = _tree(points[is_subject[owners]]).query(points, distance_upper_bound=spacing + gap)[0]
        points = points[np.isfinite(distances)]
        owners = owners[np.isfinite(distances)]
    first, second = owners[_tree(points).query_pairs(spacing + gap, output_type="ndarray")].T
    is_wanted = first != second
    if is_subject is not None:
        is_wanted &= is_subject[first] | is_subject[second]
    keys = np.sort((first * len(segments) + second)[is_wanted])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], len(segments)))


def distances_from(segments: Floats, points: Floats, spacing: float) -> Floats:
    """From each point to the nearest segment. It is at most half the spacing too large, and mostly exact."""
    if not len(segments):
        return np.full(len(points), np.inf)
    along, owners = beads(segments, spacing)
    nearest = _tree(along).query(points, k=list(range(1, min(6, len(along)) + 1)))[1]
    return distance_to(segments[owners[nearest]], points[:, None]).min(axis=1)
