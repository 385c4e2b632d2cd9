"""What a scene holds besides its struts: surfaces, outlines, symbols and words. Lengths are in metres."""

from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

from lattice_opt.outputs.pictures.palette import INK
from unitcells.segments import Floats


@dataclass(frozen=True, eq=False)
class Body:
    corners: Floats
    """(m, 3, 3): those of each triangle."""
    colour: str
    opacity: float = 1.0
    is_symbol: bool = False
    """A symbol shows through whatever stands before it."""


@dataclass(frozen=True, eq=False)
class Wires:
    ends: Floats
    """(m, 2, 3)"""
    colour: str
    is_symbol: bool = False


@dataclass(frozen=True, eq=False)
class Label:
    point: Floats
    text: str
    colour: str = INK
    kind: Literal["plain", "badge", "pointer", "ring"] = "pointer"
    """A badge stands on its point. A pointer stands beside it, as does the name of a ring around it."""
    can_be_hidden: bool = False
    """Whether it goes when the part is turned so that its point is behind something."""


class LegendLine(NamedTuple):
    colour: str
    text: str


@dataclass(frozen=True, eq=False)
class Mark:
    """The strut that is nearest to failing."""

    point: Floats
    strut: int
    """Its place among the scene's first tubes."""
    layer: int | None
    """In a box of cells, the layer that holds it."""
    text: str


@dataclass(frozen=True, eq=False)
class Setting:
    bodies: tuple[Body, ...] = ()
    wires: tuple[Wires, ...] = ()
    labels: tuple[Label, ...] = ()
    legend: tuple[LegendLine, ...] = ()
    in_view: tuple[Floats, ...] = ()
    """Arrays of points that the view must hold. They are the same in every frame of an animation."""

    def __add__(self, other: "Setting") -> "Setting":
        return Setting(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))
