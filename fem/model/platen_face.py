"""The face of a rigid platen: a plane, or a sphere about an upright axis."""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats


class PlatenFace(NamedTuple):
    side: int
    """Along z, its normal at the apex: 1 for the bottom platen, and −1 for the top."""
    curvature: float
    """One over its radius, which is negative for a hollow."""
    apex: Floats

    def moved(self, distance: float) -> "PlatenFace":
        """Along z, towards the other platen."""
        return self._replace(apex=self.apex + np.array([0, 0, self.side * distance]))

    def against(self, points: Floats, allowances: Floats | float = 0.0) -> "PlatenFace":
        """Moved until it touches a point. Each may sink in by its allowance."""
        return self.moved(float(np.min(self.clearances(points) + allowances)))

    def clearances(self, points: Floats) -> Floats:
        """How far it must move along z to reach each point. That is infinite beside a sphere."""
        squared = np.sum((points[:, :2] - self.apex[:2]) ** 2, axis=1)
        squared_cosines = 1 - self.curvature**2 * squared
        sagittas = self.curvature * squared / (1 + np.sqrt(np.maximum(squared_cosines, 0)))
        return np.where(squared_cosines > 0, self.side * (points[:, 2] - self.apex[2]) + sagittas, np.inf)

    def gaps(self, points: Floats) -> Floats:
        """The distance of each point along the face's normal, which is negative inside the platen."""
        offsets = points - self.apex
        heights = self.side * offsets[..., 2] + self.curvature * np.sum(offsets**2, axis=-1) / 2
        return 2 * heights / (1 + np.sqrt(np.maximum(1 + 2 * self.curvature * heights, 0)))


def room_between(anvil: PlatenFace, striker: PlatenFace, places: Floats) -> Floats:
    """The upright distance between two faces at each x and y."""
    points = np.insert(places[:, :2], 2, anvil.apex[2], axis=1)
    return anvil.clearances(points) + striker.clearances(points)
