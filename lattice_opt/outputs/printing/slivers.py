"""Removing triangles so thin that rounding to 32 bits could flatten them or turn them over.

A needle goes by collapsing its short edge, and a flat triangle by flipping its long one. No vertex gets a new
position, and the surface keeps its topology. Manifold's own `simplify` leaves slivers wherever facets crease.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import add, sub

import numpy as np

from lattice_opt.outputs.printing.mesh import Mesh
from unitcells.segments import Integers

_Triangle = list[int]
_Vector = Sequence[float]

_PASSES = 8
_NEEDLE = 2  # In widths: an edge this short may be collapsed.


def without_slivers(mesh: Mesh, width: float, fixed: Integers) -> Mesh:
    """Vertices keep their numbers, and the `fixed` ones stay in use."""
    for _ in range(_PASSES):
        slivers = np.flatnonzero(mesh.widths < width)
        if not len(slivers):
            break
        surgery = _Surgery(mesh, slivers, width, fixed)
        if not surgery.operate():
            break
        mesh = surgery.result()
    return mesh


class _Surgery:
    """One pass over the slivers, which only touches the triangles round their corners.

    It works on plain numbers, since numpy is ten times slower on so few at a time.
    """

    def __init__(self, mesh: Mesh, slivers: Integers, width: float, fixed: Integers) -> None:
        self._mesh = mesh
        self._slivers = slivers.tolist()
        self._width = width
        self._fixed = set(fixed.ravel().tolist())
        is_known = np.zeros(len(mesh.vertices), bool)
        is_known[mesh.triangles[slivers]] = True
        self._known = set(np.flatnonzero(is_known).tolist())
        self._is_near = is_known[mesh.triangles].any(axis=1)
        near = np.flatnonzero(self._is_near)
        self._triangles: dict[int, _Triangle] = dict(
            zip(near.tolist(), mesh.triangles[near].tolist(), strict=True)
        )
        self._fans: defaultdict[int, set[int]] = defaultdict(set)
        for triangle, corners in self._triangles.items():
            for corner in corners:
                self._fans[corner].add(triangle)
        self._points = dict(zip(self._fans, mesh.vertices[list(self._fans)].tolist(), strict=True))

    def operate(self) -> int:
        """Gives the number of changes made."""
        return sum(map(self._remove, self._slivers))

    def result(self) -> Mesh:
        triangles = self._mesh.triangles.copy()
        triangles[list(self._triangles)] = list(self._triangles.values())
        is_kept = np.array(~self._is_near)
        is_kept[list(self._triangles)] = True
        return Mesh(self._mesh.vertices, triangles[is_kept])

    def _remove(self, sliver: int) -> bool:
        corners = self._triangles.get(sliver)
        if not corners or not self._known.issuperset(corners) or self._width_of(corners) >= self._width:
            return False
        edges = sorted(zip(corners, corners[1:] + corners[:1], strict=True), key=self._length)
        short = [edge for edge in edges if self._length(edge) < _NEEDLE * self._width]
        return any(self._collapse(*edge) for edge in short) or self._flip(sliver, *edges[-1])

    def _collapse(self, first: int, second: int) -> bool:
        shared = self._fans[first] & self._fans[second]
        rings = self._ring(first), self._ring(second)
        # The link condition: any other common neighbour would pinch the surface.
        if len(shared) != 2 or len(rings[0] & rings[1]) != 4 or rings[0] == rings[1]:
            return False
        options = []
        for gone, kept in ((first, second), (second, first)):
            fan = sorted(self._fans[gone] - shared)
            before = [self._triangles[each] for each in fan]
            after = [[kept if corner == gone else corner for corner in corners] for corners in before]
            normals = list(map(self._normal, before))
            turns_over = any(
                _dot(normal, self._normal(new)) <= 0 and self._width_of(old) >= self._width
                for normal, old, new in zip(normals, before, after, strict=True)
            )
            if gone not in self._fixed and not turns_over:
                step = list(map(sub, self._points[kept], self._points[gone]))
                swept = sum(abs(_dot(normal, step)) for normal in normals)
                options.append((swept, fan, after))
        if not options:
            return False
        _, fan, triangles = min(options, key=lambda option: option[0])
        self._replace([*fan, *shared], triangles)
        return True

    def _flip(self, sliver: int, start: int, end: int) -> bool:
        others = self._fans[start] & self._fans[end] - {sliver}
        if len(others) != 1:
            return False
        pair = [sliver, others.pop()]
        before = [self._triangles[each] for each in pair]
        tip, other_tip = (sum(corners) - start - end for corners in before)
        if other_tip in self._ring(tip):
            return False
        after = [[start, other_tip, tip], [end, tip, other_tip]]
        if min(map(self._width_of, after)) <= min(map(self._width_of, before)):
            return False
        facing = list(map(add, *map(self._normal, before)))
        if any(_dot(facing, self._normal(corners)) <= 0 for corners in after):
            return False
        self._replace(pair, after)
        return True

    def _replace(self, old: list[int], new: list[_Triangle]) -> None:
        for triangle in old:
            for corner in self._triangles.pop(triangle):
                self._fans[corner].discard(triangle)
        for triangle, corners in zip(old, new, strict=False):
            self._triangles[triangle] = corners
            for corner in corners:
                self._fans[corner].add(triangle)

    def _ring(self, vertex: int) -> set[int]:
        """The vertex and its neighbours."""
        return {corner for triangle in self._fans[vertex] for corner in self._triangles[triangle]}

    def _length(self, edge: tuple[int, int]) -> float:
        return math.dist(self._points[edge[0]], self._points[edge[1]])

    def _normal(self, corners: _Triangle) -> _Vector:
        first, second, third = map(self._points.__getitem__, corners)
        ax, ay, az = map(sub, second, first)
        bx, by, bz = map(sub, third, first)
        return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx

    def _width_of(self, corners: _Triangle) -> float:
        first, second, third = map(self._points.__getitem__, corners)
        longest = max(math.dist(first, second), math.dist(second, third), math.dist(third, first))
        return longest and math.hypot(*self._normal(corners)) / longest


def _dot(first: _Vector, second: _Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
