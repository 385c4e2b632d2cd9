"""Words on a panel's image, the legend under it, and the table of faces. Lengths are in inches."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle
from matplotlib.patheffects import withStroke

from lattice_opt.outputs.pictures.faces import FaceTable
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import ALARM, INK, MUTED
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.setting import Label
from unitcells.segments import Floats

_LINE = 0.135
_LEGEND_LETTERS = 72
_RING = 0.09
_ROW = 0.17
_TABLE_WIDTH = 6.6
_HALO = [withStroke(linewidth=2.4, foreground="white")]
_TURNS = np.radians([0, 35, -35, 70, -70, 110, -110, 145, -145, 180])


def draw_labels(
    page: Axes, labels: Sequence[Label], place: Callable[[Floats], Floats], panel: Floats
) -> None:
    """`place` gives a point's place on the page, and `panel` is the image's lowest and highest corner."""
    spots = [place(label.point) for label in labels]
    # What is taken, as centres and half sides: at first each label's own point.
    taken = [
        (spot, _half_sides(label) if label.kind == "plain" else np.full(2, 0.03))
        for label, spot in zip(labels, spots, strict=True)
    ]
    for own, (label, spot) in enumerate(zip(labels, spots, strict=True)):
        if label.kind == "plain":
            page.text(spot[0], spot[1], label.text, size=7, color=label.colour, ha="center", va="center")
            continue
        centre = _free_place(label, spot, taken[:own] + taken[own + 1 :], panel)
        taken.append((centre, _half_sides(label)))
        start = spot
        if label.kind == "ring":
            ring = Circle(tuple(spot), _RING, fill=False, color=label.colour, linewidth=1.3, zorder=3)
            page.add_patch(ring).set_path_effects(list(_HALO))
            start = spot + _RING * (centre - spot) / np.linalg.norm(centre - spot)
        if (centre != spot).any():
            dot: dict[str, Any] = (
                {"marker": "o", "markersize": 2, "markevery": [0]} if label.kind != "ring" else {}
            )
            page.plot(*np.transpose([start, centre]), color=label.colour, linewidth=0.6, **dot)
        frame = {"boxstyle": "round,pad=0.22,rounding_size=0.6", "fc": "white", "ec": label.colour, "lw": 0.7}
        words: dict[str, Any] = {
            "size": 7.5,
            "weight": "bold",
            "color": label.colour,
            "ha": "center",
            "va": "center",
        }
        page.text(centre[0], centre[1], label.text, bbox=frame, zorder=4, **words)


def _half_sides(label: Label) -> Floats:
    return np.array([0.04 + 0.034 * len(label.text), 0.08])


def _free_place(label: Label, spot: Floats, taken: Sequence[tuple[Floats, Floats]], panel: Floats) -> Floats:
    """The nearest place that covers nothing else, away from the middle of the panel if it can be."""
    half = _half_sides(label)
    across, up = spot - panel.mean(axis=0)
    turns = math.atan2(up, across) + _TURNS
    directions = np.column_stack([np.cos(turns), np.sin(turns)])
    gaps = (0.12, 0.25, 0.42, 0.6) if label.text.isdigit() else (0.22, 0.38, 0.55)
    places = np.vstack([spot + directions * (half + gap) for gap in gaps])
    if label.kind == "badge":
        places = np.vstack([spot, places])
    places = places.clip(panel[0] + half, panel[1] - half)
    clashes = sum((np.abs(places - centre) < half + other).all(axis=1) for centre, other in taken)
    return places[np.argmin(clashes)]


def _legend_rows(scene: Scene) -> list[tuple[str, str, str]]:
    """For each row, the colour of its swatch if it has one, that of its text, and the text."""
    return [
        (colour * (not row), ALARM if colour == ALARM else INK, text)
        for colour, line in scene.legend
        for row, text in enumerate(textwrap.wrap(clipped(line, 400), _LEGEND_LETTERS))
    ]


def legend_height(scene: Scene) -> float:
    return _LINE * len(_legend_rows(scene)) + 0.08 * bool(scene.legend)


def draw_legend(page: Axes, scene: Scene, left: float, top: float) -> None:
    for row, (swatch, colour, text) in enumerate(_legend_rows(scene), 1):
        if swatch:
            page.add_patch(
                Rectangle((left, top - row * _LINE - 0.005), 0.08, 0.08, color=swatch, linewidth=0)
            )
        page.text(left + 0.14, top - row * _LINE, text, size=7, color=colour)


def _column_length(table: FaceTable, width: float) -> int:
    return math.ceil(len(table.rows) / max(1, int(width / _TABLE_WIDTH + 0.01)))


def table_height(table: FaceTable, width: float) -> float:
    return _ROW * (_column_length(table, width) + 2.5)


def draw_table(page: Axes, table: FaceTable, width: float) -> None:
    """At the foot of a page that is this wide."""
    top = table_height(table, width)
    page.text(0.2, top - _ROW, table.caption, size=8, color=MUTED)
    for position, (number, kind, area, region) in enumerate(table.rows):
        column, row = divmod(position, _column_length(table, width))
        x = 0.2 + column * _TABLE_WIDTH
        y = top - (row + 2.2) * _ROW
        page.add_patch(Rectangle((x, y - 0.035), 0.26, 0.15, color=table.colours[position], linewidth=0))
        page.text(x + 0.13, y, number, size=7.5, weight="bold", color=INK, ha="center")
        page.text(x + 0.34, y, kind, size=min(7.5, 300 / len(kind)), color=INK)
        page.text(x + 3.25, y, area, size=7.5, color=MUTED, ha="right")
        page.text(x + 3.37, y, region, size=min(7.5, 350 / len(region)), color=INK, family="monospace")
