"""The requirements that the quick analyses can check before a design is crushed or printed."""

from collections.abc import Mapping

from lattice_opt.campaign.evaluator import quick_prints
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.sizing_goal import smallest_radius
from lattice_opt.domain.strut_radii import SizedStruts
from lattice_opt.errors import InputError, JobError

# What pruning cannot help a lattice to meet.
_DESPITE_PRUNING = {("pore_size", "max"), ("porosity", "max")}


class Screen:
    def __init__(self, design_file: DesignFile, *, only_geometry: bool = False) -> None:
        """Where a trial is no dearer than its quick analyses, only what solves nothing is worth checking."""
        self._design_file = design_file
        only_geometry |= design_file.encoder.by_strut
        self._analyses = [
            each for each in design_file.analyses if (each.is_geometric if only_geometry else not each.costly)
        ]
        self.requirements = [
            need
            for need in design_file.goal.requirements
            if any(each.gives_any([need.quantity]) for each in self._analyses)
            and (not design_file.tables.lattice.prune or (need.quantity.name, need.side) in _DESPITE_PRUNING)
        ]
        self._known: dict[Candidate, Mapping[str, float]] = {}
        self._shortfalls: dict[Candidate, float] = {}

    def shortfall(self, candidate: Candidate) -> float:
        """A design that cannot be analysed passes: its trial will say why, and costs nothing dear."""
        if candidate not in self._shortfalls:
            runs = [self.values(each) for each in self._extremes(candidate)]
            misses = (min(need.shortfall(run) for run in runs) for need in self.requirements)
            self._shortfalls[candidate] = sum(max(miss, 0) for miss in misses) if runs and all(runs) else 0.0
        return self._shortfalls[candidate]

    def _extremes(self, candidate: Candidate) -> list[Candidate]:
        """Before sizing, a limit is out of reach only if the thinnest and the thickest struts miss it."""
        if not candidate.awaits_sizing:
            return [candidate]
        try:
            lattice = self._design_file.specimen(candidate).drawn
        except InputError:
            return []
        smallest, largest = self._design_file.encoder.radius_bounds
        radii = smallest_radius(self._design_file.goal, smallest), largest
        return [candidate.with_struts(SizedStruts.of(lattice, radius)) for radius in radii]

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
