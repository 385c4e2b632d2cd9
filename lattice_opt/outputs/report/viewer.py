"""What the page needs to draw any design: the cells, and the tiler's grids. Lengths are in cell sizes."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.radii import mean_radius, radius_json, scaled_radius
from lattice_opt.domain.strut_radii import PerStrut
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.answer.answer import shell_path
from lattice_opt.outputs.pictures.defects import Pieces, compared
from lattice_opt.outputs.pictures.display import SceneBuilder
from lattice_opt.outputs.pictures.layers import layer_runs, run_name
from lattice_opt.outputs.pictures.palette import state_colours
from lattice_opt.outputs.pictures.platens import plates_of, supports_caption, top_corners
from lattice_opt.outputs.pictures.response import BuckledShape
from lattice_opt.outputs.pictures.scene import FRONT, THINNED
from lattice_opt.outputs.pictures.stage import part_view
from lattice_opt.outputs.pictures.structure import MOST_DASHED, dimensions
from lattice_opt.outputs.prints import print_faults
from lattice_opt.outputs.relevance import (
    computed_part,
    goal_view,
    is_judged_on_cases,
    rests_on_platens,
)
from lattice_opt.outputs.report.built_views import (
    MODE_POINTS,
    bare_outline,
    built_lattices,
    is_built_from_cells,
    views_between_platens,
    views_under_case,
)
from lattice_opt.outputs.report.charts import Spec, sentence_case
from lattice_opt.outputs.report.packing import Packer, box_data
from lattice_opt.outputs.report.theme import key_colours
from lattice_opt.outputs.reruns import rerun_faults
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import FAILED, OK, Trial
from unitcells import FAMILIES, Grid, family_numbers

_MOST_STRUTS = 12_000


def viewer_data(campaign: Campaign, shape: BuckledShape | None) -> Spec:
    """`shape` is the first mode of the best design between platens, if that is what the goal is about."""
    design_file = campaign.design_file
    used, palette = (*design_file.encoder.letters, *design_file.reference.letters), design_file.cells
    colours, unblemished = state_colours(palette), next(iter(palette.values()))
    cells = {letter: compared(cell, unblemished) for letter, cell in palette.items() if letter in used}
    grids: dict[Grid, int] = {}
    lattice = design_file.tables.lattice
    folder = shell_path(str(campaign.folder))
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
        "colours": key_colours(),
        "bars": scale_bars(design_file.cell_size),
        **_views(campaign, shape),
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
        return _feasibility(campaign, trial)
    several = len(campaign.goal.objectives) > 1
    return "Pareto" if several and any(each is trial for each in campaign.pareto_set) else OK


def _feasibility(campaign: Campaign, trial: Trial) -> str:
    if campaign.is_feasible(trial):
        return "feasible"
    return "unchecked" if campaign.awaits_prints(trial) else "infeasible"


def filter_words(campaign: Campaign, trial: Trial) -> list[str]:
    """Every status that holds for a trial. Its verdict is only the most telling of them."""
    words = [verdict(campaign, trial), trial.status]
    if trial.status == OK:
        words.append(_feasibility(campaign, trial))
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
    misses += print_faults(campaign, trial) if trial.status == OK else []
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
            "It does not fit its shape"
            if design_file.part
            else "It does not fit its size, so its cells are drawn as cubes",
        )
    else:
        cell_size = layout.cell_size
        plates = plates_of(layout)
        grid = replace(grid, stretch=layout.grid.stretch)
        words = ", ".join(dimensions(layout))
    size = grid.size(cell_size)
    radius = candidate.strut_radius
    if isinstance(radius, PerStrut):
        radius = mean_radius(radius)
    return {
        "stretch": grid.stretch,
        "radius": radius_json(scaled_radius(radius, 1 / cell_size)),
        "dimensions": sentence_case(words),
        "box": box_data(size, cell_size, plates, top_corners(size)),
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


def _views(campaign: Campaign, shape: BuckledShape | None) -> Spec:
    """What is built here and not in the page, and how it is first seen."""
    design_file = campaign.design_file
    part = design_file.part
    packer = Packer()
    on_cases = is_judged_on_cases(design_file)
    view = part_view(part.sides) if part else FRONT
    responses = {}
    if shape:
        view = view if part else shape.clearest_view
        responses = views_between_platens(campaign, shape, packer)
    elif on_cases and campaign.best and not campaign.settings.own_evaluator:
        builder = SceneBuilder(campaign.specimen(campaign.best), (), design_file.setup, MODE_POINTS)
        responses = views_under_case(builder, campaign.goal, packer, view)
    has_platens = not (on_cases or campaign.settings.own_evaluator or (part and not part.shape.has_flat_ends))
    has_platens = has_platens and rests_on_platens(computed_part(campaign.goal))
    supports = supports_caption(design_file.conditions, design_file.tables.lattice.base_plate)
    views = {
        "responses": responses,
        "opening": _opening_view(design_file, responses),
        "lattices": None if is_built_from_cells(campaign) else built_lattices(campaign, packer, view),
        "outline": part and bare_outline(part.shape, design_file.cell_size, packer, view),
        "bare": on_cases,
        "supports": supports * has_platens,
        "view": asdict(view),
    }
    return views | {"arrays": packer.arrays}


def _opening_view(design_file: DesignFile, responses: Spec) -> str:
    """The one that the goal is about, or else the part as it is printed."""
    unloaded = "defects" if design_file.studies_defects else "scale"
    return next((name for name in (goal_view(design_file), "loads") if name in responses), unloaded)


def scale_bars(cell_size: float) -> list[tuple[float, str]]:
    """In metres, since the cell size may differ from one design to the next."""
    decade = math.floor(math.log10(cell_size))
    lengths = (step * 10.0**power for power in range(decade - 3, decade + 5) for step in (1, 2, 5))
    return [(length, format_quantity(length, "m")) for length in lengths]
