"""What stands beside a picture's lattices: lines of text above them, and charts. Lengths are in inches."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from lattice_opt.outputs.goal_rows import Row
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import INK, MUTED, RULE, VERMILION

_MARGIN = 0.2
_LINE = 0.165
_HEADLINE = 0.25
# Letters to an inch, in the rows' type and in the headline's.
_LETTERS = 15.0
_BOLD_LETTERS = 9.2
_LONGEST_LABEL = 42
_LONGEST_TEXT = 400
# A figure stays on one line with its unit and its sign.
_BESIDE_A_NUMBER = re.compile(r"(?<=[\d≤≥]) ")


class Line(NamedTuple):
    across: Sequence[float]
    up: Sequence[float]
    name: str
    colour: str
    style: str = "solid"

    def scaled(self, across: float, up: float) -> "Line":
        return self._replace(
            across=np.multiply(self.across, across).tolist(), up=np.multiply(self.up, up).tolist()
        )


@dataclass(frozen=True)
class Chart:
    """Its numbers are in the units of its labels."""

    title: str
    across_label: str
    up_label: str
    lines: tuple[Line, ...]
    top: float
    shaded_to: float | None = None
    """How far the area under the first line is shaded."""
    other_scale: tuple[str, float] | None = None
    """The label of a scale on the right, and what it reads for one unit of the left."""


@dataclass(frozen=True)
class Lead:
    title: str
    headline: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    charts: tuple[Chart, ...]


class _Words(NamedTuple):
    left: float
    text: str
    step: float
    """How far below the words before them these stand."""
    size: float = 8.5
    colour: str = INK
    weight: str = "normal"


def _set_words(lead: Lead, width: float) -> Iterator[_Words]:
    room = width - 2 * _MARGIN

    def wrapped(text: str, inches: float, letters: float = _LETTERS) -> list[str]:
        whole = _BESIDE_A_NUMBER.sub("\N{NO-BREAK SPACE}", clipped(text, _LONGEST_TEXT))
        return textwrap.wrap(whole, int(inches * letters), break_on_hyphens=False)

    yield _Words(_MARGIN, clipped(lead.title, int(room * _LETTERS)), 0.26, colour=MUTED)
    for line in wrapped(lead.headline, room, _BOLD_LETTERS):
        yield _Words(_MARGIN, line, _HEADLINE, 12.5, weight="bold")
    yield _Words(_MARGIN, "", 0.06)
    letters = min(max((len(row.label) for row in lead.rows), default=0), _LONGEST_LABEL)
    indent = min(letters / _LETTERS + 0.15, 0.4 * room)
    for row in lead.rows:
        labels = wrapped(row.label, indent)
        colour = VERMILION if row.is_missed else INK
        lines = [(line, colour) for line in wrapped(row.text, room - indent)]
        lines += [(line, MUTED) for line in wrapped(row.remark, room - indent)]
        for position in range(max(len(labels), len(lines))):
            yield _Words(_MARGIN, "".join(labels[position : position + 1]), _LINE, colour=MUTED)
            for line, own in lines[position : position + 1]:
                yield _Words(_MARGIN + indent, line, 0, colour=own)
    for note in lead.notes:
        yield from (_Words(_MARGIN, line, _LINE, colour=MUTED) for line in wrapped(note, room))


def lead_height(lead: Lead, width: float) -> float:
    return sum(each.step for each in _set_words(lead, width)) + _MARGIN


def draw_lead(page: Axes, lead: Lead, width: float, top: float) -> None:
    for each in _set_words(lead, width):
        top -= each.step
        page.text(each.left, top, each.text, size=each.size, color=each.colour, weight=each.weight)
    page.plot([_MARGIN, width - _MARGIN], [top - 0.13] * 2, color=RULE, linewidth=0.8)


def draw_chart(page: Axes, chart: Chart, left: float, top: float, side: float) -> None:
    """In a square panel, with its legend below it."""
    page.text(left + _MARGIN, top - 0.17, clipped(chart.title, 46), size=10, weight="bold", color=INK)
    width = side - (1.4 if chart.other_scale else 0.95)
    axes = page.inset_axes((left + 0.72, top - side + 0.1, width, side - 0.5), transform=page.transData)
    for position, line in enumerate(chart.lines):
        axes.plot(
            line.across,
            line.up,
            label=clipped(line.name, 48),
            color=line.colour,
            linestyle=line.style,
            linewidth=1.6 if line.style == "solid" else 1.1,
            zorder=3 if position == 0 else 2,
        )
    if chart.shaded_to:
        first = chart.lines[0]
        across = [*(each for each in first.across if each < chart.shaded_to), chart.shaded_to]
        heights = np.interp(across, first.across, first.up)
        axes.fill_between(
            across, heights, color=first.colour, alpha=0.12, linewidth=0, label="the energy that counts"
        )
    axes.set(xlim=(0, None), ylim=(0, chart.top))
    axes.set_xlabel(chart.across_label, size=8.5)
    axes.set_ylabel(chart.up_label, size=8.5)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=RULE, linewidth=0.5)
    if chart.other_scale:
        label, factor = chart.other_scale
        other = axes.secondary_yaxis(
            "right", functions=(lambda own: np.multiply(own, factor), lambda read: np.divide(read, factor))
        )
        other.set_ylabel(label, size=8.5)
        other.tick_params(labelsize=8)
    handles = [*axes.lines, *axes.collections]
    names = [str(each.get_label()) for each in handles]
    axes.legend(handles, names, loc="upper left", bbox_to_anchor=(-0.12, -0.12), fontsize=8, frameon=False)


def chart_foot(chart: Chart) -> float:
    """The room that its axis and its legend take below its panel."""
    return 0.5 + 0.18 * (len(chart.lines) + bool(chart.shaded_to))
