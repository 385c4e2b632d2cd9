"""Units, where they enter and leave. Inside, everything is SI."""

import math
import re
import sys
from collections.abc import Mapping
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any

from lattice_opt.domain.numerals import parse_number, split_number
from lattice_opt.errors import InputError, shortened

if TYPE_CHECKING:
    import pint

GRAVITY = 9.80665
"""One g, in m/s²."""
METRES_PER_UNIT = {"um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}
"""The units of length that a mesh file may be in."""

_KINDS = {
    "": ("a plain number", "0.05"),
    "m": ("a length", "10 um"),
    "N": ("a force", "250 uN"),
    "N*m": ("a moment", "2 N m"),
    "Pa": ("a stress", "1280 MPa"),
    "kg": ("a mass", "20 g"),
    "kg/m^3": ("a density", "1.2 g/cm^3"),
    "J/m^3": ("an energy density", "20 kJ/m^3"),
    "s": ("a time", "10 min"),
    "m/s": ("a speed", "6.2 m/s"),
    "m/s^2": ("an acceleration", "250 g"),
}
_SI_UNITS = ("", "m", "N", "Pa", "J", "kg", "s", "Hz", "W", "K", "N/m", "J/kg", "J/m^2", "kg/m^3")
_PREFIXES = dict(zip(range(-18, 15, 3), [*"afpnµm", "", *"kMGT"], strict=True))
# Names with small powers, multiplied or divided: nothing for pint's parser to compute at length.
_FACTOR = r"(?:[^\W\d_]|[°%])[^\W\d]*(?:\^-?\d)?"
_UNIT = re.compile(rf"(?:1|{_FACTOR})(?:(?: ?[*/] ?| ){_FACTOR}){{0,5}}")
# People count or score in these. To pint they are printers' points, pints, parsecs, picoinches and the like.
_COUNTED = re.compile(r"\b(?:point|pt|pc|unit|au|px|pixel|dot|pin|rod|pole|link|chain|hand|bag|shake)s?\b")
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴·⋅μ", "-1234**µ")


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry()


def _parse_unit(text: str) -> Any:
    import pint

    plain = " ".join(text.replace("**", "^").translate(_SUPERSCRIPTS).split())
    plain = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", plain)
    plain = re.sub(r"\b([kmMµu]?N)([cm]?m)\b", r"\1*\2", plain)  # To pint, Nm is a count of yarn.
    try:
        if not plain or _UNIT.fullmatch(plain):
            return _registry().parse_units(plain)
    except (pint.PintError, ValueError):
        pass
    raise InputError(f"{shortened(text)} is not a known unit (capitals matter, as in MPa and mm)")


def _has_angle(unit: Any) -> bool:
    """To pint, a cycle or a turn is the number 2π. Nobody who counts them means that."""
    return "radian" in str(_registry().get_root_units(unit)[1])


def is_counted(unit: str) -> bool:
    """Whether it is only a word for what was counted, which converts to nothing else."""
    return bool(_COUNTED.search(unit))


def size_in_si(unit: str) -> float:
    """What one of these is in SI, as pint understands the word."""
    return float(_registry().Quantity(1.0, _parse_unit(unit)).to_base_units().magnitude)


def convert(value: float, unit: str, target: str) -> float:
    """The value in another unit, rounded so that 10 um and 0.01 mm are the same float."""
    if unit == target:
        return value
    if target == "m/s^2" and unit in ("g", "G"):  # Of an acceleration, nobody means grams or gauss.
        unit = "standard_gravity"
    if is_counted(target):
        if unit.removesuffix("s") != target.removesuffix("s"):
            raise InputError(f"'{unit}' is not the unit of a quantity in {target}")
        return value
    quantity, wanted = _registry().Quantity(value, _parse_unit(unit)), _parse_unit(target)
    if quantity.dimensionality != wanted.dimensionality or _has_angle(quantity.units) != _has_angle(wanted):
        kind = _KINDS[target][0] if target in _KINDS else f"a quantity in {target}"
        raise InputError(f"'{unit}' is not the unit of {kind}")
    if not math.isfinite(converted := float(f"{quantity.to(wanted).magnitude:.14g}")):
        raise InputError(f"{value:g} {unit} is too large")
    return converted


def si_unit(unit: str) -> str:
    """The SI unit that measures the same as this one. Angles, counts and decibels stay as they are.

    >>> si_unit("mJ"), si_unit("MJ/m³"), si_unit("N/mm2"), si_unit("%"), si_unit("cycles")
    ('J', 'J/m^3', 'Pa', '', 'cycles')
    """
    parsed = _parse_unit(unit)
    if is_counted(unit) or _has_angle(parsed) or re.search("decibel|neper|octave|decade", str(parsed)):
        return unit.strip()
    for candidate in _SI_UNITS:
        if _parse_unit(candidate).dimensionality == parsed.dimensionality:
            return "J/m^3" if candidate == "Pa" and "joule" in str(parsed) else candidate
    return f"{_registry().Quantity(1, parsed).to_base_units().units:~C}".replace("**", "^")


def parse_quantity(given: object, unit: str) -> float:
    """Read a quantity and give it in `unit`. Only a plain number may be written without one.

    >>> parse_quantity("0,4 µm", "m"), parse_quantity("1280 N/mm^2", "Pa"), parse_quantity("5%", "")
    (4e-07, 1280000000.0, 0.05)
    """
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise InputError(f"{shortened(str(given))} is not a number")
    number, written_unit = split_number(str(given))
    if unit and not written_unit:
        kind, example = _KINDS.get(unit, ("this quantity", f"{number} {unit}"))
        raise InputError(f'{number} has no unit: write {kind} such as "{example}"')
    return convert(parse_number(number), written_unit, unit)


def quantities_as_text(given: Any) -> Any:
    """Pint quantities, also those in lists and dicts, as the text that `parse_quantity` reads.

    Their own registry converts them, since only it knows the units that a user has defined.

    >>> quantities_as_text({"size": [4, 2] * _registry().inch, "layers": 2})
    {'size': ['0.1016 m', '0.0508 m'], 'layers': 2}
    """
    if isinstance(given, Mapping):
        return {key: quantities_as_text(value) for key, value in given.items()}
    if type(given) in (list, tuple):
        return type(given)(map(quantities_as_text, given))
    if "pint" not in sys.modules or not isinstance(given, sys.modules["pint"].Quantity):
        return given
    if getattr(given.magnitude, "ndim", 0):
        return [quantities_as_text(each) for each in given]
    if not isinstance(number := getattr(given.magnitude, "item", lambda: given.magnitude)(), Real):
        raise InputError(f"{shortened(str(given))} is not a real number")
    roots = dict((1.0 * given.units).to_root_units().unit_items())
    if roots == {"radian": 1}:
        return f"{given.m_as('degree'):.14g} degree"
    if dict(given.unit_items()) == {"percent": 1}:
        return f"{float(number):.14g} %"
    for unit in _SI_UNITS:
        if "radian" not in roots and given.is_compatible_with(unit):
            return f"{given.m_as(unit):.14g} {unit}".rstrip()
    root = given.to_root_units()
    return f"{root.magnitude:.14g} " + " ".join(f"{name}^{power:g}" for name, power in root.unit_items())


def readable_unit(value: float, unit: str) -> tuple[float, str]:
    """A prefixed unit that suits an SI value, and its size in SI.

    >>> readable_unit(2.642e-4, "N")
    (1e-06, 'µN')
    """
    if unit in ("m/s", "m/s^2"):
        return (1.0, unit) if unit == "m/s" else (GRAVITY, "g")
    size, name = (1e-3, "g") if unit == "kg" else (1.0, unit.replace("^3", "³").replace("^2", "²"))
    if not unit or unit.startswith("kg/") or value == 0 or not math.isfinite(value):
        return size, name
    rounded = float(f"{abs(value) / size:.4g}")
    exponent = min(max(3 * math.floor(math.log10(rounded) / 3), min(_PREFIXES)), max(_PREFIXES))
    return size * 10.0**exponent, _PREFIXES[exponent] + name


def format_quantity(value: float, unit: str) -> str:
    """An SI value as people read it.

    >>> format_quantity(2.64157e-4, "N"), format_quantity(0.0802, ""), format_quantity(2.5e-3, "kg")
    ('264.2 µN', '0.0802', '2.5 g')
    """
    size, name = readable_unit(value, unit)
    return f"{value / size:.4g} {name}".rstrip()


def kilograms(mass: float) -> str:
    """For a falling mass, which stands beside accelerations in g.

    >>> kilograms(0.83)
    '0.83 kg'
    """
    return f"{mass:.4g} kg"


def percent(strain: float) -> str:
    """
    >>> percent(0.05), percent(0.0123456), percent(1e-6)
    ('5%', '1.23%', '0.0001%')
    """
    return f"{100 * strain:.3g}%"
