"""One period of a lattice that has no end along x, y or z."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from unitcells.cell import Cell
from unitcells.graph import connected_labels, strongest_of_each
from unitcells.grazing import grazing_points
from unitcells.grid import Grid
from unitcells.lattice import Lattice
from unitcells.rays import ray_cast_volume
from unitcells.segments import TOLERANCE, Floats, Integers
from unitcells.tiling import joined_cells
from unitcells.volume import fused_volume

# The steps from a period to itself and to its neighbours.
_AROUND = np.indices((3, 3, 3)).reshape(3, -1).T - 1


@dataclass(frozen=True, eq=False)
class Period:
    """One period of an endless lattice, as `Period.of` returns it. Lengths are in the cell size's unit.

    Each joint and strut stands for all its copies. A strut may end at a copy in the next period.

    Attributes:
        joints: Positions, one row of x, y, z for each joint.
        struts: The two joints of each strut.
        spans: The vector from each strut's start to its end.
        radii: The radius of each strut.
        block: The period's cells on their own, with all that they share with the next ones.

    Examples:
        >>> from unitcells import CATALOGUE
        >>> period = Period.of([CATALOGUE["cubic"]], Grid("face", (1, 1)), np.array([0.04]))
        >>> len(period.joints), len(period.struts)
        (1, 3)
    """

    joints: Floats
    struts: Integers
    spans: Floats
    radii: Floats
    block: Lattice

    @classmethod
    def of(cls, cells: Sequence[Cell], grid: Grid, site_radii: Floats, cell_size: float = 1.0) -> "Period":
        """`cells` are the grid's pattern, row by row and layer by layer.

        Each site has a radius, or a row of three: those of its flat, sloping and upright struts.
        """
        block = joined_cells(cells, grid, site_radii, cell_size, periodic=True)
        size = np.array(block.size)
        unit = np.multiply(grid.stretch, cell_size)
        tree = KDTree((block.joints / unit + TOLERANCE) % (size / unit), boxsize=size / unit)
        numbers = connected_labels(tree.n, tree.query_pairs(TOLERANCE, output_type="ndarray"))
        joints = block.joints[np.unique(numbers, return_index=True)[1]]
        periods = np.rint((block.joints - joints[numbers]) / size).astype(np.int64)

        struts = numbers[block.struts]
        steps = np.diff(periods[block.struts], axis=1)[:, 0]
        # A strut's copy may run the other way, so all are made to run one way.
        backwards = (struts[:, 1] - struts[:, 0]) * 1000 + steps @ [25, 5, 1] < 0
        struts[backwards] = struts[backwards, ::-1]
        steps[backwards] = -steps[backwards]
        labels = np.unique(np.column_stack([struts, steps]), axis=0, return_inverse=True)[1].ravel()
        kept = strongest_of_each(labels, block.radii)
        spans = np.diff(joints[struts[kept]], axis=1)[:, 0] + steps[kept] * size
        return cls(joints, struts[kept], spans, block.radii[kept], block)

    def grazing_points(self) -> Floats:
        """Where struts touch each other or a copy, with no joint to tie them. Each place is given once."""
        size = np.array(self.block.size)
        starts = self.joints[self.struts[:, 0]]
        steps = np.rint((starts + self.spans - self.joints[self.struts[:, 1]]) / size)
        # Each strut is moved into the block, and then copied into the 26 periods around it.
        shifts = _AROUND[:, None] - np.floor((starts + self.spans / 2) / size)
        periods = np.stack([shifts, shifts + steps], axis=2).reshape(-1, 2, 3).astype(np.int64)
        struts = np.tile(self.struts, (len(_AROUND), 1))
        ends = self.joints[struts] + periods * size
        reach = 4 * self.radii.max() + TOLERANCE * size
        near = ((ends.max(axis=1) > -reach) & (ends.min(axis=1) < size + reach)).all(axis=1)
        copies = np.column_stack([struts[near].ravel(), periods[near].reshape(-1, 3)])
        copies, numbers = np.unique(copies, axis=0, return_inverse=True)
        joints = self.joints[copies[:, 0]] + copies[:, 1:] * size
        points = grazing_points(joints, numbers.reshape(-1, 2), np.tile(self.radii, len(_AROUND))[near])
        return points[(np.floor(points / size + 1e-9) == 0).all(axis=1)]

    @property
    def strut_volume(self) -> float:
        """Σπr²L, in which the overlaps at the joints count several times."""
        return float(np.pi * self.radii**2 @ np.linalg.norm(self.spans, axis=1))

    @cached_property
    def volume(self) -> float:
        """The volume of the fused struts, as in `Lattice.volume`."""
        block = self.block
        size = np.array(self.block.size)
        if not block._is_thick:
            return fused_volume(self.joints, self.struts, self.radii, self.spans)
        shifts = _AROUND * size
        ends = (block.joints[block.struts] + shifts[:, None, None]).reshape(-1, 2, 3)
        radii = np.tile(block.radii, len(shifts))[:, None]
        near = ((ends.max(axis=1) > -radii) & (ends.min(axis=1) < size + radii)).all(axis=1)
        pairs = np.arange(2 * near.sum()).reshape(-1, 2)
        return ray_cast_volume(ends[near].reshape(-1, 3), pairs, radii[near, 0], size)
