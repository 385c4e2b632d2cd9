"""A small absorber, beside Optuna's samplers. Each side's processor time holds its crushes and its proposals.

Optuna is given the design file's variables, with the radii on a logarithmic scale, and the goal's value. Its
crushes stop at the force limit as ours do. It is not told the limit, nor anything about the cells.

Each side names its best design after one crush of each. That design is judged by that crush, and by the mean
of three more with new bows, whose time counts for neither side.
"""

import json
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks.search.winners import NEW_BOWS, changed_starter, crushed_again
from lattice_opt.analyses.compression.limits import with_headroom
from lattice_opt.campaign.cell_descriptors import descriptors
from lattice_opt.campaign.evaluator import Evaluator, Job
from lattice_opt.campaign.load_limit import kept_limit
from lattice_opt.campaign.running import spend_budget, start_or_resume
from lattice_opt.config.loading import DesignFile, load_design_file
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.record import open_record
from lattice_opt.storage.trial import Outcome
from lattice_opt.system.files import write_text
from mixmobo_core import Categorical, Continuous

_SMALL = {
    "lattice": {
        "size": ["20 mm"] * 3,
        "sites": [[2, 2], [3, 3]],
        "layers": [2, 3],
        "cells": list("KRMOUAFGXZ"),
        "strut_radius": {"min": "0.3 mm", "max": "0.9 mm", "per": "family"},
    },
    "compress": {"force_limit": "400 N"},
    "search": {"budget": 30, "asynchronous": False},
}
_GOAL = "specific_usable_energy"
_THEIR_BUDGET = 60
_SHARE_OF_TIME = 0.25


class _Crush(NamedTuple):
    seconds: float
    """The processor time at which it ended."""
    point: dict[str, Any]
    values: dict[str, float]


@cache
def _design_file() -> DesignFile:
    return load_design_file(changed_starter(_SMALL))


class _Timed:
    def __init__(self) -> None:
        self._evaluate = Evaluator(_design_file().text)
        self._evaluate.prepare()
        self._start = time.process_time()
        self.crushes: list[_Crush] = []

    def __call__(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
        for position, job in enumerate(jobs):
            assert isinstance(job, Candidate)
            outcome = self._evaluate(job)
            point = _design_file().encoder.encode(job)
            self.crushes.append(
                _Crush(time.process_time() - self._start, point, {_GOAL: 0, **outcome.values})
            )
            yield position, outcome


def row(seed: int) -> dict[str, str]:
    """Each result is in J/kg: that of the first crush, and then the mean with new bows."""

    def our_best(crushes: list[_Crush]) -> str:
        return (
            _judged(max(crushes, key=lambda each: with_headroom(each.values)[_GOAL])) if crushes else "none"
        )

    ours = _kept("ours", seed)
    cells = {"seed": str(seed), "ours": f"{our_best(ours)} in {ours[-1].seconds:.0f} s"}
    for sampler in ("GPSampler", "TPESampler"):
        theirs = _kept(sampler, seed)
        seconds = theirs[-1].seconds
        cells[sampler] = f"{_judged(max(theirs, key=lambda each: each.values[_GOAL]))} in {seconds:.0f} s"
        early = [each for each in ours if each.seconds <= _SHARE_OF_TIME * seconds]
        cells[f"ours in a quarter of {sampler}'s time"] = our_best(early)
    return cells


def _judged(crush: _Crush) -> str:
    return f"{crush.values[_GOAL]:.0f}, {_with_new_bows(_design_file().encoder.decode(crush.point)):.0f}"


@cache
def _with_new_bows(candidate: Candidate) -> float:
    return fmean(crushed_again(_design_file(), candidate, bows) for bows in NEW_BOWS)


def _kept(side: str, seed: int) -> list[_Crush]:
    path = Path(f"runs/search-optuna/{side}-{seed}.json")
    if not path.exists():
        write_text(path, json.dumps(_ours(seed) if side == "ours" else _optuna(side, seed)))
    return [_Crush(*each) for each in json.loads(path.read_text())]


def _ours(seed: int) -> list[_Crush]:
    # No run gains from the quick analyses of an earlier one.
    kept_limit.cache_clear()
    descriptors.cache_clear()
    timed = _Timed()
    with tempfile.TemporaryDirectory() as folder:
        start_or_resume(Path(folder), _design_file(), seed, None, False)
        with open_record(Path(folder)) as record:
            spend_budget(record, timed, progress=False)
    return timed.crushes


def _optuna(sampler: str, seed: int) -> list[_Crush]:
    import optuna
    import torch  # noqa: F401  Its import is not counted as the sampler's time.

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    timed = _Timed()
    encoder = _design_file().encoder
    variables = encoder.space(logarithmic=True).variables

    def value(trial: Any) -> float:
        point = {}
        for name, variable in variables.items():
            if isinstance(variable, Continuous):
                point[name] = trial.suggest_float(name, variable.low, variable.high, log=True)
            elif isinstance(variable, Categorical):
                point[name] = trial.suggest_categorical(name, variable.choices)
            else:
                point[name] = variable.decode(trial.suggest_int(name, 0, variable.count - 1))
        list(timed([encoder.decode(point)]))
        return timed.crushes[-1].values[_GOAL]

    study = optuna.create_study(direction="maximize", sampler=getattr(optuna.samplers, sampler)(seed=seed))
    study.optimize(value, n_trials=_THEIR_BUDGET)
    return timed.crushes
