"""A tiled lattice: joints, and the struts between them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from unitcells.cell import GeometryError
from unitcells.graph import connected_labels
from unitcells.grazing import grazing_points
from unitcells.rays import ray_cast_volume
from unitcells.sampling import sampled_volume
from unitcells.segments import Floats, Integers
from unitcells.shapes.shape import Shape
from unitcells.volume import fused_volume, volume_below_floor

# Up to this ratio of radius to cell size, the struts of every catalogue cell overlap only at their joints.
_SLENDER = 0.12
# Rays take too long for more thick struts than this, if they are resized again and again by `with_radii`.
_MANY_STRUTS = 2000
PLATE_MARGIN = 1.5
"""In radii of the thickest strut: how far a plate reaches past the grid."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """Joints and struts in a box that runs from z = 0 to z = height, as `tile` returns them.

    Lengths are in the unit in which the cell size was given.

    Attributes:
        joints: Positions, one row of x, y, z for each joint.
        struts: The two joints of each strut.
        radii: The radius of each strut.
        strut_sites: The column, row and layer of a cell that holds each strut. Neighbours may share it.
        joint_parts: Which of the separate towers each joint belongs to, from 0.
        size: The box of the grid of sites, whose corner is the origin.
        stretch: The factors by which the cells were stretched along x, y and z.
        plates: The thickness of a plate below z = 0 and one above the height.
        base_plate: The thickness of one plate below z = 0, in place of those two.
        rigid: The indices of the struts that stand for a solid region. A tiled lattice has none.
        shape: The shape that it fills, or None for a tiled lattice.
        inset: How far inside that shape's surface its boundary joints sit.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> lattice = tile([[CATALOGUE["cubic"]] * 2], layers=3, cell_size=10.0, strut_radius=0.5)
        >>> lattice.footprint, lattice.height, len(lattice.joints)
        (200.0, 30.0, 24)
    """

    joints: Floats
    struts: Integers
    radii: Floats
    strut_sites: Integers
    joint_parts: Integers
    size: tuple[float, float, float]
    stretch: tuple[float, float, float] = (1.0, 1.0, 1.0)
    plates: float = 0.0
    base_plate: float = 0.0
    rigid: Integers = field(default_factory=lambda: np.empty(0, np.int64), kw_only=True)
    shape: Shape | None = field(default=None, kw_only=True)
    inset: float = field(default=0.0, kw_only=True)
    _first_bounds: Floats | None = field(default=None, kw_only=True, repr=False)

    @property
    def corner(self) -> Floats:
        """The lowest corner of its box."""
        return self.shape.bounds[0] if self.shape else np.zeros(3)

    @property
    def joint_bounds(self) -> Floats:
        """The least and the greatest x, y and z of its joints, with any that `with_radii` has removed."""
        if self._first_bounds is not None:
            return self._first_bounds
        return np.array([self.joints.min(axis=0), self.joints.max(axis=0)])

    @property
    def outer_bounds(self) -> Floats:
        """The lowest and the highest corner of the part, with its plates, or of the shape that it fills."""
        if self.shape:
            return self.shape.bounds.copy()
        ends = self.joints[self.struts]
        radii = self.radii[:, None, None]
        bounds = np.array([(ends - radii).min(axis=(0, 1)), (ends + radii).max(axis=(0, 1))])
        below, above = self.plate_thicknesses
        if below:
            margin = PLATE_MARGIN * self.radii.max()
            bounds[0] = -margin, -margin, -below
            bounds[1, :2] = np.add(self.size[:2], margin)
        if above:
            bounds[1, 2] = self.height + above
        return bounds

    @property
    def height(self) -> float:
        return self.size[2]

    @property
    def footprint(self) -> float:
        return self.shape.footprint if self.shape else self.size[0] * self.size[1]

    @property
    def outer_volume(self) -> float:
        """The volume of its box, or of the shape that it fills."""
        return self.shape.volume if self.shape else self.footprint * self.height

    @property
    def plate_thicknesses(self) -> tuple[float, float]:
        """Below and above. It is zero where there is no plate."""
        return self.plates or self.base_plate, self.plates

    @property
    def parts(self) -> int:
        """The number of separate parts. In a lattice from `tile`, each reaches both platens."""
        return int(self.joint_parts.max()) + 1

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.joints[self.struts[:, 1]] - self.joints[self.struts[:, 0]], axis=1)

    @cached_property
    def volume(self) -> float:
        """The volume of the struts fused with a ball at each joint. Overlaps count once."""
        if not self._is_thick:
            return fused_volume(self.joints, self.struts, self.radii)
        if self._first_bounds is not None and len(self.struts) > _MANY_STRUTS:
            return sampled_volume(self.joints[self.struts], self.radii)
        return ray_cast_volume(self.joints, self.struts, self.radii)

    @property
    def _is_thick(self) -> bool:
        cell_size = self.height / (self.strut_sites[:, 2].max() + 1) * min(self.stretch) / self.stretch[2]
        return bool(self.radii.max() > _SLENDER * cell_size or (self.radii > self.lengths).any())

    @cached_property
    def volumes_beyond_platens(self) -> list[float]:
        """What the struts have below the bottom platen, and above the top one."""
        flipped = self.joints * [1, 1, -1] + [0, 0, self.height]
        return [volume_below_floor(joints, self.struts, self.radii) for joints in (self.joints, flipped)]

    @cached_property
    def part_volume(self) -> float:
        """With the plates, which take in what the struts have beyond the platens."""
        if not any(self.plate_thicknesses):
            return self.volume
        margin = 2 * PLATE_MARGIN * float(self.radii.max())
        area = (self.size[0] + margin) * (self.size[1] + margin)
        ends = zip(self.plate_thicknesses, self.volumes_beyond_platens, strict=True)
        buried = sum(beyond for thickness, beyond in ends if thickness)
        return self.volume - buried + sum(self.plate_thicknesses) * area

    def grazing_points(self) -> Floats:
        """Where struts that have no joint in common touch, although their axes do not meet."""
        return grazing_points(self.joints, self.struts, self.radii)

    def with_radii(self, radii: ArrayLike) -> Self:
        """The lattice with a new radius for each strut.

        A radius of zero removes the strut, and then any joint that has none left. Rigid struts stay as
        they are.

        Raises:
            GeometryError: If the radii do not match the struts, one is negative, or all are zero.
        """
        given = np.array(radii, dtype=float)
        if given.shape not in ((), self.radii.shape):
            raise GeometryError(f"there are {given.size:,} radii for {len(self.radii):,} struts")
        given = np.broadcast_to(given, self.radii.shape).copy()
        given[self.rigid] = self.radii[self.rigid]
        if not (np.isfinite(given).all() and given.min() >= 0 and given.any()):
            raise GeometryError("each radius must be zero or more, and at least one must be above zero")
        kept = given > 0
        joints, numbers = np.unique(self.struts[kept], return_inverse=True)
        struts = numbers.reshape(-1, 2)
        return replace(
            self._with_joints(joints),
            struts=struts,
            radii=given[kept],
            strut_sites=self.strut_sites[kept],
            joint_parts=connected_labels(len(joints), struts),
            rigid=(kept.cumsum() - 1)[self.rigid],
            _first_bounds=self.joint_bounds,
        )

    def _with_joints(self, kept: Integers) -> Self:
        return replace(self, joints=self.joints[kept])

    def scaled(self, factor: float) -> Self:
        width, depth, height = (side * factor for side in self.size)
        return replace(
            self,
            joints=self.joints * factor,
            radii=self.radii * factor,
            size=(width, depth, height),
            plates=self.plates * factor,
            base_plate=self.base_plate * factor,
            shape=self.shape and self.shape.scaled(factor),
            inset=self.inset * factor,
            _first_bounds=None if self._first_bounds is None else self._first_bounds * factor,
        )
