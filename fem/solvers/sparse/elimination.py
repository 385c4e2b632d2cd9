"""Right-looking supernodal elimination: LAPACK factorises a panel, which then updates the later ones."""

import math

import numpy as np

from fem.backend.arrays import Floats, Indices, Integers
from fem.backend.compiled import compiled
from fem.solvers.sparse.blas import dpotrf, dsyrk, dtrsm
from fem.solvers.sparse.pattern import BLOCK, Pattern

_LETTERS = np.frombuffer(b"LRTN", dtype=np.uint8).copy()
_NUMBERS = np.array([0.0, 1.0, -2.0])


@compiled
def eliminate(
    pattern: Pattern,
    values: Floats,
    signs: Floats,
    indefinite: bool,
    work: Floats,
    offsets: Integers,
    sizes: Indices,
) -> bool:
    """Factorise in place, and say whether every pivot was acceptable. The last three are scratch space."""
    # Fortran takes every argument by address, so these are the addresses of the flags, factors and sizes.
    letters = _LETTERS.ctypes.data
    numbers = _NUMBERS.ctypes.data
    integers = sizes.ctypes.data
    lower = letters
    right = letters + 1
    transposed = letters + 2
    plain = letters + 3
    zero = numbers
    one = numbers + 8
    minus_two = numbers + 16
    width_at = integers
    height_at = integers + 4
    below_at = integers + 8
    status_at = integers + 12
    single_at = integers + 16
    update_at = work.ctypes.data
    sizes[4] = 1
    for index in range(len(pattern.column_starts) - 1):
        first = BLOCK * pattern.column_starts[index]
        width = BLOCK * pattern.column_starts[index + 1] - first
        height = BLOCK * (pattern.row_starts[index + 1] - pattern.row_starts[index])
        sizes[0] = width
        sizes[1] = height
        sizes[2] = height - width
        panel = values[pattern.value_starts[index] :]
        top = panel.ctypes.data
        bottom = panel.ctypes.data + 8 * width
        if indefinite:
            _copy_square(panel, height, work, width, width)
        dpotrf(lower, width_at, top, height_at, status_at)
        if sizes[3] != 0:
            if not indefinite:
                return False
            _copy_square(work, width, panel, height, width)
            _factorise_with_signs(panel, height, width, signs[first:])
        for column in range(width):
            if not 0 < panel[column * (height + 1)] < math.inf:
                return False
        if height == width:
            continue
        dtrsm(right, lower, transposed, plain, below_at, width_at, one, top, height_at, bottom, height_at)
        dsyrk(lower, plain, below_at, width_at, one, bottom, height_at, zero, update_at, below_at)
        for column in range(width):
            if signs[first + column] < 0:
                start = bottom + 8 * column * height
                dsyrk(
                    lower, plain, below_at, single_at, minus_two, start, height_at, one, update_at, below_at
                )
                for row in range(width, height):
                    panel[column * height + row] *= -1
        rows_below = pattern.rows[pattern.row_starts[index] + width // BLOCK : pattern.row_starts[index + 1]]
        _subtract_update(pattern, values, rows_below, work, offsets)
    return True


@compiled
def _copy_square(source: Floats, source_stride: int, target: Floats, target_stride: int, size: int) -> None:
    for column in range(size):
        for row in range(column, size):
            target[column * target_stride + row] = source[column * source_stride + row]


@compiled
def _factorise_with_signs(panel: Floats, stride: int, width: int, signs: Floats) -> None:
    """L S Lᵀ of the panel's top square, for which LAPACK has no routine that keeps the order of rows."""
    for column in range(width):
        current = panel[column * stride + column :]
        for earlier in range(column):
            finished = panel[earlier * stride + column :]
            weight = signs[earlier] * finished[0]
            for row in range(width - column):
                current[row] -= weight * finished[row]
        signs[column] = -1.0 if current[0] < 0 else 1.0
        scale = signs[column] / math.sqrt(abs(current[0]))
        for row in range(width - column):
            current[row] *= scale


@compiled
def _subtract_update(
    pattern: Pattern, values: Floats, rows: Integers, update: Floats, offsets: Integers
) -> None:
    """Subtract the lower triangle of `update`, whose block rows and columns are `rows`."""
    count = len(rows)
    panel = -1
    for across in range(count):
        if pattern.panel_of[rows[across]] != panel:
            panel = pattern.panel_of[rows[across]]
            position = 0
            for down in range(across, count):
                while pattern.rows[pattern.row_starts[panel] + position] < rows[down]:
                    position += 1
                offsets[down] = BLOCK * position
        stride = BLOCK * (pattern.row_starts[panel + 1] - pattern.row_starts[panel])
        for column in range(BLOCK):
            target = pattern.value_starts[panel] + (offsets[across] + column) * stride
            source = (BLOCK * across + column) * BLOCK * count
            for row in range(column, BLOCK):
                values[target + offsets[across] + row] -= update[source + BLOCK * across + row]
            for down in range(across + 1, count):
                # Unsigned indices spare numba its test for negative ones.
                to = np.uint64(target + offsets[down])
                start = np.uint64(source + BLOCK * down)
                for row in range(BLOCK):
                    values[to + np.uint64(row)] -= update[start + np.uint64(row)]
