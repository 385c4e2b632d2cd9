"""The consistent sets of units that a deck may be in."""

import math
from typing import NamedTuple

from fem.model.frame import Frame


class DeckUnits(NamedTuple):
    length: float
    """In metres."""
    force: float
    """In newtons."""
    names: str = ""

    @property
    def stress(self) -> float:
        return self.force / self.length**2


USUAL_UNITS = {
    "mm": DeckUnits(1e-3, 1.0, "mm, N and MPa"),
    "um": DeckUnits(1e-6, 1e-6, "um, uN and MPa"),
    "m": DeckUnits(1.0, 1.0, "m, N and Pa"),
    "cm": DeckUnits(1e-2, 1.0, "cm, N and N/cm^2"),
    "in": DeckUnits(0.0254, 4.4482216152605, "in, lbf and psi"),
}


def deck_units(frame: Frame, unit: str | None) -> DeckUnits:
    """The set that `write_deck` uses for its argument `unit`."""
    if unit in USUAL_UNITS:
        return USUAL_UNITS[unit]
    if unit is not None:
        raise ValueError(f"the unit must be one of {', '.join(USUAL_UNITS)}, not {unit!r}")
    # Both solvers have absolute tolerances, so a strut should be some units long.
    length = 10.0 ** math.floor(math.log10(frame.lengths.mean()))
    return DeckUnits(length, 1e6 * length**2)
