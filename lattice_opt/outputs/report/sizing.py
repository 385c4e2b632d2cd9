"""How the leading trial's struts were sized, iteration by iteration."""

from lattice_opt.outputs.pictures.palette import BLUE, MUTED, state_colours
from lattice_opt.outputs.report.charts import Axis, Chart, Section, Spec, plain
from lattice_opt.outputs.sizing import course_of, sized_leader, sizing_lines
from lattice_opt.storage.state import Campaign

_ITERATIONS = {"title": {"text": "iteration"}}


def sizing_section(campaign: Campaign) -> Section | None:
    if not (leader := sized_leader(campaign)):
        return None
    course = course_of(campaign, leader[1])
    axis = Axis.fitting(course.objective.quantity, course.values)
    objective = Chart(
        [_line(course.objective.quantity.label, list(map(axis.scaled, course.values)), BLUE)],
        {"xaxis": _ITERATIONS, "yaxis": axis.layout, "showlegend": False},
        "The first iteration has one radius for all struts, and the last is the trial's design.",
    )
    colours = state_colours(["", *map(str, course.ratios)])
    at_limit = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    limits = Chart(
        [_line(str(need), ratios, colours[str(need)]) for need, ratios in course.ratios.items()],
        {
            "xaxis": _ITERATIONS,
            "yaxis": {"title": {"text": "share of the limit that is used"}},
            "shapes": [at_limit | {"line": {"color": MUTED, "width": 1, "dash": "dash"}}],
            "showlegend": True,
        },
        "Above one, a limit is missed. The sizing goes there on its way, and again after each pruning.",
    )
    return Section("sizing", "Sizing every strut", list(sizing_lines(campaign)), [objective, limits])


def _line(name: str, values: list[float], colour: str) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": plain(name),
        "x": list(range(len(values))),
        "y": [float(f"{value:.6g}") for value in values],
        "line": {"color": colour, "width": 1.5},
        "marker": {"size": 5},
        "hoverinfo": "x+y+name",
    }
