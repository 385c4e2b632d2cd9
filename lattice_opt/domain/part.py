"""The user's own part: its shape, how the cells fit it, and where it is solid."""

from dataclasses import dataclass, field, replace

import numpy as np

from lattice_opt.domain.part_size import box_text
from lattice_opt.domain.units import METRES_PER_UNIT
from lattice_opt.errors import InputError
from unitcells import Shape, SolidRegion

FITS = ("trim", "conform")


@dataclass(frozen=True)
class Part:
    shape: Shape
    name: str = field(compare=False)
    """That of its file, or else its kind, as in "a cylinder"."""
    fit: str = "trim"
    solid: tuple[SolidRegion, ...] = ()
    assumed_unit: str = field(default="", compare=False)
    """The unit that its file was read in, if the file stores none."""

    @property
    def sides(self) -> list[float]:
        return np.ptp(self.shape.bounds, axis=0).tolist()

    def __str__(self) -> str:
        return f"{self.name} of {box_text(self.sides)}"

    def read_in(self, unit: str) -> "Part":
        """The shape as if its file had been read in another unit. Regions have units of their own."""
        if not self.assumed_unit:
            raise InputError(f"--shape-unit is for a file that stores no unit, which {self.name} is not")
        factor = METRES_PER_UNIT[unit] / METRES_PER_UNIT[self.assumed_unit]
        return replace(self, shape=self.shape.scaled(factor), assumed_unit=unit) if factor != 1 else self

    def scaled(self, factor: float) -> "Part":
        solid = tuple(each.scaled(factor) for each in self.solid)
        return replace(self, shape=self.shape.scaled(factor), solid=solid)
