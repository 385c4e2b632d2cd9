"""One joint with half of each of its struts, meshed in a fraction of the time of a boolean union.

Every ray from a joint's centre leaves its solid once. So points on the surface can be joined as their
directions are on the unit sphere, by a convex hull, and the mesh cannot cross itself. The points are on the
ball and on the prisms' edges: where an edge enters another strut, and at stations along it. A station only
guides the hull, and afterwards slides out to the strut's middle wherever that leaves the surface as it was.
"""

import math
from functools import cache

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.mesh import Mesh
from lattice_opt.outputs.printing.pieces import Piece
from unitcells.segments import Floats, Integers

# These are in the facets' widths.
_NEAREST = 0.15  # Points of a crease that are nearer than this become one.
_CLEAR = 0.4  # A station or a point of the ball keeps this far from a crease.
_ASKEW = 1.3  # A station slides only if none of its neighbours is further round the strut than this.
_ROUNDING = 1e-6
_ATTEMPTS = 4


def star_mesh(piece: Piece, facets: Facets, least_width: float) -> Mesh | None:
    """The closed mesh of a piece with one joint, or None if its struts are too short for this method."""
    star = _Star(piece, facets)
    if (star.crotches > star.lengths - _CLEAR * star.step * star.radii).any():
        return None
    mesh = star.mesh(least_width)
    return mesh and Mesh(mesh.vertices + star.centre, mesh.triangles)


class _Star:
    """Points count from the joint's centre. A strut is the round one through its prism's edges."""

    def __init__(self, piece: Piece, facets: Facets) -> None:
        shape = facets.shape
        struts = piece.struts[0]
        self.centre = shape.lattice.joints[piece.hubs[0]]
        self.lengths = shape.lattice.lengths[struts] / 2
        self.axes = (shape.segments[struts].mean(axis=1) - self.centre) / self.lengths[:, None]
        self.radii = shape.lattice.radii[struts] * shape.corner_radius
        self.outlines = facets.outlines(struts)
        self.sides = shape.sides
        self.corner_radius = shape.corner_radius
        self.step = 2 * math.pi / shape.sides
        self.ball = float(self.radii.max())
        self.leaves_ball = np.sqrt(self.ball**2 - self.radii**2)
        self.cosines = self.axes @ self.axes.T
        self.squared_sines = np.maximum(1 - self.cosines**2, _ROUNDING**2)
        # How far along each strut the last of the others parts from it.
        reaches = self.radii + self.radii[:, None] * self.cosines
        meet = (np.transpose(reaches) > _ROUNDING * self.ball) & ~np.eye(len(struts), dtype=bool)
        partings = np.where(meet, reaches / np.sqrt(self.squared_sines), 0)
        self.crotches = np.maximum(partings.max(axis=1), self.leaves_ball)

    def mesh(self, least_width: float) -> Mesh | None:
        creases, last_creases = self._creases()
        places, is_used = self._stations(last_creases)
        arms, edges, _ = np.nonzero(is_used)
        stations = self._on_edges(places)[is_used]
        seams = self._on_edges(self.lengths[:, None, None]).reshape(-1, 3)
        points = np.concatenate([seams, stations, creases, self._ball_points()])
        numbers = np.full(is_used.shape, -1)
        numbers[is_used] = len(seams) + np.arange(len(stations))
        triangles = self._hull(points, numbers[:, :, 0])

        # Each point's own place at the seam. Only a station has one.
        slides_to = np.full(len(points), -1)
        slides_to[numbers[is_used]] = arms * self.sides + edges
        stays = self._has_stray_neighbour(points, triangles, slides_to)
        # A crease has the corners of two prisms, so at their full radius the struts would be too thick.
        points[len(seams) :] /= math.sqrt(self.corner_radius)
        is_blocked = places < last_creases[:, :, None]
        for attempt in range(_ATTEMPTS):
            # A station cannot pass one that stays. In the last attempt, all do.
            is_held = is_blocked | (is_used & stays[numbers]) | (attempt == _ATTEMPTS - 1)
            sliding = numbers[is_used & ~np.logical_or.accumulate(is_held, axis=2)]
            renumbered = np.arange(len(points))
            renumbered[sliding] = slides_to[sliding]
            slid = renumbered[triangles]
            is_kept = (slid != slid[:, [1, 2, 0]]).all(axis=1)
            mesh = Mesh(points, slid[is_kept])
            faces_in = np.einsum("ij,ij->i", mesh.normals, points[mesh.triangles[:, 0]]) <= 0
            is_thin = (mesh.widths < least_width) & (slid != triangles)[is_kept].any(axis=1)
            if not (is_bad := faces_in | is_thin).any() and _is_closed(mesh):
                return mesh.compacted()
            stays[triangles[is_kept][is_bad]] = True
        return None

    def _on_edges(self, places: Floats) -> Floats:
        """(arms, sides, places, 3): the points that are so far along each prism's edges."""
        return self.outlines[:, :, None] + places[..., None] * self.axes[:, None, None]

    def _clearances(self, points: Floats) -> Floats:
        """How far each point is outside each strut."""
        along = np.maximum(points @ self.axes.T, 0)
        squares = np.einsum("...i,...i->...", points, points)[..., None] - along**2
        return np.sqrt(np.maximum(squares, 0)) - self.radii

    def _creases(self) -> tuple[Floats, Floats]:
        """The visible points where edges meet a strut or the ball, and the place of each edge's last."""
        across = self.outlines @ self.axes.T
        squared_sines = self.squared_sines[:, None]
        # The roots of |outline + t axis|² − (that · other axis)² = other radius².
        middles = across * self.cosines[:, None] / squared_sines
        spreads = middles**2 - (self.radii[:, None, None] ** 2 - across**2 - self.radii**2) / squared_sines
        spreads = np.sqrt(np.where((spreads > 0) & (squared_sines > _ROUNDING), spreads, np.nan))
        roots = np.concatenate([middles + spreads, middles - spreads], axis=2)
        is_ahead = np.tile(across, 2) + roots * np.tile(self.cosines, 2)[:, None] >= 0
        on_ball = np.broadcast_to(self.leaves_ball[:, None, None], (*across.shape[:2], 1))
        places = np.concatenate([np.where(is_ahead, roots, -1), on_ball], axis=2)
        is_seen = places >= 0
        points = self._on_edges(places)
        is_seen[is_seen] = self._clearances(points[is_seen]).min(axis=1) > -_ROUNDING * self.ball
        seen = points[is_seen]
        nearest = _NEAREST * self.step * self.radii[np.nonzero(is_seen)[0]]
        first, second = KDTree(seen).query_pairs(nearest.max(), output_type="ndarray").T
        are_one = np.linalg.norm(seen[first] - seen[second], axis=1) < np.minimum(
            nearest[first], nearest[second]
        )
        return np.delete(seen, second[are_one], axis=0), np.where(is_seen, places, 0).max(axis=2)

    def _stations(self, last_creases: Floats) -> tuple[Floats, np.ndarray]:
        """(arms, sides, stations): how far along each is, from the outermost, and whether it is used.

        As on Mercator's map, their directions form squares. The outermost ring is clear of all other struts.
        """
        radii = self.radii[:, None, None]
        outermost = np.minimum(self.crotches + self.step * self.radii, (self.crotches + self.lengths) / 2)
        first = np.arcsinh(outermost[:, None, None] / radii)
        latitudes = first - self.step * np.arange(math.ceil(first.max() / self.step))
        places = np.repeat(radii * np.sinh(latitudes), self.sides, axis=1)
        beyond_crease = latitudes - np.arcsinh(last_creases[:, :, None] / radii)
        is_seen = self._clearances(self._on_edges(places)).min(axis=3) > -_ROUNDING * self.ball
        is_used = is_seen & (np.abs(beyond_crease) > _CLEAR * self.step) & (latitudes > _CLEAR * self.step)
        is_used[:, :, 0] = True
        return places, is_used

    def _ball_points(self) -> Floats:
        points = self.ball * _even_directions(self.sides)
        along = points @ self.axes.T
        margin = _CLEAR * self.step * self.ball
        is_near = (along > -margin) & (self.ball**2 - along**2 < (self.radii + margin) ** 2)
        return points[~is_near.any(axis=1)]

    def _hull(self, points: Floats, rings: Integers) -> Integers:
        """The triangles. Each outermost ring is a face of the hull, which moves to the seam on a tube."""
        seams = np.arange(rings.size).reshape(rings.shape)
        directions = points[rings.size :] / np.linalg.norm(points[rings.size :], axis=1, keepdims=True)
        # Joggled input spares Qhull from merging the many faces that have four corners on one circle.
        triangles = ConvexHull(directions, qhull_options="QJ Pp").simplices + rings.size
        inwards = np.linalg.det(points[triangles]) < 0
        triangles[inwards] = triangles[inwards, ::-1]
        seam_of = np.full(len(points), -1)
        seam_of[rings] = seams
        arms = seam_of[triangles] // self.sides
        is_cap = (arms[:, 0] >= 0) & (arms == arms[:, :1]).all(axis=1)
        triangles[is_cap] = seam_of[triangles[is_cap]]
        following = np.roll(np.arange(self.sides), -1)
        corners = rings, rings[:, following], seams[:, following], rings, seams[:, following], seams
        tubes = np.stack(corners, axis=2).reshape(len(rings), -1, 3)
        clockwise = np.linalg.det(points[tubes[:, 0]]) < 0
        tubes[clockwise] = tubes[clockwise, :, ::-1]
        return np.concatenate([triangles, tubes.reshape(-1, 3)])

    def _has_stray_neighbour(self, points: Floats, triangles: Integers, slides_to: Integers) -> np.ndarray:
        """Whether each point is a station with a neighbour that is not on one of the two facets beside it."""
        own = triangles.ravel()
        other = triangles[:, [1, 2, 0]].ravel()[slides_to[own] >= 0]
        own = own[slides_to[own] >= 0]
        arms = slides_to[own] // self.sides
        axes = self.axes[arms]
        across = points[other] - np.einsum("ij,ij->i", points[other], axes)[:, None] * axes
        aside = np.linalg.norm(across - self.outlines.reshape(-1, 3)[slides_to[own]], axis=1)
        is_stray = aside > _ASKEW * self.step * self.radii[arms]
        is_stray |= np.abs(np.linalg.norm(across, axis=1) / self.radii[arms] - 1) > 10 * _ROUNDING
        return np.bincount(own[is_stray], minlength=len(points)) > 0


def _is_closed(mesh: Mesh) -> bool:
    """Whether each edge is run along once each way."""
    starts = mesh.triangles.ravel()
    ends = mesh.triangles[:, [1, 2, 0]].ravel()
    forwards = np.sort(starts * len(mesh.vertices) + ends)
    return bool(np.diff(forwards).all() and (forwards == np.sort(ends * len(mesh.vertices) + starts)).all())


@cache
def _even_directions(sides: int) -> Floats:
    """A Fibonacci spiral over the unit sphere, whose points are about a facet's width apart."""
    index = np.arange(sides**2 // 2) + 0.5
    height = 1 - 2 * index / len(index)
    turn = np.pi * (1 + np.sqrt(5)) * index
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])
