"""What one panel of a picture, or one view in the window, holds. It is seen with no perspective."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lattice_opt.domain.design import Design
from lattice_opt.outputs.pictures.palette import INK, ColourScale
from lattice_opt.outputs.pictures.setting import Label, LegendLine, Mark, Setting
from unitcells import Cell
from unitcells.segments import Floats

THINNED = 0.42
"""The part of its radius with which a faint strut is drawn."""


@dataclass(frozen=True)
class View:
    """Where the eye is, in degrees. The defaults keep a small grid's columns from hiding one another."""

    azimuth: float = 20.0
    """Round the z axis, anticlockwise from above. At 0 the eye looks along y."""
    elevation: float = 18.0

    @property
    def right(self) -> Floats:
        azimuth = math.radians(self.azimuth)
        return np.array([math.cos(azimuth), math.sin(azimuth), 0.0])

    @property
    def up(self) -> Floats:
        elevation, upright = math.radians(self.elevation), np.array([0.0, 0.0, 1.0])
        return math.sin(elevation) * np.cross(upright, self.right) + math.cos(elevation) * upright

    @property
    def towards_eye(self) -> Floats:
        return np.cross(self.right, self.up)

    def projected(self, points: Floats) -> Floats:
        """Where points appear in a picture: to the right and upwards, in their own unit.

        >>> View(0, 0).projected(np.array([1.0, 2.0, 3.0])).tolist()
        [1.0, 3.0]
        """
        return points @ np.column_stack([self.right, self.up])


FRONT = View()


@dataclass(frozen=True, eq=False)
class Tubes:
    lines: Floats
    """(m, points, 3): each strut's axis, in metres."""
    radii: Floats
    colours: Floats
    """(m, 1, 3) or (m, points, 3): red, green and blue from 0 to 1."""
    faint: bool = False
    """Whether these are only the setting, through which the other struts must show."""
    shares: Floats | None = None
    """(m, points): where the colours stand for values, how far along their scale each is."""


@dataclass(frozen=True)
class StateKey:
    """What a site map and the legend of the states are drawn from."""

    design: Design
    cells: Mapping[str, Cell]


@dataclass(frozen=True)
class Plates:
    """Those that belong to the part, in metres."""

    thickness: float
    overhang: float
    """How far they reach beyond the cells."""
    on_top: bool = True
    """False for a base plate alone."""

    def centred_size(self, size: tuple[float, float, float]) -> Floats:
        """The box that holds the plates and has the cells at its centre, as a view has."""
        return np.add(size, 2 * np.array([self.overhang, self.overhang, self.thickness]))


@dataclass(frozen=True, eq=False)
class Dome:
    """The face of a spherical platen, in metres."""

    apex: Floats
    radius: float
    """Positive where the sphere's centre is above the apex."""
    reach: float
    """How far from its axis it is drawn, if it is that wide."""

    def lowered(self, distance: float) -> "Dome":
        return replace(self, apex=self.apex - [0, 0, distance])

    def points(self, rings: int, spokes: int) -> Floats:
        """(rings, spokes, 3): from the apex to the rim. The last spoke is the first one again."""
        widest = math.asin(min(self.reach / abs(self.radius), 1))
        slopes, turns = np.meshgrid(
            np.linspace(0, widest, rings), np.linspace(0, 2 * math.pi, spokes), indexing="ij"
        )
        across = abs(self.radius) * np.sin(slopes)
        rise = self.radius * (1 - np.cos(slopes))
        return self.apex + np.stack([across * np.cos(turns), across * np.sin(turns), rise], axis=-1)

    def room_beside(self, size: tuple[float, float, float]) -> float:
        """How far it stands out of a view that holds this box."""
        beyond = np.abs(self.points(2, 5) - np.divide(size, 2)).max() - max(size) / 2
        return max(float(beyond), 0.0)


@dataclass(frozen=True, eq=False)
class Scene:
    tubes: tuple[Tubes, ...]
    size: tuple[float, float, float]
    """The box between the platens, or that of the shape, in metres."""
    title: str = ""
    notes: tuple[str, ...] = ()
    key: StateKey | ColourScale | None = None
    platen: bool = True
    view: View = FRONT
    top_platen: Floats | None = None
    """(4, 3): the corners of its outline, in metres."""
    room: float = 0.0
    """What the struts and the top platen need on each side of the box at full amplitude, in metres."""
    plates: Plates | None = None
    """One on top moves with `top_platen`, and is drawn in its place."""
    pressing: bool = False
    """Whether the top platen travels. It is then a slab, and both are wide enough for what bulges."""
    striker: Dome | None = None
    """Drawn in place of the top platen."""
    anvil: Dome | None = None
    corner: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The lowest corner of the box. Everything in a scene is in the part's own coordinates."""
    axes: bool = False
    """Whether the box has axes with ticks."""
    setting: Setting = field(default_factory=Setting)
    mark: Mark | None = None

    @property
    def centre(self) -> Floats:
        return np.add(self.corner, np.divide(self.size, 2))

    @property
    def labels(self) -> tuple[Label, ...]:
        return self.setting.labels + ((Label(self.mark.point, "worst", INK, "ring"),) if self.mark else ())

    @property
    def legend(self) -> tuple[LegendLine, ...]:
        return ((LegendLine(INK, self.mark.text),) if self.mark else ()) + self.setting.legend

    @property
    def outer_size(self) -> Floats:
        return self.plates.centred_size(self.size) if self.plates else np.array(self.size)


def scalar_tubes(
    lines: Floats, radii: Floats, scalars: Floats, scale: ColourScale, bold: NDArray[np.bool_], step: int = 1
) -> tuple[Tubes, Tubes]:
    """Struts coloured by a value for each, or for each point. Faint ones keep every `step`th point."""
    values = np.broadcast_to(scalars if scalars.ndim > 1 else scalars[:, None], lines.shape[:2])
    colours = scale.colours(values)
    shares = (values - scale.low) / (scale.high - scale.low or 1)
    faint = ~bold, slice(None, None, step)
    return (
        Tubes(lines[bold], radii[bold], colours[bold], shares=shares[bold]),
        Tubes(lines[faint], THINNED * radii[~bold], colours[faint], faint=True, shares=shares[faint]),
    )
