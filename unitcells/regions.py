"""Places on a part, where it is held, loaded or printed solid."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcells.cell import GeometryError, Point
from unitcells.lattice import Lattice
from unitcells.segments import Floats
from unitcells.shapes.clipping import clipped, nearest_areas
from unitcells.shapes.contacts import Contacts
from unitcells.shapes.mesh import norms, unit_vectors
from unitcells.shapes.shape import Shape, as_points, surface_of
from unitcells.shapes.surface import ROUNDING, Surface

Mask = NDArray[np.bool_]

_SIDES = ("x-", "x+", "y-", "y+", "z-", "z+")
_CYLINDER_PLANES = 180  # They clip an area to within 0.01% of a circle's.


class Region(ABC):
    """A place on a part, in the coordinates of its lattice.

    A joint that a filling has set inside the surface counts as on that surface.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> lattice = tile([[CATALOGUE["cubic"]]], strut_radius=0.05)
        >>> Side("z+").pressure_areas(lattice).sum(axis=0).round(9).tolist()
        [0.0, 0.0, -1.0]
    """

    @abstractmethod
    def scaled(self, factor: float) -> "Region":
        """The region with every length multiplied by the factor."""

    @abstractmethod
    def joints_of(self, lattice: Lattice) -> Mask:
        """Whether each joint is in the region."""

    def nearest_joint(self, lattice: Lattice) -> tuple[int, float]:
        """The joint that is nearest to the region, and its distance, which is zero if it is in it."""
        gaps = np.maximum(-self._depths(_surface(lattice), lattice.joints, 0.0), 0)
        gaps[self.joints_of(lattice)] = 0
        return int(gaps.argmin()), float(gaps.min())

    def pressure_areas(self, lattice: Lattice) -> Floats:
        """(n, 3): the area nearest to each of the region's joints, as a vector that points into the part.

        Raises:
            GeometryError: If the region names no side or face, or has no area or no joints.
        """
        surface = _surface(lattice)
        masks = [part._triangles(surface) for part in self._parts if isinstance(part, _Skin)]
        if not masks:
            raise GeometryError("a pressure needs a side or a face to push on, not a box or a cylinder alone")
        corners = surface.corners[np.all(masks, axis=0)]
        for part in self._parts:
            if isinstance(part, _Volume):
                corners = clipped(corners, *part._planes(), _rounding(lattice))
        if not len(corners):
            raise GeometryError(
                "the region has no area for a pressure to push on: a side must be flat, "
                "and the regions of a list must overlap on the surface"
            )
        if not (taken := self.joints_of(lattice)).any():
            raise GeometryError("the region has no joints to take the pressure")
        areas = np.zeros_like(lattice.joints)
        areas[taken] -= nearest_areas(corners - surface.centre, lattice.joints[taken] - surface.centre)
        return areas

    @property
    def _parts(self) -> tuple["Region", ...]:
        return (self,)

    @abstractmethod
    def _depths(self, surface: Surface, points: Floats, thickness: float) -> Floats:
        """How far each point is inside the region, if a side or a face is given that thickness."""


class _Skin(Region):
    """A part of the surface."""

    @abstractmethod
    def _triangles(self, surface: Surface) -> Mask: ...


class _Volume(Region):
    """A convex part of space."""

    def joints_of(self, lattice: Lattice) -> Mask:
        surface = _surface(lattice)
        rounding = _rounding(lattice)
        taken = self._depths(surface, lattice.joints, 0.0) >= -rounding
        if lattice.shape:
            contacts = Contacts(surface, lattice.joints, lattice.inset)
            joints, feet = contacts.feet_near(self._bounds() + np.array([[-rounding], [rounding]]))
            taken[joints[self._depths(surface, feet, 0.0) >= -rounding]] = True
        return taken

    @abstractmethod
    def _bounds(self) -> Floats: ...

    @abstractmethod
    def _planes(self) -> tuple[Floats, Floats]:
        """Outward unit normals and offsets."""


@dataclass(frozen=True)
class Side(_Skin):
    """The joints at one extreme of the part.

    Args:
        name: "x-", "x+", "y-", "y+", "z-" or "z+".

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> int(Side("x-").joints_of(tile([[CATALOGUE["octet"]]], strut_radius=0.05)).sum())
        5
    """

    name: str

    def __post_init__(self) -> None:
        if self.name not in _SIDES:
            raise GeometryError(f"a side is one of {', '.join(_SIDES)}, not {self.name!r}")

    def scaled(self, factor: float) -> "Side":
        return self

    def joints_of(self, lattice: Lattice) -> Mask:
        axis, end = self._place
        gaps = np.abs(lattice.joints[:, axis] - lattice.joint_bounds[end, axis])
        return gaps <= _rounding(lattice)

    @property
    def _place(self) -> tuple[int, int]:
        return divmod(_SIDES.index(self.name), 2)

    def _triangles(self, surface: Surface) -> Mask:
        return surface.flat_side(*self._place)

    def _depths(self, surface: Surface, points: Floats, thickness: float) -> Floats:
        axis, end = self._place
        return thickness - np.abs(points[:, axis] - surface.bounds[end, axis])


@dataclass(frozen=True)
class FaceRegion(_Skin):
    """The joints on the smooth face nearest to a point. With no shape, that is the nearest side.

    Args:
        point: x, y and z, on the face or near it.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> int(FaceRegion((0.5, 0.5, 1.1)).joints_of(tile([[CATALOGUE["bcc"]]], strut_radius=0.05)).sum())
        4
    """

    point: Point

    def __post_init__(self) -> None:
        object.__setattr__(self, "point", _point(self.point))

    def scaled(self, factor: float) -> "FaceRegion":
        return FaceRegion(_point(self.point, factor))

    def joints_of(self, lattice: Lattice) -> Mask:
        surface = _surface(lattice)
        face = surface.face(self._number(surface))
        if lattice.shape:
            return Contacts(surface, lattice.joints, lattice.inset).on(face)
        axis = int(np.abs(face.normals[0]).argmax())
        return Side(_SIDES[2 * axis + int(face.normals[0, axis] > 0)]).joints_of(lattice)

    def _number(self, surface: Surface) -> int:
        return surface.face_near(np.array(self.point))

    def _triangles(self, surface: Surface) -> Mask:
        return surface.face_numbers == self._number(surface)

    def _depths(self, surface: Surface, points: Floats, thickness: float) -> Floats:
        return thickness - surface.face(self._number(surface)).nearest(points).distances


@dataclass(frozen=True)
class BoxRegion(_Volume):
    """The joints in a box or on its limits. The box may have no thickness.

    Args:
        low: One corner.
        high: The opposite corner. The two are sorted along each axis.

    Examples:
        >>> BoxRegion((0, 2, 0), (1, 0, 0)).scaled(10)
        BoxRegion(low=(0.0, 0.0, 0.0), high=(10.0, 20.0, 0.0))
    """

    low: Point
    high: Point

    def __post_init__(self) -> None:
        low, high = np.sort([_point(self.low), _point(self.high)], axis=0)
        object.__setattr__(self, "low", _point(low))
        object.__setattr__(self, "high", _point(high))

    def scaled(self, factor: float) -> "BoxRegion":
        return BoxRegion(_point(self.low, factor), _point(self.high, factor))

    def _bounds(self) -> Floats:
        return np.array([self.low, self.high])

    def _planes(self) -> tuple[Floats, Floats]:
        return np.vstack([-np.eye(3), np.eye(3)]), np.concatenate([np.negative(self.low), self.high])

    def _depths(self, surface: Surface, points: Floats, thickness: float) -> Floats:
        return _depths_within(np.maximum(self.low - points, points - self.high))


@dataclass(frozen=True)
class CylinderRegion(_Volume):
    """The joints in a cylinder or on its limits. One as wide as a hole takes those on its wall.

    Args:
        start: The centre of one end.
        end: The centre of the other.
        diameter: Its diameter.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> lattice = tile([[CATALOGUE["octet"]]], strut_radius=0.05)
        >>> int(CylinderRegion((0.5, 0.5, 0), (0.5, 0.5, 1), 0.2).joints_of(lattice).sum())
        2
    """

    start: Point
    end: Point
    diameter: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", _point(self.start))
        object.__setattr__(self, "end", _point(self.end))
        if self.start == self.end or not 0 < self.diameter < math.inf:
            raise GeometryError("a cylinder needs two different ends, and a diameter above zero")

    def scaled(self, factor: float) -> "CylinderRegion":
        return CylinderRegion(_point(self.start, factor), _point(self.end, factor), self.diameter * factor)

    @property
    def _axis(self) -> Floats:
        return unit_vectors(np.subtract(self.end, self.start))

    def _bounds(self) -> Floats:
        return np.sort([self.start, self.end], axis=0) + np.array([[-0.5], [0.5]]) * self.diameter

    def _planes(self) -> tuple[Floats, Floats]:
        turns = np.arange(_CYLINDER_PLANES) * 2 * np.pi / _CYLINDER_PLANES
        around = np.column_stack([np.cos(turns), np.sin(turns)]) @ np.linalg.svd(self._axis[None])[2][1:]
        offsets = [
            -self._axis @ self.start,
            self._axis @ self.end,
            *(around @ self.start + self.diameter / 2),
        ]
        return np.vstack([-self._axis, self._axis, around]), np.array(offsets)

    def _depths(self, surface: Surface, points: Floats, thickness: float) -> Floats:
        along = (points - self.start) @ self._axis
        beyond_wall = norms(points - self.start - along[:, None] * self._axis) - self.diameter / 2
        beyond_ends = np.maximum(-along, along - math.dist(self.start, self.end))
        return _depths_within(np.column_stack([beyond_wall, beyond_ends]))


@dataclass(frozen=True)
class Intersection(Region):
    """The joints that are in every one of some regions.

    Args:
        regions: At least one.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> edge = Intersection((Side("x+"), Side("z+")))
        >>> int(edge.joints_of(tile([[CATALOGUE["octet"]]], strut_radius=0.05)).sum())
        2
    """

    regions: tuple[Region, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "regions", tuple(self.regions))
        if not self.regions:
            raise GeometryError("a list of regions needs at least one")

    def scaled(self, factor: float) -> "Intersection":
        return Intersection(tuple(region.scaled(factor) for region in self.regions))

    def joints_of(self, lattice: Lattice) -> Mask:
        return np.logical_and.reduce([region.joints_of(lattice) for region in self.regions])

    @property
    def _parts(self) -> tuple[Region, ...]:
        return tuple(part for region in self.regions for part in region._parts)

    def _depths(self, surface: Surface, points: Floats, thickness: float) -> Floats:
        return np.min([region._depths(surface, points, thickness) for region in self.regions], axis=0)


@dataclass(frozen=True)
class SolidRegion:
    """A part of a shape that is printed solid, and taken as rigid.

    Args:
        region: A box or a cylinder, whose inside is solid. Or a side or a face.
        depth: How far the solid reaches from a side or a face. Other regions take none.

    Examples:
        >>> sole = SolidRegion(Side("z-"), depth=2.0)
        >>> sole.depths(Shape.box(10, 10, 10), [[5, 5, 1.5], [5, 5, 3]]).round(9).tolist()
        [0.5, -1.0]
    """

    region: Region
    depth: float | None = None

    def __post_init__(self) -> None:
        if not any(isinstance(part, _Skin) for part in self.region._parts):
            if self.depth is not None:
                raise GeometryError("a solid box or cylinder takes no depth: all that is inside it is solid")
        elif self.depth is None or not 0 < self.depth < math.inf:
            raise GeometryError("a solid side or face needs a depth above zero")

    def scaled(self, factor: float) -> "SolidRegion":
        """The region with every length multiplied by the factor."""
        return SolidRegion(self.region.scaled(factor), self.depth and self.depth * factor)

    def depths(self, shape: Shape, points: ArrayLike) -> Floats:
        """Positive inside the solid and negative outside. Its size is at most the distance to its surface."""
        return np.minimum(shape.depths(points), self.region_depths(shape, points))

    def region_depths(self, shape: Shape, points: ArrayLike) -> Floats:
        """As `depths`, but for the whole region, with what it has outside the shape."""
        return self.region._depths(surface_of(shape), as_points(points), self.depth or 0.0)


def _surface(lattice: Lattice) -> Surface:
    return surface_of(lattice.shape or Shape.box(*lattice.size))


def _rounding(lattice: Lattice) -> float:
    """How far outside a region a joint may be. A shape's coordinates are read off a drawing, less exactly."""
    if lattice.shape:
        return ROUNDING * max(lattice.size) + lattice.inset / 100
    return ROUNDING * max(lattice.size) / 10


def _point(values: Iterable[float], factor: float = 1.0) -> Point:
    coordinates = [float(value) * factor for value in values]
    if len(coordinates) != 3 or not all(map(math.isfinite, coordinates)):
        raise GeometryError("a point of a region needs three finite coordinates")
    x, y, z = coordinates
    return x, y, z


def _depths_within(beyond: Floats) -> Floats:
    """The signed distance, from how far each point is beyond limits that meet at right angles."""
    return -norms(np.maximum(beyond, 0)) - np.minimum(beyond.max(axis=1), 0)
