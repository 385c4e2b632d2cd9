"""A supported solid: its linear solution, and the factor on that at which it buckles."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.backend.arrays import Floats
from fem.elements.tetrahedra import Tetrahedra
from fem.model.errors import AnalysisError
from fem.solvers.solid.bifurcation import Pencil, lowest_bifurcation
from fem.solvers.solid.factoring import NodePairs
from fem.solvers.solid.supports import SolidSupports

# The springs that impose the supports, over the stiffness of a joint itself.
_PENALTY = 1e5
# A mode whose strain energy is above this share of E|∇u|²/2 creases the material, and bends no strut.
# That share is about the strain at which the mode appears.
_CREASING = 0.2
# The largest share by which the strain energy may differ from the work of the loads and the supports.
_ENERGY_ERROR = 1e-3


class Statics(NamedTuple):
    motions: Floats
    stresses: Floats  # (m, 4, 3, 3), at the quadrature points
    reactions: Floats  # of the supports' conditions
    work: float  # twice the strain energy


class SolidStructure:
    def __init__(self, mesh: Tetrahedra, supports: SolidSupports) -> None:
        self._mesh = mesh
        self._supports = supports
        conditions = supports.conditions
        size = conditions.shape[1]
        elastic = mesh.stiffness()
        row_starts = np.pad(elastic.indptr, (0, size // 3 - len(mesh.nodes)), mode="edge")
        stiffness = sparse.bsr_array((elastic.data, elastic.indices, row_starts), shape=(size, size))
        stiffness = stiffness + sparse.csr_array(_PENALTY * conditions.T @ conditions).tobsr((3, 3))
        del elastic
        self._pairs = NodePairs(stiffness, mesh)
        self._pencil = Pencil(self._pairs, self._pairs.entries(stiffness))

    def solve_linear(self) -> Statics:
        supports = self._supports
        self._pencil.is_stable_at(0.0)
        if (solve := self._pencil.solve) is None:
            raise AnalysisError("a part of the solid is free to move, or rounding errors swamp its stiffness")
        motions = solve(supports.loads + _PENALTY * supports.targets @ supports.conditions)
        reactions = _PENALTY * (supports.targets - supports.conditions @ motions)
        gradients = self._mesh.gradients(motions[: self._mesh.nodes.size])
        stresses = self._mesh.stresses(gradients)
        work = self._mesh.integral(stresses, gradients)
        if not abs(supports.loads @ motions + reactions @ supports.targets - work) <= _ENERGY_ERROR * work:
            raise AnalysisError("rounding errors swamp the solid's stiffness: its struts are too slender")
        return Statics(motions, stresses, reactions, work)

    def buckle(self, statics: Statics) -> tuple[float, bool]:
        """The factor on the linear solution, and whether it is only a lower bound for buckling."""
        mesh = self._mesh
        size = len(statics.motions)
        initial_stress = mesh.initial_stress_matrix(statics.stresses)
        twist = self._supports.twist
        against_twist = self._supports.platen_stiffness(statics.reactions)
        platen = sparse.coo_array(([against_twist], ([twist], [twist])), shape=(size, size)).tobsr((3, 3))
        self._pencil.geometric = [self._pairs.entries(each) for each in (initial_stress, platen)]

        def softening(vector: Floats) -> Floats:
            forces = np.zeros(size)
            forces[: mesh.nodes.size] = (initial_stress @ vector[: mesh.nodes.size].reshape(-1, 3)).ravel()
            forces[twist] = against_twist * vector[twist]
            return -forces

        # At this factor the solid's mean strain is one.
        ceiling = float(np.sqrt(mesh.weights.sum() / statics.work))
        factor, mode = lowest_bifurcation(self._pencil, softening, size, ceiling)
        if mode is None:
            return factor, True
        gradients = mesh.gradients(mode[: mesh.nodes.size])
        strain = mesh.integral(mesh.stresses(gradients), gradients) / mesh.integral(gradients, gradients)
        return factor, strain > _CREASING
