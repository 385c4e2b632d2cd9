"""The curves of drops as pictures. This needs no OpenGL."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lattice_opt.analyses.drop.result import DropResult
from lattice_opt.domain.units import GRAVITY, format_quantity, kilograms, readable_unit
from lattice_opt.outputs.compression.sizes import area_text
from lattice_opt.outputs.drop.wording import drop_name
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import INK, MUTED, SERIES
from lattice_opt.outputs.pictures.plots import Plot, new_plot, tidy


def drop_figure(drops: Sequence[DropResult], limits: Mapping[str, float], title: str) -> Plot:
    """The acceleration against time, above the force against travel."""
    seconds, time_unit = readable_unit(max(drop.time[-1] for drop in drops), "s")
    metres, length_unit = readable_unit(drops[0].solid_travel, "m")
    newtons, force_unit = readable_unit(max(drop.peak_force for drop in drops), "N")
    with new_plot(7, 7) as figure:
        above, below = figure.subplots(2)
        above.set_title(clipped(title, 60), loc="left", weight="bold", color=INK)
        for drop, colour in zip(drops, cycle(SERIES)):
            peak = "≥ " * drop.bottomed_out + format_quantity(drop.peak_acceleration, "m/s^2")
            label = f"{drop_name(drop)}, peak {peak}" + ", bottomed out" * drop.bottomed_out
            acceleration = np.array(drop.acceleration)
            travel = np.divide(drop.displacement, metres)
            above.plot(np.divide(drop.time, seconds), acceleration / GRAVITY, color=colour, label=label)
            below.plot(travel, np.divide(drop.force, newtons), color=colour, linewidth=0.6, alpha=0.3)
            below.plot(travel, drop.falling_mass * acceleration / newtons, color=colour)
        _draw_limits(above, limits)
        below.axvline(
            drops[0].solid_travel / metres, color=INK, linewidth=1, linestyle=":", label="pressed solid"
        )
        below.plot([], [], color=MUTED, linewidth=0.6, alpha=0.5, label="before filtering")
        highest = max(drop.peak_force for drop in drops) / newtons
        above.set(xlabel=f"time ({time_unit})", ylabel="acceleration (g)", xlim=(0, None))
        above.set_ylim(0, (1.1 + 0.1 * (len(drops) + len(limits))) * above.dataLim.y1)
        below.set(xlabel=f"travel ({length_unit})", ylabel=f"force ({force_unit})")
        below.set(xlim=(0, None), ylim=(0, 1.4 * highest))
        for axes in (above, below):
            axes.legend(fontsize=8.5, frameon=False, loc="upper left")
            tidy(axes)
    return figure


def cushion_figure(drops: Sequence[DropResult], limits: Mapping[str, float], title: str) -> Plot:
    """The peak against the static stress, with a line for each height. For one mass, against the height."""
    lines: dict[str, list[DropResult]] = {}
    by_stress = len({drop.falling_mass for drop in drops}) > 1
    for drop in drops:
        height = f"from {format_quantity(drop.drop_height, 'm')}"
        lines.setdefault(height if by_stress else kilograms(drop.falling_mass), []).append(drop)
    across = {drop: drop.static_stress if by_stress else drop.drop_height for drop in drops}
    size, unit = readable_unit(max(across.values()), "Pa" if by_stress else "m")
    points = {drop: (across[drop] / size, drop.peak_acceleration / GRAVITY) for drop in drops}
    with new_plot(7, 4.8) as figure:
        axes = figure.subplots()
        axes.set_title(f"Cushion curve of {clipped(title, 44)}", loc="left", weight="bold", color=INK)
        for (label, members), colour in zip(lines.items(), cycle(SERIES)):
            stopped = sorted(points[drop] for drop in members if not drop.bottomed_out)
            axes.plot(*np.reshape(stopped, (-1, 2)).T, "o-", color=colour, label=label)
            # The peak of a pad that bottoms out is unknown, so it is marked on the top edge.
            if bottomed := [points[drop][0] for drop in members if drop.bottomed_out]:
                edge = axes.get_xaxis_transform()
                axes.plot(bottomed, [1] * len(bottomed), "^", color=colour, transform=edge, clip_on=False)
        if any(drop.bottomed_out for drop in drops):
            axes.plot([], [], "^", color=INK, label="bottomed out")
        _draw_limits(axes, limits)
        name = (
            f"static stress, the weight over {area_text(drops[0].footprint)}" if by_stress else "drop height"
        )
        axes.set(xlabel=f"{name} ({unit})", ylabel="peak acceleration (g)", yscale="log")
        shown = [drop for drop in drops if not drop.bottomed_out] or drops
        peaks = [points[drop][1] for drop in shown] + [limit / GRAVITY for limit in limits.values()]
        axes.set_ylim(min(peaks) / 1.6, max(peaks) * 1.6)
        _label_plainly(axes.yaxis)
        if by_stress:
            axes.set_xscale("log")
            _label_plainly(axes.xaxis)
        axes.legend(fontsize=8.5, frameon=False)
        tidy(axes)
    return figure


def _label_plainly(logarithmic: Axis) -> None:
    logarithmic.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    logarithmic.set_major_formatter(StrMethodFormatter("{x:g}"))
    logarithmic.set_minor_formatter(NullFormatter())


def _draw_limits(axes: Axes, limits: Mapping[str, float]) -> None:
    for (label, limit), style in zip(limits.items(), cycle(("--", "-.", ":"))):
        axes.axhline(limit / GRAVITY, color=INK, linewidth=1, linestyle=style, label=label)
