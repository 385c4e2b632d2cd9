"""How the results improved from trial to trial."""

from itertools import accumulate

import numpy as np

from lattice_opt.domain.goal import Objective
from lattice_opt.outputs.pictures.palette import BLUE, GREY, MUTED, SKY, VERMILION
from lattice_opt.outputs.report.charts import Chart, Section
from lattice_opt.outputs.report.points import (
    axis_for,
    best_point,
    bounds_remark,
    line,
    missing_points,
    trial_points,
)
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, PLAIN, RANDOM, RESIZED, VARIED, Trial
from mixmobo_core import hypervolume

_MOST_VOLUMES, _BEYOND_FRONT = 200, 0.1
_MARKERS: dict[str, dict[str, object]] = {
    RANDOM: {"color": GREY},
    PLAIN: {"color": GREY, "symbol": "square"},
    RESIZED: {"color": SKY, "symbol": "diamond"},
    VARIED: {"color": SKY, "symbol": "square"},
}


def convergence_section(campaign: Campaign) -> Section | None:
    if not campaign.with_status(OK):
        return None
    charts = [_objective_chart(campaign, objective) for objective in campaign.goal.objectives]
    if len(charts) > 1 and campaign.best_trial:
        charts.insert(0, _hypervolume_chart(campaign))
    return Section("convergence", "Convergence", charts=charts)


def advances(campaign: Campaign) -> list[Trial]:
    """The feasible trials that no earlier feasible one matched or beat in every objective, in order."""
    objectives = campaign.goal.objectives
    earlier, found = np.empty((0, len(objectives))), []
    for trial in sorted(campaign.ranked_trials, key=_number):
        costs = [objective.cost(trial.values) for objective in objectives]
        if not (earlier <= costs).all(axis=1).any():
            earlier = np.vstack([earlier, costs])
            found.append(trial)
    return found


def _hypervolume_chart(campaign: Campaign) -> Chart:
    goal, steps = campaign.goal, advances(campaign)
    costs = np.array([[objective.cost(trial.values) for objective in goal.objectives] for trial in steps])
    front = costs[goal.front([trial.values for trial in steps])]
    ranges = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), np.ptp(costs, axis=0))
    scaled = (costs - front.max(axis=0)) / np.where(ranges > 0, ranges, 1.0)
    # The cost of a hypervolume grows steeply with the objectives, so a long history is sampled.
    samples = min(len(steps), _MOST_VOLUMES if len(goal.objectives) < 5 else 8)
    counts = np.linspace(len(steps), 1, samples).round().astype(int)[::-1]
    directions, corner = ["min"] * len(goal.objectives), [_BEYOND_FRONT] * len(goal.objectives)
    volumes = [hypervolume(scaled[:count], directions, corner) for count in counts]
    shares = [100 * volume / volumes[-1] for volume in volumes]
    numbers = [*(steps[count - 1].number for count in counts), len(campaign.trials)]
    trace = line(numbers, [*shares, 100], "", color=VERMILION, width=2, shape="hv") | {"hoverinfo": "x+y"}
    layout = {
        "xaxis": trial_axis(campaign),
        "yaxis": {"title": {"text": "hypervolume (% of final)"}, "range": [0, 104]},
    }
    caption = (
        "The hypervolume that the Pareto set dominates, measured from a tenth of the final front's range "
        "beyond its worst values. A curve that still rises at its end asks for a larger budget."
    )
    return Chart([trace], layout, caption, height=300)


def _number(trial: Trial) -> int:
    return trial.number


def _objective_chart(campaign: Campaign, objective: Objective) -> Chart:
    axis, last = axis_for(campaign, objective.quantity), len(campaign.trials)

    def height(trial: Trial) -> float:
        return axis.position(trial.values)

    feasible = list(filter(campaign.is_feasible, campaign.trials))
    by_source = {source: [trial for trial in feasible if trial.source == source] for source in _MARKERS}
    chosen = [trial for trial in feasible if trial.source not in _MARKERS]
    traces = [
        *missing_points(campaign, campaign.with_status(OK), _number, height),
        *(
            trace
            for source, trials in by_source.items()
            for trace in trial_points(campaign, trials, _number, height, source, **_MARKERS[source])
        ),
        *trial_points(campaign, chosen, _number, height, "chosen", color=BLUE, opacity=0.85),
    ]
    caption = f"The {objective.quantity.label} of each trial with a result."
    if feasible := list(filter(campaign.is_searched, feasible)):
        low = objective.direction == "min"
        records = list(accumulate(map(height, feasible), min if low else max))
        steps, name = [*map(_number, feasible), last], f"{'lowest' if low else 'highest'} so far"
        traces.append(line(steps, [*records, records[-1]], name, color=VERMILION, width=2, shape="hv"))
        leader = min(feasible, key=lambda trial: objective.cost(trial.values))
        among = " that meets every requirement" * bool(campaign.goal.requirements)
        value = objective.quantity.text(leader.values)
        caption += f" The {name.split()[0]}{among}, {value}, came at trial {leader.number}."
    if objective.quantity.name in campaign.reference_values:
        level = axis.position(campaign.reference_values)
        traces.append(
            line([1, last], [level] * 2, campaign.reference_name, color=MUTED, width=1.2, dash="dash")
        )
    caption += bounds_remark(campaign, objective.quantity)
    traces += best_point(campaign, _number, height)
    return Chart(traces, {"xaxis": trial_axis(campaign), "yaxis": axis.layout, "showlegend": True}, caption)


def trial_axis(campaign: Campaign) -> dict[str, object]:
    last = len(campaign.trials)
    whole_ticks = {"dtick": 1} if last < 10 else {}
    return {"title": {"text": "trial"}, "range": [0, 1.01 * last + 0.5], **whole_ticks}
