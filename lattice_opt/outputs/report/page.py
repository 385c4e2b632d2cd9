"""Putting the page together."""

from collections import Counter
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from lattice_opt.domain.radii import mean_radius, radius_text
from lattice_opt.domain.sizes import SIZE_UNITS
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.best_part import best_bare_load, best_part_notes
from lattice_opt.outputs.compared import sizing_text
from lattice_opt.outputs.notices import campaign_assumptions, notices, spread_text, winner_cautions
from lattice_opt.outputs.pictures.display import is_judged_on_cases
from lattice_opt.outputs.pictures.response import first_mode
from lattice_opt.outputs.report.built_views import MODE_POINTS
from lattice_opt.outputs.report.charts import sentence_case
from lattice_opt.outputs.report.comparison import compared_designs, known_quantities, relative_change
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
from lattice_opt.outputs.warnings import sentence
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


def write_report(campaign: Campaign, path: Path) -> None:
    shape = None
    if campaign.best and not (campaign.settings.own_evaluator or is_judged_on_cases(campaign.design_file)):
        shape = first_mode(campaign.specimen(campaign.best), MODE_POINTS)
    page = (
        _environment()
        .get_template("page.html")
        .render(
            campaign=campaign,
            counts=Counter(trial.status for trial in campaign.trials),
            warnings=map(sentence, winner_cautions(campaign)),
            notices=notices(campaign),
            assumptions=campaign_assumptions(campaign),
            part_notes=best_part_notes(campaign),
            bare_load=best_bare_load(campaign),
            compared=compared_designs(campaign),
            quantities=known_quantities(campaign),
            sections=[section for build in _SECTIONS if (section := build(campaign))],
            viewer=viewer_data(campaign, shape),
            plotly=get_plotlyjs,
        )
    )
    write_text(path, page)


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
        "verdict": verdict,
        "filter_words": filter_words,
        "page_colours": PAGE_COLOURS,
        "dark_colours": DARK,
        "rerun_span": rerun_span,
        "sizing_text": sizing_text,
        "spread_text": spread_text,
    }
    return environment
