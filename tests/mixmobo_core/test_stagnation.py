"""What the default preset does once the search has stopped gaining."""

import numpy as np
import pytest

from mixmobo_core import Categorical, Continuous, Optimizer, Ordinal, Space
from mixmobo_core.models.gp.process import GaussianProcess
from mixmobo_core.models.gp.tuning import MaximumAPosteriori
from mixmobo_core.models.joint import JointPosterior
from mixmobo_core.models.kernels.composite import Composite
from mixmobo_core.results.history import Observations
from mixmobo_core.strategies.stagnation import PATIENCE, has_stalled
from mixmobo_core.strategies.trust_region import around_other_optimum

LINE = Space({"x": Continuous(0, 1)})
PLACES = np.linspace(0, 1, 21)[:, None]


def fitted(*outputs):
    data = Observations(PLACES, np.hstack(outputs), failed=PLACES[:0], pending=PLACES[:0])
    return JointPosterior.fitted(
        GaussianProcess(MaximumAPosteriori(Composite(LINE))), LINE, data, 1, np.ones(21), {}
    )


@pytest.mark.parametrize(
    ("newest", "stalled"), [([0.0, 0.0], True), ([1.001, 0.0], True), ([0.5, 0.5], False)]
)
def test_only_a_real_step_of_the_front_is_progress(newest, stalled):
    means = np.array([[1.0, 0.0], [0.0, 1.0], *[[-1.0, -1.0]] * (PATIENCE - 1), newest])
    codes = PLACES[: len(means)]
    assert has_stalled(JointPosterior(None, codes, means, means.min(axis=0), codes[:0]), codes[2:]) == stalled


def test_the_trust_region_lies_around_the_lower_peak():
    posterior = fitted(np.exp(-80 * (PLACES - 0.2) ** 2) + 0.6 * np.exp(-80 * (PLACES - 0.8) ** 2))
    confined = around_other_optimum(posterior, LINE, np.random.default_rng(0))
    assert confined.codes[confined.means.argmax()] == pytest.approx(0.8)
    assert np.exp(confined.predict(np.array([[0.2], [0.75]])).log_feasibility) == pytest.approx([0, 1])


@pytest.mark.parametrize(("sign", "expected"), [(1, [0.9, 0.95, 1.0]), (-1, [])])
def test_near_feasible_points_are_infeasible_but_would_be_better(sign, expected):
    assert fitted(sign * PLACES, PLACES - 0.87).near_feasible.ravel() == pytest.approx(expected)


def test_among_many_categories_a_stalled_search_tries_each_variable_of_its_best_point():
    space = Space({f"v{number:02}": Categorical(range(3)) for number in range(32)})
    optimizer = Optimizer(space, ["max"], n_initial=5, seed=0)
    optimizer.tell(dict.fromkeys(space.variables, 0), [1.0])
    changed = []
    for _ in range(60):
        (point,) = optimizer.ask()
        optimizer.tell(point, [0.0])
        if len(names := [name for name, value in point.items() if value]) == 1:
            changed += names
    assert set(changed) == set(space.variables)


def test_on_a_rough_grid_the_search_tries_each_step_from_its_best_result(search):
    table = np.random.default_rng(0).random((9, 9, 9))
    optimizer = Optimizer(Space(dict.fromkeys("abc", Ordinal(range(9)))), ["max"], n_initial=15)
    optimizer.tell(dict.fromkeys("abc", 4), 1.01)
    points = search(optimizer, lambda point: table[tuple(point.values())], 30)
    assert sum(sum(abs(level - 4) for level in point.values()) == 1 for point in points) == 6
