"""All that decides a lattice's figures besides its shape. This module loads nothing heavy.

Each field is at once a key of the design file, a flag, a keyword, an attribute of a specimen and a key of
the JSON. A campaign cannot be resumed with another value of one that its figures depend on.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from lattice_opt.domain.parsers import one_of, prony_terms, slope_or_table, true_or_false, within
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError


def _strain(given: object) -> float:
    """A rubber's may pass 100%, but a bare 20 is a percentage that has lost its sign."""
    if (strain := within("")(given)) >= 5 and "%" not in str(given):
        raise InputError(f"{given} would be {100 * strain:g}%; write it with its sign, as in {given}%")
    return strain


@dataclass(frozen=True)
class Key:
    table: str
    unit: str
    help: str
    parse: Callable[[object], Any]
    only_for: tuple[str, ...] | None = None
    """The names of the only analyses whose figures it changes. With None, it may change any."""

    def bears_on(self, analyses: Iterable[str]) -> bool:
        return self.only_for is None or not set(self.only_for).isdisjoint(analyses)


def _key(
    table: str,
    default: object,
    unit: str,
    text: str,
    parse: Callable[[object], Any] | None = None,
    only_for: tuple[str, ...] | None = None,
) -> Any:
    return field(default=default, metadata={"key": Key(table, unit, text, parse or within(unit), only_for)})


@dataclass(frozen=True)
class Preset:
    name: str
    source: str
    values: Mapping[str, Any]
    """By the keys of `[material]`, in SI."""
    assumed: tuple[str, ...]
    """The keys whose values are our own choice."""
    other_names: tuple[str, ...]
    other_sources: Mapping[str, str] = field(default_factory=dict)
    """By key, for the values that come from elsewhere than `source`."""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    youngs_modulus: float = _key("material", 1280e6, "Pa", "Young's modulus, with its unit (1280MPa).")
    poisson_ratio: float = _key(
        "material", 0.35, "", "Poisson's ratio (0.35).", within("", above=-1, at_most=0.5)
    )
    density: float | None = _key(
        "material", None, "kg/m^3", "Density of the material, such as 1.2g/cm^3, for the mass."
    )
    failure_strain: float | None = _key(
        "material", None, "", "The tensile strain at which a strut fails, for u_f (5%).", _strain
    )
    yield_stress: float | None = _key(
        "material", None, "Pa", "The stress at which the material yields, such as 45MPa, for the strength."
    )
    hardening: float | tuple[tuple[float, float], ...] = _key(
        "material",
        0.0,
        "Pa",
        "True stress against plastic strain: a slope (0), or a table such as 0:25MPa,0.1:40MPa.",
        slope_or_table,
    )
    fracture_strain: float | None = _key(
        "material", None, "", "The tensile strain at which a crushed strut breaks (none does).", _strain
    )
    elongation: float | None = _key(
        "material",
        None,
        "",
        "The elongation at break, such as 15%. It breaks nothing, but struts that pass it get a warning.",
        _strain,
        only_for=(),
    )
    rate_sensitivity: float = _key(
        "material",
        0.0,
        "",
        "For drops: C in the factor 1 + C ln(1 + plastic strain rate / 0.001 per s) on the flow stress (0).",
        within("", at_least=0, at_most=1),
        only_for=("drop",),
    )
    relaxation: tuple[tuple[float, float], ...] = _key(
        "material",
        (),
        "s",
        "For drops: Prony terms, each a share of Young's modulus and the time it fades in, as in 0.6:1ms.",
        prony_terms,
        only_for=("drop",),
    )
    platens: str = _key(
        "load",
        "bonded",
        "",
        "bonded (the default) as with plates, rough as on steel anvils, or smooth as on greased ones.",
        one_of(("bonded", "rough", "smooth")),
    )
    sway: bool = _key(
        "load", False, "", "Let the top platen slide and twist, as under a weight.", true_or_false
    )
    friction: float = _key(
        "load", 0.3, "", "Between struts, and on a rough platen (0.3).", within("", at_least=0, at_most=10)
    )
    joints: str = _key(
        "model",
        "points",
        "",
        "solid, as printed, or points, as in an ideal frame (the default).",
        one_of(("points", "solid")),
    )
    radius_offset: float = _key(
        "model",
        0.0,
        "m",
        "A printed strut's radius less the drawn one, such as -0.04mm (0). Exported files stay as drawn.",
        within("m", above=-math.inf),
    )
    origin: Preset | None = field(default=None, compare=False)
    """The preset that the material began as. It is no key: only the values decide the figures."""

    @property
    def preset(self) -> str | None:
        return self.origin.name if self.origin else None

    def __post_init__(self) -> None:
        if self.yield_stress is not None and self.yield_stress >= self.youngs_modulus:
            raise InputError(
                f"the yield stress, {format_quantity(self.yield_stress, 'Pa')}, must be below "
                f"Young's modulus, {format_quantity(self.youngs_modulus, 'Pa')}: check the units of both"
            )


KEYS: dict[str, Key] = {each.name: each.metadata["key"] for each in fields(Conditions) if each.metadata}
TABLES = tuple(dict.fromkeys(key.table for key in KEYS.values()))
