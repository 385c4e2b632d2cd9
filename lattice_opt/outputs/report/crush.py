"""Crush curves, laid over one another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.compression.wording import HEADROOM
from lattice_opt.outputs.report.charts import Chart, plain
from lattice_opt.outputs.report.points import line

CRUSH_DEFINITIONS = (
    "Stress is the load over the footprint. The plateau is its mean from 20% to 40% strain. Densification is "
    "where the efficiency, the energy density over the highest stress so far, is greatest, or at a later "
    "maximum if the lattice recovers. The peak stress and the energies are those up to densification."
)


@dataclass(frozen=True)
class StressCurve:
    name: str
    colour: str
    key: str
    strains: Sequence[float]
    stresses: Sequence[float]
    densification_strain: float | None
    dash: str = "solid"

    @classmethod
    def of(cls, result: CompressionResult, name: str, colour: str, key: str) -> "StressCurve":
        return cls(name, colour, key, result.strain, result.stress, result.densification_strain)

    @property
    def peak(self) -> float:
        return float(
            np.max(
                self.stresses, where=np.less_equal(self.strains, self.densification_strain or 1), initial=0
            )
        )


def crush_chart(curves: Sequence[StressCurve]) -> Chart:
    top = min(HEADROOM * max(curve.peak for curve in curves), max(max(curve.stresses) for curve in curves))
    (size, unit), traces = readable_unit(top, "Pa"), []
    for curve in curves:
        x, y = (100 * np.array(curve.strains)).tolist(), (np.array(curve.stresses) / size).tolist()
        group = {"legendgroup": plain(curve.name), "meta": curve.key, "hoverinfo": "x+y+name"}
        traces.append(line(x, y, curve.name, color=curve.colour, width=2, dash=curve.dash) | group)
        if curve.densification_strain:
            at = 100 * curve.densification_strain
            marker = {"symbol": "diamond", "size": 10, "color": curve.colour}
            point = {"mode": "markers", "x": [at], "y": [float(np.interp(at, x, y))], "marker": marker}
            traces.append(group | point | {"name": "densification", "showlegend": False})
    layout = {
        "xaxis": {"title": {"text": "strain (%)"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": f"platen stress ({unit})"}, "range": [0, 1.05 * top / size]},
    }
    return Chart(traces, layout, "Stress against strain. A diamond marks densification.", height=440)
