"""What is worked out once for a shape's surface: its trees, its smooth faces and its sharp edges."""

import math
from functools import cached_property

import numpy as np

from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import Mesh, even_fractions, norms, unit_vectors
from unitcells.shapes.topology import Edges, as_manifold

# An edge is sharp if the surface turns by more than 35°. So a hole of twelve facets is smooth, and a chamfer
# is a face of its own.
_SMOOTH_COSINE = math.cos(math.radians(35))
ROUNDING = 1e-5
"""As a share of a shape's size: how far its file's rounding may have moved a point."""
_SQUARELY = math.cos(math.radians(10))
_FOOTPRINT_RAYS = 100_000


class Surface(Mesh):
    """The outer surface of a solid, facing outwards."""

    def __init__(self, vertices: Floats, triangles: Integers) -> None:
        super().__init__(vertices[triangles])
        self.vertices = vertices
        self.triangles = triangles
        self._faces: dict[int, Mesh] = {}

    @cached_property
    def edges(self) -> Edges:
        return Edges(self.triangles)

    @cached_property
    def shells(self) -> Integers:
        """For each triangle, which connected piece of the surface it is in."""
        return self.edges.patches()

    def depths(self, points: Floats) -> Floats:
        return self.inward(points)[0]

    def inward(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's depth, and the direction in which that grows."""
        distances, triangles, feet = self.nearest(points)
        away = unit_vectors(points - feet)
        cosines = np.einsum("ij,ij->i", away, self.normals[triangles])
        signs = np.where(cosines < 0, 1, -1)
        # Winding numbers are slow, so a triangle that squarely faces a point, or faces away, decides alone.
        is_unsure = (np.abs(cosines) < _SQUARELY) | ~self._is_sound[triangles]
        signs[is_unsure] = np.where(self.winding_numbers(points[is_unsure]) > 0.5, 1, -1)
        directions = signs[:, None] * away
        on_surface = distances < ROUNDING * self.size / 10
        directions[on_surface] = -self.normals[triangles[on_surface]]
        return signs * distances, directions

    @cached_property
    def _is_sound(self) -> np.ndarray:
        """Whether each triangle has a width and three neighbours, none of which folds back over it."""
        pairs = self.edges.pairs // 3
        first, second = self.normals[pairs.T]
        agree = self.edges.directions[self.edges.pairs].sum(axis=1) == 0
        good = pairs[agree & (np.einsum("ij,ij->i", first, second) > -0.5)]
        has_neighbours = np.bincount(good.ravel(), minlength=len(self.triangles)) == 3
        return has_neighbours & (self.widths > ROUNDING * self.size)

    @cached_property
    def _is_sharp(self) -> np.ndarray:
        """For each of `edges.pairs`."""
        first, second = self.normals[self.edges.pairs.T // 3]
        return np.einsum("ij,ij->i", first, second) < _SMOOTH_COSINE

    @cached_property
    def sharp_edges(self) -> Integers:
        """The two sides of each. A triangle with no width has no direction, and so makes none."""
        pairs = self.edges.pairs[self._is_sharp]
        return pairs[(self.widths[pairs // 3] > ROUNDING * self.size / 20).all(axis=1)]

    @cached_property
    def sharp_edge_mesh(self) -> Mesh | None:
        sides = self.edges.sides[self.sharp_edges[:, 0]]
        return Mesh(self.vertices[sides]) if len(sides) else None

    @cached_property
    def face_numbers(self) -> Integers:
        labels = connected_labels(len(self.triangles), self.edges.pairs[~self._is_sharp] // 3)
        areas = np.bincount(labels, self.areas)
        offsets = (self.corners.mean(axis=1) - self.centre) / self.size
        moments = [np.bincount(labels, self.areas * axis) / areas.sum() for axis in offsets.T]
        # Faces of one area go by their place, so that rounding and the order of the triangles do not matter.
        order = np.lexsort(np.round([*moments[::-1], -areas / areas.sum()], 7))
        return np.argsort(order)[labels]

    @cached_property
    def face_bounds(self) -> Floats:
        """(faces, 2, 3): the lowest and the highest corner of each face's box."""
        corners = self.corners[np.argsort(self.face_numbers, kind="stable")]
        counts = np.bincount(self.face_numbers)
        starts = counts.cumsum() - counts
        lows = np.minimum.reduceat(corners.min(axis=1), starts)
        return np.stack([lows, np.maximum.reduceat(corners.max(axis=1), starts)], axis=1)

    def face(self, number: int) -> Mesh:
        if number not in self._faces:
            self._faces[number] = Mesh(self.corners[self.face_numbers == number])
        return self._faces[number]

    def face_near(self, point: Floats) -> int:
        return int(self.face_numbers[self.nearest(point[None]).elements[0]])

    def face_point(self, number: int) -> Floats:
        """Of the middles of the face's triangles and of their sides, the farthest from its border."""
        face = self.face(number)
        corners = face.corners[np.argsort(-face.areas, kind="stable")[:2000]]
        points = np.vstack([corners.mean(axis=1), (corners + np.roll(corners, 1, axis=1)).reshape(-1, 3) / 2])
        edges = Edges(self.triangles[self.face_numbers == number])
        border = edges.sides[edges.sharing != 2]
        if not len(border):
            return points[0]
        room = Mesh(self.vertices[border]).nearest(points).distances
        room[self.face_numbers[self.nearest(points).elements] != number] = 0
        roomy = points[room >= 0.999 * room.max()]
        return roomy[norms(roomy - face.centre).argmin()]

    def flat_side(self, axis: int, end: int) -> np.ndarray:
        """Which triangles lie in the lowest (0) or the highest (1) plane of the box along an axis."""
        gaps = np.abs(self.corners[:, :, axis] - self.bounds[end, axis]).max(axis=1)
        is_level = self.normals[:, axis] * (2 * end - 1) > 1 - 1e-6
        return (gaps <= ROUNDING * self.size) & is_level

    @cached_property
    def flat_sides(self) -> list[tuple[np.ndarray, Mesh]]:
        """The mask and the triangles of each side that is flat."""
        masks = (self.flat_side(axis, end) for axis, end in np.ndindex(3, 2))
        return [(mask, Mesh(self.corners[mask])) for mask in masks if mask.any()]

    @cached_property
    def footprint(self) -> float:
        if self.edges.is_closed:
            outline = as_manifold((self.vertices - self.centre) / self.size, self.triangles).project()
            return float(outline.area() * self.size**2)
        sides = np.ptp(self.bounds, axis=0)
        origins = self.bounds[0] + np.insert(even_fractions(_FOOTPRINT_RAYS, 2), 2, -0.1, axis=1) * sides
        return float(np.mean(self.first_hits(origins, np.array([0, 0, 1.0]))[0] >= 0) * sides[0] * sides[1])
