"""What every chart shares. Figures are plain data for plotly.js: plotly's classes are slow to load."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import convert
from lattice_opt.outputs.pictures.palette import INK, MUTED, RULE
from lattice_opt.outputs.report.hovers import with_units
from lattice_opt.outputs.report.theme import GRID, PAPER

Spec = dict[str, Any]

_LOG_RATIO = 40
_AXIS = {
    "showline": True,
    "linecolor": MUTED,
    "ticks": "outside",
    "ticklen": 4,
    "tickcolor": MUTED,
    "gridcolor": GRID,
    "zeroline": False,
    "title": {"font": {"size": 13}, "standoff": 10},
    "exponentformat": "power",
    "automargin": True,
}
_LAYOUT = {
    "font": {"family": "Helvetica Neue, Helvetica, Arial, sans-serif", "size": 13, "color": INK},
    "paper_bgcolor": PAPER,
    "plot_bgcolor": PAPER,
    "margin": {"l": 68, "r": 16, "t": 34, "b": 50},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": PAPER, "bordercolor": RULE, "font": {"color": INK}},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


@dataclass(frozen=True)
class Chart:
    traces: Sequence[Spec]
    layout: Spec
    caption: str
    height: int = 340
    narrow: Spec = field(default_factory=dict)
    """The entries of the layout that differ on a phone."""

    @property
    def figure(self) -> Spec:
        layout = {"template": {"layout": _LAYOUT}, "height": self.height, **self.layout}
        traces = [with_units(trace, self.layout) for trace in self.traces]
        return {"data": traces, "layout": layout, "narrow": self.narrow}


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    design: str = ""
    """The key of the design that a click on the row shows."""


@dataclass(frozen=True)
class Section:
    """Paragraphs, then charts, then a table, then notes. All text is plain."""

    name: str
    title: str
    paragraphs: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    header: Sequence[str] = ()
    rows: Sequence[Row] = field(default_factory=list)
    notes: Sequence[str] = ()


def plain(text: str) -> str:
    """Users' text for a chart, where plotly would read tags as markup."""
    return escape(text, quote=False)


def sentence_case(text: str) -> str:
    """
    >>> sentence_case("buckling load Pc")
    'Buckling load Pc'
    """
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class Axis:
    """A quantity in the unit that people read: factor × its SI value + offset."""

    quantity: Quantity
    unit: str
    factor: float
    offset: float
    decades: float
    """How many powers of ten a logarithmic axis spans. 0 for a linear one."""

    @classmethod
    def fitting(cls, quantity: Quantity, values: Iterable[float]) -> "Axis":
        known = list(values)
        if quantity.lab_unit is None:
            size, unit = quantity.readable_unit(max(map(abs, known), default=0.0))
            factor, offset = 1 / size, 0.0
        else:
            unit = quantity.lab_unit
            offset = convert(0.0, quantity.unit, unit)
            factor = convert(1.0, quantity.unit, unit) - offset
        wide = bool(known) and not offset and 0 < _LOG_RATIO * min(known) < max(known)
        return cls(quantity, unit, factor, offset, math.log10(max(known) / min(known)) if wide else 0)

    def scaled(self, value: float) -> float:
        return float(f"{self.factor * value + self.offset:.7g}")

    def position(self, values: Mapping[str, float]) -> float:
        return self.scaled(values[self.quantity.name])

    @property
    def layout(self) -> Spec:
        title = self.quantity.label + (f" ({self.unit})" if self.unit else "")
        ticks = {"type": "log", "tickformat": "~g", "dtick": "D2" if self.decades < 4 else None}
        return {"title": {"text": plain(title)}} | (ticks if self.decades else {"type": "linear"})
