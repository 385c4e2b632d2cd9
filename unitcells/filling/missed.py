"""The features of a shape that a filling leaves empty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from unitcells.filling.room import Room
from unitcells.filling.solids import solids_of
from unitcells.graph import connected_labels
from unitcells.neighbours import distances_from
from unitcells.regions import SolidRegion
from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import even_directions, even_fractions
from unitcells.shapes.surface import ROUNDING

_SAMPLES_ALONG_A_CELL = 6
_SAMPLES = (4000, 60_000)  # The fewest and the most.
_PARALLEL = 0.9  # The cosine of 26°. Faces that meet at more than this form an edge, and no thin wall.
_VOLUME_POINTS = 60_000  # For all features together.


@dataclass(frozen=True, eq=False)
class MissedFeature:
    """A rib, a pin or a small body of a shape in which a filling has no struts.

    Attributes:
        points: (n, 3): points on its surface, for a picture.
        centre: Their mean.
        volume: Its volume, roughly.

    Examples:
        >>> MissedFeature(np.zeros((1, 3)), np.zeros(3), volume=1.0).scaled(2).volume
        8.0
    """

    points: Floats
    centre: Floats
    volume: float

    def scaled(self, factor: float) -> "MissedFeature":
        return MissedFeature(self.points * factor, self.centre * factor, self.volume * factor**3)


@dataclass(frozen=True, eq=False)
class Coverage:
    """The struts of a filling as it was made, before any was resized or scaled."""

    room: Room
    ends: Floats
    solid: tuple[SolidRegion, ...]

    @cached_property
    def missed(self) -> tuple[MissedFeature, ...]:
        """The largest comes first."""
        room = self.room
        surface = room.surface
        area = surface.areas.sum()
        count = int(np.clip(area * (_SAMPLES_ALONG_A_CELL / room.cell_size) ** 2, *_SAMPLES))
        spacing = np.sqrt(area / count)
        # However small a body is, it has a sample.
        triangles = np.append(surface.samples(count)[1], np.unique(surface.shells, return_index=True)[1])
        points = surface.points_on(triangles)
        gaps = distances_from(self.ends, points, room.strut_length / 2)
        if self.solid:
            gaps = np.minimum(gaps, np.maximum(-solids_of(room.shape, self.solid).depths(points), 0))

        is_core, is_fringe = self._empty_places(points, triangles, gaps)
        empty = np.flatnonzero(is_core | is_fringe)
        labels = connected_labels(
            len(empty), KDTree(points[empty]).query_pairs(3 * spacing, output_type="ndarray")
        )
        groups = [empty[labels == label] for label in np.unique(labels[is_core[empty]])]
        shells = surface.shells[triangles]
        tree = KDTree(points)
        features = [self._feature(tree, group, spacing, _VOLUME_POINTS // len(groups)) for group in groups]
        # The tip of a knife edge is no feature, but any body is.
        least = 2 * (2 * room.inset) ** 3
        features = [
            feature
            for feature, group in zip(features, groups, strict=True)
            if feature.volume > least or np.isin(np.flatnonzero(shells == shells[group[0]]), group).all()
        ]
        return tuple(sorted(features, key=lambda feature: -feature.volume))

    def _empty_places(
        self, points: Floats, triangles: Integers, gaps: Floats
    ) -> tuple[np.ndarray, np.ndarray]:
        """The samples that show a missed feature, and those that belong to one if they are beside it.

        An ordinary corner is less than a cell from a strut, and has the thickness of the part behind it.
        """
        room = self.room
        surface = room.surface
        inward = -surface.normals[triangles]
        thickness = np.full(len(points), np.inf)
        far = gaps > 2 * room.inset
        lift = ROUNDING * surface.size
        opposite, lengths = surface.first_hits(points[far] + lift * inward[far], inward[far])
        is_parallel = np.einsum("ij,ij->i", surface.normals[opposite], inward[far]) > _PARALLEL
        thickness[far] = np.where(is_parallel, lengths, np.inf)
        is_thin = thickness < 2 * room.inset
        is_rib = is_thin & (gaps > max(0.3 * room.cell_size, 4 * room.inset))

        # Around the middle of a pin there is little but air.
        is_pin = thickness < room.cell_size / 2
        middles = points[is_pin] + inward[is_pin] * thickness[is_pin, None] / 2
        probes = middles[:, None] + 0.4 * room.cell_size * even_directions(24)
        is_pin[is_pin] = (surface.depths(probes.reshape(-1, 3)) > 0).reshape(-1, 24).mean(axis=1) < 0.1

        shells = surface.shells[triangles]
        is_reached = np.bincount(shells, gaps <= 2 * room.inset) > 0
        if not is_reached.all():
            is_reached[surface.shells[surface.nearest(self.ends[:, 0]).elements]] = True
        is_body = np.bincount(surface.shells, surface.volumes) > 0
        is_empty_body = (is_body & ~is_reached)[shells] & surface.edges.is_closed
        is_core = (
            (gaps > room.longest_side) | is_rib | (is_pin & (gaps > room.longest_side / 2)) | is_empty_body
        )
        return is_core, is_thin | is_pin | (gaps > 0.7 * room.longest_side)

    def _feature(self, samples: KDTree, group: Integers, spacing: float, count: int) -> MissedFeature:
        """Its volume is that of the shape's points whose nearest sample is one of its own."""
        surface = self.room.surface
        points = samples.data[group]
        centre = points.mean(axis=0)
        axes = np.linalg.eigh((points - centre).T @ (points - centre))[1]
        local = (points - centre) @ axes
        sides = np.ptp(local, axis=0) + 2 * spacing
        fractions = even_fractions(int(np.clip(count, 200, 8000)), 3)
        probes = centre + (local.min(axis=0) - spacing + fractions * sides) @ axes.T
        own = probes[np.isin(samples.query(probes)[1], group)]
        inside = max(float(np.sum(surface.depths(own) > 0)), 0.5)
        return MissedFeature(points, centre, float(inside / len(probes) * sides.prod()))
