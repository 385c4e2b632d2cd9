"""The upright axis of a crush's plot, in the terms in which the user gave the limit or the target."""

from dataclasses import dataclass

import numpy as np

from lattice_opt.analyses.compression.crush import Curve
from lattice_opt.analyses.compression.limits import Limits
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.units import format_quantity, readable_unit

_ROOM_ABOVE = 1.5


@dataclass(frozen=True)
class LimitLine:
    name: str
    strains: tuple[float, ...]
    levels: tuple[float, ...]
    is_target: bool


@dataclass(frozen=True)
class LoadAxis:
    title: str
    unit: str
    area: float
    """What a load is divided by."""
    lines: tuple[LimitLine, ...] = ()

    @classmethod
    def of(cls, limits: Limits, footprint: float, outer_footprint: float, last_strain: float) -> "LoadAxis":
        """The line of a force limit ends at `last_strain`."""
        if not limits:
            return cls("platen stress", "Pa", footprint)
        target = limits.target
        is_stress = target is not None and target.unit == "Pa"
        area = outer_footprint if is_stress else 1.0
        lines = []
        if limits.force_limit:
            name = f"force limit {format_quantity(limits.force_limit, 'N')}"
            lines.append(LimitLine(name, (0, last_strain), (limits.force_limit / area,) * 2, is_target=False))
        if target:
            lines.append(LimitLine("target", target.strains, target.levels, is_target=True))
        title, unit = ("stress over the outer footprint", "Pa") if is_stress else ("load", "N")
        return cls(title, unit, area, tuple(lines))

    def readable_unit(self, top: float) -> tuple[float, str]:
        """That of the limit or the target, so that a limit of 900 N is not drawn at 0.9 kN."""
        if self.lines:
            return readable_unit(max(self.lines[0].levels), self.unit)
        return COMPUTED["plateau_stress"].readable_unit(top) if self.unit == "Pa" else readable_unit(top, "N")

    def top(self, level: float) -> float:
        """A height that shows the lines, and a curve that stays near this level."""
        return _ROOM_ABOVE * max(level, *(max(each.levels) for each in self.lines))


def typical_level(strains: Curve, levels: Curve) -> float:
    """The median over strain, which the climb past densification does not raise."""
    return float(np.median(np.interp(np.linspace(0, strains[-1], 101), strains, levels)))
