"""The tables of a design file, key by key."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    BeforeValidator,
    Field,
    create_model,
    model_validator,
)

from lattice_opt.analyses.registry import ANALYSES
from lattice_opt.analyses.setup import Setup
from lattice_opt.config.cell_tables import CellTable, Letter
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.config.lattice_table import LatticeTable
from lattice_opt.config.part_table import PartTable
from lattice_opt.domain.cases import Cases
from lattice_opt.domain.conditions import TABLES, Preset
from lattice_opt.domain.fields import (
    MAY_CHANGE,
    Count,
    Duration,
    Integer,
    Seed,
    Table,
    as_list,
    conditions_table,
    distinct,
)
from lattice_opt.domain.materials import with_preset
from lattice_opt.domain.parsers import one_of
from lattice_opt.domain.tolerance import Tolerance
from lattice_opt.errors import InputError

MAX_BUDGET = 10_000
MAX_BATCH = 256
MAX_SITES = 400
MAX_FINALISTS = 50

Budget = Annotated[Count, Field(le=MAX_BUDGET)]
Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]


class LimitsTable(Table):
    # The unit depends on the quantity, so these are read with the goal.
    min: Any = None
    max: Any = None


def _with_dotted_names(given: object) -> object:
    """Without quotes, TOML reads `fall.hic = { max = 700 }` as a table named fall."""
    if not isinstance(given, Mapping):
        return given
    flat = {}
    for name, limits in given.items():
        inner = limits.items() if isinstance(limits, Mapping) else ()
        is_case = inner and all(isinstance(each, Mapping) for _, each in inner)
        for key, each in [(f"{name}.{key}", each) for key, each in inner] if is_case else [(name, limits)]:
            if key in flat:
                raise InputError(f"{key} is given twice")
            flat[key] = each
    return flat


class GoalTable(Table):
    minimize: Names = ()
    maximize: Names = ()
    require: Annotated[dict[str, LimitsTable], BeforeValidator(_with_dotted_names)] = Field(
        default_factory=dict
    )
    reference: str | None = None


class SearchTable(Table):
    initial: Budget = 50
    budget: Annotated[Budget, MAY_CHANGE] = 250
    batch: Annotated[Count, Field(le=MAX_BATCH), MAY_CHANGE] = 1
    seed: Annotated[Seed, MAY_CHANGE] = 0
    """A flag may stand in for it, so the record guards the seed that was used."""
    preset: Annotated[str, BeforeValidator(one_of(("default", "paper")))] = "default"
    time_limit: Annotated[Duration, MAY_CHANGE] = 600.0
    asynchronous: Annotated[bool, MAY_CHANGE] = False
    """Propose whenever a worker is free. The trials then depend on which evaluation ends first."""
    screening: Annotated[bool | None, MAY_CHANGE] = None
    """Whether the quick analyses size and screen the designs. By default, only costly ones are screened."""

    @model_validator(mode="after")
    def _budget_covers_initial(self) -> "SearchTable":
        if "initial" in self.model_fields_set and self.initial > self.budget:
            raise InputError(f"the {self.initial} initial designs do not fit the budget of {self.budget}")
        return self


class FinalistsTable(Table):
    best: Annotated[Integer, Field(ge=0, le=MAX_FINALISTS), MAY_CHANGE] = 0
    """How many of the best designs to compress or drop again at the end."""
    repeats: Annotated[Integer, Field(ge=0, le=MAX_FINALISTS), MAY_CHANGE] = 3
    """With how many other seeds each of those is run, where the goal is crushed or dropped."""


def _analysis_table(name: str) -> type[Table]:
    """The settings of every analysis that keeps them under this name."""
    analyses = [each for each in ANALYSES.values() if each.table == name]
    declared = {key: each.settings.model_fields[key] for each in analyses for key in each.table_keys}
    if name == "compress":
        declared |= FinalistsTable.model_fields
    fields: dict[str, Any] = {key: (field.annotation, field) for key, field in declared.items()}
    return create_model("AnalysisTable", __base__=Table, **fields)


_ANALYSIS_TABLES = tuple(dict.fromkeys(each.table for each in ANALYSES.values() if each.table))
_DERIVED_TABLES = {name: conditions_table(name) for name in TABLES}
_DERIVED_TABLES |= {name: _analysis_table(name) for name in _ANALYSIS_TABLES}
_DERIVED_FIELDS: dict[str, Any] = {
    name: (table, Field(default_factory=table)) for name, table in _DERIVED_TABLES.items()
}


class FileTables(create_model("DerivedTables", __base__=Table, **_DERIVED_FIELDS)):  # type: ignore[misc]
    title: Annotated[str, Field(max_length=200)] = ""
    lattice: LatticeTable = Field(default_factory=LatticeTable)
    part: PartTable | None = None
    cells: dict[Letter, CellTable] = Field(default_factory=dict)
    cases: Cases = Field(default_factory=dict)
    measured: dict[str, str] = Field(default_factory=dict)
    tolerance: Tolerance = Field(default_factory=Tolerance)
    goal: GoalTable | None = None
    search: SearchTable = Field(default_factory=SearchTable)
    export: ExportSettings = Field(default_factory=ExportSettings)

    def conditions(self, preset: Preset | None) -> dict[str, Any]:
        """Those that the file gives, itself or by the preset that it names."""
        given = {key: value for name in TABLES for key, value in getattr(self, name) if value is not None}
        given.pop("name", None)
        return with_preset(preset, given)

    @property
    def setup(self) -> Setup:
        return Setup({name: getattr(self, name) for name in _ANALYSIS_TABLES}, self.cases)

    @model_validator(mode="before")
    @classmethod
    def _refuse_keys_of_other_tables(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        keys = {
            name: kind.model_fields
            for name, field in cls.model_fields.items()
            for kind in (field.annotation, *get_args(field.annotation)[:1])
            if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, Table)
        }
        for table, allowed in {"": cls.model_fields, **keys}.items():
            content = given.get(table) if table else given
            for key, value in content.items() if isinstance(content, Mapping) else ():
                place = f"{table}.{key}".lstrip(".")
                if place == "material.preset" or (key == "material" and isinstance(value, str)):
                    raise InputError(f'{place}: name a preset under [material], as in name = "PA12"')
                homes = [f"[{name}]" for name, theirs in keys.items() if key in theirs]
                if key not in allowed and (homes or key == "title"):
                    home = f"under {' or '.join(homes)}" if homes else "above the first table"
                    raise InputError(f"{place}: unknown key here; it belongs {home}")
        return given

    @model_validator(mode="before")
    @classmethod
    def _refuse_letter_in_both_cases(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and isinstance(cells := given.get("cells"), Mapping) and cells:
            distinct(tuple(f"the cell {letter.strip().upper()}" for letter in cells))
        return given
