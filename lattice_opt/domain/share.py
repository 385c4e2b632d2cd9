"""A quantity that people read in percent."""

from dataclasses import dataclass

from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import percent


@dataclass(frozen=True)
class Share(Quantity):
    """Machines still get the plain number."""

    def format(self, value: float) -> str:
        """
        >>> Share("stroke_used", "stroke used", "").format(0.625)
        '62.5%'
        """
        return percent(value)
