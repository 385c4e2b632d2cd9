"""The shape of a Cholesky factor, found from the graph of the joints before any number is known.

Consecutive block columns with the same rows form a panel (a supernode), stored as one dense column-major
matrix. See Liu, "The role of elimination trees in sparse factorization" (1990).
"""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Flags, Integers
from fem.backend.compiled import compiled
from fem.model.errors import FrameError
from fem.solvers.sparse.ordering import adjacency, elimination_order

BLOCK = 6
# No lattice within MAX_STRUTS has a factor this large, but a frame whose struts join distant joints can.
MAX_FACTOR_BYTES = 3e9
# BLAS is faster on wide panels, so two are merged if that stores no more zero blocks than this.
_ZERO_BLOCKS = 6


class Pattern(NamedTuple):
    """Block rows and columns are counted in the order of elimination."""

    rank: Integers  # each joint's place in that order
    panel_of: Integers  # each block column's panel
    column_starts: Integers  # each panel's first block column
    row_starts: Integers  # where each panel's block rows begin in `rows`
    rows: Integers  # ascending in each panel, beginning with its own columns
    value_starts: Integers  # where each panel's numbers begin

    @property
    def size(self) -> int:
        """How many numbers a factor holds."""
        return int(self.value_starts[-1])

    def locate(self, row_joints: Integers, column_joints: Integers) -> tuple[Integers, Integers]:
        """The place of each block's first entry, and the stride between its columns.

        The place is -1 for a block above the diagonal, or one with a negative joint.
        """
        places = np.full(len(row_joints), -1)
        strides = np.zeros(len(row_joints), dtype=np.int64)
        _locate(self, row_joints, column_joints, places, strides)
        return places, strides


def analyse_pattern(joint_count: int, links: Integers, most_bytes: float = MAX_FACTOR_BYTES) -> Pattern:
    """The factor's pattern for a matrix that couples the (k, 2) pairs of joints in `links`."""
    starts, neighbours = adjacency(joint_count, links)
    rank = np.argsort(elimination_order(starts, neighbours))
    parents = np.full(joint_count, -1)
    _find_parents(*adjacency(joint_count, rank[links]), parents, parents.copy())
    renumbered = np.empty_like(parents)
    _number_children_first(parents, np.ones_like(parents), np.zeros_like(parents), renumbered)
    rank = renumbered[rank]
    parents[renumbered] = np.where(parents >= 0, renumbered[parents], -1)
    graph = adjacency(joint_count, rank[links])

    heights = np.zeros_like(parents)
    nowhere = np.full(joint_count, -1)
    _trace_rows(*graph, parents, nowhere.copy(), nowhere, heights, parents[:0])
    ends_panel = np.ones(joint_count, dtype=bool)
    _merge_columns(parents, heights, ends_panel)
    last_columns = np.flatnonzero(ends_panel)
    column_starts = np.concatenate([[0], last_columns + 1])
    widths = np.diff(column_starts)
    row_counts = widths + heights[last_columns]
    row_starts = np.concatenate([[0], np.cumsum(row_counts)])
    value_starts = np.concatenate([[0], np.cumsum(BLOCK**2 * widths * row_counts)])
    if 8 * value_starts[-1] > most_bytes:
        raise FrameError(
            f"the frame is too large: the factor of its stiffness matrix would take "
            f"{8e-9 * value_starts[-1]:.1f} GB, and the limit is {1e-9 * most_bytes:g} GB"
        )

    panel_of = np.repeat(np.arange(len(widths)), widths)
    columns = np.arange(joint_count)
    rows = np.empty(row_starts[-1], dtype=np.int64)
    rows[(row_starts - column_starts)[panel_of] + columns] = columns
    first_below = nowhere.copy()
    first_below[last_columns] = row_starts[:-1] + widths
    _trace_rows(*graph, parents, nowhere, first_below, np.zeros_like(parents), rows)
    return Pattern(rank, panel_of, column_starts, row_starts, rows, value_starts)


@compiled
def _find_parents(starts: Integers, neighbours: Integers, parents: Integers, ancestors: Integers) -> None:
    """The elimination tree, by Liu's algorithm with path compression."""
    for row in range(len(parents)):
        for entry in range(starts[row], starts[row + 1]):
            column = neighbours[entry]
            while 0 <= column < row:
                above = ancestors[column]
                ancestors[column] = row
                if above < 0:
                    parents[column] = row
                column = above


@compiled
def _number_children_first(parents: Integers, sizes: Integers, vacant: Integers, numbers: Integers) -> None:
    """A postorder: each subtree gets consecutive numbers, which end with its root's."""
    for node in range(len(parents)):
        if parents[node] >= 0:
            sizes[parents[node]] += sizes[node]
    next_root = len(parents) - 1
    for node in range(len(parents) - 1, -1, -1):
        if parents[node] >= 0:
            numbers[node] = vacant[parents[node]]
            vacant[parents[node]] -= sizes[node]
        else:
            numbers[node] = next_root
            next_root -= sizes[node]
        vacant[node] = numbers[node] - 1


@compiled
def _trace_rows(
    starts: Integers,
    neighbours: Integers,
    parents: Integers,
    last_row: Integers,
    first_below: Integers,
    heights: Integers,
    rows: Integers,
) -> None:
    """Count each column's blocks below the diagonal, and list them where `first_below` gives a place."""
    for row in range(len(parents)):
        for entry in range(starts[row], starts[row + 1]):
            column = neighbours[entry]
            while column < row and last_row[column] != row:
                last_row[column] = row
                if first_below[column] >= 0:
                    rows[first_below[column] + heights[column]] = row
                heights[column] += 1
                column = parents[column]


@compiled
def _merge_columns(parents: Integers, heights: Integers, ends_panel: Flags) -> None:
    width = 1
    for column in range(len(parents) - 1):
        new_zeros = width * (heights[column + 1] + 1 - heights[column])
        if parents[column] == column + 1 and new_zeros <= _ZERO_BLOCKS:
            ends_panel[column] = False
            width += 1
        else:
            width = 1


@compiled
def _locate(
    pattern: Pattern, row_joints: Integers, column_joints: Integers, places: Integers, strides: Integers
) -> None:
    for block in range(len(places)):
        if row_joints[block] < 0 or column_joints[block] < 0:
            continue
        row = pattern.rank[row_joints[block]]
        column = pattern.rank[column_joints[block]]
        if row < column:
            continue
        panel = pattern.panel_of[column]
        top = pattern.row_starts[panel]
        across = column - pattern.column_starts[panel]
        down = across
        while pattern.rows[top + down] < row:
            down += 1
        strides[block] = BLOCK * (pattern.row_starts[panel + 1] - top)
        places[block] = pattern.value_starts[panel] + BLOCK * (down + across * strides[block])
