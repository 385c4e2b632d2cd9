"""Repeating a pattern over those sites of a grid that are near a shape."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from unitcells.cell import Cell, GeometryError
from unitcells.grid import Grid
from unitcells.lattice import Lattice
from unitcells.segments import Floats, Integers
from unitcells.tiling import MAX_CELLS, Layout, joined_cells

MAX_STRUTS = 100_000
_MAX_TILED = 5 * MAX_STRUTS  # Before trimming, a thin wall has several times the struts that it keeps.
_MAX_SITES = 1e8  # In the whole box. Beyond this, the whole numbers that name the joints would overflow.
_SPARE = 0.02  # A shape that is this share of a cell too long gets no further cell.
OCTANTS = np.indices((2, 2, 2)).reshape(3, -1).T


@dataclass(frozen=True)
class _PartialGrid(Grid):
    chosen: Integers = field(kw_only=True)

    @cached_property
    def sites(self) -> Integers:
        return self.chosen


def check_strut_count(count: float, limit: int = MAX_STRUTS) -> None:
    if count > limit:
        raise GeometryError(
            f"filling the shape would take about {float(f'{count:.3g}'):,.0f} struts, and the limit is "
            f"{MAX_STRUTS:,}: use larger cells, or check the shape's unit"
        )


def struts_per_site(layout: Layout) -> float:
    """At least this many. Two cells may share a strut in their face, and four one on their edge."""

    def own(cell: Cell) -> float:
        in_face = (cell.segments == 0).all(axis=1) | (cell.segments == 1).all(axis=1)
        return float(np.sum(0.5 ** in_face.sum(axis=1)))

    counts = {cell: own(cell) for cell in set(layout.cells)}
    return float(np.mean([counts[cell] for cell in layout.cells]))


def centred_grid(bounds: Floats, pitch: Floats) -> tuple[Integers, Floats]:
    """The numbers of cells that cover a box, and the lowest corner of their grid."""
    counts = np.maximum(np.ceil(np.ptp(bounds, axis=0) / pitch - _SPARE), 1)
    if (counts[0] + counts[1]) ** 2 * counts[2] > 4 * _MAX_SITES or counts.prod() > _MAX_SITES / 4:
        raise GeometryError(
            f"the shape is {counts.max():,.0f} cells long, which is too many: use larger cells, "
            "or check the shape's unit"
        )
    return counts.astype(np.int64), bounds.mean(axis=0) - counts * pitch / 2


def sites_near(
    counts: Integers, corner: Floats, pitch: Floats, depths: Callable[[Floats], Floats]
) -> Integers:
    """The sites whose cells may reach a depth of zero. Blocks are halved, and the far ones dropped."""
    blocks = np.zeros((1, 3), np.int64)
    for level in reversed(range(int(counts.max() - 1).bit_length())):
        blocks = (blocks[:, None] + OCTANTS * 2**level).reshape(-1, 3)
        blocks = blocks[(blocks < counts).all(axis=1)]
        sides = (np.minimum(blocks + 2**level, counts) - blocks) * pitch
        blocks = blocks[depths(corner + blocks * pitch + sides / 2) >= -np.linalg.norm(sides, axis=1) / 2]
        _check_cell_count(len(blocks))
    return blocks


def _check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise GeometryError(
            f"filling the shape would take over {MAX_CELLS:,} cells: use larger cells, "
            "or check the shape's unit"
        )


def pattern_places(layout: Layout, sites: Integers) -> Integers:
    """The site of the layout that each site of the repeated grid copies."""
    periods = (layout.grid.layers, *layout.grid.shape[::-1])
    return np.ravel_multi_index(tuple(sites.T[::-1]), periods, mode="wrap")


def repeated(layout: Layout, counts: Integers, corner: Floats, sites: Integers) -> Lattice:
    _check_cell_count(len(sites))
    check_strut_count(len(sites) * struts_per_site(layout), _MAX_TILED)
    columns, rows, layers = counts.tolist()
    grid = _PartialGrid(
        layout.grid.connection, (columns, rows), layers, layers, layout.grid.stretch, chosen=sites
    )
    places = pattern_places(layout, sites)
    cells = [layout.cells[index] for index in layout.grid.pattern_indices[places]]
    lattice = joined_cells(cells, grid, layout.site_radii[places], layout.cell_size)
    return replace(lattice, joints=lattice.joints + corner)
