"""A frame's supports and forces, on the solid around the same joints.

A wall holds every node of the solid's outer face. Any other joint is held, or loaded, through the linear
field that best fits the motion of its ball. That has no singular point, and leaves the ball free to strain,
and to turn where its joint may.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fem.backend.arrays import Floats, Integers
from fem.elements.tetrahedra import Tetrahedra
from fem.model.errors import AnalysisError
from fem.model.loading import ALL_COMPONENTS, IN_PLANE, Loading, Support
from fem.solvers.solid.partial_sums import with_partial_sums

# Where the elements are larger than a ball, the fit reaches out to this many quadrature points.
_FEWEST_POINTS = 24
# In the solid's units, which are radii: how far a node may be from a wall's plane and still lie in it.
_IN_WALL = 1e-5
_SWAY_MOTIONS = 3


class SolidSupports:
    """The conditions C u = c, and the loads.

    u has three displacements for each node. A swaying platen's two slides and its twist follow, and then
    some partial sums. Lengths are those of the mesh, and forces are over the modulus.

    Attributes:
        conditions: C, as a sparse matrix. Its rows are all lengths.
        targets: c.
        loads: The force on each entry of u.
        force_loads: The same, without the moments.
        twist: Which entry of u is the platen's twist.
    """

    def __init__(self, mesh: Tetrahedra, joints: Floats, balls: Floats, loading: Loading) -> None:
        """`balls` has the radius of each joint's thickest strut."""
        self._mesh = mesh
        self._joints = joints
        self._balls = balls
        self._size = mesh.nodes.size + _SWAY_MOTIONS
        self._tree = KDTree(mesh.points.reshape(-1, 3))
        self._drive = loading.drive
        self._rows: list[Any] = []
        self._targets: list[Floats] = []
        self._platen_arms: list[Floats] = []
        self._sway_motions = 0

        walls = [(seat.wall, members) for seat, members in loading.seats if seat.wall]
        done = np.zeros(loading.drive.shape, dtype=bool)
        for _, members in walls:
            done[members] = True
        for support in loading.supports:
            normal = next((wall for wall, members in walls if np.array_equal(members, support.joints)), None)
            if normal:
                self._bond(support, np.array(normal))
            else:
                self._hold(support, done)
        self._stop_sliding([each.joints[0] for each in loading.supports if each.centred])
        still = _SWAY_MOTIONS - self._sway_motions
        self._add(sparse.eye_array(still, self._size, k=self._size - still), np.zeros(still))
        self.conditions = with_partial_sums(sparse.vstack(self._rows, format="csr"), mesh.nodes)
        added = 0, self.conditions.shape[1] - self._size
        self.targets = np.pad(np.concatenate(self._targets), added)
        self.twist = self._size - 1

        # A load on a held component goes straight into its support.
        forces = np.where(done, 0, loading.forces)
        loaded = np.flatnonzero(forces.any(axis=1))
        readings = self._readings(loaded)
        self.loads = np.pad(forces[loaded].ravel() @ readings, added)
        self.force_loads = np.pad((forces[loaded] * (np.arange(6) < 3)).ravel() @ readings, added)

    def platen_stiffness(self, reactions: Floats) -> float:
        """The geometric stiffness of a swaying platen's twist, given the force of each condition.

        A twist θ also draws each point of the platen inwards by θ²/2 of its arm, against those forces.
        """
        arms = np.concatenate(self._platen_arms)
        return -float(reactions[: len(arms)] @ arms)

    def _readings(self, joints: Integers) -> Any:
        """The matrix that gives these joints' displacements and rotations from u, in six rows for each."""
        return sparse.vstack([sparse.csr_array((0, self._size)), *map(self._reading, joints)], format="csr")

    def _reading(self, joint: int) -> Any:
        mesh = self._mesh
        centre = self._joints[joint]
        near = np.array(self._tree.query_ball_point(centre, self._balls[joint]), dtype=np.int64)
        if len(near) < _FEWEST_POINTS:
            near = self._tree.query(centre, k=min(_FEWEST_POINTS, self._tree.n))[1]
        roots = np.sqrt(mesh.weights.ravel()[near])
        basis = np.insert(self._tree.data[near] - centre, 0, 1, axis=1)
        fit = np.linalg.pinv(basis * roots[:, None]) * roots
        cells, points = np.divmod(near, len(mesh.shapes))
        nodes, numbers = np.unique(mesh.cells[cells], return_inverse=True)
        on_nodes = np.zeros((len(nodes), 4))
        np.add.at(on_nodes, numbers.reshape(len(near), -1), fit.T[:, None] * mesh.shapes[points, :, None])

        # A rotation is half the curl of the displacement.
        rows = np.zeros((6, len(nodes), 3))
        rows[:3] = np.eye(3)[:, None] * on_nodes[:, :1]
        rows[3:] = np.cross(np.eye(3)[:, None], on_nodes[:, 1:]) / 2
        row, node, component = np.nonzero(rows)
        places = row, 3 * nodes[node] + component
        return sparse.csr_array((rows[row, node, component], places), shape=(6, self._size))

    def _hold(self, support: Support, done: np.ndarray) -> None:
        """`done` marks the components that are held already, and gains this support's."""
        wanted = np.isin(ALL_COMPONENTS, (*support.held, *support.driven)) & ~done[support.joints]
        done[support.joints] |= wanted
        if wanted.any():
            self._tie(
                support, self._joints, self._readings(support.joints), self._drive[support.joints], wanted
            )

    def _bond(self, support: Support, normal: Floats) -> None:
        """The wall is the solid's outer face: where it was cut through the joints, or that of a plate."""
        nodes = self._mesh.nodes
        heights = nodes @ normal
        face = np.flatnonzero(heights < heights.min() + _IN_WALL)
        if len(face) < 6:
            raise AnalysisError("the solid has no flat face to bond to a wall: cut it off there")
        nearest = support.joints[KDTree(self._joints[support.joints]).query(nodes[face])[1]]
        drive = self._drive[nearest]
        drive[:, :3] += np.cross(drive[:, 3:], nodes[face] - self._joints[nearest])
        wanted = np.tile(np.arange(6) < 3, (len(face), 1))
        places = np.flatnonzero(wanted), (3 * face[:, None] + np.arange(3)).ravel()
        readings = sparse.csr_array((np.ones(3 * len(face)), places), shape=(wanted.size, self._size))
        self._tie(support._replace(joints=face), nodes, readings, drive, wanted)

    def _tie(
        self, support: Support, points: Floats, readings: Any, drive: Floats, wanted: np.ndarray
    ) -> None:
        """The wanted components of the support's points follow the drive, and a platen that sways."""
        arms = np.zeros(wanted.shape)
        if support.sways:
            motions = support.plane_motions(points)
            self._sway_motions = len(motions)
            following = sparse.coo_array(motions.reshape(len(motions), -1).T)
            places = following.row, following.col + self._size - _SWAY_MOTIONS
            readings = readings - sparse.csr_array((following.data, places), shape=readings.shape)
            arms[:, :2] = points[support.joints, :2] - points[support.joints, :2].mean(axis=0)
        self._add(readings[np.flatnonzero(wanted)], drive[wanted], arms[wanted])

    def _stop_sliding(self, feet: list[int]) -> None:
        """On smooth platens a body may slide and spin, which takes no energy. One foot of each stops that."""
        cells = self._mesh.cells
        if len(feet) > 1:
            links = np.repeat(cells[:, 0], 3), cells[:, 1:4].ravel()
            graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(len(self._mesh.nodes),) * 2)
            nearest = self._tree.query(self._joints[feet])[1] // len(self._mesh.shapes)
            bodies = connected_components(graph, directed=False)[1][cells[nearest, 0]]
            feet = [feet[first] for first in np.unique(bodies, return_index=True)[1]]
        for foot in feet:
            self._add(self._reading(foot)[list(IN_PLANE)], np.zeros(len(IN_PLANE)))

    def _add(self, rows: Any, targets: Floats, arms: Floats | None = None) -> None:
        self._rows.append(rows)
        self._targets.append(targets)
        self._platen_arms.append(np.zeros(len(targets)) if arms is None else arms)
