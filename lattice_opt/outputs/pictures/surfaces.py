"""The edges of a shape, and the surfaces of its solid regions, finely enough for a picture."""

from functools import lru_cache

import numpy as np

from unitcells import Lattice, Shape, SolidRegion
from unitcells.segments import Floats, Integers

_MOST_EDGES = 20_000
_COARSE_POINTS = 20
_VOXELS = 400_000
_BLOCK = 3
_MOST_TRIANGLES = 4000


def outer_shape(lattice: Lattice) -> Shape:
    return lattice.shape or Shape.box(*lattice.size)


@lru_cache(maxsize=4)
def face_borders(shape: Shape) -> Floats:
    """(m, 2, 3): the edges at which two smooth faces meet, longest first."""
    sides = np.sort(np.stack([shape.triangles, np.roll(shape.triangles, -1, axis=1)], axis=2).reshape(-1, 2))
    keys = sides[:, 0] * len(shape.vertices) + sides[:, 1]
    order = np.argsort(keys, kind="stable")
    faces = np.repeat(shape.face_numbers, 3)[order]
    is_border = (np.diff(keys[order]) == 0) & (np.diff(faces) != 0)
    ends = shape.vertices[sides[order[1:][is_border]]]
    return ends[np.argsort(-np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), kind="stable")[:_MOST_EDGES]]


@lru_cache(maxsize=32)
def solid_surface(shape: Shape, region: SolidRegion) -> Floats:
    """(m, 3, 3), by marching cubes. Most voxels are far from the surface, and take their block's depth."""
    import igl

    low, high = _solid_bounds(shape, region)
    step = _BLOCK * float(np.prod(high - low) / _VOXELS) ** (1 / 3)
    blocks = np.ceil((high - low) / step).astype(int) + 1
    # An odd offset keeps the points off the shape's flat faces, where a depth has no sign.
    low = low - 0.4567 * step
    rough = region.depths(shape, low + step * (_indices(blocks) + (_BLOCK - 1) / (2 * _BLOCK)))
    indices = _indices(_BLOCK * blocks)
    points = low + step / _BLOCK * indices
    depths = rough[np.ravel_multi_index(tuple(indices.T[::-1] // _BLOCK), tuple(blocks[::-1]))]
    is_near = np.abs(depths) < step
    depths[is_near] = region.depths(shape, points[is_near])
    vertices, triangles, *_ = igl.marching_cubes(-depths, indices.astype(float), *(_BLOCK * blocks), 0.0)
    return low + step / _BLOCK * _simplified(vertices, triangles)


def _indices(counts: Integers) -> Integers:
    """Those of a grid's points, with x running fastest."""
    return np.indices(tuple(counts[::-1])).reshape(3, -1)[::-1].T.copy()


def _solid_bounds(shape: Shape, region: SolidRegion) -> Floats:
    bounds = shape.bounds
    for _ in range(3):
        step = np.ptp(bounds, axis=0) / _COARSE_POINTS
        centres = bounds[0] + step * (_indices(np.full(3, _COARSE_POINTS)) + 0.5)
        near = centres[region.depths(shape, centres) >= -np.linalg.norm(step) / 2]
        bounds = np.array([near.min(axis=0) - step / 2, near.max(axis=0) + step / 2])
    return bounds


def _simplified(vertices: Floats, triangles: Integers) -> Floats:
    """Lengths are in voxels. Triangles stay small, since a browser paints them from far to near."""
    import manifold3d

    if not len(triangles):
        return np.empty((0, 3, 3))
    solid = manifold3d.Manifold(manifold3d.Mesh(vertices.astype(np.float32), triangles.astype(np.uint32)))
    if solid.is_empty():
        return vertices[triangles]
    for tolerance in (0.1, 0.2, 0.4, 0.8):
        simple = solid.simplify(tolerance).refine_to_length(float(np.ptp(vertices, axis=0).max()) / 8)
        if simple.num_tri() <= _MOST_TRIANGLES:
            break
    mesh = simple.to_mesh()
    return np.array(mesh.vert_properties[:, :3], dtype=float)[np.array(mesh.tri_verts)]
