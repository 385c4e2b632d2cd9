"""A bare frame's solid, by the mesher and the solver of `verify`."""

import numpy as np

import fem
from fem.backend.arrays import Floats, Integers
from lattice_opt.outputs.verification.meshing import meshed
from lattice_opt.system.isolation import Child
from unitcells import Lattice
from unitcells.graph import merge_struts

# The edges of a C3D10, in the order of their middle nodes.
_EDGES = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]


def solid_between_platens(frame: fem.Frame, material: fem.Material, beams: fem.Buckling) -> fem.SolidBuckling:
    """The platens must be bonded."""
    heights = frame.joints[:, 2]
    walls = np.array([[0, 0, 1, heights.min()], [0, 0, -1, -heights.max()]])
    with Child(quiet=True) as child:
        solid, _ = meshed(_lattice(frame), walls, child)
    return fem.buckle_solid(solid, frame, material, beams)


def calculix_mesh(ends: Floats, walls: Floats, mesh_size: float) -> tuple[Floats, Integers]:
    """The nodes and the C3D10s of (m, 2, 3) struts whose radius is one, with edges of about `mesh_size`."""
    joints, struts, _ = merge_struts(ends)
    with Child(quiet=True) as child:
        lattice = _lattice(fem.Frame(joints, struts, np.ones(len(struts))))
        solid, _ = meshed(lattice, walls, child, 1 / mesh_size, graded=False)
    pairs = np.sort(solid.tetrahedra[:, _EDGES], axis=2).reshape(-1, 2)
    edges, numbers = np.unique(pairs, axis=0, return_inverse=True)
    nodes = np.vstack([solid.vertices, solid.vertices[edges].mean(axis=1)])
    return nodes, np.hstack([solid.tetrahedra, len(solid.vertices) + numbers.reshape(-1, len(_EDGES))])


def _lattice(frame: fem.Frame) -> Lattice:
    sites = np.zeros((len(frame.struts), 3), dtype=np.int64)
    size = tuple(np.ptp(frame.joints, axis=0))
    return Lattice(frame.joints, frame.struts, frame.radii, sites, frame.parts, size)
