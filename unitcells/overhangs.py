"""What a printer that builds upwards, layer by layer, would have to make in mid-air."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree, Voronoi

from unitcells.graph import connected_labels
from unitcells.lattice import Lattice
from unitcells.segments import Floats

_ROUNDING = 1e-6
_POINTS_A_STRUT = 17


def longest_span(lattice: Lattice, top_plate: Floats | None = None) -> float:
    """Find the longest horizontal distance that is bridged by struts flatter than 45°, or by a top plate.

    A bridge ends at joints that are held from below, or by a solid region. An overhang counts as half of one.

    Args:
        lattice: It is built from its lowest joints upwards.
        top_plate: The least and the greatest x and y of a plate on top, if there is one.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> longest_span(tile([[CATALOGUE["cubic"]]], cell_size=10.0, strut_radius=0.5))
        10.0
    """
    spans = np.diff(lattice.joints[lattice.struts], axis=1)[:, 0]
    runs = np.hypot(spans[:, 0], spans[:, 1])
    graph = coo_array((runs, tuple(lattice.struts.T)), shape=(len(lattice.joints),) * 2)
    reaches = dijkstra(graph, directed=False, indices=np.flatnonzero(_is_held(lattice)), min_only=True)
    bridges = (np.abs(spans[:, 2]) < runs * (1 - _ROUNDING)) & ~_is_on_bed(lattice)[lattice.struts].all(
        axis=1
    )
    bridges[lattice.rigid] = False
    lengths = (runs + reaches[lattice.struts].sum(axis=1))[bridges]
    # A flat body that hangs in the air is an island, and no bridge.
    longest = float(lengths[np.isfinite(lengths)].max(initial=0))
    return longest if top_plate is None else max(longest, _plate_span(lattice, top_plate))


def islands(lattice: Lattice) -> int:
    """Count the lowest points that hang from above, and so begin with nothing under them.

    Args:
        lattice: It is built from its lowest joints upwards.

    Examples:
        >>> from unitcells import CATALOGUE, tile
        >>> islands(tile([[CATALOGUE["cubic"]]], strut_radius=0.05))
        0
    """
    levels = connected_labels(len(lattice.joints), lattice.struts[~_is_rising(lattice)])
    return int(np.count_nonzero(np.bincount(levels, _is_held(lattice)) == 0))


def _is_on_bed(lattice: Lattice) -> np.ndarray:
    return lattice.joints[:, 2] <= lattice.joint_bounds[0, 2] + _ROUNDING * lattice.height


def _is_rising(lattice: Lattice) -> np.ndarray:
    """A strut that climbs by less than its radius, and gently, is as good as level."""
    rises = np.ptp(lattice.joints[lattice.struts, 2], axis=1)
    return rises > np.minimum(lattice.radii, lattice.lengths / 4)


def _is_held(lattice: Lattice) -> np.ndarray:
    struts = lattice.struts
    held = _is_on_bed(lattice)
    upper_ends = struts[np.arange(len(struts)), lattice.joints[struts, 2].argmax(axis=1)]
    held[upper_ends[_is_rising(lattice)]] = True
    held[struts[lattice.rigid]] = True
    return held


def _plate_span(lattice: Lattice, corners: Floats) -> float:
    """The diameter of the largest circle with its centre under the top plate and no strut's axis inside."""
    at_top = lattice.joints[:, 2] >= lattice.joint_bounds[1, 2] - _ROUNDING * lattice.height
    lying = lattice.joints[lattice.struts[at_top[lattice.struts].all(axis=1)]]
    along = np.linspace(lying[:, 0], lying[:, 1], _POINTS_A_STRUT)[1:-1].reshape(-1, 3)
    props = np.concatenate([lattice.joints[at_top], along])[:, :2]
    # Mirror images make the plate's outline part of the Voronoi diagram, whose vertices are the candidates.
    images = [_mirrored(props, axis, corner[axis]) for axis in (0, 1) for corner in corners]
    centres = Voronoi(np.concatenate([props, *images])).vertices.clip(*corners)
    return 2 * float(KDTree(props).query(centres)[0].max())


def _mirrored(points: Floats, axis: int, position: float) -> Floats:
    return np.where(np.arange(2) == axis, 2 * position - points, points)
