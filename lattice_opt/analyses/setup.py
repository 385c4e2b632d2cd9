"""The settings of every analysis, as one value that its holders need not look into."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lattice_opt.analyses.analysis import Analysis, AnySettings
from lattice_opt.domain.fields import Table, validated
from lattice_opt.domain.specimen import Specimen


@dataclass(frozen=True)
class Setup:
    tables: Mapping[str, Table] = field(default_factory=dict)
    """Those of a design file, by name. An analysis whose table is missing has its defaults."""

    def of(self, analysis: Analysis[AnySettings], **options: Any) -> AnySettings:
        """An analysis's own settings, changed by each of a command's options that is not None."""
        own = dict(self.tables.get(analysis.table, ()))
        own = {key: own[key] for key in analysis.settings.model_fields if key in own}
        given = {key: value for key, value in options.items() if value is not None}
        checked = validated(analysis.settings, given, as_options=True)
        return checked.model_copy(update={key: own[key] for key in own.keys() - given.keys()})

    def run(self, analyses: Iterable[Analysis[Any]], specimen: Specimen) -> dict[str, float]:
        """The quantities of all these analyses by name, in SI."""
        values: dict[str, float] = {}
        for analysis in analyses:
            values |= analysis.run(specimen, self.of(analysis))
        return values
