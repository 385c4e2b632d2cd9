"""The platens' hold on a solid, as linear conditions on the displacements of its nodes.

A bonded platen holds every node of the face in which it cuts the solid. On a rough or smooth one the struts
stay whole. Each foot is then held only through the linear field that best fits a small patch of nodes round
its joint, at the joint's centre, so the patch may turn and strain.
"""

import numpy as np
from scipy import sparse

from fem import Frame, LoadCase
from fem.backend.arrays import Floats
from fem.model.load_case import ALL_COMPONENTS, RZ, UX, UY, UZ, Support

# In radii of the foot's thickest strut: just enough to take in a strut's whole end.
_PATCH = 1.2


def platen_conditions(frame: Frame, load_case: LoadCase, nodes: Floats) -> tuple[sparse.csr_array, Floats]:
    """C and c in C u = c, for a unit shortening.

    u has three displacements a node, and then the top platen's two slides and its twist.
    """
    rows, targets, free_motions = [], [], 0
    for support in load_case.supports(frame):
        if load_case.platens == "bonded" or (load_case.bonded_base and support.name == "bottom"):
            points, readings, support = _face(frame, support, nodes)
        else:
            points, readings = frame.joints, _feet(frame, support, nodes)
        motions = support.plane_motions(points)
        free_motions += len(motions) * support.sways
        for component in (*support.held, *support.driven):
            following = np.zeros((len(support.joints), 3))
            if support.sways:
                following[:, : len(motions)] = motions[:, :, component].T
            rows.append(sparse.hstack([readings[component], sparse.csr_array(-following)]))
            targets.append(np.full(len(following), -float(component in support.driven)))
        if support.centred:
            means = sum(sparse.csr_array(motions[:, :, each]) @ readings[each] for each in readings)
            rows.append(sparse.hstack([means, sparse.csr_array((len(motions), 3))]))
            targets.append(np.zeros(len(motions)))
    rows.append(sparse.eye_array(3 - free_motions, nodes.size + 3, k=nodes.size + free_motions))
    return sparse.vstack(rows, format="csr"), np.concatenate([*targets, np.zeros(3 - free_motions)])


def _face(
    frame: Frame, support: Support, nodes: Floats
) -> tuple[Floats, dict[int, sparse.csr_array], Support]:
    """The nodes in the platen take the joints' place. They have no rotations to hold."""
    face = np.flatnonzero(np.abs(nodes[:, 2] - frame.joints[support.joints[0], 2]) < 1e-6)
    every = sparse.eye_array(nodes.size, format="csr")
    readings = {component: every[3 * face + component] for component in ALL_COMPONENTS[:3]}
    return nodes, readings, support._replace(joints=face, held=tuple(set(support.held) & set(readings)))


def _feet(frame: Frame, support: Support, nodes: Floats) -> dict[int, sparse.csr_array]:
    """The matrices that give each foot's displacements, and its spin, from those of the nodes."""
    readings = {each: sparse.lil_array((len(support.joints), nodes.size)) for each in (UX, UY, UZ, RZ)}
    for row, joint in enumerate(support.joints):
        offsets, radius = nodes - frame.joints[joint], frame.radii[(frame.struts == joint).any(axis=1)].max()
        patch = np.flatnonzero(np.linalg.norm(offsets, axis=1) < _PATCH * radius)
        centre, along_x, along_y, _ = np.linalg.pinv(np.insert(offsets[patch], 0, 1, axis=1), rtol=1e-9)
        for component in (UX, UY, UZ):
            readings[component][row, 3 * patch + component] = centre
        readings[RZ][row, 3 * patch + UY] = along_x / 2
        readings[RZ][row, 3 * patch + UX] = -along_y / 2
    return {component: matrix.tocsr() for component, matrix in readings.items()}
