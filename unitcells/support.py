"""The rules of a compression test: every part of a lattice must stand between both platens."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from unitcells.cell import Cell, GeometryError, describe_point
from unitcells.grid import Grid
from unitcells.lattice import Lattice
from unitcells.segments import TOLERANCE, closest_points


@lru_cache(maxsize=4096)
def can_stand_on(upper: Cell, lower: Cell) -> bool:
    """Whether the struts of two stacked cells meet anywhere in the face between them.

    Args:
        upper: The cell above.
        lower: The cell below.

    Examples:
        >>> from unitcells import CATALOGUE
        >>> [can_stand_on(CATALOGUE["column"], CATALOGUE[name]) for name in ("octet", "bcc")]
        [True, False]
    """
    below = lower.segments
    above = upper.segments + np.array([0, 0, 1])
    below = below[(below[..., 2] == 1).any(axis=1)]
    above = above[(above[..., 2] == 1).any(axis=1)]
    if not len(below) or not len(above):
        return False
    pairs = np.repeat(below, len(above), axis=0), np.tile(above, (len(below), 1, 1))
    return bool(np.linalg.norm(np.subtract(*closest_points(*pairs)), axis=1).min() <= TOLERANCE)


def _check_layers(grid: Grid, pattern: Sequence[Cell]) -> None:
    above = pattern[grid.shape[0] * grid.shape[1] :]
    for (column, row, layer), lower, upper in zip(grid.sites + 1, pattern, above, strict=False):
        if not can_stand_on(upper, lower):
            raise GeometryError(
                f"layers {layer} and {layer + 1} do not join: in row {row}, site {column}, no strut of "
                f"{upper.name} meets one of {lower.name} below it"
            )


def between_platens(
    lattice: Lattice, pattern: Sequence[Cell], grid: Grid, cell_size: float, plates: float
) -> Lattice:
    """The lattice with its plates. It is refused if some part does not reach both platens."""
    heights = lattice.joints[:, 2]
    margin = TOLERANCE * cell_size / 2
    on_bottom = np.bincount(lattice.joint_parts, heights < margin) > 0
    on_top = np.bincount(lattice.joint_parts, heights > lattice.height - margin) > 0
    loose = np.flatnonzero(~(on_bottom & on_top))
    if not len(loose):
        return replace(lattice, plates=plates)

    if grid.pattern_layers > 1:
        _check_layers(grid, pattern)
    part = loose[0]
    points = lattice.joints[lattice.joint_parts == part] / cell_size
    column, row, layer = lattice.strut_sites[lattice.joint_parts[lattice.struts[:, 0]] == part][0] + 1
    if on_bottom[part]:
        fault = "does not reach the top platen"
    elif on_top[part]:
        fault = "does not reach the bottom platen"
    else:
        fault = "floats, joined to neither platen"
    subject = "the lattice" if lattice.parts == 1 else "a part of the lattice"
    others = f"; {len(loose) - 1} more parts are loose" if len(loose) > 2 else ""
    raise GeometryError(
        f"{subject} {fault}: it starts in row {row}, site {column}, layer {layer} and spans "
        f"{describe_point(points.min(axis=0))} to {describe_point(points.max(axis=0))} in cell sizes{others}"
    )
