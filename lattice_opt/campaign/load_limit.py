"""The load at which a design ought to collapse, and a quick guess at the one at which it does."""

import math
from dataclasses import replace
from statistics import fmean

from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import CLEAR, outer_footprint
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.strength import strength_of
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.errors import InputError, JobError

# The catalogue's cells collapse at very roughly this many times the load at which they first yield.
_PLASTIC_RESERVE = 4.0
# A drop's peak, with its rate hardening and its ringing, is about this many times the slow collapse load.
_DYNAMIC_FACTOR = 1.4
# A good pad takes the energy of its peak load over this share of its height.
_STROKE = 0.6


class LoadLimit:
    def __init__(self, design_file: DesignFile) -> None:
        self._design_file = design_file
        self._known: dict[Candidate, float] = {}
        goal = design_file.goal
        names = {each.name for each in goal.quantities if not each.measured}
        crush = design_file.setup.of(CRUSH)
        is_limited = names & {"usable_energy", "specific_usable_energy"}
        self.force_limit = CLEAR * crush.force_limit if crush.force_limit and is_limited else None
        """With the headroom that a design should keep."""
        self._target = crush.target if "curve_error" in names else None
        needs = [need for need in goal.requirements if need.limit > 0 and not need.quantity.measured]
        self._stresses = [
            need.limit for need in needs if need.quantity.name in ("peak_stress", "plateau_stress")
        ]
        drops = design_file.setup.cases_of(DROP)
        self._drop_energies = [case.mass * case.impact_speed**2 / 2 for case in drops.values()]  # type: ignore[attr-defined]
        self._drop_loads = [
            case.mass * need.limit / _DYNAMIC_FACTOR  # type: ignore[attr-defined]
            for need in needs
            if (need.quantity.bare_name, need.side) == ("peak_acceleration", "max")
            for name, case in drops.items()
            if need.quantity.case in ("", name)
        ]

    def __bool__(self) -> bool:
        """Whether the goal sets one."""
        return bool(self.force_limit or self._target or self._stresses or self._drop_loads)

    def share(self, candidate: Candidate) -> float:
        """Its collapse load over the limit, within a factor of about two. NaN if it cannot be analysed."""
        if candidate not in self._known:
            try:
                self._known[candidate] = self._share(candidate)
            except (InputError, JobError):
                self._known[candidate] = math.nan
        return self._known[candidate]

    def _share(self, candidate: Candidate) -> float:
        # Each new kind of solid joint would take longer than the whole analysis.
        specimen = replace(self._design_file.specimen(candidate), joints="point")
        compliance = 1 / specimen.buckling.load
        if specimen.yield_stress:  # Rankine's formula.
            compliance += 1 / (_PLASTIC_RESERVE * strength_of(specimen, Bows()).yield_load)
        limits = [*self._drop_loads, *(stress * specimen.lattice.footprint for stress in self._stresses)]
        if self._drop_loads:
            # The lightest pad, and the softest, is the one that only just stops the mass.
            limits.append(max(self._drop_energies) / (_STROKE * specimen.lattice.height * _DYNAMIC_FACTOR))
        if self.force_limit:
            limits.append(self.force_limit)
        if self._target:
            limits.append(fmean(self._target.loads(outer_footprint(specimen))))
        return float(1 / (compliance * min(limits)))
