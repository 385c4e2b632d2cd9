"""The settings of every analysis, as one value that its holders need not look into."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lattice_opt.analyses.analysis import Analysis, AnySettings
from lattice_opt.domain.cases import Case
from lattice_opt.domain.fields import Table, validated
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen


@dataclass(frozen=True)
class Setup:
    tables: Mapping[str, Table] = field(default_factory=dict)
    """Those of a design file, by name. An analysis whose table is missing has its defaults."""
    cases: Mapping[str, Case] = field(default_factory=dict)
    wanted: frozenset[str] = frozenset()
    """The names of the computed quantities that the goal needs, so that an analysis can stop early."""

    def defines(self, analysis: Analysis[Any], quantity: Quantity) -> bool:
        """Whether it has the setting that a quantity rests on, if there is one."""
        return not quantity.setting or getattr(self.of(analysis), quantity.setting) is not None

    def cases_of(self, analysis: Analysis[Any]) -> dict[str, Table]:
        """Those of its kind, by name."""
        kinds = {name: getattr(case, analysis.case_kind, None) for name, case in self.cases.items()}
        return {name: case for name, case in kinds.items() if case is not None}

    def quantities_of(self, analysis: Analysis[Any]) -> list[Quantity]:
        """Its own, and then those of each of its cases."""
        in_cases = (each.in_case(name) for name in self.cases_of(analysis) for each in analysis.quantities)
        return [*analysis.quantities, *in_cases]

    def of(self, analysis: Analysis[AnySettings], **options: Any) -> AnySettings:
        """An analysis's own settings, changed by each of a command's options that is not None."""
        own = dict(self.tables.get(analysis.table, ()))
        own = {key: own[key] for key in analysis.table_keys if key in own}
        if analysis.case_kind:
            own["cases"] = self.cases_of(analysis)
        if "wanted" in analysis.settings.model_fields:
            own["wanted"] = self.wanted
        given = {key: value for key, value in options.items() if value is not None}
        checked = validated(analysis.settings, given, as_options=True)
        return checked.model_copy(update={key: own[key] for key in own.keys() - given.keys()})

    def with_seed(self, analysis: Analysis[Any], seed: int | None) -> "Setup":
        """With other bows for an analysis. None keeps those that it has."""
        if seed is None:
            return self
        table = self.tables[analysis.table].model_copy(update={"seed": seed})
        return replace(self, tables={**self.tables, analysis.table: table})

    def run(self, analyses: Iterable[Analysis[Any]], specimen: Specimen) -> dict[str, float]:
        """The quantities of all these analyses by name, in SI."""
        values: dict[str, float] = {}
        for analysis in analyses:
            values |= analysis.run(specimen, self.of(analysis))
        return values
