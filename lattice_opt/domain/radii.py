"""A lattice's strut radius: one for all, or one for each layer, cell, family or strut."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lattice_opt.domain.numerals import split_number
from lattice_opt.domain.parsers import one_of, within
from lattice_opt.domain.strut_radii import PerStrut
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.errors import InputError, shortened
from unitcells import FAMILIES


@dataclass(frozen=True)
class Radii:
    values: tuple[float, ...]
    """For each layer from the bottom up, or else for each of the `letters` or `families`."""
    letters: str = ""
    families: tuple[tuple[str, ...], ...] = ()
    """The families that have a radius: in each layer from the bottom up, or once for all layers."""

    @classmethod
    def of_families(cls, groups: Sequence[Mapping[str, float]]) -> "Radii":
        """From the radii by family: of each layer, or once for all."""
        families = tuple(tuple(name for name in FAMILIES if name in group) for group in groups)
        values = (group[name] for group, names in zip(groups, families, strict=True) for name in names)
        return cls(tuple(values), families=families)

    @property
    def groups(self) -> list[dict[str, float]]:
        """The reverse of `of_families`."""
        values = iter(self.values)
        return [{name: next(values) for name in names} for names in self.families]

    def spelt(self, number: Callable[[float], str]) -> str:
        if self.families:
            return "/".join(
                ",".join(f"{name}:{number(value)}" for name, value in group.items()) for group in self.groups
            )
        names = [f"{letter}=" for letter in self.letters] or [""] * len(self.values)
        return "/".join(name + number(value) for name, value in zip(names, self.values, strict=True))


Radius = float | Radii | PerStrut


def radius_values(radius: Radius) -> tuple[float, ...]:
    """Those that the cells are laid out with."""
    if isinstance(radius, PerStrut):
        return (radius.largest,)
    return radius.values if isinstance(radius, Radii) else (radius,)


def graded_layers(radius: Radius) -> int | None:
    """How many layers the radii are given for, if each layer has its own."""
    if not isinstance(radius, Radii) or radius.letters or len(radius.families) == 1:
        return None
    return len(radius.families or radius.values)


def has_families(radius: Radius) -> bool:
    return isinstance(radius, Radii) and bool(radius.families)


def radius_at(radius: Radius, family: str, layer: int, letter: str) -> float | None:
    """That of one family's struts in a layer's cell. It is None where none is given."""
    if isinstance(radius, PerStrut):
        return None
    if not isinstance(radius, Radii):
        return radius
    if radius.letters:
        return dict(zip(radius.letters, radius.values, strict=True)).get(letter)
    if layer >= (graded_layers(radius) or math.inf):
        return None
    if radius.families:
        return radius.groups[layer if graded_layers(radius) else 0].get(family)
    return radius.values[layer]


def mean_radius(radius: Radius) -> float:
    """That of the mean section, to the four figures that are printed."""
    if isinstance(radius, PerStrut):
        return min(max(float(f"{radius.mean:.4g}"), radius.smallest), radius.largest)
    if not isinstance(radius, Radii):
        return radius
    mean = float(f"{math.hypot(*radius.values) / math.sqrt(len(radius.values)):.4g}")
    return min(max(mean, min(radius.values)), max(radius.values))


def scaled_radius(radius: Radius, factor: float) -> Radius:
    if isinstance(radius, PerStrut):
        return radius.scaled(factor)
    if isinstance(radius, Radii):
        return replace(radius, values=tuple(value * factor for value in radius.values))
    return radius * factor


def radius_gap(first: Radius, second: Radius) -> float:
    """The largest relative difference. It is infinite between radii of different kinds."""
    if isinstance(first, PerStrut) or isinstance(second, PerStrut):
        return 0.0 if first == second else math.inf
    kinds = {
        (each.letters, each.families, len(each.values)) if isinstance(each, Radii) else None
        for each in (first, second)
    }
    pairs = zip(radius_values(first), radius_values(second), strict=False)
    return max(abs(a - b) / max(a, b) for a, b in pairs) if len(kinds) == 1 else math.inf


def radius_text(radius: Radius) -> str:
    """
    >>> radius_text(Radii((5e-4, 4e-4))), radius_text(Radii((1e-3, 4e-4), "AK"))
    ('500/400 µm', 'A=1/K=0.4 mm')
    >>> radius_text(Radii.of_families([{"flat": 3.5e-4, "sloping": 1e-3}]))
    'flat:0.35mm,sloping:1mm'
    >>> radius_text(PerStrut(4e-4, 1.2e-3))
    '0.4 to 1.2 mm, strut by strut'
    """
    if isinstance(radius, PerStrut):
        size, unit = readable_unit(radius.span[1], "m")
        ends = dict.fromkeys(f"{value / size:.3g}" for value in radius.span)
        return f"{' to '.join(ends)} {unit}, strut by strut"
    if not isinstance(radius, Radii):
        return format_quantity(radius, "m")
    size, unit = readable_unit(max(radius.values), "m")
    if radius.families:
        return radius.spelt(lambda value: f"{value / size:.4g}{unit}")
    return f"{radius.spelt(lambda value: f'{value / size:.4g}')} {unit}"


def radius_column(radius: Radius) -> float | str:
    """In metres, for one cell of a table."""
    if isinstance(radius, PerStrut):
        return "{:.6g} to {:.6g}".format(*radius.span)
    return radius.spelt(repr) if isinstance(radius, Radii) else radius


def radius_json(radius: Radius) -> Any:
    if isinstance(radius, PerStrut):
        return dict(zip(("min", "max"), radius.span, strict=True))
    if not isinstance(radius, Radii):
        return radius
    if radius.families:
        return radius.groups if graded_layers(radius) else radius.groups[0]
    return dict(zip(radius.letters, radius.values, strict=True)) if radius.letters else list(radius.values)


def parse_radius(given: object, length: Callable[[Any], float] = within("m")) -> Radius:  # noqa: B008
    """A last unit stands for those left out.

    >>> [radius_json(parse_radius(text)) for text in ("0.5/0.4 mm", "k=1mm/A=2mm", "flat:0,5, upright:1 mm")]
    [[0.0005, 0.0004], {'A': 0.002, 'K': 0.001}, {'flat': 0.0005, 'upright': 0.001}]
    """
    if isinstance(given, Radii):
        return given
    if isinstance(given, list | tuple):
        given = "/".join(map(_as_text, given))
    elif isinstance(given, Mapping):
        given = _as_text(given)
    if isinstance(given, str) and names_families(given):
        return _parse_families(given, length)
    if not isinstance(given, str) or not set(given) & set("/="):
        return length(given)
    parts = [part.rpartition("=") for part in re.split(r"/|[,;](?=\s*\w\s*=)", given)]
    values = tuple(map(length, with_last_unit([part[2] for part in parts])))
    names = [part[0].strip().upper() for part in parts]
    if not any(names):
        return Radii(values) if len(values) > 1 else values[0]
    if any(len(name) != 1 for name in names) or len(set(names)) < len(names):
        raise InputError(f"{shortened(given)} must give each letter one radius, as in A=0.5mm/B=0.3mm")
    letters, values = zip(*sorted(zip(names, values, strict=True)), strict=True)
    return Radii(values, "".join(letters))


def names_families(text: str) -> bool:
    """A cell has one letter, so a longer name is meant for a family."""
    return bool(re.search(r":|[^\W\d]{2}\s*=", text))


def _as_text(given: object) -> str:
    if not isinstance(given, Mapping):
        return str(given)
    parts = [f"{name}={value}" for name, value in given.items()]
    return ("," if any(map(names_families, parts)) else "/").join(parts)


def _parse_families(text: str, length: Callable[[Any], float]) -> Radii:
    """A layer with a bare radius gives it to every family."""
    layers: list[dict[str, str]] = []
    for layer in text.split("/"):
        # A comma may also mark decimals, so it parts two radii only where a name follows it.
        before, *named = re.split(r"(?:^|[,;\s])\s*([^\W\d]+)\s*[:=]", layer)
        if (named and before.strip()) or re.search("[:=]", "".join([before, *named])):
            raise InputError(f"{shortened(text)} is not radii by family, as in flat:0.35mm,sloping:0.5mm")
        names = [one_of(FAMILIES)(name) for name in named[::2]]
        if len(set(names)) < len(names):
            raise InputError(
                f"{shortened(text)} gives the {max(names, key=names.count)} struts two radii; "
                "put / between layers"
            )
        numbers = [each.strip(" ,;") for each in named[1::2]]
        layers.append(dict(zip(names, numbers, strict=True)) or dict.fromkeys(FAMILIES, before))
    values = map(length, with_last_unit([number for layer in layers for number in layer.values()]))
    return Radii.of_families([{name: next(values) for name in layer} for layer in layers])


def with_last_unit(texts: list[str]) -> list[str]:
    unit = split_number(texts[-1])[1]
    return [text if split_number(text)[1] else f"{text} {unit}".strip() for text in texts]
