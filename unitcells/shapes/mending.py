"""From triangles as a file has them to the outer surface of a solid."""

from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike

from unitcells.cell import GeometryError
from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import Mesh
from unitcells.shapes.orienting import oriented
from unitcells.shapes.outer import outer_surface
from unitcells.shapes.stitching import stitched
from unitcells.shapes.topology import Edges, compacted

_GAP = 1e-5  # Gaps up to this share of the size are rounding.
# Holes are capped if the caps add at most this share of area. A bowl needs 0.5, and a flat sheet 1.
_LARGEST_CAPS = 0.6
_WRAPPED = 0.85  # The winding number behind a surface that encloses something. Behind a sheet it is a half.
_ENCLOSES_NOTHING = "the shape encloses nothing: its triangles form a sheet, not the skin of a solid"


def mended(vertices: ArrayLike, triangles: ArrayLike) -> tuple[Floats, Integers]:
    points, corners = compacted(*_checked(vertices, triangles))
    size = np.ptp(points, axis=0).max()
    # Files hold single precision, which is coarse for a shape far from the origin.
    tolerance = _GAP * size + min(
        2 * float(np.finfo(np.float32).eps) * np.abs(points).max(), 10 * _GAP * size
    )
    points, corners = stitched(points, corners, tolerance)
    _check_some(corners)
    corners = oriented(points, corners)
    _check_some(corners)
    points, corners = _capped(points, corners)
    corners = _without_flat_shells(points, corners, tolerance)
    _check_some(corners)
    _check_wrapped(Mesh(points[corners]), tolerance)
    points, corners = outer_surface(points, corners, tolerance)
    _check_some(corners)
    return compacted(points, corners)


def _checked(vertices: ArrayLike, triangles: ArrayLike) -> tuple[Floats, Integers]:
    points = np.asarray(vertices, dtype=float)
    corners = np.asarray(triangles)
    if not corners.size:
        raise GeometryError("the shape has no triangles")
    if points.shape[1:] != (3,) or corners.shape[1:] != (3,) or corners.dtype.kind not in "iu":
        raise GeometryError("a shape needs rows of x, y and z, and rows of three vertex numbers")
    if corners.min() < 0 or corners.max() >= len(points):
        raise GeometryError(f"a triangle names a vertex that is not among the shape's {len(points):,}")
    if not np.isfinite(points[corners]).all():
        raise GeometryError("a vertex of the shape is not a finite number")
    return points, corners.astype(np.int64)


def _check_some(triangles: Integers) -> None:
    if not len(triangles):
        raise GeometryError(_ENCLOSES_NOTHING)


def _check_wrapped(mesh: Mesh, tolerance: float) -> None:
    points, triangles = mesh.samples(1000)
    if np.mean(mesh.winding_numbers(points - tolerance * mesh.normals[triangles]) > _WRAPPED) < 0.25:
        raise GeometryError(_ENCLOSES_NOTHING)


def _capped(vertices: Floats, triangles: Integers) -> tuple[Floats, Integers]:
    """Close each hole with a fan of triangles about its middle."""
    edges = Edges(triangles)
    rims = edges.sides[edges.unmatched(np.zeros(len(triangles), np.int64))]
    if not (loops := _loops(rims)):
        return vertices, triangles
    rims = np.concatenate([np.column_stack([loop, np.roll(loop, -1)]) for loop in loops])
    holes = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
    middles = np.column_stack([np.bincount(holes, axis) for axis in vertices[rims[:, 0]].T])
    with_middles = np.vstack([vertices, middles / np.bincount(holes)[:, None]])
    caps = np.column_stack([rims[:, ::-1], len(vertices) + holes])
    if Mesh(with_middles[caps]).areas.sum() > _LARGEST_CAPS * Mesh(vertices[triangles]).areas.sum():
        return vertices, triangles
    return with_middles, np.vstack([triangles, caps])


def _loops(rims: Integers) -> list[list[int]]:
    """The vertices around each hole. Holes that touch at a vertex are told apart."""
    onward = defaultdict(list)
    for start, end in rims.tolist():
        onward[start].append(end)
    loops = []
    for start in list(onward):
        path = {start: 0}
        here = start
        while onward[here]:
            here = onward[here].pop()
            if here in path:
                walked = [path.popitem()[0] for _ in range(len(path) - path[here] - 1)]
                loops.append([here, *reversed(walked)])
            else:
                path[here] = len(path)
    return loops


def _without_flat_shells(vertices: Floats, triangles: Integers, tolerance: float) -> Integers:
    """A stray sheet and its cap are closed, but hold nothing."""
    edges = Edges(triangles)
    patches = edges.patches()
    mesh = Mesh(vertices[triangles])
    is_kept = np.abs(np.bincount(patches, mesh.volumes)) > tolerance * np.bincount(patches, mesh.areas)
    is_kept[patches[edges.unmatched(patches) // 3]] = True
    return triangles[is_kept[patches]]
