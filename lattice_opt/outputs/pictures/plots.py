"""Matplotlib figures that need no pyplot, whether they are saved or shown in a notebook."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lattice_opt.outputs.pictures.figure import style
from lattice_opt.outputs.pictures.palette import RULE
from lattice_opt.system.files import replacing


class Plot(Figure):
    def _repr_png_(self) -> bytes:
        with matplotlib.style.context(["default", style()]):
            self.savefig(png := BytesIO(), format="png", dpi=100)
        return png.getvalue()


@contextmanager
def new_plot(width: float, height: float) -> Iterator[Plot]:
    """In inches. What is drawn inside has our style, whatever the user's own is."""
    with matplotlib.style.context(["default", style()]):
        yield Plot(figsize=(width, height), layout="constrained")


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=RULE, linewidth=0.5)
    axes.set_axisbelow(True)


def save_plot(plot: Plot, path: Path) -> None:
    with matplotlib.style.context(["default", style()]), replacing(path) as draft:
        plot.savefig(draft, dpi=160)
