"""Candidates that are not worth a trial: mirror images of earlier ones, and those that cannot be built."""

from collections.abc import Callable, Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.cell_pattern import THICKEST, family_radii, site_cells
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.part_size import MOST_STRETCH
from lattice_opt.domain.radii import radius_values
from lattice_opt.errors import InputError
from lattice_opt.storage.state import Campaign
from unitcells import PLATE_MARGIN, Grid, can_stand_on, mirror_key

Decode = Callable[[Mapping[str, Any]], Candidate]
Constraint = Callable[[Mapping[str, Any]], float]


def lattice_identity(design_file: DesignFile, candidate: Candidate) -> Hashable:
    """Equal for lattices whose struts are the same, or mirror images between platens."""
    if design_file.part or design_file.force_cases:
        return candidate.unsized
    design = candidate.design
    layers = candidate.layers
    sizes = design_file.sizes_of(candidate)
    side = sizes["cell_size"]
    # The stretch tells sizes apart, and says whether x and y are alike.
    stretch = sizes["part_size"] or (side, side, side * sizes["cell_aspect"])
    grid = Grid(design.connection, design.sites, layers, stretch=stretch)
    cells = site_cells(design, design_file.cells, layers)
    radii = family_radii(design, design_file.cells, candidate.strut_radius, layers)
    # A base plate makes the bottom differ from the top.
    return grid, mirror_key(grid, cells, radii, upside_down=not design_file.tables.lattice.base_plate)


def is_exhausted(campaign: Campaign) -> bool:
    """Whether a search with budget left has nothing more to try. Only a small space is looked through."""
    design_file, space = campaign.design_file, campaign.design_file.encoder.space()
    if not campaign.budget_left or not campaign.has_our_loads or space.size > 20 * len(campaign.trials):
        return False
    tried = {lattice_identity(design_file, trial.candidate) for trial in campaign.trials}
    rules = cheap_constraints(design_file, design_file.encoder.decode)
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


def cheap_constraints(design_file: DesignFile, decode: Decode) -> list[Constraint]:
    """Functions of a point, which are above zero where its lattice cannot be built."""
    return [*_joining_constraints(design_file, decode), *_room_constraints(design_file, decode)]


def _room_constraints(design_file: DesignFile, decode: Decode) -> list[Constraint]:
    """One that refuses struts too thick for their cells, and cells stretched too far, if there can be any."""
    encoder = design_file.encoder
    lattice = design_file.tables.lattice
    plates = 2 * (lattice.plates or lattice.base_plate or 0.0)
    thickness = max(each.thickness for letter in encoder.letters for each in design_file.cells[letter].struts)

    def crowding(candidate: Candidate) -> float:
        """Below 1, the lattice is sure to fit. This is far quicker than fitting it."""
        radius = max(radius_values(candidate.strut_radius))
        sizes = design_file.sizes_of(candidate)
        if not (box := sizes["part_size"]):
            return radius / (THICKEST * sizes["cell_size"] * min(sizes["cell_aspect"], 1))
        extent = Grid(candidate.design.connection, candidate.design.sites, candidate.layers).size()
        margin = 2 * PLATE_MARGIN * thickness * radius
        needed = max(radius / THICKEST, max(np.divide(box, extent)) / MOST_STRETCH)
        return float(max((needed * np.array(extent) + margin + [0, 0, plates]) / box))

    def misfit(point: Mapping[str, Any]) -> float:
        candidate = decode(point)
        if (share := crowding(candidate)) < 1:
            return 0.0
        try:
            design_file.layout(candidate)
        except InputError:
            return share
        return 0.0

    extremes = (
        Candidate(
            Design.uniform(connection, encoder.letters[0], sites), layers, encoder.radius_bounds[1], **sizes
        )
        for connection, sites, layers, sizes in product(
            encoder.connections, encoder.grids, encoder.layers, encoder.sizes.corners()
        )
    )
    return [misfit] if any(crowding(each) >= 1 for each in extremes) else []


def _joining_constraints(design_file: DesignFile, decode: Decode) -> list[Constraint]:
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
