"""The best designs, compressed beyond buckling."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.domain.units import format_quantity, percent, readable_unit
from lattice_opt.outputs.compression.wording import (
    caveats,
    energy_texts,
    is_crushed,
    limit_name,
)
from lattice_opt.outputs.pictures.palette import INK, MUTED, state_colours
from lattice_opt.outputs.report.charts import Chart, Row, Section, Spec, plain
from lattice_opt.outputs.report.crush import (
    CrushEntry,
    StressCurve,
    crush_chart,
    crush_definitions,
    crush_table,
    gauge_notes,
)
from lattice_opt.outputs.report.points import line
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import REFERENCE

_MARKS = {"linear buckling strain": "circle-open", "first failure": "x", "first contact": "square"}
_HEADER = ("", "Pc", "u_b", "u_f", "figure of merit", "u_f is taken at")
_DEFINITIONS = (
    "An energy density is the platen's work over footprint × height. u_b is its value at the linear buckling "
    "strain, and u_f its value at the first failure. The figure of merit is u_f/u_b over that of the {} "
    "lattice."
)
_QUALIFIERS = (
    "≥ marks a lower bound: struts touched, or the curve ended, before any failed. The figure of merit is an "
    "upper bound (≤) where that holds for the lattice it is compared with, and unknown where it holds for "
    "both. u_b is a linear estimate where failure or contact comes before buckling."
)


@dataclass(frozen=True)
class _Curve:
    key: str
    name: str
    result: CompressionResult
    merit: str
    colour: str

    @property
    def entry(self) -> CrushEntry:
        result = self.result
        return CrushEntry(self.name, self.key, result.crush_values, result.gauge, result.outer_footprint)


def finalists_section(campaign: Campaign) -> Section | None:
    curves = _curves(campaign)
    if not (curves or campaign.finalists):
        return None
    title = "Beyond buckling"
    failures = [
        f"Trial {each.trial.number} could not be compressed: {each.failure}"
        for each in campaign.finalists
        if each.failure
    ]
    if not curves:
        return Section("finalists", title, failures)
    if all(is_crushed(curve.result) for curve in curves):
        return _crush_section(curves, failures)
    rows = [Row(_cells(curve), curve.key) for curve in curves]
    assumptions = caveats(curves[0].result)[0]
    qualified = any(each.result.u_f_is_lower_bound or each.result.u_b_is_linear_estimate for each in curves)
    notes = [f"{_DEFINITIONS.format(campaign.reference_name)} {assumptions}", *[_QUALIFIERS] * qualified]
    notes += gauge_notes([each.entry for each in curves])
    return Section("finalists", title, failures, [_chart(curves)], _HEADER, rows, notes)


def _crush_section(curves: list[_Curve], failures: list[str]) -> Section:
    limits = curves[0].result.limits
    entries = [each.entry for each in curves]
    header, rows = crush_table(entries, limits)
    drawn = [StressCurve.of(each.result, each.name, each.colour, each.key) for each in curves]
    charts = [crush_chart(drawn, limits)]
    notes = [crush_definitions(limits), *gauge_notes(entries)]
    return Section("finalists", "Crushed", failures, charts, header, rows, notes)


def _curves(campaign: Campaign) -> list[_Curve]:
    """The finalists, then each distinct reference: they differ where layers or radius are searched."""
    designs = campaign.simulated_designs
    colours = state_colours(
        ["", *(str(trial.number) for trial in designs.values() if not trial.is_reference)]
    )
    merits = {each.trial.number: str(each.merit or "–") for each in campaign.finalists}
    curves = []
    for candidate, trial in designs.items():
        if not (outcome := campaign.compressions.get(candidate)) or not outcome.curve:
            continue
        key = str(trial.number)
        name = campaign.name_of(trial)
        if trial.is_reference:
            name = ", ".join([name, *campaign.design_file.encoder.dimensions(candidate)])
            key = key if candidate == campaign.reference_candidate else ""
        curves.append(
            _Curve(
                key, name, outcome.curve, merits.get(trial.number, "1"), colours.get(key or REFERENCE, MUTED)
            )
        )
    return curves


def _cells(curve: _Curve) -> tuple[str, ...]:
    result = curve.result
    return (
        curve.name,
        format_quantity(result.pc, "N") if result.pc else "–",
        *energy_texts(result),
        curve.merit,
        f"{limit_name(result)}, at {percent(result.valid_strain)}",
    )


def _chart(curves: list[_Curve]) -> Chart:
    size, unit = readable_unit(max(max(curve.result.load) for curve in curves), "N")
    traces = [trace for curve in curves for trace in _traces(curve, size)]
    for name, symbol in _MARKS.items():
        if any(name in _events(curve.result) for curve in curves):
            traces.append(
                {
                    "mode": "markers",
                    "name": name,
                    "x": [None],
                    "y": [None],
                    "marker": {"symbol": symbol, "size": 8, "color": INK},
                }
            )
    if any(curve.result.shown_strain < curve.result.strain[-1] for curve in curves):
        traces.append(
            line([None], [None], "made without contact: no meaning", color=MUTED, width=1, dash="dot")
        )
    layout = {
        "xaxis": {"title": {"text": "strain (%)"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": f"load ({unit})"}, "rangemode": "tozero"},
    }
    return Chart(traces, layout, "Load against strain.", height=440)


def _events(result: CompressionResult) -> dict[str, float]:
    strains = (result.buckling_strain, result.first_failure_strain, result.first_contact_strain)
    return {
        name: at
        for name, at in zip(_MARKS, strains, strict=True)
        if at is not None and at <= result.shown_strain
    }


def _traces(curve: _Curve, size: float) -> Iterator[Spec]:
    result = curve.result
    group = {"legendgroup": curve.name}
    strain = 100 * np.array(result.strain)
    load = np.array(result.load) / size
    limit = 100 * result.shown_strain
    # A snap is two loads at one strain, so the curve is cut between steps and not by their values.
    cut = int(np.searchsorted(strain, limit))
    there = float(np.interp(limit, strain[max(cut - 1, 0) : cut + 1], load[max(cut - 1, 0) : cut + 1]))
    valid = line(
        [*strain[:cut].tolist(), limit],
        [*load[:cut].tolist(), there],
        curve.name,
        color=curve.colour,
        width=2,
    )
    yield valid | group | {"hoverinfo": "x+y+name", "meta": curve.key}
    if limit < strain[-1]:
        beyond = ([limit, *strain[cut:].tolist()], [there, *load[cut:].tolist()])
        yield line(*beyond, "", color=curve.colour, width=1, dash="dot") | group | {"opacity": 0.6}
    events = _events(result)
    at = [100 * value for value in events.values()]
    yield group | {
        "mode": "markers",
        "x": at,
        "y": np.interp(at, valid["x"], valid["y"]).tolist(),
        "marker": {"symbol": [_MARKS[name] for name in events], "size": 8, "color": curve.colour},
        "hovertext": [f"{plain(curve.name)}: {name}" for name in events],
        "hoverinfo": "text",
        "showlegend": False,
        "meta": curve.key,
    }
