"""Whether a cheap fidelity pays, on Hartmann's function of six variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from benchmarks.optimiser.other_problems import HARTMANN_CENTRES, HARTMANN_HEIGHTS, HARTMANN_RATES
from benchmarks.optimiser.problem import Array
from benchmarks.optimiser.tables import markdown, median_text, verdict
from mixmobo_core import Continuous, Fidelity, Optimizer, Space

COSTS = {"cheap": 1, "true": 10}
INITIAL = 10
BUDGET = 30  # in true evaluations, like INITIAL
_NAMES = [f"x{index}" for index in range(6)]


def _exponents(x: Array) -> Array:
    return -(HARTMANN_RATES * (x - HARTMANN_CENTRES) ** 2).sum(axis=1)


def true(x: Array) -> float:
    return float(np.exp(_exponents(x)) @ HARTMANN_HEIGHTS)


def rough(x: Array) -> float:
    """Other heights, and a polynomial for the exponential."""
    return float((np.exp(-4 / 9) * (1 + (_exponents(x) + 4) / 9)) ** 9 @ [0.5, 0.5, 2.0, 4.0])


def close(x: Array) -> float:
    """Each height is off by up to a fifth."""
    return float(np.exp(_exponents(x)) @ (HARTMANN_HEIGHTS + 2 * np.array([0.01, -0.01, -0.1, 0.1])))


def useless(x: Array) -> float:
    """As smooth as the true function, with its peaks elsewhere."""
    return true(1 - np.roll(x, 1))


def search(cheap: Callable[[Array], float] | None, seed: int) -> tuple[float, float]:
    """The best true result, and the share of the budget that the cheap level took."""
    level = {"level": Fidelity(list(COSTS), list(COSTS.values()))} if cheap else {}
    optimizer = Optimizer(Space(dict.fromkeys(_NAMES, Continuous(0, 1)) | level), ["max"], INITIAL, seed)
    # Every kind of search starts from the same points.
    starts = np.random.default_rng([seed, 1]).random((INITIAL, len(_NAMES)))
    for x in starts:
        optimizer.tell(dict(zip(_NAMES, x, strict=True)) | dict.fromkeys(level, "true"), true(x))
    spent = {"cheap": 0, "true": INITIAL * COSTS["true"]}
    while True:
        (point,) = optimizer.ask()
        name = point.get("level", "true")
        if sum(spent.values()) + COSTS[name] > BUDGET * COSTS["true"]:
            return optimizer.pareto_set()[0].values[0], spent["cheap"] / (BUDGET * COSTS["true"])
        spent[name] += COSTS[name]
        function = cheap if cheap and name == "cheap" else true
        optimizer.tell(point, function(np.array([point[each] for each in _NAMES])))


def table(seeds: Iterable[int]) -> str:
    seeds = list(seeds)
    alone = np.array([search(None, seed)[0] for seed in seeds])
    rows = [["none", median_text(alone, 2), f"{alone.mean():.2f}", "", ""]]
    for cheap in (close, rough, useless):
        best, shares = np.transpose([search(cheap, seed) for seed in seeds])
        cells = median_text(best, 2), f"{best.mean():.2f}", f"{shares.mean():.0%}", verdict(best - alone)
        rows.append([cheap.__name__, *cells])
    return markdown(["cheap level", "median", "mean", "its share of the cost", "against none"], rows)
