"""A design's figures beside those of its weakest and strongest prints, in words and for JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from lattice_opt.analyses.prints import Prints
from lattice_opt.analyses.registry import ANALYSES
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Goal, Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.tolerance import PRINTS, STRONGEST, Tolerance
from lattice_opt.system.console import table_text

HEADER = ("nominal", *(f"{which} print" for which in PRINTS))


@dataclass(frozen=True)
class Ranges:
    tolerance: Tolerance
    nominal: Values
    prints: Prints
    quantities: tuple[Quantity, ...] = field(repr=False)
    """The computed ones that the design has."""

    @classmethod
    def of(cls, design_file: DesignFile, nominal: Values, prints: Prints) -> "Ranges":
        setup = design_file.setup
        computed = (each for analysis in ANALYSES.values() for each in setup.quantities_of(analysis))
        quantities = tuple(each for each in computed if each.key in nominal)
        return cls(design_file.tables.tolerance, nominal, prints, quantities)

    def under(self, prefix: str) -> "Ranges":
        """Those of the values whose keys begin so, without that beginning."""

        def part(values: Values) -> Values:
            return {key.removeprefix(prefix): values[key] for key in values if key.startswith(prefix)}

        nominal = part(self.nominal)
        prints = Prints({which: part(run) for which, run in self.prints.values.items()}, self.prints.failures)
        return Ranges(
            self.tolerance, nominal, prints, tuple(each for each in self.quantities if each.key in nominal)
        )

    def span(self, quantity: Quantity) -> tuple[float, float] | None:
        """The lowest and the highest of the three values. None unless all are known."""
        runs = self._in_order(quantity)
        return (runs[0][quantity.name], runs[-1][quantity.name]) if runs else None

    def span_text(self, quantity: Quantity) -> str:
        """Empty where there is no span."""
        runs = self._in_order(quantity)
        return f"{quantity.text(runs[0])} to {quantity.text(runs[-1])}" if runs else ""

    def _in_order(self, quantity: Quantity) -> list[Values]:
        runs = [self.nominal, *self.prints.values.values()]
        if quantity.words or quantity not in self.quantities or any(quantity.name not in run for run in runs):
            return []
        return sorted(runs, key=lambda run: run[quantity.name])

    def cells(self, quantity: Quantity) -> list[str]:
        """Under `HEADER`."""
        return [quantity.text(self.nominal), *(quantity.text(self.prints.values[which]) for which in PRINTS)]

    @property
    def heading(self) -> str:
        return f"As printed, with {self.tolerance}:"

    def __str__(self) -> str:
        rows = ([each.label, *self.cells(each)] for each in self.quantities)
        return f"{self.heading}\n{table_text(['', *HEADER], rows)}"

    def to_dict(self) -> dict[str, Any]:
        """What JSON has under "tolerance"."""
        return {
            **self.tolerance.model_dump(),
            "ranges": {each.column: list(span) for each in self.quantities if (span := self.span(each))},
            **{f"{which}_print": self._print_dict(which) for which in PRINTS},
        }

    def _print_dict(self, which: str) -> dict[str, Any]:
        run = self.prints.values[which]
        flags = (each.lower_bound_flag for each in self.quantities)
        return {
            **{each.column: each.value(run) for each in self.quantities if each.key in run},
            **{flag: bool(run[flag]) for flag in flags if flag in run},
            "failure": self.prints.failures.get(which),
        }

    def cautions(self, goal: Goal, design: str) -> Iterator[Caution]:
        for which, cause in self.prints.failures.items():
            yield Caution("print_failed", {"which": which, "cause": cause}, design)
        for need, which in self.prints.misses(goal).items():
            figures = {"which": which, "requirement": need, "values": self.prints.values[which]}
            yield Caution("print_misses", figures, design, (need.quantity.name,))
        if self.prints.passes_force_limit_early:
            strongest = self.prints.values[STRONGEST]["usable_energy"]
            energies = {"nominal": self.nominal.get("usable_energy"), "strongest": strongest}
            yield Caution("print_passes_force_limit", energies, design, ("usable_energy",))
