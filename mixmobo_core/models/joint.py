"""The posteriors of the objectives and of the constraints, taken together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from mixmobo_core.models.failures import NearestOutcome
from mixmobo_core.models.surrogate import Posterior, Recoded, Surrogate
from mixmobo_core.results.history import Observations
from mixmobo_core.results.pareto import non_dominated, open_boxes
from mixmobo_core.space import Array, Indices, Space

REFERENCE_MARGIN = 0.1  # of the front's range, so that the ends of the front count too
N_NEAR_FEASIBLE = 6


class Prediction(NamedTuple):
    mean: Array
    std: Array
    log_feasibility: Array  # of the probability that the evaluation succeeds and meets every constraint

    def rows(self, indices: Indices) -> Prediction:
        return Prediction(*(part[indices] for part in self))


@dataclass(frozen=True)
class ChanceConstraint:
    """It holds where the model's output reaches the threshold. `inflation` widens the model's deviation."""

    model: Posterior
    threshold: float
    inflation: float = 0.0

    def log_probability(self, codes: Array) -> Array:
        mean, std = _checked(self.model, codes, 1)
        return log_ndtr((mean[:, 0] - self.threshold) / np.hypot(std[:, 0], self.inflation))

    def expecting(self, codes: Array) -> ChanceConstraint:
        return replace(self, model=self.model.expecting(codes))


@dataclass(frozen=True)
class JointPosterior:
    objectives: Posterior
    # The feasible points, and their predicted means.
    codes: Array
    means: Array
    worst: Array
    # Points that would be on the front but for a black-box constraint, the nearest to meeting it first.
    near_feasible: Array
    # The user's black-box constraints, and the optimiser's own: success, and a trust region.
    constraints: Sequence[ChanceConstraint] = ()
    restrictions: Sequence[ChanceConstraint] = ()
    # Each model's, under the name that it has in a round's record.
    hyperparameters: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def fitted(
        cls,
        surrogate: Surrogate,
        space: Space,
        data: Observations,
        n_objectives: int,
        allowed: Array,
        starts: Mapping[str, Sequence[float]],
        prefix: str = "",
    ) -> JointPosterior:
        """`allowed` says which results could be the best. `starts` are earlier hyperparameters."""
        values, told = data.results[:, :n_objectives], data.results[:, n_objectives:]
        hyperparameters: dict[str, list[float]] = {}

        noise = np.array(data.noise or np.zeros(data.results.shape[1]))

        def fit(name: str, codes: Array, outputs: Array, deviations: Array) -> Posterior:
            scaled, _, unit = _standardised(outputs)
            chosen = surrogate._with_noise(deviations / unit) if deviations.any() else surrogate
            model = chosen.fit(space, codes, scaled, starts.get(prefix + name, ()))
            hyperparameters[prefix + name] = [float(value) for value in model.hyperparameters]
            return Recoded(model, space.columns.reduced) if space.conditions else model

        def fit_constraint(name: str, codes: Array, slack: Array, deviation: float = 0.0) -> ChanceConstraint:
            model = fit(name, codes, slack[:, None], np.array([deviation]))
            zero = _standardised(slack[:, None])[1]
            return ChanceConstraint(model, float(model.warped(zero[None])[0, 0]))

        objectives = fit("objectives", data.codes, values, noise[:n_objectives])
        constraints = [
            fit_constraint(f"constraint {k}", data.codes, -row, noise[n_objectives + k])
            for k, row in enumerate(told.T)
        ]
        # Under noise, the predicted mean is a better measure of a point than its luckiest result.
        means = _checked(objectives, data.codes, n_objectives)[0]
        restrictions = []
        if len(data.failed):
            outcomes = np.repeat([1.0, -1.0], [len(data.codes), len(data.failed)])
            restrictions = [
                fit_constraint("success", np.vstack([data.codes, data.failed]), outcomes),
                ChanceConstraint(NearestOutcome(space, data.codes, data.failed), 0.0),
            ]
            # Nothing more will be learnt where an evaluation has failed.
            objectives = objectives.expecting(data.failed)
        holds = told <= 0
        for k in np.flatnonzero(noise[n_objectives:]):  # a noisy result may meet its limit by luck
            holds[:, k] = constraints[k].log_probability(data.codes) >= np.log(0.5)
        feasible = holds.all(axis=1) & (allowed > 0)
        codes, kept, worst = data.codes[feasible], means[feasible], means.min(axis=0)
        excess = (np.maximum(told, 0) / np.maximum(np.abs(told).max(axis=0), 1e-300)).sum(axis=1)
        missed = (i for i in np.argsort(excess, kind="stable") if excess[i] and allowed[i])
        undominated = (i for i in missed if not (kept >= means[i]).all(axis=1).any())
        near = data.codes[list(islice(undominated, N_NEAR_FEASIBLE))]
        return cls(objectives, codes, kept, worst, near, constraints, restrictions, hyperparameters)

    @property
    def n_objectives(self) -> int:
        return len(self.worst)

    def predict(self, codes: Array) -> Prediction:
        each = (constraint.log_probability(codes) for constraint in (*self.constraints, *self.restrictions))
        log_feasibility = sum(each, np.zeros(len(codes)))
        return Prediction(*_checked(self.objectives, codes, self.n_objectives), log_feasibility)

    def expecting(self, codes: Array) -> JointPosterior:
        """The posterior if these points turned out as predicted (the kriging believer)."""
        if not len(codes):
            return self
        prediction = self.predict(codes)
        likely = prediction.log_feasibility > np.log(0.5)
        return replace(
            self,
            objectives=self.objectives.expecting(codes),
            constraints=[constraint.expecting(codes) for constraint in self.constraints],
            restrictions=[restriction.expecting(codes) for restriction in self.restrictions],
            codes=np.vstack([self.codes, codes[likely]]),
            means=np.vstack([self.means, prediction.mean[likely]]),
        )

    def inflated(self, inflation: float) -> JointPosterior:
        """The posterior with this deviation added to that of each black-box constraint."""
        return replace(self, constraints=[replace(each, inflation=inflation) for each in self.constraints])

    @cached_property
    def front(self) -> list[int]:
        return non_dominated(self.means, ["max"] * self.n_objectives)

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """Where a result would add to the hypervolume."""
        front = self.means[self.front]
        # From the worst results, most of the volume would lie beside the front, and draw the search there.
        corner = np.minimum(front.min(axis=0), np.median(self.means, axis=0))
        return open_boxes(front, corner - REFERENCE_MARGIN * np.maximum(front.max(axis=0) - corner, 1e-3))


def unscaled(model: Posterior, values: Array, mean: Array, std: Array) -> tuple[Array, Array]:
    """A prediction in the units of the `values` that the model was fitted to.

    Under a warp, these are the median and half the width of the central 68%.
    """
    reach = np.geomspace(1e-4, 1e3, 2000)
    scaled = _standardised(values)[0]
    grid = scaled.max(axis=0) + np.concatenate([-reach[::-1], [0], reach])[:, None]
    told, warped = values.mean(axis=0) + values.std(axis=0) * grid, model.warped(grid)
    low, middle, high = (
        np.column_stack(
            [np.interp(*columns) for columns in zip((mean + side * std).T, warped.T, told.T, strict=True)]
        )
        for side in (-1, 0, 1)
    )
    return middle, (high - low) / 2


def _standardised(values: Array) -> tuple[Array, Array, Array]:
    """Columns of mean 0 and deviation 1, what zero becomes, and the difference that becomes 1."""
    size = np.abs(values).max(axis=0)
    size = np.where(size > 0, size, 1.0)
    values = values / size  # so that squares neither overflow nor vanish
    varies = np.ptp(values, axis=0) > 1e-15
    mean, std = values.mean(axis=0), np.where(varies, values.std(axis=0), 1.0)
    return (values - mean) / std * varies, -mean / std, size * std


def _checked(model: Posterior, codes: Array, n_outputs: int) -> tuple[Array, Array]:
    mean, std = model.predict(codes)
    shape = (len(codes), n_outputs)
    if np.shape(mean) != shape or np.shape(std) != shape or not np.isfinite(np.sum(mean) + np.sum(std)):
        raise ValueError(f"the surrogate must predict a finite mean and deviation, each of shape {shape}")
    return mean, np.maximum(std, 1e-9)
