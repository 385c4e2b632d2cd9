"""Filling a closed surface with tetrahedra, in Gmsh. It runs in a child process, so it imports little."""

import numpy as np
from numpy.typing import NDArray

from lattice_opt.system.gmsh_kernel import gmsh_kernel

_TRIANGLE = 2
_TETRAHEDRON = 4


def check_gmsh() -> None:
    """Raises JobError if it is not installed."""
    with gmsh_kernel("verify"):
        pass


def filled(
    vertices: NDArray[np.float64], triangles: NDArray[np.int64], inner: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Vertices and tetrahedra, as large as the triangles near them. Sealed cavities are filled too.

    The `inner` points become vertices.
    """
    with gmsh_kernel("verify") as gmsh:
        mesh = gmsh.model.mesh
        skin = gmsh.model.addDiscreteEntity(2)
        mesh.addNodes(2, skin, 1 + np.arange(len(vertices)), vertices.ravel())
        mesh.addElementsByType(skin, _TRIANGLE, [], 1 + triangles.ravel())
        shapes = gmsh.model.geo
        body = shapes.addVolume([shapes.addSurfaceLoop([skin])])
        points = [shapes.addPoint(*point) for point in inner.tolist()]
        shapes.synchronize()
        mesh.embed(0, points, 3, body)
        mesh.generate(3)
        tags, coordinates, _ = mesh.getNodes()
        corners = mesh.getElementsByType(_TETRAHEDRON)[1]
    order = np.argsort(tags)
    return coordinates.reshape(-1, 3)[order], np.searchsorted(tags[order], corners).reshape(-1, 4)
