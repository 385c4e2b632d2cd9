"""Crush curves, laid over one another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lattice_opt.analyses.compression.limits import Limits
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.gauge import Gauge
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.compression.load_axis import LoadAxis, typical_level
from lattice_opt.outputs.compression.sizes import area_text, gauge_sentence
from lattice_opt.outputs.compression.wording import HEADROOM, NOT_REACHED, crush_texts
from lattice_opt.outputs.pictures.palette import INK
from lattice_opt.outputs.report.charts import Chart, Row, plain
from lattice_opt.outputs.report.points import line

_CRUSH_DEFINITIONS = (
    "Stress is the load over the footprint. The plateau is its mean from 20% to 40% strain. Densification is "
    "where the efficiency, the energy density over the highest stress so far, is greatest, or at a later "
    "maximum if the lattice recovers. The peak stress and the energies are those up to densification."
)
_LIMIT_DEFINITIONS = {
    "force_limit": "The usable energy is the platen's work until its load first passes the force limit.",
    "target": "The curve error is the root mean square of curve ÷ target − 1, over the target's strains.",
}


@dataclass(frozen=True)
class StressCurve:
    name: str
    colour: str
    key: str
    strains: Sequence[float]
    stresses: Sequence[float]
    densification_strain: float | None
    footprint: float
    outer_footprint: float
    dash: str = "solid"

    @classmethod
    def of(cls, result: CompressionResult, name: str, colour: str, key: str) -> "StressCurve":
        footprint = result.footprint or 1.0
        footprints = footprint, result.outer_footprint or footprint
        return cls(name, colour, key, result.strain, result.stress, result.densification_strain, *footprints)

    @property
    def peak(self) -> float:
        return float(
            np.max(
                self.stresses, where=np.less_equal(self.strains, self.densification_strain or 1), initial=0
            )
        )


class CrushEntry(NamedTuple):
    """One row of the table."""

    name: str
    key: str
    values: Mapping[str, float]
    gauge: Gauge
    outer_footprint: float | None


def crush_definitions(limits: Limits) -> str:
    own = (text for setting, text in _LIMIT_DEFINITIONS.items() if getattr(limits, setting))
    return " ".join([*own, _CRUSH_DEFINITIONS])


def gauge_notes(entries: Sequence[CrushEntry]) -> list[str]:
    """One note on the sizes that the figures refer to, or one for each size where the designs differ."""
    names: dict[str, list[str]] = {}
    for each in entries:
        if sentence := gauge_sentence(each.gauge, each.outer_footprint):
            names.setdefault(sentence, []).append(each.name)
    if len(names) == 1:
        return list(names)
    return [f"For {', '.join(own)}: {sentence}" for sentence, own in names.items()]


def crush_table(entries: Sequence[CrushEntry], limits: Limits) -> tuple[Sequence[str], list[Row]]:
    """The header, and a row for each entry.

    Curves that are held to limits end early, so a column that none of them has reached is left out.
    """
    texts = [crush_texts(each.values, limits, each.gauge) for each in entries]
    labels = [
        label
        for label in crush_texts({}, limits)
        if not limits or any(each[label] != NOT_REACHED for each in texts)
    ]
    rows = [
        Row((each.name, *(own[label] for label in labels)), each.key)
        for each, own in zip(entries, texts, strict=True)
    ]
    return ("", *labels), rows


def crush_chart(curves: Sequence[StressCurve], limits: Limits) -> Chart:
    last_strain = max(curve.strains[-1] for curve in curves)
    axes = [LoadAxis.of(limits, each.footprint, each.outer_footprint, last_strain) for each in curves]
    levels = [
        np.multiply(curve.stresses, curve.footprint / axis.area)
        for curve, axis in zip(curves, axes, strict=True)
    ]
    if limits:
        typical = map(typical_level, (curve.strains for curve in curves), levels)
        top = max(map(LoadAxis.top, axes, typical))
    else:
        top = min(HEADROOM * max(curve.peak for curve in curves), max(each.max() for each in levels))
    size, unit = axes[0].readable_unit(top)
    traces = []
    for curve, own in zip(curves, levels, strict=True):
        x = (100 * np.array(curve.strains)).tolist()
        y = (own / size).tolist()
        group = {"legendgroup": plain(curve.name), "meta": curve.key, "hoverinfo": "x+y+name"}
        traces.append(line(x, y, curve.name, color=curve.colour, width=2, dash=curve.dash) | group)
        if curve.densification_strain:
            at = 100 * curve.densification_strain
            marker = {"symbol": "diamond", "size": 10, "color": curve.colour}
            point = {"mode": "markers", "x": [at], "y": [float(np.interp(at, x, y))], "marker": marker}
            traces.append(group | point | {"name": "densification", "showlegend": False})
    for each in dict.fromkeys(each for axis in axes for each in axis.lines):
        x = (100 * np.array(each.strains)).tolist()
        y = np.divide(each.levels, size).tolist()
        traces.append(line(x, y, each.name, color=INK, width=1.5, dash="dot" if each.is_target else "dash"))
    title = axes[0].title
    layout = {
        "xaxis": {"title": {"text": "strain (%)"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": f"{title} ({unit})"}, "range": [0, 1.05 * top / size]},
    }
    caption = f"{'Load' if axes[0].unit == 'N' else 'Stress'} against strain."
    areas = {axis.area for axis in axes}
    if axes[0].unit == "Pa" and len(areas) == 1:
        area = areas.pop()
        caption += f" On {area_text(area)}, 1 {unit} is {format_quantity(size * area, 'N')}."
    marked = " A diamond marks densification." * any(curve.densification_strain for curve in curves)
    return Chart(traces, layout, caption + marked, height=440)
