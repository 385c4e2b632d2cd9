"""The number of threads changes no bit of a result, however they divide the time."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import fem
from benchmarks.buckling.designs import frame_of
from fem.solvers.explicit import threads

NYLON = fem.Material(1.7e9, 0.35, 25e6, 150e6, density=1010)
KELVIN = replace(frame_of("kelvin", 1, 0.06, 0.01), solid_joints=True)


def crushed():
    steps = list(fem.compress(KELVIN, NYLON, 0.007))
    assert steps[-1].touched
    return [step.load for step in steps]


def broken():
    steps = list(fem.compress(KELVIN, replace(NYLON, fracture_strain=0.1), 0.004))
    assert steps[-1].broken_struts
    return [(step.work, step.broken_struts) for step in steps]


def struck():
    material = replace(NYLON, rate_sensitivity=0.02, relaxation=((0.3, 1e-3),))
    impact = fem.Impact(0.03, 5, striker_radius=0.02)
    return list(fem.drop(KELVIN, material, impact, load_case=fem.LoadCase(platens="rough", sway=True)).force)


@pytest.mark.parametrize("analysis", [crushed, broken, struck])
def test_any_number_of_threads_gives_the_same_bits(analysis, monkeypatch):
    alone = analysis()
    random = np.random.default_rng(0)
    with ThreadPoolExecutor(2) as pool:

        def advance(_, system, step, stop):
            while step < stop:
                pause = min(stop, step + int(random.integers(1, 60)))
                count = int(random.choice([1, 2, 3], p=[0.9, 0.07, 0.03]))
                step = threads.advance_together(pool, system, step, pause, count)
                if step < pause:
                    break
            return step

        monkeypatch.setattr(threads.Threads, "advance", advance)
        assert analysis() == alone
