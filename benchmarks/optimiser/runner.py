"""Runs methods on problems, seed by seed, skipping the runs that already have a score."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.optimiser import ours, peers, scores
from benchmarks.optimiser.experiments import EXPERIMENTS, experiment
from benchmarks.optimiser.lattices import LATTICES, lattice
from benchmarks.optimiser.measures import traces
from benchmarks.optimiser.other_problems import OTHER_PROBLEMS
from benchmarks.optimiser.paper_problems import PAPER_PROBLEMS
from benchmarks.optimiser.problem import Problem, Run, Solved


@dataclass(frozen=True)
class Method:
    label: str
    solve: Callable[[Run], None]
    packages: tuple[str, ...]
    applies: Callable[[Problem], bool] = lambda problem: True


def _plain(problem: Problem) -> bool:
    return problem.n_objectives == 1 and not problem.n_constraints


PEERS = {
    "gpsampler": Method("GPSampler", partial(peers.optuna_sampler, sampler="GPSampler"), ("optuna", "torch")),
    "tpe": Method("TPE", partial(peers.optuna_sampler, sampler="TPESampler"), ("optuna",)),
    "smac3": Method("SMAC3", peers.smac3, ("smac", "scikit-learn"), _plain),
    "gbrt": Method("GBRT", peers.gbrt, ("scikit-optimize", "scikit-learn"), _plain),
    "nsga2": Method("NSGA-II", peers.nsga2, ("pymoo",), lambda problem: problem.n_objectives > 1),
    "climber": Method(
        "hill-climber", peers.hill_climber, ("numpy",), lambda problem: problem.n_objectives == 1
    ),
    "random": Method("random", peers.random_search, ("numpy",)),
}


def _ours(label: str, **settings: object) -> Method:
    return Method(label, partial(ours.mixmobo, **settings), ("numpy", "scipy", "pymoo"))


OURS = {"default": _ours("default"), "paper": _ours("paper", preset="paper")}
SINGLES = {name.lower(): _ours(name, acquisitions=[name]) for name in ("EI", "PI", "UCB", "SMC")}
BATCHES = {f"batch{size}": _ours(f"batch of {size}", batch=size) for size in (4, 8)}
UNGROUPED = {
    "ungrouped": Method(
        "default, not told of groups",
        ours.bare,
        ("numpy", "scipy", "pymoo"),
        lambda problem: problem.lattice == "min_buckling",
    )
}
METHODS = OURS | PEERS | SINGLES | BATCHES | UNGROUPED
PROBLEMS = (*PAPER_PROBLEMS, *OTHER_PROBLEMS, *LATTICES, *EXPERIMENTS)


def instance(name: str, seed: int) -> Problem:
    if name in LATTICES:
        return lattice(name)
    if name in EXPERIMENTS:
        return experiment(name)
    return (PAPER_PROBLEMS | OTHER_PROBLEMS)[name](np.random.default_rng([seed, 0]))


def run_missing(folder: Path, methods: Sequence[str], problems: Sequence[str], seeds: Iterable[int]) -> None:
    for seed in seeds:
        for name in problems:
            for method in methods:
                if (name, seed) not in scores.load(folder, method):
                    _run_one(folder, method, name, seed)


def _run_one(folder: Path, key: str, name: str, seed: int) -> None:
    method, run = METHODS[key], Run(instance(name, seed), seed)
    if not method.applies(run.problem):
        return
    try:
        versions = {package: version(package) for package in method.packages}
    except PackageNotFoundError as missing:
        raise SystemExit(f"{method.label} needs {missing.name}: pip install '.[peers]'") from None
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1), suppress(Solved):
        method.solve(run)
    seconds = round(time.process_time() - start, 1)
    score = {"problem": name, "seed": seed, "versions": versions, "cpu_s": seconds, "traces": traces(run)}
    scores.append(folder, key, score)
    print(f"{method.label} on {name}, seed {seed}: {seconds} s", file=sys.stderr, flush=True)
