"""The triangles of arrows, cones, cubes and dots, and the wires of boxes and cylinders."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from unitcells.segments import Floats, Integers

_SIDES = 8
_HEAD_LENGTH = 9.0  # In radii of the shaft, as is the next.
_HEAD_RADIUS = 3.2
_OCTAHEDRON = np.array([np.diag(signs) for signs in product((-1.0, 1.0), repeat=3)])


def _circle(axis: Floats, turns: Floats) -> Floats:
    """Unit vectors that go round a unit axis by the right-hand rule."""
    first = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    first /= np.linalg.norm(first)
    return np.outer(np.cos(turns), first) + np.outer(np.sin(turns), np.cross(axis, first))


def _turned(
    start: Floats, axis: Floats, profile: Sequence[tuple[float, float]], sides: int = _SIDES
) -> Floats:
    """A surface of revolution. `profile` has each ring's distance along the axis, and its radius."""
    circle = _circle(axis, (np.arange(sides) + 0.5) * 2 * np.pi / sides)
    rings = np.array([start + distance * axis + radius * circle for distance, radius in profile])
    ahead = np.roll(rings, -1, axis=1)
    has_width = np.array([radius > 0 for _, radius in profile])
    lower = np.stack([rings[:-1], ahead[:-1], ahead[1:]], axis=2)[has_width[:-1]]
    upper = np.stack([rings[:-1], ahead[1:], rings[1:]], axis=2)[has_width[1:]]
    return np.concatenate([lower, upper]).reshape(-1, 3, 3)


def cone(tip: Floats, towards_base: Floats, length: float, radius: float) -> Floats:
    return _turned(tip, towards_base, [(0, 0), (length, radius), (length, 0)])


def cube(centre: Floats, side: float) -> Floats:
    half = side / 2
    profile = [(-half, 0), (-half, half * 2**0.5), (half, half * 2**0.5), (half, 0)]
    return _turned(centre, np.eye(3)[2], profile, sides=4)


def dots(centres: Floats, radius: float) -> Floats:
    return (centres[:, None, None] + radius * _OCTAHEDRON).reshape(-1, 3, 3)


def arrow(tail: Floats, direction: Floats, length: float, radius: float) -> Floats:
    neck = length - _HEAD_LENGTH * radius
    return _turned(tail, direction, [(0, radius), (neck, radius), (neck, _HEAD_RADIUS * radius), (length, 0)])


def moment_arrow(centre: Floats, axis: Floats, reach: float, radius: float) -> Floats:
    """An arrow that curls round the axis as the moment turns, and one with two heads along that axis."""
    path = centre + reach * _circle(axis, np.linspace(0, 1.6 * np.pi, 21))
    steps = np.diff(path, axis=0)
    length = float(np.linalg.norm(steps[0]))
    head = _HEAD_LENGTH * radius
    pieces = [
        _turned(start, step / length, [(0, radius), (1.05 * length, radius)])
        for start, step in zip(path, steps, strict=False)
    ]
    onwards = steps[-1] / length
    pieces.append(cone(path[-1] + head * onwards, -onwards, head, _HEAD_RADIUS * radius))
    pieces += [arrow(centre, axis, heads * head, radius) for heads in (3, 3.8)]
    return np.concatenate(pieces)


def box_edges(low: Floats, high: Floats) -> Floats:
    """(m, 2, 3). A box with no thickness is a rectangle."""
    corners = np.unique(list(product(*zip(low, high, strict=True))), axis=0)
    edges = [pair for pair in combinations(corners, 2) if np.count_nonzero(pair[0] - pair[1]) == 1]
    return np.reshape(edges, (-1, 2, 3))


def cylinder_edges(start: Floats, end: Floats, diameter: float) -> Floats:
    axis = (end - start) / np.linalg.norm(end - start)
    circle = diameter / 2 * _circle(axis, np.linspace(0, 2 * np.pi, 33))
    rim = np.stack([circle[:-1], circle[1:]], axis=1)
    return np.concatenate([start + rim, end + rim, circle[:-1:8, None] + [start, end]])


def spread_out(points: Floats, most: int, gap: float) -> Integers:
    """Up to `most` points that are at least `gap` apart, each the farthest from those before it."""
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
    distances = np.linalg.norm(points - points[chosen[0]], axis=1)
    while len(chosen) < most and distances.max() >= gap:
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen)
