"""The search for a Gaussian process's hyperparameters."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import minimize

from mixmobo_core.models.gp.criteria import leave_one_out, marginal_likelihood
from mixmobo_core.models.gp.warp import Warp
from mixmobo_core.models.kernels.base import Kernel
from mixmobo_core.space import Array

# Mean, standard deviation, and lower and upper bound.
LOG_NOISE = (-5.0, 3.0, -18.0, 1.0)
# Categories have no near neighbours to show up noise, so the fitted noise stays near its prior.
COMBINATORIAL_LOG_NOISE = (-1.5, 2.0, -18.0, 1.0)
WARP = (2.0, 2.0, -1.0, 10.0)
EXACT_LOG_NOISE, EXACT_WARP = -10.0, 6.0
KERNEL_RANGE = 5.0  # standard deviations to either side


class Tuning(ABC):
    """The hyperparameters are the kernel's, and then those whose priors are in `extra`."""

    extra: tuple[tuple[float, ...], ...]
    prior_weight: float
    # A standard deviation of the values. The fitted noise comes on top of it.
    known_noise = 0.0

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel

    @abstractmethod
    def split(self, hyperparameters: Array, values: Array) -> tuple[Array, float, Warp | None]:
        """The kernel's parameters, the noise variance, and the warp."""

    @abstractmethod
    def score(self, hyperparameters: Array, codes: Array, values: Array) -> tuple[float, Array]:
        """The log probability of the values, and its gradient."""

    def table(self) -> Array:
        """Four rows: each hyperparameter's prior mean, standard deviation, lower bound and upper bound."""
        mean, spread = (np.asarray(part, dtype=float) for part in self.kernel.prior())
        if mean.ndim != 1 or mean.shape != spread.shape or not (spread > 0).all():
            raise ValueError("a kernel's prior is two arrays: each parameter's mean and positive spread")
        own = np.array([mean, spread, mean - KERNEL_RANGE * spread, mean + KERNEL_RANGE * spread])
        return np.column_stack([own, *self.extra])

    def restart(self) -> Array:
        """Where a fresh search starts, when there is an earlier result to compare it with."""
        return self.table()[0]

    def improved(self, start: Array, codes: Array, values: Array, steps: int) -> tuple[float, Array]:
        """The loss and the hyperparameters after at most `steps` evaluations or so."""
        mean, spread, low, high = self.table()

        def loss(hyperparameters: Array) -> tuple[float, Array]:
            value, gradient = self.score(hyperparameters, codes, values)
            offset = (hyperparameters - mean) / spread
            value -= self.prior_weight * offset @ offset / 2
            gradient -= self.prior_weight * offset / spread
            # L-BFGS-B's first step is the gradient itself, which must not throw a warm start far away.
            return -value / len(values), -gradient / len(values)

        options = {"maxfun": steps, "maxiter": steps, "ftol": 1e-5, "gtol": 1e-3, "maxls": 8}
        bounds = np.column_stack([low, high])
        found = minimize(loss, np.clip(start, low, high), jac=True, bounds=bounds, options=options)
        return float(found.fun), found.x


class LeaveOneOut(Tuning):
    """Cross-validation, within bounds."""

    extra, prior_weight = (LOG_NOISE,), 0.0

    def split(self, hyperparameters: Array, values: Array) -> tuple[Array, float, None]:
        return hyperparameters[:-1], float(np.exp(hyperparameters[-1])) + self.known_noise**2, None

    def score(self, hyperparameters: Array, codes: Array, values: Array) -> tuple[float, Array]:
        parameters, noise, _ = self.split(hyperparameters, values)
        covariance, pullback = self.kernel.differentiated(parameters, codes)
        score = leave_one_out(covariance, noise, values)
        return score.value, score.gradient(pullback, float(np.exp(hyperparameters[-1])))


class MaximumAPosteriori(Tuning):
    """The marginal likelihood of warped values, with priors."""

    extra: tuple[tuple[float, ...], ...] = (LOG_NOISE, WARP)
    prior_weight = 1.0

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        if kernel.space.columns.is_combinatorial:
            self.extra = (COMBINATORIAL_LOG_NOISE, WARP)

    def restart(self) -> Array:
        # With little noise and warp, since from the prior's mean a fit can miss a simple function.
        return np.append(super().restart()[:-2], [EXACT_LOG_NOISE, EXACT_WARP])

    def split(self, hyperparameters: Array, values: Array) -> tuple[Array, float, Warp]:
        warp = Warp(values, hyperparameters[-1])
        return hyperparameters[:-2], float(np.exp(hyperparameters[-2])) + self._floor(warp), warp

    def _floor(self, warp: Warp) -> float:
        """The known noise's variance among the best results, which the warp stretches most."""
        return (self.known_noise * warp.steepest) ** 2

    def score(self, hyperparameters: Array, codes: Array, values: Array) -> tuple[float, Array]:
        parameters, noise, warp = self.split(hyperparameters, values)
        covariance, pullback = self.kernel.differentiated(parameters, codes)
        warped, log_slope, step = warp(values), warp.log_slope(values), 1e-5
        score = marginal_likelihood(covariance, noise, warped)
        shifted = Warp(values, hyperparameters[-1] + step)
        change = np.vdot(score.by_values, shifted(values) - warped) + shifted.log_slope(values) - log_slope
        change += score.by_covariance.trace() * (self._floor(shifted) - self._floor(warp))
        gradient = score.gradient(pullback, float(np.exp(hyperparameters[-2])))
        return score.value + log_slope, np.append(gradient, change / step)
