"""Stretching the cells so that the part has a given outer box."""

import re
from collections.abc import Sequence

import numpy as np

from lattice_opt.domain.parsers import within
from lattice_opt.domain.radii import with_last_unit
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, shortened
from unitcells import PLATE_MARGIN, Cell, Grid, family_numbers
from unitcells.segments import Floats

Box = tuple[float, float, float]
MOST_STRETCH = 20
"""The limit on a cell's longest side over its shortest."""
parse_aspect = within("", at_least=1 / MOST_STRETCH, at_most=MOST_STRETCH)


def parse_box(given: object) -> Box:
    """
    >>> parse_box("40x40x20mm") == parse_box("4 cm, 40 mm, 20 mm") == parse_box(["40 mm"] * 2 + ["2 cm"])
    True
    """
    sides = given
    if isinstance(given, str):
        sides = re.split(
            r"\s*[x×*/;]\s*|(?<=[^\d\s]),\s*|,\s+|(?<=\S)\s+(?=[\d.])", given.strip(" []()").replace('"', "")
        )
        sides = given.split(",") if len(sides) == 1 else sides
    if not isinstance(sides, list | tuple) or len(sides) != 3:
        raise InputError(f"{shortened(str(given))} is not a width, a depth and a height, as in 40x40x20mm")
    width, depth, height = map(within("m"), with_last_unit(sides) if isinstance(given, str) else sides)  # type: ignore[arg-type]
    return width, depth, height


def box_text(sides: Sequence[float]) -> str:
    return " × ".join(format_quantity(side, "m") for side in sides)


def fitted_cell(
    grid: Grid, cells: Sequence[Cell], radii: Floats, box: Box, plates: tuple[float, float]
) -> Floats:
    """What a cell's unit of length becomes along x, y and z.

    Each site has one of the `cells`, and a row of `radii` with one for each family.
    `plates` are the thicknesses below and above, which are zero where there is no plate.
    A side that no strut reaches is taken to lie at the cells' own face.
    """
    extent, reaches = np.array(grid.size()), [(np.zeros(3), np.array(grid.size()), 0.0)]
    sites: dict[tuple[Cell, tuple[float, ...]], list[int]] = {}
    for site, kind in enumerate(zip(cells, map(tuple, radii.tolist()), strict=True)):
        sites.setdefault(kind, []).append(site)
    for (cell, family_radii), members in sites.items():
        centres, ends = grid.centres[members], grid.turned(cell.segments)
        strut_radii = cell.thicknesses * np.take(family_radii, family_numbers(cell.segments))
        for radius in np.unique(strut_radii):
            own = ends[strut_radii == radius]
            low, high = centres.min(axis=0) + own.min(axis=(0, 1)), centres.max(axis=0) + own.max(axis=(0, 1))
            reaches.append((low, high, radius))
    lows, highs, margins = map(np.array, zip(*reaches, strict=True))
    below, above = plates
    if below:
        overhang = PLATE_MARGIN * margins.max()
        lengths = (box - np.array([2 * overhang, 2 * overhang, below + above])) / extent
        if not above:
            # With no plate on top, the part ends at the surface of its highest strut.
            lengths[2] = ((box[2] - below - margins) / np.maximum(highs[:, 2], 1e-12)).min()
    else:
        room = np.subtract(box, np.add.outer(margins, margins)[..., None])
        lengths = (room / np.maximum(highs[:, None] - lows, 1e-12)).min(axis=(0, 1))
    sides = box_text(box)
    if lengths.min() <= 0:
        named = " and plates" if above else " and the base plate" if below else ""
        raise InputError(f"the struts{named} leave no room for the cells in {sides}")
    if lengths.max() > MOST_STRETCH * lengths.min():
        raise InputError(f"to fill {sides}, a cell would be over {MOST_STRETCH} times as long as it is thick")
    return lengths
