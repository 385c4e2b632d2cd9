"""The `[cases]` of a design file: each is one thing that happens to the part."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainValidator, model_validator

from lattice_opt.domain.fields import Table, Unit, validated
from lattice_opt.domain.force_case import ForceCase, Loads, Supports
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.parsers import within
from lattice_opt.domain.quantities import name_key
from lattice_opt.domain.units import GRAVITY, parse_quantity
from lattice_opt.errors import InputError, shortened

MAX_CASES = 20
DROP_EXAMPLE = 'drop = { mass = "0.83 kg", speed = "6.2 m/s" }'
FORCES_EXAMPLE = 'forces = [{ at = "x+", force = ["0 N", "0 N", "-10 N"] }]'


class _Sphere(Table):
    sphere: Any


def _platen_radius(given: object) -> float | None:
    """
    >>> _platen_radius({"sphere": "-115 mm"}), _platen_radius("90mm"), _platen_radius("flat")
    (-0.115, 0.09, None)
    """
    if isinstance(given, Mapping):
        given = validated(_Sphere, given).sphere
    if str(given).strip().lower() == "flat":
        return None
    if not (radius := parse_quantity(given, "m")):
        raise InputError('a radius cannot be zero; write "flat" for a flat platen')
    return radius


_PlatenRadius = Annotated[Any, PlainValidator(_platen_radius), Unit("m")]


class Platens(Table):
    """The shapes of the two platens of a crush or a drop."""

    striker: _PlatenRadius = None
    """The radius of the top one's face: negative for a hollow, and None if it is flat."""
    anvil: _PlatenRadius = None

    def check_plates(self, layout: Layout) -> None:
        below, above = layout.plate_thicknesses
        for platen, plate in (("striker", above), ("anvil", below)):
            if plate and getattr(self, platen):
                key = "plates" if layout.plates else "base_plate"
                raise InputError(
                    f"a curved {platen} would bend the plate of lattice.{key}, and plates are not analysed "
                    f"in bending; leave the plate out, or make the {platen} flat"
                )


class DropOptions(Platens):
    """What a command's flags may say of a drop."""

    mass: Annotated[float | None, BeforeValidator(within("kg")), Unit("kg")] = None
    speed: Annotated[float | None, BeforeValidator(within("m/s")), Unit("m/s")] = None
    height: Annotated[float | None, BeforeValidator(within("m")), Unit("m")] = None

    @model_validator(mode="after")
    def _has_one_speed(self) -> "DropOptions":
        if self.speed and self.height:
            raise InputError("give a speed or a height, not both")
        return self


class DropCase(DropOptions):
    """A whole drop: a mass, and how fast it strikes."""

    mass: Annotated[float, BeforeValidator(within("kg")), Unit("kg")]

    @model_validator(mode="after")
    def _has_a_speed(self) -> "DropCase":
        if not (self.speed or self.height):
            raise InputError('give a speed or a height, as in speed = "6.2 m/s"')
        return self

    @property
    def impact_speed(self) -> float:
        return self.speed or math.sqrt(2 * GRAVITY * (self.height or 0))

    def changed_by(self, options: DropOptions) -> "DropCase":
        changes = {name: getattr(options, name) for name in options.model_fields_set}
        if options.speed or options.height:
            changes = {"speed": None, "height": None} | changes
        return self.model_copy(update=changes)


class Case(Table):
    """Its kind is `drop` or `loads`. An analysis takes the cases of the kind that it names."""

    drop: DropCase | None = None
    supports: Supports = ()
    forces: Loads = ()

    @property
    def loads(self) -> ForceCase | None:
        return ForceCase(supports=self.supports, forces=self.forces) if self.forces else None

    def check_plates(self, layout: Layout) -> None:
        if self.drop:
            self.drop.check_plates(layout)
        elif any(layout.plate_thicknesses):
            raise InputError(
                f"lattice.{'plates' if layout.plates else 'base_plate'} does not go with forces, since "
                "plates are not yet analysed in bending. Leave them out, or make a side solid under [part]"
            )

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> "Case":
        if self.drop and (self.supports or self.forces):
            raise InputError("a case has either a drop, or supports and forces. Make it two cases")
        if not (self.drop or self.forces):
            raise InputError(f"a case needs forces, as in {FORCES_EXAMPLE}, or a drop, as in {DROP_EXAMPLE}")
        if self.forces and not self.supports:
            raise InputError('a case with forces needs supports, as in supports = [{ at = "x-" }]')
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, given: Any, read: Any) -> "Case":
        """The platens may stand beside the drop or inside it."""
        if not isinstance(given, Mapping):
            return read(given)
        for key in given.keys() & {"force", "moment", "pressure"}:
            raise InputError(
                f'{key} belongs in an entry of forces, as in forces = [{{ at = "x+", {key} = … }}]'
            )
        if not isinstance(drop := given.get("drop"), Mapping):
            return read(given)
        platens = {key: given[key] for key in Platens.model_fields if key in given}
        for key in platens.keys() & drop.keys():
            raise InputError(f"the {key} is given twice")
        others = {key: value for key, value in given.items() if key not in platens}
        return read(others | {"drop": {**drop, **platens}})


def _well_named(cases: dict[str, Case]) -> dict[str, Case]:
    """A name becomes part of columns and of files' names."""
    if len(cases) > MAX_CASES:
        raise InputError(f"there are {len(cases)} cases, and the limit is {MAX_CASES}")
    seen: dict[str, str] = {}
    for name in cases:
        if not re.fullmatch(r"[^\W_][\w-]{0,39}", name):
            raise InputError(
                f"{shortened(name)} cannot name a case: use up to 40 letters, digits, _ and -, "
                "and begin with a letter or a digit"
            )
        if (other := seen.setdefault(name_key(name), name)) != name:
            raise InputError(f"the names {other} and {name} are too alike")
    return cases


Cases = Annotated[dict[str, Case], AfterValidator(_well_named)]
