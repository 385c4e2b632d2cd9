"""A pattern of lettered cells that fills the user's own shape."""

from dataclasses import dataclass, replace
from typing import Any

import unitcells
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.cell_pattern import MAX_CELLS, CellPattern, check_radii_given
from lattice_opt.domain.part import Part
from lattice_opt.domain.radii import graded_layers, radius_json, scaled_radius
from lattice_opt.domain.units import METRES_PER_UNIT, format_quantity
from lattice_opt.errors import InputError

# A unit is suggested if it would make the shape's longest side so many cells long.
_USUAL_CELLS = (1.5, 100)


@dataclass(frozen=True)
class Filling(CellPattern):
    """With `trim`, `layers` is the number after which the pattern and its radii repeat."""

    part: Part
    is_irregular = True

    def __post_init__(self) -> None:
        check_radii_given(self.design, self.cells, self.layers, self.strut_radius)
        self._check_scale()
        self._check_radii()

    def _check_scale(self) -> None:
        part = self.part
        if part.fit == "conform":
            count = self.layers * part.shape.footprint / self.cell_size**2
        else:
            count = part.shape.volume / (self.cell_size**2 * self.cell_height)
        cell = format_quantity(self.cell_size, "m")
        if count > MAX_CELLS:
            fault = f"{part} would take {count:,.0f} cells of {cell}, and the limit is {MAX_CELLS:,}"
            raise InputError(f"{fault}. Give a larger cell size{self._unit_advice()}")
        if count < 0.5 or max(part.sides) < 0.999 * self.cell_size:
            fault = f"{part} is smaller than one cell of {cell}"
            raise InputError(f"{fault}. Give a smaller cell size{self._unit_advice()}")

    def _unit_advice(self) -> str:
        if not (assumed := self.part.assumed_unit):
            return ""
        cells = max(self.part.sides) / METRES_PER_UNIT[assumed] / self.cell_size
        fewest, most = _USUAL_CELLS
        likely = [
            f'"{unit}"'
            for unit, metres in METRES_PER_UNIT.items()
            if unit != assumed and fewest <= cells * metres <= most
        ]
        example = f", such as {' or '.join(likely)}" if likely else ""
        return (
            f", or check the unit: the file stores none, and was read in {assumed}. Give another "
            f"with `unit` under [part], or with --shape-unit{example}"
        )

    @property
    def has_flat_ends(self) -> bool:
        return self.part.shape.has_flat_ends

    @property
    def cell_height(self) -> float:
        """Cells that conform differ in height, and this is their mean."""
        if self.part.fit == "trim":
            return super().cell_height
        return self.part.shape.volume / self.part.shape.footprint / self.layers

    @property
    def _stretch(self) -> tuple[float, float, float]:
        """Rounded, so that cells which fit their shape exactly stay cubes."""
        aspect = self.cell_aspect if self.part.fit == "trim" else round(self.cell_height / self.cell_size, 9)
        return 1.0, 1.0, aspect

    def build(self) -> unitcells.Lattice:
        return unitcells.fill(
            self.part.shape,
            self._stack,
            connection=self.design.connection,
            cell_size=self.cell_size,
            cell_aspect=self.cell_aspect,
            strut_radius=self._radii_by_family,
            fit=self.part.fit,
            layers=self.layers,
            solid=self.part.solid,
        )

    def scaled(self, factor: float) -> "Filling":
        return replace(
            self,
            cell_size=self.cell_size * factor,
            strut_radius=scaled_radius(self.strut_radius, factor),
            part=self.part.scaled(factor),
        )

    def dimensions(self) -> list[str]:
        cells = f"cells of {format_quantity(self.cell_size, 'm')}"
        if self.part.fit == "conform":
            cells = f"{self.layers} layer{'s' * (self.layers > 1)} of {cells} that conform to {self.part}"
        elif self.cell_aspect != 1:
            cells = f"{cells}, {format_quantity(self.cell_height, 'm')} high, in {self.part}"
        else:
            cells = f"{cells} in {self.part}"
        return [cells, self.struts_text]

    def to_dict(self) -> dict[str, Any]:
        return {
            "shape": self.part.name,
            "fit": self.part.fit,
            "shape_size_m": self.part.sides,
            "shape_volume_m3": float(self.part.shape.volume),
            "layers": self.layers if self.part.fit == "conform" else None,
            "cell_size_m": self.cell_size,
            "cell_aspect": self.cell_aspect,
            "strut_radius_m": radius_json(self.strut_radius),
        }


def laid_out(part: Part | None, **fields: Any) -> CellPattern:
    """The cells in a part's shape, or with none in a box. `fields` are those of a `CellGrid`."""
    if part is None:
        return CellGrid(**fields)
    for name, key in (
        ("part_size", "--part-size"),
        ("plates", "lattice.plates"),
        ("base_plate", "lattice.base_plate"),
    ):
        if fields.pop(name, None):
            raise InputError(f"{key} does not go with a shape, here {part}")
    if part.fit == "trim":
        fields["layers"] = graded_layers(fields["strut_radius"]) or len(fields["design"].stack)
    return Filling(part=part, **fields)
