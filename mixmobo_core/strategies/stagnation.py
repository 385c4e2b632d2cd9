"""Where the default strategy looks for its next point, which changes once the search has stalled."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import numpy as np

from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.space import Array
from mixmobo_core.strategies.batch import Epoch

PATIENCE = 5
LEAST_PROGRESS = 0.02  # in standard deviations of the results, like the margins
MARGINS = (0.05, 1.5)
INFLATIONS, INFLATION_SHARE = (0.01, 0.2), 0.7
UNCHANGED_SHARE, LOCAL_SHARE, MARGIN_SHARE, TRUST_REGION_SHARE = 0.25, 0.7, 0.8, 0.33
EXTREME_SHARE, STALLED_EXTREME_SHARE = 0.08, 0.5


@dataclass(frozen=True)
class SearchMode:
    # Only the neighbours of a best point compete, so that a model that is sure and wrong cannot hide them.
    local: bool = False
    # Only gains larger than this count, which turns the search from near copies of the best to the unknown.
    margin: float = 0.0
    # One objective alone counts, since the ends of a front add little hypervolume.
    objective: int | None = None
    # Only a trust region around another local optimum counts.
    trust_region: bool = False
    # Added to the constraints' deviations, so that the search also closes in from the infeasible side.
    inflation: float = 0.0

    @classmethod
    def drawn(cls, stalled: bool, posterior: JointPosterior, rng: np.random.Generator) -> SearchMode:
        stalled = stalled and rng.random() > UNCHANGED_SHARE
        if stalled and len(posterior.near_feasible) and rng.random() < INFLATION_SHARE:
            return cls(margin=LEAST_PROGRESS, inflation=_log_uniform(INFLATIONS, rng))
        if stalled and posterior.n_objectives == 1 and rng.random() < TRUST_REGION_SHARE:
            return cls(trust_region=True)
        shares = [LOCAL_SHARE, MARGIN_SHARE, STALLED_EXTREME_SHARE if stalled else EXTREME_SHARE]
        local, demanding, extreme = (rng.random(3) < shares).tolist()
        margin = _log_uniform(MARGINS, rng) if stalled and demanding else 0.0
        alone = extreme and posterior.n_objectives > 1
        return cls(stalled and local, margin, int(rng.integers(posterior.n_objectives)) if alone else None)


def _log_uniform(bounds: tuple[float, float], rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(bounds))))


def recent_proposals(epoch: Epoch) -> Array:
    """The last proposals from a model that are no longer pending, at the top fidelity."""
    pending = {row.tobytes() for row in epoch.data.pending}
    rows = (
        epoch.space.reduced(point)
        for past in reversed(epoch.rounds)
        for point, source in zip(past.points, past.sources, strict=True)
        if source not in ("random", "given")
    )
    told = (row for row in rows if row.tobytes() not in pending and not epoch.space.columns.fidelities(row))
    return np.array(list(islice(told, PATIENCE)))


def has_stalled(posterior: JointPosterior, recent: Array) -> bool:
    """Whether the last proposals have all been about matched by earlier points."""
    keys = {row.tobytes() for row in recent}
    new = np.array([row.tobytes() in keys for row in posterior.codes], dtype=bool)
    if len(recent) < PATIENCE or new.all():
        return False
    matched = posterior.means[~new] + LEAST_PROGRESS >= posterior.means[new][:, None]
    return bool(matched.all(axis=2).any(axis=1).all())
