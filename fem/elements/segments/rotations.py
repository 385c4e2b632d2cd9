"""Rotations as unit quaternions, in lanes."""

from typing import NamedTuple

from fem.backend.compiled import formula
from fem.backend.lane_maths import cross, dot
from fem.backend.lanes import Lanes, Vector, vector


class Quaternion(NamedTuple):
    scalar: Lanes
    vector: Vector


class Axes(NamedTuple):
    """Three unit vectors at right angles. Those of a section have z along the strut."""

    x: Vector
    y: Vector
    z: Vector


@formula
def product(a: Quaternion, b: Quaternion) -> Quaternion:
    scalar = a.scalar * b.scalar - dot(a.vector, b.vector)
    return Quaternion(scalar, a.scalar * b.vector + b.scalar * a.vector + cross(a.vector, b.vector))


@formula
def change_by(rotation: Quaternion, arm: Vector) -> Vector:
    """What a rotation adds to a vector. Subtracting afterwards would lose a small change to rounding."""
    doubled = 2 * cross(rotation.vector, arm)
    return rotation.scalar * doubled + cross(rotation.vector, doubled)


@formula
def turned_further(rotation: Quaternion, angle: Vector) -> Quaternion:
    """After a further small rotation. One step of Newton's method brings the length back to one."""
    half = 0.5 * angle
    scalar = rotation.scalar - dot(half, rotation.vector)
    part = rotation.vector + (rotation.scalar * half + cross(half, rotation.vector))
    scale = 1.5 - 0.5 * (scalar * scalar + dot(part, part))
    return Quaternion(scale * scalar, scale * part)


@formula
def axes_of(rotation: Quaternion, scale: Lanes) -> Axes:
    """The turned x, y and z axes, for a quaternion whose squared length is 2 / scale."""
    w = rotation.scalar
    x = rotation.vector.x
    y = rotation.vector.y
    z = rotation.vector.z
    return Axes(
        vector(1 - scale * (y * y + z * z), scale * (x * y + w * z), scale * (x * z - w * y)),
        vector(scale * (x * y - w * z), 1 - scale * (x * x + z * z), scale * (y * z + w * x)),
        vector(scale * (x * z + w * y), scale * (y * z - w * x), 1 - scale * (x * x + y * y)),
    )


@formula
def into_axes(axes: Axes, value: Vector) -> Vector:
    return vector(dot(value, axes.x), dot(value, axes.y), dot(value, axes.z))


@formula
def out_of_axes(axes: Axes, value: Vector) -> Vector:
    return value.x * axes.x + value.y * axes.y + value.z * axes.z
