"""The linear solution of a load case: as the solvers leave it, and in SI units for a caller."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.elements.struts import Struts
from fem.model.loading import Loading, prescribed_components


class LinearState(NamedTuple):
    """The linear solution for `loading`, in the units of `struts`, for later analyses."""

    struts: Struts
    end_forces: Floats  # (m, 2, 6): what the joints exert on the struts
    forces: Floats  # axial, with tension positive
    load: float
    """The work of the loading, which is twice the strain energy. Between platens it is the platen load."""
    coupling_factor: float
    """What the coupling of solid joints multiplies the buckling load by."""
    motions: Floats
    loading: Loading

    @property
    def load_unit(self) -> float:
        """Turns a `load` into what a result reports: newtons on a platen, or else a factor on the case."""
        return self.struts.force_unit if self.loading.per_newton else 1 / self.load


@dataclass(frozen=True, eq=False)
class Response:
    """The linear solution under a case's loads, as `deflect` returns it. Platens press with one newton.

    Attributes:
        displacements: (n, 6): each joint's displacement in metres, and its rotation in radians.
        axial_forces: (m,): in newtons, tension positive.
        stresses: (m,): each strut's largest `|N|/A + |M|r/I`, in pascals. With solid joints, only the length
            between the end zones counts.
        reactions: (n, 6): the force in newtons, and the moment in newton metres, that the supports exert on
            each joint.
        deflection: In metres: `Σ force · displacement / Σ |force|` over the joints. None with no forces.

    Examples:
        >>> from fem import Force, Frame, JointLoads, Material, Restraint, deflect
        >>> arm = Frame([[0, 0, 0], [2, 0, 0]], [[0, 1]], [0.01])
        >>> case = JointLoads([Restraint([0])], [Force([1], (0, 0, -10))])
        >>> response = deflect(arm, Material(210e9, 0.3), load_case=case)
        >>> response.reactions[0].round(6).tolist(), round(response.stresses.max() / 1e6, 1).item()
        ([0.0, 0.0, 10.0, 0.0, -20.0, 0.0], 25.5)
    """

    displacements: Floats = field(repr=False)
    axial_forces: Floats = field(repr=False)
    stresses: Floats = field(repr=False)
    reactions: Floats = field(repr=False)
    deflection: float | None


def response_of(linear: LinearState) -> Response:
    struts = linear.struts
    applied = linear.loading.forces
    scale = 1 / (linear.load * linear.load_unit)
    displacements = scale * linear.motions * struts.motion_units
    on_struts = np.zeros_like(displacements)
    np.add.at(on_struts, struts.ends, scale * linear.end_forces * struts.load_units)
    supported = prescribed_components(linear.loading.supports, len(applied))
    total_force = np.linalg.norm(applied[:, :3], axis=1).sum()
    work = np.vdot(applied[:, :3], displacements[:, :3])
    return Response(
        displacements=displacements,
        axial_forces=scale * struts.force_unit * linear.forces,
        stresses=scale * struts.force_unit / struts.length_unit**2 * linear_stresses(linear),
        reactions=np.where(supported, on_struts - applied, 0),
        deflection=float(work / total_force) if total_force else None,
    )


def linear_stresses(linear: LinearState) -> Floats:
    """Each strut's largest stress. The moment is linear along a strut, so it peaks where the beam ends."""
    from fem.elements.beams.shape import fibre_stresses

    struts = linear.struts
    links = (struts.rigid_ends * [1, -1])[:, :, None] * struts.axes[:, None]
    moments = linear.end_forces[:, :, 3:] - np.cross(links, linear.end_forces[:, :, :3])
    stresses = fibre_stresses(struts, linear.forces, np.cross(moments, struts.axes[:, None]))
    return np.maximum(stresses[:, 0], stresses[:, 1])
