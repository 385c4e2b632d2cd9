"""The linear buckling analysis of a frame under any load case."""

import math
import sys
from numbers import Integral

from fem.analyses.deflection import solve_case
from fem.analyses.results import Buckling, Mode
from fem.backend.threads import one_blas_thread
from fem.model.errors import AnalysisError, FrameError
from fem.model.frame import Frame
from fem.model.joint_loads import AnyLoadCase
from fem.model.load_case import BONDED
from fem.model.material import Material

MAX_MODES = 100


def buckle(frame: Frame, material: Material, modes: int = 1, *, load_case: AnyLoadCase = BONDED) -> Buckling:
    """Find the load at which a frame buckles, and its lowest modes.

    Args:
        frame: The joints and struts, in metres.
        material: Its constants, in pascals.
        modes: How many modes to find, up to 100.
        load_case: Platens, or `JointLoads`. By default, platens that are bonded and do not sway.

    Raises:
        FrameError: If the load case does not fit the frame or leaves it free to move, or if the frame needs
            too much memory.
        AnalysisError: If a load cannot be proved.

    Examples:
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.005])
        >>> round(buckle(rod, Material(210e9, 0.3)).load)
        4067
    """
    if not isinstance(modes, Integral) or not 1 <= modes <= MAX_MODES:
        raise ValueError(f"the number of modes must be a whole number from 1 to {MAX_MODES}, not {modes!r}")
    # SfePy and numba take a second to import, which only an analysis should pay.
    from fem.analyses.joint_coupling import coupling_factor
    from fem.solvers.eigen.higher import lowest_eigenpairs
    from fem.solvers.eigen.lowest import lowest_eigenpair
    from fem.solvers.eigen.problem import Eigenproblem
    from fem.solvers.structure import ILL_CONDITIONED

    with one_blas_thread():
        structure, solution, linear = solve_case(frame, material, load_case)
        struts = linear.struts
        if solution.has_compression(struts):
            problem = Eigenproblem(structure, linear.forces)
            first = lowest_eigenpair(problem, solution.factor)
            pairs = [first] if modes == 1 else lowest_eigenpairs(problem, first.value, modes)
            linear = linear._replace(coupling_factor=coupling_factor(struts, linear.forces, first))
            pairs = [
                pair._replace(motions=structure.mode_on_supports(pair.pieces, pair.motions)) for pair in pairs
            ]
            multiple = linear.coupling_factor * first.value
        elif linear.loading.per_newton:
            # A platen always compresses something, so that force was lost in rounding.
            raise AnalysisError(ILL_CONDITIONED)
        else:
            pairs = []
            multiple = math.nan

    solved_load = linear.load * linear.load_unit
    load = multiple * solved_load if pairs else math.inf
    if pairs and not sys.float_info.min < load < math.inf:
        raise FrameError("the buckling load is beyond the range of floating-point numbers: check the units")
    return Buckling(
        load=load,
        spring_constant=solved_load * (linear.load_unit / struts.force_unit) / struts.length_unit,
        axial_forces=multiple * struts.force_unit * linear.forces,
        displacements=multiple * linear.motions * struts.motion_units,
        modes=tuple(
            Mode(linear.coupling_factor * value * solved_load, struts, value * linear.forces, pieces, motions)
            for value, pieces, motions in pairs
        ),
        load_case=load_case,
        _linear=linear,
    )
