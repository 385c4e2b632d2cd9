"""The force and the moment that a solid carries through the middle of each strut.

The solid's own peak stress lies in a sharp crotch, and grows without limit as the mesh is refined. These
resultants converge, and in fact balance the loads exactly on any mesh.
"""

import numpy as np
from scipy.spatial import KDTree

from fem.backend.arrays import Floats
from fem.elements.tetrahedra import Tetrahedra

# In radii. A cut that reaches further from the axis than this runs into another strut, or a solid region.
_OWN_SECTION = 1.15
_PAIRS = np.transpose(np.triu_indices(4, 1))


def section_loads(mesh: Tetrahedra, stresses: Floats, ends: Floats, radii: Floats) -> Floats:
    """(m, 6): what the second half of each strut exerts on the first, with the moment about its middle.

    `ends` is (m, 2, 3). A strut whose middle is fused with something else has NaN.
    """
    corners = mesh.nodes[mesh.cells[:, :4]]
    centres = corners.mean(axis=1)
    reaches = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
    tree = KDTree(centres)
    loads = np.full((len(radii), 6), np.nan)
    for strut, ((start, end), radius) in enumerate(zip(ends, radii, strict=True)):
        middle = (start + end) / 2
        axis = (end - start) / np.linalg.norm(end - start)
        near = np.array(tree.query_ball_point(middle, 2 * radius + reaches.max()), dtype=np.int64)
        cut = near[_cut_cells(corners[near] - middle, axis, radius)]
        if not len(cut):
            continue
        # By virtual work, with a weight that rises from 0 to 1 across the cells that the cut passes through.
        is_beyond = ((corners[cut] - middle) @ axis > 0).astype(np.float64)
        rises = is_beyond[:, 1:] - is_beyond[:, :1]
        slopes = np.linalg.solve(corners[cut, 1:] - corners[cut, :1], rises[:, :, None])[:, :, 0]
        forces = np.einsum("cq,cqij,cj->cqi", mesh.weights[cut], stresses[cut], slopes)
        loads[strut, :3] = forces.sum(axis=(0, 1))
        loads[strut, 3:] = np.cross(mesh.points[cut] - middle, forces).sum(axis=(0, 1))
    return loads


def _cut_cells(corners: Floats, axis: Floats, radius: float) -> np.ndarray:
    """Which cells the strut's own section passes through: none, unless free space surrounds it."""
    first, second = corners[:, _PAIRS].transpose(2, 0, 1, 3)
    crosses = (first @ axis > 0) != (second @ axis > 0)
    shares = np.divide(first @ axis, (first - second) @ axis, out=np.zeros(crosses.shape), where=crosses)
    is_own = np.linalg.norm(first + shares[:, :, None] * (second - first), axis=2) < _OWN_SECTION * radius
    cut = (crosses & is_own).any(axis=1)
    return cut & ~(crosses & ~is_own)[cut].any()
