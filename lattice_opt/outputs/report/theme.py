"""The page's colours. Charts and scenes are built in the light ones, and the page swaps in the dark ones."""

import numpy as np

from lattice_opt.outputs.pictures.palette import (
    ALARM,
    GREY,
    INK,
    MUTED,
    PLATE,
    RULE,
    SEQUENTIAL,
    SERIES,
    ColourScale,
)

PAPER = "#ffffff"
GRID = "#eef1f4"
# The site maps' colours stay near the paper's, so that figures in ink can be read on them.
MAP_DIVERGING = ("#5fa3d4", "#f7f7f7", "#e88a66")
MAP_SEQUENTIAL = ("#f5f8fa", "#7fa3c4")

PAGE_COLOURS = {
    "paper": (PAPER, "#14181e"),
    "ink": (INK, "#e6eaef"),
    "muted": (MUTED, "#a5b0bd"),
    "rule": (RULE, "#414b58"),
    "grid": (GRID, "#262d37"),
    "wash": ("#f3f6f9", "#1e242d"),
    "line": ("#e8ecf0", "#2b333e"),
    "link": ("#00669f", "#74bdf2"),
    "alarm": ("#b34700", "#ff9d66"),
    "notice": ("#fdf6e6", "#332a14"),
    "chosen": ("#e3f0f8", "#1b3245"),
    "pareto": ("#fbe3d1", "#5c3317"),
    "platen": ("#e9edf1", "#232a34"),
    "plate": (PLATE, "#3c4858"),
}
"""The light and the dark colour of each CSS variable."""

# Each keeps the hue of its place in SERIES.
_DARK_SERIES = (
    *("#3d8fe0", "#f0782a", "#22b88c", "#e6a6c9", "#f2c040", "#a3dcfa"),
    *("#9486f0", "#d9589a", "#b5b548", "#7fd6c6", "#c9705c"),
)
# The largest value must stand out most, so on dark paper the scale grows lighter.
_DARK_SEQUENTIAL = ("#66717e", "#9a6fd6", "#ee6188", "#fb9f3f", "#fdf38a")
KEY_STEPS = 21

DARK = {
    **dict(PAGE_COLOURS.values()),
    GREY: "#8b96a3",
    ALARM: "#ff6fb8",
    **dict(zip(SERIES, _DARK_SERIES, strict=True)),
    **dict(zip(MAP_DIVERGING, ("#1d6399", "#272d36", "#a3461f"), strict=True)),
    **dict(zip(MAP_SEQUENTIAL, ("#222932", "#35669a"), strict=True)),
}
"""The dark theme's colour for each light one. Any other colour is the same in both themes."""


def key_colours() -> dict[str, list[list[int]]]:
    """For each theme, the colours of the viewer's key from 0 to the largest value, in RGB."""
    shares = np.linspace(0, 1, KEY_STEPS)
    return {
        theme: (255 * ColourScale("", 0, 1, stops).colours(shares)).round().astype(int).tolist()
        for theme, stops in (("light", SEQUENTIAL), ("dark", _DARK_SEQUENTIAL))
    }
