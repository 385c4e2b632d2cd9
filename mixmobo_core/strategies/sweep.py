"""Coordinate search, for spaces of so many categories that a model cannot resolve the last small gains."""

import numpy as np

from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.space import Array
from mixmobo_core.space.variation import neighbours
from mixmobo_core.strategies.batch import Epoch

FEWEST_VARIABLES, SHARE = 30, 0.85
N_CONTENDERS = 30
FAR = 20  # a result that differs in this many variables says nothing about a single change


def sweeps(posterior: JointPosterior, epoch: Epoch) -> bool:
    """Whether a stalled search should take its next point from `single_changes`."""
    many = len(epoch.space.columns.nominal) >= FEWEST_VARIABLES
    return many and posterior.n_objectives == 1 and epoch.rng.random() < SHARE


def single_changes(posterior: JointPosterior, epoch: Epoch, proposed: list[Array]) -> Array:
    """Changes of one category of the best point: first those of variables least tried near it, then values.

    The model has no say in the order. It favours variables of large effect, and near an optimum those harm.
    """
    data, best = epoch.data, best_results(posterior, epoch)[0]
    pool = neighbours(epoch.space.columns, best, epoch.rng)
    changed = pool != best
    pool = pool[(changed.sum(axis=1) == 1) & changed[:, epoch.space.columns.nominal].any(axis=1)]
    variables = (pool != best).argmax(axis=1)
    tried = np.vstack([data.codes, data.failed, data.pending, *proposed])
    distances = np.minimum((tried != best).sum(axis=1, keepdims=True), FAR)
    held = tried[:, variables]
    by_value = np.where(held == pool[np.arange(len(pool)), variables], distances, FAR).min(axis=0)
    by_variable = np.where(held != best[variables], distances, FAR).min(axis=0)
    return pool[np.lexsort((epoch.rng.random(len(pool)), -by_value, -by_variable))]


def best_results(posterior: JointPosterior, epoch: Epoch) -> Array:
    """The feasible points that the model rates well, which leaves out lucky ones, by their told results."""
    contenders = posterior.codes[np.argsort(-posterior.means[:, 0], kind="stable")]
    if any(epoch.data.noise[:1]):
        return contenders
    told = dict(zip(map(np.ndarray.tobytes, epoch.data.codes), epoch.data.results[:, 0], strict=True))
    share = contenders[: max(N_CONTENDERS, len(contenders) // 2)]
    return share[np.argsort([-told.get(row.tobytes(), -np.inf) for row in share], kind="stable")]
