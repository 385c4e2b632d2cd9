"""The requirements that the quick analyses can check before a design is crushed or printed."""

from collections.abc import Mapping

from lattice_opt.campaign.evaluator import quick_prints
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.errors import InputError, JobError


class Screen:
    def __init__(self, design_file: DesignFile, *, only_geometry: bool = False) -> None:
        """Where a trial is no dearer than its quick analyses, only what solves nothing is worth checking."""
        self._design_file = design_file
        self._analyses = [
            each for each in design_file.analyses if (each.is_geometric if only_geometry else not each.costly)
        ]
        self.requirements = [
            need
            for need in design_file.goal.requirements
            if any(each.gives_any([need.quantity]) for each in self._analyses)
        ]
        self._known: dict[Candidate, Mapping[str, float]] = {}

    def shortfall(self, candidate: Candidate) -> float:
        """A design that cannot be analysed passes: its trial will say why, and costs nothing dear."""
        values = self.values(candidate)
        return sum(max(need.shortfall(values), 0) for need in self.requirements) if values else 0.0

    def values(self, candidate: Candidate) -> Mapping[str, float]:
        """Each required quantity is as in its worst print. Empty for a design that cannot be analysed."""
        if candidate not in self._known:
            try:
                design_file = self._design_file
                specimen = design_file.specimen(candidate)
                nominal = design_file.setup.run(self._analyses, specimen)
                values = quick_prints(design_file, self._analyses, specimen).at_worst(
                    design_file.goal, nominal
                )
            except (InputError, JobError):
                values = {}
            self._known[candidate] = values
        return self._known[candidate]
