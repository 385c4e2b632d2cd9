"""The places for joints along a shape's sharp edges and at its corners."""

from functools import lru_cache

import numpy as np

from unitcells.filling.net import Net, Rank
from unitcells.filling.room import Room
from unitcells.neighbours import beads
from unitcells.segments import Floats, Integers
from unitcells.shapes.contacts import MITRE
from unitcells.shapes.mesh import Mesh, norms, unit_vectors
from unitcells.shapes.surface import Surface

_LONGEST_MITRE = 3.0  # In insets. A joint that must go deeper than this is no longer at its edge.


class Creases:
    """Sharp edges of one kind. A mitre is the step from an edge to the depth 1 behind both of its faces."""

    def __init__(self, ends: Floats, mitres: Floats) -> None:
        self._mesh = Mesh(ends) if len(ends) else None
        self._mitres = mitres

    def all_places(self, room: Room) -> Floats:
        """Places all along the edges, several to a cell."""
        if self._mesh is None:
            return np.empty((0, 3))
        points, edges = beads(self._mesh.corners, room.cell_size / 4)
        places, has_arrived = room.pushed_in(points + room.inset * self._mitres[edges])
        return places[has_arrived]

    def places(self, room: Room, points: Floats, reach: Floats | float) -> tuple[Integers, Floats]:
        """Which points have a place at an edge within reach, and those places."""
        if self._mesh is None:
            return np.empty(0, np.int64), np.empty((0, 3))
        _, edges, feet = self._mesh.nearest(points)
        reaches = np.broadcast_to(reach, len(points))
        targets = feet + room.inset * self._mitres[edges]
        near = np.flatnonzero(norms(targets - points) <= reaches + room.inset)
        places, has_arrived = room.pushed_in(targets[near])
        has_arrived &= norms(places - points[near]) <= reaches[near]
        return near[has_arrived], places[has_arrived]


class Outline:
    """A surface's ridges, its valleys, and the corners at which three or more of them meet."""

    def __init__(self, surface: Surface) -> None:
        sides = surface.edges.sides[surface.sharp_edges[:, 0]]
        ends = surface.vertices[sides]
        first, second = surface.normals[surface.sharp_edges.T // 3]
        is_valley = np.einsum("ij,ij->i", np.cross(first, second), ends[:, 1] - ends[:, 0]) < 0
        longest = np.where(is_valley, MITRE, _LONGEST_MITRE)
        lengths = 2 / np.maximum(norms(first + second), 2 / longest)
        mitres = -unit_vectors(first + second) * lengths[:, None]
        self.ridges = Creases(ends[~is_valley], mitres[~is_valley])
        self.valleys = Creases(ends[is_valley], mitres[is_valley])

        # A corner's mitre is at the depth 1 behind each face that meets there, or as nearly as can be.
        vertices, numbers, counts = np.unique(sides, return_inverse=True, return_counts=True)
        products = np.zeros((len(vertices), 3, 3))
        sums = np.zeros((len(vertices), 3))
        for normals in (first, second):
            np.add.at(products, numbers.reshape(-1, 2), np.einsum("ij,ik->ijk", normals, normals)[:, None])
            np.add.at(sums, numbers.reshape(-1, 2), normals[:, None])
        mitres = -np.einsum("ijk,ik->ij", np.linalg.pinv(products, 1e-2), sums)
        is_corner = (counts >= 3) & (norms(mitres) <= _LONGEST_MITRE)
        points = surface.vertices[vertices[is_corner]]
        self.corners = Creases(np.stack([points, points], axis=1), mitres[is_corner])


@lru_cache(maxsize=8)
def outline_of(surface: Surface) -> Outline:
    return Outline(surface)


def snap_to_outline(net: Net, room: Room, joints: Integers) -> None:
    """Move joints on the surface to the edges and corners near them, so that the outline stays crisp.

    A joint of a whole cell moves only into a valley that it is on, so that its struts clear both faces.
    """
    outline = outline_of(room.surface)
    trimmed = joints[net.wants[joints] > 0]
    reach = 0.3 * room.strut_length
    points = net.points.copy()
    for creases, chosen, reaches, rank in (
        (outline.ridges, trimmed, reach, Rank.EDGE),
        (outline.valleys, joints, np.where(net.wants[joints] > 0, reach, 0) + 1.1 * room.inset, Rank.EDGE),
        (outline.corners, trimmed, reach, Rank.CORNER),
    ):
        near, places = creases.places(room, points[chosen], reaches)
        net.points[chosen[near]] = places
        net.ranks[chosen[near]] = rank
