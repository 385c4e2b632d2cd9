"""What the quick analyses know of a design before it is crushed or printed."""

import math
from collections.abc import Mapping

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.errors import InputError, JobError

# One proposal analyses between these numbers of candidates, and about this many struts in all.
_FEWEST = 10
_MOST = 80
_MOST_STRUTS = 60_000


class Screen:
    def __init__(self, design_file: DesignFile, own_evaluator: bool) -> None:
        self._design_file = design_file
        self._analyses = [each for each in design_file.analyses if not each.costly]
        quick = [
            each
            for each in design_file.quantities.values()
            if any(a.gives_any([each]) for a in self._analyses)
        ]
        self._names = [each.name for each in quick if each.guides_search]
        # A user's own function may give any quantity a value of its own.
        self.requirements = [
            need for need in design_file.goal.requirements if need.quantity in quick and not own_evaluator
        ]
        self._known: dict[Candidate, Mapping[str, float]] = {}

    @property
    def count(self) -> int:
        """How many candidates a proposal can afford."""
        encoder = self._design_file.encoder
        cell = max(len(self._design_file.cells[letter].struts) for letter in encoder.letters)
        struts = cell * math.prod(encoder.grids[-1]) * encoder.layers[-1]
        return min(max(_MOST_STRUTS // struts, _FEWEST), _MOST)

    def remember(self, candidate: Candidate, values: Mapping[str, float]) -> None:
        if all(
            name in values for name in (*self._names, *(need.quantity.name for need in self.requirements))
        ):
            self._known.setdefault(candidate, values)

    def features(self, candidate: Candidate) -> list[float]:
        values = self._values(candidate)
        return [values.get(name, math.nan) for name in self._names]

    def shortfall(self, candidate: Candidate) -> float:
        """A design that cannot be analysed passes: its trial will say why, and costs nothing dear."""
        values = self._values(candidate)
        return sum(max(need.shortfall(values), 0) for need in self.requirements) if values else 0.0

    def _values(self, candidate: Candidate) -> Mapping[str, float]:
        if candidate not in self._known:
            try:
                values = self._design_file.setup.run(self._analyses, self._design_file.specimen(candidate))
            except (InputError, JobError):
                values = {}
            self._known[candidate] = values
        return self._known[candidate]
