"""How a site becomes a position. This needs no joints, so it also serves cells that cannot be joined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unitcells.families import by_family, family_numbers
from unitcells.graph import merge_struts, strongest_of_each
from unitcells.segments import TOLERANCE, Floats, Integers

# Cells are laid out along their own axes. There, edge-joined sites are the black squares of a chessboard,
# and the finished lattice is turned by 45 degrees.
SITE_TO_CELL_AXES = {"face": ((1, 0, 0), (0, 1, 0), (0, 0, 1)), "edge": ((1, 1, 0), (-1, 1, 0), (0, 0, 1))}
_CENTRE = (0.5, 0.5, 0.0)


@dataclass(frozen=True)
class Grid:
    """The sites of a lattice, along x, then y, then z. Lengths are in cell sizes.

    Args:
        connection: "face" if neighbours in a layer share a face, or "edge" if they share an upright edge.
        shape: The numbers of columns and of rows.
        layers: The number of layers.
        pattern_layers: How many layers the pattern spells out: one, or all.
        stretch: Factors along x, y and z, after any turn.

    Examples:
        >>> Grid("face", (3, 2), layers=4).size(cell_size=10.0)
        (30.0, 20.0, 40.0)
    """

    connection: str
    shape: tuple[int, int]
    layers: int = 1
    pattern_layers: int = 1
    stretch: tuple[float, float, float] = (1.0, 1.0, 1.0)

    @cached_property
    def sites(self) -> Integers:
        """Each site's column, row and layer."""
        return np.indices((self.layers, *self.shape[::-1])).reshape(3, -1)[::-1].T

    @property
    def pattern_indices(self) -> Integers:
        """Which cell of the pattern, read row by row and layer by layer, stands at each site."""
        return np.arange(len(self.sites)) % (self.shape[0] * self.shape[1] * self.pattern_layers)

    @cached_property
    def origins(self) -> Integers:
        """The corner of each site's cell, along the cells' axes."""
        return self.sites @ np.transpose(SITE_TO_CELL_AXES[self.connection])

    @property
    def pitch(self) -> Floats:
        """The distance between sites, along x, y and z."""
        return self._unstretched_pitch * self.stretch

    @property
    def _unstretched_pitch(self) -> Floats:
        return np.array([math.hypot(*axis) for axis in SITE_TO_CELL_AXES[self.connection]])

    @cached_property
    def centres(self) -> Floats:
        """The middle of each site's floor."""
        return self.positions(self.origins + np.array(_CENTRE))

    @property
    def outline(self) -> Floats:
        """The corners of a cell's floor, from its site's centre."""
        return self.turned(np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]))

    def size(self, cell_size: float = 1.0) -> tuple[float, float, float]:
        width, depth, height = (self.pitch * (*self.shape, self.layers) * cell_size).tolist()
        return width, depth, height

    def turned(self, points: Floats) -> Floats:
        """Points of the unit cube as they lie in the lattice, measured from their site's centre."""
        return (
            (points - _CENTRE)
            @ np.array(SITE_TO_CELL_AXES[self.connection])
            / self._unstretched_pitch
            * self.stretch
        )

    def positions(self, points: Floats) -> Floats:
        """Where points that are given along the cells' axes lie in the lattice."""
        return self.turned(points) + self.pitch * _CENTRE

    def labels(self, cells: Sequence[Floats]) -> tuple[Integers, list[Integers]]:
        """A label for each site, and one for each of the cells' (m, 2, 3) struts.

        Two placed struts coincide if their labels, each added to that of its site, are equal.
        """
        ends = np.concatenate(cells)
        # A strut in a far face of its cube counts as one in the near face of the next.
        steps = (ends.min(axis=1) >= 1 - TOLERANCE).astype(int)
        shapes = np.unique(merge_struts(ends - steps[:, None])[2], return_inverse=True)[1]
        strides = len(ends) * (sum(self.shape) + 1) ** np.arange(3)
        return self.origins @ strides, _by_cell(shapes + steps @ strides, cells)

    def place(
        self, pattern: Sequence[Floats], precedence: Floats, site_weights: Floats
    ) -> tuple[Floats, Integers, Integers]:
        """The ends of the struts at all sites, the row of each among the pattern's struts, and its site.

        Of struts that coincide, only the one with the highest precedence times its site's weight is given.
        A site may have a weight for each family. Struts are not split where they cross.
        """
        (site_labels, labels) = self.labels(pattern)
        ends = np.concatenate(pattern)
        cell_rows = _by_cell(np.arange(len(ends)), pattern)
        held = [cell_rows[index] for index in self.pattern_indices]
        rows = np.concatenate(held)
        sites = np.repeat(np.arange(len(held)), list(map(len, held)))
        strengths = precedence[rows] * by_family(site_weights)[sites, family_numbers(ends)[rows]]
        kept = strongest_of_each(site_labels[sites] + np.concatenate(labels)[rows], strengths)
        return self.centres[sites[kept], None] + self.turned(ends)[rows[kept]], rows[kept], sites[kept]


def _by_cell(values: Integers, cells: Sequence[Floats]) -> list[Integers]:
    return np.split(values, np.cumsum([len(cell) for cell in cells[:-1]], dtype=int))
