"""Laying images out on a page, with titles, scale bars and keys. Lengths on the page are in inches."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.pictures.chart import Lead, chart_foot, draw_chart, draw_lead, lead_height
from lattice_opt.outputs.pictures.faces import FaceTable
from lattice_opt.outputs.pictures.keys import clipped, draw_key, key_height
from lattice_opt.outputs.pictures.palette import INK, MUTED
from lattice_opt.outputs.pictures.ruler import round_below, ruler
from lattice_opt.outputs.pictures.scene import Scene, View
from lattice_opt.outputs.pictures.words import (
    draw_labels,
    draw_legend,
    draw_table,
    legend_height,
    table_height,
)

PANEL, THUMBNAIL = 4.4, 1.9
_NOTE_LINE = 0.15
_MARGIN = 0.1
_LEAST_COLUMNS_OF_WORDS = 1.6
_LONGEST_BAR, _SHEET_COLUMNS, _CAPTION = 1.0, 4, 0.5
_FONTS_FOR_OTHER_SCRIPTS = ("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Microsoft YaHei", "Arial Unicode MS")


def style() -> dict[Any, Any]:
    """Matplotlib settings under which users' text stays text, and is still text in a PDF or an SVG."""
    installed = set(font_manager.get_font_names())
    return {
        "font.family": [
            "DejaVu Sans",
            *(name for name in _FONTS_FOR_OTHER_SCRIPTS if name in installed),
            "sans-serif",
        ],
        "text.parse_math": False,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
    }


def half_widths(scenes: Sequence[Scene]) -> list[float]:
    """Half the side of each panel's view, in metres. Scenes of like size share a scale."""
    own = [_half_width(scene) for scene in scenes]
    return [max(other for other in own if other <= 3 * half_width) for half_width in own]


def _half_width(scene: Scene) -> float:
    box = 0.56 * float(np.max(np.abs([scene.view.right, scene.view.up]) @ scene.outer_size)) + scene.room
    points = np.vstack([scene.centre, *(scene.setting + ruler(scene)).in_view])
    return max(box, 1.13 * float(np.abs(scene.view.projected(points - scene.centre)).max()))


def blank_page(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), facecolor="white")
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height), autoscale_on=False)
    page.set_axis_off()
    return figure, page


def paste(page: Axes, image: Image.Image, left: float, top: float, side: float) -> None:
    extent = (left, left + side, top - side, top)
    page.imshow(np.asarray(image), extent=extent, aspect="auto", interpolation="none")


def column_count(panels: int) -> int:
    return panels if panels <= 3 else math.ceil(math.sqrt(panels))


def compose(
    scenes: Sequence[Scene],
    images: Sequence[Image.Image],
    lead: Lead | None = None,
    table: FaceTable | None = None,
) -> Figure:
    """The lead's words stand on top, and its charts follow the scenes."""
    charts = lead.charts if lead else ()
    columns = column_count(len(scenes) + len(charts))
    width = PANEL * max(columns, _LEAST_COLUMNS_OF_WORDS * bool(lead))
    heading = max(map(heading_height, scenes))
    feet = [*map(foot_height, scenes), *(chart_foot(each) - heading for each in charts)]
    rows = [feet[start : start + columns] for start in range(0, len(feet), columns)]
    row_heights = [heading + PANEL + max(row) + _MARGIN for row in rows]
    panels_top = sum(row_heights) + (table_height(table, width) if table else 0)
    height = panels_top + (lead_height(lead, width) if lead else _MARGIN)
    figure, page = blank_page(width, height)
    if lead:
        draw_lead(page, lead, width, height)
    places = (divmod(position, columns) for position in range(len(feet)))
    corners = [(column * PANEL, panels_top - sum(row_heights[:row])) for row, column in places]
    for scene, image, half_width, (left, top) in zip(
        scenes, images, half_widths(scenes), corners, strict=False
    ):
        draw_heading(page, scene, left + 0.2, top)
        paste(page, image, left, top - heading, PANEL)
        _annotate(page, scene, half_width, left, top - heading - PANEL)
    for chart, (left, top) in zip(charts, corners[len(scenes) :], strict=True):
        draw_chart(page, chart, left, top, PANEL)
    if table:
        draw_table(page, table, width)
    return figure


def _annotate(page: Axes, scene: Scene, half_width: float, left: float, bottom: float) -> None:
    """All that lies over a panel's image, and under it."""
    panel = np.array([[left, bottom], [left + PANEL, bottom + PANEL]])
    metres_per_inch = 2 * half_width / PANEL
    draw_labels(
        page,
        ruler(scene).labels + scene.labels,
        lambda point: panel.mean(axis=0) + scene.view.projected(point - scene.centre) / metres_per_inch,
        panel,
    )
    _draw_axes(page, scene.view, left + 0.3, bottom + 0.16)
    draw_scale_bar(page, left + PANEL - 0.2, bottom + 0.06, metres_per_inch)
    draw_foot(page, scene, left, bottom - 0.06)


def foot_height(scene: Scene) -> float:
    return key_height(scene.key) + legend_height(scene)


def draw_foot(page: Axes, scene: Scene, left: float, top: float) -> None:
    draw_key(page, scene.key, left, top, PANEL)
    draw_legend(page, scene, left + 0.2, top - key_height(scene.key))


def compose_sheet(scenes: Sequence[Scene], images: Sequence[Image.Image]) -> Figure:
    """Small pictures in rows, each above its title and its first note."""
    rows, step = math.ceil(len(scenes) / _SHEET_COLUMNS), THUMBNAIL + _CAPTION
    figure, page = blank_page(_SHEET_COLUMNS * step, rows * step)
    for position, (scene, image) in enumerate(zip(scenes, images, strict=True)):
        row, column = divmod(position, _SHEET_COLUMNS)
        top, middle = (rows - row) * step - 0.05, (column + 0.5) * step
        paste(page, image, middle - THUMBNAIL / 2, top, THUMBNAIL)
        page.text(middle, top - THUMBNAIL - 0.12, scene.title, size=10, color=INK, ha="center")
        page.text(middle, top - THUMBNAIL - 0.29, scene.notes[0], size=8.5, color=MUTED, ha="center")
    return figure


def heading_height(scene: Scene) -> float:
    return 0.28 + _NOTE_LINE * len(scene.notes)


def draw_heading(page: Axes, scene: Scene, left: float, top: float) -> None:
    title = clipped(scene.title, 62)
    page.text(left, top - 0.17, title, size=min(10, 380 / max(len(title), 1)), weight="bold", color=INK)
    for line, note in enumerate(clipped(note, 100) for note in scene.notes):
        colour = MUTED if 0 < line == len(scene.notes) - 1 else INK
        page.text(
            left, top - 0.35 - _NOTE_LINE * line, note, size=min(8, 520 / (len(note) + 1)), color=colour
        )


def draw_scale_bar(page: Axes, right: float, y: float, metres_per_inch: float) -> None:
    length = round_below(_LONGEST_BAR * metres_per_inch)
    left = right - length / metres_per_inch
    page.plot([left, right], [y, y], color=INK, linewidth=2, solid_capstyle="butt")
    page.text((left + right) / 2, y + 0.06, format_quantity(length, "m"), size=8, color=INK, ha="center")


def _draw_axes(page: Axes, view: View, x: float, y: float) -> None:
    for name, (across, up) in zip("xyz", view.projected(np.eye(3)) * 0.22, strict=True):
        if (length := math.hypot(across, up)) > 0.02:
            page.plot([x, x + across], [y, y + up], color=MUTED, linewidth=0.7)
            beyond = 1 + 0.06 / length
            page.text(
                x + beyond * across, y + beyond * up, name, size=7, color=MUTED, ha="center", va="center"
            )
