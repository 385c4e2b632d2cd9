"""Trials as points of a chart. A click on one shows its design."""

from collections.abc import Callable, Sequence

from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.pictures.palette import INK, MUTED
from lattice_opt.outputs.relevance import (
    is_judged_on_cases,
    rests_on_linear_loads,
)
from lattice_opt.outputs.report.charts import Axis, Spec, plain
from lattice_opt.outputs.report.theme import PAPER
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial

Coordinate = Callable[[Trial], object]


def charted_quantities(campaign: Campaign) -> list[Quantity]:
    """Those of the goal. A goal of one quantity gets a second, to show what the first costs."""
    first, *others = campaign.goal.quantities
    if others:
        return [first, *others]
    design_file = campaign.design_file
    names = ["stiffness", "relative_density"]
    if is_judged_on_cases(design_file):
        names = ["relative_density", "deflection"]
    elif not rests_on_linear_loads(campaign.goal):
        names = ["relative_density"]
    return [first, *[COMPUTED[name] for name in names if name != first.name][:1]]


def axis_for(campaign: Campaign, quantity: Quantity) -> Axis:
    """An axis that suits the trials, the reference lattice and the limits alike."""
    known = [*(trial.values for trial in campaign.with_status(OK)), campaign.reference_values]
    limits = [need.limit for need in campaign.goal.requirements if need.quantity == quantity]
    return Axis.fitting(
        quantity, [*(each[quantity.name] for each in known if quantity.name in each), *limits]
    )


def bounds_remark(campaign: Campaign, *quantities: Quantity) -> str:
    """The end of a caption, where some of the points stand for lower bounds."""
    counts = {
        quantity: sum(bool(trial.values.get(quantity.lower_bound_flag)) for trial in campaign.with_status(OK))
        for quantity in quantities
    }
    return "".join(
        f" For {count} of the trials the {quantity.label} is only a lower bound."
        for quantity, count in counts.items()
        if count
    )


def trial_points(
    campaign: Campaign, trials: Sequence[Trial], x: Coordinate, y: Coordinate, name: str, **marker: object
) -> list[Spec]:
    """One trace, or none if there are no trials."""
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": plain(name),
        "x": list(map(x, trials)),
        "y": list(map(y, trials)),
        "customdata": [str(trial.number) for trial in trials],
        "hovertext": [_hover_text(campaign, trial) for trial in trials],
        "hoverinfo": "text",
        "cliponaxis": False,
        "marker": {"size": 6, **marker},
    }
    return [trace] if trials else []


def missing_points(campaign: Campaign, trials: Sequence[Trial], x: Coordinate, y: Coordinate) -> list[Spec]:
    """Those that are not ranked: they miss a requirement, or their prints have not been run."""
    unranked = [trial for trial in trials if not campaign.is_feasible(trial)]
    missing = [trial for trial in unranked if not campaign.awaits_prints(trial)]
    unchecked = [trial for trial in unranked if campaign.awaits_prints(trial)]
    cross = {"symbol": "x-thin", "line": {"width": 1, "color": MUTED}}
    return [
        *trial_points(campaign, missing, x, y, "misses a requirement", **cross),
        *trial_points(campaign, unchecked, x, y, "prints unchecked", symbol="circle-open", color=MUTED),
    ]


def best_point(campaign: Campaign, x: Coordinate, y: Coordinate) -> list[Spec]:
    outline = {"width": 1, "color": PAPER}
    name = "best" if campaign.best_trial is campaign.best else "best trial"
    return trial_points(
        campaign, campaign.ranked_trials[:1], x, y, name, symbol="star", size=15, color=INK, line=outline
    )


def line(x: Sequence[object], y: Sequence[object], name: str, **style: object) -> Spec:
    """A line that takes no clicks. One with no name stays out of the legend."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": list(x),
        "y": list(y),
        "name": plain(name),
        "showlegend": bool(name),
        "hoverinfo": "skip",
        "line": style,
    }


def _hover_text(campaign: Campaign, trial: Trial) -> str:
    known = (quantity for quantity in charted_quantities(campaign) if quantity.key in trial.values)
    figures = (f"{quantity.label}: {quantity.text(trial.values)}" for quantity in known)
    return "<br>".join([f"<b>trial {trial.number}</b>", *map(plain, figures)])
