"""The coupling of fitted joints, as a sum over the pairs of arms that meet.

An arm's load is read as eight numbers: its axial force, its torque, the moment of its shear force, and its
bending moment. The last two are vectors across the arm. Two arms span a plane, and by mirror symmetry the
three loads in that plane do not couple with the three out of it. So each arm of a pair has 34 terms:

- two 3 × 3 blocks with the other arm, in the plane and out of it;
- a 2 × 2 block between the two arms' vectors, which still acts when they are in line and span no plane;
- two symmetric 3 × 3 blocks with itself, since a neighbour stiffens an arm more one way than the other.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled, formula

_VECTOR_TERMS = 18
MUTUAL_TERMS = 22
TERMS = 34
# A pair's directions shrink smoothly to nothing once the squared sine of its angle is below this.
_IN_LINE = 0.1

Singles = NDArray[np.float32]
_Vector = tuple[float, float, float]


class ArmPairs(NamedTuple):
    ends: Integers
    """(a,): each arm's strut end, as 2 × strut + end. An arm that stands for a wall has -1."""
    axes: Floats
    readers: Floats
    """(a, 8, 6): gives an arm's eight numbers from its force and moment."""
    pairs: Integers  # (p, 2)
    terms: Singles  # (p, 2, TERMS)

    def slips(self, loads: Floats) -> Floats:
        """The motions that (2m, 6) loads on the strut ends cause there."""
        numbers = np.einsum("aij,aj->ai", self.readers, loads.take(self.ends, axis=0))
        responses = np.zeros_like(numbers)
        _add_responses(responses, numbers, self.axes, self.pairs, self.terms)
        # The extra row takes the walls' arms.
        slips = np.zeros((len(loads) + 1, 6))
        slips[self.ends] = np.einsum("aij,ai->aj", self.readers, responses)
        return slips[:-1]


def load_readers(axes: Floats, ratios: Floats) -> Floats:
    """`ratios` are the arms' radii over their joint's size, or zero for an arm that carries nothing.

    The numbers are scaled so that all terms are of one order. A thin arm's terms then tend to constants, as
    the surface that it stands on has a compliance of 1/r under a force, and of 1/r³ under a moment.
    """
    inverse = np.divide(1, ratios, out=np.zeros_like(ratios), where=ratios > 0)[:, None]
    force = np.sqrt(inverse / np.pi)
    moment = 2 * force * inverse
    readers = np.zeros((len(axes), 8, 6))
    readers[:, 0, :3] = force * axes
    readers[:, 1, 3:] = moment * axes
    readers[:, [4, 2, 3], [1, 2, 0]] = 2 * moment * axes
    readers[:, [3, 4, 2], [2, 0, 1]] = -2 * moment * axes
    readers[:, 5:, 3:] = moment[:, :, None] * (np.eye(3) - axes[:, :, None] * axes[:, None])
    return readers


@compiled
def _add_responses(out: Floats, numbers: Floats, axes: Floats, pairs: Integers, terms: Singles) -> None:
    for pair in range(len(pairs)):
        a = np.uint64(pairs[pair, 0])
        b = np.uint64(pairs[pair, 1])
        x = axes[a, 1] * axes[b, 2] - axes[a, 2] * axes[b, 1]
        y = axes[a, 2] * axes[b, 0] - axes[a, 0] * axes[b, 2]
        z = axes[a, 0] * axes[b, 1] - axes[a, 1] * axes[b, 0]
        scale = 1 / math.sqrt(x * x + y * y + z * z + _IN_LINE)
        normal = (scale * x, scale * y, scale * z)
        opposite = (-scale * x, -scale * y, -scale * z)
        towards_a = (scale * axes[a, 0], scale * axes[a, 1], scale * axes[a, 2])
        towards_b = (scale * axes[b, 0], scale * axes[b, 1], scale * axes[b, 2])
        first = terms[pair, 0]
        second = terms[pair, 1]
        _add_block(out, numbers, 0, (a, b), (normal, opposite), first, second)
        _add_block(out, numbers, 1, (a, b), (towards_b, towards_a), first, second)
        for i in range(2):
            for j in range(2):
                term = first[_VECTOR_TERMS + 2 * i + j] + second[_VECTOR_TERMS + 2 * j + i]
                for axis in range(3):
                    out[a, 2 + 3 * i + axis] += term * numbers[b, 2 + 3 * j + axis]
                    out[b, 2 + 3 * j + axis] += term * numbers[a, 2 + 3 * i + axis]


@formula
def _add_block(
    out: Floats,
    numbers: Floats,
    block: int,
    arms: tuple[np.uint64, np.uint64],
    directions: tuple[_Vector, _Vector],
    first: Singles,
    second: Singles,
) -> None:
    """Block 0 is in the pair's plane, and block 1 out of it. Moments count along each arm's direction."""
    on_a = _three_loads(numbers[arms[0]], block, directions[0])
    on_b = _three_loads(numbers[arms[1]], block, directions[1])
    for_a = (
        _response(first, second, block, 0, on_a, on_b),
        _response(first, second, block, 1, on_a, on_b),
        _response(first, second, block, 2, on_a, on_b),
    )
    for_b = (
        _response(second, first, block, 0, on_b, on_a),
        _response(second, first, block, 1, on_b, on_a),
        _response(second, first, block, 2, on_b, on_a),
    )
    _add_three(out[arms[0]], block, directions[0], for_a)
    _add_three(out[arms[1]], block, directions[1], for_b)


@formula
def _three_loads(numbers: Floats, block: int, direction: _Vector) -> _Vector:
    x, y, z = direction
    shear = numbers[2] * x + numbers[3] * y + numbers[4] * z
    bending = numbers[5] * x + numbers[6] * y + numbers[7] * z
    return numbers[block], shear, bending


@formula
def _response(own: Singles, other: Singles, block: int, i: int, on_own: _Vector, on_other: _Vector) -> float:
    total = 0.0
    for j in range(3):
        total += (own[9 * block + 3 * i + j] + other[9 * block + 3 * j + i]) * on_other[j]
        # The upper triangle of a symmetric block is stored row by row.
        total += own[MUTUAL_TERMS + 6 * block + i + j + min(i, j, 1)] * on_own[j]
    return total


@formula
def _add_three(out: Floats, block: int, direction: _Vector, values: _Vector) -> None:
    out[block] += values[0]
    for axis in range(3):
        out[2 + axis] += values[1] * direction[axis]
        out[5 + axis] += values[2] * direction[axis]
