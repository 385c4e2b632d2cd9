"""The terms of the augmented Lagrangian: one for each limit in each of its load cases.

The smooth model lacks the coupling of solid joints. So each term corrects itself to the ordinary analysis of
the design at which a round begins.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from fem.analyses.joint_coupling import uncoupled
from fem.analyses.response import linear_stresses
from fem.backend.arrays import Floats
from fem.elements.beams.stiffness import phase_squared, springs, stability_function
from fem.elements.rods.geometry import random_bows
from fem.elements.struts import Struts
from fem.sizing.limits import Limit, ratio_of, sign_of
from fem.sizing.problem import Analysed, Problem
from fem.sizing.smooth.linear import Linear
from fem.sizing.smooth.penalty import Penalty, Round
from fem.sizing.smooth.sections import Sections, flexural_stiffness
from fem.sizing.smooth.stability import ModePenalty
from fem.sizing.smooth.strains import BOW_ROWS, Stiffness, Unstable, across, products
from fem.sizing.smooth.stresses import ENDS, Stresses
from fem.solvers.second_order import STATIONS

# A fading strut must not be kept by its own buckling. Its force falls as r² and its buckling load as r⁴, so
# the force that counts is multiplied by a power of its presence above two.
_FADING_POWER = 3


class Term(ABC):
    def __init__(self, problem: Problem, limit: Limit) -> None:
        self._problem = problem
        self._limit = limit

    @abstractmethod
    def correct(self, linear: Linear, analysed: Analysed) -> None:
        """Both arguments describe one design."""

    @abstractmethod
    def begin(self, settings: Round, linear: Linear, shares: Floats) -> None:
        """Start a round, with the multipliers that the last call gave. `shares` are those of the volume."""

    @abstractmethod
    def __call__(self, linear: Linear, slack: float) -> tuple[float, float]:
        """The term and its derivative by `slack`, the logarithm of a factor that eases the limit.

        Its other derivatives are added to `linear`.
        """


class _ScalarTerm(Term):
    def __init__(self, problem: Problem, limit: Limit) -> None:
        super().__init__(problem, limit)
        self._penalty = Penalty()
        self._correction = 1.0

    @abstractmethod
    def _measure(self, linear: Linear) -> tuple[float, Floats]:
        """The quantity in the units of the struts, and its derivatives by the springs."""

    def correct(self, linear: Linear, analysed: Analysed) -> None:
        if value := self._measure(linear)[0]:
            self._correction = analysed.values[self._limit.quantity] / value

    def begin(self, settings: Round, linear: Linear, shares: Floats) -> None:
        self._penalty.begin(settings.penalty)

    def __call__(self, linear: Linear, slack: float) -> tuple[float, float]:
        limit = self._limit
        value, by_springs = self._measure(linear)
        term = self._penalty(math.log(ratio_of(self._correction * value, limit.side, limit.value)) - slack)
        slope = float(self._penalty.slopes)
        if value > 0:
            linear.by_springs += slope * sign_of(limit.side) / value * by_springs
        return term, -slope


class _Deflection(_ScalarTerm):
    def _measure(self, linear: Linear) -> tuple[float, Floats]:
        stiffness = linear.stiffness
        supported = stiffness.supported
        forces = supported.joint_loads * [1, 1, 1, 0, 0, 0]
        free_forces = supported.structure.discretisation.free_loads(forces)
        work = float(np.vdot(forces, supported.drive) + free_forces @ stiffness.solution)
        return work, -products(supported.strains(stiffness.solve(free_forces)), linear.strains)


class _SpringConstant(_ScalarTerm):
    def _measure(self, linear: Linear) -> tuple[float, Floats]:
        stiffness = linear.stiffness
        return stiffness.platen_stiffness, products(stiffness.driven, stiffness.driven)


class _LinearStress(Term):
    """A constraint at each end of each strut, for the stress or the yield load."""

    def __init__(self, problem: Problem, limit: Limit) -> None:
        super().__init__(problem, limit)
        material = problem.material
        stress = limit.value if limit.quantity == "stress" else (material.yield_stress or 0) / limit.value
        self._allowed = stress / material.youngs_modulus
        self._penalty = Penalty((len(ENDS), len(problem.kept)))
        self._offsets = np.zeros(len(problem.kept))

    def correct(self, linear: Linear, analysed: Analysed) -> None:
        true = linear_stresses(analysed.linear) * _to_own_loads(analysed)
        self._offsets = true - _end_stresses(linear.sections, linear.strains).values.max(axis=0)

    def begin(self, settings: Round, linear: Linear, shares: Floats) -> None:
        self._penalty.begin(settings.penalty, shares / 2)

    def __call__(self, linear: Linear, slack: float) -> tuple[float, float]:
        stresses = _end_stresses(linear.sections, linear.strains)
        values = np.maximum(stresses.values + self._offsets, 1e-9 * self._allowed)
        term = self._penalty(np.log(values * (linear.design.presence / self._allowed)) - slack)
        slopes = self._penalty.slopes
        if slopes.any():
            by_strains, by_radius, _ = stresses.derivatives(slopes / values, amplified=False)
            linear.by_strains += by_strains
            linear.by_radius += by_radius + linear.design.fading * slopes.sum(axis=0)
        return term, -float(slopes.sum())


class BucklingTerm(Term):
    """Holds all modes above the limit. It raises `Unstable` for a design that is too far below."""

    def __init__(self, problem: Problem, limit: Limit) -> None:
        super().__init__(problem, limit)
        self._modes = ModePenalty(len(problem.kept))
        self._softness = 0.0

    def correct(self, linear: Linear, analysed: Analysed) -> None:
        self._reference = analysed.linear.struts
        self._coupling_factor = analysed.linear.coupling_factor
        self._force_offsets = analysed.linear.forces * _to_own_loads(analysed) - linear.forces

    def begin(self, settings: Round, linear: Linear, shares: Floats) -> None:
        self._softness = settings.softness
        self._modes.begin(settings, linear, shares)

    def __call__(self, linear: Linear, slack: float) -> tuple[float, float]:
        design = linear.design
        sections = Sections(self._reference, design.radii)
        load = self._barrier() * math.exp(-slack)
        per_force = load * design.presence**_FADING_POWER
        offsets = self._force_offsets * sections.growth**2
        forces = per_force * (linear.forces + offsets)
        if (forces <= -sections.struts.clamped_loads).any():
            raise Unstable
        loaded = Stiffness(linear.stiffness.supported, springs(sections.struts, forces))
        term, by_springs, by_radius, by_forces = self._modes(sections, forces, loaded)
        more, by_load = self._bending(
            linear, sections, forces, loaded, load, (by_springs, by_radius, by_forces)
        )
        by_radius += sections.by_radius(springs, forces, loaded.springs, by_springs)
        by_forces += sections.by_force(springs, forces, loaded.springs, by_springs)
        linear.by_radius += by_radius + by_forces * (
            2 * per_force * offsets + _FADING_POWER * design.fading * forces
        )
        linear.add_by_forces(by_forces * per_force)
        return term + more, -by_load - float(by_forces @ forces)

    def _barrier(self) -> float:
        """The load under which the stiffness is factorised."""
        return self._limit.value / self._coupling_factor / (1 + self._softness)

    def _bending(
        self,
        linear: Linear,
        sections: Sections,
        forces: Floats,
        loaded: Stiffness,
        load: float,
        derivatives: tuple[Floats, Floats, Floats],
    ) -> tuple[float, float]:
        """A further term that uses the same factor, and its derivative by the logarithm of the load."""
        return 0.0, 0.0


class _Failure(BucklingTerm):
    """The stresses of `SecondOrder` at the limit itself. The modes are held a little above that."""

    def __init__(self, problem: Problem, limit: Limit) -> None:
        super().__init__(problem, limit)
        self._penalty = Penalty((len(STATIONS), len(problem.kept)))

    def correct(self, linear: Linear, analysed: Analysed) -> None:
        super().correct(linear, analysed)
        problem = self._problem
        struts = self._reference = uncoupled(analysed.linear)
        self._bows = across(
            struts, np.cross(struts.axes, random_bows(struts, problem.imperfection, problem.seed))
        )
        self._allowed = (problem.material.yield_stress or 0) / problem.material.youngs_modulus
        if analysed.linear.struts.coupling:
            # `strength` shifts the yield stress by what the coupling does to the largest linear stress.
            without = Linear(linear.stiffness.supported, struts, linear.design)
            largest = _end_stresses(without.sections, without.strains).values.max()
            self._allowed = largest * analysed.values["yield_load"]

    def begin(self, settings: Round, linear: Linear, shares: Floats) -> None:
        super().begin(settings, linear, shares)
        self._penalty.begin(settings.penalty, shares / len(STATIONS))

    def _barrier(self) -> float:
        return self._limit.value

    def _bending(
        self,
        linear: Linear,
        sections: Sections,
        forces: Floats,
        loaded: Stiffness,
        load: float,
        derivatives: tuple[Floats, Floats, Floats],
    ) -> tuple[float, float]:
        moments = _bow_moments(sections.struts, forces)
        from_bows = np.zeros_like(linear.strains)
        from_bows[BOW_ROWS] = moments * self._bows
        straight = load * loaded.strains
        strains = straight - loaded.response(from_bows)
        stresses = Stresses(sections, forces, strains, self._bows, STATIONS)
        term = self._penalty(np.log(stresses.values * (linear.design.presence / self._allowed)))
        slopes = self._penalty.slopes
        if not slopes.any():
            return term, 0.0
        by_strains, own_by_radius, own_by_forces = stresses.derivatives(
            slopes / stresses.values, amplified=True
        )
        adjoint = loaded.response(by_strains)
        arguments = (
            _bow_moments,
            forces,
            moments,
            -(adjoint[BOW_ROWS] * self._bows).sum(axis=0, keepdims=True),
        )
        by_springs, by_radius, by_forces = derivatives
        by_springs -= products(adjoint, strains)
        by_radius += (
            own_by_radius + sections.by_radius(*arguments) + linear.design.fading * slopes.sum(axis=0)
        )
        by_forces += own_by_forces + sections.by_force(*arguments)
        return term, float(np.vdot(by_strains, straight))


TERMS: dict[str, tuple[type[Term], ...]] = {
    "deflection": (_Deflection,),
    "spring_constant": (_SpringConstant,),
    "stress": (_LinearStress,),
    "yield_load": (_LinearStress,),
    "buckling_load": (BucklingTerm,),
    "failure_load": (_Failure,),
    "safety_factor": (_LinearStress, _Failure),
}


def _to_own_loads(analysed: Analysed) -> float:
    """The factor from the ordinary linear solution to the case's own loads, or to one newton on platens."""
    return 1 / (analysed.linear.load * analysed.linear.load_unit)


def _end_stresses(sections: Sections, strains: Floats) -> Stresses:
    return Stresses(sections, sections.unloaded, strains, np.zeros_like(strains[BOW_ROWS]), ENDS)


def _bow_moments(struts: Struts, forces: Floats) -> Floats:
    """(1, m): the fixed-end moment for a unit initial bow, as in `bow_forces`."""
    squares = phase_squared(struts, forces)
    return (8 * squares * stability_function(squares) * flexural_stiffness(struts))[None]
