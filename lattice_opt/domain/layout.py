"""Where a specimen's struts come from. The analyses and the outputs see only this much of it."""

from abc import ABC, abstractmethod
from typing import Any

import unitcells
from lattice_opt.domain.part_size import Box
from lattice_opt.domain.regions import vector_text
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError


class Layout(ABC):
    """A way to build one lattice, in SI. `str` gives its name, such as a design code."""

    cell_size: float
    """The side of a cell, which is the unit of length in pictures."""
    plates: float | None = None
    """The thickness of each of two plates that belong to the part."""
    base_plate: float | None = None
    """The thickness of one plate below the lattice, in place of those two."""
    part_size: Box | None = None
    """The outer box that the part must fill, if it was given one."""
    is_irregular = False
    """Whether nearly every joint differs from the others, so that solid ones come from the fitted model."""

    @abstractmethod
    def build(self) -> unitcells.Lattice: ...

    @abstractmethod
    def scaled(self, factor: float) -> "Layout": ...

    @property
    def plate_thicknesses(self) -> tuple[float, float]:
        """Below and above. It is zero where there is no plate."""
        return self.plates or self.base_plate or 0.0, self.plates or 0.0

    @property
    def has_flat_ends(self) -> bool:
        """Whether flat platens can grip it."""
        return True

    @property
    def cell_height(self) -> float:
        return self.cell_size

    @property
    def shortest_cell_side(self) -> float:
        return self.cell_size

    @property
    def thickest_radius(self) -> float:
        return float(self.build().radii.max())

    def check_size(self) -> None:  # noqa: B027
        """Refuse a lattice that is sure to be too large to analyse, without the wait for building it."""

    def period(self) -> unitcells.Period:
        """The block that makes an endless material when it is repeated."""
        raise InputError(f"{self} does not repeat, so it has no constants as a material")

    @property
    def struts_text(self) -> str:
        return f"strut radius up to {format_quantity(self.thickest_radius, 'm')}"

    def dimensions(self) -> list[str]:
        """What its name does not say, in words."""
        return [f"cells of {format_quantity(self.cell_size, 'm')}", self.struts_text]

    def place_of(self, lattice: unitcells.Lattice, strut: int) -> str:
        """Where a user finds this strut, in words."""
        middle = lattice.joints[lattice.struts[strut]].mean(axis=0)
        return f"the strut at {vector_text(middle, 'm')}"

    def to_dict(self) -> dict[str, Any]:
        """Its dimensions, for JSON."""
        return {"cell_size_m": self.cell_size}
