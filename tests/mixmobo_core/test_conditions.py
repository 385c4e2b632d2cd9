import numpy as np
import pytest

from mixmobo_core import Categorical, Continuous, Optimizer, Ordinal, Round, Space
from mixmobo_core.space.variation import neighbours

VARIABLES = {
    "r": Continuous(0, 1),
    "top": Categorical(["A", "B", "C"]),
    "bottom": Categorical(["A", "B", "C"]),
    "layers": Ordinal([1, 2]),
}
SPACE = Space(
    VARIABLES, [["top", "bottom"]], conditions={"r": {"top": ["B"], "bottom": ["B"]}, "top": {"layers": [2]}}
)
PLAIN = {"r": 0.2, "top": "B", "bottom": "A", "layers": 1}


def cost(point):
    cells = [point["bottom"], point["top"]][: point["layers"]]
    return 8 * (point["r"] - 0.8) ** 2 - len(cells) if "B" in cells else cells.count("A") / 2


@pytest.mark.parametrize(
    ("change", "matters"),
    [({}, False), ({"layers": 2}, True), ({"bottom": "B"}, True), ({"layers": 2, "top": "C"}, False)],
)
def test_any_parent_that_matters_itself_makes_a_variable_matter(change, matters):
    optimizer = Optimizer(SPACE, ["min"])
    optimizer.tell(PLAIN | change, 1.0)
    optimizer.tell(PLAIN | change | {"r": 0.9}, 3.0)
    assert optimizer.pareto_set()[0].values == [1.0 if matters else 2.0]


def test_the_model_ignores_it_and_the_search_repeats_nothing(preset, search):
    optimizer = Optimizer(SPACE, ["min"], n_initial=10, preset=preset)
    points = search(optimizer, cost, 20, batch=2)
    without_b = [p for p in points if "B" not in [p["bottom"], p["top"]][: p["layers"]]]
    lattices = [(p["bottom"], p["top"])[: p["layers"]] for p in without_b]
    assert len(set(lattices)) == len(lattices)
    assert optimizer.pareto_set()[0].values[0] < -1.9
    mean, std = optimizer.predict([PLAIN, PLAIN | {"r": 0.9, "top": "C"}])
    np.testing.assert_allclose([mean[0], std[0]], [mean[1], std[1]], atol=1e-9)


def test_a_finite_space_is_used_up_by_its_distinct_points(preset, search):
    space = Space({"a": Categorical(range(3)), "b": Ordinal(range(4))}, conditions={"b": {"a": [2]}})
    points = search(Optimizer(space, ["min"], n_initial=3, preset=preset), lambda point: point["a"], 12)
    assert sorted(point["a"] for point in points) == [0, 1, 2, 2, 2, 2]


def test_a_given_point_is_replayed_and_told_whatever_does_not_matter():
    first, second = (Optimizer(SPACE, ["min"], first_points=[PLAIN, PLAIN | {"r": 0.7}]) for _ in range(2))
    assert first.ask() == [PLAIN]
    second.replay(Round.from_dict(first.rounds[0].to_dict()))
    assert second.pending == [PLAIN]
    second.tell(PLAIN | {"top": "C"}, 1.0)
    assert second.pending == []
    second.ask()
    assert second.rounds[-1].sources == ["random"]


def test_local_search_leaves_it_alone():
    row = SPACE.encode(PLAIN)
    changed = (neighbours(SPACE.columns, row, np.random.default_rng(0)) != row).any(axis=0)
    assert changed.tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"x": {"top": ["A"]}}, "'x' is in the conditions"),
        ({"r": {"x": ["A"]}}, "'x' is in the conditions"),
        ({"top": {"r": [0.5]}}, "continuous"),
        ({"r": {"top": ["D"]}}, "'D' is not one of"),
        ({"r": {"top": "A"}}, "list of values"),
        ({"r": {"top": []}}, "never matter"),
        ({"r": ["top"]}, "must be like"),
        ({"top": {"bottom": ["A"]}, "bottom": {"top": ["A"]}}, "circle"),
    ],
)
def test_faulty_conditions_are_refused(conditions, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Space(VARIABLES, conditions=conditions)
