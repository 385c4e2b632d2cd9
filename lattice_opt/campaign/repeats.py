"""The candidates that are not worth a trial: mirror images of earlier ones, and layers that do not join."""

from collections.abc import Callable, Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.cell_grid import site_cells, site_radii
from lattice_opt.domain.encoder import Candidate
from lattice_opt.errors import InputError
from lattice_opt.storage.state import Campaign
from unitcells import Grid, can_stand_on, mirror_key


def lattice_identity(design_file: DesignFile, candidate: Candidate) -> Hashable:
    """Equal for lattices whose struts are the same, or mirror images."""
    design, layers, box = candidate.design, candidate.layers, design_file.tables.lattice.size
    # Of the stretch, it matters only whether x and y are alike.
    grid = Grid(design.connection, design.sites, layers, stretch=box or (1.0, 1.0, 1.0))
    cells, radii = (
        site_cells(design, design_file.cells, layers),
        site_radii(design, candidate.strut_radius, layers),
    )
    # A base plate makes the bottom differ from the top.
    return grid, mirror_key(grid, cells, radii, upside_down=not design_file.tables.lattice.base_plate)


def is_exhausted(campaign: Campaign) -> bool:
    """Whether a search with budget left has nothing more to try. Only a small space is looked through."""
    design_file, space = campaign.design_file, campaign.design_file.encoder.space()
    if not campaign.budget_left or not campaign.has_our_loads or space.size > 20 * len(campaign.trials):
        return False
    tried = {lattice_identity(design_file, trial.candidate) for trial in campaign.trials}
    rules = joining_constraints(design_file, design_file.encoder.decode)
    return design_file.tables.search.preset != "paper" and all(
        any(rule(point) for rule in rules)
        or lattice_identity(design_file, design_file.encoder.decode(point)) in tried
        for point in (space.decode(np.array(codes)) for codes in np.ndindex(*space.columns.counts))
    )


def check_joining(design_file: DesignFile) -> None:
    """Refuses a search in which no stack of cells joins."""
    encoder, cells = design_file.encoder, design_file.cells
    tops = set(encoder.letters)
    for _ in range(encoder.layers[0] - 1 if encoder.layers_differ else 0):
        tops = {b for a, b in product(tops, encoder.letters) if can_stand_on(cells[b], cells[a])}
    if not tops:
        raise InputError(f"lattice.cells: no {encoder.layers[0]} layers of these cells join one another")


def joining_constraints(
    design_file: DesignFile, decode: Callable[[Mapping[str, Any]], Candidate]
) -> list[Callable[[Mapping[str, Any]], float]]:
    """One that counts the cells which do not meet the cell below them, if there can be any."""
    encoder, cells = design_file.encoder, design_file.cells
    if not encoder.layers_differ:
        return []
    apart = {(a, b) for a, b in product(encoder.letters, repeat=2) if not can_stand_on(cells[b], cells[a])}

    def unjoined(point: Mapping[str, Any]) -> float:
        design = decode(point).design
        above = design.letters[design.sites[0] * design.sites[1] :]
        return sum(pair in apart for pair in zip(design.letters, above, strict=False))

    return [unjoined] if apart else []
