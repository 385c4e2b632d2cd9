"""The colours that pictures and the report share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, cycle

import numpy as np

from unitcells.segments import Floats

INK, MUTED, RULE, GREY = "#1d2530", "#5b6673", "#d9dee4", "#98a2ad"
# Okabe and Ito's set, then Paul Tol's muted one: both are made for colour-blind readers.
BLUE, VERMILION, GREEN, PINK, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
SERIES = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, "#332288", "#882255", "#999933", "#44aa99", "#661100")
SEQUENTIAL = ("#a9b2bc", "#f2c14e", "#ec7f2b", "#c22f3d", "#5c1158")
DIVERGING = ("#08306b", "#2f7fbf", "#9cc7e4", "#d8d8d8", "#f5b48b", "#d1502f", "#67001f")
RADII = ("#f0e2bd", "#d9b36c", "#ad7338", "#6b3d28")
PLATE = "#d3dde8"
SOLID = "#8592a1"
SUPPORT = GREEN
LOAD = BLUE
ALARM = "#d6007a"
"""For what is wrong. No cell and no scale has this colour."""
TINT = 0.15
"""How much white is mixed into a state's colour for the struts that are no defects."""


def state_colours(letters: Iterable[str]) -> dict[str, str]:
    """Grey for the first, unblemished cell. Past twelve letters the colours repeat."""
    return dict(zip(letters, chain([GREY], cycle(SERIES)), strict=False))


def rgb(colour: str, white: float = 0.0) -> Floats:
    """
    >>> rgb("#ff0000", white=0.5).tolist()
    [1.0, 0.5, 0.5]
    """
    return white + (1 - white) * np.array(list(bytes.fromhex(colour[1:]))) / 255


def hex_colour(colour: Floats) -> str:
    return "#" + bytes(np.rint(255 * colour).astype(np.uint8)).hex()


def tinted(colour: str, white: float) -> str:
    """
    >>> tinted("#ff0000", 0.2)
    '#ff3333'
    """
    return hex_colour(rgb(colour, white))


@dataclass(frozen=True)
class ColourScale:
    """Colours for the values from `low` to `high`, which are in the unit that the label names."""

    label: str
    low: float
    high: float
    stops: Sequence[str] = SEQUENTIAL

    def colours(self, values: Floats) -> Floats:
        positions = np.linspace(self.low, self.high, len(self.stops))
        channels = np.transpose([rgb(stop) for stop in self.stops])
        return np.stack([np.interp(values, positions, channel) for channel in channels], axis=-1)
