"""Formulas for numbers and vectors in lanes."""

import math

from fem.backend.compiled import formula
from fem.backend.lanes import (
    LANES,
    Lanes,
    Mask,
    Vector,
    binary_exponent,
    in_lane,
    lane_bits,
    significand,
    vector,
)


@formula
def dot(a: Vector, b: Vector) -> Lanes:
    return a.x * b.x + a.y * b.y + a.z * b.z


@formula
def cross(a: Vector, b: Vector) -> Vector:
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@formula
def log(value: Lanes) -> Lanes:
    """The natural logarithm of a positive value, within 2e-6, by the series of 2 artanh."""
    scaled = significand(value)
    ratio = (scaled - 1) / (scaled + 1)
    square = ratio * ratio
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square / 9)))
    return math.log(2) * binary_exponent(value) + 2 * ratio * series


@formula
def compensated_sum(total: Vector, carry: Vector, change: Vector) -> tuple[Vector, Vector]:
    """The new total, and what rounding left out of it (Kahan), so that very small changes are not lost."""
    change = change + carry
    larger = total + change
    return larger, change - (larger - total)


@formula
def any_lane(mask: Mask) -> bool:
    return lane_bits(mask) != 0


@formula
def lane_sum(value: Lanes) -> float:
    total = 0.0
    for lane in range(LANES):
        total += in_lane(value, lane)
    return total


@formula
def lane_maximum(value: Lanes) -> float:
    largest = in_lane(value, 0)
    for lane in range(1, LANES):
        largest = max(largest, in_lane(value, lane))
    return largest
