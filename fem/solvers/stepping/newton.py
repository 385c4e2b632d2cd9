"""Stable equilibrium with the platens held still, by Newton's method with a line search on the energy.

A state is returned only if its tangent has a Cholesky factor, so no unstable branch can be followed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.backend.arrays import Floats
from fem.elements.rods.condensation import OUTER
from fem.elements.rods.shapes import DeformedShapes
from fem.elements.rods.term import CondensedRods, LargeRotationBeamTerm, end_forces, outer_unknowns
from fem.elements.struts import Struts
from fem.model.loading import IN_PLANE, Support, unit_shortening
from fem.solvers.assembly import AssemblyMap
from fem.solvers.bordered import AnyFactor
from fem.solvers.discretisation import Discretisation

# The iteration has converged when its next step would remove less than this share of the energy.
_TOLERANCE = 1e-9
# Rounding errors may raise the energy by this share.
_NOISE = 1e-11
# No step is longer than this, in radians or in strut lengths.
_LONGEST_STEP = 0.1
# A step away from an unstable state is at least this long.
_PERTURBATION = 0.01
_HALVINGS = 20


class NewtonSolver:
    """The nonlinear equations of struts on their supports."""

    def __init__(self, struts: Struts, supports: tuple[Support, ...]) -> None:
        self.struts = struts
        # In this theory a rigid motion stores no energy at any load. So holding one joint removes that
        # motion just as holding the joints' mean would, and needs no constraint.
        supports = tuple(
            Support(s.name, s.joints[:1], IN_PLANE) if s.centred else s._replace(spin=None) for s in supports
        )
        self.discretisation = Discretisation(struts.joints, struts.ends, supports, LargeRotationBeamTerm)
        self.assembly = AssemblyMap(self.discretisation)
        self.drive = unit_shortening(supports, len(struts.joints))
        self.driven = self.drive != 0

    def linearise(self, condensed: CondensedRods) -> tuple[Floats, AnyFactor | None]:
        """The residual, and the tangent's factor, which may have negative signs."""
        discretisation = self.discretisation
        residual = discretisation.assemble_forces(discretisation.element_forces(condensed, condensed.motions))
        return residual, self.assembly.factorise(discretisation.element_matrices(condensed), indefinite=True)

    def solve(self, condensed: CondensedRods, iterations: int) -> "Equilibrium | None":
        """The minimum of energy that lies downhill, or None if so many iterations do not reach it."""
        for _ in range(iterations):
            if not np.isfinite(condensed.energy):
                return None
            residual, factor = self.linearise(condensed)
            if factor is None:
                return None
            step = -factor.solve(residual)
            if factor.negative_eigenvalues:
                step = _negative_curvature_step(factor, residual, step)
            elif -residual @ step <= _TOLERANCE * condensed.energy:
                return Equilibrium(self, condensed, factor)
            lower = self._line_search(condensed, _limited(step), residual)
            if lower is None:
                return None
            condensed = lower
        return None

    def _line_search(self, condensed: CondensedRods, step: Floats, residual: Floats) -> CondensedRods | None:
        for _ in range(_HALVINGS):
            trial = condensed.moved(condensed.motions + self.discretisation.motions(step))
            slope = residual @ step
            rise = trial.energy - condensed.energy
            if rise <= 1e-4 * slope + _NOISE * condensed.energy:
                return trial
            # Go to the minimum of the parabola that has this slope at the start and this rise at the end.
            step = step * np.clip(-slope / (2 * (rise - slope)), 0.1, 0.5)
        return None


def _limited(step: Floats) -> Floats:
    return step * (_LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP))


def _negative_curvature_step(factor: AnyFactor, residual: Floats, newton: Floats) -> Floats:
    """Newton's step where the curvature is positive, and a step downhill where it is negative."""
    negative = factor.negative_part()
    away = -negative.solve(residual)
    towards = newton + away
    if not away.any():  # The state is unstable but exactly balanced, so push it off in a random direction.
        away = negative.solve(np.random.default_rng(0).normal(size=len(residual)))
    return _limited(towards) + _limited(away * max(1, _PERTURBATION / np.abs(away).max()))


@dataclass(frozen=True, eq=False)
class Equilibrium:
    solver: NewtonSolver
    condensed: CondensedRods
    factor: AnyFactor

    @cached_property
    def shortening(self) -> float:
        return abs(float(self.condensed.motions[self.solver.driven][0]))

    @cached_property
    def load(self) -> float:
        drive = outer_unknowns(self.condensed.rods, self.solver.drive)
        return float(np.vdot(self.condensed.gradients, drive))

    @cached_property
    def shapes(self) -> DeformedShapes:
        return DeformedShapes(self.condensed, self.solver.struts.joints)

    def solve_tangent(self) -> tuple[Floats, float]:
        """The rates of the joints' (n, 6) motions, and of the load, with further shortening."""
        discretisation = self.solver.discretisation
        forces = discretisation.assemble_forces(end_forces(self._gradient_rates(self.solver.drive)))
        rates = self.solver.drive - discretisation.motions(self.factor.solve(forces))
        return rates, float(np.vdot(self._gradient_rates(rates), outer_unknowns(self.condensed.rods, rates)))

    def _gradient_rates(self, motions: Floats) -> Floats:
        outer = outer_unknowns(self.condensed.rods, motions)
        return np.einsum("mij,mj->mi", self.condensed.systems[:, :, :OUTER], outer)
