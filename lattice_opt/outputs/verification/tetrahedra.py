"""Filling a closed surface with tetrahedra, in Gmsh. It runs in a child process, so it imports little."""

import numpy as np
from numpy.typing import NDArray

from lattice_opt.system.gmsh_kernel import gmsh_kernel

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
_TRIANGLE = 2
_TETRAHEDRON = 4


def check_gmsh() -> None:
    """Raises JobError if it is not installed."""
    with gmsh_kernel("verify"):
        pass


def filled(vertices: _Floats, shells: list[_Integers], inner: _Floats) -> tuple[_Floats, _Integers]:
    """The vertices and the tetrahedra of one body, which are as large as the triangles near them.

    `shells` has the triangles of its outer surface, and then those of each cavity. The `inner` points become
    vertices too.
    """
    with gmsh_kernel("verify") as gmsh:
        mesh = gmsh.model.mesh
        shapes = gmsh.model.geo
        loops = []
        for triangles in shells:
            surface = gmsh.model.addDiscreteEntity(2)
            own = np.unique(triangles)
            mesh.addNodes(2, surface, 1 + own, vertices[own].ravel())
            mesh.addElementsByType(surface, _TRIANGLE, [], 1 + triangles.ravel())
            loops.append(shapes.addSurfaceLoop([surface]))
        body = shapes.addVolume(loops)
        points = [shapes.addPoint(*point) for point in inner.tolist()]
        shapes.synchronize()
        mesh.embed(0, points, 3, body)
        mesh.generate(3)
        tags, coordinates, _ = mesh.getNodes()
        corners = mesh.getElementsByType(_TETRAHEDRON)[1]
    used, numbers = np.unique(corners, return_inverse=True)
    order = np.argsort(tags)
    return coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]], numbers.reshape(-1, 4)
