"""A box of lettered cells: the layout that a design code describes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import unitcells
from lattice_opt.domain.cell_pattern import (
    CellPattern,
    check_cell_count,
    check_radii_given,
    check_strut_count,
    site_cells,
)
from lattice_opt.domain.design import Design
from lattice_opt.domain.part_size import Box, box_text, fitted_cell
from lattice_opt.domain.radii import (
    radius_json,
    scaled_radius,
)
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from unitcells.segments import Floats


@dataclass(frozen=True)
class CellGrid(CellPattern):
    part_size: Box | None = None
    """The part's outer box. The cells stretch to fill it, and `cell_size` becomes their height."""
    plates: float | None = None
    base_plate: float | None = None

    def __post_init__(self) -> None:
        check_cell_count(self.design.sites, self.layers)
        check_radii_given(self.design, self.cells, self.layers, self.strut_radius)
        if self.part_size and self.cell_aspect != 1:
            raise InputError(
                f"a cell aspect does not go with a part's size, here {box_text(self.part_size)}: "
                "the cells stretch to fill the part. Give --cell-size too"
            )
        if self.part_size:
            object.__setattr__(self, "cell_size", float(self._cell_lengths[2]))
        self._check_radii()

    @classmethod
    def cube_of(cls, cell: unitcells.Cell, side: int, cell_size: float, radius: float) -> "CellGrid":
        """One kind of cell, with so many along each side."""
        return cls(Design.uniform("face", "A", (side, side)), {"A": cell}, side, cell_size, radius)

    @cached_property
    def _cell_lengths(self) -> Floats:
        assert self.part_size
        grid = unitcells.Grid(self.design.connection, self.design.sites, self.layers)
        cells = site_cells(self.design, self.cells, self.layers)
        return fitted_cell(grid, cells, self.family_radii, self.part_size, self.plate_thicknesses)

    @property
    def _stretch(self) -> tuple[float, float, float]:
        if not self.part_size:
            return super()._stretch
        return tuple((self._cell_lengths / self._cell_lengths[2]).round(12).tolist())

    def build(self) -> unitcells.Lattice:
        return unitcells.tile(
            self._stack,
            connection=self.design.connection,
            layers=self.layers,
            cell_size=self.cell_size,
            strut_radius=self._radii_by_family,
            stretch=self.grid.stretch,
            plates=self.plates or 0.0,
            base_plate=self.base_plate or 0.0,
        )

    def scaled(self, factor: float) -> "CellGrid":
        box = self.part_size
        return replace(
            self,
            cell_size=self.cell_size * factor,
            strut_radius=scaled_radius(self.strut_radius, factor),
            part_size=box and (box[0] * factor, box[1] * factor, box[2] * factor),
            plates=self.plates and self.plates * factor,
            base_plate=self.base_plate and self.base_plate * factor,
        )

    def check_size(self) -> None:
        check_strut_count(self._pattern, self.layers // len(self.design.stack))

    def dimensions(self) -> list[str]:
        words = [f"{self.layers} × {format_quantity(self.cell_height, 'm')} high", self.struts_text]
        if self.cell_aspect != 1:
            words.insert(1, f"cells {format_quantity(self.cell_size, 'm')} wide")
        if self.part_size:
            words.append(f"in {box_text(self.part_size)}")
        if self.plates:
            words.append(f"with plates of {format_quantity(self.plates, 'm')}")
        if self.base_plate:
            words.append(f"with a base plate of {format_quantity(self.base_plate, 'm')}")
        return words

    def place_of(self, lattice: unitcells.Lattice, strut: int) -> str:
        column, row, layer = lattice.strut_sites[strut].tolist()
        letter = self.design.letter_at(column, row, layer)
        return f"row {row + 1}, site {column + 1} ({letter}), layer {layer + 1}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "layers": self.layers,
            "cell_size_m": self.cell_size,
            "cell_aspect": None if self.part_size else self.cell_aspect,
            "strut_radius_m": radius_json(self.strut_radius),
            "part_size_m": self.part_size,
            "plates_m": self.plates,
            "base_plate_m": self.base_plate,
        }
