"""Static condensation: a strut's inner nodes are brought to a minimum of its energy, and eliminated.

What is left is a function of nine numbers: the two end rotations, and the difference of the displacements.
"""

import math

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.compiled import compiled
from fem.elements.rods.energy import Scratch, expand_energy
from fem.elements.rods.geometry import Rods

OUTER = 9

# The search ends when a Newton step would lower the energy by less than this share. That step is still taken,
# so the error is far smaller.
_TOLERANCE = 1e-8
_ROUNDING = 1e-13
_MAX_EVALUATIONS = 500
# The longest Newton step, in radians.
_LONGEST_STEP = 0.25
# The shortest step away from an unstable shape, in radians.
_PERTURBATION = 0.01


@compiled
def condense(
    rods: Rods,
    outer: Floats,
    old_unknowns: Floats,
    old_rates: Floats,
    unknowns: Floats,
    rates: Floats,
    energies: Floats,
    systems: Floats,
    work: Scratch,
) -> None:
    """Move the struts' ends to the (m, 9) `outer` values, starting from their old shapes.

    `rates` (m, inner, 9) are the inner unknowns' derivatives by the outer ones. `systems` (m, 9, 10) get
    the Hessians, with the gradients as a last column. A strut that finds no minimum gets an infinite energy.
    """
    inner = unknowns.shape[1] - OUTER
    step = work.step
    for strut in range(len(unknowns)):
        own = unknowns[strut]
        old = old_unknowns[strut]
        for row in range(inner):
            own[row] = old[row]
            step[row] = 0.0
            for column in range(OUTER):
                step[row] += old_rates[strut, row, column] * (outer[strut, column] - old[inner + column])
        for column in range(OUTER):
            own[inner + column] = outer[strut, column]
        _limit_step(step, inner)
        _advance(own, 1.0, step, inner)
        energies[strut] = _minimise(rods, strut, own, work)
        _read_schur_complement(work.system, rates[strut], systems[strut])


@compiled
def _minimise(rods: Rods, strut: int, unknowns: Floats, work: Scratch) -> float:
    system = work.system
    step = work.step
    size = len(unknowns)
    inner = size - OUTER
    lowest = math.inf
    fraction = 1.0
    floor = _ROUNDING**2 * rods.axial_rigidity[strut] * rods.lengths[strut]
    for _ in range(_MAX_EVALUATIONS):
        energy = expand_energy(rods, strut, unknowns, work)
        if not energy <= lowest * (1 + _ROUNDING) + floor:
            fraction /= 2
            _advance(unknowns, -fraction, step, inner)
            continue
        stable = _eliminate(system, inner)
        _find_descent(system, step, inner)
        lowest = energy
        fraction = 1.0
        decrement = -system[size, size]
        _advance(unknowns, 1.0, step, inner)
        if stable and decrement <= _TOLERANCE * energy + floor:
            return energy - decrement / 2
    return math.inf


@compiled
def _eliminate(system: Floats, inner: int) -> bool:
    """Gauss's elimination of the inner unknowns, three at a time. Says whether every pivot is positive."""
    size = np.uint64(len(system))
    last = len(system) - 1
    stable = True
    for first in range(0, inner, 3):
        x = system[first]
        y = system[first + 1]
        z = system[first + 2]
        a = x[first + 1] / x[first]
        b = x[first + 2] / x[first]
        c = (y[first + 2] - a * x[first + 2]) / (y[first + 1] - a * x[first + 1])
        for k in range(np.uint64(first + 1), size):
            y[k] -= a * x[k]
            z[k] -= b * x[k] + c * y[k]
        stable &= x[first] > 0 and y[first + 1] > 0 and z[first + 2] > 0
        over_x = 1 / x[first]
        over_y = 1 / y[first + 1]
        over_z = 1 / z[first + 2]
        for row in range(first + 3, last, 3):
            a0 = x[row] * over_x
            b0 = y[row] * over_y
            c0 = z[row] * over_z
            a1 = x[row + 1] * over_x
            b1 = y[row + 1] * over_y
            c1 = z[row + 1] * over_z
            a2 = x[row + 2] * over_x
            b2 = y[row + 2] * over_y
            c2 = z[row + 2] * over_z
            line0 = system[row]
            line1 = system[row + 1]
            line2 = system[row + 2]
            for k in range(np.uint64(row), size):
                a = x[k]
                b = y[k]
                c = z[k]
                line0[k] -= a0 * a + b0 * b + c0 * c
                line1[k] -= a1 * a + b1 * b + c1 * c
                line2[k] -= a2 * a + b2 * b + c2 * c
        system[last, last] -= x[last] ** 2 * over_x + y[last] ** 2 * over_y + z[last] ** 2 * over_z
    return stable


@compiled
def _find_descent(system: Floats, step: Floats, inner: int) -> None:
    """Newton's step, reversed wherever the curvature is negative."""
    for row in range(inner - 1, -1, -1):
        pivot = system[row, row]
        coupled = 0.0
        own = -system[row, len(system) - 1] / abs(pivot)
        if pivot < 0:
            own = math.copysign(max(abs(own), _PERTURBATION), own)
        for column in range(np.uint64(row + 1), np.uint64(inner)):
            coupled += system[row, column] * step[column]
        step[row] = own - coupled / pivot
    _limit_step(step, inner)


@compiled
def _limit_step(step: Floats, inner: int) -> None:
    longest = _LONGEST_STEP
    for row in range(inner):
        longest = max(longest, abs(step[row]))
    for row in range(inner):
        step[row] *= _LONGEST_STEP / longest


@compiled
def _advance(unknowns: Floats, fraction: float, step: Floats, inner: int) -> None:
    for row in range(inner):
        unknowns[row] += fraction * step[row]


@compiled
def _read_schur_complement(system: Floats, rates: Floats, condensed: Floats) -> None:
    inner = len(rates)
    for row in range(inner - 1, -1, -1):
        line = system[row]
        own = rates[row]
        scale = -1 / system[row, row]
        for column in range(0, OUTER, 3):
            x = line[inner + column]
            y = line[inner + column + 1]
            z = line[inner + column + 2]
            for later in range(np.uint64(row + 1), np.uint64(inner)):
                x += line[later] * rates[later, column]
                y += line[later] * rates[later, column + 1]
                z += line[later] * rates[later, column + 2]
            own[column] = scale * x
            own[column + 1] = scale * y
            own[column + 2] = scale * z
    for row in range(OUTER):
        for column in range(row, OUTER):
            condensed[row, column] = condensed[column, row] = system[inner + row, inner + column]
        condensed[row, OUTER] = system[inner + row, inner + OUTER]
