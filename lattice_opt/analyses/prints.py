"""The figures of a design's weakest and strongest prints."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from lattice_opt.domain.goal import Goal, Requirement, Values
from lattice_opt.domain.printed_specimen import print_of
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.tolerance import PRINTS, STRONGEST, WEAKEST, Tolerance
from lattice_opt.errors import InputError, JobError

_PREFIXES = {which: f"{which}_print:" for which in PRINTS}

Analyse = Callable[[Specimen], Values]


@dataclass(frozen=True)
class Prints:
    values: Mapping[str, Values]
    """What is known of each print, by "weakest" and "strongest"."""
    failures: Mapping[str, str] = field(default_factory=dict)
    """Why an analysis of a print gave nothing."""

    @classmethod
    def of(cls, specimen: Specimen, tolerance: Tolerance, analyse: Analyse) -> "Prints":
        """Analyse both. A print that cannot be analysed has a failure and no values."""
        values: dict[str, Values] = {which: {} for which in PRINTS}
        failures = {}
        for which in PRINTS:
            try:
                values[which] = analyse(print_of(specimen, tolerance, which))
            except (InputError, JobError) as error:
                failures[which] = str(error).removeprefix(f"{specimen.name}: ")
        return cls(values, failures)

    @classmethod
    def among(cls, values: Values) -> "Prints":
        """Those that a design's own values hold, as `keyed` gave them."""
        return cls(
            {
                which: {key.removeprefix(prefix): values[key] for key in values if key.startswith(prefix)}
                for which, prefix in _PREFIXES.items()
            }
        )

    def keyed(self) -> dict[str, float]:
        """Under keys such as "weakest_print:pc", to stand among a design's own values."""
        return {_PREFIXES[which] + key: run[key] for which, run in self.values.items() for key in run}

    def misses(self, goal: Goal) -> dict[Requirement, str]:
        """Each requirement that a print is known to miss, with the print that misses it most."""
        missed = {}
        for need in goal.requirements:
            known = {which: run for which, run in self.values.items() if need.quantity.name in run}
            shortfalls = {which: need.shortfall(run) for which, run in known.items()}
            if not need.quantity.measured and max(shortfalls.values(), default=0) > 0:
                missed[need] = max(shortfalls, key=shortfalls.__getitem__)
        return missed

    @property
    def passes_force_limit_early(self) -> bool:
        """Whether the limit leaves the strongest print less usable energy than the weakest."""
        energies = {
            which: run["usable_energy"] for which, run in self.values.items() if "usable_energy" in run
        }
        return len(energies) == len(PRINTS) and energies[STRONGEST] < energies[WEAKEST]

    def at_worst(self, goal: Goal, nominal: Values) -> dict[str, float]:
        """The nominal values, with each required quantity as in the print that is furthest from meeting it.

        So these meet the requirements only if the design and both its prints do.
        """
        worst = dict(nominal)
        for quantity in {need.quantity for need in goal.requirements}:
            needs = [need for need in goal.requirements if need.quantity == quantity]
            runs = [run for run in (nominal, *self.values.values()) if quantity.name in run]
            if runs and not quantity.measured:
                shortfalls = [max(need.shortfall(run) for need in needs) for run in runs]
                run = runs[shortfalls.index(max(shortfalls))]
                worst |= {key: run[key] for key in (quantity.name, quantity.lower_bound_flag) if key in run}
        return worst


def is_of_a_print(key: str) -> bool:
    return key.startswith(tuple(_PREFIXES.values()))
