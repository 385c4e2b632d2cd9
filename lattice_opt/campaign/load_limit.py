"""The load at which a design ought to collapse, and a quick guess at the one at which it does."""

import math
from dataclasses import replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import fem
from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import outer_footprint
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.seated import Seated
from lattice_opt.config.loading import DesignFile, parse_design_file
from lattice_opt.domain.cases import Platens
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.tolerance import STRONGEST, WEAKEST
from lattice_opt.errors import InputError, JobError

# The catalogue's cells collapse at very roughly this many times the load at which they first yield.
_PLASTIC_RESERVE = 4.0
# A first guess aims at this share of a limit on a crush's load, since a crush that is too strong says less.
_FIRST_AIM = 0.5
# A drop's peak, with its rate hardening and its ringing, is about this many times the slow collapse load.
_DYNAMIC_FACTOR = 1.6
# A good pad takes the energy of its peak load over this share of its height.
_STROKE = 0.5


class _Guess(NamedTuple):
    share: float
    height: float


class LoadLimit:
    def __init__(self, design_file: DesignFile) -> None:
        self._design_file = design_file
        self._known: dict[Candidate, _Guess] = {}
        goal = design_file.goal
        crush = design_file.setup.of(CRUSH)
        self.force_limit = crush.force_limit if "force_limit" in goal.limit_settings else None
        self._target = crush.target if "target" in goal.limit_settings else None
        needs = [need for need in goal.requirements if need.limit > 0 and not need.quantity.measured]
        self._stresses = [
            need.limit for need in needs if need.quantity.unit == "Pa" and CRUSH.gives_any([need.quantity])
        ]
        cases = design_file.setup.of(DROP).cases if DROP.gives_any(goal.quantities) else {}
        self._impacts = {name: fem.Impact(case.mass, case.impact_speed) for name, case in cases.items()}
        self._platens: Platens = next(iter(cases.values()), crush)
        self._peak_forces = [
            impact.mass * need.limit
            for need in needs
            if (need.quantity.bare_name, need.side) == ("peak_acceleration", "max")
            for name, impact in self._impacts.items()
            if need.quantity.case in ("", name)
        ]
        self._weakest = design_file.tables.tolerance.load_factor(WEAKEST)
        self._strongest = design_file.tables.tolerance.load_factor(STRONGEST)

    @staticmethod
    def of(design_file: DesignFile) -> "LoadLimit":
        """One that keeps its guesses, since a search is taken up anew after each check of a print."""
        return kept_limit(design_file.text)

    def __bool__(self) -> bool:
        """Whether the goal sets one."""
        return bool(self.force_limit or self._target or self._stresses or self._impacts)

    def share(self, candidate: Candidate) -> float:
        """Its collapse load over the one to aim at, within a factor of about two. NaN if it is unknown."""
        return self._guess(candidate).share

    def height(self, candidate: Candidate) -> float:
        return self._guess(candidate).height

    def gentlest_peaks(self, candidate: Candidate) -> dict[str, float]:
        """For each drop, the peak acceleration of the strongest print if the weakest just stops the mass."""
        spread = self._strongest / self._weakest
        return {
            name: spread * _stopping_force(impact, self.height(candidate)) / impact.mass
            for name, impact in self._impacts.items()
        }

    def _guess(self, candidate: Candidate) -> _Guess:
        if candidate not in self._known:
            try:
                self._known[candidate] = self._analysed(candidate)
            except (InputError, JobError):
                self._known[candidate] = _Guess(math.nan, math.nan)
        return self._known[candidate]

    def _analysed(self, candidate: Candidate) -> _Guess:
        # Each new kind of solid joint would take longer than the whole analysis.
        specimen = replace(self._design_file.specimen(candidate), joints="points")
        seated = Seated.of(specimen, self._platens)
        buckling_load, yield_load = seated.rough_loads()
        compliance = 1 / buckling_load
        if yield_load:  # Rankine's formula.
            compliance += 1 / (_PLASTIC_RESERVE * yield_load)
        height = seated.height
        crush_limits = [stress * specimen.lattice.footprint for stress in self._stresses]
        if self.force_limit:
            crush_limits.append(self.force_limit)
        aims = [_FIRST_AIM * limit / self._strongest for limit in crush_limits]
        aims += [force / (_DYNAMIC_FACTOR * self._strongest) for force in self._peak_forces]
        if self._impacts:
            # The lightest pad, and the softest, is the one whose weakest print only just stops the mass.
            force = max(_stopping_force(impact, height) for impact in self._impacts.values())
            aims.append(force / (_DYNAMIC_FACTOR * self._weakest))
        if self._target:
            aims.append(fmean(self._target.loads(outer_footprint(specimen))))
        return _Guess(float(1 / (compliance * min(aims))), height)


def _stopping_force(impact: fem.Impact, height: float) -> float:
    return impact.energy / (_STROKE * height)


@lru_cache(maxsize=1)
def kept_limit(design_text: str) -> LoadLimit:
    return LoadLimit(parse_design_file(design_text))
