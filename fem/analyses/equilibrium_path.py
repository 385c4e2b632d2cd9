"""The path of one frame under its platens, watched for failure, contact and too few nodes."""

import math
from collections.abc import Iterator

import numpy as np

from fem.analyses.results import CompressionStep
from fem.backend.arrays import Floats
from fem.elements.contact import touches
from fem.elements.rods.geometry import bowed_rods
from fem.elements.rods.shapes import DeformedShapes
from fem.elements.rods.term import CondensedRods
from fem.model.errors import AnalysisError
from fem.model.frame import Frame
from fem.solvers.stepping.load_steps import SNAP_ITERATIONS, LoadStep, LoadStepper
from fem.solvers.stepping.newton import Equilibrium, NewtonSolver

MAX_NODES = 25
# A strut has enough nodes if two more change the energy by less than this share,
_ENERGY_ERROR = 1e-3
# and the largest strain by less than this share of itself or of the failure strain.
_STRAIN_ERROR = 5e-3
# The nodes are checked whenever the energy or the largest strain has grown by this factor.
_GROWTH = 1.25
# The steps are sized by the buckling strain, or by this strain if the frame buckles later.
_USUAL_STRAIN = 0.05


class EquilibriumPath:
    """Lengths are in the units of the solver's struts, but the steps come out in SI."""

    def __init__(
        self, frame: Frame, solver: NewtonSolver, bows: Floats, nodes: int, failure_strain: float
    ) -> None:
        self._frame = frame
        self._solver = solver
        self._bows = bows
        self._failure_strain = failure_strain
        self._struts = struts = solver.struts
        rods = bowed_rods(struts, bows, nodes)
        self._unloaded = self._solve(CondensedRods.near(rods, np.zeros_like(self._solver.drive)))
        self._at_rest = self._unloaded.shapes.lines
        self._height = frame.height / struts.length_unit
        self._failed = self._touched = False
        self._checked_energy = self._checked_strain = 0.0

    def follow(self, shortening: float, buckling: float, fineness: float) -> Iterator[CompressionStep]:
        """Every step up to `shortening`. One of them is at the shortening of linear `buckling`."""
        stepper = LoadStepper(self._unloaded, min(buckling, _USUAL_STRAIN * self._height), fineness)
        step = LoadStep(self._unloaded)
        work = 0.0
        released = 0.0
        yield self._report(step, work, released)
        while (here := step.state).shortening < shortening:
            limit = buckling if here.shortening < buckling < shortening else shortening
            step = stepper.advance(here, limit, self._is_event)
            while not self._has_enough_nodes(step.state):
                here = self._solve(self._refined(here.condensed))
                step = stepper.advance(here, limit, self._is_event)
            work += step.work
            released += step.snapped * (step.work - step.state.condensed.energy + here.condensed.energy)
            if step.is_shortest:
                self._failed = self._failed or self._fails(step.state)
                self._touched = self._touched or self._touches(step.state)
            yield self._report(step, work, released)

    def _solve(self, condensed: CondensedRods) -> Equilibrium:
        if (state := self._solver.solve(condensed, SNAP_ITERATIONS)) is None:
            raise AnalysisError("no stable equilibrium was found")
        return state

    def _fails(self, state: Equilibrium) -> bool:
        return not self._failed and state.shapes.largest_strain >= self._failure_strain

    def _touches(self, state: Equilibrium) -> bool:
        radii = self._frame.radii / self._struts.length_unit
        return touches(state.shapes.lines, self._at_rest, radii, self._height, state.shortening)

    def _is_event(self, state: Equilibrium) -> bool:
        return self._fails(state) or (not self._touched and self._touches(state))

    def _refined(self, condensed: CondensedRods) -> CondensedRods:
        rods = bowed_rods(self._struts, self._bows, len(condensed.rods.weights) + 2)
        return CondensedRods.near(rods, condensed.motions, condensed.rotations)

    def _has_enough_nodes(self, state: Equilibrium) -> bool:
        energy = state.condensed.energy
        strain = state.shapes.largest_strain
        grown = energy > _GROWTH * self._checked_energy or strain > _GROWTH * self._checked_strain
        if not (grown or self._fails(state)):
            return True
        finer = self._refined(state.condensed)
        if math.isclose(finer.energy, energy, rel_tol=_ENERGY_ERROR) and math.isclose(
            DeformedShapes(finer, self._struts.joints).largest_strain,
            strain,
            rel_tol=_STRAIN_ERROR,
            abs_tol=_STRAIN_ERROR * self._failure_strain,
        ):
            self._checked_energy = energy
            self._checked_strain = strain
            return True
        if len(finer.rods.weights) > MAX_NODES:
            raise AnalysisError(f"a strut bends too sharply for {MAX_NODES} nodes to follow it")
        return False

    def _report(self, step: LoadStep, work: float, released: float) -> CompressionStep:
        state = step.state
        shapes = step.state.shapes
        length = self._struts.length_unit
        force = self._struts.force_unit
        return CompressionStep(
            shortening=state.shortening * length,
            load=state.load * force,
            work=work * force * length,
            energy=state.condensed.energy * force * length,
            largest_strain=shapes.largest_strain,
            snapped=step.snapped,
            touched=self._touched,
            lines=shapes.lines * length + self._frame.joints.min(axis=0),
            strains=shapes.strains,
            dissipated_energy=released * force * length,
        )
