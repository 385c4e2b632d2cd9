"""A triangle mesh, and what can be measured on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import Manifold, Mesh64

from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers

_TRIANGLES_AT_ONCE = 50_000


class InvalidMeshError(Exception):
    """A mesh that a slicer could refuse or misread. The message says what is wrong with it."""


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Floats
    triangles: Integers
    """Anticlockwise, seen from outside."""

    @classmethod
    def of(cls, solid: Manifold) -> "Mesh":
        raw = solid.to_mesh64()
        return cls(np.array(raw.vert_properties), np.array(raw.tri_verts, dtype=np.int64))

    def as_manifold(self) -> Manifold:
        return Manifold(Mesh64(np.array(self.vertices, order="C"), self.triangles.astype(np.uint64, "C")))

    @cached_property
    def normals(self) -> Floats:
        """Each triangle's normal, whose length is twice its area."""
        normals = np.empty((len(self.triangles), 3))
        for start in range(0, len(normals), _TRIANGLES_AT_ONCE):
            first, second, third = self.vertices[self.triangles[start : start + _TRIANGLES_AT_ONCE].T]
            normals[start : start + _TRIANGLES_AT_ONCE] = np.cross(second - first, third - first)
        return normals

    @cached_property
    def side_lengths(self) -> Floats:
        """For each corner of each triangle, the length of the side opposite."""
        corners = self.vertices[self.triangles]
        return np.linalg.norm(corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]], axis=2)

    @cached_property
    def widths(self) -> Floats:
        """Each triangle's smallest altitude."""
        longest = np.maximum(self.side_lengths.max(axis=1), np.finfo(float).tiny)
        return np.linalg.norm(self.normals, axis=1) / longest

    @cached_property
    def shells(self) -> Integers:
        """Which connected surface each triangle belongs to."""
        links = np.concatenate([self.triangles[:, :2], self.triangles[:, 1:]])
        labels = connected_labels(len(self.vertices), links)[self.triangles[:, 0]]
        return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]

    @cached_property
    def shell_volumes(self) -> Floats:
        """By the divergence theorem. The wall of a sealed cavity faces inwards, so its volume is negative."""
        cones = np.einsum("ij,ij->i", self.vertices[self.triangles[:, 0]], self.normals) / 6
        return np.bincount(self.shells, cones).astype(np.float64)

    @property
    def size(self) -> Floats:
        return np.ptp(self.vertices, axis=0)

    @property
    def volume(self) -> float:
        return float(self.shell_volumes.sum())

    @property
    def bodies(self) -> int:
        return int(np.count_nonzero(self.shell_volumes > 0))

    @property
    def cavities(self) -> int:
        return len(self.shell_volumes) - self.bodies

    def compacted(self) -> "Mesh":
        """Without the vertices that no triangle uses."""
        used = np.bincount(self.triangles.ravel(), minlength=len(self.vertices)) > 0
        return Mesh(self.vertices[used], (np.cumsum(used) - 1)[self.triangles])

    def rounded(self) -> "Mesh":
        return Mesh(self.vertices.astype(np.float32).astype(np.float64), self.triangles)

    def as_sliced(self) -> "Mesh":
        """What a slicer makes of it: vertices rounded to 32 bits, and those that then coincide merged."""
        if ((self.triangles < 0) | (self.triangles >= len(self.vertices))).any():
            raise InvalidMeshError("a triangle names a vertex that is not there")
        rounded = self.vertices.astype(np.float32) + np.float32(0)  # Adding zero turns -0 into 0.
        x, y, z = rounded.view(np.uint32).T
        columns = np.unique(x.astype(np.uint64) << np.uint64(32) | y, return_inverse=True)[1]
        _, firsts, numbers = np.unique(columns << 32 | z, return_index=True, return_inverse=True)
        return Mesh(rounded[firsts].astype(np.float64), numbers[self.triangles])
