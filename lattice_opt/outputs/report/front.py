"""One quantity against another: the Pareto front, or with one objective what it costs."""

from collections.abc import Iterator
from itertools import combinations

from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.pictures.palette import BLUE, GREEN, INK, SKY, VERMILION
from lattice_opt.outputs.report.charts import Axis, Chart, Section, Spec, plain
from lattice_opt.outputs.report.points import (
    axis_for,
    best_point,
    bounds_remark,
    charted_quantities,
    line,
    missing_points,
    trial_points,
)
from lattice_opt.outputs.report.theme import PAPER
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, REFERENCE, Trial

_MOST_CHARTS = 10
_MARKERS = {"face": {"color": BLUE, "opacity": 0.85}, "edge": {"color": SKY, "symbol": "square", "size": 5.5}}


def front_section(campaign: Campaign) -> Section | None:
    charts = [_chart(campaign, *pair) for pair in _pairs(campaign)[:_MOST_CHARTS]]
    if not charts:
        return None
    if len(campaign.goal.objectives) == 1:
        return Section(
            "front", "Trade-offs", ["With one objective, the Pareto set is the best design."], charts
        )
    count = len(campaign.pareto_set)
    about = (
        f"The Pareto set has {count} design{'s' * (count != 1)}: those that meet every requirement, and that "
        "no other beats in every objective. The best is the one nearest the ideal point, once each objective "
        "is scaled to the front's range."
    )
    return Section("front", "Pareto front", [about], charts)


def _pairs(campaign: Campaign) -> list[tuple[Quantity, Quantity]]:
    """The objectives in pairs, and each limited quantity against the first objective."""
    first, *others = charted_quantities(campaign)
    objectives = [objective.quantity for objective in campaign.goal.objectives]
    pairs = [*combinations(objectives, 2), *((other, first) for other in others if other not in objectives)]
    return [pair for pair in pairs if _having(campaign, *pair)]


def _having(campaign: Campaign, across: Quantity, up: Quantity) -> list[Trial]:
    return [trial for trial in campaign.with_status(OK) if {across.name, up.name} <= trial.values.keys()]


def _chart(campaign: Campaign, across: Quantity, up: Quantity) -> Chart:
    x_axis, y_axis = axis_for(campaign, across), axis_for(campaign, up)

    def x(trial: Trial) -> float:
        return x_axis.position(trial.values)

    def y(trial: Trial) -> float:
        return y_axis.position(trial.values)

    trials, objectives = _having(campaign, across, up), campaign.goal.objectives
    plotted = {trial.number for trial in trials}
    front = [trial for trial in campaign.pareto_set if trial.number in plotted and len(objectives) > 1]
    on_front = {trial.number for trial in front}
    rest = [trial for trial in trials if campaign.is_feasible(trial) and trial.number not in on_front]
    traces = missing_points(campaign, trials, x, y)
    for connection, marker in _MARKERS.items():
        joined = [trial for trial in rest if trial.candidate.design.connection == connection]
        traces += trial_points(campaign, joined, x, y, f"joined by {connection}s", **marker)
    if [across, up] == [objective.quantity for objective in objectives]:
        traces.append(line([*map(x, front)], [*map(y, front)], "", color=VERMILION, width=1, shape="hv"))
    traces += trial_points(campaign, front, x, y, "Pareto set", color=VERMILION, size=7)
    traces += _reference_point(campaign, x_axis, y_axis)
    traces += best_point(campaign, x, y) if campaign.best_trial in trials else []
    limits = [*_limits(campaign, x_axis, "x", "y"), *_limits(campaign, y_axis, "y", "x")]
    caption = f"The {up.label} against {across.label}"
    caption += "." if across in campaign.goal.quantities else ", which is no part of the goal."
    layout = {"xaxis": x_axis.layout, "yaxis": y_axis.layout, "shapes": limits, "showlegend": True}
    return Chart(traces, layout, caption + bounds_remark(campaign, across, up), height=420)


def _reference_point(campaign: Campaign, x_axis: Axis, y_axis: Axis) -> Iterator[Spec]:
    values, name = campaign.reference_values, campaign.reference_name
    if {x_axis.quantity.name, y_axis.quantity.name} <= values.keys():
        yield {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [x_axis.position(values)],
            "y": [y_axis.position(values)],
            "customdata": [REFERENCE],
            "hoverinfo": "x+y+name",
            "marker": {
                "symbol": "diamond",
                "size": 10,
                "color": PAPER,
                "line": {"width": 1.5, "color": INK},
            },
        }


def _limits(campaign: Campaign, axis: Axis, along: str, other: str) -> Iterator[Spec]:
    for need in campaign.goal.requirements:
        if need.quantity == axis.quantity and (need.limit > 0 or not axis.decades):
            yield {
                "type": "line",
                **dict.fromkeys((f"{along}0", f"{along}1"), axis.scaled(need.limit)),
                f"{other}ref": "paper",
                f"{other}0": 0,
                f"{other}1": 1,
                "line": {"color": GREEN, "width": 1.5, "dash": "dot"},
                "name": plain(str(need)),
                "showlegend": True,
            }
