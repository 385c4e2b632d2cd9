"""MixMOBO as Sheikh and Marcus published it.

HedgeMO has η = 0.3, over all nominees. A point within 0.001 of a known one is mutated at β = 0.2. The
tournament and the mutation are ours, because pymoo's would draw other random numbers and so change the
proposals.
"""

from mixmobo_core.acquisition.constrained import ConstrainedAcquisition
from mixmobo_core.acquisition.functions import Acquisition
from mixmobo_core.acquisition.genetic import GeneticSearch
from mixmobo_core.models.gp.process import GaussianProcess
from mixmobo_core.models.gp.tuning import LeaveOneOut
from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.models.kernels.base import Kernel
from mixmobo_core.models.kernels.squared_exponential import SquaredExponential
from mixmobo_core.models.surrogate import Surrogate
from mixmobo_core.space import Array
from mixmobo_core.space.variation import offspring
from mixmobo_core.strategies.base import Strategy
from mixmobo_core.strategies.batch import Batch, Epoch

POPULATION, GENERATIONS = 48, 16


class PaperStrategy(Strategy):
    """Each function has a genetic search from random points, and nominates from its last generation."""

    kernel = SquaredExponential
    eta, memory, tolerance = 0.3, None, 1e-3

    def __init__(self, crowding: str = "decision") -> None:
        self._crowding = crowding

    def surrogate(self, kernel: Kernel) -> Surrogate:
        return GaussianProcess(LeaveOneOut(kernel))

    def fill(self, batch: Batch, posterior: JointPosterior, epoch: Epoch) -> None:
        posterior = posterior.expecting(epoch.data.pending)
        ranked = {name: self._search(each, posterior, epoch) for name, each in epoch.portfolio.items()}
        while batch.wanted:
            for name, nominee in batch.add(batch.draw(), ranked).items():
                if nominee is not None:
                    ranked[name] = ranked[name][(ranked[name] != nominee).any(axis=1)]

    def _search(self, function: Acquisition, posterior: JointPosterior, epoch: Epoch) -> Array:
        acquisition = ConstrainedAcquisition(posterior, function, epoch.rng)
        search = GeneticSearch(max(POPULATION, 2 * epoch.count), GENERATIONS, offspring, self._crowding)
        start = epoch.space.sample(search.population, epoch.rng)
        return search.run(acquisition.per_objective, start, epoch.admissible, epoch.rng)
