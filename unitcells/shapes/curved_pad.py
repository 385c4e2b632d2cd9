"""The triangles of a piece of a spherical shell."""

import math

import numpy as np

from unitcells.cell import GeometryError
from unitcells.segments import Floats, Integers

_FACETS = 48  # Along each side. A round pad then has as many as a cylinder.
_WIDEST = 0.95  # The sine of the steepest slope that a face may have.


def curved_pad(radius: float, thickness: float, width: float, depth: float | None) -> tuple[Floats, Integers]:
    """The vertices and the triangles. The arguments are those of `Shape.curved_pad`."""
    reach = (width if depth is None else math.hypot(width, depth)) / 2
    inner = radius if radius > 0 else -radius - thickness
    if not reach <= _WIDEST * inner < math.inf:
        raise GeometryError(
            "a curved pad must fit on its sphere: give it a larger radius, or make it narrower"
            + " or thinner" * (radius < 0)
        )
    plan = np.indices((_FACETS + 1,) * 2).reshape(2, -1).T * 2 / _FACETS - 1
    if depth is None:  # Each square ring of the grid becomes a circle.
        distances = np.sqrt(np.sum(plan**2, axis=1))
        plan *= (np.abs(plan).max(axis=1) / np.where(distances > 0, distances, 1))[:, None]
    plan *= np.array([width, depth or width]) / 2
    squared = np.sum(plan**2, axis=1)
    heights = np.concatenate([_rise(radius + thickness, squared), thickness + _rise(radius, squared)])
    vertices = np.column_stack([np.tile(plan, (2, 1)), heights - heights.min()])

    count = len(plan)
    grid = np.arange(count).reshape(_FACETS + 1, -1)
    squares = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1).reshape(-1, 4)
    # The diagonals point away from the middle, so that no triangle has all its corners on the rim.
    is_turned = plan[squares].mean(axis=1).prod(axis=1) < 0
    squares[is_turned] = np.roll(squares[is_turned], 1, axis=1)
    face = squares[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    rim = np.concatenate([grid[:-1, 0], grid[-1, :-1], grid[:0:-1, -1], grid[0, :0:-1]])
    ahead = np.roll(rim, -1)
    walls = np.column_stack([rim, ahead, ahead + count, rim, ahead + count, rim + count]).reshape(-1, 3)
    return vertices, np.vstack([walls, face[:, ::-1], face + count])


def _rise(radius: float, squared_distances: Floats) -> Floats:
    """Of a sphere above its pole. This form loses no digits where the radius is large."""
    return squared_distances / (radius * (1 + np.sqrt(1 - squared_distances / radius**2)))
