"""From a curve's stresses and energy densities back to forces and joules."""

from typing import NamedTuple


class Gauge(NamedTuple):
    """The footprint and the height that a curve refers to, in SI. An older stored curve may lack them."""

    footprint: float | None = None
    height: float | None = None

    def whole(self, value: float | None, unit: str) -> float | None:
        """The force of a stress in "Pa", or the energy of a density in "J/m^3". None for any other unit.

        >>> gauge = Gauge(footprint=2.0, height=3.0)
        >>> gauge.whole(10, "Pa"), gauge.whole(10, "J/m^3"), gauge.whole(10, "J/kg")
        (20.0, 60.0, None)
        """
        sizes = {
            "Pa": self.footprint,
            "J/m^3": self.footprint and self.height and self.footprint * self.height,
        }
        size = sizes.get(unit)
        return value * size if size and value is not None else None


NO_GAUGE = Gauge()
WHOLE_UNITS = {"Pa": "N", "J/m^3": "J"}
