"""Tiling cells into one lattice, with a joint wherever two struts meet."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from unitcells.cell import Cell, GeometryError, Point, families_of, pieces_of
from unitcells.families import FAMILIES, by_family
from unitcells.graph import connected_labels, merge_struts, strongest_of_each
from unitcells.grid import SITE_TO_CELL_AXES, Grid
from unitcells.lattice import Lattice
from unitcells.segments import Floats, Integers, meeting_points
from unitcells.support import between_platens

MAX_CELLS = 100_000
MAX_CUTS = 5_000_000

Pattern = Sequence[Sequence[Cell]]
Step = tuple[int, int, int]

_STEPS: list[Step] = [(x, y, z) for x, y, z in product((-1, 0, 1), repeat=3) if x or y or z]


class Layout(NamedTuple):
    """Which cell stands at each site of a grid, and how large it is."""

    cells: Sequence[Cell]
    grid: Grid
    site_radii: Floats
    """For each site, the radius of each family."""
    cell_size: float


def tile(
    pattern: Pattern | Sequence[Pattern],
    *,
    connection: str = "face",
    layers: int = 1,
    cell_size: float = 1.0,
    strut_radius: ArrayLike | Mapping[str, ArrayLike],
    stretch: tuple[float, float, float] = (1.0, 1.0, 1.0),
    plates: float = 0.0,
    base_plate: float = 0.0,
) -> Lattice:
    """Tile cells into one lattice, with a joint wherever two struts meet.

    Args:
        pattern: Rows of cells, from y = 0 up. Or one such pattern for each layer, from the bottom up.
        connection: "face" if neighbours in a layer share a face, or "edge" if they share an upright edge.
        layers: How many copies of the pattern are stacked.
        cell_size: The side of a cell, in any unit of length. `fem` needs metres.
        strut_radius: In the same unit: one number, or an array over layers, rows and columns. Or a dict
            with one of those for each family that the cells have: "flat", "sloping" and "upright".
        stretch: Factors that move the joints along x, y and z. The struts stay round.
        plates: The thickness of a plate below and one above, in the same unit.
        base_plate: The thickness of one plate below, in place of those two.

    Raises:
        GeometryError: If it cannot be built, or a part of it does not reach both platens.

    Examples:
        >>> from unitcells import CATALOGUE
        >>> lattice = tile([[CATALOGUE["octet"]]], strut_radius=0.04)
        >>> len(lattice.joints), len(lattice.struts)
        (14, 36)
    """
    if plates and base_plate:
        raise GeometryError("give plates or base_plate, not both: plates stand below and above")
    layout = lay_out(pattern, connection, layers, cell_size, strut_radius, stretch)
    lattice = between_platens(joined_cells(*layout), layout.cells, layout.grid, cell_size, plates)
    return replace(lattice, base_plate=base_plate)


def lay_out(
    pattern: Pattern | Sequence[Pattern],
    connection: str,
    layers: int,
    cell_size: float,
    strut_radius: ArrayLike | Mapping[str, ArrayLike],
    stretch: tuple[float, float, float],
) -> Layout:
    """Check the arguments, which are those of `tile`, and give each site its cell and its radius."""
    stack: Any = [pattern] if not pattern or not pattern[0] or isinstance(pattern[0][0], Cell) else pattern
    layers = len(stack) if layers == 1 else layers
    radii = strut_radius if isinstance(strut_radius, Mapping) else dict.fromkeys(FAMILIES, strut_radius)
    lengths = np.concatenate([[cell_size, *stretch], *map(np.ravel, radii.values())])
    _check_arguments(stack, connection, layers, lengths)
    grid = Grid(connection, (len(stack[0][0]), len(stack[0])), layers, len(stack), stretch)
    cells = [cell for layer in stack for row in layer for cell in row]
    _check_families(cells, radii)
    shape = (layers, *grid.shape[::-1])
    site_radii = np.column_stack([np.broadcast_to(radii.get(name, 0.0), shape).ravel() for name in FAMILIES])
    return Layout(cells, grid, site_radii, cell_size)


def _check_families(cells: Sequence[Cell], radii: Mapping[str, ArrayLike]) -> None:
    for name in radii:
        if name not in FAMILIES:
            raise GeometryError(f"the families of struts are flat, sloping and upright, not {name!r}")
    for cell in dict.fromkeys(cells):
        if lacking := [name for name in families_of(cell) if name not in radii]:
            raise GeometryError(f"no radius is given for the {' or '.join(lacking)} struts of {cell.name}")


def joined_cells(
    cells: Sequence[Cell], grid: Grid, site_radii: Floats, cell_size: float, *, periodic: bool = False
) -> Lattice:
    """Build the joints and struts of a `Layout`. Its parts may be separate, and need reach no platen.

    If `periodic`, copies of the grid stand all round it, and cut its struts too.
    """
    site_radii = by_family(site_radii)
    ends = []
    radii = []
    owners = []
    count = 0
    for (cell, cuts), sites in _sites_by_shape(cells, grid, periodic).items():
        pieces, thickness, families = pieces_of(cell, cuts)
        if (count := count + len(sites) * max(len(pieces) - len(cell.struts), 0)) > MAX_CUTS:
            raise GeometryError(
                f"the struts cross so often, as in the cell {cell.name}, that joining them would cut them "
                f"at least {count:,} times, and the limit is {MAX_CUTS:,}"
            )
        ends.append((grid.origins[sites, None, None] + pieces).reshape(-1, 2, 3))
        radii.append((site_radii[sites][:, families] * thickness).ravel())
        owners.append(np.repeat(sites, len(pieces)))

    points, struts, labels = merge_struts(np.concatenate(ends))
    all_radii = np.concatenate(radii)
    kept = strongest_of_each(labels, all_radii)  # Of struts that coincide, a print shows the thickest.
    kept = kept[struts[kept, 0] != struts[kept, 1]]

    return Lattice(
        joints=grid.positions(points) * cell_size,
        struts=struts[kept],
        radii=all_radii[kept],
        strut_sites=grid.sites[np.concatenate(owners)[kept]],
        joint_parts=connected_labels(len(points), struts[kept]),
        size=grid.size(cell_size),
        stretch=grid.stretch,
    )


def _check_arguments(stack: Sequence[Pattern], connection: str, layers: int, lengths: Floats) -> None:
    pattern = stack[0]
    if connection not in SITE_TO_CELL_AXES:
        raise GeometryError(f"the connection must be face or edge, not {connection!r}")
    if not pattern or not pattern[0] or len({(len(each), len(row)) for each in stack for row in each}) != 1:
        raise GeometryError("the pattern must be rows of cells, all of one length")
    if layers < 1:
        raise GeometryError(f"a lattice needs at least one layer, not {layers}")
    if len(stack) not in (1, layers):
        raise GeometryError(f"there are {len(stack)} patterns for {layers} layers")
    if not ((lengths > 0) & (lengths < math.inf)).all():
        raise GeometryError("the cell size and the strut radius must be above zero")
    if (count := len(pattern) * len(pattern[0]) * layers) > MAX_CELLS:
        raise GeometryError(f"the lattice has {count:,} cells, and the limit is {MAX_CELLS:,}")


def _sites_by_shape(
    cells: Sequence[Cell], grid: Grid, periodic: bool
) -> dict[tuple[Cell, frozenset[Point]], Integers]:
    """Group the sites by their cell and by the points at which their neighbours cut its struts."""
    # The sites are taken column by column. That order decides which site owns a strut that two share.
    sites = np.lexsort(grid.sites.T[::-1])
    standing = zip(grid.origins[sites].tolist(), grid.pattern_indices[sites].tolist(), strict=True)
    cell_at = {tuple(origin): cells[index] for origin, index in standing}
    around = dict(cell_at)
    for step in _STEPS if periodic else ():
        shift = np.dot(SITE_TO_CELL_AXES[grid.connection], np.multiply(step, (*grid.shape, grid.layers)))
        around.update(zip(map(tuple, (grid.origins[sites] + shift).tolist()), cell_at.values(), strict=True))
    palette = set(cell_at.values())
    possible_cuts = {
        cell: [(other, *cut) for other in palette for cut in _neighbour_cuts(cell, other)] for cell in palette
    }
    groups = defaultdict(list)
    # Sites with the same neighbours share one set of points, which may be large.
    known: dict[tuple[Cell, tuple[int, ...]], frozenset[Point]] = {}
    for index, ((x, y, z), cell) in enumerate(cell_at.items()):
        possible = possible_cuts[cell]
        present = tuple(
            number
            for number, (other, (step_x, step_y, step_z), _) in enumerate(possible)
            if around.get((x + step_x, y + step_y, z + step_z)) == other
        )
        if (cuts := known.get((cell, present))) is None:
            cuts = known[cell, present] = frozenset(
                point for number in present for point in possible[number][2]
            )
        groups[cell, cuts].append(index)
    return {shape: sites[indices] for shape, indices in groups.items()}


@lru_cache(maxsize=4096)
def _neighbour_cuts(cell: Cell, neighbour: Cell) -> list[tuple[Step, list[Point]]]:
    """Where a neighbour's struts cross or end on a cell's, for each place that the neighbour may stand."""
    cuts = []
    for step in _STEPS:
        # Only a strut that lies in the shared face or edge can be cut from outside.
        shared = [(axis, (move + 1) / 2) for axis, move in enumerate(step) if move]
        inside = np.all([(cell.segments[:, :, axis] == side).all(axis=1) for axis, side in shared], axis=0)
        if inside.any():
            points = meeting_points(cell.segments[inside], neighbour.segments + step)
            if len(points):
                cuts.append((step, [(x, y, z) for x, y, z in points.tolist()]))
    return cuts
