import numpy as np
import pytest

from mixmobo_core import Categorical, Optimizer, Space

COUNT = 30


def catalogue(seed):
    """Descriptors in unlike units, and each choice's cost, to which the last descriptor adds nothing."""
    table = np.random.default_rng(seed).random((COUNT, 3))
    return (1 + table) * [1e9, 1e-3, 1], (table[:, 0] - 0.7) ** 2 + (table[:, 1] - 0.3) ** 2


@pytest.mark.parametrize("seed", range(5))
def test_the_best_of_thirty_choices_is_found_by_trying_half(seed, search):
    # Blind tries would succeed on all five seeds once in 32 times.
    descriptors, costs = catalogue(seed)
    space = Space({"cell": Categorical(range(COUNT), descriptors)})
    points = search(Optimizer(space, ["min"], n_initial=5, seed=seed), lambda p: costs[p["cell"]], 15)
    assert {"cell": costs.argmin()} in points


def test_a_group_predicts_choices_that_it_has_never_held():
    descriptors, costs = catalogue(0)
    names = ["a", "b", "c", "d"]
    space = Space(dict.fromkeys(names, Categorical(range(COUNT), descriptors)), groups=[names])
    optimizer = Optimizer(space, ["min"])
    rng = np.random.default_rng(0)
    for row in rng.integers(20, size=(50, 4)):
        optimizer.tell(space.decode(row), costs[row].sum())
    unseen = rng.integers(20, COUNT, size=(40, 4))
    predicted = optimizer.predict(map(space.decode, unseen)).mean[:, 0]
    assert np.corrcoef(predicted, costs[unseen].sum(axis=1))[0, 1] > 0.7


def test_units_and_constant_descriptors_change_nothing():
    descriptors, _ = catalogue(0)
    tables = descriptors, np.column_stack([descriptors * [1e-9, 1e3, 7], np.full(COUNT, 0.1)])
    spaces = [Space({"cell": Categorical(range(COUNT), table)}) for table in tables]
    np.testing.assert_allclose(*(space.columns.descriptors[0] for space in spaces))


@pytest.mark.parametrize("table", [[[1]], [1, 2], [[1], [2, 3]], [[1], [np.nan]], [["a"], ["b"]], [[], []]])
def test_a_faulty_table_is_refused(table):
    with pytest.raises(ValueError, match="the descriptors must be"):
        Categorical(["A", "B"], table)
