"""The Gaussian process as a surrogate: when to tune it, and on which results.

Hyperparameters are tuned on at most 400 results, and the process is conditioned on at most 3,000: the best
ones, and an even spread of the rest.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from mixmobo_core.models.gp.posterior import GaussianPosterior, IndependentPosterior
from mixmobo_core.models.gp.tuning import Tuning
from mixmobo_core.models.surrogate import Posterior, Surrogate
from mixmobo_core.space import Array, Indices, Space

# Hyperparameters are refined whenever the results have grown by 3%, and sought afresh at each 30%.
REFINE_GROWTH, REFINE_STEPS = 1.03, 12
RESTART_GROWTH, RESTART_STEPS = 1.3, 50
MOST_TUNED, MOST_CONDITIONED = 400, 3000


class GaussianProcess(Surrogate):
    """One process, whose hyperparameters all outputs share."""

    def __init__(self, tuning: Tuning) -> None:
        self._tuning, self._prior_mean = tuning, tuning.table()[0]

    def fit(self, space: Space, codes: Array, values: Array, start: Sequence[float]) -> Posterior:
        state = self._tuned(codes, values, np.array(start))
        kept = _subset(values, MOST_CONDITIONED)
        parameters, noise, warp = self._tuning.split(state[2:], values[kept])
        posterior = GaussianPosterior(self._tuning.kernel, parameters, noise, warp, codes[kept], values[kept])
        posterior.hyperparameters = state.tolist()
        return posterior

    def _with_noise(self, deviations: Array) -> Surrogate:
        tuning = copy(self._tuning)
        tuning.known_noise = float(deviations.max())
        return GaussianProcess(tuning)

    def _tuned(self, codes: Array, values: Array, state: Array) -> Array:
        """A state is the numbers of results at the last restart and last refinement, then the values."""
        count, kept = len(values), _subset(values, MOST_TUNED)
        if not np.ptp(values, axis=0).any():  # equal results say nothing about lengths or noise
            return np.append([0, 0], self._prior_mean)
        # The state of another kernel, or of another version, is no use as a start.
        # Nor is one tuned on more results: some have since been recognised as penalties.
        warm = len(state) == len(self._prior_mean) + 2 and count >= int(state[1])
        if warm and count < state[1] * REFINE_GROWTH:
            return state
        restart = not warm or count >= state[0] * RESTART_GROWTH
        fresh = self._tuning.restart() if warm else self._prior_mean
        starts = [(state[2:], REFINE_STEPS)] * warm + [(fresh, RESTART_STEPS)] * bool(restart)
        found = [self._tuning.improved(start, codes[kept], values[kept], steps) for start, steps in starts]
        best = min(found, key=lambda pair: pair[0])[1]
        return np.append([count if restart else state[0], count], best.round(3))


class Independent(Surrogate):
    """Fits a surrogate to each output on its own."""

    def __init__(self, surrogate: Surrogate, deviations: Array | None = None) -> None:
        self._surrogate = surrogate
        self._deviations = deviations

    def fit(self, space: Space, codes: Array, values: Array, start: Sequence[float]) -> Posterior:
        starts = enumerate(np.array_split(np.array(start), values.shape[1]))
        parts = [self._for_output(k).fit(space, codes, values[:, [k]], own.tolist()) for k, own in starts]
        return IndependentPosterior(parts) if len(parts) > 1 else parts[0]

    def _with_noise(self, deviations: Array) -> Surrogate:
        return Independent(self._surrogate, deviations)

    def _for_output(self, index: int) -> Surrogate:
        if self._deviations is None:
            return self._surrogate
        return self._surrogate._with_noise(self._deviations[[index]])


def _subset(values: Array, most: int) -> Indices:
    """All rows; or if they are too many, the best ones and an even spread of the others."""
    if len(values) <= most:
        return np.arange(len(values))
    order = np.argsort(-values.max(axis=1), kind="stable")
    half = most // 2
    return np.append(order[:half], order[np.linspace(half, len(order) - 1, most - half).astype(int)])
