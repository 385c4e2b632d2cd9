"""A quantity that a goal can name, with its unit and its column. The analyses declare the computed ones."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from lattice_opt.domain.units import convert, format_quantity, readable_unit

_SHOWN_IN: ContextVar[Mapping[str, tuple[float, str]] | None] = ContextVar("shown_in", default=None)


@contextmanager
def shown_in(units: Mapping[str, tuple[float, str]]) -> Iterator[None]:
    """Inside, these quantities keep one unit whatever their values. Each is its size in SI, and its name.

    >>> with shown_in({"pc": (1.0, "N")}):
    ...     Quantity("pc", "Pc", "N").format(12346)
    '12350 N'
    """
    token = _SHOWN_IN.set(units)
    try:
        yield
    finally:
        _SHOWN_IN.reset(token)


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    unit: str
    """The SI unit, in which values are kept."""
    lab_unit: str | None = None
    """For a measured quantity, the unit that its user chose."""
    needs: str | None = None
    """The key of the material without which it cannot be computed."""
    setting: str = ""
    """The setting of its analysis without which it has no meaning."""
    headline: bool = False
    """Whether a summary shows it even where the goal does not name it."""
    lower_bound_when: str = ""
    """The case in which it is known only from below, if there is one."""
    is_load: bool = False
    """Whether it says how much a lattice bears, and so depends on the supports."""
    between_platens: bool = False
    """Whether it comes from a linear analysis between flat platens, for which a shape needs flat ends."""
    reserved: bool = False
    """Whether `[measured]` may not take its name. Any other name may be in files older than it is."""
    flag: str = ""
    """For a quantity that is one of two `words`: the key that is 0 or 1 among a design's values."""
    words: tuple[str, ...] = ()
    may_be_zero: bool = False
    """If not, the optimiser learns its logarithm."""
    valid_up_to: str = ""
    """The name of a quantity that must be at most 1 for this one to hold. A goal requires that by itself."""
    case: str = ""
    """The case of a design file that it is taken in. With none, it is the worst over the cases."""

    def in_case(self, case: str) -> "Quantity":
        return replace(
            self,
            name=f"{case}.{self.name}",
            label=f"{self.label} ({case})",
            valid_up_to=self.valid_up_to and f"{case}.{self.valid_up_to}",
            case=case,
        )

    @property
    def bare_name(self) -> str:
        """Without its case."""
        return self.name.removeprefix(f"{self.case}.") if self.case else self.name

    @property
    def key(self) -> str:
        """Under which a design's values hold it."""
        return self.flag or self.name

    def is_given_by(self, conditions: object) -> bool:
        return not self.needs or getattr(conditions, self.needs) is not None

    def value(self, values: Mapping[str, float]) -> float | str | None:
        """This quantity among a design's values, as machines read it."""
        stored = values.get(self.key)
        return self.words[int(stored)] if self.words and stored is not None else stored

    @property
    def column(self) -> str:
        return with_unit(self.name, self.unit)

    @property
    def short_label(self) -> str:
        return self.label.removeprefix("buckling load ")

    @property
    def measured(self) -> bool:
        return self.lab_unit is not None

    @property
    def lower_bound_flag(self) -> str:
        """The key that is 1 among a design's values when this one is known only from below."""
        return f"{self.name}_is_lower_bound"

    def text(self, values: Mapping[str, float]) -> str:
        """This quantity among a design's values, as people read it."""
        if self.key not in values:
            return "–"
        if self.words:
            return str(self.value(values))
        return "≥ " * bool(values.get(self.lower_bound_flag)) + self.format(values[self.name])

    @property
    def _fixed_unit(self) -> tuple[float, str] | None:
        return (_SHOWN_IN.get() or {}).get(self.bare_name) if self.unit else None

    def readable_unit(self, value: float) -> tuple[float, str]:
        """For a computed quantity: the size in SI and the name of the unit in which it is shown."""
        return self._fixed_unit or readable_unit(value, self.unit)

    def format(self, value: float) -> str:
        if self.lab_unit is None and self._fixed_unit:
            size, unit = self._fixed_unit
            return f"{float(f'{value / size:.4g}'):.12g} {unit}"
        if self.lab_unit is None:
            return format_quantity(value, self.unit)
        return f"{convert(value, self.unit, self.lab_unit):.5g} {self.lab_unit}".rstrip()


def with_unit(name: str, unit: str) -> str:
    """The name that machines get, as a column or a JSON key.

    >>> with_unit("u_f", "J/m^3")
    'u_f_J_per_m3'
    """
    suffix = re.sub(r"[^\w]", "", unit.replace("/", "_per_").replace("*", "_").replace("°", "deg"))
    return f"{name}_{suffix}" if suffix else name


def name_key(name: str) -> str:
    """What is left of a name once case, spaces and punctuation are ignored."""
    return re.sub(r"[\W_]", "", name.casefold())
