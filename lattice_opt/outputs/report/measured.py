"""The testing machine's curves, each over the simulated curve of its design."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import outer_footprint
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.outputs.compression.wording import HEADROOM
from lattice_opt.outputs.pictures.palette import INK, state_colours
from lattice_opt.outputs.report.charts import Chart, Section, plain
from lattice_opt.outputs.report.crush import (
    CrushEntry,
    StressCurve,
    crush_chart,
    crush_definitions,
    crush_table,
    gauge_notes,
)
from lattice_opt.outputs.report.points import line
from lattice_opt.outputs.specimen_tests import agreement_heading, agreement_texts
from lattice_opt.outputs.warnings import sentence
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.state import Campaign

_MOST_CHARTS = 8


def measured_section(campaign: Campaign) -> Section | None:
    if not campaign.curves:
        return None
    best_first = dict.fromkeys([*(trial.number for trial in campaign.ranked), *campaign.curves])
    settings = campaign.design_file.setup.of(CRUSH)
    limits = settings.limits
    charts, entries, remarks, missing = [], [], [], []
    for number in (number for number in best_first if number in campaign.curves):
        trial, key, curves = campaign.trial(number), str(number), []
        title = campaign.name_of(trial)
        colours = state_colours(["", *campaign.curves[number]])
        seated = Seated.of(campaign.specimen(trial), settings)
        outer = outer_footprint(seated.specimen)
        footprints = seated.footprint, outer
        sizes = seated.gauge, outer
        for name, each in campaign.curves[number].items():
            densified = each.values.get("densification_strain")
            points = each.strains, each.stresses
            curves.append(StressCurve(name, colours[name], key, *points, densified, *footprints))
            entries.append(CrushEntry(name, key, each.values_under(limits), *sizes))
            if limits and each.limits != limits:
                remarks.append(f"{name} was told under other limits. Tell it again to hold it to these.")
            remarks += [f"{name}: {sentence(caution)}." for caution in each.cautions]
        simulated = campaign.simulated_crush(trial)
        if result := simulated.curve:
            curves.insert(0, replace(StressCurve.of(result, "simulated", INK, key), dash="dash"))
            entries.append(CrushEntry(f"{title}, simulated", key, result.crush_values, *sizes))
        elif simulated.failure:
            remarks.append(f"{title.capitalize()} could not be simulated: {simulated.failure}")
        else:
            missing.append(title)
        chart = crush_chart(curves, limits)
        chart = replace(chart, caption=f"{title.capitalize()}, {campaign.described(trial)}. {chart.caption}")
        charts.append([chart, *_readings_charts(key, title.capitalize(), campaign.curves[number], colours)])
    for test in specimen_tests(campaign):
        if test.agreement:
            texts = "; ".join(f"{label} {text}" for label, text in agreement_texts(test.agreement).items())
            remarks.append(f"{test.specimen}. {agreement_heading(test.agreement)} {texts}.")
    if missing:
        remarks.append(f"Not simulated: {', '.join(missing)}. Telling a curve again simulates it.")
    if len(charts) > _MOST_CHARTS:
        remarks.append(f"The charts show the best {_MOST_CHARTS} of {len(charts)} trials.")
    strain = "Measured strain is the machine's travel, less the slack, over the height."
    scaled = "Forces and joules are those at the design's size, whatever the print's was."
    notes = [f"{crush_definitions(limits)} {strain} {scaled}", *gauge_notes(entries)]
    if campaign.design_file.conditions.yield_stress is None:
        notes.append("The material has no yield stress, so the simulated struts stay elastic.")
    header, rows = crush_table(entries, limits)
    shown = [chart for of_trial in charts[:_MOST_CHARTS] for chart in of_trial]
    return Section("measured", "Tested in the lab", remarks, shown, header, rows, notes)


def _readings_charts(
    key: str, title: str, curves: Mapping[str, MeasuredCurve], colours: Mapping[str, str]
) -> list[Chart]:
    """One chart of a trial's raw readings, or none where the record does not hold them."""
    recorded = {name: each.readings for name, each in curves.items() if each.readings}
    if not recorded:
        return []
    loads = np.concatenate([each.load for each in recorded.values()])
    top = min(loads.max(), HEADROOM * np.percentile(np.abs(loads), 75)) or loads.max()
    size, unit = readable_unit(top, "N")
    length, length_unit = readable_unit(max(max(each.travel) for each in recorded.values()), "m")
    traces = []
    for name, readings in recorded.items():
        group = {"legendgroup": plain(name), "meta": key, "hoverinfo": "x+y+name"}
        travel = np.divide(readings.travel, length).tolist()
        load = np.divide(readings.load, size).tolist()
        traces.append(line(travel, load, name, color=colours[name], width=1.5) | group)
        marker = {"symbol": "circle-open", "size": 12, "color": colours[name], "line": {"width": 2}}
        zero = {"x": [curves[name].slack / length], "y": [readings.offset / size], "marker": marker}
        traces.append(group | zero | {"mode": "markers", "name": "zero", "showlegend": False})
    bottom = max(min(loads.min(), 0), -top) - 0.05 * top
    layout = {
        "xaxis": {"title": {"text": f"travel from the first point ({length_unit})"}},
        "yaxis": {
            "title": {"text": f"load as recorded ({unit})"},
            "range": [bottom / size, 1.05 * top / size],
        },
    }
    slacks = ", ".join(f"{format_quantity(curves[name].slack, 'm')} for {name}" for name in recorded)
    return [Chart(traces, layout, f"{title}, as the machine recorded it. A ring marks the zero: {slacks}.")]
