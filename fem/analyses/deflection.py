"""The linear static analysis of a frame under any load case."""

from typing import TYPE_CHECKING

from fem.analyses.response import LinearState, Response, response_of
from fem.backend.threads import one_blas_thread
from fem.elements.joints.fusing import fused_struts
from fem.model.frame import Frame
from fem.model.joint_loads import AnyLoadCase
from fem.model.load_case import BONDED
from fem.model.material import Material

if TYPE_CHECKING:
    from fem.solvers.structure import LinearSolution, Structure


def deflect(frame: Frame, material: Material, *, load_case: AnyLoadCase = BONDED) -> Response:
    """Find a frame's displacements, stresses and reactions. `buckle` gives them too, at a greater cost.

    Args:
        frame: The joints and struts, in metres.
        material: Its constants, in pascals.
        load_case: `JointLoads`, or a `LoadCase`, whose platens then press with one newton.

    Raises:
        FrameError: If the load case does not fit the frame or leaves it free to move, or if the frame needs
            too much memory.
        AnalysisError: If rounding errors would spoil the result.

    Examples:
        >>> from fem import Force, JointLoads, Restraint
        >>> arm = Frame([[0, 0, 0], [1, 0, 0]], [[0, 1]], [0.01])
        >>> case = JointLoads([Restraint([0])], [Force([1], (0, 0, -10))])
        >>> round(deflect(arm, Material(210e9, 0.3), load_case=case).deflection, 5)
        0.00202
    """
    with one_blas_thread():
        *_, linear = solve_case(frame, material, load_case)
    return response_of(linear)


def solve_case(
    frame: Frame, material: Material, load_case: AnyLoadCase
) -> tuple["Structure", "LinearSolution", LinearState]:
    """The supported struts, their solution with its factor, and the part of that which a result keeps."""
    # SfePy and numba take a second to import, which only an analysis should pay.
    from fem.solvers.structure import Structure

    loading = load_case._resolve(frame)
    struts = fused_struts(frame, material, loading)
    structure = Structure(struts, loading.supports)
    solution = structure.solve_linear(loading)
    linear = LinearState(
        struts,
        solution.end_forces,
        solution.forces,
        solution.work,
        coupling_factor=1.0,
        motions=solution.motions,
        loading=loading,
    )
    return structure, solution, linear
