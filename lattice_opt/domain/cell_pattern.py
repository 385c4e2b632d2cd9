"""A pattern of lettered cells with its radii, as a design code describes it, wherever it stands."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

import fem
import unitcells
from lattice_opt.domain.design import Design
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.radii import (
    Radii,
    Radius,
    graded_layers,
    has_families,
    mean_radius,
    radius_text,
    radius_values,
)
from lattice_opt.errors import InputError
from unitcells import FAMILIES, families_of, family_numbers
from unitcells.segments import Floats

MAX_CELLS = 20_000
THICKEST = 0.5
"""The limit on a strut's radius over the shortest side of its cell."""


@dataclass(frozen=True)
class CellPattern(Layout):
    design: Design
    cells: Mapping[str, unitcells.Cell]
    """The cell that each letter stands for. The first is the unblemished one."""
    layers: int
    cell_size: float
    strut_radius: Radius
    cell_aspect: float = field(default=1.0, kw_only=True)
    """A cell's height over its side."""

    def __str__(self) -> str:
        return str(self.design)

    @abstractmethod
    def scaled(self, factor: float) -> "CellPattern": ...

    def _check_radii(self) -> None:
        for radius in radius_values(self.strut_radius):
            check_radius(radius, self.shortest_cell_side)

    @property
    def _stretch(self) -> tuple[float, float, float]:
        return 1.0, 1.0, self.cell_aspect

    @cached_property
    def grid(self) -> unitcells.Grid:
        """Its lengths are in units of `cell_size`."""
        design = self.design
        return unitcells.Grid(design.connection, design.sites, self.layers, len(design.stack), self._stretch)

    @cached_property
    def family_radii(self) -> Floats:
        """For each of the grid's sites, the radius of each family of struts."""
        return family_radii(self.design, self.cells, self.strut_radius, self.layers)

    @property
    def site_radii(self) -> Floats:
        """The strut radius at each of the grid's sites. Where its families differ, it is the largest."""
        return self.family_radii.max(axis=1)

    @property
    def cell_height(self) -> float:
        return self.cell_size * self.cell_aspect

    @property
    def shortest_cell_side(self) -> float:
        return self.cell_size * min(self.grid.stretch)

    @property
    def thickest_radius(self) -> float:
        """This needs no tiling, so it also serves cells that do not join."""
        letters = np.resize(list(self.design.letters), len(self.family_radii))
        thickest = 0.0
        for letter in set(self.design.letters):
            cell = self.cells[letter]
            radii = self.family_radii[letters == letter].max(axis=0)
            thickest = max(thickest, float((cell.thicknesses * radii[family_numbers(cell.segments)]).max()))
        return thickest

    @property
    def _pattern(self) -> list[unitcells.Cell]:
        return [self.cells[letter] for letter in self.design.letters]

    @property
    def _stack(self) -> list[list[list[unitcells.Cell]]]:
        return [[[self.cells[letter] for letter in row] for row in rows] for rows in self.design.stack]

    @property
    def _radii_by_family(self) -> dict[str, Floats]:
        """Each is an array over the layers, rows and columns."""
        radii = self.family_radii.T.reshape(len(FAMILIES), self.layers, *self.design.sites[::-1])
        return dict(zip(FAMILIES, radii, strict=True))

    def with_design(self, design: Design) -> Self:
        """Radii that belong to this design's letters become their mean, as do those that lack a family."""
        radius = self.strut_radius
        by_letter = isinstance(radius, Radii) and radius.letters
        if by_letter or _lacking_family(design, self.cells, radius):
            radius = mean_radius(radius)
        return replace(self, design=design, strut_radius=radius)

    def period(self) -> unitcells.Period:
        """It has one layer, unless the layers or their radii differ."""
        graded = np.ptp(self.family_radii.reshape(self.layers, -1), axis=0).any()
        grid = replace(self.grid, layers=self.layers if graded or self.design.upper else 1)
        check_strut_count(self._pattern, grid.layers // len(self.design.stack))
        if self.design.upper:
            self.build()  # Layers that do not join are an error here too.
        return unitcells.Period.of(self._pattern, grid, self.family_radii[: len(grid.sites)], self.cell_size)

    @property
    def struts_text(self) -> str:
        return f"strut radius {radius_text(self.strut_radius)}"


def site_cells(design: Design, cells: Mapping[str, unitcells.Cell], layers: int) -> list[unitcells.Cell]:
    return [cells[letter] for letter in design.letters] * (layers // len(design.stack))


def site_radii(design: Design, radius: Radius, layers: int) -> Floats:
    """Of radii that are not by family."""
    if isinstance(radius, Radii) and radius.letters:
        own = [radius.values[radius.letters.index(letter)] for letter in design.letters]
        return np.tile(own, layers // len(design.stack))
    return np.repeat(np.broadcast_to(radius_values(radius), layers), design.sites[0] * design.sites[1])


def family_radii(design: Design, cells: Mapping[str, unitcells.Cell], radius: Radius, layers: int) -> Floats:
    """A row for each site, with the radius of each family.

    A family that a site's cell lacks gets the largest of the others, so equal lattices have equal rows.
    """
    if not (isinstance(radius, Radii) and radius.families):
        return np.outer(site_radii(design, radius, layers), np.ones(len(FAMILIES)))
    rows = []
    for letters, group in _layers_with_radii(design, radius):
        own = {}
        for letter in set(letters):
            used = {name: group[name] for name in families_of(cells[letter])}
            own[letter] = [used.get(name, max(used.values())) for name in FAMILIES]
        rows.append([own[letter] for letter in letters])
    return np.array(rows * (layers // len(rows))).reshape(-1, len(FAMILIES))


def _layers_with_radii(design: Design, radius: Radii) -> list[tuple[str, dict[str, float]]]:
    """The letters and the radii by family: of each layer, or once if all layers are alike."""
    stack = design.stack
    groups = radius.groups
    return [
        ("".join(stack[layer % len(stack)]), groups[layer % len(groups)])
        for layer in range(max(len(stack), len(groups)))
    ]


def _lacking_family(design: Design, cells: Mapping[str, unitcells.Cell], radius: Radius) -> str | None:
    """The first struts that the radii leave out, in words."""
    if not (isinstance(radius, Radii) and radius.families):
        return None
    for layer, (letters, group) in enumerate(_layers_with_radii(design, radius), start=1):
        for letter in sorted(set(letters)):
            if names := [name for name in families_of(cells[letter]) if name not in group]:
                place = f" in layer {layer}" if graded_layers(radius) else ""
                return f"the {' or '.join(names)} struts of the cell {letter} ({cells[letter].name}){place}"
    return None


def check_radii_given(
    design: Design, cells: Mapping[str, unitcells.Cell], layers: int, radius: Radius
) -> None:
    """Refuses a design or radii that do not have these layers, and radii that leave out some struts."""
    if design.upper and len(design.stack) != layers:
        raise InputError(f"{design} has {len(design.stack)} layers, not {layers}")
    if not isinstance(radius, Radii):
        return
    if (count := graded_layers(radius)) and count != layers:
        given = "sets of strut radii" if has_families(radius) else "strut radii"
        raise InputError(f"there are {count} {given} for {layers} layer{'s' * (layers > 1)}")
    if struts := _lacking_family(design, cells, radius):
        raise InputError(f"no strut radius is given for {struts}")
    if radius.letters and (lacking := sorted(set(design.letters) - set(radius.letters))):
        raise InputError(f"no strut radius is given for the cell {' or '.join(lacking)}")


def check_cell_count(sites: tuple[int, int], layers: int) -> None:
    if (count := sites[0] * sites[1] * layers) > MAX_CELLS:
        raise InputError(
            f"a lattice of {sites[0]}×{sites[1]}×{layers} has {count:,} cells, and the limit is {MAX_CELLS:,}"
        )


def check_radius(strut_radius: float, cell_size: float) -> None:
    if not 1e-5 <= round(strut_radius / cell_size, 15) < THICKEST:
        raise InputError(
            f"the strut radius is {strut_radius / cell_size:.3g} times the cell size, and must be from "
            f"0.00001 to below {THICKEST} times it: check the units of both"
        )


def check_strut_count(layer: Sequence[unitcells.Cell], layers: int) -> None:
    if (count := round(layers * sum(map(_own_struts, layer)))) > fem.MAX_STRUTS:
        worst = max(layer, key=_own_struts)
        cause = ""
        if _own_struts(worst) > 2 * len(worst.struts):
            crossings = len(worst.crossings())
            cause = f": the struts of the cell {worst.name} cross one another at {crossings:,} points"
        raise InputError(
            f"the lattice has at least {count:,} struts, and the limit is {fem.MAX_STRUTS:,}{cause}"
        )


@lru_cache(maxsize=64)
def _own_struts(cell: unitcells.Cell) -> float:
    """A strut in a face of the cube may be shared by two cells, and one in an edge by four."""
    start, end = cell.joined_segments().swapaxes(0, 1)
    return float((0.5 ** ((start == end) & (start % 1 == 0)).sum(axis=1)).sum())
