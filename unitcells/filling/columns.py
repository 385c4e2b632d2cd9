"""Stretching columns of cells from a pad's lower face to its upper one."""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from unitcells.cell import GeometryError
from unitcells.segments import Floats
from unitcells.shapes.mesh import Mesh
from unitcells.shapes.surface import ROUNDING, Surface

_UP = np.array([0, 0, 1.0])
_WALL = 0.2  # A triangle whose normal rises or falls by less than this is part of a wall.
_LEVEL = 0.85  # A lesser face, such as a step, belongs to the lower or upper one if it is this level.
_IN_WALL = 0.2  # A column stands in a wall if it is no more than this share of a cell outside it.
_PROBES = 4000


class Pad:
    """A shape that each vertical line enters once.

    Attributes:
        lower: Its lower face.
        upper: Its upper face.
        shadow: Its lower half, flattened into z = 0.
    """

    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._check_entered_once()
        self._masks = [self._facing(-1), self._facing(1)]
        self.lower, self.upper = (Mesh(surface.corners[mask]) for mask in self._masks)
        self.shadow = Mesh(surface.corners[surface.normals[:, 2] < 0] * [1, 1, 0])

    def _check_entered_once(self) -> None:
        surface = self._surface
        top = Mesh(surface.corners[surface.normals[:, 2] > _WALL / 4])
        points = top.samples(_PROBES)[0]
        is_covered = surface.first_hits(points + 10 * ROUNDING * surface.size * _UP, _UP)[0] >= 0
        if is_covered.mean() > 1e-3:
            x, y, _ = points[is_covered][is_covered.sum() // 2]
            raise GeometryError(
                f"cells cannot conform to this shape, because a vertical line enters it twice, as at "
                f'x = {x:.4g}, y = {y:.4g}: turn it so that its thickness is along z, or use the fit "trim"'
            )

    def _facing(self, sign: int) -> np.ndarray:
        """The face with the largest shadow, and other level ones. A sloping rim is no part of it."""
        surface = self._surface
        rises = sign * surface.normals[:, 2]
        is_facing = rises > min(_WALL, rises.max() / 2)
        areas = np.bincount(surface.face_numbers, surface.areas * is_facing)
        shadows = np.bincount(surface.face_numbers, surface.areas * is_facing * rises)
        return (
            is_facing & ((shadows >= 0.7 * shadows.max()) | (shadows > _LEVEL * areas))[surface.face_numbers]
        )

    def heights(self, places: Floats, inset: float, spacing: float) -> Floats:
        """(n, 2): the z of the lowest and the highest joint at each x and y.

        Trimming moves a column that stands in a wall sideways, so it gets the heights of where it will be.
        """
        middles = np.column_stack([places, self._carried_on(places, inset, spacing).mean(axis=1)])
        near = np.flatnonzero(self._surface.depths(middles) > -_IN_WALL * spacing)
        for _ in range(3):  # In a corner, it backs away from each wall in turn.
            depths, directions = self._surface.inward(middles[near])
            middles[near, :2] += np.maximum(inset - depths, 0)[:, None] * directions[:, :2]
        return self._carried_on(middles[:, :2], inset, spacing)

    def _carried_on(self, places: Floats, inset: float, spacing: float) -> Floats:
        """Where a face ends, or the pad is too thin for a strut, the nearest whole column is carried on."""
        samples = self.lower.samples(int(4 * self.lower.areas.sum() / spacing**2) + 100)[0]
        everywhere = np.vstack([places, samples[:, :2]])
        heights = np.column_stack([self._inset_heights(everywhere, end, inset) for end in (0, 1)])
        heights[heights[:, 1] - heights[:, 0] < inset] = np.nan
        whole = np.flatnonzero(np.isfinite(heights).all(axis=1))
        if not len(whole):
            raise GeometryError(
                "the shape is too thin for struts of this radius between its lower and upper face"
            )
        nearest = heights[whole[KDTree(everywhere[whole]).query(places)[1]]]
        own = heights[: len(places)]
        shifts = np.nan_to_num(np.fmax.reduce(own - nearest, axis=1))
        return np.where(np.isfinite(own), own, nearest + shifts[:, None])

    def _inset_heights(self, places: Floats, end: int, inset: float) -> Floats:
        """Where each vertical line is the inset away from the lower (0) or the upper (1) face, or NaN."""
        surface = self._surface
        sign = 1 - 2 * end
        points = np.insert(places, 2, surface.bounds[end, 2] - sign * surface.size, axis=1)
        triangles, lengths = surface.first_hits(points, sign * _UP)
        is_hit = (triangles >= 0) & self._masks[end][triangles]
        points = points[is_hit] + lengths[is_hit, None] * sign * _UP
        slopes = np.abs(surface.normals[triangles[is_hit], 2])
        for _ in range(6):
            points[:, 2] += sign * (inset - (self.lower, self.upper)[end].nearest(points).distances) / slopes
        heights = np.full(len(places), np.nan)
        heights[is_hit] = points[:, 2]
        return heights


@lru_cache(maxsize=8)
def pad_of(surface: Surface) -> Pad:
    return Pad(surface)
