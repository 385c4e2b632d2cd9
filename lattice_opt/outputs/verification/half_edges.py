"""The half-edges of a closed surface: each triangle's three sides, running anticlockwise."""

from functools import cached_property

import numpy as np

from unitcells.segments import Integers


class HalfEdges:
    """Half-edge 3t + k runs from corner k of triangle t to the next. The third corner is its apex."""

    def __init__(self, triangles: Integers, vertex_count: int) -> None:
        self.tails = triangles.ravel()
        self.heads = triangles[:, [1, 2, 0]].ravel()
        self.apexes = triangles[:, [2, 0, 1]].ravel()
        self._count = vertex_count
        keys = self.tails * vertex_count + self.heads
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    @cached_property
    def twins(self) -> Integers:
        """The half-edge that runs the other way."""
        twins = np.empty_like(self._order)
        twins[np.argsort(self.heads * self._count + self.tails)] = self._order
        return twins

    @cached_property
    def degrees(self) -> Integers:
        return np.bincount(self.tails, minlength=self._count)

    def exist(self, tails: Integers, heads: Integers) -> np.ndarray:
        keys = tails * self._count + heads
        return self._keys[np.searchsorted(self._keys[:-1], keys)] == keys

    def leaving(self, vertices: Integers) -> tuple[Integers, Integers]:
        """All the half-edges that leave each of these vertices in turn, and where each one's run starts."""
        degrees = self.degrees[vertices]
        starts = degrees.cumsum() - degrees
        firsts = (self.degrees.cumsum() - self.degrees)[vertices]
        return self._order[np.repeat(firsts - starts, degrees) + np.arange(degrees.sum())], starts
