"""The fidelity at which a point is evaluated. The search itself sees only the top level.

Random points are of the top level. Six true results are then repeated at each cheap level, with the source
"paired". The model takes a cheap level as a multiple of the true function plus an error of its own. Each
later point gets the level that removes most doubt about its true result for the cost.
"""

import numpy as np

from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.space import Array
from mixmobo_core.strategies.batch import Batch, Epoch

N_PAIRED = 6


def add_pairs(batch: Batch, epoch: Epoch) -> None:
    """Repeat the first few true results at each cheap level, which shows how far that can be trusted."""
    columns = epoch.space.columns
    true = np.unique(epoch.data.codes[columns.inside(epoch.data.codes)], axis=0)
    for level in range(1, len(columns.costs)):
        untried = list(filter(epoch.admissible.admits, columns.at_fidelity(true, level)))
        for row in untried[: max(N_PAIRED - len(true) + len(untried), 0)]:
            if batch.wanted and epoch.admissible.admits(row):
                batch.take(row, "paired")


def at_best_fidelity(posterior: JointPosterior, epoch: Epoch, proposed: list[Array], row: Array) -> Array:
    """The point at the level that removes most doubt about its true result for the cost.

    The cheap levels together never cost more than the top one, which limits the harm of misplaced trust.
    """
    columns = epoch.space.columns
    started = np.vstack([epoch.data.codes, epoch.data.failed, epoch.data.pending, *proposed])
    levels = columns.fidelities(started)
    spent = columns.costs[levels]
    allowance = spent[levels == 0].sum() - spent[levels > 0].sum()
    affordable = [level for level, cost in enumerate(columns.costs) if level and cost <= allowance]
    cheaper = (columns.at_fidelity(row, level) for level in affordable)
    options = np.array([row, *filter(epoch.admissible.admits, cheaper)])
    if len(options) == 1:
        return row
    worth = np.array([_doubt_removed(posterior, row, option) for option in options])
    return options[np.argmax(worth / columns.costs[columns.fidelities(options)])]


def _doubt_removed(posterior: JointPosterior, row: Array, evaluated: Array) -> float:
    """The share of the variance at `row` that a result at `evaluated` removes, as a mean over the outputs."""
    shares = []
    for model in (posterior.objectives, *(constraint.model for constraint in posterior.constraints)):
        before = model.predict(row[None])[1]
        after = model.expecting(evaluated[None]).predict(row[None])[1]
        shares.append(1 - (after / before) ** 2)
    return float(np.hstack(shares).mean())
