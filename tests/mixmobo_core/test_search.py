"""Searches whose answers are known."""

from itertools import combinations

import numpy as np
import pytest

from mixmobo_core import Categorical, Continuous, Optimizer, Ordinal, Space, hypervolume
from mixmobo_core.acquisition.genetic import ranking

SQUARE = Space({"x": Continuous(0, 1), "y": Continuous(0, 1)})


@pytest.mark.parametrize(("direction", "sign"), [("min", 1), ("max", -1)])
def test_a_mixed_optimum(preset, direction, sign, mixed, bowl, search):
    optimizer = Optimizer(mixed, [direction], n_initial=10, preset=preset)
    search(optimizer, lambda point: sign * bowl(point), 26, batch=2)
    [(point, values)] = optimizer.pareto_set()
    assert point == {"cell": "B", "n": 4, "r": pytest.approx(0.3, abs=0.03)}
    assert values == [sign * bowl(point)]


def test_a_noisy_optimum(mixed, bowl, search):
    noise, optimizer = np.random.default_rng(0), Optimizer(mixed, ["min"], n_initial=10)
    points = search(optimizer, lambda point: bowl(point) + noise.normal(0, 0.1), 40)
    assert np.median([bowl(point) for point in points[-20:]]) < 0.2  # the median of random points is 1.7


def test_a_logarithmic_variable(search):
    optimizer = Optimizer(Space({"rate": Continuous(1e-8, 1, log=True)}), ["min"], n_initial=5)
    search(optimizer, lambda point: np.log10(point["rate"] / 1e-6) ** 2, 14)
    assert optimizer.pareto_set()[0].point["rate"] == pytest.approx(1e-6, rel=0.1)


def test_a_narrow_valley_on_a_grid(search):
    optimizer = Optimizer(Space({name: Ordinal(range(40)) for name in "abc"}), ["min"], n_initial=10)
    search(
        optimizer,
        lambda p: 30 * (p["a"] - p["b"] - 3) ** 2 + (p["a"] + p["c"] - 31) ** 2 + (p["c"] - 9) ** 2,
        40,
    )
    assert optimizer.pareto_set()[0].point == {"a": 22, "b": 19, "c": 9}


def test_a_group_is_searched_by_its_tallies(search):
    names = [f"site{index}" for index in range(12)]
    space = Space({name: Categorical(["A", "B", "C"]) for name in names}, groups=[names])

    def miss(point):  # 66 of the 531,441 points have no miss
        letters = list(point.values())
        return abs(letters.count("A") - 10) + abs(letters.count("B") - 2)

    assert min(map(miss, search(Optimizer(space, ["min"], n_initial=15), miss, 30))) == 0


@pytest.mark.parametrize("cheap", [True, False])
def test_an_optimum_on_a_constraint(preset, cheap, search):
    def outside(point):
        return point["x"] ** 2 + point["y"] ** 2 - 0.5

    settings = {"cheap_constraints": [outside]} if cheap else {"n_constraints": 1}
    optimizer = Optimizer(SQUARE, ["max"], n_initial=8, preset=preset, **settings)
    points = search(optimizer, lambda p: p["x"] + p["y"], 22, 2, lambda p: None if cheap else outside(p))
    assert 0.97 < optimizer.pareto_set()[0].values[0] <= 1
    assert not cheap or max(map(outside, points)) <= 0


@pytest.mark.parametrize(("crowding", "last"), [("objective", {1}), ("decision", {2, 3}), ("both", {1})])
def test_the_most_crowded_member_of_a_front_comes_last(crowding, last):
    along = np.array([0.0, 0.1, 0.2, 0.7, 1.0])  # member 1 is hemmed in by its objectives
    codes = np.column_stack([[0.0, 0.2, 0.5, 0.55, 1.0]] * 2)  # and 2 and 3 by their variables
    order = ranking(SQUARE, codes, np.column_stack([along, -along]), np.zeros(5), crowding, 5)
    assert order[-1] in last


def test_a_front_of_two_objectives(preset, search):
    optimizer = Optimizer(SQUARE, ["max", "min"], n_initial=8, preset=preset)
    search(optimizer, lambda p: [p["x"], p["x"] ** 2 + 4 * (p["y"] - 0.5) ** 2], 32, batch=4)
    front = [solution.values for solution in optimizer.pareto_set()]
    assert 0.58 < hypervolume(front, ["max", "min"], [0, 1]) < 2 / 3  # the area above the parabola


def test_the_pareto_set_of_four_objectives_is_exact(preset, search):
    table = np.random.default_rng(0).random((4, 5, 4))
    space = Space({"a": Categorical(range(4)), "b": Ordinal(range(5))})
    optimizer = Optimizer(space, ["max"] * 4, n_initial=8, preset=preset)
    search(optimizer, lambda point: table[point["a"], point["b"]], 99, batch=6)
    expected = {spot for spot in np.ndindex(4, 5) if not (table > table[spot]).all(axis=2).any()}
    assert {(point["a"], point["b"]) for point, _ in optimizer.pareto_set()} == expected


def test_pending_points_push_the_next_ones_away(search):
    optimizer = Optimizer(SQUARE, ["max"], n_initial=6, acquisitions=["EI"])
    search(optimizer, lambda point: np.sin(7 * point["x"]) * np.sin(6 * point["y"]), 6)
    rows = [SQUARE.encode(point) for point in optimizer.ask(2) + optimizer.ask(2)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(rows, 2)) > 0.02


def test_an_optimum_where_two_constraints_meet_at_a_narrow_angle(search):
    def constraints(point):  # they leave a wedge whose tip is at (0.7, 0.6)
        along = point["x"] - 0.7
        return [point["y"] - 0.6 - 0.50 * along, 0.6 + 0.52 * along - point["y"]]

    optimizer = Optimizer(SQUARE, ["max"], n_initial=8, n_constraints=2)
    search(optimizer, lambda point: point["x"], 20, 1, constraints)
    assert optimizer.pareto_set()[0].point == pytest.approx({"x": 0.7, "y": 0.6}, abs=0.005)
