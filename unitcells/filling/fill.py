"""Filling a shape with a pattern of cells."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from unitcells.cell import GeometryError, pieces_of
from unitcells.families import family_numbers
from unitcells.filling.closing import add_skin, tie_up
from unitcells.filling.columns import pad_of
from unitcells.filling.filled import FilledLattice
from unitcells.filling.missed import Coverage
from unitcells.filling.net import Net
from unitcells.filling.rigid import end_on_solids, rigid_ties, seed_solids
from unitcells.filling.room import Room, slopes
from unitcells.filling.seeding import seed_faces, seed_gaps, seed_outline, seed_thin_skin
from unitcells.filling.sites import (
    centred_grid,
    check_strut_count,
    pattern_places,
    repeated,
    sites_near,
    struts_per_site,
)
from unitcells.filling.solids import Solids, solids_of
from unitcells.filling.tidying import collapse_short_struts, prune, remove_clashes
from unitcells.filling.trimming import trim
from unitcells.graph import connected_labels
from unitcells.lattice import Lattice
from unitcells.regions import SolidRegion
from unitcells.segments import Floats, Integers
from unitcells.shapes.contacts import Contacts
from unitcells.shapes.shape import Shape, surface_of
from unitcells.tiling import Layout, Pattern, lay_out


def fill(
    shape: Shape,
    pattern: Pattern | Sequence[Pattern],
    *,
    connection: str = "face",
    cell_size: float,
    cell_aspect: float = 1.0,
    strut_radius: ArrayLike | Mapping[str, ArrayLike],
    inset: float | None = None,
    fit: str = "trim",
    layers: int = 1,
    solid: Iterable[SolidRegion] = (),
) -> FilledLattice:
    """Fill a shape with a pattern that repeats in x, y and z, on a grid that is centred on the shape's box.

    Joints near the surface move to just inside it, struts that cross it are cut, and new struts close it.
    No strut stands out of the shape by more than a fiftieth of a cell.

    Args:
        shape: What to fill. All lengths are in its unit.
        pattern: Rows of cells, or one such pattern for each layer, as for `tile`.
        connection: "face" or "edge", as for `tile`.
        cell_size: The side of a cell.
        cell_aspect: A cell's height over its side. It counts only with "trim".
        strut_radius: As for `tile`. An array repeats with the pattern.
        inset: The largest radius that a strut may ever have. By default, that is the largest one now, with
            its cell's `thickness`. The joints and struts depend on it, and not otherwise on the radii.
        fit: With "trim", cells keep their size. With "conform", each column of cells stretches from the
            shape's lower face to its upper one.
        layers: The number of cells in such a column. It counts only with "conform".
        solid: Regions that are printed solid, and taken as rigid.

    Raises:
        GeometryError: If the cells or the struts are too large or too many for the shape, or if a vertical
            line enters it twice with "conform".

    Examples:
        >>> from unitcells import CATALOGUE
        >>> plug = fill(Shape.cylinder(12, 9), [[CATALOGUE["bcc"]]], cell_size=3, strut_radius=0.2)
        >>> plug.parts, plug.joint_bounds[:, 2].tolist()
        (1, [0.2, 8.8])
    """
    if fit not in ("trim", "conform"):
        raise GeometryError(f"the fit must be trim or conform, not {fit!r}")
    if not 0 < cell_aspect < math.inf:
        raise GeometryError("a cell's aspect must be above zero")
    conforms = fit == "conform"
    stretch = (1.0, 1.0, 1.0 if conforms else cell_aspect)
    layout = lay_out(
        pattern, connection, layers if conforms else _layers(strut_radius), cell_size, strut_radius, stretch
    )
    inset = _checked_inset(shape, layout, inset)
    tiled, cell_height = _conformed(shape, layout, inset) if conforms else _tiled(shape, layout)
    regions = tuple(solid)
    solids = solids_of(shape, regions) if regions else None

    # Some patterns cut each other's struts very short, and those must not set the scale of the tidying.
    least_side = min(cell_size, cell_height)
    strut_length = float(np.clip(np.percentile(tiled.lengths, 20), 0.2 * least_side, least_side))
    cell_slope = float(slopes(tiled.joints[tiled.struts]).max())
    room = Room(shape, inset, cell_size, cell_height, strut_length, cell_slope)
    net = _fitted(tiled, room, solids)
    ordinary = len(net.struts)
    coverage = Coverage(room, net.ends, regions)
    if solids:
        net.add_struts(rigid_ties(net, room, solids))
    if not len(net.struts):
        raise GeometryError("no struts fit in the shape: use smaller cells or thinner struts")
    check_strut_count(len(net.struts))

    radii, sites = _radii_and_sites(net, tiled, layout)
    if conforms:
        contacts = Contacts(room.surface, net.points, inset)
        on_lower = contacts.on(pad_of(room.surface).lower)
        on_upper = contacts.on(pad_of(room.surface).upper)
    else:
        on_lower = net.points[:, 2] == net.points[:, 2].min()
        on_upper = net.points[:, 2] == net.points[:, 2].max()
    width, depth, height = np.ptp(shape.bounds, axis=0).tolist()
    return FilledLattice(
        joints=net.points,
        struts=net.struts,
        radii=radii,
        strut_sites=sites,
        joint_parts=connected_labels(len(net.points), net.struts),
        size=(width, depth, height),
        stretch=stretch,
        rigid=np.arange(ordinary, len(net.struts)),
        shape=shape,
        inset=inset,
        solid=regions,
        on_lower=on_lower,
        on_upper=on_upper,
        _coverage=coverage,
    )


def _fitted(tiled: Lattice, room: Room, solids: Solids | None) -> Net:
    net = Net(tiled.joints, tiled.struts)
    trim(net, room)
    net.keep_joints(net.degrees > 0)
    collapse_short_struts(net, room)
    seed_outline(net, room)
    seed_gaps(net, room)
    seed_faces(net, room)
    if solids:
        seed_solids(net, room, solids)
    collapse_short_struts(net, room)
    remove_clashes(net, room, net.on_surface)
    add_skin(net, room)
    if len(seed_thin_skin(net, room)):
        add_skin(net, room)
    tie_up(net, room)
    if solids:
        end_on_solids(net, room, solids)
    prune(net, room)
    return net


def _layers(strut_radius: ArrayLike | Mapping[str, ArrayLike]) -> int:
    """How many layers the radii spell out."""
    arrays = strut_radius.values() if isinstance(strut_radius, Mapping) else [strut_radius]
    return max((np.shape(array)[0] for array in arrays if np.ndim(array) == 3), default=1)


def _checked_inset(shape: Shape, layout: Layout, inset: float | None) -> float:
    largest = 0.0
    for index, radii in zip(layout.grid.pattern_indices, layout.site_radii, strict=True):
        _, thickness, families = pieces_of(layout.cells[index], frozenset())
        largest = max(largest, float((radii[families] * thickness).max()))
    if inset is None:
        inset = largest
    if not largest * (1 - 1e-9) <= inset < math.inf:
        raise GeometryError(
            f"the inset is {inset:.4g}, but must be at least the largest radius, {largest:.4g}"
        )
    sides = np.ptp(shape.bounds, axis=0)
    if layout.cell_size > 1.02 * sides.max():
        raise GeometryError(
            f"a cell is {layout.cell_size / sides.max():.3g} times as large as the whole shape: "
            "use smaller cells, or check the shape's unit"
        )
    if 2 * inset >= sides.min():
        raise GeometryError(
            f"a strut may be {2 * inset / sides.min():.3g} times as thick as the shape: use thinner struts"
        )
    if 2 * inset >= layout.cell_size:
        raise GeometryError("a strut may be as thick as a cell is wide: use thinner struts or larger cells")
    return inset


def _tiled(shape: Shape, layout: Layout) -> tuple[Lattice, float]:
    """The cells near the shape, and their height."""
    pitch = layout.grid.pitch * layout.cell_size
    check_strut_count(shape.volume / pitch.prod() * struts_per_site(layout))
    counts, corner = centred_grid(shape.bounds, pitch)
    return repeated(layout, counts, corner, sites_near(counts, corner, pitch, shape.depths)), float(pitch[2])


def _conformed(shape: Shape, layout: Layout, inset: float) -> tuple[Lattice, float]:
    """The stretched columns over the shape's shadow, and the usual height of their cells."""
    pad = pad_of(surface_of(shape))
    layers = layout.grid.layers
    pitch = layout.grid.pitch * layout.cell_size
    check_strut_count(shape.footprint / pitch[:2].prod() * layers * struts_per_site(layout))
    flat = np.array([1, 1, 0])
    counts, corner = centred_grid(shape.bounds * flat, pitch)
    floor = sites_near(
        counts, corner * flat, pitch * flat, lambda points: -pad.shadow.nearest(points).distances
    )
    sites = (floor + np.arange(layers)[:, None, None] * (1 - flat)).reshape(-1, 3)
    tiled = repeated(layout, np.append(counts[:2], layers), corner * flat, sites)

    places, numbers = np.unique(tiled.joints[:, :2], axis=0, return_inverse=True)
    low, high = pad.heights(places, inset, layout.cell_size)[numbers.ravel()].T
    cell_height = float(np.median(high - low)) / layers
    if cell_height < 2 * inset:
        raise GeometryError(
            f"the shape is too thin for {layers} layers of these struts: use fewer layers or thinner struts"
        )
    heights = low + (high - low) * tiled.joints[:, 2] / tiled.height
    return replace(tiled, joints=np.column_stack([tiled.joints[:, :2], heights])), cell_height


def _radii_and_sites(net: Net, tiled: Lattice, layout: Layout) -> tuple[Floats, Integers]:
    """A new strut belongs to the nearest cell. It has its own family's radius there, if that has one."""
    is_new = net.sources < 0
    ends = net.ends[is_new]
    sources = net.sources.copy()
    sources[is_new] = KDTree(tiled.joints[tiled.struts].mean(axis=1)).query(ends.mean(axis=1))[1]
    sites = tiled.strut_sites[sources]
    radii = tiled.radii[sources]
    own = layout.site_radii[pattern_places(layout, sites[is_new]), family_numbers(ends)]
    radii[is_new] = np.where(own > 0, np.minimum(own, tiled.radii.max()), radii[is_new])
    return radii, sites
