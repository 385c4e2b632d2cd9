"""What the stresses and strains of a crush refer to, and the platens of a crush or a drop, in words."""

import math
from collections.abc import Iterator

from lattice_opt.analyses.gauge import WHOLE_UNITS, Gauge
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.units import format_quantity, readable_unit


def area_text(area: float) -> str:
    """
    >>> area_text(0.0123456), area_text(1.6e-9)
    ('12,350 mm²', '1,600 µm²')
    """
    length, unit = readable_unit(math.sqrt(area), "m")
    return f"{float(f'{area / length**2:.4g}'):,.7g} {unit}²"


def with_whole(value: float, unit: str, gauge: Gauge) -> str:
    """A stress with its force, or an energy density with its energy.

    >>> with_whole(2e6, "Pa", Gauge(footprint=1e-4))
    '2 MPa (200 N)'
    """
    whole = gauge.whole(value, unit)
    text = format_quantity(value, unit)
    return text if whole is None else f"{text} ({format_quantity(whole, WHOLE_UNITS[unit])})"


def gauge_sentence(gauge: Gauge, outer_footprint: float | None) -> str:
    """It is empty for a stored curve that has no footprint."""
    if not gauge.footprint:
        return ""
    sentence = f"Stresses refer to a footprint of {area_text(gauge.footprint)}"
    if gauge.height:
        sentence += f", and strains to a height of {format_quantity(gauge.height, 'm')} between the platens"
    if not outer_footprint or math.isclose(outer_footprint, gauge.footprint, rel_tol=1e-3):
        return f"{sentence}."
    outer = area_text(outer_footprint)
    return f"{sentence}. That is the size of the cells; the part's outer footprint is {outer}."


def platen_rows(striker: float | None, anvil: float | None) -> Iterator[tuple[str, str]]:
    """Labels and values for a table, unless both are flat."""
    for name, radius in (("striker", striker), ("anvil", anvil)) if striker or anvil else ():
        if radius is None:
            yield name, "flat"
        else:
            yield name, f"{'convex' if radius > 0 else 'hollow'}, radius {format_quantity(abs(radius), 'm')}"


def curved_grip_notes(conditions: Conditions) -> Iterator[str]:
    if conditions.platens == "bonded":
        yield (
            "A curved platen is bonded only where it matches the face of a shape. Elsewhere it grips with a "
            f"friction of {conditions.friction:g}."
        )
