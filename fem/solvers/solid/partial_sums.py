"""Long conditions, rewritten as short ones.

A spring on a sum over a ball's thousand nodes couples each with all the others, and doubles the factor. So
the sum over each small cluster of nodes becomes an unknown of its own, and the condition adds those up.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fem.backend.arrays import Floats

_CLUSTER = 24


def with_partial_sums(conditions: Any, nodes: Floats) -> Any:
    """The new unknowns follow the old, in threes. Each has a new row, whose target is zero."""
    count, size = conditions.shape
    entries = sparse.coo_array(conditions)
    rows = entries.row.astype(np.int64)
    is_summed = (np.diff(conditions.indptr)[rows] > _CLUSTER) & (entries.col < nodes.size)
    if not is_summed.any():
        return conditions
    used, numbers = np.unique(entries.col[is_summed] // 3, return_inverse=True)
    # A tree keeps its points in an order in which neighbours are close.
    clusters = np.argsort(KDTree(nodes[used]).indices)[numbers] // _CLUSTER
    keys, sums = np.unique(clusters * count + rows[is_summed], return_inverse=True)
    owners, sum_rows = np.divmod(keys, count)
    spare = -np.bincount(owners) % 3
    places = np.arange(len(keys)) + (spare.cumsum() - spare)[owners]
    added = len(keys) + int(spare.sum())

    def matrix(values: Floats, *indices: np.ndarray, shape: tuple[int, int]) -> Any:
        return sparse.coo_array((values, indices), shape=shape)

    direct = matrix(entries.data[~is_summed], rows[~is_summed], entries.col[~is_summed], shape=(count, size))
    totals = matrix(np.ones(len(keys)), sum_rows, places, shape=(count, added))
    parts = matrix(entries.data[is_summed], places[sums], entries.col[is_summed], shape=(added, size))
    return sparse.block_array([[direct, totals], [parts, -sparse.eye_array(added)]], format="csr")
