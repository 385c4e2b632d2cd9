"""Views of a bare shape, in which each listed face that can be seen has its number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.pictures.faces import Face, FaceTable, area_vectors, listed_faces
from lattice_opt.outputs.pictures.palette import INK, RULE
from lattice_opt.outputs.pictures.scene import Scene, View
from lattice_opt.outputs.pictures.setting import Body, Label, Setting, Wires
from lattice_opt.outputs.pictures.stage import part_view
from lattice_opt.outputs.pictures.surfaces import face_borders
from unitcells import Shape
from unitcells.segments import Floats

_SAMPLES = 200
_MOST_VIEWS = 6
_GRAZING = 0.15
"""The least cosine between a face's normal and the line of sight at which the face counts as seen."""
_LEAST_SEEN = 0.03
_BADGE_ROOM = 0.03  # As a share of the shape's longest side, as is the next.
_LIFT = 1e-3
_OBLIQUE = [View(*angles) for angles in product((212, 122, 302, 32), (-22, 22))]
_DOWN_HOLES = [*(View(turn + 14, 14) for turn in (0, 90, 180, 270)), View(20, 72), View(20, -72)]


class _Sighting(NamedTuple):
    label: Label
    share: float
    """The area that it takes in the picture, over its own."""


@dataclass(frozen=True, eq=False)
class FaceViews:
    shape: Shape
    name: str

    @property
    def faces(self) -> tuple[Face, ...]:
        return listed_faces(self.shape)

    @property
    def size(self) -> tuple[float, float, float]:
        return tuple(np.ptp(self.shape.bounds, axis=0).tolist())

    @property
    def usual_view(self) -> View:
        return part_view(self.size)

    def scenes(self, first: View) -> list[Scene]:
        """At least two views. Each further one shows the most of the faces that the others have not."""
        sightings = (
            self._sightings if first in self._sightings else self._sightings | _sightings(self.shape, [first])
        )
        views = [first]
        while len(views) < _MOST_VIEWS:
            unseen = {face.number for face in self.faces}.difference(*(sightings[view] for view in views))
            gains = {
                view: sum(1 + each.share for number, each in seen.items() if number in unseen)
                for view, seen in sightings.items()
                if view not in views
            }
            best = max(gains, key=lambda view: gains[view] * (1 if view in _OBLIQUE else 0.7))
            if not gains[best] and len(views) > 1:
                break
            views.append(best)
        return [self._scene(view, [each.label for each in sightings[view].values()]) for view in views]

    def turning_scene(self, view: View) -> Scene:
        """For a window, which hides the numbers that are out of sight."""
        everything = [each for seen in self._sightings.values() for each in seen.values()]
        clearest = {each.label.text: each.label for each in sorted(everything, key=lambda each: each.share)}
        scene = self._scene(view, [replace(label, can_be_hidden=True) for label in clearest.values()])
        return replace(scene, notes=scene.notes[:1])

    def table(self, scenes: Sequence[Scene]) -> FaceTable:
        """A face that none of the scenes shows, such as the wall of a void, is said to be hidden."""
        seen = {label.text for scene in scenes for label in scene.labels}
        rows = [
            (
                str(face.number),
                face.kind + " (hidden)" * (str(face.number) not in seen),
                face.area,
                face.region,
            )
            for face in self.faces
        ]
        caption = "Paste a face's region after `at =` in a support or a force."
        if count := int(self.shape.face_numbers.max()) + 1 - len(rows):
            faces = f"{count:,} smaller faces have" if count > 1 else "One smaller face has"
            caption += f" {faces} no number, but any point on a face names it."
        return FaceTable(rows, [face.colour for face in self.faces], caption)

    @cached_property
    def _sightings(self) -> dict[View, dict[int, _Sighting]]:
        return _sightings(self.shape, _OBLIQUE + _DOWN_HOLES)

    @cached_property
    def _surface(self) -> Setting:
        corners = self.shape.vertices[self.shape.triangles]
        numbers = self.shape.face_numbers
        bodies = [Body(corners[numbers == face.index], face.colour) for face in self.faces]
        bodies.append(Body(corners[~np.isin(numbers, [face.index for face in self.faces])], RULE))
        return Setting(bodies=tuple(bodies), wires=(Wires(face_borders(self.shape), INK),))

    def _scene(self, view: View, labels: Sequence[Label]) -> Scene:
        size, unit = readable_unit(max(self.size), "m")
        bounds = (self.shape.bounds / size).round(4)
        spans = (
            f"{axis} {low:z.5g} to {high:z.5g}" for axis, (low, high) in zip("xyz", bounds.T, strict=True)
        )
        sides = (
            axis + "-+"[int(part > 0)]
            for axis, part in zip("xyz", view.towards_eye, strict=True)
            if abs(part) > 0.1
        )
        return Scene(
            (),
            self.size,
            self.name,
            (f"{', '.join(spans)} {unit}", f"its faces, seen from {', '.join(sides)}"),
            platen=False,
            view=view,
            corner=tuple(self.shape.bounds[0].tolist()),
            axes=True,
            setting=self._surface + Setting(labels=tuple(labels)),
        )


def _sightings(shape: Shape, views: Sequence[View]) -> dict[View, dict[int, _Sighting]]:
    """A point is seen if a ray from it reaches the eye. A number goes where it has most room around it."""
    low = shape.bounds[0]
    longest = float(np.ptp(shape.bounds, axis=0).max())
    corners = (shape.vertices[shape.triangles] - low) / longest
    surface = _Tree(corners)
    borders = _Tree((face_borders(shape) - low) / longest) if len(face_borders(shape)) else None
    found: dict[View, dict[int, _Sighting]] = {view: {} for view in views}
    for face, points, normals in _samples(shape, corners):
        clearances = borders.distances(points) if borders else np.ones(len(points))
        for view in views:
            facing = normals @ view.towards_eye
            is_seen = (facing > _GRAZING) & ~surface.stops(points, view.towards_eye)
            if is_seen.mean() < _LEAST_SEEN:
                continue
            rooms = clearances
            if not is_seen.all():
                rooms = np.minimum(rooms, KDTree(points[~is_seen]).query(points)[0])
            rooms = rooms * facing * is_seen
            best = rooms.argmax()
            has_room = rooms[best] > _BADGE_ROOM
            label = Label(
                low + longest * points[best], str(face.number), INK, "badge" if has_room else "pointer"
            )
            found[view][face.number] = _Sighting(label, float(np.mean(facing * is_seen)))
    return found


def _samples(shape: Shape, corners: Floats) -> Iterator[tuple[Face, Floats, Floats]]:
    """Points just above each face, which each stand for the same area, with their normals."""
    numbers = shape.face_numbers
    weights = np.random.default_rng(0).dirichlet(np.ones(3), _SAMPLES)
    for face in listed_faces(shape):
        own = corners[numbers == face.index]
        vectors = area_vectors(own)
        areas = np.linalg.norm(vectors, axis=1)
        chosen = np.searchsorted(areas.cumsum(), (np.arange(_SAMPLES) + 0.5) / _SAMPLES * areas.sum())
        normals = vectors[chosen] / areas[chosen, None]
        yield face, np.einsum("ij,ijk->ik", weights, own[chosen]) + _LIFT * normals, normals


class _Tree:
    """libigl's search tree, over triangles or segments."""

    def __init__(self, corners: Floats) -> None:
        import igl

        vertices = np.ascontiguousarray(corners.reshape(-1, 3))
        self._arrays = vertices, np.arange(len(vertices), dtype=np.int64).reshape(len(corners), -1)
        self._tree: Any = igl.AABB()
        self._tree.init(*self._arrays)

    def distances(self, points: Floats) -> Floats:
        return np.sqrt(self._tree.squared_distance(*self._arrays, points)[0])

    def stops(self, origins: Floats, direction: Floats) -> np.ndarray:
        """Whether each ray meets a triangle."""
        directions = np.tile(direction, (len(origins), 1))
        return np.asarray(self._tree.intersect_ray_first(*self._arrays, origins, directions)[0] >= 0)
