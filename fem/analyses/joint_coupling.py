"""What the coupling of solid joints does to a buckling mode, and to struts that must do without it."""

from dataclasses import replace

import numpy as np

from fem.analyses.response import LinearState
from fem.backend.arrays import Floats
from fem.elements.beams.shape import strain_energies
from fem.elements.beams.stiffness import springs
from fem.elements.beams.term import LoadedStruts
from fem.elements.joints.arms import local_axes
from fem.elements.struts import Struts
from fem.solvers.eigen.problem import Eigenpair


def coupling_factor(struts: Struts, forces: Floats, pair: Eigenpair) -> float:
    """The factor on a mode's load, to first order in the coupling (Rayleigh's quotient)."""
    if struts.coupling is None:
        return 1.0
    forces = pair.value * forces
    shapes = [pair.motions]
    if not pair.motions[: len(struts.joints)].any():
        shapes = _both_ways(struts, pair.motions)
    pieces = struts.divided(pair.pieces)
    loads = np.repeat(forces, pair.pieces)
    loaded = LoadedStruts(pieces, springs(pieces, loads))
    last = np.cumsum(pair.pieces) - 1
    end_forces = []
    for motions in shapes:
        held = loaded.holding(motions[pieces.ends])
        held = np.stack([held[last + 1 - pair.pieces, 0], held[last, 1]], axis=1)
        # The axial force turns with the strut's chord, and that part of the end forces deforms nothing.
        sway = np.diff(motions[struts.ends, :3], axis=1)
        sway -= struts.axes[:, None] * np.sum(sway * struts.axes[:, None], axis=2, keepdims=True)
        held[:, :, :3] -= np.multiply.outer(forces / struts.lengths, [-1, 1])[:, :, None] * sway
        end_forces.append(held)
    slips = [struts.coupling.slips(each) for each in end_forces]
    work = np.linalg.eigvalsh([[np.vdot(each, slip) for slip in slips] for each in end_forces])[-1]
    # As an exponential, the factor stays positive even far outside the range that was checked.
    return float(np.exp(-work / strain_energies(pieces, loads, shapes[0]).sum()))


def _both_ways(struts: Struts, motions: Floats) -> list[Floats]:
    """A strut that buckles between still joints may go any way, and the coupling picks the weakest."""
    middle = int(motions.any(axis=1).argmax())
    shapes = np.zeros((2, *motions.shape))
    shapes[:, middle, :3] = local_axes(struts.axes[[middle - len(struts.joints)]])[0, :2]
    return list(shapes)


def uncoupled(linear: LinearState) -> Struts:
    """Struts with end zones alone, scaled to give the same stiffness and Pc, for the nonlinear solvers."""
    struts = linear.struts
    end_forces = linear.end_forces
    if struts.coupling is None:
        return struts
    slips = struts.coupling.slips(end_forces)
    forces = linear.forces
    axial_slip = float(forces @ np.einsum("ij,ij->i", slips[:, 1, :3] - slips[:, 0, :3], struts.axes))
    stretching = float(np.sum(forces**2 * struts.free_lengths / struts.axial_rigidity))
    # One factor softens all but stretching. It matches the stiffness where the struts work by bending, and
    # Pc where they work by stretching, so the two are weighted by their shares of the energy.
    share = min(stretching / linear.load, 1)
    other_slip = (float(np.vdot(end_forces, slips)) - axial_slip) / linear.load
    softening = np.clip(1 - share + other_slip + share / linear.coupling_factor, 0.5, 2)
    axial_softening = np.clip(1 + axial_slip / stretching, 0.5, 2) if stretching else 1
    return replace(
        struts,
        axial_rigidity=struts.axial_rigidity / axial_softening,
        bending_rigidity=struts.bending_rigidity / softening,
        torsional_rigidity=struts.torsional_rigidity / softening,
        shear_rigidity=struts.shear_rigidity / softening,
        coupling=None,
    )
