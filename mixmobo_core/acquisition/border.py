"""The best point that the model believes feasible, by sequential quadratic programming.

An optimum usually lies on a black-box constraint, or where several meet. The acquisition function is a ridge
there, far too narrow for the random steps of a genetic search or a hill climb to follow.
"""

from functools import cache

import numpy as np
from scipy.optimize import minimize

from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.space import Array, Columns
from mixmobo_core.space.variation import adjacent

SAFETY = 2.0  # deviations of each constraint's model, by which the point stays inside
DIFFERENCE = 1e-4
MOST_ITERATIONS = 15
MOST_ADJACENT = 4


def has_border(posterior: JointPosterior, columns: Columns) -> bool:
    return bool(posterior.constraints) and posterior.n_objectives == 1 and len(columns.continuous) > 0


def sure_gains(posterior: JointPosterior, columns: Columns, rng: np.random.Generator) -> Array:
    """Constrained optima at the incumbent's levels and at adjacent ones, if likely to beat it. Best first.

    Another level of an ordinal variable may look bad until the continuous variables have followed it.
    """
    if not len(posterior.codes):
        return posterior.codes
    incumbent = posterior.codes[posterior.means.argmax()]
    starts = [incumbent, *rng.permutation(adjacent(columns, incumbent))[:MOST_ADJACENT]]
    rows = np.array([best_on_border(posterior, columns, start) for start in starts])
    mean, std, log_feasibility = posterior.predict(rows)
    gains = (mean - std)[:, 0] - posterior.means.max()
    order = np.argsort(-gains, kind="stable")
    return rows[order[((gains > 0) & (log_feasibility > np.log(0.5)))[order]]]


def best_on_border(posterior: JointPosterior, columns: Columns, start: Array) -> Array:
    """`start`, with its continuous variables moved to the best predicted mean that meets the constraints."""
    varied = columns.continuous[columns.active(start)[columns.continuous]]
    if not len(varied):
        return start
    shifts = DIFFERENCE * np.vstack([np.zeros(len(varied)), np.eye(len(varied)), -np.eye(len(varied))])

    @cache
    def linearised(key: bytes) -> tuple[Array, Array]:
        """The values and gradients of the objective, and then of each constraint's slack."""
        rows = np.tile(start, (len(shifts), 1))
        rows[:, varied] = np.frombuffer(key) + shifts
        outputs = [posterior.objectives.predict(rows)[0]]
        for constraint in posterior.constraints:
            mean, std = constraint.model.predict(rows)
            outputs.append(mean - SAFETY * std - constraint.threshold)
        values = np.hstack(outputs)
        ahead, behind = np.split(values[1:], 2)
        return values[0], (ahead - behind).T / (2 * DIFFERENCE)

    found = minimize(
        lambda x: -linearised(x.tobytes())[0][0],
        start[varied],
        jac=lambda x: -linearised(x.tobytes())[1][0],
        method="SLSQP",
        bounds=[(0, 1)] * len(varied),
        constraints={
            "type": "ineq",
            "fun": lambda x: linearised(x.tobytes())[0][1:],
            "jac": lambda x: linearised(x.tobytes())[1][1:],
        },
        options={"maxiter": MOST_ITERATIONS, "ftol": 1e-6},
    )
    row = start.copy()
    row[varied] = np.clip(found.x, 0, 1) + 0.0
    return row if np.isfinite(row).all() else start
