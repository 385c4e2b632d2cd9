"""The volume of struts that overlap anywhere, from points spread through each of them.

A point that lies in k struts counts 1/k in each. The error is about 0.2%, however many struts there are.
"""

from collections.abc import Callable

import numpy as np

from unitcells.neighbours import near_pairs
from unitcells.segments import Floats
from unitcells.shapes.mesh import even_fractions, norms, unit_vectors

_POINTS = 40_000
_TESTS_AT_ONCE = 100_000


def sampled_volume(
    ends: Floats, radii: Floats, counts: Callable[[Floats], np.ndarray] | None = None
) -> float:
    """Each strut is a cylinder with a ball at either end. `counts` tells which (n, 3) points count at all."""
    if not len(ends):
        return 0.0
    starts = ends[:, 0]
    lengths = norms(ends[:, 1] - starts)
    axes = unit_vectors(ends[:, 1] - starts)
    each = max(_POINTS // len(ends), 2)
    points = starts[:, None] + _points_in_struts(axes, lengths, radii, each)

    pairs = near_pairs(ends, 2 * radii.max())
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    sharing = np.ones(len(ends) * each)
    for chunk in np.array_split(pairs, len(pairs) * each // _TESTS_AT_ONCE + 1):
        own, other = chunk.T
        offsets = points[own] - starts[other, None]
        along = np.einsum("ijk,ik->ij", offsets, axes[other])
        nearest = along.clip(0, lengths[other, None])
        squares = np.einsum("ijk,ijk->ij", offsets, offsets) - nearest * (2 * along - nearest)
        rows, columns = np.nonzero(squares < radii[other, None] ** 2)
        sharing += np.bincount(own[rows] * each + columns, minlength=len(sharing))
    shares = (counts(points.reshape(-1, 3)) if counts else 1) / sharing
    return float(np.pi * radii**2 * (lengths + 4 / 3 * radii) @ shares.reshape(-1, each).mean(axis=1))


def _points_in_struts(axes: Floats, lengths: Floats, radii: Floats, count: int) -> Floats:
    """(m, count, 3): from each strut's start. Its two half balls hold as much as 4/3 radii of cylinder."""
    place, outward, turn = even_fractions(len(axes) * count, 3).T.reshape(3, -1, count)
    length = lengths[:, None]
    radius = radii[:, None]
    along = place * (length + 4 / 3 * radius)
    in_ball = along > length
    cosine = np.clip((along - length) / (2 / 3 * radius) - 1, -1, 1)
    from_centre = radius * np.cbrt(outward)
    along = np.where(in_ball, from_centre * cosine + length * (cosine > 0), along)
    across = np.where(in_ball, from_centre * np.sqrt(1 - cosine**2), radius * np.sqrt(outward))
    first = unit_vectors(np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)]))
    frames = np.stack([axes, first, np.cross(axes, first)], axis=1)
    return (
        np.stack([along, across * np.cos(2 * np.pi * turn), across * np.sin(2 * np.pi * turn)], axis=2)
        @ frames
    )
