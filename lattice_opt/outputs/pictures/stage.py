"""Setting a lattice's struts in a scene: between platens, or on its own axes, with the rest of its part."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.palette import ALARM, GREY, SOLID, ColourScale
from lattice_opt.outputs.pictures.platens import plates_of, top_corners
from lattice_opt.outputs.pictures.scene import Scene, StateKey, Tubes, View, scalar_tubes
from lattice_opt.outputs.pictures.setting import Body, LegendLine, Mark, Setting, Wires
from lattice_opt.outputs.pictures.surfaces import face_borders, outer_shape, solid_surface
from lattice_opt.outputs.pictures.symbols import dots, spread_out
from unitcells import FilledLattice, Lattice, Shape
from unitcells.segments import Floats

_SKIN_OPACITY = 0.07
_MOST_MISSED_DOTS = 600
_DOT = 0.007  # As a share of the part's longest side.
_PART_VIEWS = (View(32, 22), View(58, 22), View(32, 48))
_AS_STRESSED = 0.99
"""A strut with this part of the largest stress is named as the worst one's equal."""


def shape_of(specimen: Specimen) -> Shape | None:
    """A box of cells is not built for this, so cells that do not join can still be drawn."""
    return None if isinstance(specimen.layout, CellGrid) else specimen.lattice.shape


def part_view(size: Sequence[float]) -> View:
    """The first of the views, unless another shows much more of a flat part."""
    sides = np.prod(size) / np.array(size)
    areas = np.array([sides @ np.abs(view.towards_eye) for view in _PART_VIEWS])
    return _PART_VIEWS[int((areas * [1.2, 1, 1]).argmax())]


def are_printed(lattice: Lattice) -> NDArray[np.bool_]:
    """False for the struts that only stand for a solid region."""
    return ~np.isin(np.arange(len(lattice.struts)), lattice.rigid)


def strut_tubes(
    lattice: Lattice,
    lines: Floats,
    values: Floats,
    scale: ColourScale,
    bold: NDArray[np.bool_],
    step: int = 1,
) -> tuple[Tubes, Tubes]:
    """As `scalar_tubes`, from arrays over all the struts, of which the rigid ones are left out."""
    kept = are_printed(lattice)
    return scalar_tubes(lines[kept], lattice.radii[kept], values[kept], scale, bold[kept], step)


def worst_strut(specimen: Specimen, peaks: Floats, bold: NDArray[np.bool_], point: Floats, at: str) -> Mark:
    """`peaks` has each strut's largest stress, and `at` gives the largest of those in words."""
    lattice = specimen.lattice
    worst = int(peaks.argmax())
    text = f"Worst strut, ringed: {specimen.layout.place_of(lattice, worst)}, at {at}."
    if others := int((peaks >= _AS_STRESSED * peaks[worst]).sum()) - 1:
        text += f" {others} other{' is' if others == 1 else 's are'} within {1 - _AS_STRESSED:.0%} of it."
    layer = None if lattice.shape else int(lattice.strut_sites[worst, 2])
    return Mark(point, int((bold & are_printed(lattice))[:worst].sum()), layer, text)


def staged(
    specimen: Specimen,
    tubes: Sequence[Tubes],
    title: str,
    notes: tuple[str, ...],
    key: StateKey | ColourScale | None,
    *,
    loads: Setting | None = None,
    motions: Floats | None = None,
) -> Scene:
    """With no `loads` it stands between platens. Its solids follow the joints' `motions`, as drawn."""
    lattice = specimen.lattice
    setting = _solids(lattice, motions)
    if lattice.shape or loads:
        setting += outline(outer_shape(lattice))
    return Scene(
        tuple(tubes),
        lattice.size,
        title,
        notes,
        key,
        platen=not loads,
        top_platen=None if loads else top_corners(lattice.size) + lattice.corner,
        plates=plates_of(specimen.layout),
        corner=tuple(lattice.corner.tolist()),
        axes=bool(loads),
        setting=(loads or Setting()) + setting,
    )


def outline(shape: Shape) -> Setting:
    """Its edges, and a skin that is barely there, for a shape that has none."""
    skin = Body(shape.vertices[shape.triangles], GREY, _SKIN_OPACITY)
    return Setting(bodies=(skin,), wires=(Wires(face_borders(shape), GREY),))


def missed_features(lattice: Lattice) -> Setting:
    if not (isinstance(lattice, FilledLattice) and lattice.missed):
        return Setting()
    radius = _DOT * max(lattice.size)
    points = np.vstack([feature.points for feature in lattice.missed])
    body = Body(dots(points[spread_out(points, _MOST_MISSED_DOTS, radius)], radius), ALARM, is_symbol=True)
    count = len(lattice.missed)
    line = LegendLine(ALARM, f"{count} feature{'s' * (count > 1)} that the cells miss")
    return Setting(bodies=(body,), legend=(line,))


def _solids(lattice: Lattice, motions: Floats | None) -> Setting:
    if not (isinstance(lattice, FilledLattice) and lattice.solid):
        return Setting()
    corners = np.concatenate([solid_surface(lattice.shape, region) for region in lattice.solid])
    if motions is not None:
        # A solid is rigid, so any of its joints gives its motion.
        joints = np.unique(lattice.struts[lattice.rigid] if len(lattice.rigid) else lattice.struts)
        nearest = joints[KDTree(lattice.joints[joints]).query(corners)[1]]
        turns = np.cross(motions[nearest, 3:], corners - lattice.joints[nearest])
        corners = corners + motions[nearest, :3] + turns
    return Setting(bodies=(Body(corners, SOLID),), legend=(LegendLine(SOLID, "solid, and taken as rigid"),))
