"""Tetrahedra that fill a frame's struts, fused at the joints."""

import numpy as np

from fem import Frame
from fem.backend.arrays import Floats, Integers

# An octagon with a circle's area has its second moment within 0.3%, and flat faces mesh exactly.
_SIDES = 8
_CORNER_RADIUS = np.sqrt(2 * np.pi / (_SIDES * np.sin(2 * np.pi / _SIDES)))
_TETRAHEDRON = 4


def solid_mesh(frame: Frame, size: float, *, cut_bottom: bool, cut_top: bool) -> tuple[Floats, Integers]:
    """Vertices and tetrahedra, with edges of about `size` radii, cut off at each platen or whole.

    The frame should be about 1 across.
    """
    import gmsh  # It has no wheel for ARM Linux, where the tests must still be collected.

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        shapes = gmsh.model.occ
        starts = frame.joints[frame.struts[:, 0]]
        solid = [_prism(*strut) for strut in zip(starts, frame.spans, frame.radii, strict=True)]
        if len(solid) > 1:
            solid, _ = shapes.fuse(solid[:1], solid[1:])
        if cut_bottom or cut_top:
            low = frame.joints.min(axis=0) - [1, 1, not cut_bottom]
            high = frame.joints.max(axis=0) + np.array([1, 1, not cut_top])
            shapes.intersect(solid, [(3, shapes.addBox(*low, *high - low))])
        shapes.synchronize()
        gmsh.option.setNumber("Mesh.MeshSizeMax", size * frame.radii.min())
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
        gmsh.model.mesh.generate(3)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        corners = gmsh.model.mesh.getElementsByType(_TETRAHEDRON)[1]
    finally:
        gmsh.finalize()
    used, cells = np.unique(corners, return_inverse=True)
    order = np.argsort(tags)
    return coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]], cells.reshape(-1, 4)


def _prism(start: Floats, span: Floats, radius: float) -> tuple[int, int]:
    import gmsh

    shapes = gmsh.model.occ
    axis = span / np.linalg.norm(span)
    side = np.cross(axis, np.eye(3)[np.abs(axis).round(9).argmin()])
    side /= np.linalg.norm(side)
    angles = 2 * np.pi * (np.arange(_SIDES)[:, None] + 0.5) / _SIDES
    offsets = _CORNER_RADIUS * radius * (np.cos(angles) * side + np.sin(angles) * np.cross(axis, side))
    points = [shapes.addPoint(*start + offset) for offset in offsets]
    outline = shapes.addCurveLoop([shapes.addLine(points[i - 1], points[i]) for i in range(_SIDES)])
    return shapes.extrude([(2, shapes.addPlaneSurface([outline]))], *span)[1]
