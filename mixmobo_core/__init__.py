"""MixMOBO: Bayesian optimisation of mixed variables and several objectives, by ask and tell."""

from mixmobo_core.acquisition.functions import Acquisition
from mixmobo_core.models.kernels.base import Kernel
from mixmobo_core.models.surrogate import Posterior, Surrogate
from mixmobo_core.optimizer import Optimizer
from mixmobo_core.results.pareto import hypervolume, non_dominated
from mixmobo_core.results.rounds import Round
from mixmobo_core.space import Space
from mixmobo_core.space.variables import Categorical, Continuous, Fidelity, Ordinal

__all__ = [
    "Acquisition",
    "Categorical",
    "Continuous",
    "Fidelity",
    "Kernel",
    "Optimizer",
    "Ordinal",
    "Posterior",
    "Round",
    "Space",
    "Surrogate",
    "hypervolume",
    "non_dominated",
]
