"""Which triangles share an edge. Side `3 t + k` runs from corner k of triangle t to its next corner."""

from typing import Any

import numpy as np

from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers


class Edges:
    """The sides of triangles, grouped into edges.

    Attributes:
        sides: The two vertices of each side.
        numbers: The edge of each side.
        sharing: For each side, how many sides its edge has. In a closed manifold that is always two.
        pairs: The two sides of each edge that has just two.
    """

    def __init__(self, triangles: Integers) -> None:
        self.sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)
        keys = self.sides.min(axis=1) * (triangles.max(initial=0) + 1) + self.sides.max(axis=1)
        _, self.numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
        self.sharing = counts[self.numbers]
        order = np.argsort(self.numbers, kind="stable")
        self.pairs = order[self.sharing[order] == 2].reshape(-1, 2)

    @property
    def directions(self) -> Integers:
        """1 or -1 for each side. Triangles that face alike run along their edge in opposite ways."""
        return np.sign(self.sides[:, 1] - self.sides[:, 0])

    @property
    def is_closed(self) -> bool:
        return bool((self.sharing == 2).all() and not self.directions[self.pairs].sum(axis=1).any())

    def patches(self) -> Integers:
        """Number the groups of triangles that are joined by ordinary edges."""
        return connected_labels(len(self.sides) // 3, self.pairs // 3)

    def unmatched(self, groups: Integers) -> Integers:
        """One side of each edge at which a group of triangles is open."""
        keys = np.repeat(groups, 3) * len(self.sides) + self.numbers
        numbers = np.unique(keys, return_inverse=True)[1]
        left = np.flatnonzero(np.bincount(numbers, self.directions)[numbers] * self.directions > 0)
        return left[np.unique(numbers[left], return_index=True)[1]]


def compacted(vertices: Floats, triangles: Integers) -> tuple[Floats, Integers]:
    """The mesh without its unused vertices."""
    used, numbers = np.unique(triangles, return_inverse=True)
    return vertices[used], numbers.reshape(-1, 3)


def as_manifold(vertices: Floats, triangles: Integers) -> Any:
    """A closed mesh as manifold3d's solid."""
    import manifold3d

    vertices, triangles = compacted(vertices, triangles)
    return manifold3d.Manifold(manifold3d.Mesh64(vertices, triangles.astype(np.uint64, order="C")))
