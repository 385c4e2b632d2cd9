"""The lattice options as flags, and the flags whose values have a syntax of their own."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, make_dataclass
from types import GenericAlias
from typing import Annotated, Any

from cyclopts import Parameter

from lattice_opt.api.lattice_options import LATTICE_OPTIONS
from lattice_opt.cli.declarations import for_shell
from lattice_opt.domain.conditions import KEYS
from lattice_opt.errors import InputError, shortened

Repeated = Annotated[tuple[str, ...], Parameter(consume_multiple=False)]
_BETWEEN_DIGITS = re.compile(r"\d,\d")
_WITHOUT_DECIMALS = ("layers", "seed", "trial", "material", "cell", "using")
# Hardening is left out, since a bare 0 is a value of it.
_WITH_UNITS = {"cell_size", "strut_radius", "part_size", *(name for name, key in KEYS.items() if key.unit)}
_WITH_UNITS.remove("hardening")
_WITH_UNITS |= {"mass", "speed", "height", "striker", "anvil", "force_limit"}


def flag_annotation(name: str, kind: type, text: str, default: str | None) -> Any:
    """With no default, the value is required. A switch that may be on by default also gets a --no-… form."""
    negative = f"--no-{name.replace('_', '-')}" if kind is bool and default != "False" else ()
    hint = kind if default is None else kind | None
    return Annotated[hint, Parameter(help=text, negative=negative)]


def repeated_annotation(kind: type, text: str) -> Any:
    hint = GenericAlias(tuple, (kind, ...)) | None
    return Annotated[hint, Parameter(help=text, consume_multiple=False)]


def _lattice_flag(name: str) -> tuple[str, Any, Any]:
    option = LATTICE_OPTIONS[name]
    text = for_shell(option.help, LATTICE_OPTIONS)
    group = option.group.capitalize()
    if name == "cell":
        text += " Write it as K=kelvin. May be repeated."
        return name, Annotated[Repeated, Parameter(help=text, group=group)], ()
    return name, Annotated[flag_annotation(name, option.kind, text, "None"), Parameter(group=group)], None


_Fields: Any = make_dataclass("Fields", map(_lattice_flag, LATTICE_OPTIONS), frozen=True, kw_only=True)


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class LatticeFlags(_Fields):
    def keywords(self) -> dict[str, Any]:
        return asdict(self) | {"cell": lettered_cells(self.cell) or None}


NO_FLAGS = LatticeFlags()


def lettered_cells(assignments: Iterable[str]) -> dict[str, str]:
    cells = {}
    for assignment in assignments:
        letter, equals, name = assignment.partition("=")
        if not equals:
            raise InputError(f"--cell takes a letter and a name, as in K=kelvin, not {shortened(assignment)}")
        cells[letter] = name
    return cells


def varied_options(assignments: tuple[str, ...]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for assignment in assignments:
        flag, _, listed = assignment.partition("=")
        name = flag.strip(" -").replace("-", "_")
        pieces = listed.split(";") if ";" in listed else _split_at_commas(name, listed)
        values = [each.strip() for each in pieces if each.strip()]
        if not values:
            raise InputError(
                f"--vary takes an option and its values, as in layers=1,2,3, not {shortened(assignment)}"
            )
        if name in varied:
            raise InputError(f"--vary has {shortened(flag)} twice: list all of its values in one")
        varied[name] = [lettered_cells([each]) for each in values] if name == "cell" else values
    return varied


def _split_at_commas(name: str, listed: str) -> list[str]:
    """A comma between two digits may be a decimal mark, and is never taken for a separator in silence."""
    from lattice_opt.domain.radii import names_families

    if name == "strut_radius" and names_families(listed):  # Its commas stand between the families.
        return [listed]
    if not _BETWEEN_DIGITS.search(listed) or name in _WITHOUT_DECIMALS:
        return listed.split(",")
    advice = "put semicolons between the values, as in 0,4mm;0,5mm, or write decimal points"
    if name in _WITH_UNITS:
        # Zero with no unit is no value of these, so the comma after one can only be a decimal mark.
        plain = re.sub(r"(?<![\d.])0,(?=\d)", "0.", listed)
        if _BETWEEN_DIGITS.search(plain):
            raise InputError(
                f"--vary: {shortened(listed)} is ambiguous; give each value its unit, and {advice}"
            )
        return plain.split(",")
    pieces = [each.strip() for each in listed.split(",")]
    if "." not in listed:
        if len(set(pieces)) < len(pieces) or re.search(r"\d,0\d", listed):
            raise InputError(f"--vary: {shortened(listed)} seems to have decimal commas; {advice}")
        from lattice_opt.system.console import warn

        warn([f"--vary: {shortened(listed)} is read as {len(pieces)} values. For decimal commas, {advice}"])
    return pieces
