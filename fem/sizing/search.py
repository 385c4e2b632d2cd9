"""The sizing of every strut, as a caller sees it."""

from collections.abc import Callable, Sequence

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.threads import one_blas_thread
from fem.model.frame import Frame
from fem.model.joint_loads import AnyLoadCase
from fem.model.load_case import BONDED
from fem.model.material import Material
from fem.sizing.limits import Limit
from fem.sizing.problem import Problem
from fem.sizing.results import Sizing, SizingStep


def size(
    frame: Frame,
    material: Material,
    cases: Sequence[AnyLoadCase] = (BONDED,),
    *,
    smallest: float,
    largest: float,
    limits: Sequence[Limit] = (),
    objective: str = "volume",
    objective_cases: Sequence[int] | None = None,
    prune: bool = False,
    volume: Callable[[Floats], float] | None = None,
    imperfection: float = 1e-3,
    seed: int = 0,
    on_iteration: Callable[[SizingStep], object] | None = None,
) -> Sizing:
    """Find a radius for each strut that gives the best objective within some limits.

    The result is a local optimum, checked by `deflect`, `buckle` and `strength`. It is no worse than the best
    single radius. Where the limits cannot be met, it is the design that comes nearest to them.

    Args:
        frame: The joints and struts. Only its rigid struts keep their radii, and they are never pruned.
        material: Its constants, in pascals.
        cases: Platens, `JointLoads`, or several of either.
        smallest: The least radius, in metres.
        largest: The greatest radius.
        limits: What the design must meet.
        objective: Any quantity of a `Limit`. The volume, the deflection and the stress are made least, and
            the others greatest.
        objective_cases: The indices of the cases whose worst value is the objective. By default, all.
        prune: Whether struts may go. Joints that a support or a force names stay, and no body is split. The
            figures are then those of the remaining joints and struts, each in their old order.
        volume: Gives the part's volume from the (m,) radii, in which a pruned strut has 0. By default it is
            Σπr²L over the struts that are not rigid.
        imperfection: The struts' bows, as for `strength`.
        seed: Fixes the bows' directions, as for `strength`.
        on_iteration: Is called with each entry of the history, as it is made.

    Raises:
        FrameError: If a case does not fit the frame, or a limit does not fit its case or the material.
        AnalysisError: If the frame cannot be analysed with one radius in the middle of the range.

    Examples:
        Two posts bear 1 kN and 4 kN at 100 MPa.

        >>> from fem import Force, JointLoads, Restraint
        >>> posts = Frame([[0, 0, 0], [1, 0, 0], [0, 0, 0.1], [1, 0, 0.1]], [[0, 2], [1, 3]], [0.01, 0.01])
        >>> case = JointLoads([Restraint([0, 1])], [Force([2, 3], [(0, 0, -1000), (0, 0, -4000)])])
        >>> limits = [Limit("stress", "max", 100e6)]
        >>> result = size(posts, Material(210e9, 0.3), [case], smallest=1e-3, largest=1e-2, limits=limits)
        >>> (1000 * result.radii).round(1).tolist(), result.missed
        ([1.8, 3.6], {})
    """
    # SfePy and numba take a second to import, which only an analysis should pay.
    from fem.sizing.rounds import Rounds

    cases = tuple(cases) if isinstance(cases, Sequence) else ()
    problem = Problem(
        frame,
        material,
        cases,
        smallest,
        largest,
        tuple(limits),
        objective,
        tuple(range(len(cases)) if objective_cases is None else objective_cases),
        volume,
        imperfection,
        seed,
        kept=np.arange(len(frame.struts)),
        strut_count=len(frame.struts),
    )
    with one_blas_thread():
        rounds = Rounds(problem, prune, on_iteration)
        rounds.run()
    best = rounds.best
    missed = {
        index: abs(best.values[index] / problem.limits[index].value - 1)
        for index, ratio in enumerate(best.ratios)
        if ratio > 1
    }
    radii = best.problem.with_pruned(best.radii)
    return Sizing(radii, best.volume, best.objective, best.values, missed, tuple(rounds.history))
