"""A testing machine's raw curve, with the zero that was chosen, as a picture."""

import numpy as np

from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import BLUE, INK, MUTED, RULE, VERMILION
from lattice_opt.outputs.pictures.plots import Plot, new_plot
from lattice_opt.storage.measured_curve import MeasuredCurve

_CLOSE_UP_STRAIN = 0.08


def readings_figure(curve: MeasuredCurve, height: float, specimen: str) -> Plot:
    """The whole test, over a close-up of its start, where a soft layer or an offset can be seen."""
    assert curve.readings
    travel = np.array(curve.readings.travel)
    load = np.array(curve.readings.load)
    offset = curve.readings.offset
    length, length_unit = readable_unit(travel.max(), "m")
    past_start = np.flatnonzero(travel > curve.slack + _CLOSE_UP_STRAIN * height)
    start = slice(past_start[0] + 1 if len(past_start) else None)
    with new_plot(7, 6) as figure:
        whole, close_up = figure.subplots(2)
        title = f"{clipped(specimen, 40)}, as recorded"
        whole.set_title(title, loc="left", weight="bold", color=INK, parse_math=False)
        close_up.set_title("The start", loc="left", color=INK)
        for axes, part in ((whole, slice(None)), (close_up, start)):
            size, unit = readable_unit(np.abs(load[part]).max(), "N")
            axes.plot(travel[part] / length, load[part] / size, color=BLUE, linewidth=1)
            label = f"zero strain at {format_quantity(curve.slack, 'm')}"
            axes.axvline(curve.slack / length, color=VERMILION, linewidth=1, linestyle="--", label=label)
            label = f"zero load at {format_quantity(offset, 'N')}"
            axes.axhline(offset / size, color=MUTED, linewidth=1, linestyle=":", label=label)
            axes.set(xlabel=f"travel from the first point ({length_unit})", ylabel=f"load ({unit})")
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(color=RULE, linewidth=0.5)
            axes.set_axisbelow(True)
        figure.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure
