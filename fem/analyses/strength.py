"""The load at which a frame first yields: in the linear solution, and with bows that grow under load."""

from dataclasses import dataclass, field
from typing import Literal

from fem.analyses.buckling import buckle
from fem.analyses.response import LinearState, linear_stresses
from fem.analyses.results import Buckling
from fem.backend.arrays import Floats
from fem.backend.threads import one_blas_thread
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.joint_loads import AnyLoadCase
from fem.model.load_case import BONDED
from fem.model.material import Material

# A frame that yields this near to Pc does so because it is buckling.
_NEAR_BUCKLING = 0.9


@dataclass(frozen=True, eq=False)
class Strength:
    """The platen loads at which a frame yields and fails, as `strength` returns them.

    Compression counts as much as tension. For `JointLoads`, each load is a factor on the case's loads.

    Attributes:
        yield_load: In newtons: at which `|N|/A + |M|r/I` first reaches the yield stress, in the linear
            solution.
        failure_load: In newtons: the lesser of Pc and the load at first yield, with the struts' bows and
            their growth under load.
        failure_mode: "yield" or "buckling".
        stress_ratios: (m, points): the stress over the yield stress at `failure_load`, along each strut's
            free length.

    Examples:
        >>> slender = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.002])
        >>> result = strength(slender, Material(210e9, 0.3, yield_stress=250e6))
        >>> round(result.yield_load), result.failure_mode
        (3142, 'buckling')
    """

    yield_load: float
    failure_load: float
    failure_mode: Literal["yield", "buckling"]
    stress_ratios: Floats = field(repr=False)


def strength(
    frame: Frame,
    material: Material,
    *,
    load_case: AnyLoadCase = BONDED,
    imperfection: float = 1e-3,
    seed: int = 0,
    buckling: Buckling | None = None,
) -> Strength:
    """Find the loads at which a frame yields and fails. The bows are those of `compress`.

    Args:
        frame: The joints and struts, in metres.
        material: Its constants, in pascals. It needs a yield stress.
        load_case: Platens, or `JointLoads`. By default, platens that are bonded and do not sway.
        imperfection: The bow that each strut starts with, as a fraction of its length.
        seed: Fixes the bows' random directions.
        buckling: The result of `buckle` for the same frame, material and load case, which saves time.

    Examples:
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.02])
        >>> result = strength(rod, Material(210e9, 0.3, yield_stress=250e6))
        >>> round(result.yield_load), result.failure_mode
        (314159, 'yield')
    """
    if material.yield_stress is None:
        raise FrameError("the material needs a yield stress")
    if not 0 <= imperfection <= 0.05:
        raise ValueError(f"imperfection must be from 0 to 0.05, not {imperfection}")
    from fem.analyses.joint_coupling import uncoupled
    from fem.elements.rods.geometry import random_bows
    from fem.solvers.second_order import SecondOrder
    from fem.solvers.structure import Structure

    buckling = buckling or buckle(frame, material, load_case=load_case)
    linear = buckling.linear
    unit = linear.load_unit
    struts = uncoupled(linear)
    yield_strain = material.yield_stress / material.youngs_modulus
    yield_load = yield_strain / largest_linear_stress(linear) * linear.load * unit
    with one_blas_thread():
        structure = Structure(struts, linear.loading.supports)
        bows = random_bows(struts, imperfection, seed)
        problem = SecondOrder(structure, linear.loading, linear.forces, linear.load, bows)
        # These struts lack the solid joints' coupling, which shifts the stresses a little. The limit is
        # shifted likewise, so that straight struts under a small load still yield at `yield_load`.
        limit = problem.linear_stress * yield_load / unit
        load, stresses = problem.first_yield(limit, buckling.load / unit)
    load = min(load * unit, buckling.load)
    buckles = load >= _NEAR_BUCKLING * buckling.load and yield_load > buckling.load
    return Strength(yield_load, load, "buckling" if buckles else "yield", stresses / limit)


def largest_linear_stress(linear: LinearState) -> float:
    return float(linear_stresses(linear).max())
