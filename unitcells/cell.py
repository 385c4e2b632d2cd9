"""A unit cell: straight struts in the unit cube, with z as the loading axis."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from unitcells.families import FAMILIES, family_numbers
from unitcells.graph import merge_struts
from unitcells.segments import TOLERANCE, Floats, Integers, distance_to, meeting_points, split_at

Point = tuple[float, float, float]

MAX_CELL_STRUTS = 1000
MAX_CROSSINGS = 100_000


class GeometryError(ValueError):
    """A cell or lattice that cannot be built, or cannot stand between the platens.

    Examples:
        >>> Strut((0, 0, 0), (0, 0, 2))
        Traceback (most recent call last):
        unitcells.cell.GeometryError: the point (0, 0, 2) is not three coordinates from 0 to 1
    """


def describe_point(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{round(value, 3) + 0.0:g}" for value in point) + ")"


def _in_unit_cube(point: Sequence[float]) -> Point:
    if len(point) != 3 or not all(-TOLERANCE <= value <= 1 + TOLERANCE for value in point):
        raise GeometryError(f"the point {describe_point(point)} is not three coordinates from 0 to 1")
    # A point meant for a face must lie exactly in it, or it would miss the platen.
    x, y, z = (round(value) if abs(value - round(value)) <= TOLERANCE else value for value in point)
    return float(x), float(y), float(z)


@dataclass(frozen=True)
class Strut:
    """A straight, round strut between two points of the unit cube.

    Args:
        start: x, y and z, in cell sizes from 0 to 1. The load is along z.
        end: The other end, likewise.
        thickness: Its radius, as a multiple of the lattice's strut radius.

    Examples:
        >>> print(Strut((0, 0, 0), (0.5, 0.5, 1), thickness=1.5))
        from (0, 0, 0) to (0.5, 0.5, 1)
    """

    start: Point
    end: Point
    thickness: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", _in_unit_cube(self.start))
        object.__setattr__(self, "end", _in_unit_cube(self.end))
        if math.dist(self.start, self.end) <= 2 * TOLERANCE:
            raise GeometryError(f"the strut {self} has no length")
        if not 0 < self.thickness < math.inf:
            raise GeometryError(f"the strut {self} needs a thickness above zero, not {self.thickness}")

    def __str__(self) -> str:
        return f"from {describe_point(self.start)} to {describe_point(self.end)}"


@dataclass(frozen=True)
class Cell:
    """A unit cell: a named set of struts. `CATALOGUE` holds the usual ones by name.

    Args:
        name: What pictures and messages call it.
        struts: From 1 to 1,000 struts. They are joined wherever they meet.
        description: A few words, for lists of cells.

    Examples:
        >>> post = Cell("post", (Strut((0.5, 0.5, 0), (0.5, 0.5, 1)),))
        >>> [str(strut) for strut in post.without([Strut((0.5, 0.5, 0), (0.5, 0.5, 0.5))]).struts]
        ['from (0.5, 0.5, 0.5) to (0.5, 0.5, 1)']
    """

    name: str
    struts: tuple[Strut, ...]
    description: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "struts", tuple(self.struts))
        if not 1 <= len(self.struts) <= MAX_CELL_STRUTS:
            raise GeometryError(
                f"the cell {self.name} has {len(self.struts)} struts; it needs from 1 to {MAX_CELL_STRUTS}"
            )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Cells key the tiling caches. Numbers hash alike in every process, so this survives pickling.
        return hash(self.struts)

    @cached_property
    def segments(self) -> Floats:
        return np.array([(strut.start, strut.end) for strut in self.struts])

    @cached_property
    def thicknesses(self) -> Floats:
        return np.array([strut.thickness for strut in self.struts])

    @cached_property
    def _crossings(self) -> Floats:
        return meeting_points(self.segments, self.segments)

    def crossings(self, cuts: Sequence[Point] = ()) -> Floats:
        """Where the struts cross or end on one another, and then `cuts`. Too many raise `GeometryError`."""
        if (count := len(self._crossings) + len(cuts)) > MAX_CROSSINGS:
            others = " or a neighbour's" if cuts else ""
            raise GeometryError(
                f"the struts of the cell {self.name} cross one another{others} "
                f"at {count:,} points, and the limit is {MAX_CROSSINGS:,}"
            )
        return np.concatenate([self._crossings, np.reshape(cuts, (-1, 3))])

    def joined_segments(self) -> Floats:
        """The ends of the struts that the cell has on its own, once they are joined wherever they meet."""
        joints, struts, labels = merge_struts(pieces_of(self, frozenset())[0])
        struts = struts[np.unique(labels, return_index=True)[1]]
        return joints[struts[struts[:, 0] != struts[:, 1]]]

    def with_struts(self, added: Iterable[Strut]) -> "Cell":
        return replace(self, struts=(*self.struts, *added))

    def without(self, removed: Iterable[Strut]) -> "Cell":
        """The cell less whatever lies along `removed`: whole struts, parts of them or straight chains."""
        cell = self
        for strut in removed:
            cell = replace(cell, struts=cell._parted_by(strut)[1])
        return cell

    def with_thickness(self, changed: Iterable[Strut]) -> "Cell":
        """The cell with whatever lies along each of `changed` given that strut's thickness."""
        cell = self
        for strut in changed:
            along, rest = cell._parted_by(strut)
            resized = (replace(piece, thickness=strut.thickness) for piece in along)
            cell = replace(cell, struts=(*rest, *resized))
        return cell

    def _parted_by(self, line: Strut) -> tuple[tuple[Strut, ...], tuple[Strut, ...]]:
        """The pieces of struts that lie along the line, and all the rest."""
        ends = np.array([line.start, line.end])
        pieces, origins = split_at(self.segments, ends)
        on_line = distance_to(ends, pieces).max(axis=1) <= TOLERANCE
        if not on_line.any():
            raise GeometryError(f"the cell {self.name} has no strut {line}")
        struts = [
            Strut(tuple(start), tuple(end), self.struts[origin].thickness)
            for (start, end), origin in zip(pieces.tolist(), origins, strict=True)
        ]
        return (
            tuple(strut for strut, on in zip(struts, on_line, strict=True) if on),
            tuple(strut for strut, on in zip(struts, on_line, strict=True) if not on),
        )


@lru_cache(maxsize=4096)
def pieces_of(cell: Cell, cuts: frozenset[Point]) -> tuple[Floats, Floats, Integers]:
    """A cell's struts, cut where they meet others or a neighbour's, and each piece's thickness and family."""
    pieces, origins = split_at(cell.segments, cell.crossings(sorted(cuts)))
    return pieces, cell.thicknesses[origins], family_numbers(cell.segments)[origins]


@lru_cache(maxsize=4096)
def families_of(cell: Cell) -> tuple[str, ...]:
    """The families that a cell's struts belong to, in the order of `FAMILIES`.

    Args:
        cell: Any cell. Its families are the same under either connection, and however it is stretched.

    Examples:
        >>> from unitcells import CATALOGUE
        >>> families_of(CATALOGUE["bccz"])
        ('sloping', 'upright')
    """
    return tuple(FAMILIES[number] for number in np.unique(family_numbers(cell.segments)))
