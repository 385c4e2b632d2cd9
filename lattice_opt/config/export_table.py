"""How a part is made: the `[export]` table of a design file."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from lattice_opt.domain.fields import Integer, Length, PositiveNumber, Table, validated
from lattice_opt.domain.parsers import file_unit
from lattice_opt.domain.units import METRES_PER_UNIT as METRES_PER_UNIT
from lattice_opt.errors import InputError


class ExportSettings(Table):
    scale: PositiveNumber = 1.0
    size: Length | None = None
    """The longest side of the part as printed, which then decides the scale."""
    unit: Annotated[str, BeforeValidator(file_unit)] = "mm"
    sides: Annotated[Integer, Field(ge=6, le=128)] = 16
    flat_foot: bool = False
    base_plate: bool = False
    plates: bool = False
    plate_thickness: Length | None = None
    """As printed. The diameter of the thickest strut by default."""

    @model_validator(mode="after")
    def _one_way_to_scale(self) -> "ExportSettings":
        if "scale" in self.model_fields_set and self.size is not None:
            raise InputError("give a scale or a size, not both")
        return self

    def overridden(self, flags: Mapping[str, Any]) -> "ExportSettings":
        """These settings, changed by every flag that is not None.

        >>> ExportSettings(scale=1000, sides=24).overridden({"size": "2 cm", "sides": None}).size
        0.02
        """
        given = {name: value for name, value in flags.items() if value is not None}
        checked = validated(ExportSettings, given, as_options=True)
        changes = {name: getattr(checked, name) for name in given}
        if given.keys() & {"scale", "size"}:
            changes |= {"scale": checked.scale, "size": checked.size}
        settings = self.model_copy(update=changes)
        if "plate_thickness" in given and not (settings.plates or settings.base_plate):
            raise InputError("--plate-thickness goes with --plates or --base-plate")
        return settings
