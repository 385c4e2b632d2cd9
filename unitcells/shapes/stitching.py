"""Sewing loose triangles into a surface: shared vertices, no doubles, and no cracks."""

import numpy as np
from scipy.spatial import KDTree

from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers, distance_to
from unitcells.shapes.mesh import Mesh, norms
from unitcells.shapes.topology import Edges

_MAX_PASSES = 20


def stitched(vertices: Floats, triangles: Integers, tolerance: float) -> tuple[Floats, Integers]:
    """Gaps up to the tolerance are closed."""
    vertices, numbers = np.unique(vertices + 0.0, axis=0, return_inverse=True)
    triangles = _welded(vertices, _distinct(numbers.ravel()[triangles]), tolerance)
    if not len(triangles):
        return vertices, triangles
    # A triangle with no width has no direction. Without it, its neighbours meet at a crack, which is sewn.
    wide = triangles[Mesh(vertices[triangles]).widths > tolerance / 20]
    sewn = _distinct(without_cracks(vertices, _welded(vertices, wide, tolerance), tolerance))
    has_opened = (Edges(triangles).sharing == 2).all() and (Edges(sewn).sharing != 2).any()
    return vertices, triangles if has_opened else sewn


def _distinct(triangles: Integers) -> Integers:
    """The first triangle on each set of three different vertices."""
    ordered = np.sort(triangles, axis=1)
    firsts = np.sort(np.unique(ordered, axis=0, return_index=True)[1])
    return triangles[firsts[np.diff(ordered[firsts], axis=1).all(axis=1)]]


def _welded(vertices: Floats, triangles: Integers, tolerance: float) -> Integers:
    """Only vertices on open edges are merged, so that a sound mesh keeps its finest details."""
    edges = Edges(triangles)
    loose = np.unique(edges.sides[edges.sharing == 1])
    if not len(loose):
        return triangles
    labels = connected_labels(
        len(loose), KDTree(vertices[loose]).query_pairs(tolerance, output_type="ndarray")
    )
    numbers = np.arange(len(vertices))
    numbers[loose] = loose[np.unique(labels, return_index=True)[1]][labels]
    return _distinct(numbers[triangles])


def without_cracks(vertices: Floats, triangles: Integers, tolerance: float) -> Integers:
    """Split each triangle that has a neighbour's vertex in the middle of an open side."""
    for _ in range(_MAX_PASSES):
        sides, points = _vertices_on_open_sides(vertices, triangles, tolerance)
        if not len(sides):
            break
        split, firsts = np.unique(sides // 3, return_index=True)
        start, end, apex = triangles[split[:, None], (sides[firsts, None] + np.arange(3)) % 3].T
        halves = np.column_stack([start, points[firsts], apex, points[firsts], end, apex]).reshape(-1, 3)
        triangles = np.vstack([np.delete(triangles, split, axis=0), halves])
    return triangles


def _vertices_on_open_sides(
    vertices: Floats, triangles: Integers, tolerance: float
) -> tuple[Integers, Integers]:
    """Pairs of a side and a vertex. Those nearest to the side's middle come first."""
    edges = Edges(triangles)
    sides = np.flatnonzero(edges.sharing == 1)
    if not len(sides):
        return sides, sides
    loose = np.unique(edges.sides[sides])
    ends = vertices[edges.sides[sides]]
    middles = ends.mean(axis=1)
    reach = np.maximum(norms(ends[:, 1] - ends[:, 0]) / 2 - tolerance, 0)
    found = KDTree(vertices[loose]).query_ball_point(middles, reach)
    rows = np.repeat(np.arange(len(sides)), [len(each) for each in found])
    points = loose[np.concatenate(found).astype(np.int64)]
    is_foreign = (triangles[sides[rows] // 3] != points[:, None]).all(axis=1)
    on_side = np.flatnonzero(is_foreign & (distance_to(ends[rows], vertices[points]) <= tolerance))
    on_side = on_side[np.argsort(norms(vertices[points[on_side]] - middles[rows[on_side]]), kind="stable")]
    return sides[rows[on_side]], points[on_side]
