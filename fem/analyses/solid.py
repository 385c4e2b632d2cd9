"""The linear statics and the first bifurcation of a solid, to check those of the frame that stands for it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from fem.analyses.results import Buckling
from fem.backend.arrays import Floats
from fem.backend.threads import one_blas_thread
from fem.model.frame import Frame
from fem.model.material import Material
from fem.model.solid import Solid


@dataclass(frozen=True, eq=False)
class SolidBuckling:
    """What `buckle_solid` returns. Each figure has the meaning that it has for a frame.

    Attributes:
        load: Pc in newtons, or the factor on `JointLoads`. No bifurcation lies more than 0.2% below it.
        is_lower_bound: Whether nothing buckles before the strains are so large that the material itself
            would crease, at a load that depends on the mesh.
        spring_constant: As that of `Buckling`.
        deflection: As that of `Response`.
        stresses: (m,): each strut's largest `|N|/A + |M|r/I` in pascals, over the same length as the frame's.
            It is NaN for a strut whose middle is fused with something else.
        unknowns: How many the solid has.

    Examples:
        >>> SolidBuckling(10.0, False, 2e5, None, np.array([3e6]), 30).load
        10.0
    """

    load: float
    is_lower_bound: bool
    spring_constant: float
    deflection: float | None
    stresses: Floats = field(repr=False)
    unknowns: int


def buckle_solid(
    solid: Solid,
    frame: Frame,
    material: Material,
    beams: Buckling,
    *,
    on_step: Callable[[str], None] = lambda _: None,
) -> SolidBuckling:
    """Solve a solid with quadratic tetrahedra, under the load case that its frame was solved for.

    The geometric stiffness has all the components of the stress. Supports and forces act on the ball around
    each of their joints. Where joints are bonded to a platen or a wall, the solid must end in a flat face,
    which is held.

    Args:
        solid: The mesh, in the frame's coordinates.
        frame: Its joints and struts, in metres.
        material: Its constants, in pascals.
        beams: The frame's result from `buckle`. It gives the load case, and the struts' free lengths.
        on_step: Is told "assembling", "statics" and "buckling", as each begins.

    Raises:
        FrameError: If the solid needs too much memory.
        AnalysisError: If it has no face at a wall, a part of it is not held, or its load cannot be proved.

    Examples:
        A cube of six tetrahedra, between bonded platens, has the stiffness EA/L.

        >>> from itertools import permutations
        >>> from fem import buckle
        >>> corners = np.array(list(np.ndindex(2, 2, 2)))
        >>> cube = Solid(corners, np.array([[0, a, a + b, 7] for a, b in permutations([1, 2, 4], 2)]))
        >>> post = Frame([[0.5, 0.5, 0], [0.5, 0.5, 1]], [[0, 1]], [0.5])
        >>> foam = Material(2e6, 0.0)
        >>> round(buckle_solid(cube, post, foam, buckle(post, foam)).spring_constant / 1e6, 3)
        2.0
    """
    # SfePy and numba take a second to import, which only an analysis should pay.
    from fem.elements.tetrahedra import Tetrahedra
    from fem.solvers.solid.sections import section_loads
    from fem.solvers.solid.structure import SolidStructure
    from fem.solvers.solid.supports import SolidSupports

    unit = float(np.median(frame.radii))
    force_unit = material.youngs_modulus * unit**2
    origin = frame.joints.mean(axis=0)
    joints = (frame.joints - origin) / unit
    balls = np.zeros(len(joints))
    np.maximum.at(balls, frame.struts, frame.radii[:, None] / unit)
    loading = beams.linear.loading
    scaled = replace(
        loading,
        drive=loading.drive / np.repeat([unit, 1], 3),
        forces=loading.forces / (force_unit * np.repeat([1, unit], 3)),
    )
    with one_blas_thread():
        on_step("assembling")
        mesh = Tetrahedra((solid.vertices - origin) / unit, solid.tetrahedra, material)
        supports = SolidSupports(mesh, joints, balls, scaled)
        structure = SolidStructure(mesh, supports)
        on_step("statics")
        statics = structure.solve_linear()
        on_step("buckling")
        factor, is_lower_bound = structure.buckle(statics)

    # Between platens, the figures are those of one newton.
    work = statics.work * force_unit * unit
    shortening = float(np.abs(loading.drive).max())
    load = work / shortening if loading.per_newton else 1.0
    sections = section_loads(mesh, statics.stresses, joints[frame.struts], frame.radii / unit)
    sections *= force_unit * np.repeat([1, unit], 3) / load
    total_force = np.linalg.norm(loading.forces[:, :3], axis=1).sum()
    force_work = float(supports.force_loads @ statics.motions) * force_unit * unit
    return SolidBuckling(
        load=factor * load,
        is_lower_bound=is_lower_bound,
        spring_constant=load**2 / work,
        deflection=float(force_work / total_force) if total_force else None,
        stresses=_nominal_stresses(frame, beams, sections),
        unknowns=mesh.nodes.size,
    )


def _nominal_stresses(frame: Frame, beams: Buckling, sections: Floats) -> Floats:
    """The moment runs straight along a strut, so it peaks at an end of the free length."""
    struts = beams.linear.struts
    forces = sections[:, None, :3]
    axes = struts.axes[:, None]
    offsets = (struts.lengths[:, None] / 2 - struts.rigid_ends) * [-1, 1] * struts.length_unit
    moments = sections[:, None, 3:] - np.cross(offsets[:, :, None] * axes, forces)
    bending = np.linalg.norm(np.cross(moments, axes), axis=2).max(axis=1)
    axial = np.abs(np.sum(forces * axes, axis=(1, 2)))
    return np.where(frame.is_rigid, np.nan, (axial + 4 * bending / frame.radii) / (np.pi * frame.radii**2))
