"""Triangles in space, with libigl's trees for nearest points, rays and winding numbers."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from unitcells.segments import Floats, Integers

# libigl works partly in single precision and with fixed tolerances, so it is given a centred copy this large.
_LOCAL_SIZE = 1000.0
# For each count of dimensions, the number whose inverse powers spread points evenly (Roberts, 2018).
_SPREADING = {2: 1.324717957244746, 3: 1.2207440846057596}


def even_fractions(count: int, dimensions: int) -> Floats:
    """Points that are spread evenly over the unit square or cube, and are the same in every run."""
    steps = _SPREADING[dimensions] ** -np.arange(1.0, dimensions + 1)
    return np.asarray((0.5 + np.outer(np.arange(count), steps)) % 1, dtype=np.float64)


def even_directions(count: int) -> Floats:
    height, turn = (even_fractions(count, 2) * [2, 2 * np.pi] - [1, 0]).T
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit_vectors(vectors: Floats) -> Floats:
    """A vector of no length stays zero."""
    return vectors / np.maximum(norms(vectors), np.finfo(float).tiny)[..., None]


def area_vectors(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


class Nearest(NamedTuple):
    """For each of some points, the nearest place on a mesh."""

    distances: Floats
    elements: Integers
    feet: Floats


class Mesh:
    """At least one triangle, as (m, 3, 3) corners. (m, 2, 3) segments serve too, for `nearest` alone."""

    def __init__(self, corners: Floats) -> None:
        self.corners = corners
        self.bounds = np.transpose([(axis.min(), axis.max()) for axis in corners.reshape(-1, 3).T])
        self.centre = self.bounds.mean(axis=0)
        self.size = float(np.ptp(self.bounds, axis=0).max()) or 1.0

    @cached_property
    def areas(self) -> Floats:
        return norms(area_vectors(self.corners))

    @cached_property
    def normals(self) -> Floats:
        return unit_vectors(area_vectors(self.corners))

    @cached_property
    def widths(self) -> Floats:
        """Each triangle's height over its longest side."""
        longest = norms(self.corners - np.roll(self.corners, 1, axis=1)).max(axis=1)
        return 2 * self.areas / np.maximum(longest, np.finfo(float).tiny)

    @cached_property
    def volumes(self) -> Floats:
        """The signed volume between each triangle and the centre. They sum to what the mesh encloses."""
        return np.einsum("ij,ij->i", self.corners[:, 0] - self.centre, area_vectors(self.corners)) / 3

    def samples(self, count: int) -> tuple[Floats, Integers]:
        """Points that each stand for the same area, and the triangle of each."""
        total = self.areas.cumsum()
        triangles = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
        return self.points_on(triangles), triangles

    def points_on(self, triangles: Integers) -> Floats:
        """A point in each. A triangle that is named many times in a row is covered evenly."""
        fractions = even_fractions(len(triangles), 2)
        folded = np.where(fractions.sum(axis=1, keepdims=True) > 1, 1 - fractions, fractions)
        corners = self.corners[triangles]
        return corners[:, 0] + np.einsum("ij,ijk->ik", folded, corners[:, 1:] - corners[:, :1])

    def nearest(self, points: Floats) -> Nearest:
        if not len(points):
            return Nearest(np.empty(0), np.empty(0, np.int64), np.empty((0, 3)))
        squares, elements, feet = self._tree.squared_distance(*self._arrays, self._local(points))
        unit = self.size / _LOCAL_SIZE
        return Nearest(np.sqrt(squares) * unit, elements, feet * unit + self.centre)

    def winding_numbers(self, points: Floats) -> Floats:
        """How many times the mesh wraps each point: about 1 inside a body and 0 outside, despite gaps."""
        return self._winding_tree.winding_number(self._local(points)) if len(points) else np.empty(0)

    def first_hits(self, origins: Floats, directions: Floats) -> tuple[Integers, Floats]:
        """The triangle that each ray meets first and how far away it is, or -1 and infinity."""
        if not len(origins):
            return np.empty(0, np.int64), np.empty(0)
        directions = np.ascontiguousarray(np.broadcast_to(directions, origins.shape), dtype=float)
        triangles, lengths, _ = self._tree.intersect_ray_first(
            *self._arrays, self._local(origins), directions
        )
        return triangles, np.where(triangles < 0, np.inf, lengths * self.size / _LOCAL_SIZE)

    def _local(self, points: Floats) -> Floats:
        return np.ascontiguousarray((points - self.centre) * (_LOCAL_SIZE / self.size))

    @cached_property
    def _arrays(self) -> tuple[Floats, Integers]:
        vertices = self._local(self.corners.reshape(-1, 3))
        return vertices, np.arange(len(vertices), dtype=np.int64).reshape(len(self.corners), -1)

    @cached_property
    def _tree(self) -> Any:
        import igl

        tree = igl.AABB()
        tree.init(*self._arrays)
        return tree

    @cached_property
    def _winding_tree(self) -> Any:
        import igl

        tree = igl.FastWindingNumberBVH()
        tree.init(*self._arrays)
        return tree
