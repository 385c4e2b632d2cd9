"""Results of cheap fidelities, brought to the scale of the true ones."""

from dataclasses import replace

import numpy as np

from mixmobo_core.results.history import Observations
from mixmobo_core.space import Columns

FEWEST_PAIRS = 3


def aligned(data: Observations, columns: Columns) -> Observations:
    """Each cheap level gets the mean and the spread of the top one, over the points that have both results.

    Otherwise a level that is off by a large factor would make all the true results look equal.
    """
    levels = columns.fidelities(data.codes)
    top = levels == 0
    if top.all() or not top.any():
        return data
    points = np.unique(columns.at_top(data.codes), axis=0, return_inverse=True)[1].ravel()
    results = data.results.copy()
    for level in np.unique(levels[~top]):
        cheap = levels == level
        pairs = np.intersect1d(points[top], points[cheap])
        compared = np.isin(points, pairs) | (len(pairs) < FEWEST_PAIRS)
        true = data.results[top & compared]
        rough = data.results[cheap & compared]
        varies = (np.ptp(true, axis=0) > 0) & (np.ptp(rough, axis=0) > 0)
        factor = np.divide(true.std(axis=0), rough.std(axis=0), out=np.ones(len(varies)), where=varies)
        results[cheap] = true.mean(axis=0) + factor * (results[cheap] - rough.mean(axis=0))
    return replace(data, results=results)
