"""Cutting triangles with planes, and sharing their area among the nearest points."""

import numpy as np
from scipy.spatial import KDTree

from unitcells.segments import Floats
from unitcells.shapes.mesh import area_vectors, norms, unit_vectors

_MAX_ROUNDS = 100
_PARALLEL = 0.9  # The cosine of 26°, which is more than half the turn between two facets of a smooth face.


def clipped(corners: Floats, normals: Floats, offsets: Floats, rounding: float) -> Floats:
    """The part of some triangles in which normal · point ≤ offset, for every plane."""
    for normal, offset in zip(normals, offsets, strict=True):
        heights = corners @ normal - offset
        # A triangle that lies along a plane stays whole, even if rounding has put it just beyond.
        is_along = np.abs(unit_vectors(area_vectors(corners)) @ normal) > _PARALLEL
        heights[is_along] -= rounding
        corners, is_beyond = _split(corners, heights)
        corners = corners[~is_beyond]
    return corners


def nearest_areas(corners: Floats, points: Floats) -> Floats:
    """For each point, the area vector of the part of the triangles that is nearer to it than to the rest."""
    tree = KDTree(points)
    rounding = 1e-9 * np.ptp(corners, axis=(0, 1)).max()
    areas = np.zeros_like(points)
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        owners = tree.query(corners.mean(axis=1))[1]
        least, rivals = tree.query(corners)
        excess = norms(corners - points[owners, None]) - least
        # What is nearest to one point is convex, so it holds any triangle whose corners it holds.
        is_shared = (excess.max(axis=1) > rounding) & (rounds_left > 0)
        np.add.at(areas, owners[~is_shared], area_vectors(corners[~is_shared]))
        if not is_shared.any():
            break
        own = points[owners[is_shared]]
        rival = points[rivals[is_shared, excess[is_shared].argmax(axis=1)]]
        corners = corners[is_shared]
        corners = _split(corners, np.einsum("ijk,ik->ij", corners - (own + rival)[:, None] / 2, rival - own))[
            0
        ]
        corners = corners[norms(area_vectors(corners)) > rounding**2]
    return areas


def _split(corners: Floats, heights: Floats) -> tuple[Floats, np.ndarray]:
    """Cut each triangle where the height is zero. Also tells which of the pieces are above that."""
    is_above = heights > 0
    count = is_above.sum(axis=1)
    is_whole = count % 3 == 0
    rows = np.flatnonzero(~is_whole)[:, None]
    # Each cut triangle is turned so that the corner that is alone on its side comes first.
    turned = ((is_above == (count == 1)[:, None]).argmax(axis=1)[rows] + np.arange(3)) % 3
    apex, left, right = corners[rows, turned].swapaxes(0, 1)
    at_apex, at_left, at_right = heights[rows, turned].T[..., None]
    on_left = apex + (left - apex) * at_apex / (at_apex - at_left)
    on_right = apex + (right - apex) * at_apex / (at_apex - at_right)
    pieces = np.stack([apex, on_left, on_right, on_left, left, right, on_left, right, on_right], axis=1)
    pieces_above = ((at_apex > 0) == [True, False, False]).ravel()
    return (
        np.concatenate([corners[is_whole], pieces.reshape(-1, 3, 3)]),
        np.concatenate([is_above[is_whole, 0], pieces_above]),
    )
