"""The large-rotation strut as a SfePy term."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.compiled import compiled
from fem.elements.rods.condensation import OUTER, condense
from fem.elements.rods.energy import Scratch
from fem.elements.rods.geometry import Rods
from fem.elements.rods.lobatto import lobatto
from fem.elements.strut_term import StrutTerm

# For each row of an element matrix, in SfePy's order: its place among the outer unknowns, and its sign.
_PLACES = np.array([6, 6, 7, 7, 8, 8, 0, 3, 1, 4, 2, 5])
_SIGNS = np.array([-1.0, 1, -1, 1, -1, 1, 1, 1, 1, 1, 1, 1])


@dataclass(frozen=True, eq=False)
class CondensedRods:
    """Rods in stable equilibrium between their joints, statically condensed. See `condense`."""

    rods: Rods
    motions: Floats
    """(n, 6): each joint's displacement, and the modified Rodrigues parameters of its rotation."""
    unknowns: Floats
    rates: Floats
    energies: Floats
    systems: Floats

    @classmethod
    def near(cls, rods: Rods, motions: Floats, rotations: Floats | None = None) -> "CondensedRods":
        """The equilibrium nearest to some (m, nodes, 3) rotations, given at any number of nodes."""
        count, nodes, _ = rods.tangents.shape
        unknowns = np.zeros((count, 3 * nodes + 3))
        if rotations is not None:
            interpolation = lobatto(rotations.shape[1]).interpolation(lobatto(nodes).nodes)
            unknowns[:, :-3] = (interpolation @ rotations).reshape(count, -1)
        return cls._equilibrated(rods, motions, unknowns, np.zeros((count, 3 * nodes - 6, OUTER)))

    @classmethod
    def _equilibrated(cls, rods: Rods, motions: Floats, unknowns: Floats, rates: Floats) -> "CondensedRods":
        count = len(unknowns)
        work = Scratch.for_nodes(len(rods.weights))
        systems = np.empty((count, OUTER, OUTER + 1))
        new = np.empty_like(unknowns), np.empty_like(rates), np.empty(count), systems
        condense(rods, outer_unknowns(rods, motions), unknowns, rates, *new, work)
        return cls(rods, motions, *new)

    def moved(self, motions: Floats) -> "CondensedRods":
        if np.array_equal(motions, self.motions):
            return self
        return self._equilibrated(self.rods, motions.copy(), self.unknowns, self.rates)

    @property
    def energy(self) -> float:
        return float(self.energies.sum())

    @property
    def rotations(self) -> Floats:
        """(m, nodes, 3)."""
        return self.unknowns[:, :-3].reshape(len(self.unknowns), -1, 3)

    @property
    def gradients(self) -> Floats:
        """(m, 9): the energies' derivatives by the outer unknowns. The last three are the force."""
        return self.systems[:, :, OUTER]


def outer_unknowns(rods: Rods, motions: Floats) -> Floats:
    first = motions[rods.ends[:, 0]]
    second = motions[rods.ends[:, 1]]
    return np.hstack([first[:, 3:], second[:, 3:], second[:, :3] - first[:, :3]])


def end_forces(gradients: Floats) -> Floats:
    """(m, 1, 12, 1) in SfePy's order, from (m, 9) derivatives by the outer unknowns."""
    return np.ascontiguousarray(gradients[:, _PLACES] * _SIGNS)[:, None, :, None]


class LargeRotationBeamTerm(StrutTerm):
    """Round, shear-deformable beams at any displacement and rotation, with one cell a strut.

    The residual is the gradient of the strain energy, and the matrix its Hessian. The `struts` argument
    says which shape each strut comes from, since a buckled strut may have several.
    """

    name = "dw_large_rotation_beam"

    @staticmethod
    def function(out: Floats, condensed: CondensedRods, state: Any, diff_var: str | None) -> int:
        condensed = condensed.moved(state().reshape(-1, 6))
        if diff_var is None:
            out[:] = end_forces(condensed.gradients)
        else:
            _fill_matrices(out, condensed.systems)
        return 0


@compiled
def _fill_matrices(out: Floats, systems: Floats) -> None:
    for strut in range(len(out)):
        for row in range(12):
            for column in range(12):
                entry = systems[strut, _PLACES[row], _PLACES[column]]
                out[strut, 0, row, column] = _SIGNS[row] * _SIGNS[column] * entry
