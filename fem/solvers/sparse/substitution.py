"""Forward and back substitution with a supernodal factor, six columns at a time."""

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled
from fem.solvers.sparse.pattern import BLOCK, Pattern


@compiled
def substitute(pattern: Pattern, values: Floats, signs: Floats, vector: Floats, work: Floats) -> None:
    """Solve L S Lᵀ x = `vector` in place."""
    panels = len(pattern.column_starts) - 1
    for step in range(2 * panels):
        forward = step < panels
        index = step if forward else 2 * panels - 1 - step
        if step == panels:
            for row in range(len(vector)):
                vector[row] *= signs[row]
        rows = pattern.rows[pattern.row_starts[index] : pattern.row_starts[index + 1]]
        width = pattern.column_starts[index + 1] - pattern.column_starts[index]
        panel = values[pattern.value_starts[index] :]
        _gather(vector, rows, work)
        if forward:
            _forward(panel, BLOCK * len(rows), width, work)
            _scatter(work, rows, vector)
        else:
            _backward(panel, BLOCK * len(rows), width, work)
            _scatter(work, rows[:width], vector)


@compiled
def _gather(vector: Floats, rows: Integers, work: Floats) -> None:
    for block in range(len(rows)):
        source = vector[BLOCK * rows[block] :]
        for row in range(BLOCK):
            work[BLOCK * block + row] = source[row]


@compiled
def _scatter(work: Floats, rows: Integers, vector: Floats) -> None:
    for block in range(len(rows)):
        target = vector[BLOCK * rows[block] :]
        for row in range(BLOCK):
            target[row] = work[BLOCK * block + row]


@compiled
def _forward(panel: Floats, height: int, blocks: int, x: Floats) -> None:
    for first in range(0, BLOCK * blocks, BLOCK):
        own = x[first:]
        rest = x[first + BLOCK : height]
        for column in range(BLOCK):
            entries = panel[(first + column) * height + first :]
            own[column] /= entries[column]
            for row in range(column + 1, BLOCK):
                own[row] -= entries[row] * own[column]
        a = panel[first * (height + 1) + BLOCK :]
        b = a[height:]
        c = a[2 * height :]
        d = a[3 * height :]
        e = a[4 * height :]
        f = a[5 * height :]
        xa = own[0]
        xb = own[1]
        xc = own[2]
        xd = own[3]
        xe = own[4]
        xf = own[5]
        for i in range(len(rest)):
            rest[i] -= a[i] * xa + b[i] * xb + c[i] * xc + d[i] * xd + e[i] * xe + f[i] * xf


@compiled
def _backward(panel: Floats, height: int, blocks: int, x: Floats) -> None:
    for first in range(BLOCK * (blocks - 1), -1, -BLOCK):
        own = x[first:]
        rest = x[first + BLOCK : height]
        a = panel[first * (height + 1) + BLOCK :]
        b = a[height:]
        c = a[2 * height :]
        d = a[3 * height :]
        e = a[4 * height :]
        f = a[5 * height :]
        xa = own[0]
        xb = own[1]
        xc = own[2]
        xd = own[3]
        xe = own[4]
        xf = own[5]
        for i in range(len(rest)):
            xa -= a[i] * rest[i]
            xb -= b[i] * rest[i]
            xc -= c[i] * rest[i]
            xd -= d[i] * rest[i]
            xe -= e[i] * rest[i]
            xf -= f[i] * rest[i]
        own[0] = xa
        own[1] = xb
        own[2] = xc
        own[3] = xd
        own[4] = xe
        own[5] = xf
        for column in range(BLOCK - 1, -1, -1):
            entries = panel[(first + column) * height + first :]
            for row in range(column + 1, BLOCK):
                own[column] -= entries[row] * own[row]
            own[column] /= entries[column]
