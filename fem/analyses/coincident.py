"""Which struts buckle at a load that several modes share. One mode alone is then an arbitrary mixture."""

import numpy as np

from fem.analyses.results import Buckling, Mode, holding_most
from fem.backend.arrays import Floats, Integers
from fem.backend.threads import one_blas_thread
from fem.model.errors import AnalysisError, FrameError
from fem.model.frame import Frame

# For more struts than this, the further factorisations would take too long, so one mode must do.
_MOST_STRUTS = 30_000
# If more modes than this share a load, this many random mixtures of them stand for them all.
_MOST_MODES = 32
# The energy shares of such a sample scatter, so struts count as tied within this wider margin.
_SAMPLED_TIE = 0.8


def buckling_together(frame: Frame, buckling: Buckling, mode: Mode) -> tuple[Integers, Floats]:
    """Find the struts that buckle at a mode's load, which several modes may share.

    Args:
        frame: The frame that was given to `buckle`.
        buckling: Its result.
        mode: One of `buckling.modes`.

    Returns:
        The indices of those struts, and all struts' shares of the energy. The shares are means over the
        modes at that load, which do not depend on how those are mixed.

    Examples:
        >>> from fem import Material, buckle
        >>> twins = Frame([[0, 0, 0], [0, 0, 1], [1, 0, 0], [1, 0, 1]], [[0, 1], [2, 3]], [0.005, 0.005])
        >>> result = buckle(twins, Material(210e9, 0.3))
        >>> struts, shares = buckling_together(twins, result, result.modes[0])
        >>> sorted(struts.tolist()), shares.round(2).tolist()
        ([0, 1], [0.5, 0.5])
    """
    try:
        modes = _modes_at(buckling, mode.load) if len(frame.struts) <= _MOST_STRUTS else []
    except (AnalysisError, FrameError):
        # The search for the other modes failed, but this one is proved and can be reported alone.
        modes = []
    if len(modes) < 2:
        return mode.buckling_struts, mode.energy_shares
    shares = np.mean([each.energy_shares for each in modes], axis=0)
    return holding_most(shares) if len(modes) < _MOST_MODES else holding_most(shares, _SAMPLED_TIE), shares


def _modes_at(buckling: Buckling, load: float) -> list[Mode]:
    from fem.solvers.eigen.higher import coincident_eigenpairs
    from fem.solvers.eigen.problem import Eigenproblem
    from fem.solvers.structure import Structure

    struts = buckling.linear.struts
    forces = (
        buckling.axial_forces / struts.force_unit * (load / buckling.load / buckling.linear.coupling_factor)
    )
    with one_blas_thread():
        problem = Eigenproblem(Structure(struts, buckling.linear.loading.supports), forces)
        pairs = coincident_eigenpairs(problem, 1.0, _MOST_MODES)
    return [Mode(load, struts, forces, pieces, motions) for _, pieces, motions in pairs]
