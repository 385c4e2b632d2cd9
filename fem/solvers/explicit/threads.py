"""Running the integrator on as many threads as pay. That changes its speed, and nothing else."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fem.backend.barrier import ABANDONED
from fem.solvers.explicit.stepping import System, advance

MOST_THREADS = 16
# A thread with fewer blocks of sections than this would mostly wait for the others.
_BLOCKS_FOR_A_THREAD = 24
# After so many calls, a neighbouring number of threads is tried for a few steps.
_CALLS_BETWEEN_TRIALS = 20
_TRIAL_STEPS = 30


def allowed_threads() -> int:
    """The cores that this process may use, or fewer if OMP_NUM_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "").strip()
    return max(min(cores, int(wanted) if wanted.isdecimal() else cores, MOST_THREADS), 1)


class Threads:
    """Keeps to the number that has lately been fastest. On a busy machine that is one."""

    def __init__(self, section_blocks: int) -> None:
        most = max(min(allowed_threads(), section_blocks // _BLOCKS_FOR_A_THREAD), 1)
        self._choices = sorted({most, *(2**power for power in range(most.bit_length()))})
        self._chosen = 0
        self._seconds_a_step = 0.0
        self._calls = 0
        self._pool = ThreadPoolExecutor(max(most - 1, 1))

    def advance(self, system: System, step: int, stop: int) -> int:
        """As `stepping.advance`."""
        self._calls += 1
        # The first call may have to compile, and says nothing about speed.
        trial, phase = divmod(self._calls - 2, _CALLS_BETWEEN_TRIALS)
        if phase == 1 and len(self._choices) > 1:
            neighbours = [
                each for each in (self._chosen + 1, self._chosen - 1) if 0 <= each < len(self._choices)
            ]
            other = neighbours[trial % len(neighbours)]
            usual = self._seconds_a_step
            trial_stop = min(stop, step + _TRIAL_STEPS)
            step = self._timed(system, step, trial_stop, self._choices[other])
            if step == trial_stop and self._seconds_a_step < usual:
                self._chosen = other
            if step < trial_stop or step == stop:
                return step
        return self._timed(system, step, stop, self._choices[self._chosen])

    def _timed(self, system: System, step: int, stop: int, threads: int) -> int:
        start = time.perf_counter()
        reached = advance_together(self._pool, system, step, stop, threads)
        if reached > step:
            self._seconds_a_step = (time.perf_counter() - start) / (reached - step)
        return reached


def advance_together(pool: ThreadPoolExecutor, system: System, step: int, stop: int, threads: int) -> int:
    """This thread is the first. The pool must have one for each of the others."""
    arrivals = np.zeros(1, dtype=np.int64)
    try:
        others = [
            pool.submit(advance, system, step, stop, each, threads, arrivals) for each in range(1, threads)
        ]
        reached = advance(system, step, stop, 0, threads, arrivals)
    except BaseException:  # After Ctrl-C, the other threads must not wait for ever.
        arrivals[0] = ABANDONED
        raise
    for other in others:
        other.result()
    return reached
