"""Turning the long and the tiny triangles of a fused surface into ones that suit finite elements.

Edges are split, collapsed and flipped, as by Botsch and Kobbelt (2004), but no vertex is ever moved, so sharp
edges stay sharp. Each pass changes many places at once, which are too far apart to affect each other.
"""

from collections.abc import Callable

import numpy as np

from lattice_opt.outputs.printing.mesh import Mesh
from lattice_opt.outputs.verification.half_edges import HalfEdges
from unitcells.segments import Floats, Integers

Field = Callable[[Floats], Floats]
"""Gives a length at each of some points."""

_SHARP = np.cos(np.radians(20))
# In units of the size wanted: an edge is split above the first, and may be collapsed below the second.
_TOO_LONG = 1.35
_TOO_SHORT = 0.7
# The cosine of the most that a triangle may turn as an edge collapses.
_MOST_TURN = 0.5
# The sine of an angle so small that a collapse must not make it, unless it removes a smaller one.
_THIN = 0.15
_MOST_PASSES = 60


def remeshed(mesh: Mesh, sizes: Field, tolerances: Field, planes: Floats) -> Mesh:
    """Edges near `sizes`, on a surface that keeps within about `tolerances` of the given one.

    `planes` has a unit normal and an offset in each row. The faces that lie in them stay exactly flat.
    """
    surface = _Surface(mesh, sizes, tolerances)
    # Sharp edges go first. The diagonals of a flat face then flip into short ones, and need no split.
    for only_sharp in (True, False):
        for _ in range(_MOST_PASSES):
            surface.flip(passes=2)
            if not surface.split(only_sharp):
                break
    surface.remember_shape(planes)
    for _ in range(_MOST_PASSES):
        collapsed = surface.collapse()
        if not surface.flip(passes=1) + collapsed:
            break
    return Mesh(surface.vertices, surface.triangles).compacted()


class _Surface:
    def __init__(self, mesh: Mesh, sizes: Field, tolerances: Field) -> None:
        self.vertices = mesh.vertices
        self.triangles = mesh.triangles.copy()
        self._size_at = sizes
        self._tolerance_at = tolerances
        self._sizes = sizes(mesh.vertices)
        self._tolerances = tolerances(mesh.vertices)

    def _half_edges(self) -> HalfEdges:
        return HalfEdges(self.triangles, len(self.vertices))

    def _lengths(self, tails: Integers, heads: Integers) -> Floats:
        return _norms(self.vertices[heads] - self.vertices[tails])

    def _shapes(self, *corners: Integers) -> tuple[Floats, Floats]:
        """The unit normal of each of these triangles, and the sine of its smallest angle."""
        first, second, third = (self.vertices[each] for each in corners)
        normals = np.cross(second - first, third - first)
        areas = _norms(normals)
        a, b, c = (_norms(side) for side in (second - first, third - second, first - third))
        return normals / areas[:, None], areas / np.maximum(np.maximum(a * b, b * c), a * c)

    def split(self, only_sharp: bool) -> int:
        edges = self._half_edges()
        own = np.flatnonzero(edges.tails < edges.heads)
        if only_sharp:
            normals, _ = self._shapes(*self.triangles.T)
            own = own[_dots(normals[own // 3], normals[edges.twins[own] // 3]) < _SHARP]
        lengths = self._lengths(edges.tails[own], edges.heads[own])
        wanted = (self._sizes[edges.tails[own]] + self._sizes[edges.heads[own]]) / 2
        pieces = lengths / wanted
        long = np.flatnonzero(pieces > _TOO_LONG)
        long = long[np.argsort(-lengths[long])]
        long = long[_first_claims(np.column_stack([own[long], edges.twins[own[long]]]) // 3)]
        own = own[long]

        # An edge that needs three pieces is cut at a third, since halving would end in four.
        counts = np.maximum(np.rint(pieces[long]), 2)
        starts = self.vertices[edges.tails[own]]
        points = starts + (counts // 2 / counts)[:, None] * (self.vertices[edges.heads[own]] - starts)
        middles = np.tile(len(self.vertices) + np.arange(len(own)), 2)
        both = np.concatenate([own, edges.twins[own]])
        added = np.column_stack([middles, edges.heads[both], edges.apexes[both]])
        self.triangles[both // 3] = np.column_stack([edges.tails[both], middles, edges.apexes[both]])
        self.triangles = np.vstack([self.triangles, added])
        self.vertices = np.vstack([self.vertices, points])
        self._sizes = np.append(self._sizes, self._size_at(points))
        self._tolerances = np.append(self._tolerances, self._tolerance_at(points))
        return len(own)

    def flip(self, passes: int) -> int:
        """Two triangles swap their shared edge for the other diagonal, if that widens the smallest angle."""
        flipped = 0
        for _ in range(passes):
            edges = self._half_edges()
            own = np.flatnonzero(edges.tails < edges.heads)
            quads = np.array([edges.tails, edges.heads, edges.apexes, edges.apexes[edges.twins]])[:, own]
            a, b, c, d = self.vertices[quads]
            across = np.cross(d - c, b - a)
            across /= _norms(across)[:, None]
            # The distance between the two diagonals is how far the surface would move.
            is_flat = np.abs(_dots(c - a, across)) < self._tolerances[quads].min(axis=0) / 2
            is_long = _dots(a - c, b - c) * _dots(a - d, b - d) < 0
            is_long |= _dots(a - c, b - c) < 0
            kept = is_flat & is_long
            own = own[kept]
            across = across[kept]
            tails, heads, left, right = quads[:, kept]

            before = np.minimum(self._shapes(tails, heads, left)[1], self._shapes(heads, tails, right)[1])
            new = self._shapes(tails, right, left), self._shapes(heads, left, right)
            is_better = ~edges.exist(left, right)
            for normals, sines in new:
                is_better &= (sines > 1.01 * before) & (_dots(normals, across) > _MOST_TURN)
            best = np.flatnonzero(is_better)
            best = best[np.argsort(before[best])]
            pairs = np.column_stack([own, edges.twins[own]]) // 3
            diagonals = np.minimum(left, right) * len(self.vertices) + np.maximum(left, right)
            best = best[_first_claims(np.column_stack([pairs, len(self.triangles) + diagonals])[best])]
            self.triangles[pairs[best, 0]] = np.column_stack([tails, right, left])[best]
            self.triangles[pairs[best, 1]] = np.column_stack([heads, left, right])[best]
            flipped += len(best)
        return flipped

    def remember_shape(self, planes: Floats) -> None:
        """A vertex's quadric sums the squared distances from its triangles' planes (Garland and Heckbert)."""
        normals = Mesh(self.vertices, self.triangles).normals
        areas = _norms(normals)
        rows = np.column_stack([normals, -_dots(normals, self.vertices[self.triangles[:, 0]])])
        self._quadrics = np.zeros((len(self.vertices), 4, 4))
        self._areas = np.zeros(len(self.vertices))
        for corners in self.triangles.T:
            np.add.at(self._quadrics, corners, rows[:, :, None] * rows[:, None] / areas[:, None, None])
            np.add.at(self._areas, corners, areas)
        self._in_planes = np.abs(self.vertices @ planes[:, :3].T - planes[:, 3]) < 1e-6 * self._sizes.min()

    def collapse(self) -> int:
        """The tail of a short half-edge merges into its head."""
        edges = self._half_edges()
        lengths = self._lengths(edges.tails, edges.heads)
        short = np.flatnonzero(lengths < _TOO_SHORT * self._sizes[edges.tails])
        tails = edges.tails[short]
        heads = edges.heads[short]
        places = np.column_stack([self.vertices[heads], np.ones(len(heads))])
        errors = np.einsum("ni,nij,nj->n", places, self._quadrics[tails], places) / self._areas[tails]
        errors = np.sqrt(np.abs(errors)) / self._tolerances[tails]
        kept = (errors < 1) & (self._in_planes[tails] <= self._in_planes[heads]).all(axis=1)
        kept &= edges.degrees[tails] + edges.degrees[heads] > 6
        kept[kept] = self._stays_sound(edges, tails[kept], heads[kept])
        order = np.argsort((errors + 2 * lengths[short] / self._sizes[tails])[kept])
        tails = tails[kept][order]
        heads = heads[kept][order]

        # A collapse waits if either of its vertices is in the ring of a better one.
        ranks = np.arange(len(tails))
        claims = np.full(len(self.vertices), len(tails))
        np.minimum.at(claims, tails, ranks)
        np.minimum.at(claims, edges.heads[edges.leaving(tails)[0]], np.repeat(ranks, edges.degrees[tails]))
        chosen = (claims[tails] == ranks) & (claims[heads] == ranks)
        tails = tails[chosen]
        heads = heads[chosen]

        self._quadrics[heads] += self._quadrics[tails]
        self._areas[heads] += self._areas[tails]
        merged = np.arange(len(self.vertices))
        merged[tails] = heads
        triangles = merged[self.triangles]
        self.triangles = triangles[(triangles != triangles[:, [1, 2, 0]]).all(axis=1)]
        return len(tails)

    def _stays_sound(self, edges: HalfEdges, tails: Integers, heads: Integers) -> np.ndarray:
        """Whether each collapse leaves a manifold, with no triangle turned over, thin or too long."""
        if not len(tails):
            return np.zeros(0, dtype=bool)
        ring, starts = edges.leaving(tails)
        targets = np.repeat(heads, edges.degrees[tails])
        seconds = edges.heads[ring]
        thirds = edges.apexes[ring]
        shared_neighbours = np.add.reduceat(edges.exist(targets, seconds).astype(np.int64), starts)

        old_normals, old_sines = (each[ring // 3] for each in self._shapes(*self.triangles.T))
        normals, sines = self._shapes(targets, seconds, thirds)
        least_sines = np.repeat(np.minimum.reduceat(old_sines, starts), edges.degrees[tails])
        is_sound = (_dots(normals, old_normals) > _MOST_TURN) | (old_sines < 1e-6)
        is_sound &= sines >= np.minimum(least_sines, _THIN)
        longest = _TOO_LONG * (self._sizes[targets] + self._sizes[seconds]) / 2
        is_short = self._lengths(targets, seconds) < 1.1 * longest
        vanishes = (seconds == targets) | (thirds == targets)
        return (shared_neighbours == 2) & np.logical_and.reduceat((is_sound & is_short) | vanishes, starts)


def _first_claims(claims: Integers) -> np.ndarray:
    """Which rows are the first to name every one of their entries."""
    is_first = np.zeros(claims.size, dtype=bool)
    is_first[np.unique(claims, return_index=True)[1]] = True
    return np.logical_and.reduce(is_first.reshape(claims.shape), axis=1)


def _dots(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)


def _norms(vectors: Floats) -> Floats:
    """Never zero, so that it may divide."""
    return np.sqrt(_dots(vectors, vectors)) + 1e-100
