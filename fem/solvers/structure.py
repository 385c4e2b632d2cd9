"""A supported frame's stiffness K, under any axial forces: to apply, to factorise, and to solve."""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.elements.beams.element import squared_deformations
from fem.elements.beams.stiffness import springs
from fem.elements.beams.term import BeamColumnTerm, LoadedStruts
from fem.elements.coupling import JointCoupling
from fem.elements.struts import Struts
from fem.model.errors import AnalysisError, FrameError
from fem.model.loading import Loading, Support, turned_back
from fem.solvers.assembly import AssemblyMap
from fem.solvers.bordered import AnyFactor
from fem.solvers.discretisation import Discretisation

ILL_CONDITIONED = (
    "rounding errors swamp the stiffness matrix: some struts are far too slender, short or stiff "
    "beside the others"
)
# The largest share of the energy that one step of iterative refinement may remove.
_ENERGY_ERROR = 1e-9
# The largest rounding error in the axial forces, as a share of the largest force.
_FORCE_ERROR = 1e-5
# An axial force that is within this many times its rounding error is taken for zero.
_NOISE_MARGIN = 100
# The iteration for the joints' coupling ends when a step changes the energy by less than this share.
_COUPLING_ERROR = 1e-5
_COUPLING_STEPS = 50


class LinearSolution(NamedTuple):
    """The response to a `Loading`, in the units of the struts."""

    motions: Floats
    end_forces: Floats  # (m, 2, 6): what the joints exert on the struts
    forces: Floats  # axial, with tension positive
    work: float  # of the forces and the driven motions, which is twice the strain energy
    factor: AnyFactor
    rounding: float  # the error of an axial force, times its strut's length

    def has_compression(self, struts: Struts) -> bool:
        """Whether any strut is in compression. Raises if rounding errors leave its amount in doubt."""
        if np.max(-self.forces * struts.lengths) <= _NOISE_MARGIN * self.rounding:
            return False
        if self.rounding > _FORCE_ERROR * np.max(np.abs(self.forces) * struts.lengths):
            raise AnalysisError(ILL_CONDITIONED)
        return True


class Structure:
    """Struts on their supports. Stiffnesses are given as the struts' (6, m) springs."""

    def __init__(self, struts: Struts, supports: tuple[Support, ...]) -> None:
        self.struts = struts
        self.supports = supports
        self.discretisation = Discretisation(struts.joints, struts.ends, supports, BeamColumnTerm)
        self.assembly = AssemblyMap(self.discretisation)
        self.elastic = springs(struts, np.zeros(len(struts.lengths)))

    def factorise(self, stiffness: Floats, *, indefinite: bool = False) -> AnyFactor | None:
        matrices = self.discretisation.element_matrices(LoadedStruts(self.struts, stiffness))
        return self.assembly.factorise(matrices, indefinite=indefinite)

    def unloaded_factor(self) -> AnyFactor:
        factor = self.factorise(self.elastic)
        if factor is None:
            raise AnalysisError(ILL_CONDITIONED)
        return factor

    def apply(self, stiffness: Floats, vector: Floats) -> Floats:
        """K times a free vector."""
        end_forces = LoadedStruts(self.struts, stiffness).end_forces(self.discretisation.motions(vector))
        return self.discretisation.assemble_forces(end_forces)

    def displaced(self, factor: AnyFactor, joint_loads: Floats) -> Floats:
        """The joints' motions under (n, 6) forces and moments, with the driven components at zero."""
        return self.discretisation.motions(factor.solve(self.discretisation.free_loads(joint_loads)))

    def relaxed(self, factor: AnyFactor, end_forces: Floats) -> Floats:
        """The joints' motions that balance (m, 2, 6) forces, which held the struts' ends until now."""
        loads = self.discretisation.assemble_forces(end_forces.transpose(0, 2, 1).reshape(-1, 1, 12, 1))
        return -self.discretisation.motions(factor.solve(loads))

    def mode_on_supports(self, pieces: Integers, motions: Floats) -> Floats:
        """The motions of a mode of the divided struts, without the spin that the solvers leave in it."""
        if not any(support.spin for support in self.supports):
            return motions
        struts = self.struts
        parents = np.concatenate([np.arange(len(struts.joints)), np.repeat(struts.ends[:, 0], pieces - 1)])
        return turned_back(self.supports, struts.divided(pieces).joints, motions, parents)

    def solve_linear(self, loading: Loading) -> LinearSolution:
        struts = self.struts
        discretisation = self.discretisation
        unloaded = LoadedStruts(struts, self.elastic)
        factor = self.unloaded_factor()
        drive = loading.drive / struts.motion_units
        joint_loads = loading.forces / struts.load_units
        applied = discretisation.free_loads(joint_loads)
        motions = drive
        # The first step solves the problem. The second refines it, and measures its rounding error.
        for _ in range(2):
            residual = discretisation.assemble_forces(discretisation.element_forces(unloaded, motions))
            residual -= applied
            correction = factor.solve(residual)
            motions = motions - discretisation.motions(correction)
        # By Clapeyron's theorem, the loads' work is twice the strain energy.
        work = float(np.vdot(unloaded.springs, squared_deformations(struts, motions)))
        if work in (0, np.inf):
            raise FrameError(
                "the strain energy is beyond the range of floating-point numbers: check the units"
            )
        if not residual @ correction <= _ENERGY_ERROR * work:
            raise AnalysisError(ILL_CONDITIONED)
        end_forces = unloaded.holding(motions[struts.ends])
        if struts.coupling:
            motions, end_forces = self.coupled(struts.coupling, factor, motions, end_forces, work)
            work = float(np.vdot(end_forces, drive[struts.ends]) + np.vdot(joint_loads, motions - drive))
        forces = np.einsum("ij,ij->i", end_forces[:, 1, :3], struts.axes)
        # A very slender strut's stretch is the small difference of large displacements.
        rounding = float(np.finfo(float).eps * np.abs(motions[:, :3]).max() * struts.axial_rigidity.max())
        largest = max(np.max(np.abs(forces) * struts.lengths), np.abs(end_forces).max())
        if rounding > _FORCE_ERROR * largest:
            raise AnalysisError(ILL_CONDITIONED)
        motions = turned_back(self.supports, struts.joints, motions, np.arange(len(motions)))
        return LinearSolution(motions, end_forces, forces, work, factor, rounding)

    def coupled(
        self, coupling: JointCoupling, factor: AnyFactor, motions: Floats, end_forces: Floats, load: float
    ) -> tuple[Floats, Floats]:
        """Adds the joints' coupling, by conjugate gradients on the complementary energy."""
        unloaded = LoadedStruts(self.struts, self.elastic)
        misfit = -coupling.slips(end_forces)
        steps: tuple[Floats, ...] = (np.zeros_like(misfit), np.zeros_like(motions), np.zeros_like(misfit))
        previous = np.inf
        for _ in range(_COUPLING_STEPS):
            response = self.relaxed(factor, unloaded.holding(misfit))
            forces = unloaded.holding(misfit + response[self.struts.ends])
            energy = float(np.vdot(misfit, forces))
            if energy <= _COUPLING_ERROR * load:
                return motions + response, end_forces + forces
            parts = zip((misfit, response, forces), steps, strict=True)
            steps = tuple(new + energy / previous * old for new, old in parts)
            strain, motion, force = steps
            strain = strain + coupling.slips(force)
            if (curvature := float(np.vdot(force, strain))) <= 0:
                break
            length = energy / curvature
            previous = energy
            motions = motions + length * motion
            end_forces = end_forces + length * force
            misfit = misfit - length * strain
        raise AnalysisError("the struts are too short or too thick for solid joints: use point joints")
