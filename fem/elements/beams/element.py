"""A strut's matrix, end forces and deformations, from the six springs of `fem.elements.beams.stiffness`.

Rows are in SfePy's order: component by component, and within each the first joint and then the second.
"""

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled
from fem.elements.beams.stiffness import BOW, SKEW, SPRINGS, STRETCH, SWAY, TWIST, WAVE
from fem.elements.struts import Struts

_Vector = tuple[float, float, float]


@compiled
def fill_matrices(out: Floats, springs: Floats, axes: Floats, lengths: Floats) -> None:
    """Write the (m, 1, 12, 12) stiffness matrices."""
    for strut in range(len(lengths)):
        matrix = out[strut, 0]
        axis = axes[strut]
        wave = springs[WAVE, strut]
        skew = springs[SKEW, strut]
        couplings = 2 * (wave - skew) / lengths[strut], 2 * (wave + skew) / lengths[strut]
        lateral = springs[SWAY, strut] + 4 * wave / lengths[strut] ** 2
        for i in range(3):
            for j in range(3):
                along = axis[i] * axis[j]
                across = (i == j) - along
                # The (i, j) entry of the matrix of t×.
                turn = 0.0 if i == j else axis[3 - i - j] * (-1.0 if (j - i) % 3 == 1 else 1.0)
                translation = springs[STRETCH, strut] * along + lateral * across
                rotation = springs[TWIST, strut] * along + springs[BOW, strut] * across
                for first in range(2):
                    for second in range(2):
                        row = 2 * i + first
                        column = 2 * j + second
                        sign = 1.0 if first == second else -1.0
                        matrix[row, column] = sign * translation
                        bending = wave + 2 * (first + second - 1) * skew
                        matrix[6 + row, 6 + column] = sign * rotation + bending * across
                        coupling = (1 - 2 * second) * couplings[first] * turn
                        matrix[6 + row, column] = matrix[column, 6 + row] = coupling


@compiled
def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def _split(x: float, y: float, z: float, axis: _Vector) -> tuple[float, _Vector]:
    along = x * axis[0] + y * axis[1] + z * axis[2]
    return along, (x - along * axis[0], y - along * axis[1], z - along * axis[2])


@compiled
def _deformations(
    a: Floats, b: Floats, axis: _Vector, length: float
) -> tuple[float, _Vector, float, _Vector, _Vector]:
    stretch, sway = _split(b[0] - a[0], b[1] - a[1], b[2] - a[2], axis)
    twist, bow = _split(b[3] - a[3], b[4] - a[4], b[5] - a[5], axis)
    x, y, z = _cross(axis, sway)
    scale = 2 / length
    _, wave = _split(a[3] + b[3] - scale * x, a[4] + b[4] - scale * y, a[5] + b[5] - scale * z, axis)
    return stretch, sway, twist, bow, wave


@compiled
def fill_end_forces(
    out: Floats, springs: Floats, axes: Floats, lengths: Floats, ends: Integers, motions: Floats
) -> None:
    """Write the (m, 1, 12, 1) forces and moments that hold the struts' ends at the (n, 6) `motions`."""
    for strut in range(len(lengths)):
        axis = axes[strut, 0], axes[strut, 1], axes[strut, 2]
        stretch, sway, twist, bow, wave = _deformations(
            motions[ends[strut, 0]], motions[ends[strut, 1]], axis, lengths[strut]
        )
        skew = springs[SKEW, strut]
        wave_shear = _cross(axis, wave)
        bow_shear = _cross(axis, bow)
        tension = springs[STRETCH, strut] * stretch
        torque = springs[TWIST, strut] * twist
        for i in range(3):
            shear = 2 * (springs[WAVE, strut] * wave_shear[i] + skew * bow_shear[i]) / lengths[strut]
            force = tension * axis[i] + springs[SWAY, strut] * sway[i] + shear
            opposed = torque * axis[i] + springs[BOW, strut] * bow[i] + skew * wave[i]
            shared = springs[WAVE, strut] * wave[i] + skew * bow[i]
            out[strut, 0, 2 * i, 0] = -force
            out[strut, 0, 2 * i + 1, 0] = force
            out[strut, 0, 2 * i + 6, 0] = shared - opposed
            out[strut, 0, 2 * i + 7, 0] = shared + opposed


def squared_deformations(struts: Struts, motions: Floats) -> Floats:
    """The (6, m) squares that, times the springs, sum to twice the energy."""
    squares = np.empty((len(SPRINGS), len(struts.lengths)))
    _fill_squared_deformations(squares, struts.axes, struts.lengths, struts.ends, motions)
    return squares


@compiled
def _fill_squared_deformations(
    out: Floats, axes: Floats, lengths: Floats, ends: Integers, motions: Floats
) -> None:
    for strut in range(len(lengths)):
        axis = axes[strut, 0], axes[strut, 1], axes[strut, 2]
        stretch, sway, twist, bow, wave = _deformations(
            motions[ends[strut, 0]], motions[ends[strut, 1]], axis, lengths[strut]
        )
        out[STRETCH, strut] = stretch * stretch
        out[TWIST, strut] = twist * twist
        out[SWAY, strut] = sway[0] * sway[0] + sway[1] * sway[1] + sway[2] * sway[2]
        out[BOW, strut] = bow[0] * bow[0] + bow[1] * bow[1] + bow[2] * bow[2]
        out[WAVE, strut] = wave[0] * wave[0] + wave[1] * wave[1] + wave[2] * wave[2]
        out[SKEW, strut] = 2 * (bow[0] * wave[0] + bow[1] * wave[1] + bow[2] * wave[2])
