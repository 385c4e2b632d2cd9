"""The room for the struts' axes: the shape, less a layer as thick as the inset."""

from dataclasses import dataclass

import numpy as np

from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import norms
from unitcells.shapes.shape import Shape, surface_of
from unitcells.shapes.surface import ROUNDING, Surface

_MAX_STEPS = 30
_SETTLED = 1e-3  # As a share of the inset: how near to its depth a joint must come.


def slopes(ends: Floats) -> Floats:
    """Each strut's squared sine, which is the share that it takes of a strain along z."""
    spans = ends[:, 1] - ends[:, 0]
    return (spans[:, 2] / norms(spans)) ** 2


@dataclass(frozen=True)
class Room:
    """Also holds the lengths by which a filling is judged. None of them depends on a strut's own radius.

    Attributes:
        shape: What is filled.
        inset: The largest radius that a strut may have.
        cell_size: The side of a cell.
        cell_height: Its height.
        strut_length: The length of the cells' shorter struts.
        cell_slope: The `slopes` of their steepest.
    """

    shape: Shape
    inset: float
    cell_size: float
    cell_height: float
    strut_length: float
    cell_slope: float

    @property
    def surface(self) -> Surface:
        return surface_of(self.shape)

    @property
    def longest_side(self) -> float:
        return max(self.cell_size, self.cell_height)

    @property
    def shortest(self) -> float:
        """Trimmed joints that are nearer than this become one. Where it can be, it is a strut's thickness."""
        return float(np.clip(2 * self.inset, 0.4 * self.strut_length, 0.6 * self.strut_length))

    @property
    def gap(self) -> float:
        """The least distance between the axes of two struts that share no joint."""
        return float(np.clip(2.05 * self.inset, 0.2 * self.shortest, 0.7 * self.shortest))

    @property
    def slack(self) -> float:
        """How far a strut may stand out of the shape."""
        return min(self.cell_size / 51, 0.8 * self.inset)

    def rounded(self, lengths: Floats) -> Floats:
        """For sorting, so that equal lengths stay in their order whatever the unit and the origin."""
        return np.round(lengths / self.cell_size, 5)

    def shortest_first(self, lengths: Floats) -> Integers:
        return np.argsort(self.rounded(lengths), kind="stable")

    def settled(self, points: Floats) -> tuple[Floats, np.ndarray]:
        """The points moved onto the room's surface, and which of them arrived. None does in a thin wall."""
        depths, directions = self.surface.inward(points)
        return self.pushed_in(points + (self.inset - depths)[:, None] * directions)

    def pushed_in(self, points: Floats) -> tuple[Floats, np.ndarray]:
        """As `settled`, but points in the room stay. At an edge, they back away from each face in turn."""
        points = points.copy()
        has_arrived = np.zeros(len(points), bool)
        moving = np.arange(len(points))
        last_steps = np.zeros_like(points)
        for _ in range(_MAX_STEPS):
            depths, directions = self.surface.inward(points[moving])
            steps = (self.inset - depths)[:, None] * directions
            is_short = depths < (1 - _SETTLED) * self.inset
            has_arrived[moving[~is_short]] = True
            # A point that is sent straight back is between two faces that leave it no room.
            is_short &= np.einsum("ij,ij->i", directions, last_steps[moving]) > -0.99
            moving = moving[is_short]
            points[moving] += steps[is_short]
            last_steps[moving] = directions[is_short]
            if not len(moving):
                break
        # Joints on a flat side must be exactly level, or a platen would touch only some of them.
        low, high = self.surface.bounds + np.array([[self.inset], [-self.inset]])
        rounding = min(self.inset / 100 + ROUNDING * self.surface.size, self.inset / 40)
        return np.where(
            points < low + rounding, low, np.where(points > high - rounding, high, points)
        ), has_arrived

    def holds(self, ends: Floats) -> np.ndarray:
        """Whether each of the (m, 2, 3) struts stays in the room, but for the slack. Its ends must be in it.

        No surface is nearer to a point than its distance, so the strut runs through a chain of empty balls.
        It is halved until the waists between those balls are wide enough, or a ball is too small.
        """
        is_held = np.ones(len(ends), bool)
        owners = np.arange(len(ends))
        points, numbers = np.unique(ends.reshape(-1, 3), axis=0, return_inverse=True)
        radii = self.surface.nearest(points).distances[numbers].reshape(-1, 2)
        while len(owners):
            is_held[owners[radii.min(axis=1) < self.inset - 0.85 * self.slack]] = False
            lengths = np.maximum(norms(ends[:, 1] - ends[:, 0]), 1e-6 * self.slack)
            to_waist = (radii[:, 0] ** 2 - radii[:, 1] ** 2 + lengths**2) / (2 * lengths)
            is_narrow = radii[:, 0] ** 2 - to_waist**2 < (self.inset - self.slack) ** 2
            is_open = is_held[owners] & is_narrow & (to_waist > 0) & (to_waist < lengths)
            middles = ends[is_open].mean(axis=1)
            ends = _halves(ends[is_open], middles)
            radii = _halves(radii[is_open], self.surface.nearest(middles).distances)
            owners = np.tile(owners[is_open], 2)
        return is_held

    def runs_along_surface(self, ends: Floats) -> np.ndarray:
        """For struts between joints on the surface. One that cuts off a square edge evenly just counts."""
        sag = self.surface.nearest(ends.mean(axis=1)).distances - self.inset
        return sag <= 0.37 * norms(ends[:, 1] - ends[:, 0])

    def is_too_steep(self, ends: Floats) -> np.ndarray:
        """Whether a new strut is so much steeper than the cells' that it would draw load, and yield first.

        Its sine may reach the tangent of their steepest. So cells with struts at 45° allow any slope.
        """
        return slopes(ends) * (1 - self.cell_slope) > 1.001 * self.cell_slope

    def bends(self, ends: Floats) -> tuple[Floats, np.ndarray]:
        """A point on the surface for each strut that cuts across a hollow, and whether it can go that way."""
        middles, can_bend = self.settled(ends.mean(axis=1))
        arms = norms(ends - middles[:, None])
        can_bend &= arms.min(axis=1) >= 0.75 * self.shortest
        can_bend &= arms.sum(axis=1) <= 1.45 * norms(ends[:, 1] - ends[:, 0])
        can_bend[can_bend] = self.holds(_halves(ends[can_bend], middles[can_bend])).reshape(2, -1).all(axis=0)
        return middles, can_bend


def _halves(ends: Floats, middles: Floats) -> Floats:
    """All the first halves, and then all the second ones."""
    return np.concatenate([np.stack([ends[:, 0], middles], axis=1), np.stack([middles, ends[:, 1]], axis=1)])
