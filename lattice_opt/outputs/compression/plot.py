"""The load–strain curve as a picture. This needs no OpenGL."""

from collections.abc import Callable, Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lattice_opt.analyses.compression.crush import PLATEAU, efficiencies
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.domain.units import percent, readable_unit
from lattice_opt.outputs.compression.load_axis import LoadAxis, typical_level
from lattice_opt.outputs.compression.sizes import gauge_sentence
from lattice_opt.outputs.compression.wording import HEADROOM, crush_texts, figure_rows, is_crushed
from lattice_opt.outputs.pictures.keys import clipped
from lattice_opt.outputs.pictures.palette import BLUE, GREEN, GREY, INK, MUTED, VERMILION
from lattice_opt.outputs.pictures.plots import Plot, new_plot, tidy


def curve_figure(result: CompressionResult, reference: CompressionResult | None, title: str) -> Plot:
    with new_plot(7, 6) as figure:
        loads, below = figure.subplots(2, sharex=True, height_ratios=(3, 1.2))
        loads.set_title(clipped(title, 60), loc="left", weight="bold", color=INK)
        if result.limits:
            _draw_against_limits(loads, below, result)
        elif is_crushed(result):
            _draw_crush(loads, below, result)
        else:
            _draw_loads(loads, result, reference)
            _draw_strut_strains(below, result)
        below.set(xlabel="strain of the lattice (%)", xlim=(0, 102 * _last_strain(result)), ylim=(0, None))
        for axes in (loads, below):
            tidy(axes)
        if result.height:
            size, unit = readable_unit(result.height, "m")
            travel = loads.secondary_xaxis("top", functions=_times(result.height / size / 100))
            travel.set_xlabel(f"travel ({unit})")
        figure.supxlabel(
            fill(gauge_sentence(result.gauge, result.outer_footprint), 100), size=8.5, color=MUTED
        )
    return figure


def _times(factor: float) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    """To a second scale that reads `factor` times the first, and back."""
    return lambda first: np.multiply(first, factor), lambda second: np.divide(second, factor)


def _add_other_scale(axes: Axes, size: float, unit: str, area: float) -> None:
    """Loads beside stresses, or stresses beside loads. One step of the axis is `size` of the SI `unit`."""
    other = "N" if unit == "Pa" else "Pa"
    name = "load" if other == "N" else "stress"
    factor = size * area if other == "N" else size / area
    other_size, other_unit = readable_unit(axes.get_ylim()[1] * factor, other)
    axes.secondary_yaxis("right", functions=_times(factor / other_size)).set_ylabel(f"{name} ({other_unit})")


def _last_strain(result: CompressionResult) -> float:
    return max((result.strain[-1], *result.target_strain))


def _draw_against_limits(axes: Axes, below: Axes, result: CompressionResult) -> None:
    assert result.footprint
    assert result.outer_footprint
    axis = LoadAxis.of(result.limits, result.footprint, result.outer_footprint, _last_strain(result))
    strains = 100 * np.array(result.strain)
    levels = np.divide(result.load, axis.area)
    top = axis.top(typical_level(result.strain, levels))
    size, unit = axis.readable_unit(top)
    texts = crush_texts(result.crush_values, result.limits, result.gauge)
    axes.plot(strains, levels / size, color=BLUE)
    below.plot(strains, 100 * efficiencies(result.stress, result.energy_density), color=BLUE)
    for line in axis.lines:
        label = f"target, with a curve error of {texts['curve error']}" if line.is_target else line.name
        label = line.name if result.curve_error is None else label
        colour = GREEN if line.is_target else VERMILION
        axes.plot(100 * np.array(line.strains), np.divide(line.levels, size), "--", color=colour, label=label)
    if result.usable_strain is not None:
        usable = _up_to(result.strain, result.usable_strain)
        heights = np.interp(usable, result.strain, levels / size)
        label = f"usable energy {texts['usable energy']}"
        axes.fill_between(100 * usable, heights, color=BLUE, alpha=0.12, linewidth=0, label=label)
    axes.set(ylabel=f"{axis.title} ({unit})", ylim=(0, top / size))
    _add_other_scale(axes, size, axis.unit, axis.area if axis.unit == "Pa" else result.footprint)
    below.set_ylabel("efficiency (%)")
    axes.legend(fontsize=8.5, frameon=False, loc="upper left")


def _draw_crush(axes: Axes, below: Axes, result: CompressionResult) -> None:
    strains = 100 * np.array(result.strain)
    stresses = np.array(result.stress)
    top = min(stresses.max(), HEADROOM * (result.peak_stress or stresses.max()))
    size, unit = readable_unit(top, "Pa")
    texts = crush_texts(result.crush_values, gauge=result.gauge)
    axes.plot(strains, stresses / size, color=BLUE)
    below.plot(strains, 100 * efficiencies(stresses, result.energy_density), color=BLUE)
    if result.plateau_stress is not None:
        label = f"plateau stress {texts['plateau stress']}"
        axes.plot(100 * np.array(PLATEAU), [result.plateau_stress / size] * 2, color=INK, label=label)
    if result.densification_strain is not None and result.peak_stress is not None:
        end = 100 * result.densification_strain
        label = f"absorbed energy {texts['absorbed energy']}"
        axes.fill_between(strains, stresses / size, where=strains <= end, color=BLUE, alpha=0.12, label=label)
        label = f"peak stress {texts['peak stress']}"
        axes.plot([0, end], [result.peak_stress / size] * 2, ":", color=MUTED, label=label)
        for each in (axes, below):
            label = f"densification at {texts['densification strain']}"
            each.axvline(end, color=VERMILION, linewidth=1, linestyle="--", label=label)
    if result.first_contact_strain is not None:
        at = 100 * result.first_contact_strain
        axes.plot(
            at, np.interp(at, strains, stresses / size), "s", color=INK, markersize=5, label="first contact"
        )
    axes.set(ylabel=f"platen stress ({unit})", ylim=(0, 1.05 * top / size))
    _add_other_scale(axes, size, "Pa", result.footprint or 1)
    below.set_ylabel("efficiency (%)")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8.5, frameon=False)


def _draw_strut_strains(axes: Axes, result: CompressionResult) -> None:
    axes.plot(100 * np.array(result.strain), 100 * np.array(result.strut_strain), color=BLUE)
    axes.axhline(100 * result.failure_strain, color=VERMILION, linewidth=0.8)
    axes.annotate(
        f"assumed to fail at {percent(result.failure_strain)}",
        (0, 100 * result.failure_strain),
        (4, -11),
        textcoords="offset points",
        color=VERMILION,
        size=8.5,
    )
    axes.set_ylabel("largest tensile\nstrain in a strut (%)")


def _draw_loads(axes: Axes, result: CompressionResult, reference: CompressionResult | None) -> None:
    size, unit = readable_unit(max(result.load), "N")
    texts = dict(figure_rows(result))
    loads = np.array(result.load) / size
    if reference is not None and reference != result:
        theirs = np.array(reference.load) / size
        axes.plot(100 * np.array(reference.strain), theirs, color=GREY, label="reference lattice")
    axes.plot(100 * np.array(result.strain), loads, color=BLUE, label="this lattice")
    areas = [(result.valid_strain, 0.12, f"u_f {texts['u_f']}")]
    if result.buckling_strain and not result.u_b_is_linear_estimate:
        areas.append((result.buckling_strain, 0.3, f"u_b {texts['u_b']}"))
    for end, shade, label in areas:
        strains = _up_to(result.strain, end)
        heights = np.interp(strains, result.strain, loads)
        axes.fill_between(100 * strains, heights, color=BLUE, alpha=shade, linewidth=0, label=label)
    for events, marker, colour, label in (
        ([result.buckling_strain], "o", INK, "linear buckling strain"),
        ([result.first_failure_strain], "X", VERMILION, "first failure"),
        ([result.first_contact_strain], "s", VERMILION, "first contact"),
        (result.snap_strains, "|", MUTED, "snap"),
    ):
        if at := [strain for strain in events if strain is not None and strain <= result.strain[-1]]:
            heights = np.interp(at, result.strain, loads)
            axes.plot(100 * np.array(at), heights, marker, color=colour, markersize=7, label=label)
    axes.set(ylabel=f"load ({unit})", ylim=(min(0, 1.05 * loads.min()), None))
    if result.footprint:
        _add_other_scale(axes, size, "N", result.footprint)
    axes.legend(fontsize=8.5, frameon=False)


def _up_to(strains: Sequence[float], end: float) -> np.ndarray:
    return np.array([*(strain for strain in strains if strain < end), end])
