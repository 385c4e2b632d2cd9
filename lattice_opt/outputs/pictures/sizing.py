"""The objective and the limits of a sizing, iteration by iteration. This needs no OpenGL."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.pictures.palette import BLUE, INK, MUTED, state_colours
from lattice_opt.outputs.pictures.plots import new_plot, save_plot, tidy
from lattice_opt.outputs.sizing import Course


def save_sizing_plot(course: Course, title: str, path: Path) -> None:
    quantity = course.objective.quantity
    size, unit = readable_unit(max(course.values), quantity.unit)
    colours = state_colours(["", *map(str, course.ratios)])
    with new_plot(7, 5.4) as figure:
        above, below = figure.subplots(2, sharex=True)
        above.plot(np.divide(course.values, size), "o-", color=BLUE, markersize=3, linewidth=1.2)
        above.set_title(title, loc="left", weight="bold", color=INK)
        above.set_ylabel(quantity.label + f" ({unit})" * bool(unit))
        above.set_ylim(bottom=0)
        for need, ratios in course.ratios.items():
            below.plot(ratios, "o-", color=colours[str(need)], markersize=3, linewidth=1.2, label=str(need))
        below.axhline(1, color=MUTED, linestyle="--", linewidth=1)
        below.set_ylabel("share of the limit that is used")
        below.set_xlabel("iteration, from one radius for all struts")
        below.xaxis.set_major_locator(MaxNLocator(integer=True))
        below.legend(frameon=False, fontsize=8.5)
        tidy(above)
        tidy(below)
    save_plot(figure, path)
