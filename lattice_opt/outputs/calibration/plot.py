"""Each measured curve beside the model's, before and after a calibration."""

import math
from collections.abc import Sequence

from lattice_opt.campaign.calibration.outcome import Comparison
from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import BLUE, GREY, INK, RULE, VERMILION
from lattice_opt.outputs.pictures.plots import Plot, new_plot, tidy

_STYLES = {
    "measured": {"color": GREY, "linewidth": 1.2},
    "before": {"color": VERMILION, "linewidth": 1.4, "linestyle": "--"},
    "after": {"color": BLUE, "linewidth": 1.8},
}


def calibration_figure(comparisons: Sequence[Comparison]) -> Plot:
    columns = math.ceil(math.sqrt(len(comparisons)))
    rows = math.ceil(len(comparisons) / columns)
    with new_plot(3 + 4 * columns, 1.3 + 3.2 * rows) as figure:
        for position, comparison in enumerate(comparisons, start=1):
            axes = figure.add_subplot(rows, columns, position)
            curves = comparison.curves
            fitted = max(comparison.end, comparison.test.fitted_strain)
            peaks = {name: each.stresses[each.strains <= fitted].max() for name, each in curves.items()}
            # Neither densification nor a wild first guess may flatten the part that was fitted.
            top = max(1.6 * peaks["measured"], 1.1 * peaks["after"])
            top = max(top, min(1.1 * peaks["before"], 3 * top))
            size, unit = readable_unit(top, "Pa")
            for name, curve in curves.items():
                axes.plot(100 * curve.strains, curve.stresses / size, label=name, **_STYLES[name])  # type: ignore[arg-type]
            axes.axvspan(
                0, 100 * comparison.end, color=RULE, alpha=0.35, linewidth=0, label="the fitted part"
            )
            axes.set(xlim=(0, 100 * curves["measured"].last_strain), ylim=(0, top / size))
            axes.set(xlabel="strain (%)", ylabel=f"stress ({unit})")
            title = f"{clipped(comparison.test.name, 28)}: {clipped(comparison.test.specimen.name, 24)}"
            axes.set_title(title, loc="left", weight="bold", color=INK, parse_math=False)
            tidy(axes)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure
