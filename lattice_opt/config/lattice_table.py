"""The `[lattice]` table: which lattices may be tried."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainValidator, WrapValidator, model_validator

from lattice_opt.config.cell_tables import Letter
from lattice_opt.domain.choices import Choice, Interval, Levels
from lattice_opt.domain.design import CONNECTIONS
from lattice_opt.domain.encoder import ARRANGEMENTS, Encoder
from lattice_opt.domain.fields import Count, Length, Table, Unit, as_list, distinct, validated
from lattice_opt.domain.parsers import one_of, true_or_false, within
from lattice_opt.domain.part_size import parse_aspect, parse_box
from lattice_opt.domain.radii import Radius, graded_layers, parse_radius
from lattice_opt.domain.sizes import Sizes
from lattice_opt.errors import InputError
from unitcells import Cell, families_of

_CHOICES = BeforeValidator(as_list), AfterValidator(distinct)


def _owners(given: object) -> str:
    owners = distinct(tuple(sorted(map(one_of(("layer", "cell", "family", "strut")), as_list(given)))))
    for alone in ("cell", "strut"):
        if alone in owners and len(owners) > 1:
            raise InputError(f'"{alone}" stands alone; only "family" and "layer" go together')
    return " and ".join(owners)


class _Range(Table):
    min: Length
    max: Length

    @model_validator(mode="after")
    def _rises(self) -> "_Range":
        if self.min >= self.max:
            raise InputError("min must be below max")
        return self


class _AspectRange(_Range):
    min: Annotated[float, BeforeValidator(parse_aspect)]
    max: Annotated[float, BeforeValidator(parse_aspect)]


class _RadiusRange(_Range):
    per: Annotated[str, BeforeValidator(_owners)] = ""


def _listed(given: object, parse: Callable[[object], float]) -> tuple[float, ...]:
    return distinct(tuple(sorted(map(parse, as_list(given)))))


def _choice(given: object, parse: Callable[[object], float], kind: type[_Range]) -> Choice:
    if isinstance(given, Mapping):
        bounds = validated(kind, given)
        return Interval(bounds.min, bounds.max)
    values = _listed(given, parse)
    return Levels(values) if len(values) > 1 else values[0]


def _length_choice(given: object) -> Choice:
    return _choice(given, within("m"), _Range)


def _aspect_choice(given: object) -> Choice:
    return _choice(given, parse_aspect, _AspectRange)


def _radius_choice(given: object) -> tuple[Radius, ...] | Interval:
    if isinstance(given, str):
        return (parse_radius(given),)
    if not isinstance(given, Mapping):
        return _listed(given, within("m"))
    bounds = validated(_RadiusRange, given)
    return Interval(bounds.min, bounds.max, bounds.per)


def _size_choice(given: object) -> tuple[Choice, ...]:
    if isinstance(given, list) and len(given) == 3:
        return tuple(map(_length_choice, given))
    return parse_box(given)


def _grids(given: object, read: Callable[[object], tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    several = isinstance(given, list) and given and all(isinstance(each, list) for each in given)
    grids = map(read, as_list(given) if several else [given])
    return distinct(tuple(sorted(grids, key=lambda sites: (sites[0] * sites[1], sites))))


class LatticeTable(Table):
    sites: Annotated[tuple[Count, Count], WrapValidator(_grids)] = ((4, 4),)  # type: ignore[assignment]
    """Once read, this holds each grid to search."""
    layers: Annotated[tuple[Count, ...], *_CHOICES, AfterValidator(lambda counts: tuple(sorted(counts)))] = (
        5,
    )
    cells: Annotated[tuple[Letter, ...], *_CHOICES] = ("A", "B", "C", "D")
    connection: Annotated[tuple[Annotated[str, BeforeValidator(one_of(CONNECTIONS))], ...], *_CHOICES] = (
        CONNECTIONS
    )
    cell_size: Annotated[Choice, PlainValidator(_length_choice), Unit("m")] = 10e-6
    cell_aspect: Annotated[Choice, PlainValidator(_aspect_choice)] = 1.0
    strut_radius: Annotated[tuple[Radius, ...] | Interval, PlainValidator(_radius_choice), Unit("m")] = (
        0.4e-6,
    )
    prune: Annotated[bool, BeforeValidator(true_or_false)] = False
    size: Annotated[tuple[Choice, Choice, Choice] | None, PlainValidator(_size_choice), Unit("m")] = None
    plates: Annotated[float | None, PlainValidator(within("m")), Unit("m")] = None
    base_plate: Annotated[float | None, PlainValidator(within("m")), Unit("m")] = None
    arrangement: Annotated[str, BeforeValidator(one_of(ARRANGEMENTS))] = "columns"
    symmetry: Annotated[str, BeforeValidator(one_of(("none", "mirror")))] = "none"

    def filling(self, fit: str) -> "LatticeTable":
        """The table as it holds for a shape, which a pattern of one site fills by default.

        Where cells are trimmed, `layers` means something only if they differ: the pattern then repeats in z.
        """
        for key in ("size", "plates", "base_plate"):
            if getattr(self, key):
                advice = (
                    "the shape decides that" if key == "size" else "make a side solid under [part] instead"
                )
                raise InputError(f"lattice.{key} does not go with a shape: {advice}")
        changes: dict[str, Any] = {} if "sites" in self.model_fields_set else {"sites": ((1, 1),)}
        radius = self.strut_radius
        is_graded = "layer" in radius.per if isinstance(radius, Interval) else graded_layers(radius[0])
        if fit == "trim" and self.arrangement not in ("layers", "free"):
            if not is_graded:
                changes["layers"] = (1,)
            elif "layers" not in self.model_fields_set and not isinstance(radius, Interval):
                changes["layers"] = (is_graded,)
        return self.model_copy(update=changes)

    def encoder(self, cells: Mapping[str, Cell]) -> Encoder:
        grids: Any = self.sites
        sizes = Sizes(self.cell_size, self.cell_aspect, self.size)
        families = tuple(families_of(cells[letter]) for letter in self.cells)
        choices = self.cells, self.connection, self.layers, self.strut_radius
        return Encoder(grids, *choices, sizes, families, self.arrangement, self.symmetry == "mirror")

    @model_validator(mode="after")
    def _keys_agree(self) -> "LatticeTable":
        for key in ("cell_size", "cell_aspect"):
            if self.size and key in self.model_fields_set:
                raise InputError(f"give size or {key}, not both: with a size, the cells stretch to fill it")
        if self.plates and self.base_plate:
            raise InputError("give plates or base_plate, not both: plates stand below and above")
        if self.prune and getattr(self.strut_radius, "per", "") != "strut":
            raise InputError(
                'prune needs a radius for each strut: strut_radius = { min, max, per = "strut" }'
            )
        if len(self.sites) > 1 and self.arrangement not in ("uniform", "layers"):
            raise InputError('a list of grids needs arrangement = "uniform" or "layers"')
        return self
