"""The strategy that measured best.

The drawn acquisition function gets a genetic search from near the best points, and then a hill climb. The
others rank its candidates. HedgeMO has η = 0.2, over the last 15 nominees of each function. It adds up the
rewards of all objectives, so where two are directly opposed its probabilities stay nearly equal. A point
within 0.00001 of a known one is mutated at β = 0.2.

Some kinds of problem get more:

- With one objective, black-box constraints and continuous variables, it solves for the model's constrained
  optimum. Once stalled, it also does so at the ordinal levels next to the incumbent's.
- With 6 to 29 categorical variables, no other kind and no group, its priors expect interactions and noise.
- With 30 or more, it mostly changes one variable of the incumbent at a time (`sweep`).
- With up to five ordinal variables, one objective and no black-box constraint, `noise` or fidelity, it may
  use compass search (`compass`).
"""

from functools import partial

import numpy as np

from mixmobo_core.acquisition.border import best_on_border, has_border, sure_gains
from mixmobo_core.acquisition.constrained import ConstrainedAcquisition
from mixmobo_core.acquisition.genetic import GeneticSearch, pymoo_offspring
from mixmobo_core.acquisition.local_search import hill_climb
from mixmobo_core.models.gp.process import GaussianProcess, Independent
from mixmobo_core.models.gp.tuning import MaximumAPosteriori
from mixmobo_core.models.joint import JointPosterior, Prediction
from mixmobo_core.models.kernels.base import Kernel
from mixmobo_core.models.kernels.composite import Composite
from mixmobo_core.models.kernels.fidelity import WithFidelities
from mixmobo_core.models.surrogate import Surrogate
from mixmobo_core.space import Array
from mixmobo_core.space.projection import projected
from mixmobo_core.space.variation import neighbours
from mixmobo_core.strategies.base import Strategy
from mixmobo_core.strategies.batch import Batch, Epoch
from mixmobo_core.strategies.compass import compass_steps
from mixmobo_core.strategies.fidelity import add_pairs, at_best_fidelity
from mixmobo_core.strategies.stagnation import SearchMode, has_stalled, recent_proposals
from mixmobo_core.strategies.sweep import single_changes, sweeps
from mixmobo_core.strategies.trust_region import around_other_optimum

N_ELITE, N_CENTRES, N_BRED, N_RANDOM = 20, 3, 100, 60
SHORTLIST = 100
BORDER_SHARE = 0.3
N_PROJECTED, THIN_SHARE = 40, 0.02
SEARCH = GeneticSearch(population=40, generations=6, breed=pymoo_offspring)


class DefaultStrategy(Strategy):
    """One point at a time, taking the earlier ones to turn out as predicted."""

    kernel = Composite
    eta, memory, tolerance = 0.2, 15, 1e-5

    def surrogate(self, kernel: Kernel) -> Surrogate:
        if kernel.space.columns.has_fidelity:
            kernel = WithFidelities(kernel)
        return Independent(GaussianProcess(MaximumAPosteriori(kernel)))

    def fill(self, batch: Batch, posterior: JointPosterior, epoch: Epoch) -> None:
        stalled, pending = has_stalled(posterior, recent_proposals(epoch)), epoch.data.pending
        columns = epoch.space.columns
        if columns.has_fidelity:
            add_pairs(batch, epoch)
        while batch.wanted:
            # A cheap result is awaited as a true one would be, or the batch would go on to the same point.
            posterior = posterior.expecting(columns.at_top(pending))
            drawn = batch.draw()
            at_level = (
                partial(at_best_fidelity, posterior, epoch, batch.rows) if columns.has_fidelity else None
            )
            changes = _nearby_moves(posterior, stalled, batch, epoch)
            if any(map(epoch.admissible.admits, changes)):
                batch.add(drawn, dict.fromkeys(epoch.portfolio, changes), at_level)
            else:
                mode = SearchMode.drawn(stalled, posterior, epoch.rng)
                batch.add(drawn, ranked_candidates(posterior, drawn, mode, epoch), at_level)
            pending = np.array(batch.rows[-1:])


def _nearby_moves(posterior: JointPosterior, stalled: bool, batch: Batch, epoch: Epoch) -> Array:
    """Points near the incumbent to try in place of a full search, best first. Mostly there are none."""
    if stalled and sweeps(posterior, epoch):
        return single_changes(posterior, epoch, batch.rows)
    if stalled and has_border(posterior, epoch.space.columns) and epoch.rng.random() < BORDER_SHARE:
        return sure_gains(posterior, epoch.space.columns, epoch.rng)
    return compass_steps(posterior, epoch)


def ranked_candidates(
    posterior: JointPosterior, drawn: str, mode: SearchMode, epoch: Epoch
) -> dict[str, Array]:
    """The drawn function gets a genetic search and a hill climb. The others rank the same candidates."""
    admissible, rng = epoch.admissible, epoch.rng
    posterior = posterior.inflated(mode.inflation)
    if mode.trust_region:
        posterior = around_other_optimum(posterior, epoch.space, rng)
    others = {
        name: ConstrainedAcquisition(posterior, function, rng, mode.margin, mode.objective)
        for name, function in epoch.portfolio.items()
    }
    acquisition = others.pop(drawn)

    elite = _elite(posterior, mode.objective, rng)
    pool = neighbours(epoch.space.columns, elite[0], rng) if mode.local else elite[:0]
    local = any(map(admissible.admits, pool))
    if not local:
        pool = _seeds(elite, posterior.near_feasible, epoch)
    prediction = posterior.predict(pool)
    values = acquisition.scalar(prediction)
    if not local and len(moved := _onto_thin_region(pool, values, epoch)):
        pool = np.vstack([pool, moved])
        prediction = posterior.predict(pool)
        values = acquisition.scalar(prediction)
    if not local:
        start = pool[np.argsort(-values, kind="stable")[: SEARCH.population]]
        last = SEARCH.run(lambda codes: acquisition(codes)[:, None], start, admissible, rng)
        bred = posterior.predict(last)
        pool, values = np.vstack([pool, last]), np.append(values, acquisition.scalar(bred))
        prediction = Prediction(*(np.concatenate(pair) for pair in zip(prediction, bred, strict=True)))

    order = np.argsort(-values, kind="stable")
    ranked = {drawn: pool[order]}
    if not local and (best := admissible.best(pool, values)) is not None:
        ranked[drawn] = hill_climb(acquisition, pool[best], values[best], admissible, rng)[None]
        if has_border(posterior, epoch.space.columns) and not mode.margin:
            moved = best_on_border(posterior, epoch.space.columns, ranked[drawn][0])
            both = np.vstack([ranked[drawn], moved])
            ranked[drawn] = both[np.argsort(-acquisition(both), kind="stable")]
    if posterior.n_objectives > 1:  # a gain over the whole front is costly
        pool, prediction = pool[order[:SHORTLIST]], prediction.rows(order[:SHORTLIST])
    for name, other in others.items():
        ranked[name] = pool[np.argsort(-other.scalar(prediction), kind="stable")]
    return ranked


def _onto_thin_region(pool: Array, values: Array, epoch: Epoch) -> Array:
    """If next to no random candidate meets the cheap constraints, the best and some others moved there."""
    admissible = epoch.admissible
    if not admissible.constraints or not len(epoch.space.columns.continuous):
        return pool[:0]
    if np.mean([not admissible.excess(row) for row in pool[-N_RANDOM:]]) > THIN_SHARE:
        return pool[:0]
    starts = np.append(np.argsort(-values)[:N_PROJECTED], epoch.rng.permutation(len(pool))[:N_PROJECTED])
    return np.array([row for start in pool[starts] if (row := projected(admissible, start)) is not None])


def _elite(posterior: JointPosterior, objective: int | None, rng: np.random.Generator) -> Array:
    """The best feasible points, led by the incumbent or by another point of the front."""
    if objective is not None:
        return posterior.codes[np.argsort(-posterior.means[:, objective], kind="stable")[:N_ELITE]]
    by_sum = np.argsort(-posterior.means.sum(axis=1), kind="stable")
    order = np.append(rng.permutation(posterior.front), by_sum[~np.isin(by_sum, posterior.front)])
    return posterior.codes[order[:N_ELITE].astype(int)]


def _seeds(elite: Array, near_feasible: Array, epoch: Epoch) -> Array:
    """Neighbours and children of the best points and of the nearly feasible ones, and random points.

    Points that have a result at a cheap fidelity come too.
    """
    space, rng = epoch.space, epoch.rng
    elite = np.vstack([elite[:N_CENTRES], near_feasible, elite[N_CENTRES:]])
    cheap = space.columns.at_top(epoch.data.codes[space.columns.fidelities(epoch.data.codes) > 0])
    cheap = cheap[space.columns.inside(cheap)]
    if not len(elite):
        return np.vstack([cheap, space.sample(N_RANDOM + N_BRED, rng)])
    centres = [elite[0], *rng.permutation(elite[1:])[: N_CENTRES - 1], *rng.permutation(near_feasible)[:2]]
    around = [neighbours(space.columns, centre, rng) for centre in centres]
    return np.vstack(
        [cheap, *around, SEARCH.breed(space.columns, elite, N_BRED, rng), space.sample(N_RANDOM, rng)]
    )
