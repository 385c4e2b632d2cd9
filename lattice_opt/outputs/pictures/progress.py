"""How a campaign's objectives improved, trial by trial. This needs no OpenGL."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lattice_opt.domain.goal import Objective
from lattice_opt.domain.units import convert
from lattice_opt.outputs.one_unit import one_unit_each
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import BLUE, GREY, INK, MUTED, RULE
from lattice_opt.outputs.pictures.plots import Plot, new_plot
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK


def progress_figure(campaign: Campaign) -> Plot:
    objectives = campaign.goal.objectives
    with one_unit_each(campaign), new_plot(7, 1.4 + 2.4 * len(objectives)) as figure:
        panels = figure.subplots(len(objectives), sharex=True, squeeze=False)[:, 0]
        for axes, objective in zip(panels, objectives, strict=True):
            _draw(axes, campaign, objective)
        panels[0].set_title(clipped(campaign.title, 60), loc="left", weight="bold", color=INK)
        panels[-1].set_xlabel("trial")
        panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
        if campaign.with_status(OK):
            keys = panels[0].get_legend_handles_labels()
            figure.legend(*keys, loc="outside lower center", ncols=4, fontsize=8.5, frameon=False)
    return figure


def _draw(axes: Axes, campaign: Campaign, objective: Objective) -> None:
    quantity, trials = objective.quantity, campaign.with_status(OK)
    numbers = np.array([trial.number for trial in trials])
    values = np.array([trial.values[quantity.name] for trial in trials])
    ranked = np.isin(numbers, [trial.number for trial in campaign.ranked])
    size, unit = quantity.readable_unit(np.abs(values).max(initial=0))

    def shown(value: float) -> float:
        return value / size if quantity.lab_unit is None else convert(value, quantity.unit, quantity.lab_unit)

    heights = np.array([shown(value) for value in values.tolist()])
    if not ranked.all():
        axes.plot(numbers[~ranked], heights[~ranked], "x", color=GREY, label="ruled out")
    if ranked.any():
        better = np.minimum if objective.direction == "min" else np.maximum
        best = better.accumulate(heights[ranked])
        if campaign.reference_is_feasible:
            best = better(best, shown(campaign.reference_values[quantity.name]))
        axes.plot(numbers[ranked], heights[ranked], "o", color=BLUE, markersize=4, label="trial")
        axes.step(
            [*numbers[ranked], numbers[-1]], [*best, best[-1]], where="post", color=INK, label="best so far"
        )
    if (theirs := campaign.reference_values.get(quantity.name)) is not None:
        label = "reference" + " (ruled out)" * (not campaign.reference_is_feasible)
        axes.axhline(shown(theirs), color=MUTED, linestyle="--", linewidth=1, label=label)
    unit = unit if quantity.lab_unit is None else quantity.lab_unit
    bounded = any(trial.values.get(quantity.lower_bound_flag) for trial in trials)
    axes.set_ylabel(quantity.label + f" ({unit})" * bool(unit) + "\nsome are lower bounds" * bounded)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=RULE, linewidth=0.5)
