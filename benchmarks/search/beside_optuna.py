"""A small absorber, beside Optuna's samplers. Each side's processor time holds its crushes and its proposals.

Optuna is given the design file's variables, with the radii on a logarithmic scale, and the goal's value. Its
crushes stop at the force limit as ours do. It is not told the limit, nor anything about the cells.
"""

import json
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.search.winners import changed_starter
from lattice_opt.campaign.evaluator import Evaluator, Job
from lattice_opt.campaign.running import spend_budget, start_or_resume
from lattice_opt.config.loading import DesignFile, load_design_file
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
    "search": {"budget": 40, "asynchronous": False},
}
_GOAL = "specific_usable_energy"
_THEIR_BUDGET = 60
Course = list[tuple[float, float]]
"""The processor time at which each trial ended, and its value."""


class _Timed:
    def __init__(self, design_file: DesignFile) -> None:
        self._evaluate = Evaluator(design_file.text)
        self._evaluate.prepare()
        self._start = time.process_time()
        self.course: Course = []

    def __call__(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
        for position, job in enumerate(jobs):
            outcome = self._evaluate(job)
            self.course.append((time.process_time() - self._start, outcome.values.get(_GOAL, 0.0)))
            yield position, outcome


def row(seed: int) -> dict[str, str]:
    ours = _kept("ours", seed)
    cells = {"seed": str(seed), "ours": f"{max(value for _, value in ours):.0f} J/kg in {ours[-1][0]:.0f} s"}
    for sampler in ("GPSampler", "TPESampler"):
        theirs = _kept(sampler, seed)
        final = max(value for _, value in theirs)
        reached = next((seconds for seconds, value in ours if value >= final), None)
        cells[sampler] = f"{final:.0f} J/kg in {theirs[-1][0]:.0f} s"
        cells[f"our time to reach {sampler}'s"] = (
            f"{reached / theirs[-1][0]:.2f} of it" if reached else "not reached"
        )
    return cells


def _kept(side: str, seed: int) -> Course:
    path = Path(f"runs/search-optuna/{side}-{seed}.json")
    if not path.exists():
        design_file = load_design_file(changed_starter(_SMALL))
        course = _ours(design_file, seed) if side == "ours" else _optuna(design_file, side, seed)
        write_text(path, json.dumps(course))
    return json.loads(path.read_text())


def _ours(design_file: DesignFile, seed: int) -> Course:
    timed = _Timed(design_file)
    with tempfile.TemporaryDirectory() as folder:
        start_or_resume(Path(folder), design_file, seed, None, False)
        with open_record(Path(folder)) as record:
            spend_budget(record, timed, progress=False)
    return timed.course


def _optuna(design_file: DesignFile, sampler: str, seed: int) -> Course:
    import optuna
    import torch  # noqa: F401  Its import is not counted as the sampler's time.

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    timed = _Timed(design_file)
    variables = design_file.encoder.space(logarithmic=True).variables

    def value(trial: Any) -> float:
        point = {}
        for name, variable in variables.items():
            if isinstance(variable, Continuous):
                point[name] = trial.suggest_float(name, variable.low, variable.high, log=True)
            elif isinstance(variable, Categorical):
                point[name] = trial.suggest_categorical(name, variable.choices)
            else:
                point[name] = variable.decode(trial.suggest_int(name, 0, variable.count - 1))
        list(timed([design_file.encoder.decode(point)]))
        return timed.course[-1][1]

    study = optuna.create_study(direction="maximize", sampler=getattr(optuna.samplers, sampler)(seed=seed))
    study.optimize(value, n_trials=_THEIR_BUDGET)
    return timed.course
