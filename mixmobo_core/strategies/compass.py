"""Compass search, for a grid so rough that the model takes its peaks for noise."""

import numpy as np

from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.space import Array
from mixmobo_core.space.variation import adjacent
from mixmobo_core.strategies.batch import Epoch
from mixmobo_core.strategies.sweep import best_results

SHARE = 0.85


def polls(posterior: JointPosterior, epoch: Epoch) -> bool:
    """Whether a stalled search should take its next point from `untried_steps`."""
    return epoch.space.columns.is_grid and posterior.n_objectives == 1 and epoch.rng.random() < SHARE


def untried_steps(posterior: JointPosterior, epoch: Epoch) -> Array:
    """The points one level from the best result, or from the next best once those have all been tried."""
    for centre in best_results(posterior, epoch):
        steps = list(filter(epoch.admissible.admits, adjacent(epoch.space.columns, centre)))
        if steps:
            return np.array(steps)
    return posterior.codes[:0]
