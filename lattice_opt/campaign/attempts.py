"""One set of proportions, and the radii at which it has been crushed or dropped."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from lattice_opt.campaign.proportions import Codes, Point
from lattice_opt.campaign.scaling import Estimate
from lattice_opt.domain.encoder import Candidate

_MOST_RUNS = 4
# Another radius is worth a run if it should gain this share, with a load that differs by the second.
_WORTHWHILE = 0.015
_LEAST_CHANGE = 0.01


class Run(NamedTuple):
    radius: float
    candidate: Candidate
    cost: float
    is_feasible: bool
    estimate: Estimate


@dataclass(eq=False)
class Attempts:
    point: Point
    codes: Codes
    runs: list[Run] = field(default_factory=list)
    """Those that gave values."""
    started: int = 0
    failed: int = 0

    @property
    def has_ended(self) -> bool:
        return len(self.runs) + self.failed == self.started

    @property
    def is_spent(self) -> bool:
        return bool(self.failed) or len(self.runs) >= _MOST_RUNS

    @property
    def proven_cost(self) -> float:
        """The lowest of a run that met the requirements."""
        return min((run.cost for run in self.runs if run.is_feasible), default=math.inf)

    @property
    def cost(self) -> float:
        """At the best radius, as far as that is known. An estimate that can no longer be tried is dropped."""
        if self.is_spent:
            return min(run.cost for run in self.runs)
        return min(self.runs[-1].estimate.cost, self.proven_cost)

    @property
    def best_run(self) -> Run:
        """The last, unless an earlier one has done better than that is expected to at any radius."""
        *earlier, last = self.runs
        better = [run for run in earlier if run.is_feasible and run.cost < last.estimate.cost]
        if not better:
            return last
        best = min(better, key=lambda run: run.cost)
        return best._replace(estimate=Estimate(1.0, best.cost, 0.0))

    @property
    def hoped_cost(self) -> float:
        """The best that another run may well give. Infinite if none is worth making."""
        load_factor, cost, doubt = self.runs[-1].estimate
        is_same = abs(math.log(load_factor)) < _LEAST_CHANGE or cost - doubt > self.proven_cost - _WORTHWHILE
        return math.inf if is_same or self.is_spent else cost - doubt
