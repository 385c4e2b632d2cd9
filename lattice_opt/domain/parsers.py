"""Readers of one value, for design files and flags alike. This module loads nothing heavy."""

import math
import re
from collections.abc import Callable, Iterable

from lattice_opt.domain.units import METRES_PER_UNIT, parse_quantity
from lattice_opt.errors import InputError, shortened, suggest

_UNIT_SPELLINGS = {
    **dict.fromkeys(("µm", "μm", "micron", "micrometre", "micrometer"), "um"),
    **dict.fromkeys(("millimetre", "millimeter"), "mm"),
    **dict.fromkeys(("centimetre", "centimeter"), "cm"),
    **dict.fromkeys(("metre", "meter"), "m"),
    "inch": "in",
}


def within(
    unit: str,
    *,
    above: float = 0,
    at_least: float | None = None,
    below: float = math.inf,
    at_most: float = math.inf,
) -> Callable[[object], float]:
    """A quantity in SI, which by default may be any positive one."""

    def parse(given: object) -> float:
        value = parse_quantity(given, unit)
        for holds, words, limit in (
            (value > above, "above", above)
            if at_least is None
            else (value >= at_least, "at least", at_least),
            (value < below, "less than", below),
            (value <= at_most, "at most", at_most),
        ):
            if not holds:
                raise InputError(f"this must be {words} {f'{limit:g}' if limit else 'zero'}, not {given}")
        return value

    return parse


def slope_or_table(given: object) -> float | tuple[tuple[float, float], ...]:
    """A flag may spell a table as a design file does, or more briefly.

    >>> slope_or_table("0:25MPa, 10%:40MPa") == slope_or_table('[[0, "25 MPa"], [0.1, "40 MPa"]]')
    True
    """
    given = table_rows(given)
    if not isinstance(given, list | tuple):
        return 0.0 if str(given).strip() in ("0", "0.0") else within("Pa", at_least=0)(given)
    if not given or not all(isinstance(row, list | tuple) and len(row) == 2 for row in given):
        raise InputError(
            'a table has rows of plastic strain and stress, as in [[0, "25 MPa"], [0.1, "40 MPa"]]'
        )
    return tuple((within("", at_least=0)(strain), within("Pa")(stress)) for strain, stress in given)


def prony_terms(given: object) -> tuple[tuple[float, float], ...]:
    """
    >>> prony_terms("0.6:1ms, 20%:0.1s"), prony_terms([[0.6, "1 ms"]]), prony_terms("none")
    (((0.6, 0.001), (0.2, 0.1)), ((0.6, 0.001),), ())
    """
    rows = [] if str(given).strip().lower() in ("none", "[]") else table_rows(given)
    if not isinstance(rows, list | tuple) or not all(
        isinstance(row, list | tuple) and len(row) == 2 for row in rows
    ):
        raise InputError("""each term is a share of Young's modulus and a time, as in [[0.6, "1 ms"]]""")
    return tuple((within("")(share), within("s")(time)) for share, time in rows)


def table_rows(given: object) -> object:
    """The rows of a table that is given as text. Anything else stays as it is."""
    if isinstance(given, str) and "[" in given:
        return [row.split(",") for row in re.findall(r"\[([^][]*)\]", re.sub("[\"']", "", given))]
    if isinstance(given, str) and ":" in given:
        return [row.split(":") for row in re.split(r"(?<=[^\d\s])\s*,|;", given)]
    return given


def file_unit(given: object) -> str:
    return one_of(METRES_PER_UNIT)(_UNIT_SPELLINGS.get(str(given).strip().lower().removesuffix("s"), given))


def true_or_false(given: object) -> bool:
    return one_of(("true", "false"))(given) == "true"


def one_of(choices: Iterable[str]) -> Callable[[object], str]:
    def parse(given: object) -> str:
        if (word := str(given).strip().lower()) not in choices:
            raise InputError(f"{shortened(str(given))} is unknown; {suggest(word, choices)}")
        return word

    return parse
