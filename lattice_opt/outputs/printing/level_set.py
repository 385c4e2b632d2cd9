"""The solid inside which a signed distance is positive, by marching cubes in the voxels near its surface."""

import math
from collections.abc import Callable

import numpy as np
from manifold3d import Manifold

from lattice_opt.errors import InputError
from lattice_opt.outputs.printing.mesh import Mesh
from unitcells.segments import Floats, Integers

# In the order in which libigl takes a voxel's corners.
_CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
# In voxels. With this shift, the grid's planes miss the round numbers at which a drawing has its faces.
_SHIFT = np.array([0.3137, 0.4271, 0.2719])
_ENOUGH_VOXELS = 40_000
_MOST_VOXELS = 500_000
_FLATNESS = 0.01  # In voxels: triangles that lie in one plane to within this are merged.


def level_set(depths: Callable[[Floats], Floats], bounds: Floats, fine: float, coarse: float) -> Manifold:
    """A voxel's side is `fine`, or for a large surface up to `coarse`.

    `depths` is positive inside, and its size is at most the distance to the surface, which lies in `bounds`.
    """
    import igl

    corner = bounds[0] - coarse * (1 + _SHIFT)
    side = fine * 2 ** math.ceil(math.log2((bounds[1] + coarse - corner).max() / fine))
    voxels = np.zeros((1, 3), np.int64)
    while side > coarse or (side > 1.5 * fine and len(voxels) <= _ENOUGH_VOXELS):
        if len(voxels) > _MOST_VOXELS:
            raise InputError("a solid region is too thin for its area to be meshed: make it deeper")
        side /= 2
        voxels = (2 * voxels[:, None] + _CORNERS).reshape(-1, 3)
        voxels = voxels[np.abs(depths(corner + side * (voxels + 0.5))) <= side * math.sqrt(3) / 2]
    if not len(voxels):
        return Manifold()
    places, numbers = _shared_corners(voxels)
    points = corner + side * places
    vertices, triangles = igl.marching_cubes(depths(points), points, numbers)[:2]
    mesh = Mesh(vertices, triangles)
    if not len(triangles):
        return Manifold()
    outwards = mesh if mesh.volume > 0 else Mesh(vertices, triangles[:, ::-1])
    return outwards.as_manifold().simplify(_FLATNESS * side)


def _shared_corners(voxels: Integers) -> tuple[Integers, Integers]:
    """The grid points, and the eight of each voxel."""
    places = (voxels[:, None] + _CORNERS).reshape(-1, 3)
    keys = np.ravel_multi_index(tuple(places.T), tuple(places.max(axis=0) + 1))
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return places[firsts], numbers.reshape(-1, 8)
