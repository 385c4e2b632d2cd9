"""Putting the page together."""

from collections import Counter
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.radii import mean_radius, radius_text
from lattice_opt.domain.sizes import SIZE_UNITS
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.answer.answer import Answer, answer_of
from lattice_opt.outputs.compared import sizing_text
from lattice_opt.outputs.notices import goal_assumptions, spread_text
from lattice_opt.outputs.one_unit import one_unit_each
from lattice_opt.outputs.pictures.response import first_mode
from lattice_opt.outputs.relevance import (
    is_judged_on_cases,
    rests_on_linear_loads,
)
from lattice_opt.outputs.report.built_views import MODE_POINTS
from lattice_opt.outputs.report.charts import sentence_case
from lattice_opt.outputs.report.comparison import (
    compared_designs,
    comparison_notes,
    known_quantities,
    relative_change,
)
from lattice_opt.outputs.report.convergence import convergence_section
from lattice_opt.outputs.report.drops import drops_section
from lattice_opt.outputs.report.finalists import finalists_section
from lattice_opt.outputs.report.fracture import fracture_section
from lattice_opt.outputs.report.front import front_section
from lattice_opt.outputs.report.hedge import hedge_section
from lattice_opt.outputs.report.influence import influence_section
from lattice_opt.outputs.report.measured import measured_section
from lattice_opt.outputs.report.reruns import reruns_section
from lattice_opt.outputs.report.sizing import sizing_section
from lattice_opt.outputs.report.theme import DARK, PAGE_COLOURS
from lattice_opt.outputs.report.viewer import filter_words, verdict, viewer_data
from lattice_opt.outputs.reruns import rerun_span
from lattice_opt.storage.state import Campaign
from lattice_opt.system.files import write_text

_SECTIONS = (
    convergence_section,
    sizing_section,
    front_section,
    reruns_section,
    finalists_section,
    drops_section,
    fracture_section,
    measured_section,
    influence_section,
    hedge_section,
)
"""In their order, unless the goal is about one."""
_OF_ANALYSES: dict[Analysis[Any], str] = {CRUSH: "finalists", COMPRESSION: "finalists", DROP: "drops"}


def write_report(campaign: Campaign, path: Path, answer: Answer | None = None) -> None:
    with one_unit_each(campaign):
        write_text(path, _page(campaign, answer or answer_of(campaign)))


def _leading_sections(goal: Goal) -> list[str]:
    """The names of those that the goal is about, in the order of its quantities."""
    names = ["front"] * (len(goal.objectives) > 1)
    for quantity in goal.quantities:
        names += ["measured"] * quantity.measured
        names += [name for analysis, name in _OF_ANALYSES.items() if analysis.gives_any([quantity])]
    if {"finalists", "drops"} & set(names):
        names += ["fracture", "reruns"]
    return list(dict.fromkeys(names))


def _page(campaign: Campaign, answer: Answer) -> str:
    shape = None
    is_pressed = rests_on_linear_loads(campaign.goal) and not is_judged_on_cases(campaign.design_file)
    if campaign.best and is_pressed and not campaign.settings.own_evaluator:
        shape = first_mode(campaign.specimen(campaign.best), MODE_POINTS)
    sections = {section.name: section for build in _SECTIONS if (section := build(campaign))}
    leading = [sections.pop(name) for name in _leading_sections(campaign.goal) if name in sections]
    quantities, other_quantities = known_quantities(campaign)
    return (
        _environment()
        .get_template("page.html")
        .render(
            campaign=campaign,
            counts=Counter(trial.status for trial in campaign.trials),
            answer=answer,
            assumptions=goal_assumptions(campaign),
            compared=compared_designs(campaign),
            quantities=quantities,
            other_quantities=other_quantities,
            leading_sections=leading,
            sections=list(sections.values()),
            viewer=viewer_data(campaign, shape),
            plotly=get_plotlyjs,
        )
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("lattice_opt.outputs.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"sentence_case": sentence_case, "quantity": format_quantity}
    environment.filters |= {"radius_text": radius_text, "mean_radius": mean_radius}
    environment.filters["size_text"] = lambda size, name: format_quantity(size, SIZE_UNITS[name])
    environment.globals |= {
        "relative_change": relative_change,
        "comparison_notes": comparison_notes,
        "verdict": verdict,
        "filter_words": filter_words,
        "page_colours": PAGE_COLOURS,
        "dark_colours": DARK,
        "rerun_span": rerun_span,
        "sizing_text": sizing_text,
        "spread_text": spread_text,
    }
    return environment
