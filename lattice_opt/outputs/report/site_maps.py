"""Maps of the sites from above, one for each state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lattice_opt.outputs.pictures.palette import INK
from lattice_opt.outputs.report.charts import Chart, Spec
from lattice_opt.outputs.report.hovers import followed_by, literal
from unitcells.segments import Floats

_MOST_COLUMNS, _MOST_LABELLED = 4, 6
_MOST_SITES_IN_PAIRS = 4
"""On a phone, wider maps than this have a row each."""
_BARE = {"showline": False, "showgrid": False, "ticks": "", "constrain": "domain"}


@dataclass(frozen=True, eq=False)
class SiteMap:
    title: str
    values: Floats
    """In the order of a design code's letters."""
    texts: Sequence[str]


def site_maps(
    maps: Sequence[SiteMap],
    sites: tuple[int, int],
    colours: Sequence[str],
    limits: tuple[float, float],
    unit: str,
    caption: str,
    layers: int,
) -> Chart:
    """Each state has a map for each of the `layers`, and they share a row where they fit."""
    columns = layers if 1 < layers <= _MOST_COLUMNS + 1 else min(len(maps), _MOST_COLUMNS)
    narrow_columns = min(len(maps), 2 if sites[0] <= _MOST_SITES_IN_PAIRS else 1)
    colour_axis = {
        "colorscale": [[step / (len(colours) - 1), colour] for step, colour in enumerate(colours)],
        "cmin": limits[0],
        "cmax": limits[1],
        "colorbar": {"title": {"text": unit}, "thickness": 10, "outlinewidth": 0},
    }
    traces = [
        _heatmap(each, sites[::-1], unit)
        | {"xaxis": f"x{_suffix(position)}", "yaxis": f"y{_suffix(position)}"}
        for position, each in enumerate(maps)
    ]
    layout = _layout(maps, sites, colour_axis, columns, 240 if columns < _MOST_COLUMNS else 215)
    narrow = _layout(maps, sites, colour_axis, narrow_columns, 190 if narrow_columns > 1 else 270)
    return Chart(traces, layout, caption, layout["height"], narrow)


def _suffix(position: int) -> str:
    """plotly's axes are x, x2, x3 and so on."""
    return str(position + 1) if position else ""


def _layout(
    maps: Sequence[SiteMap], sites: tuple[int, int], colour_axis: Spec, columns: int, row_height: int
) -> Spec:
    rows = math.ceil(len(maps) / columns)
    layout: Spec = {
        "height": 20 + row_height * rows,
        "grid": {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.16, "ygap": 0.36},
        "coloraxis": colour_axis | {"colorbar": colour_axis["colorbar"] | {"len": 1 / rows}},
        "margin": {"l": 44},
        "annotations": [],
    }
    bare = _BARE | {"dtick": math.ceil(max(sites) / _MOST_LABELLED)}
    for position, each in enumerate(maps):
        suffix = _suffix(position)
        x = f"x{suffix}"
        row_title = "" if position % columns else "row, along y"
        layout[f"xaxis{suffix}"] = bare | {"title": {"text": "site, along x", "standoff": 4}}
        layout[f"yaxis{suffix}"] = bare | {"title": {"text": row_title}, "scaleanchor": x, "ticksuffix": " "}
        place = {"xref": f"{x} domain", "yref": f"y{suffix} domain", "x": 0.5, "y": 1, "yanchor": "bottom"}
        layout["annotations"].append(place | {"text": each.title, "showarrow": False})
    return layout


def _heatmap(site_map: SiteMap, shape: tuple[int, ...], unit: str) -> Spec:
    figure = followed_by("%{text}", literal(unit))
    return {
        "type": "heatmap",
        "z": site_map.values.reshape(shape).tolist(),
        "text": np.reshape(site_map.texts, shape).tolist(),
        "texttemplate": "%{text}" if max(shape) <= _MOST_LABELLED else "",
        "textfont": {"size": 11 if max(shape) < 5 else 9, "color": INK},
        "hovertemplate": f"{literal(site_map.title)}<br>row %{{y:d}}, site %{{x}}: {figure}<extra></extra>",
        "coloraxis": "coloraxis",
        **dict.fromkeys(("x0", "y0", "xgap", "ygap"), 1),
    }
