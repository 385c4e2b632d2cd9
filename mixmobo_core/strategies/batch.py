"""A batch as it fills: each acquisition function nominates a point, and HedgeMO's draw takes one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mixmobo_core.acquisition.functions import Acquisition
from mixmobo_core.results.history import Observations
from mixmobo_core.results.rounds import Round
from mixmobo_core.space import AdmissibleSet, Array, Space
from mixmobo_core.space.sampling import RandomStream
from mixmobo_core.space.variation import mutated

BETA, N_MUTANTS = 0.2, 16


@dataclass(frozen=True)
class Epoch:
    """All that a strategy is given for one `ask`."""

    count: int
    space: Space
    n_objectives: int
    portfolio: Mapping[str, Acquisition]
    data: Observations
    rounds: list[Round]
    admissible: AdmissibleSet
    stream: RandomStream
    rng: np.random.Generator


class Batch:
    """A nominee within `tolerance` of a known point is mutated, each variable with probability β."""

    def __init__(self, epoch: Epoch, probabilities: dict[str, float], tolerance: float) -> None:
        self._epoch, self.probabilities, self._tolerance = epoch, probabilities, tolerance
        self.wanted = epoch.count
        self.rows: list[Array] = []
        self.sources: list[str] = []
        self.nominees: dict[str, list[list[float]]] = {}
        known = np.vstack([epoch.data.codes, epoch.data.failed, epoch.data.pending])
        # With replicates, a point that has results is admitted, and being at it is no reason to mutate.
        self._known = known[[row.tobytes() in epoch.admissible.excluded for row in known]]

    def draw(self) -> str:
        """The name of the acquisition function that gives the next point."""
        names = list(self.probabilities)
        return names[self._epoch.rng.choice(len(names), p=list(self.probabilities.values()))]

    def add(
        self, drawn: str, ranked: Mapping[str, Array], at_level: Callable[[Array], Array] | None = None
    ) -> dict[str, Array | None]:
        """Given each function's candidates, best first, add the drawn one's nominee. Returns all nominees.

        `at_level` gives the nominee its fidelity.
        """
        nominees = {name: self._nominee(ranked[name]) for name in self.probabilities}
        row = nominees[drawn]
        if row is None:  # the search met only excluded or infeasible points
            row, drawn = self._epoch.stream.next(), "random"
        if row is None:
            self.wanted = 0
        else:
            for name, nominee in nominees.items():
                self.nominees.setdefault(name, []).append(_short(row if nominee is None else nominee))
            self.take(at_level(row) if at_level else row, drawn)
        return nominees

    def take(self, row: Array, source: str) -> None:
        self.wanted -= 1
        self.rows.append(self._epoch.admissible.exclude(row))
        self.sources.append(source)
        self._known = np.vstack([self._known, self.rows[-1]])

    def _nominee(self, ranked: Array) -> Array | None:
        position = self._epoch.admissible.first(ranked)
        row = None if position is None else ranked[position]
        if row is None or not len(self._known) or self._stands_apart(row):
            return row
        mutants = mutated(self._epoch.space.columns, np.tile(row, (N_MUTANTS, 1)), BETA, self._epoch.rng)
        return next(filter(self._stands_apart, mutants), row)

    def _stands_apart(self, row: Array) -> bool:
        gaps = np.linalg.norm(self._epoch.space.differences(row[None], self._known)[0], axis=1)
        return bool(gaps.min() >= self._tolerance) and self._epoch.admissible.admits(row)


def _short(row: Array) -> list[float]:
    """Codes as they are kept in the record."""
    return [int(code) if code.is_integer() else round(code, 6) for code in row.tolist()]
