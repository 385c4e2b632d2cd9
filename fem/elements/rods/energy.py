"""The energy of one geometrically exact (Reissner) strut, with its gradient and Hessian.

The unknowns are the rotation at each node, and last the difference d of the end displacements. The unit
quaternions q of the rotations are interpolated, which a rigid rotation does not disturb. With t the
turned tangent, e the tangent at rest and φ the whole twist, a round section has

    U = 2 EI ∫ |q'|² ds + (GJ − EI) φ²/2L + gᵀ C⁻¹ g/2,    φ = 2 ∫ (q e)·q' ds,
    g = d − ∫ (t − e) ds,    C = ∫ (t tᵀ/EA + (1 − t tᵀ)/κGA) ds.

The last term is exact, since the force C⁻¹g is the same all along a strut. So there is no shear locking.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.compiled import compiled
from fem.elements.rods.geometry import Rods
from fem.elements.rods.quaternions import (
    Quaternion,
    added,
    dot,
    load,
    product,
    pure,
    rotation,
    rotation_rate,
    scaled,
    store,
    turn,
    vector_of_quotient,
)


class Scratch(NamedTuple):
    system: Floats  # the Hessian's upper triangle, and the gradient as one more column
    rotations: Floats  # q
    rates: Floats  # ∂q/∂p
    tangents: Floats  # t
    twist_gradients: Floats  # ∂φ/∂q
    couplings: Floats  # four vectors, whose outer products are the Hessian's dense part
    compliance: Floats  # C, and then its Cholesky factor
    step: Floats

    @classmethod
    def for_nodes(cls, count: int) -> "Scratch":
        size = 3 * count + 3
        shapes = (size + 1, size + 1), (count, 4), (3 * count, 4), (count, 4), (count, 4), (4, size), (3, 3)
        return cls(*(np.zeros(shape) for shape in (*shapes, (size,))))


@compiled
def expand_energy(rods: Rods, strut: int, unknowns: Floats, work: Scratch) -> float:
    """The energy at the flat `unknowns`. Its first two derivatives are left in `work.system`."""
    count = len(rods.weights)
    length = rods.lengths[strut]
    for node in range(count):
        q = rotation(pure(unknowns[3 * node :]))
        store(work.rotations[node], q)
        for axis in range(3):
            store(work.rates[3 * node + axis], rotation_rate(q, axis))
    slopes_squared, twist = _integrate_curvature(rods, strut, work)
    stretching, force = _integrate_stretching(rods, strut, pure(unknowns[3 * count :]), work)
    bending = 4 * rods.bending_rigidity[strut] / length
    twisting = (rods.torsional_rigidity[strut] - rods.bending_rigidity[strut]) / length
    _couple_nodes(rods, strut, bending, twisting * twist, work)
    for node in range(count):
        _expand_node(rods, strut, node, unknowns, bending, twisting * twist, force, work)
    _add_outer_products(twisting, force, work)
    return (bending * slopes_squared + twisting * twist**2) / 2 + stretching


@compiled
def _slope(matrix: Floats, node: int, rotations: Floats) -> Quaternion:
    """One row of a derivative matrix times q. The node's own q is subtracted first, to lessen rounding."""
    own = load(rotations[node])
    total = (0.0, 0.0, 0.0, 0.0)
    for other in range(len(rotations)):
        total = added(total, matrix[node, other], added(load(rotations[other]), -1.0, own))
    return total


@compiled
def _integrate_curvature(rods: Rods, strut: int, work: Scratch) -> tuple[float, float]:
    """∫|q'|² over a unit length, and φ."""
    gradients = work.twist_gradients
    slopes_squared = 0.0
    twist = 0.0
    for node in range(len(gradients)):
        store(gradients[node], (0.0, 0.0, 0.0, 0.0))
    for node, weight in enumerate(rods.weights):
        slope = _slope(rods.derivative, node, work.rotations)
        rest = pure(rods.tangents[strut, node])
        spin = product(load(work.rotations[node]), rest)
        slopes_squared += weight * dot(slope, slope)
        twist += 2 * weight * dot(spin, slope)
        store(gradients[node], added(load(gradients[node]), -2 * weight, product(slope, rest)))
        for other in range(len(gradients)):
            share = 2 * weight * rods.derivative[node, other]
            store(gradients[other], added(load(gradients[other]), share, spin))
    return slopes_squared, twist


@compiled
def _integrate_stretching(rods: Rods, strut: int, gap: Quaternion, work: Scratch) -> tuple[float, Quaternion]:
    """The energy of stretching and shear, and the force."""
    c = work.compliance
    length = rods.lengths[strut]
    extra_compliance = 1 / rods.axial_rigidity[strut] - 1 / rods.shear_rigidity[strut]
    for i in range(3):
        for j in range(3):
            c[i, j] = (i == j) * length / rods.shear_rigidity[strut]
    for node, weight in enumerate(rods.weights):
        rest = pure(rods.tangents[strut, node])
        change = turn(load(work.rotations[node]), rest)
        gap = added(gap, -weight * length - _rigid_length(rods, strut, node), change)
        store(work.tangents[node], added(rest, 1.0, change))
        for i in range(3):
            for j in range(i + 1):
                c[i, j] += (
                    weight
                    * length
                    * extra_compliance
                    * work.tangents[node, 1 + i]
                    * work.tangents[node, 1 + j]
                )
    # Cholesky's factorisation of C, in place.
    for j in range(3):
        for i in range(j, 3):
            for k in range(j):
                c[i, j] -= c[i, k] * c[j, k]
            # The diagonal is kept as its inverse.
            c[i, j] = 1 / math.sqrt(c[j, j]) if i == j else c[i, j] * c[j, j]
    x, y, z = _forward_substituted(c, gap)
    force_z = z * c[2, 2]
    force_y = (y - c[2, 1] * force_z) * c[1, 1]
    force_x = (x - c[1, 0] * force_y - c[2, 0] * force_z) * c[0, 0]
    return (x * x + y * y + z * z) / 2, (0.0, force_x, force_y, force_z)


@compiled
def _rigid_length(rods: Rods, strut: int, node: int) -> float:
    """The rigid length that turns with a node. The last two nodes are the ends."""
    end = node + 2 - len(rods.weights)
    return rods.rigid_ends[strut, end] if end >= 0 else 0.0


@compiled
def _forward_substituted(factor: Floats, vector: Quaternion) -> tuple[float, float, float]:
    """L⁻¹ times the vector, where L is a Cholesky factor whose diagonal is stored inverted."""
    x = vector[1] * factor[0, 0]
    y = (vector[2] - factor[1, 0] * x) * factor[1, 1]
    return x, y, (vector[3] - factor[2, 0] * x - factor[2, 1] * y) * factor[2, 2]


@compiled
def _couple_nodes(rods: Rods, strut: int, bending: float, torque: float, work: Scratch) -> None:
    """Bending and twist are bilinear in q, so each pair of nodes is coupled by one quaternion."""
    weights = rods.weights
    derivative = rods.derivative
    rates = work.rates
    for i in range(len(weights)):
        for j in range(i, len(weights)):
            link = (bending * rods.laplacian[i, j], 0.0, 0.0, 0.0)
            link = added(link, 2 * torque * weights[j] * derivative[j, i], pure(rods.tangents[strut, j]))
            link = added(link, -2 * torque * weights[i] * derivative[i, j], pure(rods.tangents[strut, i]))
            for b in range(3):
                coupled_rate = product(load(rates[3 * j + b]), link)
                for a in range(3):
                    work.system[np.uint64(3 * i + a), np.uint64(3 * j + b)] = dot(
                        load(rates[np.uint64(3 * i + a)]), coupled_rate
                    )


@compiled
def _expand_node(
    rods: Rods,
    strut: int,
    node: int,
    unknowns: Floats,
    bending: float,
    torque: float,
    force: Quaternion,
    work: Scratch,
) -> None:
    """Write a node's gradient, its entries of the couplings, and the rest of its diagonal Hessian block."""
    q = load(work.rotations[node])
    rest = pure(rods.tangents[strut, node])
    tangent = load(work.tangents[node])
    share = rods.weights[node] * rods.lengths[strut]
    first = 3 * node
    extra_compliance = 1 / rods.axial_rigidity[strut] - 1 / rods.shear_rigidity[strut]
    lever = share * (1 + extra_compliance * dot(force, tangent)) + _rigid_length(rods, strut, node)
    # The axial force is −q·(force q rest), a quadratic form.
    tilt = product(product(force, q), rest)
    twist_gradient = load(work.twist_gradients[node])
    gradient = scaled(bending, _slope(rods.laplacian, node, work.rotations))
    gradient = added(added(gradient, torque, twist_gradient), 2 * lever, tilt)
    p = unknowns[first:]
    s = (1 + q[0]) / 32
    radial_gradient = 32 * gradient[0] + 8 * dot(gradient, pure(p))
    for a in range(3):
        rate = load(work.rates[first + a])
        spin_rate = product(rate, rest)
        tangent_rate = scaled(2.0, vector_of_quotient(spin_rate, q))
        axial_rate = -2 * dot(tilt, rate)
        x, y, z = _forward_substituted(
            work.compliance,
            added(scaled(-lever, tangent_rate), -share * extra_compliance * axial_rate, tangent),
        )
        work.couplings[0, first + a] = x
        work.couplings[1, first + a] = y
        work.couplings[2, first + a] = z
        work.couplings[3, first + a] = dot(twist_gradient, rate)
        work.system[first + a, len(unknowns)] = dot(gradient, rate)
        geometric = added(
            scaled(2 * lever, product(force, spin_rate)), 2 * share * extra_compliance * axial_rate, tilt
        )
        for b in range(a, 3):
            # The gradient times ∂²q/∂p².
            second_order = radial_gradient * (8 * s * p[a] * p[b] - 2 * (a == b))
            second_order -= 16 * (p[a] * gradient[1 + b] + p[b] * gradient[1 + a])
            work.system[first + a, first + b] += (
                dot(geometric, load(work.rates[first + b])) + s * s * second_order
            )


@compiled
def _add_outer_products(twisting: float, force: Quaternion, work: Scratch) -> None:
    system = work.system
    v = work.couplings
    size = len(work.step)
    for axis in range(3):
        column = size - 3 + axis
        unit = (0.0, 1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2))
        v[0, column], v[1, column], v[2, column] = _forward_substituted(work.compliance, unit)
        for row in range(column + 1):
            system[row, column] = 0.0
        system[column, size] = dot(force, unit)
    system[size, size] = 0.0
    for row in range(size):
        a = v[0, row]
        b = v[1, row]
        c = v[2, row]
        d = twisting * v[3, row]
        line = system[row]
        for k in range(np.uint64(row), np.uint64(size)):
            line[k] += a * v[0, k] + b * v[1, k] + c * v[2, k] + d * v[3, k]
