"""The volume of struts that overlap anywhere, from the lengths that parallel rays spend inside them."""

import numpy as np
from scipy.spatial import KDTree

from unitcells.segments import Floats, Integers

_RAYS = 20_000
_PLASTIC_NUMBER = 1.324717957244746  # Its inverse powers spread points evenly over a square.
# The rows are two axes across the rays and one along them. They are oblique, so no strut lines up with them.
_AXES = np.linalg.qr([[0.83, -0.41, 0.37], [0.29, 0.89, 0.23], [-0.43, -0.13, 0.91]])[0].T


def ray_cast_volume(joints: Floats, struts: Integers, radii: Floats, within: Floats | None = None) -> float:
    """Each strut is a cylinder with a ball at either end. Only what is from the origin to `within` counts."""
    unit = radii.max()
    points = joints @ _AXES.T / unit
    hull = points if within is None else np.indices((2, 2, 2)).reshape(3, -1).T * within @ _AXES.T / unit
    origin = 1 - hull.min(axis=0)
    box = np.ptp(hull, axis=0) + 2
    points = points + origin
    rays = (0.5 + np.outer(np.arange(_RAYS), _PLASTIC_NUMBER ** -np.arange(1.0, 3))) % 1 * box[:2]
    tree = KDTree(rays)
    limits = np.tile([[0.0], [box[2]]], _RAYS)
    if within is not None:
        feet = (np.column_stack([rays, np.zeros(_RAYS)]) - origin) @ _AXES
        faces = (np.array([0 * within, within / unit])[:, None] - feet) / _AXES[2]
        limits = np.array([faces.min(axis=0).max(axis=1), faces.max(axis=0).min(axis=1)])

    chords = []
    for (start, end), radius in zip(points[struts], radii / unit, strict=True):
        reach = np.linalg.norm((end - start)[:2]) / 2 + radius
        near = np.array(tree.query_ball_point((start + end)[:2] / 2, reach), dtype=int)
        # Laid end to end, all the rays are one line, and their chords can be merged in one pass.
        found = np.clip(_chords(rays[near], start, end, radius), *limits[:, near]) + near * box[2]
        chords.append(found[:, found[0] < found[1]])
    entries, exits = np.sort(np.hstack(chords), axis=1)
    inside = np.sum(exits - entries) - np.maximum(exits[:-1] - entries[1:], 0).sum()
    return float(inside * box[0] * box[1] / _RAYS * unit**3)


def _chords(rays: Floats, start: Floats, end: Floats, radius: float) -> Floats:
    """The heights at which each ray enters and leaves one strut. They are NaN where it misses."""
    length = np.linalg.norm(end - start)
    axis = (end - start) / length
    offsets = rays - start[:2]
    along = offsets @ axis[:2]
    tilt = 1 - axis[2] ** 2
    with np.errstate(invalid="ignore", divide="ignore"):
        sides = np.array([[-1.0], [1.0]])
        balls = [
            centre[2] + sides * np.sqrt(radius**2 - np.sum((rays - centre[:2]) ** 2, axis=1))
            for centre in (start, end)
        ]
        middle = along * axis[2] / tilt
        gap = np.sum(offsets**2, axis=1) - along**2 - radius**2
        wall = middle + sides * np.sqrt(middle**2 - gap / tilt)
        wall[np.abs(along + wall * axis[2] - length / 2) > length / 2] = np.nan
    crossings = np.vstack([*balls, start[2] + wall])
    return np.array([np.fmin.reduce(crossings), np.fmax.reduce(crossings)])
