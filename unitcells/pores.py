"""The largest ball that fits between a lattice's struts.

The room about a point is its distance from the nearest strut or wall. A grid finds the pores, a point climbs
towards the centre of each, and a pattern search around the best of those makes the room exact.
"""

from itertools import product

import numpy as np
from scipy.ndimage import generate_binary_structure, maximum_filter
from scipy.spatial import KDTree

from unitcells.filling.filled import FilledLattice
from unitcells.lattice import Lattice
from unitcells.segments import Floats, Integers, distance_to, nearest_fraction, point_at

_PATTERN = np.array(list(product((-0.15, 0.15), repeat=3)))
_CUBES = (2_000, 200_000)  # In the grid: the fewest and the most.
_SAMPLES_A_STRUT = 3
# The struts around a pore are looked for among so many of the nearest samples: at first, and to be sure.
_NEAR_SAMPLES = 14
_ALL_AROUND = 120
_CLIMBING_STEPS = 10
# The pattern search goes on from so many of the best points in each round.
_KEPT = (40, 30, 20, 10, 10, 8, 8, 8, 8, 8)


class _Room:
    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        self.walls = lattice.outer_bounds
        for end, thickness in enumerate(lattice.plate_thicknesses):
            if thickness:
                self.walls[end, 2] = end * lattice.height
        self._segments = lattice.joints[np.delete(lattice.struts, lattice.rigid, axis=0)]
        self._radii = np.delete(lattice.radii, lattice.rigid)
        lengths = np.delete(lattice.lengths, lattice.rigid)
        self.usual_length = float(np.average(lengths, weights=lengths))
        counts = np.ceil(_SAMPLES_A_STRUT * lengths / self.usual_length).astype(np.int64)
        self._owners = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(self._owners)) - (counts.cumsum() - counts)[self._owners]
        start, end = self._segments[self._owners].swapaxes(0, 1)
        samples = start + ((steps + 0.5) / counts[self._owners])[:, None] * (end - start)
        self._tree = KDTree(samples, balanced_tree=False)

    def _struts_near(self, points: Floats, samples: int) -> Integers:
        return self._owners[self._tree.query(points, list(range(1, min(samples, len(self._owners)) + 1)))[1]]

    def about(self, points: Floats, samples: int) -> Floats:
        """With few samples it is quick, and may be a little high."""
        struts = self._struts_near(points, samples)
        gaps = distance_to(self._segments[struts], points[:, None]) - self._radii[struts]
        return np.minimum(gaps.min(axis=1), self._to_walls(points))

    def climbed(self, starts: Floats, step: float) -> Floats:
        """Each point moves away from all that is nearly its nearest, in ever shorter steps."""
        # The nearest wall counts as a plane.
        depths = self._to_walls(starts)
        normals = np.zeros_like(starts)
        near = depths < self.usual_length + self.about(starts, 1)
        for axis, shift in enumerate(1e-3 * step * np.eye(3)):
            normals[near, axis] = (self._to_walls(starts[near] + shift) - depths[near]) / shift[axis]
        points = starts
        for _ in range(_CLIMBING_STEPS):
            struts = self._struts_near(points, _NEAR_SAMPLES)
            segments = self._segments[struts]
            away = points[:, None] - point_at(segments, nearest_fraction(segments, points[:, None]))
            distances = np.maximum(np.linalg.norm(away, axis=2), 1e-9 * step)
            to_wall = depths + np.sum(normals * (points - starts), axis=1)
            gaps = np.column_stack([distances - self._radii[struts], to_wall])
            weights = np.exp((gaps.min(axis=1, keepdims=True) - gaps) / (step / 3))
            uphill = np.einsum("ps,psi->pi", weights[:, :-1] / distances, away) + weights[:, -1:] * normals
            points = points + step * uphill / np.maximum(np.linalg.norm(uphill, axis=1, keepdims=True), 1e-12)
            step *= 0.72
        return points

    def exactly_about(self, point: Floats) -> float:
        gaps = distance_to(self._segments, point) - self._radii
        return float(min(gaps.min(), self._to_walls(point[None])[0]))

    def _to_walls(self, points: Floats) -> Floats:
        lattice = self._lattice
        if not isinstance(lattice, FilledLattice):
            return np.minimum(points - self.walls[0], self.walls[1] - points).min(axis=1)
        to_solids = (-region.region_depths(lattice.shape, points) for region in lattice.solid)
        return np.min([lattice.shape.depths(points), *to_solids], axis=0)


def pore_size(lattice: Lattice) -> float:
    """Find the diameter of the largest ball that fits between the struts, and wholly inside the part.

    Args:
        lattice: From `tile` or `fill`. Its plates and solid regions bound the ball too.

    Examples:
        The middle of a cubic cell is √2/2 of its side from each edge.

        >>> from unitcells import CATALOGUE, tile
        >>> round(pore_size(tile([[CATALOGUE["cubic"]] * 3] * 3, layers=3, strut_radius=0.1)), 2)
        1.21
    """
    room = _Room(lattice)
    extent = np.ptp(room.walls, axis=0)
    side = float(np.clip(room.usual_length / 2.1, *np.cbrt(extent.prod() / np.array(_CUBES)[::-1])))
    counts = np.ceil(extent / side).astype(np.int64)
    sides = extent / counts
    # A point on one of the cells' mirror planes could never climb off it, so each lies a little off centre.
    places = np.random.default_rng(0).uniform(0.25, 0.75, (counts.prod(), 3))
    centres = room.walls[0] + (np.indices(counts).reshape(3, -1).T + places) * sides
    rooms = room.about(centres, 2).reshape(counts)
    is_peak = rooms >= maximum_filter(rooms, footprint=generate_binary_structure(3, 1))
    # The room changes no faster than the point moves, so a lower cube cannot hold the largest pore.
    could_win = rooms >= rooms.max() - np.linalg.norm(sides)
    starts = centres[(is_peak & could_win & (rooms > -side)).ravel()]
    centres = room.climbed(starts, side / 2.5)
    centres = centres[np.argsort(-room.about(centres, 3 * _NEAR_SAMPLES), kind="stable")[: 10 * _KEPT[0]]]
    rooms = room.about(centres, _ALL_AROUND)
    for number, kept in enumerate(_KEPT):
        best = centres[np.argsort(-rooms, kind="stable")[:kept]]
        centres = np.concatenate([best, (best[:, None] + _PATTERN * side * 0.55**number).reshape(-1, 3)])
        rooms = room.about(centres, _ALL_AROUND)
    return 2 * max(0.0, *map(room.exactly_about, centres[np.argsort(-rooms)[:3]]))
