"""From a fused surface to tetrahedra: it is remeshed, mended where it then crosses itself, and filled."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

import fem
import unitcells
from lattice_opt.outputs.printing.mesh import InvalidMeshError, Mesh
from lattice_opt.outputs.verification.remeshing import remeshed
from lattice_opt.outputs.verification.sizes import Sizes
from lattice_opt.outputs.verification.tetrahedra import filled
from lattice_opt.system.gmsh_kernel import KernelError
from lattice_opt.system.isolation import Child, CrashError
from unitcells.segments import Floats, Integers

MESHING_FAULTS = InvalidMeshError, KernelError, CrashError, TimeoutError
# In radii of the nearest strut: how far remeshing may move the surface.
_TOLERANCE = 0.015
# Where that makes the surface cross itself, the tolerance is multiplied by this, within so many radii.
_CAREFUL = 0.2
_CAREFUL_REACH = 2.0
_REPAIRS = 3
# As a share of their spacing: the least distance of an inner point from the surface, and from another.
_ROOM = 0.45
# Gmsh takes some 0.1 ms a triangle, so one that takes this long has hung.
_SECONDS_PER_TRIANGLE = 0.01
_LEAST_SECONDS = 60


def tetrahedra_in(surface: Mesh, planes: Floats, sizes: Sizes, child: Child) -> fem.Solid:
    """Faces that lie in `planes` stay exactly flat. Raises one of `MESHING_FAULTS` if it fails."""
    crossings: list[Floats] = []

    def tolerances(points: Floats) -> Floats:
        radii = sizes.details(points)
        repairs = sum(KDTree(each).query(points)[0] < _CAREFUL_REACH * radii for each in crossings)
        return _TOLERANCE * radii * _CAREFUL**repairs

    while True:
        skin = remeshed(surface, sizes.edges, tolerances, planes)
        try:
            return _filled(skin, sizes, child)
        except MESHING_FAULTS:
            crossings.append(_crossings(skin))
            if not len(crossings[-1]) or len(crossings) > _REPAIRS:
                raise


def _filled(skin: Mesh, sizes: Sizes, child: Child) -> fem.Solid:
    vertices = np.empty((0, 3))
    tetrahedra = []
    for shells in _bodies(skin):
        triangles = np.vstack(shells)
        inner = _inner_points(unitcells.Shape(skin.vertices, triangles), sizes)
        limit = _LEAST_SECONDS + _SECONDS_PER_TRIANGLE * len(triangles)
        points, corners = child.call(filled, skin.vertices, shells, inner, timeout=limit)
        tetrahedra.append(len(vertices) + corners)
        vertices = np.vstack([vertices, points])
    solid = fem.Solid(vertices, np.vstack(tetrahedra))
    if not (abs(solid.volumes.sum() / skin.volume - 1) < 1e-6 and solid.volumes.min() > 1e-12):
        raise InvalidMeshError("the tetrahedra did not fill the surface")
    return solid


def _bodies(skin: Mesh) -> Iterator[list[Integers]]:
    """For each, the triangles of its outer surface and then of its cavities."""
    shells = [skin.triangles[skin.shells == shell] for shell in range(len(skin.shell_volumes))]
    cavities = [each for each, volume in zip(shells, skin.shell_volumes, strict=True) if volume < 0]
    for outer in (shells[number] for number in np.flatnonzero(skin.shell_volumes > 0)):
        shape = unitcells.Shape(skin.vertices, outer)
        yield [outer, *(each for each in cavities if shape.contains(skin.vertices[each[0, 0]]).all())]


def _inner_points(body: unitcells.Shape, sizes: Sizes) -> Floats:
    """Those that are well inside the body, and not close to an earlier one."""
    points, spacings = sizes.inner_points
    room = _ROOM * spacings
    is_inside = body.depths(points) > room
    points = points[is_inside]
    earliest = [min(each) for each in KDTree(points).query_ball_point(points, room[is_inside])]
    return points[earliest == np.arange(len(points))]


def _crossings(skin: Mesh) -> Floats:
    """The corners of the triangles that pass through others."""
    from igl.predicates import find_self_intersections

    pairs = find_self_intersections(skin.vertices, skin.triangles)[1]
    return skin.vertices[np.unique(skin.triangles[pairs])]
