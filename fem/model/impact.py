"""A mass that falls on a frame."""

import math
from dataclasses import dataclass

from fem.model.errors import FrameError

GRAVITY = 9.80665
"""In m/s²."""


@dataclass(frozen=True)
class Impact:
    """The top platen as a guided mass that strikes the frame, which stands on the bottom platen.

    Args:
        mass: In kilograms.
        speed: In metres per second, downwards, as it first touches.
        striker_radius: In metres, where the top platen is a sphere. It is negative for a hollow.
        anvil_radius: The same for the bottom platen.
        plate_mass: In kilograms: a plate on top of the frame, which shares the momentum of the mass.

    Examples:
        >>> round(Impact(0.83, 6.2, striker_radius=0.09).energy, 2)
        15.95
    """

    mass: float
    speed: float
    striker_radius: float | None = None
    anvil_radius: float | None = None
    plate_mass: float = 0.0

    def __post_init__(self) -> None:
        for name in ("mass", "speed"):
            if not 0 < getattr(self, name) < math.inf:
                raise FrameError(f"the {name} must be positive and finite, not {getattr(self, name)}")
        if not 0 <= self.plate_mass < math.inf:
            raise FrameError(f"the plate's mass must be zero or more, not {self.plate_mass}")
        for name, radius in (("striker", self.striker_radius), ("anvil", self.anvil_radius)):
            if radius is not None and not abs(radius) > 0:
                raise FrameError(f"the {name}'s radius must be above or below zero, not {radius}")

    @property
    def energy(self) -> float:
        """The kinetic energy of the mass, in joules."""
        return self.mass * self.speed**2 / 2
