"""The drops of the best designs and of their reference."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.drop.result import DropResult
from lattice_opt.domain.units import GRAVITY, format_quantity, readable_unit
from lattice_opt.outputs.drop.wording import DEFINITIONS, acceleration_limits, drop_name, quantity_texts
from lattice_opt.outputs.pictures.palette import INK, MUTED, state_colours
from lattice_opt.outputs.report.charts import Chart, Row, Section, Spec, plain
from lattice_opt.outputs.report.points import line
from lattice_opt.storage.state import Campaign

# A chart shows no more points of one curve than this.
_MOST_POINTS = 1000


@dataclass(frozen=True)
class _Curve:
    key: str
    name: str
    colour: str
    drop: DropResult
    with_fracture: bool


def drops_section(campaign: Campaign) -> Section | None:
    if not campaign.design_file.drops:
        return None
    failures = [
        f"{campaign.name_of(trial).capitalize()} could not be dropped: {failure}"
        for candidate, trial in campaign.simulated_designs.items()
        if (failure := campaign.simulation(DROP, candidate).failure)
    ]
    curves = list(_curves(campaign))
    if not curves:
        return Section("drops", "Dropped", failures) if failures else None
    charts = []
    rows = []
    for case in dict.fromkeys(curve.drop.name for curve in curves):
        own = [curve for curve in curves if curve.drop.name == case]
        charts += [_acceleration_chart(campaign, own), _force_chart(own)]
        rows += [Row((each.name, case, *_figures(each.drop)), each.key) for each in own]
    header = ("", "case", *quantity_texts({}), "peak force", "energy taken")
    return Section("drops", "Dropped", failures, charts, header, rows, [DEFINITIONS])


def _figures(drop: DropResult) -> list[str]:
    force = "≥ " * drop.bottomed_out + format_quantity(drop.peak_force, "N")
    return [*quantity_texts(drop.values).values(), force, format_quantity(drop.energy_taken, "J")]


def _curves(campaign: Campaign) -> Iterator[_Curve]:
    designs = campaign.simulated_designs
    colours = state_colours(
        ["", *(str(trial.number) for trial in designs.values() if not trial.is_reference)]
    )
    overstretched = campaign.overstretched(DROP)
    for candidate, trial in designs.items():
        key = str(trial.number)
        name = campaign.name_of(trial)
        if results := campaign.simulation(DROP, candidate).curve:
            yield from (_Curve(key, name, colours.get(key, MUTED), drop, False) for drop in results.drops)
        if candidate in overstretched and (results := campaign.second_run(DROP, candidate).curve):
            name += ", with fracture"
            yield from (_Curve(key, name, colours.get(key, MUTED), drop, True) for drop in results.drops)


def _acceleration_chart(campaign: Campaign, curves: list[_Curve]) -> Chart:
    drops = [curve.drop for curve in curves]
    longest = max(drop.time[-1] for drop in drops)
    seconds, unit = readable_unit(longest, "s")
    traces = [_trace(each, np.divide(each.drop.time, seconds), 1 / GRAVITY) for each in curves]
    limits = acceleration_limits(campaign.goal, drops)
    for name, limit in limits.items():
        traces.append(
            line([0, longest / seconds], [limit / GRAVITY] * 2, name, color=INK, width=1, dash="dash")
        )
    top = max([_highest(curves), *(1.1 * limit for limit in limits.values())]) / GRAVITY
    layout = {
        "xaxis": {"title": {"text": f"time ({unit})"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": "acceleration (g)"}, "range": [0, top]},
    }
    return Chart(traces, layout, f"{drop_name(drops[0])}. Acceleration against time.", height=400)


def _force_chart(curves: list[_Curve]) -> Chart:
    first = curves[0].drop
    top = first.falling_mass * _highest(curves)
    newtons, force_unit = readable_unit(top, "N")
    metres, length_unit = readable_unit(first.solid_travel, "m")
    traces = [
        _trace(each, np.divide(each.drop.displacement, metres), first.falling_mass / newtons)
        for each in curves
    ]
    layout = {
        "xaxis": {"title": {"text": f"travel ({length_unit})"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": f"force ({force_unit})"}, "range": [0, top / newtons]},
    }
    return Chart(traces, layout, f"{drop_name(first)}. The filtered force against travel.", height=400)


def _highest(curves: list[_Curve]) -> float:
    """The top of an axis. The spike of a pad that breaks or bottoms out would flatten the other curves."""
    peaks = [curve.drop.peak_acceleration for curve in curves]
    return 1.1 * min(max(peaks), 2.5 * peaks[0])


def _trace(curve: _Curve, across: np.ndarray, factor: float) -> Spec:
    """The acceleration times `factor`."""
    acceleration = np.array(curve.drop.acceleration)
    even = np.linspace(0, len(across) - 1, _MOST_POINTS).astype(int)
    kept = np.union1d(even, [acceleration.argmax()])
    x, y = ([float(f"{value:.5g}") for value in each[kept]] for each in (across, factor * acceleration))
    style = {"width": 1.2, "dash": "dot"} if curve.with_fracture else {"width": 2}
    group = {"legendgroup": plain(curve.name), "meta": curve.key, "hoverinfo": "x+y+name"}
    return line(x, y, curve.name, color=curve.colour, **style) | group
