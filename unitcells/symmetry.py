"""Recognising mirror images among lattices, by their struts and not by the names of their cells."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import product

import numpy as np

from unitcells.cell import Cell, pieces_of
from unitcells.grid import Grid
from unitcells.segments import Floats, Integers

Mirror = tuple[int, int, int, bool]
"""The signs of x, y and z, and whether x and y then change places."""


def mirror_key(grid: Grid, cells: Sequence[Cell], radii: Floats, *, upside_down: bool = True) -> bytes:
    """A key that is the same for two lattices on one grid if one is a mirror image of the other.

    Args:
        grid: The sites.
        cells: The cell at each site, in the order of `grid.sites`.
        radii: The strut radius at each site, in any one unit. Or a row for each site, with the radii
            of its flat, sloping and upright struts.
        upside_down: Whether a lattice that is turned over counts as the same.

    Examples:
        >>> from unitcells import CATALOGUE
        >>> a, b = CATALOGUE["octet"], CATALOGUE["cubic"]
        >>> grid, radii = Grid("face", (3, 1)), np.full(3, 0.04)
        >>> left, right, middle = (mirror_key(grid, row, radii) for row in ([b, a, a], [a, a, b], [a, b, a]))
        >>> left == right, left == middle
        (True, False)
    """
    palette = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    kinds = np.array([palette[cell] for cell in cells])
    sizes = radii.astype(np.float32).view(np.int32)
    if sizes.ndim == 2:  # No mirror moves a strut to another family.
        kinds = kinds[:, None]

    def key(mirror: Mirror, order: Integers) -> bytes:
        shapes = np.array([_shape(cell, grid.connection, mirror) for cell in palette])
        return (shapes[kinds] ^ sizes)[order].tobytes()

    return min(key(mirror, order) for mirror, order in _site_orders(grid) if upside_down or mirror[2] == 1)


@lru_cache(maxsize=64)
def _site_orders(grid: Grid) -> list[tuple[Mirror, Integers]]:
    numbers = np.arange(len(grid.sites)).reshape(grid.layers, *grid.shape[::-1])
    return [
        ((x, y, z, swap), numbers[::z, ::y, ::x].swapaxes(1, 1 + swap).ravel())
        for x, y, z, swap in _mirrors(grid)
    ]


def _mirrors(grid: Grid) -> Iterator[Mirror]:
    square = grid.shape[0] == grid.shape[1] and grid.stretch[0] == grid.stretch[1]
    return product((1, -1), (1, -1), (1, -1), (False, True)[: 1 + square])


@cache
def _shape(cell: Cell, connection: str, mirror: Mirror) -> int:
    pieces, thickness, _ = pieces_of(cell, frozenset())
    ends = (Grid(connection, (1, 1)).turned(pieces) - [0, 0, 0.5]) * mirror[:3]
    rounded = np.rint(1e5 * (ends[..., [1, 0, 2]] if mirror[3] else ends)).astype(int) + 10**6
    struts = zip(rounded.tolist(), thickness.tolist(), strict=True)
    return hash(frozenset((*sorted(map(tuple, pair)), each) for pair, each in struts))
