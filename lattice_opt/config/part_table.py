"""The `[part]` table: the shape that the lattice fills."""

from collections.abc import Mapping
from functools import lru_cache
from os import PathLike, fspath
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator

from lattice_opt.domain.fields import Length, Table, as_list, validated
from lattice_opt.domain.parsers import file_unit, one_of
from lattice_opt.domain.part import FITS, Part
from lattice_opt.domain.part_size import parse_box
from lattice_opt.domain.regions import parse_solid
from lattice_opt.domain.units import parse_quantity
from lattice_opt.errors import InputError, shortened
from unitcells import GeometryError, Shape

_FORMS = (
    "the name of an STL, OBJ, PLY, 3MF or STEP file, "
    '{ cylinder = { diameter = "12 mm", height = "15 mm" } }, { box = [x, y, z] } or '
    '{ curved_pad = { radius = "90 mm", thickness = "25 mm", width = "50 mm" } }'
)


class _Cylinder(Table):
    diameter: Length
    height: Length


class _CurvedPad(Table):
    radius: Annotated[float, BeforeValidator(lambda given: parse_quantity(given, "m"))]
    thickness: Length
    width: Length | None = None
    depth: Length | None = None
    diameter: Length | None = None

    @property
    def sides(self) -> tuple[float, float | None]:
        """As `Shape.curved_pad` takes them."""
        if self.diameter and not (self.width or self.depth):
            return self.diameter, None
        if self.width and not self.diameter:
            return self.width, self.depth or self.width
        raise InputError("a curved pad has either a diameter, or a width and perhaps a depth")


@lru_cache(maxsize=8)
def _primitive(kind: str, *lengths: float | None) -> Part:
    try:
        return Part(getattr(Shape, kind)(*lengths), f"a {kind.replace('_', ' ')}")
    except GeometryError as error:
        raise InputError(str(error)) from None


def parse_shape(given: object) -> str | Part:
    """A file's name, or a part that needs no file."""
    if isinstance(given, str | PathLike) and (name := fspath(given).strip()):
        return name
    if isinstance(given, Mapping) and set(given) == {"box"}:
        return _primitive("box", *parse_box(given["box"]))
    if isinstance(given, Mapping) and set(given) == {"cylinder"}:
        cylinder = validated(_Cylinder, given["cylinder"])
        return _primitive("cylinder", cylinder.diameter, cylinder.height)
    if isinstance(given, Mapping) and set(given) == {"curved_pad"}:
        pad = validated(_CurvedPad, given["curved_pad"])
        return _primitive("curved_pad", pad.radius, pad.thickness, *pad.sides)
    raise InputError(f"a shape is {_FORMS}, not {shortened(str(given))}")


ShapeField = Annotated[Any, PlainValidator(parse_shape)]
UnitField = Annotated[str | None, PlainValidator(file_unit)]
FitField = Annotated[str, PlainValidator(one_of(FITS))]


class PartTable(Table):
    shape: ShapeField
    unit: UnitField = None
    fit: FitField = "trim"
    solid: Annotated[tuple[Annotated[Any, PlainValidator(parse_solid)], ...], BeforeValidator(as_list)] = ()
