"""Merging coincident points and struts, and finding the connected parts of a graph."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from unitcells.segments import TOLERANCE, Floats, Integers


def connected_labels(count: int, links: Integers) -> Integers:
    """Number the connected groups of `count` items, in order of their first item."""
    rows = np.argsort(links[:, 0], kind="stable")
    starts = np.concatenate([[0], np.bincount(links[:, 0], minlength=count).cumsum()])
    graph = csr_array((np.ones(len(links)), links[rows, 1], starts), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def merge_points(points: Floats, tolerance: float) -> tuple[Floats, Integers]:
    """The distinct points, ordered by z, y and x, and the number that each given point has among them."""
    # Rounding removes the exact repeats cheaply; the tree then finds the near ones.
    grid = np.rint(points.T[::-1] / (tolerance / 8)).astype(np.int64, order="C")
    grid -= grid.min(axis=1, keepdims=True)
    keys = np.ravel_multi_index(tuple(grid), tuple(grid.max(axis=1) + 1))
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    distinct = points[firsts]
    near = KDTree(distinct, balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    if not len(near):
        return distinct, numbers
    labels = connected_labels(len(distinct), near)
    return distinct[np.unique(labels, return_index=True)[1]], labels[numbers]


def merge_struts(ends: Floats) -> tuple[Floats, Integers, Integers]:
    """The joints of (m, 2, 3) struts, each strut's two, and a label that coinciding struts share."""
    joints, numbers = merge_points(ends.reshape(-1, 3), TOLERANCE)
    first = numbers[::2]
    second = numbers[1::2]
    struts = np.column_stack([np.minimum(first, second), np.maximum(first, second)])
    return joints, struts, struts[:, 0] * len(joints) + struts[:, 1]


def strongest_of_each(labels: Integers, strength: Floats) -> Integers:
    """For each label in rising order, the first of its rows with the greatest strength."""
    order = np.lexsort((-strength, labels))
    return order[np.diff(labels[order], prepend=labels.min() - 1) > 0]
