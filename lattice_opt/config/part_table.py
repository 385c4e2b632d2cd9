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
from lattice_opt.errors import InputError, shortened
from unitcells import Shape

_FORMS = (
    "the name of an STL, OBJ, PLY, 3MF or STEP file, "
    '{ cylinder = { diameter = "12 mm", height = "15 mm" } } or { box = [x, y, z] }'
)


class _Cylinder(Table):
    diameter: Length
    height: Length


@lru_cache(maxsize=8)
def _primitive(kind: str, *lengths: float) -> Part:
    return Part(getattr(Shape, kind)(*lengths), f"a {kind}")


def parse_shape(given: object) -> str | Part:
    """A file's name, or a part that needs no file."""
    if isinstance(given, str | PathLike) and (name := fspath(given).strip()):
        return name
    if isinstance(given, Mapping) and set(given) == {"box"}:
        return _primitive("box", *parse_box(given["box"]))
    if isinstance(given, Mapping) and set(given) == {"cylinder"}:
        cylinder = validated(_Cylinder, given["cylinder"])
        return _primitive("cylinder", cylinder.diameter, cylinder.height)
    raise InputError(f"a shape is {_FORMS}, not {shortened(str(given))}")


ShapeField = Annotated[Any, PlainValidator(parse_shape)]
UnitField = Annotated[str | None, PlainValidator(file_unit)]
FitField = Annotated[str, PlainValidator(one_of(FITS))]


class PartTable(Table):
    shape: ShapeField
    unit: UnitField = None
    fit: FitField = "trim"
    solid: Annotated[tuple[Annotated[Any, PlainValidator(parse_solid)], ...], BeforeValidator(as_list)] = ()
