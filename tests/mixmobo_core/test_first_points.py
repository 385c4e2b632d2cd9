import json

import pytest

from mixmobo_core import Optimizer, Round

GIVEN = [{"cell": cell, "n": n, "r": 0.1 * n} for cell in "AB" for n in (1, 2, 4)]


@pytest.mark.parametrize(("n_initial", "n_random"), [(2, 0), (8, 2)])
@pytest.mark.parametrize("replicates", [False, True])
def test_they_come_first_and_count_as_initial(preset, n_initial, n_random, replicates, mixed, bowl, search):
    optimizer = Optimizer(mixed, ["min"], n_initial, preset=preset, first_points=GIVEN, replicates=replicates)
    assert search(optimizer, bowl, 10, batch=4)[:6] == GIVEN
    sources = [source for made in optimizer.rounds for source in made.sources]
    assert sources[: 6 + n_random] == ["given"] * 6 + ["random"] * n_random
    assert set(sources[6 + n_random :]) <= {"EI", "PI", "UCB", "SMC"}


def test_known_refused_and_repeated_points_are_skipped(mixed):
    optimizer = Optimizer(
        mixed,
        ["min"],
        first_points=[*GIVEN, GIVEN[3], GIVEN[3] | {"r": 0.9}, GIVEN[0] | {"cell": "C"}],
        cheap_constraints=[lambda point: point["n"] - 3],
        screen=lambda point: float((point["cell"], point["n"]) == ("B", 2)),
        identity=lambda point: (point["cell"], point["n"]),
    )
    optimizer.tell(GIVEN[0], 1.0)
    assert optimizer.ask(4)[:3] == [GIVEN[1], GIVEN[3], GIVEN[0] | {"cell": "C"}]
    assert optimizer.rounds[0].sources == ["given"] * 3 + ["random"]


def test_a_replayed_search_goes_on_among_them(mixed, bowl, search):
    first, second = (Optimizer(mixed, ["min"], n_initial=3, first_points=GIVEN) for _ in range(2))
    points = search(first, bowl, 4, batch=2)
    for made in first.rounds:
        second.replay(Round.from_dict(json.loads(json.dumps(made.to_dict()))))
    for point in reversed(points):
        second.tell(point, bowl(point))
    assert second.ask(4) == first.ask(4)
    assert second.pending[:2] == GIVEN[4:]


def test_a_point_outside_the_space_is_named(mixed):
    with pytest.raises(ValueError, match=r"first_points\[1\]: n: 3 is not one of"):
        Optimizer(mixed, ["min"], first_points=[GIVEN[0], GIVEN[0] | {"n": 3}])
    with pytest.raises(TypeError, match="list of points"):
        Optimizer(mixed, ["min"], first_points=GIVEN[0])
