"""K(λ), and the upper bound that any trial shape puts on its lowest eigenvalue."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from fem.backend.arrays import Floats, Integers
from fem.elements.beams.element import squared_deformations
from fem.elements.beams.stiffness import springs
from fem.elements.struts import Struts
from fem.model.errors import AnalysisError
from fem.solvers.structure import Structure

# Each eigenvalue is proved to lie within this fraction of the value returned.
TOLERANCE = 1e-4
# How near to a clamped load the stiffness is ever evaluated.
POLE_GAP = 1e-9


class Eigenpair(NamedTuple):
    """A buckled state, given on struts that may have been cut into pieces."""

    value: float
    pieces: Integers  # for each original strut
    motions: Floats  # of the joints of `struts.divided(pieces)`


def clamped_factors(struts: Struts, forces: Floats) -> Floats:
    """The λ at which each strut would buckle with its ends clamped: infinite, if it is not compressed."""
    with np.errstate(divide="ignore", over="ignore"):
        return struts.clamped_loads / np.where(forces < 0, -forces, 0.0)


class Eigenproblem:
    """A structure under λ times the axial `forces`.

    K(λ) has its first pole where a strut buckles with clamped ends. Up to there xᵀK(λ)x is concave in λ
    and starts positive, so it has at most one root.
    """

    def __init__(self, structure: Structure, forces: Floats) -> None:
        self.structure = structure
        self.forces = forces
        self.size = structure.discretisation.size
        self.pole = float(clamped_factors(structure.struts, forces).min())
        if not 0 < self.pole < math.inf:
            raise AnalysisError("the loads put no strut in compression, so nothing buckles")
        self.ceiling = self.pole * (1 - POLE_GAP)

    def springs(self, value: float) -> Floats:
        return springs(self.structure.struts, value * self.forces)

    def rayleigh(self, vector: Floats, low: float, high: float) -> float:
        """The λ at which `vector` stores no energy, or the nearer of the limits if it is outside them."""
        motions = self.structure.discretisation.motions(vector)
        squares = squared_deformations(self.structure.struts, motions)
        known: dict[float, float] = {}

        def energy(value: float) -> float:
            if value not in known:
                # Multiplying by the distance to the pole removes the pole, so the root is found sooner.
                known[value] = float(np.vdot(self.springs(value), squares)) * (self.pole - value)
            return known[value]

        if energy(high) >= 0:
            return high
        if energy(low) <= 0:
            return low
        return brentq(energy, low, high, xtol=1e-300, rtol=1e-13, maxiter=500)
