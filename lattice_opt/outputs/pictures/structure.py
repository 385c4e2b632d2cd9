"""The scene of a lattice's cells, with its defects picked out."""

from collections.abc import Sequence

import numpy as np

from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.cell_pattern import CellPattern, site_cells
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.radii import graded_layers, radius_text
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.outputs.pictures.defects import ADDED, FOREIGN, KEPT, MISSING, OCTET_DEFECTS, compared
from lattice_opt.outputs.pictures.layers import layer_runs
from lattice_opt.outputs.pictures.loads import PlacedCase
from lattice_opt.outputs.pictures.palette import (
    BLUE,
    GREY,
    RADII,
    TINT,
    VERMILION,
    ColourScale,
    rgb,
    state_colours,
)
from lattice_opt.outputs.pictures.platens import plates_of, supports_caption, top_corners
from lattice_opt.outputs.pictures.scene import THINNED, Scene, StateKey, Tubes, View
from lattice_opt.outputs.pictures.setting import Setting
from lattice_opt.outputs.pictures.stage import are_printed, missed_features, shape_of, staged, strut_tubes
from unitcells import CATALOGUE, Lattice, family_numbers
from unitcells.segments import TOLERANCE, Floats, point_at

MOST_DASHED = 240
"""More missing struts would hide the lattice, so layers that repeat another are left without."""
_SHEET_VIEW = View(-27, 15)
"""From the usual side, a body diagonal would lie behind the face diagonals."""
_DASHES = np.array([[0.10, 0.22], [0.33, 0.45], [0.55, 0.67], [0.78, 0.90]])


def structure_scene(
    specimen: Specimen,
    title: str,
    *,
    to_scale: bool = False,
    case: PlacedCase | None = None,
    platens: bool = True,
) -> Scene:
    """A box stands between `platens`. A shape, or a lattice with a `case`, has axes in their place."""
    layout = specimen.layout
    if isinstance(layout, CellGrid):
        tubes, remark = _lettered_tubes(layout, to_scale)
        key: StateKey | ColourScale | None = StateKey(layout.design, layout.cells)
    else:
        tubes, key, remark = _built_tubes(layout, specimen.lattice)
    if case or shape_of(specimen) or not platens:
        loads = (case.with_regions() if case else Setting()) + missed_features(specimen.lattice)
        notes = *dimensions(layout), *([f"case {case.name}"] if case else []), remark
        return staged(specimen, tubes, title, notes, key, loads=loads)
    size = layout.grid.size(layout.cell_size) if isinstance(layout, CellGrid) else specimen.lattice.size
    notes = *dimensions(layout), supports_caption(specimen), remark
    return Scene(
        tuple(tubes), size, title, notes, key, top_platen=top_corners(size), plates=plates_of(layout)
    )


def case_scene(case: PlacedCase) -> Scene:
    """The lattice is pale, so that the symbols stand out."""
    tubes = _plain_tubes(case.specimen.lattice, rgb(GREY, 0.45))
    notes = "cubes hold in every way, and cones along their own axes", "dots are the joints of each region"
    return staged(case.specimen, [tubes], f"case {case.name}", notes, None, loads=case.with_regions())


def _plain_tubes(lattice: Lattice, colours: Floats) -> Tubes:
    kept = are_printed(lattice)
    colours = np.broadcast_to(colours, (len(kept), 3))
    return Tubes(lattice.joints[lattice.struts[kept]], lattice.radii[kept], colours[kept, None])


def _built_tubes(layout: Layout, lattice: Lattice) -> tuple[list[Tubes], StateKey | ColourScale | None, str]:
    """Every strut to scale, in the colour of its letter if there are several, or else of its radius."""
    remark = ""
    if isinstance(layout, CellPattern):
        design = layout.design
        if len(set(design.letters)) > 1:
            colours = state_colours(layout.cells)
            pattern = np.array([rgb(colours[letter]) for letter in design.letters])
            periods = len(design.stack), *design.sites[::-1]
            places = np.ravel_multi_index(tuple(lattice.strut_sites.T[::-1]), periods, mode="wrap")
            key = StateKey(design, layout.cells)
            return [_plain_tubes(lattice, pattern[places])], key, "the map is of the pattern, which repeats"
        remark = f"{layout.cells[design.letters[0]].name} cells"
    radii = lattice.radii[are_printed(lattice)]
    if not len(radii) or np.ptp(radii) < 1e-3 * radii.max():
        return [_plain_tubes(lattice, rgb(GREY))], None, remark
    size, unit = readable_unit(radii.max(), "m")
    scale = ColourScale(f"strut radius ({unit})", radii.min() / size, radii.max() / size, RADII)
    ends = lattice.joints[lattice.struts]
    return (
        [strut_tubes(lattice, ends, lattice.radii / size, scale, np.full(len(ends), True))[0]],
        scale,
        remark,
    )


def _lettered_tubes(layout: CellGrid, to_scale: bool) -> tuple[list[Tubes], str]:
    """Unless it is `to_scale`, the unblemished struts are thinned so that the defects show through them."""
    letters = layout.design.letters
    unblemished = next(iter(layout.cells.values()))
    cells = [compared(layout.cells[letter], unblemished) for letter in letters]
    precedence = np.hstack([cell.precedence for cell in cells])
    placed, rows, sites = layout.grid.place([cell.ends for cell in cells], precedence, layout.family_radii)
    families = np.hstack([family_numbers(cell.ends) for cell in cells])[rows]
    kinds = np.hstack([cell.kinds for cell in cells])[rows]
    ends = placed * layout.cell_size
    radii = np.hstack([cell.thickness for cell in cells])[rows] * layout.family_radii[sites, families]
    owners = np.repeat(np.arange(len(cells)), [len(cell.kinds) for cell in cells])[rows]
    colours = state_colours(layout.cells)
    strong, pale = (np.array([[rgb(colours[each], tint)] for each in letters])[owners] for tint in (0, TINT))
    kept = kinds == KEPT
    missing = kinds == MISSING
    added = ~(kept | missing)
    faint = bool(kept.any()) and not (to_scale or kept.all() or FOREIGN in kinds)
    tubes = [
        Tubes(ends[kept], radii[kept] * (THINNED if faint else 1), pale[kept], faint),
        Tubes(ends[added], radii[added], strong[added]),
    ]
    remarks = ["intact struts thinned"] * faint
    if missing.any() and not to_scale:
        tops = [run[-1] for run in layer_runs(layout.design, layout.layers)]
        crowded = bool(missing.sum() > MOST_DASHED) and len(tops) < layout.layers
        if crowded:
            middles = placed[..., 2].mean(axis=1) / layout.grid.stretch[2]
            missing &= np.isin(np.floor(np.add.outer(middles, [-TOLERANCE, TOLERANCE])), tops).any(axis=1)
        tubes.append(_dashed(ends[missing], THINNED * radii[missing], strong[missing]))
        remarks.append("missing struts dashed" + ", except in layers like the one above" * crowded)
    return tubes, ", ".join(remarks)


def catalogue_scenes() -> list[Scene]:
    """Each cell inside the faint edges of its cube. What a defect adds to the octet stands out."""
    edges = CATALOGUE["cubic"].segments
    cube = Tubes(edges, np.full(len(edges), 0.005), np.tile(rgb(GREY), (len(edges), 1, 1)), faint=True)
    scenes = []
    for name, cell in CATALOGUE.items():
        pieces = compared(cell, CATALOGUE["octet"] if cell in OCTET_DEFECTS else cell)
        there = pieces.kinds != MISSING
        colours = np.where((pieces.kinds == ADDED)[there, None, None], rgb(VERMILION), rgb(BLUE, TINT))
        struts = Tubes(pieces.ends[there], 0.018 * pieces.thickness[there], colours)
        count = f"{len(cell.struts)} strut{'s' * (len(cell.struts) > 1)}"
        scenes.append(Scene((struts, cube), (1, 1, 1), name, (count,), platen=False, view=_SHEET_VIEW))
    return scenes


def _dashed(ends: Floats, radii: Floats, colours: Floats) -> Tubes:
    lines = point_at(ends[:, None, None], _DASHES).reshape(-1, 2, 3)
    return Tubes(lines, np.repeat(radii, len(_DASHES)), np.repeat(colours, len(_DASHES), axis=0))


def dimensions(layout: Layout) -> tuple[str, ...]:
    """Lines of a caption. The size is that of the cells, unless the design is of a whole part."""
    if not isinstance(layout, CellGrid):
        return tuple(layout.dimensions())
    radius = layout.strut_radius
    plates = plates_of(layout)
    by_layer = bool(graded_layers(radius))
    struts = f"strut radius {radius_text(radius)}" + " from the bottom up" * by_layer
    size = layout.grid.size(layout.cell_size)
    outer = layout.part_size
    if plates and not outer:
        width, depth, height = plates.centred_size(size)
        if not plates.on_top:
            height += _top_radius(layout) - plates.thickness
        outer = width, depth, height
    if not outer:
        return (f"{_box_text(size)}, {struts}",)
    part = f"part {_box_text(outer)}"
    if plates:
        named = "plates" if plates.on_top else "base plate"
        part += f" with its {named} of {format_quantity(plates.thickness, 'm')}"
    return part, struts


def _top_radius(layout: CellGrid) -> float:
    """How far the struts rise above the cells. It needs no tiling, so it serves cells that do not join."""
    cells = site_cells(layout.design, layout.cells, layout.layers)
    count = layout.design.sites[0] * layout.design.sites[1]
    reaches = (
        strut.thickness * radii[family]
        for cell, radii in zip(cells[-count:], layout.family_radii[-count:], strict=True)
        for strut, family, ends in zip(cell.struts, family_numbers(cell.segments), cell.segments, strict=True)
        if ends[:, 2].max() == 1
    )
    return float(max(reaches, default=0.0))


def _box_text(sides: Sequence[float]) -> str:
    size, unit = readable_unit(min(sides), "m")
    return " × ".join(f"{side / size:.4g}" for side in sides) + f" {unit}"
