import json
from functools import partial

import numpy as np
import pytest

from mixmobo_core import Continuous, Fidelity, Optimizer, Ordinal, Round, Space

LEVEL = Fidelity(["coarse", "fine"], costs=[1, 10])
LINE = Space({"x": Continuous(0, 1), "level": LEVEL})
PLACES = np.linspace(0, 1, 41)


def forrester(x):
    """Its minimum is −6.0207, at 0.7572."""
    return (6 * x - 2) ** 2 * np.sin(12 * x - 4)


def cheap_forrester(x):
    """Its minimum lies near 0.09, in the true function's other valley."""
    return forrester(x) / 2 + 10 * (x - 0.5) - 5


def result(point, cheap=cheap_forrester):
    return forrester(point["x"]) if point["level"] == "fine" else cheap(point["x"])


def error(cheap, places):
    """The root mean square error of the model, after true results at these places."""
    optimizer = Optimizer(LINE, ["min"])
    for x in places:
        optimizer.tell({"x": x, "level": "fine"}, forrester(x))
    for x in PLACES[::2] if cheap else ():
        optimizer.tell({"x": x, "level": "coarse"}, cheap(x))
    mean = optimizer.predict({"x": x, "level": "coarse"} for x in PLACES).mean[:, 0]
    return np.sqrt(np.mean((mean - forrester(PLACES)) ** 2))


@pytest.mark.parametrize("factor", [1, 100])
def test_cheap_results_fill_the_gaps_between_true_ones(factor):
    assert error(lambda x: factor * cheap_forrester(x), PLACES[::8]) < error(None, PLACES[::8]) / 2


def test_a_useless_level_hardly_misleads_the_model():
    rng = np.random.default_rng(0)
    assert error(lambda x: rng.normal(0, 5), PLACES[::4]) < 1.5 * error(None, PLACES[::4])


def test_only_a_true_result_is_best(search):
    optimizer = Optimizer(LINE, ["min"], n_initial=4)
    points = search(optimizer, result, 22)
    [(point, values)] = optimizer.pareto_set()
    assert min(map(result, points)) < -6.1
    assert point == {"x": pytest.approx(0.7572, abs=0.01), "level": "fine"}
    assert values == [pytest.approx(-6.0207, abs=0.05)]


def test_a_level_is_used_as_far_as_it_helps(search):
    def n_cheap(cheap):
        optimizer = Optimizer(Space(LINE.variables | {"y": Continuous(0, 1)}), ["min"], n_initial=10)
        points = search(optimizer, lambda p: cheap(p) if p["level"] == "coarse" else true(p), 30)
        return sum(point["level"] == "coarse" for point in points[16:])  # the first six are paired

    def true(point):
        return forrester(point["x"]) + forrester(point["y"])

    rng = np.random.default_rng(0)
    assert n_cheap(true) > 7 > n_cheap(lambda point: rng.normal())


def test_a_replayed_search_goes_on_identically(search):
    space = Space(LINE.variables | {"level": Fidelity([print, "medium", "fine"], [1, 3, 10])})
    first, second = (Optimizer(space, ["min"], n_initial=3, n_constraints=1, noise=0.1) for _ in range(2))
    points = search(first, result, 15, 3, lambda point: point["x"] - 0.7)
    for made in first.rounds:
        second.replay(Round.from_dict(json.loads(json.dumps(made.to_dict()))))
    for point in reversed(points):
        second.tell(point, result(point), point["x"] - 0.7)
    assert len({point["level"] for point in points}) == 3
    assert second.ask(3) == first.ask(3)


@pytest.mark.parametrize("batch", [1, 4])
def test_a_finite_space_is_used_up_at_the_top_level_with_no_repeat(batch, search):
    space = Space({"x": Ordinal(range(10)), "level": LEVEL})
    optimizer = Optimizer(space, ["min"], n_initial=2, identity=lambda point: point["x"] // 2)
    tried = [(point["x"] // 2, point["level"]) for point in search(optimizer, result, 99, batch)]
    assert len(set(tried)) == len(tried)
    assert sorted(x for x, level in tried if level == "fine") == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (partial(Fidelity, ["a"], [1]), "two or more"),
        (partial(Fidelity, ["a", "b"], [1]), "a cost for each"),
        (partial(Fidelity, ["a", "b"], [2, 1]), "rise"),
        (partial(Fidelity, ["a", "b"], [0, 1]), "positive"),
        (partial(Space, {"a": LEVEL, "b": LEVEL}), "only one"),
        (partial(Space, LINE.variables, conditions={"x": {"level": ["fine"]}}), "is a fidelity"),
        (partial(Optimizer, LINE, ["min"], preset="paper"), "a Fidelity needs"),
        (partial(Optimizer, LINE, ["min"], features=len), "a Fidelity needs"),
    ],
)
def test_what_cannot_work_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
