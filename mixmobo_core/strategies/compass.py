"""Compass search, for a grid so rough that the model cannot predict even one step from the best result."""

import numpy as np

from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.space import Array
from mixmobo_core.space.variation import adjacent
from mixmobo_core.strategies.batch import Epoch
from mixmobo_core.strategies.sweep import best_results

MOST_VARIABLES = 5  # with more, trying every step costs too much
# The model's deviation one step away at which a grid counts as rough, in standard deviations of the results.
ROUGH = 0.2


def compass_steps(posterior: JointPosterior, epoch: Epoch) -> Array:
    """On a rough grid, the untried points one level from the best result that has any. Otherwise none.

    The model has no say in the order. It would follow the smooth trend, and miss the peaks beside it.
    """
    if _is_plain_grid(epoch):
        for centre in best_results(posterior, epoch):
            steps = np.array(list(filter(epoch.admissible.admits, adjacent(epoch.space.columns, centre))))
            if len(steps):
                rough = np.median(posterior.predict(steps).std) > ROUGH
                return epoch.rng.permutation(steps) if rough else steps[:0]
    return posterior.codes[:0]


def _is_plain_grid(epoch: Epoch) -> bool:
    """Whether a few ordinals give one result, with no constraint, noise or fidelity that needs the model."""
    columns = epoch.space.columns
    if len(columns.categorical) or len(columns.continuous) or len(columns.free) > MOST_VARIABLES:
        return False
    return epoch.data.results.shape[1] == 1 and not any(epoch.data.noise) and not columns.has_fidelity
