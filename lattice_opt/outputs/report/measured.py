"""The testing machine's curves, each over the simulated curve of its design."""

from dataclasses import replace

from lattice_opt.outputs.compression.wording import crush_texts
from lattice_opt.outputs.pictures.palette import INK, state_colours
from lattice_opt.outputs.report.charts import Row, Section
from lattice_opt.outputs.report.crush import CRUSH_DEFINITIONS, StressCurve, crush_chart
from lattice_opt.storage.state import Campaign

_MOST_CHARTS = 8


def measured_section(campaign: Campaign) -> Section | None:
    if not campaign.curves:
        return None
    best_first = dict.fromkeys([*(trial.number for trial in campaign.ranked), *campaign.curves])
    charts, rows, remarks, missing = [], [], [], []
    for number in (number for number in best_first if number in campaign.curves):
        trial, key, curves = campaign.trial(number), str(number), []
        colours = state_colours(["", *campaign.curves[number]])
        for name, each in campaign.curves[number].items():
            densified = each.values.get("densification_strain")
            curves.append(StressCurve(name, colours[name], key, each.strains, each.stresses, densified))
            rows.append(Row((name, *crush_texts(each.values).values()), key))
        simulated = campaign.simulated_crush(trial)
        if result := simulated.curve:
            curves.insert(0, replace(StressCurve.of(result, "simulated", INK, key), dash="dash"))
            rows.append(Row((f"trial {key}, simulated", *crush_texts(result.crush_values).values()), key))
        elif simulated.failure:
            remarks.append(f"Trial {key} could not be simulated: {simulated.failure}")
        else:
            missing.append(key)
        chart = crush_chart(curves)
        charts.append(replace(chart, caption=f"Trial {key}, {campaign.described(trial)}. {chart.caption}"))
    if missing:
        remarks.append(f"Not simulated: trial {', '.join(missing)}. Telling a curve again simulates it.")
    if len(charts) > _MOST_CHARTS:
        remarks.append(f"The charts show the best {_MOST_CHARTS} of {len(charts)} trials.")
    notes = [f"{CRUSH_DEFINITIONS} Measured strain is the machine's travel, less the slack, over the height."]
    if campaign.design_file.conditions.yield_stress is None:
        notes.append("The material has no yield stress, so the simulated struts stay elastic.")
    header = ("", *crush_texts({}))
    return Section("measured", "Tested in the lab", remarks, charts[:_MOST_CHARTS], header, rows, notes)
