"""What testing machines call their channels, and the units that they give them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from lattice_opt.domain.units import convert


@dataclass(frozen=True)
class Kind:
    name: str
    si_unit: str
    units: tuple[str, ...]
    names: re.Pattern[str]
    """They matter only where the units do not settle which column is which."""

    def factor(self, unit: str) -> float:
        """To SI, or 0 for a unit of another kind. Capitals matter only where they make another unit."""
        spelt = _SPELLINGS.get(unit.casefold(), unit)
        for known in self.units:
            if spelt == known or (spelt.lower() == known.lower() and known not in ("mN", "nm")):
                return convert(1.0, known, self.si_unit)
        return 0.0


DISPLACEMENT = Kind(
    "displacement",
    "m",
    ("mm", "um", "nm", "cm", "m", "in", "thou"),
    re.compile(
        "displ|disp\\b|extension|stroke|crosshead|travel|deflection|position|d[eé]form|lvdt|weg\\b|verformung"
        "|stauchung|d[eé]placement|traverse|corsa|spostamento|desplaz|przemieszcz|位移|変位|ストローク|перемещ",
        re.IGNORECASE,
    ),
)
LOAD = Kind(
    "load",
    "N",
    ("N", "kN", "mN", "uN", "cN", "daN", "gf", "kgf", "tf", "ozf", "lbf", "kip"),
    re.compile(
        "load|force|kraft|charge|carico|forza|carga|fuerza|obciąż|siła|载荷|荷重|試験力|试验力|нагрузка|сила",
        re.IGNORECASE,
    ),
)
KINDS = (DISPLACEMENT, LOAD)
_SPELLINGS = {
    "μm": "um",
    "micron": "um",
    "inch": "in",
    "inches": "in",
    "mil": "thou",
    "mils": "thou",
    "мм": "mm",
    "μn": "uN",
    "newton": "N",
    "newtons": "N",
    "kp": "kgf",
    "lb": "lbf",
    "lbs": "lbf",
    "kips": "kip",
    "\u043d": "N",
    "кн": "kN",
}
_WEIGHTS = {"kg": "kgf", "kgs": "kgf", "g": "gf", "oz": "ozf", "tonne": "tf", "tonnes": "tf"}
"""Gauges give a load as the mass that weighs as much."""
_OTHER_NAME = re.compile("strain|stress|dehnung|spannung|contrainte|time|zeit|temps", re.IGNORECASE)
_UNIT_NOTE = re.compile(
    r"\b(?:units?|einheit(?:en)?|unités?|unità|unidad(?:es)?)\b(?: in\b(?= \w))?|単位|单位", re.IGNORECASE
)
_NOT_OF_A_CHANNEL = re.compile(
    "size|dimension|speed|rate|width|thick|diam|area|gauge|capacity|preload|range|寸法", re.IGNORECASE
)
_OTHER_UNIT = re.compile(r"s|sec|min|%|[kMG]?Pa|[pk]si|\w+/\w+\^?\d?", re.IGNORECASE)
_SET_POINT = re.compile("soll|command|cmd|set ?point|consigne|target|error", re.IGNORECASE)
_BRACKETED = re.compile(r"\s*[(\[{]\s*([^()\[\]{}]+?)\s*[)\]}]")
_TRAILING = re.compile(r"(.+?)(?: in |[\s_/,]+)([^\s_,]+)")


def is_unit(text: str) -> bool:
    return bool(_OTHER_UNIT.fullmatch(text)) or any(kind.factor(text) for kind in KINDS)


def as_force(unit: str) -> str:
    return _WEIGHTS.get(unit.casefold(), unit)


def is_unit_note(line: str) -> bool:
    """Whether a line above a table states its units, as "Units: lbF" and "Load: kN" do."""
    key, *rest = re.split(r"\s*[:=]\s*|\s+", line, maxsplit=1)
    names_a_channel = any(kind.names.search(key) and kind.factor(as_force("".join(rest))) for kind in KINDS)
    return names_a_channel or bool(_UNIT_NOTE.search(line) and not _NOT_OF_A_CHANNEL.search(line))


def noted_units(notes: Iterable[str], kind: Kind) -> list[str]:
    """The different units of one kind that such lines state."""
    words = (word for note in notes for word in re.split(r"[\s,;:=()\[\]\"]+", _UNIT_NOTE.sub(" ", note)))
    return list({factor: unit for unit in map(as_force, words) if (factor := kind.factor(unit))}.values())


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str

    @classmethod
    def read(cls, text: str, below: str = "") -> "Heading":
        """
        >>> Heading.read("Load [kN]"), Heading.read("Weg in mm").unit, Heading.read("Load ", "(N)").unit
        (Heading(name='Load', unit='kN'), 'mm', 'N')
        """
        text, below = (" ".join(unicodedata.normalize("NFKC", each).split()) for each in (text, below))

        def known(unit: str) -> str:
            return as_force(unit) if LOAD.names.search(text) else unit

        if unit := below.strip("()[] "):
            return cls(text, known(unit))
        brackets = list(_BRACKETED.finditer(text))
        for match in reversed(brackets):
            if is_unit(known(match[1])):
                return cls(text[: match.start()] + text[match.end() :], known(match[1]))
        if (trailing := _TRAILING.fullmatch(text)) and is_unit(known(trailing[2])):
            return cls(trailing[1], known(trailing[2]))
        if brackets and brackets[-1].end() == len(text):  # An unknown unit must not pass for none.
            return cls(text[: brackets[-1].start()], brackets[-1][1])
        return cls(text, "")

    @property
    def is_something_else(self) -> bool:
        """Whether it is known to be neither a displacement nor a load."""
        if is_unit(self.unit):
            return not any(kind.factor(self.unit) for kind in KINDS)
        return bool(_OTHER_NAME.search(self.name))

    def may_be(self, kind: Kind) -> bool:
        if _SET_POINT.search(self.name):
            return False
        return bool(kind.factor(self.unit) if is_unit(self.unit) else kind.names.search(self.name))

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name
