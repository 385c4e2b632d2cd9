"""What the page needs to draw any design: the cells, and the tiler's grids. Lengths are in cell sizes."""

import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import NDArray

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.radii import radius_json, scaled_radius
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.pictures.defects import Pieces, compared
from lattice_opt.outputs.pictures.layers import layer_runs, run_name
from lattice_opt.outputs.pictures.palette import state_colours
from lattice_opt.outputs.pictures.platens import plate_corners, plates_of, supports_caption, top_corners
from lattice_opt.outputs.pictures.response import BuckledShape
from lattice_opt.outputs.pictures.scene import FRONT, THINNED, Plates
from lattice_opt.outputs.pictures.stress import STRESSED, StrutStresses, known_stresses
from lattice_opt.outputs.pictures.structure import MOST_DASHED, dimensions
from lattice_opt.outputs.report.charts import Spec, sentence_case
from lattice_opt.outputs.report.theme import key_colours
from lattice_opt.outputs.reruns import rerun_faults
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import FAILED, OK, Trial
from unitcells import FAMILIES, Grid, family_numbers
from unitcells.segments import Floats

_MOST_STRUTS, _MOST_STRUTS_UNDER_LOAD = 12_000, 4_000
_AS_STRESSED = 0.99
"""A strut with this part of the largest stress is named as the worst one's equal."""


def viewer_data(campaign: Campaign, shape: BuckledShape | None) -> Spec:
    """`shape` is the first mode of the best design."""
    design_file = campaign.design_file
    used, palette = (*design_file.encoder.letters, *design_file.reference.letters), design_file.cells
    colours, unblemished = state_colours(palette), next(iter(palette.values()))
    cells = {letter: compared(cell, unblemished) for letter, cell in palette.items() if letter in used}
    grids: dict[Grid, int] = {}
    lattice = design_file.tables.lattice
    # The path is as the user gave it, so that the command works where they ran the campaign.
    folder = shlex.quote(re.sub("^-", "./-", str(campaign.folder)))
    # Most trials differ only in their letters, and share a grid and its dimensions.
    outlines: dict[tuple[object, ...], Spec] = {}

    def entry(candidate: Candidate, values: Mapping[str, float], name: str) -> Spec:
        design, letters, layers = candidate.design, candidate.design.letters, candidate.layers
        # A lattice that is too large to turn smoothly loses its upper layers.
        fitting = _MOST_STRUTS * len(design.stack) // sum(len(cells[letter].kinds) for letter in letters)
        grid = Grid(design.connection, design.sites, min(layers, max(1, fitting)), len(design.stack))
        key = (
            grid,
            layers,
            candidate.strut_radius,
            *candidate.sizes.values(),
            (lattice.size or lattice.plates or lattice.base_plate) and letters,
        )
        if key not in outlines:
            outlines[key] = _outline(design_file, candidate, grid)
        return outlines[key] | {
            "name": name,
            "code": str(design),
            "letters": letters,
            "grid": grids.setdefault(grid, len(grids)),
            "layers": layers,
            "runs": [[run.start, run.stop, run_name(run)] for run in layer_runs(design, layers)],
            "figures": [[quantity.label, quantity.text(values)] for quantity in campaign.goal.quantities],
        }

    designs = {
        str(each.number): entry(
            each.candidate, campaign.standing(each), sentence_case(campaign.name_of(each))
        )
        | _status(campaign, each, folder)
        for each in filter(None, (*campaign.trials, campaign.reference_trial))
    }
    shown = campaign.best or campaign.nearest_miss or next(iter(campaign.trials), None)
    return {
        "cells": {key: _cell(palette[key].name, colours[key], pieces) for key, pieces in cells.items()},
        "grids": [_grid(grid, cells) for grid in grids],
        "designs": designs,
        "first": str(shown.number) if shown else None,
        "responses": _responses(campaign, shape) if shape else {},
        "colours": key_colours(),
        "supports": ""
        if campaign.settings.own_evaluator
        else supports_caption(design_file.conditions, lattice.base_plate),
        "bars": scale_bars(design_file.cell_size),
        "view": asdict(shape.clearest_view if shape else FRONT),
        "thinned": THINNED,
        "mostDashed": MOST_DASHED,
    }


def verdict(campaign: Campaign, trial: Trial) -> str:
    if trial.status != OK:
        return trial.status
    if not campaign.is_searched(trial):
        return "outside"
    if not campaign.is_ranked(trial):
        return "outdated"
    if campaign.best and trial.number == campaign.best.number:
        return "best"
    if not campaign.is_feasible(trial):
        return "infeasible"
    several = len(campaign.goal.objectives) > 1
    return "Pareto" if several and any(each is trial for each in campaign.pareto_set) else OK


def filter_words(campaign: Campaign, trial: Trial) -> list[str]:
    """Every status that holds for a trial. Its verdict is only the most telling of them."""
    words = [verdict(campaign, trial), trial.status]
    if trial.status == OK:
        words.append("feasible" if campaign.is_feasible(trial) else "infeasible")
    if any(each is trial for each in campaign.pareto_set):
        words.append("Pareto")
    return list(dict.fromkeys(words))


def _status(campaign: Campaign, trial: Trial, folder: str) -> Spec:
    misses = [
        f"misses {need}"
        for need in campaign.goal.requirements
        if trial.status == OK and need.shortfall(trial.values) > 0
    ]
    misses += [f"with other bows, it {fault}" for fault in rerun_faults(campaign, trial)]
    return {
        "verdict": verdict(campaign, trial),
        "problem": trial.reason if trial.status == FAILED else ", ".join(misses),
        "command": f"lattice-opt export {folder} --trial {trial.number} --out part.stl",
    }


def _outline(design_file: DesignFile, candidate: Candidate, grid: Grid) -> Spec:
    """What turns the cubic cells of `grid` into the candidate's lattice."""
    try:
        layout = design_file.layout(candidate)
    except InputError:
        cell_size, plates, words = (
            design_file.cell_size,
            None,
            "It does not fit its size, so its cells are drawn as cubes",
        )
    else:
        cell_size = layout.cell_size
        plates = plates_of(layout)
        grid = replace(grid, stretch=layout.grid.stretch)
        words = ", ".join(dimensions(layout))
    size = grid.size(cell_size)
    return {
        "stretch": grid.stretch,
        "radius": radius_json(scaled_radius(candidate.strut_radius, 1 / cell_size)),
        "dimensions": sentence_case(words),
        "box": box_data(size, cell_size, plates, top_corners(size)),
    }


def box_data(size: tuple[float, float, float], cell_size: float, plates: Plates | None, top: Floats) -> Spec:
    """The platens, and the faces of any plates."""
    outer = plates.centred_size(size) if plates else np.array(size)
    platen = top_corners(tuple(outer)) * [1, 1, 0] - (outer - size) / 2
    lengths = {"size": np.array(size), "outer": outer, "platen": platen, "topPlaten": top}
    if plates:
        bottom = top_corners(size) - [0, 0, size[2] + plates.thickness]
        seats = (bottom, top) if plates.on_top else (bottom,)
        lengths["plates"] = np.array([plate_corners(plates, size, each) for each in seats])
    return {"cellSize": cell_size} | {
        name: (each / cell_size).round(4).tolist() for name, each in lengths.items()
    }


def _cell(name: str, colour: str, pieces: Pieces) -> Spec:
    return {
        "name": name,
        "colour": colour,
        "icon": FRONT.projected(pieces.ends - 0.5).round(3).tolist(),
        "thickness": pieces.thickness.tolist(),
        "families": [FAMILIES[number] for number in family_numbers(pieces.ends)],
        "kinds": pieces.kinds.tolist(),
        "precedence": pieces.precedence.tolist(),
    }


def _grid(grid: Grid, cells: Mapping[str, Pieces]) -> Spec:
    site_labels, labels = grid.labels([pieces.ends for pieces in cells.values()])
    sites = grid.pattern_indices.tolist(), grid.centres.round(7).tolist(), site_labels.tolist()
    return {
        "size": grid.size(),
        "shape": grid.shape,
        "layers": grid.layers,
        "outline": grid.outline[:, :2].round(4).tolist(),
        "sites": list(zip(*sites, strict=True)),
        "ends": {letter: grid.turned(pieces.ends).round(7).tolist() for letter, pieces in cells.items()},
        "labels": {letter: each.tolist() for letter, each in zip(cells, labels, strict=True)},
    }


def _responses(campaign: Campaign, shape: BuckledShape) -> Spec:
    """The views of the best design under load, by the names of their buttons."""
    specimen = shape.specimen
    if len(specimen.lattice.struts) > _MOST_STRUTS_UNDER_LOAD:
        return {}
    mode = _coloured(specimen, shape.lines(), shape.sizes, shape.moving, shape.top_platen()) | {
        "note": f"First mode, at Pc = {format_quantity(shape.load, 'N')}. The amplitude is arbitrary.",
        "thinning": "Still struts are thinned.",
        "key": "largest displacement",
    }
    if not (stresses := known_stresses(specimen, campaign.design_file.setup)):
        return {"mode": mode}
    shares, platen = (stresses.percentages / 100).clip(max=1), top_corners(specimen.lattice.size)
    stress = _coloured(specimen, stresses.lines, shares, stresses.stressed, platen) | {
        "note": f"Stresses as it {stresses.heading}.",
        "thinning": f"Struts under {STRESSED:.0%} of the largest stress are thinned.",
        "key": f"yield stress, {format_quantity(stresses.yield_stress, 'Pa')}",
        "mark": _worst_strut(stresses),
    }
    return {"mode": mode, "stress": stress}


def _worst_strut(stresses: StrutStresses) -> Spec:
    """Its place among the bold struts, the point of its largest stress, and its name."""
    lattice = stresses.specimen.lattice
    layout = stresses.specimen.layout
    peaks = stresses.percentages.max(axis=1)
    worst = int(peaks.argmax())
    # The first and last points are the joints, which only repeat the stress of the stations beside them.
    station = 1 + int(stresses.percentages[worst, 1:-1].argmax())
    text = (
        f"Worst strut, ringed: {layout.place_of(lattice, worst)}, at {peaks[worst]:.3g}% of the yield stress."
    )
    if others := int((peaks >= _AS_STRESSED * peaks[worst]).sum()) - 1:
        text += f" {others} other{' is' if others == 1 else 's are'} within {1 - _AS_STRESSED:.0%} of it."
    return {
        "strut": int(stresses.stressed[:worst].sum()),
        "point": (stresses.lines[worst, station] / layout.cell_size).round(3).tolist(),
        "layer": int(lattice.strut_sites[worst, 2]),
        "label": "worst",
        "text": text,
    }


def _coloured(
    specimen: Specimen, lines: Floats, shares: Floats, bold: NDArray[np.bool_], top_platen: Floats
) -> Spec:
    """`shares` run from 0 to 1 over the colours."""
    lines = (lines / specimen.layout.cell_size).round(3)
    radii = (specimen.lattice.radii / specimen.layout.cell_size).round(6)
    return {
        "box": box_data(
            specimen.lattice.size, specimen.layout.cell_size, plates_of(specimen.layout), top_platen
        ),
        "bold": {
            "lines": lines[bold].tolist(),
            "radii": radii[bold].tolist(),
            "shares": shares[bold].round(2).tolist(),
        },
        "faint": {
            "lines": lines[~bold][:, [0, -1]].tolist(),
            "radii": radii[~bold].tolist(),
            "shares": shares[~bold].max(axis=1).round(2).tolist(),
        },
    }


def scale_bars(cell_size: float) -> list[tuple[float, str]]:
    """In metres, since the cell size may differ from one design to the next."""
    decade = math.floor(math.log10(cell_size))
    lengths = (step * 10.0**power for power in range(decade - 3, decade + 5) for step in (1, 2, 5))
    return [(length, format_quantity(length, "m")) for length in lengths]
