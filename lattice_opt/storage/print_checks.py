"""What a campaign knows of its designs' weakest and strongest prints, and what it expects of the rest.

The quick analyses of both prints come with every design's own values. A costly analysis is run on them only
for a design that could win. The others are taken to differ from their prints as the most alike of those did.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.limits import CLEAR, CLEAR_SHARE, SIZING_LOAD, with_headroom
from lattice_opt.analyses.prints import Prints
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.tolerance import PRINTS, STRONGEST
from lattice_opt.storage.trial import Outcome

PrintRuns = Mapping[str, Mapping[str, Mapping[Candidate, Outcome]]]
"""By the name of a costly analysis, and then by print."""

_USABLE = ("usable_energy", "specific_usable_energy")
# A print that is expected to pass the force limit is taken to lose energy as this power of its overload.
_OVERLOAD_POWER = 4


@dataclass(frozen=True)
class PrintChecks:
    """With no tolerance, every design holds and no value is changed."""

    design_file: DesignFile
    runs: PrintRuns
    designs: Mapping[Candidate, Values]
    """The nominal values of every design that was evaluated."""

    @cached_property
    def costly(self) -> list[Analysis[Any]]:
        return [
            each for each in self.design_file.analyses if each.costly and self.design_file.tables.tolerance
        ]

    @cached_property
    def deciding(self) -> list[Analysis[Any]]:
        """The costly analyses whose prints can rule a design out, or lower its rank."""
        limited = [*(need.quantity for need in self.design_file.goal.requirements), *self._usable]
        return [each for each in self.costly if each.gives_any(limited)]

    @cached_property
    def _usable(self) -> list[Quantity]:
        quantities = self.design_file.goal.quantities if self.design_file.tables.tolerance else ()
        return [each for each in quantities if each.name in _USABLE and not each.measured]

    def outcomes(self, candidate: Candidate, analyses: list[Analysis[Any]]) -> dict[tuple[str, str], Outcome]:
        """Those that are in the record, by the analysis's name and the print."""
        return {
            (each.name, which): runs[candidate]
            for each in analyses
            for which, runs in self.runs.get(each.name, {}).items()
            if candidate in runs
        }

    def is_checked(self, candidate: Candidate) -> bool:
        """Whether all that decides on its prints has been run."""
        return len(self.outcomes(candidate, self.deciding)) == len(PRINTS) * len(self.deciding)

    def of(self, candidate: Candidate, nominal: Values) -> Prints:
        values = {which: dict(run) for which, run in Prints.among(nominal).values.items()}
        failures = {}
        for (_, which), outcome in self.outcomes(candidate, self.costly).items():
            values[which] |= outcome.values
            if outcome.failure:
                failures[which] = outcome.failure
        return Prints(values, failures)

    def hold(self, candidate: Candidate, nominal: Values) -> bool:
        """Whether both prints are known to meet every requirement."""
        if not self.design_file.tables.tolerance:
            return True
        failed = any(each.failure for each in self.outcomes(candidate, self.deciding).values())
        misses = self.of(candidate, nominal).misses(self.design_file.goal)
        return self.is_checked(candidate) and not (failed or misses)

    def within_limit(
        self, candidate: Candidate, values: Values, least_share: float = 1.0
    ) -> dict[str, float]:
        """The values, with no more usable energy than the strongest print takes under the force limit.

        `least_share` is as for `with_headroom`.
        """
        held = dict(values)
        for name in (each.name for each in self._usable if each.name in values):
            strongest = with_headroom(self.of(candidate, values).values[STRONGEST], least_share)
            overload = self._guessed_load(values) / (CLEAR * self._force_limit)
            held[name] = min(
                values[name], strongest.get(name, values[name] / max(overload, 1) ** _OVERLOAD_POWER)
            )
        return held

    def expected(self, candidate: Candidate, nominal: Values) -> Values:
        """What a search or a sizing steers by: each limited quantity at its worst over the prints."""
        if not (self.design_file.tables.tolerance and nominal):
            return nominal
        known = self.of(candidate, nominal).values
        prints = Prints({which: {**self._guessed(which, nominal), **known[which]} for which in PRINTS})
        if not (self._usable and SIZING_LOAD in nominal):
            return prints.at_worst(self.design_file.goal, nominal)
        load = known[STRONGEST].get(SIZING_LOAD, 0.0)
        if not 0 < load <= self._force_limit:
            # A crush is stopped soon after the limit, so the strongest print's own load may be too low.
            load = max(load, self._guessed_load(nominal))
        clear = self.within_limit(candidate, with_headroom(nominal), 0.0) | {
            SIZING_LOAD: load,
            CLEAR_SHARE: 1.0,
        }
        return prints.at_worst(self.design_file.goal, clear)

    @property
    def _force_limit(self) -> float:
        return self.design_file.tables.compress.force_limit

    def _guessed_load(self, nominal: Values) -> float:
        """That of the strongest print, where it is most efficient."""
        return nominal.get(SIZING_LOAD, 0.0) * self.design_file.tables.tolerance.load_factor(STRONGEST)

    @cached_property
    def _required(self) -> list[Quantity]:
        """The quantities that have a requirement, and that only a costly analysis gives."""
        quantities = dict.fromkeys(need.quantity for need in self.design_file.goal.requirements)
        return [each for each in quantities if any(analysis.gives_any([each]) for analysis in self.costly)]

    @cached_property
    def _checked(self) -> list[tuple[Values, Prints]]:
        designs = self.designs.items() if self._required else ()
        return [(own, self.of(each, own)) for each, own in designs if own and self.is_checked(each)]

    def _guessed(self, which: str, nominal: Values) -> dict[str, float]:
        """Each required quantity, times the factor that the most alike checked design showed."""

        def distance(other: Values) -> float:
            pairs = ((nominal.get(each.name, 0), other.get(each.name, 0)) for each in self._required)
            return sum(abs(math.log(ours / theirs)) for ours, theirs in pairs if ours * theirs > 0)

        guessed: dict[str, float] = {}
        for other, prints in sorted(self._checked, key=lambda each: distance(each[0])):
            run = prints.values[which]
            for quantity in self._required:
                name = quantity.name
                # The peak of a pad that bottomed out says nothing about one that does not.
                if (
                    name in nominal
                    and name in run
                    and other.get(name)
                    and not run.get(quantity.lower_bound_flag)
                ):
                    guessed.setdefault(name, nominal[name] * run[name] / other[name])
        return guessed
