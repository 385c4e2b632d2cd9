"""A solid that a lattice can fill."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcells.cell import GeometryError
from unitcells.segments import Floats, Integers
from unitcells.shapes.curved_pad import curved_pad
from unitcells.shapes.mending import mended
from unitcells.shapes.surface import Surface

_CYLINDER_FACETS = 192  # The polygon's area is 0.018% below the circle's.
_COLUMNS = 61  # Along each side of the box. An odd number puts one on its middle.
_LEAST_FLAT_END = 1e-3  # As a share of the footprint. The facet at the pole of a ball is no flat end.


@dataclass(frozen=True, eq=False, repr=False)
class Shape:
    """A solid, given by the triangles of its outer surface. Shapes with equal arrays are equal.

    The constructor trusts its arrays. `Shape.of` mends those of a file. Lengths may be in any unit.

    Args:
        vertices: One row of x, y, z for each vertex.
        triangles: The three vertices of each triangle, anticlockwise as seen from outside.

    Examples:
        >>> brick = Shape.box(4, 2, 1)
        >>> round(brick.volume, 9), brick.contains([[1, 1, 0.5], [5, 1, 0.5]]).tolist()
        (8.0, [True, False])
    """

    vertices: Floats
    triangles: Integers

    def __post_init__(self) -> None:
        for name, kind in (("vertices", np.float64), ("triangles", np.int64)):
            values = np.array(getattr(self, name), dtype=kind, order="C")
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    @classmethod
    def of(cls, vertices: ArrayLike, triangles: ArrayLike) -> "Shape":
        """The solid that some triangles enclose, however untidy they are.

        Vertices are merged, cracks sewn and holes capped. Doubled, flat and buried triangles go, and the
        rest are turned to face outwards. Bodies that overlap are fused. A void stays a void.

        Raises:
            GeometryError: If the arrays are no mesh, or it encloses nothing.
        """
        return cls(*mended(vertices, triangles))

    @classmethod
    def box(cls, width: float, depth: float, height: float) -> "Shape":
        """A box with its lowest corner at the origin."""
        _check_lengths("the sides of a box", width, depth, height)
        return cls._prism(np.array([[0, 0], [width, 0], [width, depth], [0, depth]]), height)

    @classmethod
    def cylinder(cls, diameter: float, height: float) -> "Shape":
        """A cylinder that stands on z = 0, about the z axis."""
        _check_lengths("the diameter and the height of a cylinder", diameter, height)
        turns = np.arange(_CYLINDER_FACETS) * 2 * np.pi / _CYLINDER_FACETS
        # Rounding gives the same digest on machines whose sines differ in the last bit.
        circle = np.column_stack([np.cos(turns), np.sin(turns)]).round(12) + 0.0
        return cls._prism(circle * diameter / 2, height)

    @classmethod
    def curved_pad(cls, radius: float, thickness: float, width: float, depth: float | None = None) -> "Shape":
        """A piece of a spherical shell about the z axis, with upright walls and its lowest point at z = 0.

        Args:
            radius: That of the ball which fits its hollow upper face. If negative, that face is a dome.
            thickness: Between that face and the lower one, which has the same centre.
            width: Along x.
            depth: Along y. With none the pad is round, and `width` is its diameter.
        """
        _check_lengths(
            "the thickness and the sides of a pad", thickness, width, width if depth is None else depth
        )
        return cls(*curved_pad(radius, thickness, width, depth))

    @classmethod
    def _prism(cls, outline: Floats, height: float) -> "Shape":
        """The outline is convex, and runs anticlockwise."""
        count = len(outline)
        here = np.arange(count)
        ahead = np.roll(here, -1)
        walls = np.column_stack([here, ahead, ahead + count, here, ahead + count, here + count])
        # A zigzag has shorter triangles than a fan, and is quicker to search.
        zigzag = np.column_stack([here, here[::-1]]).ravel()[:count]
        end = np.sort(np.column_stack([zigzag[:-2], zigzag[1:-1], zigzag[2:]]), axis=1)
        vertices = np.column_stack([np.tile(outline, (2, 1)), np.repeat([0.0, height], count)])
        return cls(vertices, np.vstack([walls.reshape(-1, 3), end[:, ::-1], end + count]))

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the arrays, in hexadecimal."""
        arrays = self.vertices.astype("<f8").tobytes() + self.triangles.astype("<i8").tobytes()
        return hashlib.sha256(f"{len(self.vertices)}:".encode() + arrays).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shape) and self.digest == other.digest

    def __hash__(self) -> int:
        return int(self.digest[:15], 16)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.vertices, self.triangles)

    def __repr__(self) -> str:
        return f"<Shape of {len(self.triangles):,} triangles, {self.digest[:12]}>"

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of its box."""
        return surface_of(self).bounds.copy()

    @property
    def height(self) -> float:
        return float(np.ptp(self.bounds[:, 2]))

    @cached_property
    def volume(self) -> float:
        return float(surface_of(self).volumes.sum())

    @property
    def footprint(self) -> float:
        """The area of its shadow along z."""
        return surface_of(self).footprint

    @cached_property
    def has_flat_ends(self) -> bool:
        """Whether it has a level area at both its lowest and its highest z."""
        surface = surface_of(self)
        areas = [surface.areas[surface.flat_side(2, end)].sum() for end in (0, 1)]
        return bool(min(areas) > _LEAST_FLAT_END * self.footprint)

    @cached_property
    def columns(self) -> Floats:
        """(n, 4): on an even grid over its shadow, x, y, and the lowest and the highest z of the shape."""
        surface = surface_of(self)
        low, high = surface.bounds
        shares = (np.indices((_COLUMNS, _COLUMNS)).reshape(2, -1).T + 0.5) / _COLUMNS
        # A thin wall may stand between the lines of the grid, but not beside the middle of a triangle.
        widest = surface.corners[[np.argmax(surface.areas * surface.normals[:, 2])], :, :2].mean(axis=1)
        places = np.vstack([low[:2] + shares * (high - low)[:2], widest])
        ends = []
        for start, sign in ((low[2] - surface.size, 1.0), (high[2] + surface.size, -1.0)):
            lengths = surface.first_hits(np.insert(places, 2, start, axis=1), np.array([0, 0, sign]))[1]
            ends.append(start + sign * lengths)
        is_hit = np.isfinite(ends).all(axis=0)
        return np.column_stack([places, np.clip(ends, low[2], high[2]).T])[is_hit]

    @cached_property
    def is_closed(self) -> bool:
        """Whether its triangles form a watertight manifold."""
        return surface_of(self).edges.is_closed

    @property
    def face_numbers(self) -> Integers:
        """For each triangle, its smooth face, from 0, largest first. A turn of over 35° parts faces."""
        return surface_of(self).face_numbers.copy()

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each of the (n, 3) points is inside."""
        return surface_of(self).winding_numbers(as_points(points)) > 0.5

    def depths(self, points: ArrayLike) -> Floats:
        """The distance of each of the (n, 3) points from the surface: positive inside, negative outside."""
        return surface_of(self).depths(as_points(points))

    def face_near(self, point: ArrayLike) -> int:
        """The number of the smooth face that is nearest to a point."""
        return surface_of(self).face_near(as_points(point)[0])

    def face_point(self, number: int) -> Floats:
        """A point on a face and well away from its border, for which `face_near` gives that number."""
        surface = surface_of(self)
        if not 0 <= number <= (last := surface.face_numbers.max()):
            raise GeometryError(f"the shape has faces 0 to {last}, and no face {number}")
        return surface.face_point(number)

    def scaled(self, factor: float) -> "Shape":
        """The shape with every coordinate multiplied by the factor."""
        _check_lengths("the factor that scales a shape", factor)
        return Shape(self.vertices * factor, self.triangles)


@lru_cache(maxsize=8)
def surface_of(shape: Shape) -> Surface:
    """Equal shapes share one, so a copy that was sent to a worker does not build its trees again."""
    return Surface(shape.vertices, shape.triangles)


def as_points(points: ArrayLike) -> Floats:
    return np.asarray(points, dtype=float).reshape(-1, 3)


def _check_lengths(subject: str, *lengths: float) -> None:
    if not all(0 < length < math.inf for length in lengths):
        raise GeometryError(f"{subject} must be above zero")
