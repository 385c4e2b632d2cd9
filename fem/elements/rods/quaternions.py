"""Quaternions as tuples, scalar first, which compiled loops keep in registers.

A rotation by φ about a unit axis is stored as p = 4 tan(φ/4) × axis, the modified Rodrigues parameters.
They equal the rotation vector when small, add like any other unknowns, and hold up to a whole turn.
"""

from fem.backend.arrays import Floats
from fem.backend.compiled import compiled

Quaternion = tuple[float, float, float, float]


@compiled
def load(values: Floats) -> Quaternion:
    return values[0], values[1], values[2], values[3]


@compiled
def store(values: Floats, q: Quaternion) -> None:
    values[0], values[1], values[2], values[3] = q


@compiled
def pure(vector: Floats) -> Quaternion:
    return 0.0, vector[0], vector[1], vector[2]


@compiled
def scaled(factor: float, q: Quaternion) -> Quaternion:
    return factor * q[0], factor * q[1], factor * q[2], factor * q[3]


@compiled
def added(a: Quaternion, factor: float, b: Quaternion) -> Quaternion:
    """a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@compiled
def dot(a: Quaternion, b: Quaternion) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@compiled
def product(a: Quaternion, b: Quaternion) -> Quaternion:
    return (
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
        a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] + a[2] * b[0] + a[3] * b[1] - a[1] * b[3],
        a[0] * b[3] + a[3] * b[0] + a[1] * b[2] - a[2] * b[1],
    )


@compiled
def vector_of_quotient(a: Quaternion, unit: Quaternion) -> Quaternion:
    """The vector part of a times the inverse of a unit quaternion."""
    _, x, y, z = product(a, (unit[0], -unit[1], -unit[2], -unit[3]))
    return 0.0, x, y, z


@compiled
def cross(a: Quaternion, b: Quaternion) -> Quaternion:
    return 0.0, a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1]


@compiled
def turn(q: Quaternion, vector: Quaternion) -> Quaternion:
    """What the rotation adds to a vector, without the cancellation of subtracting it afterwards."""
    doubled_cross = scaled(2.0, cross(q, vector))
    return added(cross(q, doubled_cross), q[0], doubled_cross)


@compiled
def rotation(p: Quaternion) -> Quaternion:
    """The unit quaternion (32 s − 1, 8 s p), where s = 1/(16 + p²)."""
    s = 1 / (16 + dot(p, p))
    return 32 * s - 1, 8 * s * p[1], 8 * s * p[2], 8 * s * p[3]


@compiled
def rotation_rate(q: Quaternion, axis: int) -> Quaternion:
    """∂q/∂p for one component of p. The three are orthogonal, and each is (1 + q₀)/4 long."""
    size = (1 + q[0]) / 4
    along = q[1] if axis == 0 else q[2] if axis == 1 else q[3]
    return (
        -size * along,
        size * (axis == 0) - along * q[1] / 4,
        size * (axis == 1) - along * q[2] / 4,
        size * (axis == 2) - along * q[3] / 4,
    )
