"""A lattice that fills a shape."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from unitcells.filling.missed import Coverage, MissedFeature
from unitcells.filling.solids import solids_of
from unitcells.lattice import Lattice
from unitcells.regions import SolidRegion
from unitcells.sampling import sampled_volume
from unitcells.segments import Floats, Integers
from unitcells.shapes.shape import Shape


@dataclass(frozen=True, eq=False, kw_only=True)
class FilledLattice(Lattice):
    """A lattice in the coordinates of the shape that it fills, as `fill` returns it.

    Its `size` is the shape's box, and its `height` and `footprint` are the shape's. Its `strut_sites` count
    through the repeated grid. A strut that closes the surface has the site of the nearest cell.

    Attributes:
        joints: Positions, one row of x, y, z for each joint.
        struts: The two joints of each strut.
        radii: The radius of each strut.
        strut_sites: The column, row and layer of the cell that holds each strut.
        joint_parts: Which of the separate bodies each joint belongs to, from 0.
        size: The sides of the shape's box.
        stretch: The factors by which the cells were stretched along x, y and z.
        plates: Zero, since a shape has none.
        base_plate: Zero, likewise.
        rigid: The indices of the struts that stand for a solid region.
        shape: The shape that it fills.
        inset: How far inside that shape's surface its boundary joints sit.
        solid: The regions that are printed solid.
        on_lower: With the fit "conform", whether each joint is on the lower face. Otherwise, whether it is
            among the lowest.
        on_upper: The same for the upper face.

    Examples:
        >>> from unitcells import CATALOGUE, fill
        >>> lattice = fill(Shape.box(20, 10, 10), [[CATALOGUE["cubic"]]], cell_size=10, strut_radius=0.5)
        >>> lattice.joint_bounds.tolist(), int(lattice.on_upper.sum()), lattice.missed
        ([[0.5, 0.5, 0.5], [19.5, 9.5, 9.5]], 6, ())
    """

    shape: Shape = field()
    solid: tuple[SolidRegion, ...]
    on_lower: NDArray[np.bool_]
    on_upper: NDArray[np.bool_]
    _coverage: Coverage = field(repr=False)
    _scale: float = field(default=1.0, repr=False)

    @property
    def solid_volume(self) -> float:
        """The volume of the solid regions. Overlaps count once."""
        first = self._coverage
        return solids_of(first.room.shape, first.solid).volume * self._scale**3 if self.solid else 0.0

    @cached_property
    def volume(self) -> float:
        """The volume of the fused struts and the solid regions, to about 0.3%. Rigid struts add none."""

        def is_outside_solid(points: Floats) -> np.ndarray:
            return np.all([region.region_depths(self.shape, points) < 0 for region in self.solid], axis=0)

        ends = self.joints[np.delete(self.struts, self.rigid, axis=0)]
        radii = np.delete(self.radii, self.rigid)
        return self.solid_volume + sampled_volume(ends, radii, is_outside_solid if self.solid else None)

    @cached_property
    def volumes_beyond_platens(self) -> list[float]:
        """Nothing, since the struts are inside the shape."""
        return [0.0, 0.0]

    @property
    def missed(self) -> tuple[MissedFeature, ...]:
        """The features of the shape that the cells miss, largest first. Removing struts later adds none."""
        return tuple(feature.scaled(self._scale) for feature in self._coverage.missed)

    def _with_joints(self, kept: Integers) -> Self:
        return replace(super()._with_joints(kept), on_lower=self.on_lower[kept], on_upper=self.on_upper[kept])

    def scaled(self, factor: float) -> Self:
        solid = tuple(region.scaled(factor) for region in self.solid)
        return replace(super().scaled(factor), solid=solid, _scale=self._scale * factor)
