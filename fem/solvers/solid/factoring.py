"""A solid's matrices in the storage of `fem.solvers.sparse`, whose blocks of six each take two nodes."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fem.backend.arrays import Floats, Integers
from fem.elements.tetrahedra import Tetrahedra
from fem.solvers.eigen.lanczos import Operator
from fem.solvers.sparse import analyse_pattern, factorise
from fem.solvers.sparse.ordering import adjacency, elimination_order

# In bytes. The entries of a larger factor could not be counted in 32 bits.
_LARGEST_FACTOR = 16e9


class Entries(NamedTuple):
    """The 3×3 blocks of a matrix that a factor stores, and where it stores them."""

    corners: Integers
    strides: Integers
    blocks: Floats


class NodePairs:
    """The pattern of the factor of any matrix that couples no nodes but those which `stiffness` does."""

    def __init__(self, stiffness: Any, mesh: Tetrahedra) -> None:
        rows, columns = _block_places(stiffness)
        self._seats = _seats(mesh, stiffness.shape[0] // 3)
        count = int(self._seats.max()) // 2 + 1
        rows = self._seats[rows] // 2
        columns = self._seats[columns] // 2
        below = rows > columns
        links = sparse.coo_array((np.ones(below.sum(), bool), (rows[below], columns[below])), (count, count))
        pairs = np.column_stack(links.tocsr().nonzero()).astype(np.int64)
        self._pattern = analyse_pattern(count, pairs, _LARGEST_FACTOR)
        self._unknowns = (3 * self._seats[:, None] + np.arange(3)).ravel()
        empty = np.setdiff1d(np.arange(2 * count), self._seats)
        self._padding = self._entries(empty, empty, np.broadcast_to(np.eye(3), (len(empty), 3, 3)))

    def entries(self, matrix: Any) -> Entries:
        """Of a matrix of 3×3 blocks, or of one with a row for each node that is the same for x, y and z."""
        rows, columns = _block_places(matrix)
        return self._entries(self._seats[rows], self._seats[columns], matrix.data)

    def _entries(self, rows: Integers, columns: Integers, blocks: Floats) -> Entries:
        corners, strides = self._pattern.locate(rows // 2, columns // 2)
        stored = corners >= 0
        corners += 3 * (rows % 2 + columns % 2 * strides)
        return Entries(corners[stored], strides[stored], blocks[stored])

    def factorise(self, *terms: tuple[float, Entries]) -> Operator | None:
        """The inverse of a weighted sum of matrices, or None if that sum is not positive definite."""
        values = np.zeros(self._pattern.size)
        for weight, (corners, strides, blocks) in ((1.0, self._padding), *terms):
            for row, column in np.ndindex(3, 3):
                if blocks.ndim == 3:
                    values[corners + row + column * strides] += weight * blocks[:, row, column]
                elif row == column:
                    values[corners + row + column * strides] += weight * blocks
        factor = factorise(self._pattern, values)
        if factor is None:
            return None

        def solve(forces: Floats) -> Floats:
            padded = np.zeros(len(factor.signs))
            padded[self._unknowns] = forces
            return factor.solve(padded)[self._unknowns]

        return solve


def _block_places(matrix: Any) -> tuple[Integers, Integers]:
    rows = np.repeat(np.arange(len(matrix.indptr) - 1), np.diff(matrix.indptr))
    return rows, matrix.indices


def _seats(mesh: Tetrahedra, count: int) -> Integers:
    """Each node's place. Those at 2k and 2k + 1 share a block, and a few places stay empty.

    Nested dissection eliminates the middle of an edge with the earlier of its ends. Pairs are made within
    each such group, so they add almost nothing to the factor.
    """
    vertex_count = len(mesh.nodes) - len(mesh.edges)
    ranks = np.argsort(elimination_order(*adjacency(vertex_count, mesh.edges)))
    groups = np.arange(count)
    groups[: len(mesh.nodes)] = np.concatenate([ranks, ranks[mesh.edges].min(axis=1)])
    sizes = np.bincount(groups)
    order = np.argsort(groups, kind="stable")
    seats = np.empty(count, dtype=np.int64)
    seats[order] = np.arange(count) + (np.cumsum(sizes % 2) - sizes % 2)[groups[order]]
    return seats
