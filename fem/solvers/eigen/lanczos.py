"""Lanczos iteration for the largest θ of B x = θ A x, with A positive definite and factorised."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dstev

from fem.backend.arrays import Floats

Operator = Callable[[Floats], Floats]


class StoppingRule(NamedTuple):
    accuracy: float
    min_steps: int
    max_steps: int


class RitzPair(NamedTuple):
    value: float
    vector: Floats
    force: Floats  # A times the vector, from which another run can start
    error: float  # an estimate of the value's relative error


def largest_ritz_pair(solve: Operator, apply: Operator, force: Floats, stopping: StoppingRule) -> RitzPair:
    """`solve` is A⁻¹ and `apply` is B. The iteration starts from A⁻¹ `force`."""
    steps = min(stopping.max_steps, len(force))
    basis = np.empty((steps, len(force)))
    forces = np.empty((steps, len(force)))
    diagonal = np.zeros(steps)
    couplings = np.zeros(steps)
    vector = solve(force)
    norm = np.sqrt(vector @ force)
    for step in range(steps):
        count = step + 1
        basis[step] = vector / norm
        forces[step] = force / norm
        force = apply(basis[step])
        overlaps = basis[:count] @ force
        diagonal[step] = overlaps[step]
        force -= overlaps @ forces[:count]
        force -= (basis[:count] @ force) @ forces[:count]
        vector = solve(force)
        couplings[step] = norm = np.sqrt(max(float(vector @ force), 0.0))
        values, weights, _ = dstev(diagonal[:count], couplings[: max(step, 1)])
        scale = max(abs(values[-1]), np.finfo(float).tiny)
        residual = norm * abs(weights[-1, -1])
        gap = values[-1] - values[-2] if step else 0.0
        # The Kato-Temple estimate, once the residual is smaller than the gap.
        error = (residual**2 / gap if residual < gap else residual) / scale
        converged = error <= stopping.accuracy and count >= stopping.min_steps
        if converged or norm <= 1e-14 * np.abs(values).max():
            break
    top = weights[:, -1]
    return RitzPair(float(values[-1]), top @ basis[:count], top @ forces[:count], float(error))
