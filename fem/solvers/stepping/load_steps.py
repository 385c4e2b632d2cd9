"""Load steps: as long as the curve allows, and very short at a snap, a failure or a contact."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.model.errors import AnalysisError
from fem.solvers.stepping.newton import Equilibrium

# The longest and the shortest step, as shares of the shortening so far.
_LONGEST = 0.1
_SHORTEST = 1e-3
# How far a step may turn any section, in radians.
_TURN = 0.05
# A step's work may differ by this share from the energy that it stores.
_WORK_ERROR = 1e-3
# Its load may differ by this share from the tangent's forecast.
_LOAD_ERROR = 5e-3
# Newton may take this many iterations in an ordinary step, and in one that may be a snap.
_ITERATIONS = 15
SNAP_ITERATIONS = 400


class LoadStep(NamedTuple):
    state: Equilibrium
    work: float = 0.0
    snapped: bool = False
    is_shortest: bool = False
    """Only such a step can end in an event."""


class LoadStepper:
    """Moves the platen in one direction, as a stiff testing machine does.

    A peak of the load is therefore no obstacle. Where the path turns back, no equilibrium is near, and the
    frame snaps: it falls to the next minimum of its energy, and the difference is lost.

    `scale` is a shortening at which something is expected to happen. `fineness` divides every step.
    """

    def __init__(self, unloaded: Equilibrium, scale: float, fineness: float) -> None:
        self._scale = scale
        self._fineness = fineness
        self._elastic_rates = unloaded.solve_tangent()[0]
        self._length = math.inf
        self._event_bound = math.inf

    def advance(self, here: Equilibrium, limit: float, is_event: Callable[[Equilibrium], bool]) -> LoadStep:
        """One step, to `limit` at most. A step that ends in an event is as short as a step can be."""
        shortest = _SHORTEST * max(here.shortening, self._scale / 10) / self._fineness
        longest = _LONGEST * max(here.shortening, self._scale) / self._fineness
        tangent, slope = here.solve_tangent()
        turning = self._fineness * np.abs(tangent[:, 3:]).max() / _TURN
        # Just before a snap the tangent grows without bound, so the unloaded rates predict the step instead.
        rates = tangent if turning * shortest < 1 else self._elastic_rates
        while True:
            length = min(self._length, longest, (self._event_bound - here.shortening) / 2)
            length = max(length / max(1.25 * turning * length, 1), shortest)
            is_shortest = length == shortest
            target = min(here.shortening + length, limit)
            if limit - target < shortest / 2:
                target = limit
            length = target - here.shortening
            motions = here.condensed.motions + length * rates
            motions[here.solver.driven] = -target
            iterations = SNAP_ITERATIONS if is_shortest else _ITERATIONS
            there = here.solver.solve(here.condensed.moved(motions), iterations)
            error_ratio = math.inf if there is None else self._fineness * _error_ratio(here, there, slope)
            if there is not None and (is_shortest or (error_ratio <= 1 and not is_event(there))):
                break
            if is_shortest:
                raise AnalysisError("no stable equilibrium was found, even with the shortest step")
            self._length = length / 2
            # Unless the step was only a little too long, it holds an event, which halving will locate.
            if not 1 < error_ratio < 2:
                self._event_bound = target
        if target >= self._event_bound:
            self._event_bound = math.inf
        self._length = length * 0.8 / max(error_ratio, 0.2)
        work, missing = _work(here, there)
        # A smooth curve between the two loads could lose this much work at most. A greater loss is a snap.
        explicable = length * (abs(there.load - here.load) / 2 + _WORK_ERROR * _typical_load(here, there))
        return LoadStep(there, work, bool(missing > explicable), is_shortest)


def _work(here: Equilibrium, there: Equilibrium) -> tuple[float, float]:
    """The platen's work by the trapezoidal rule, and how much of it is not stored."""
    work = (there.shortening - here.shortening) * (here.load + there.load) / 2
    return work, work - (there.condensed.energy - here.condensed.energy)


def _typical_load(here: Equilibrium, there: Equilibrium) -> float:
    """A scale for errors. It includes the mean load so far, because the load itself may pass zero."""
    return max(abs(here.load), abs(there.load), there.condensed.energy / there.shortening)


def _error_ratio(here: Equilibrium, there: Equilibrium, slope: float) -> float:
    """How many times too long a step was. `slope` is that of the load at its start."""
    length = there.shortening - here.shortening
    load = _typical_load(here, there)
    turn = float(np.abs(there.condensed.rotations - here.condensed.rotations).max())
    missed_work = abs(_work(here, there)[1]) / (_WORK_ERROR * load * length)
    missed_load = abs(there.load - here.load - slope * length) / (_LOAD_ERROR * load)
    return max(turn / _TURN, math.sqrt(max(missed_work, missed_load)))
