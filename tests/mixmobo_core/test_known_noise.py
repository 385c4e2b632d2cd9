import numpy as np
import pytest

from mixmobo_core import Continuous, Optimizer, Space

LINE = Space({"x": Continuous(0, 1)})
PLACES = np.linspace(0, 1, 9)


def told(unit=1.0, **settings):
    optimizer = Optimizer(LINE, ["max", "min"], n_initial=2, **settings)
    for x in PLACES:
        optimizer.tell({"x": x}, [unit * np.sin(3 * x), np.sin(3 * x)])
    return optimizer


@pytest.mark.parametrize("features", [(), [lambda point: point["x"] ** 2]])
@pytest.mark.parametrize("unit", [1e-6, 1e4])
def test_smooth_results_are_trusted_no_further_than_their_noise(unit, features):
    # The mean of nine results is uncertain by a third of the noise, and one result by the whole of it.
    noisy, exact = told(unit, noise=[0.1 * unit, 0], features=features).predict({"x": 0.5}).std
    assert 0.1 / 3 < noisy / unit < 0.1
    assert exact < 0.1 / 3


def test_one_number_stands_for_every_output(preset):
    assert (told(noise=0.1, preset=preset).predict({"x": 0.5}).std > 0.1 / 3).all()


def test_a_noisy_search_ends_near_its_limit(search):
    rng = np.random.default_rng(0)
    optimizer = Optimizer(LINE, ["max"], n_initial=5, n_constraints=1, noise=0.03)
    points = search(
        optimizer, lambda p: rng.normal(p["x"], 0.03), 16, 1, lambda p: rng.normal(p["x"] - 0.6, 0.03)
    )
    assert np.median([point["x"] for point in points[-8:]]) == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize("noise", [-1, np.nan, np.inf, [0.1], [0.1] * 3, "0.1", True])
def test_faulty_noise_is_refused(noise):
    with pytest.raises((TypeError, ValueError), match="noise"):
        told(noise=noise)
