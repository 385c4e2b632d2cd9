"""Charts of the additive model's effects, and of what the best designs have in common."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lattice_opt.domain.encoder import Encoder
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import INK, MUTED, state_colours
from lattice_opt.outputs.report.additive import AdditiveFit
from lattice_opt.outputs.report.charts import Axis, Chart, Spec, plain
from lattice_opt.outputs.report.hovers import followed_by
from lattice_opt.outputs.report.influence_terms import (
    THICKER,
    cell_patterns,
    layer_radius_name,
    site_variables,
)
from lattice_opt.outputs.report.site_maps import SiteMap, site_maps
from lattice_opt.outputs.report.theme import MAP_DIVERGING, MAP_SEQUENTIAL
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial
from unitcells.segments import Floats

_ROWS = {"showline": False, "automargin": True, "ticks": "", "dtick": 1, "ticksuffix": "  "}
_WIDEST = 20
"""Two terms that the trials cannot tell apart have intervals whose exponential would overflow."""


@dataclass(frozen=True, eq=False)
class Influence:
    axis: Axis
    fit: AdditiveFit
    relative: bool
    """Whether the fit is to the logarithm."""
    slope_names: tuple[str, ...]

    @property
    def unit(self) -> str:
        return "%" if self.relative else plain(self.axis.unit)

    def changes(self, effects: Floats) -> Floats:
        return 100 * np.expm1(effects.clip(max=_WIDEST)) if self.relative else effects


def has_site_maps(encoder: Encoder) -> bool:
    """Whether the sites of one layer may hold different cells."""
    return len(encoder.letters) > 1 and bool(site_variables(encoder, 1).any())


def state_chart(campaign: Campaign, influence: Influence) -> Iterator[Chart]:
    """All that does not belong to one layer."""
    fit, encoder, colours = (
        influence.fit,
        campaign.design_file.encoder,
        state_colours(campaign.design_file.cells),
    )
    (first, *letters), by_layer = encoder.letters, _layer_slopes(encoder, influence).values()
    slopes = [index for index in range(len(influence.slope_names)) if index not in by_layer]
    names = [f"{first} → {_named(campaign, letter)}" for letter in letters]
    names += [influence.slope_names[index] for index in slopes]
    if not names:
        return
    means = np.append(fit.states.means[1:], fit.slopes.means[slopes])
    margins = np.append(fit.states.margins[1:], fit.slopes.margins[slopes])
    marker = {"size": 11, "color": [*(colours[letter] for letter in letters), *[INK] * len(slopes)]}
    trace = _intervals(influence, means, margins) | {"y": names, "marker": marker}
    rows = _ROWS | {"type": "category", "range": [len(names) - 0.5, -0.5]}
    layout = {"xaxis": _change_axis(influence), "yaxis": rows, "margin": {"t": 20}}
    caption = f"Effects on {influence.axis.quantity.label}, with 95% intervals."
    if letters:
        others = {"uniform": "", "layers": ", averaged over the layers"}.get(
            encoder.arrangement, ", averaged over the sites"
        )
        caption += f" An arrow between cells is a change of cell {_extent(encoder)}{others}."
    if any(name.startswith("any ") for name in names):
        caption += " “Any at all” is what a cell's first site does on top of that."
    if encoder.layers_differ and encoder.searches_layers:
        caption += f" Added layers are of {first}."
    yield Chart([trace], layout, caption, height=80 + 30 * len(names))


def layer_chart(campaign: Campaign, influence: Influence) -> Iterator[Chart]:
    """The layers stand as in the lattice, each with the effects of its cells and of its radius."""
    fit, encoder, colours = (
        influence.fit,
        campaign.design_file.encoder,
        state_colours(campaign.design_file.cells),
    )
    first, *letters = encoder.letters if encoder.layers_differ else encoder.letters[:1]
    every, means, margins = list(range(len(fit.layers.means))), fit.layers.means, fit.layers.margins
    series = [
        (f"{first} → {_named(campaign, letter)}", colours[letter], every, means[:, state], margins[:, state])
        for state, letter in enumerate(letters, start=1)
    ]
    if slopes := _layer_slopes(encoder, influence):
        chosen = list(slopes.values())
        series.append((THICKER, INK, list(slopes), fit.slopes.means[chosen], fit.slopes.margins[chosen]))
    if not series:
        return
    traces, count = [], 1 + max(each[2][-1] for each in series)
    for position, (name, colour, layers, means, margins) in enumerate(series):
        heights = np.add(layers, 0.7 * (0.5 - (position + 0.5) / len(series))).tolist()
        marker = {"size": 10, "color": colour, "symbol": "diamond" if name == THICKER else "circle"}
        traces.append(_intervals(influence, means, margins) | {"y": heights, "name": name, "marker": marker})
    bands = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "line": {"width": 0}}
    layout = {
        "xaxis": _change_axis(influence),
        "yaxis": _layer_axis(count),
        "showlegend": True,
        "shapes": [
            bands | {"y0": z - 0.5, "y1": z + 0.5, "fillcolor": f"{MUTED}14"} for z in range(0, count, 2)
        ],
    }
    caption = f"Effects on {influence.axis.quantity.label} layer by layer, with 95% intervals."
    if letters:
        averaged = ", averaged over the layer's sites" * has_site_maps(encoder)
        caption += f" An arrow is a change of cell {_extent(encoder)}{averaged}."
    if encoder.searches_layers:
        caption += " Layers are counted from the bottom, so the top one differs between designs."
    yield Chart(traces, layout, caption, height=110 + (18 + 12 * len(series)) * count)


def effect_maps(campaign: Campaign, influence: Influence) -> Iterator[Chart]:
    encoder, effects = campaign.design_file.encoder, influence.fit.sites
    if not has_site_maps(encoder):
        return
    (first, *letters), variables = encoder.letters, site_variables(encoder, len(influence.fit.layers.means))
    changes, sure = influence.changes(effects.means), np.abs(effects.means) > effects.margins
    largest = float(np.abs(changes).max()) or 1.0
    decimals = max(0, math.ceil(math.log10(20 / largest)))

    def text(change: float, bold: bool) -> str:
        figure = f"{change:+z.{decimals}f}".replace("-", "−")
        return f"<b>{figure}</b>" if bold else figure

    maps = [
        SiteMap(
            f"{first} → {letter}" + f", layer {layer}" * encoder.layers_differ,
            changes[sites, state],
            list(map(text, changes[sites, state], sure[sites, state])),
        )
        for state, letter in enumerate(letters, start=1)
        for layer, sites in enumerate(variables, start=1)
    ]
    caption = (
        f"The change in {influence.axis.quantity.label} with another cell in place of {first}, site by site "
        "from the same fit. The 95% interval of a figure in bold excludes zero."
    ) + " A figure is for its site and that site's mirror images together." * encoder.mirrored
    limits = -largest, largest
    yield site_maps(maps, encoder.sites, MAP_DIVERGING, limits, influence.unit, caption, len(variables))


def share_maps(campaign: Campaign, trials: Sequence[Trial], which: str) -> Chart:
    encoder, shares = campaign.design_file.encoder, _shares(campaign, trials)
    maps = [
        SiteMap(
            f"{letter}, layer {layer}" if encoder.layers_differ else _named(campaign, letter),
            share,
            [f"{each:.0f}" for each in share],
        )
        for letter, layers in zip(encoder.letters, shares, strict=True)
        for layer, share in enumerate(layers, start=1)
    ]
    caption = f"How often {which} have each cell at each site, seen from above.{_of_those(encoder)}"
    return site_maps(maps, encoder.sites, MAP_SEQUENTIAL, (0, 100), "%", caption, shares.shape[1])


def share_bars(campaign: Campaign, trials: Sequence[Trial], which: str) -> Chart:
    encoder, shares = campaign.design_file.encoder, _shares(campaign, trials).mean(axis=2)
    colours, count = state_colours(campaign.design_file.cells), shares.shape[1]
    bar = {"type": "bar", "orientation": "h", "y": list(range(count)), "hoverinfo": "x+name"}
    traces = [
        bar | {"x": share.tolist(), "name": _named(campaign, letter), "marker": {"color": colours[letter]}}
        for letter, share in zip(encoder.letters, shares, strict=True)
    ]
    layout = {
        "barmode": "stack",
        "legend": {"traceorder": "normal"},
        "xaxis": {"title": {"text": "share of the designs (%)"}, "range": [0, 100]},
        "yaxis": _layer_axis(count),
    }
    caption = f"How often {which} have each cell in each layer.{_of_those(encoder)}"
    return Chart(traces, layout, caption, height=110 + 30 * count)


def _shares(campaign: Campaign, trials: Sequence[Trial]) -> Floats:
    """(letters, layers, sites), in percent of the trials that have the layer."""
    encoder = campaign.design_file.encoder
    layers = max(trial.candidate.layers for trial in trials) if encoder.layers_differ else 1
    patterns = cell_patterns(encoder, trials)[:, site_variables(encoder, layers)]
    counts = np.array([(patterns == state).sum(axis=0) for state in range(len(encoder.letters))])
    return 100 * counts / counts.sum(axis=0)


def _of_those(encoder: Encoder) -> str:
    return " Each layer's shares are of the designs that have it." * (
        encoder.layers_differ and encoder.searches_layers
    )


def _extent(encoder: Encoder) -> str:
    site = "at one site" + " and its mirror images" * encoder.mirrored
    return {"uniform": "in the whole lattice", "layers": "in one whole layer"}.get(encoder.arrangement, site)


def _layer_slopes(encoder: Encoder, influence: Influence) -> dict[int, int]:
    """For each layer whose own radius was fitted, its place among the slopes."""
    names, known = map(layer_radius_name, range(encoder.layers[-1])), influence.slope_names
    return {layer: known.index(name) for layer, name in enumerate(names) if name in known}


def _intervals(influence: Influence, means: Floats, margins: Floats) -> Spec:
    low, middle, high = (influence.changes(means + side * margins) for side in (-1, 0, 1))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": middle.tolist(),
        "error_x": {
            "array": (high - middle).tolist(),
            "arrayminus": (middle - low).tolist(),
            "color": MUTED,
            "thickness": 1.2,
        },
        "hovertext": [
            "{} ({} to {})".format(*(followed_by(f"{change:+.3g}", influence.unit) for change in changes))
            for changes in zip(middle, low, high, strict=True)
        ],
        "hoverinfo": "text",
    }


def _change_axis(influence: Influence) -> Spec:
    unit = f" ({influence.unit})" if influence.unit else ""
    title = f"change in {plain(influence.axis.quantity.label)}{unit}"
    return {"title": {"text": title}, "zeroline": True, "zerolinecolor": INK, "rangemode": "tozero"}


def _layer_axis(count: int) -> Spec:
    names = [f"layer {layer + 1}{', bottom' * (not layer)}  " for layer in range(count)]
    ticks = {"tickmode": "array", "tickvals": list(range(count)), "ticktext": names}
    return _ROWS | ticks | {"range": [-0.5, count - 0.5], "showgrid": False}


def _named(campaign: Campaign, letter: str) -> str:
    return f"{letter}, {plain(clipped(campaign.design_file.cells[letter].name, 20))}"
