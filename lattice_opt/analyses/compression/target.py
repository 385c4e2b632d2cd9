"""The curve that a user wants a crush to follow."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lattice_opt.analyses.compression.crush import FURTHEST_STRAIN, Curve
from lattice_opt.domain.numerals import split_number
from lattice_opt.domain.parsers import table_rows, within
from lattice_opt.domain.units import parse_quantity, percent, readable_unit
from lattice_opt.errors import InputError, shortened
from unitcells.segments import Floats

TARGET_EXAMPLE = '[["10%", "0.5 MPa"], ["60%", "0.5 MPa"]]'
# The target's strains are cut into at least this many intervals, since a ratio of two lines is curved.
_FEWEST_INTERVALS = 200


@dataclass(frozen=True)
class TargetCurve:
    """It runs straight between its points."""

    strains: tuple[float, ...]
    levels: tuple[float, ...]
    unit: str
    """Either "N", or "Pa" for a stress over the part's outer footprint."""

    def __str__(self) -> str:
        size, unit = readable_unit(max(self.levels), self.unit)
        points = zip(self.strains, self.levels, strict=True)
        return ", ".join(f"{level / size:.12g} {unit} at {100 * strain:.12g}%" for strain, level in points)

    def loads(self, outer_footprint: float) -> Floats:
        return np.multiply(self.levels, outer_footprint if self.unit == "Pa" else 1.0)

    def ratios(self, strains: Curve, loads: Curve, outer_footprint: float) -> tuple[Floats, Floats] | None:
        """Curve ÷ target over the target's strains, and weights that are even in strain.

        None if the curve ends too early. The places are the two Gauss points of each straight piece.
        """
        first = self.strains[0]
        last = self.strains[-1]
        if strains[-1] < last:
            return None
        even = np.linspace(first, last, _FEWEST_INTERVALS + 1)
        edges = np.unique(np.concatenate([np.clip(strains, first, last), self.strains, even]))
        widths = np.diff(edges)
        places = (edges[:-1] + np.outer((1 + np.array([-1, 1]) / np.sqrt(3)) / 2, widths)).ravel()
        wanted = np.interp(places, self.strains, self.loads(outer_footprint))
        return np.interp(places, strains, loads) / wanted, np.tile(widths, 2)


def parse_target(given: object) -> TargetCurve:
    """A flag may spell it as a design file does, or more briefly.

    >>> parse_target("10%:200N, 0.6:0.3kN")
    TargetCurve(strains=(0.1, 0.6), levels=(200.0, 300.0), unit='N')
    """
    rows = table_rows(given)
    if not isinstance(rows, list | tuple) or not all(
        isinstance(row, list | tuple) and len(row) == 2 for row in rows
    ):
        raise InputError(
            f"each point of a target is a strain and a stress or a force, as in {TARGET_EXAMPLE}"
        )
    if len(rows) < 2:
        raise InputError(f"a target needs at least two points, as in {TARGET_EXAMPLE}")
    strains = tuple(_strain(strain) for strain, _ in rows)
    for before, after in pairwise(strains):
        if after <= before:
            raise InputError(f"a target's strains must rise, but {percent(after)} follows {percent(before)}")
    unit, *others = {_unit_of(level) for _, level in rows}
    if others:
        raise InputError("a target has either stresses or forces, not both")
    levels = tuple(parse_quantity(level, unit) for _, level in rows)
    if min(levels) <= 0:
        raise InputError("a target must stay above zero, since the curve is divided by it")
    return TargetCurve(strains, levels, unit)


def _strain(given: object) -> float:
    strain = within("", at_least=0)(given)
    if strain > FURTHEST_STRAIN:
        raise InputError(
            f"a target's strain can be at most {percent(FURTHEST_STRAIN)}, not {strain:.0%}; "
            'write a percentage with its sign, as in "60%"'
        )
    return strain


def _unit_of(level: object) -> str:
    for unit in ("Pa", "N"):
        with suppress(InputError):
            parse_quantity(level, unit)
            return unit
    fault = "is neither a stress nor a force" if split_number(str(level))[1] else "has no unit"
    raise InputError(f'{shortened(str(level).strip())} {fault}; write one such as "0.5 MPa" or "200 N"')
