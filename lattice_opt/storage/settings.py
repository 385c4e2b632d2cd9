"""What a campaign is run with, and which changes it can be resumed under."""

import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.registry import model_versions
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.choices import Interval, Levels
from lattice_opt.domain.conditions import KEYS, TABLES
from lattice_opt.domain.fields import MAY_CHANGE, Table, Unit
from lattice_opt.domain.part import Part
from lattice_opt.domain.part_size import box_text
from lattice_opt.domain.radii import Radii
from lattice_opt.domain.units import readable_unit
from lattice_opt.errors import InputError

_PACKAGES = ("lattice-opt", "sfepy", "pymoo", "numpy", "scipy", "numba")


@dataclass(frozen=True)
class Settings:
    design_file: DesignFile
    seed: int
    budget: int
    own_evaluator: bool
    packages: Mapping[str, str]
    models: Mapping[str, int]
    """The version of each analysis that gives the figures by which the campaign ranks."""

    def corrected_since(self, models: Mapping[str, int]) -> list[Analysis[Any]]:
        """The campaign's analyses that now give other figures than at these versions.

        An analysis that has no version there is newer than they are, and gave none of their figures.
        """
        conditions = self.design_file.conditions
        return [
            each
            for each in self.design_file.analyses
            if each.has_changed_since(models.get(each.name, each.version), conditions)
        ]

    @property
    def changed_models(self) -> list[Analysis[Any]]:
        """The campaign's analyses that would now give other figures."""
        return self.corrected_since(self.models) + self._newer_models

    @property
    def _newer_models(self) -> list[Analysis[Any]]:
        return [each for each in self.design_file.analyses if self.models.get(each.name, 0) > each.version]

    def with_present_models(self) -> "Settings":
        return replace(self, packages=_package_versions(), models=model_versions())

    def check_models(self) -> None:
        """Refuses to add figures to a campaign that has better ones."""
        for analysis in self._newer_models:
            raise InputError(
                f"this campaign's figures come from version {self.models[analysis.name]} of the "
                f"{analysis.name} model, and this lattice-opt has only version {analysis.version}. Go on "
                f"with lattice-opt {self.packages['lattice-opt']}, or choose a new folder. "
                "`status`, `report` and `export` still work"
            )

    @property
    def waits_for_lab(self) -> bool:
        return not self.own_evaluator and any(
            quantity.measured for quantity in self.design_file.goal.quantities
        )


def _package_versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}


def first_settings(
    design_file: DesignFile, seed: int | None, budget: int | None, own_evaluator: bool
) -> Settings:
    search = design_file.tables.search
    seed = search.seed if seed is None else seed
    models = model_versions()
    return Settings(design_file, seed, budget or search.budget, own_evaluator, _package_versions(), models)


def resumed_settings(
    recorded: Settings, design_file: DesignFile, seed: int | None, budget: int | None, own_evaluator: bool
) -> Settings:
    """Refuses a change that would make the earlier trials mean something else."""
    recorded.check_models()
    search = design_file.tables.search
    if seed is None and search.seed == recorded.design_file.tables.search.seed:
        seed = recorded.seed
    budget = budget or max(search.budget, recorded.budget)
    settings = first_settings(design_file, seed, budget, own_evaluator)

    before = _identity(recorded)
    now = _identity(settings)
    differences = [
        f"{key} was {before.get(key, 'not given')} and is now {now.get(key, 'not given')}"
        for key in before | now
        if before.get(key) != now.get(key) and not (key.startswith("measured.") and key not in before)
    ]
    used = {*design_file.encoder.letters, *design_file.reference.letters} & set(recorded.design_file.cells)
    differences += [
        f"cells.{letter} has other struts"
        for letter in sorted(used)
        if set(design_file.cells[letter].struts) != set(recorded.design_file.cells[letter].struts)
    ]
    differences += [
        f"{quantity.name} was computed, and [measured] now hides it; call yours measured_{quantity.name}"
        for quantity in design_file.hidden
        if quantity in recorded.design_file.quantities.values()
    ]
    if differences:
        raise InputError(
            "this folder holds another campaign; undo the change, or choose a new folder:\n  "
            + "\n  ".join(differences)
        )
    return settings


def _exact(value: object, unit: str) -> str:
    if isinstance(value, Interval):
        return f"{_exact(value.low, unit)} to {_exact(value.high, unit)}" + f" per {value.per}" * bool(
            value.per
        )
    if isinstance(value, Levels):
        return " or ".join(_exact(each, unit) for each in value.values)
    if isinstance(value, Radii):
        return value.spelt(lambda each: _exact(each, unit))
    if isinstance(value, tuple) and value and isinstance(value[0], tuple) and unit:
        return ", ".join(f"{_exact(y, unit)} at {x:.12g}" for x, y in value)
    if isinstance(value, tuple):
        return ", ".join(_exact(each, unit) for each in value) or "none"
    if not isinstance(value, float):
        return "not given" if value is None else str(value)
    size, name = readable_unit(value, unit)
    return f"{value / size:.12g} {name}".rstrip()


def _fixed_keys(design_file: DesignFile, table: str) -> Iterator[tuple[str, object, str]]:
    """The name, value and unit of each key of a table that must not change."""
    if table in TABLES:
        for name, key in KEYS.items():
            if key.table == table:
                yield name, getattr(design_file.conditions, name), key.unit
        return
    yield from _fixed_fields(getattr(design_file.tables, table))


def _fixed_fields(values: Table) -> Iterator[tuple[str, object, str]]:
    for name, field in type(values).model_fields.items():
        if MAY_CHANGE not in field.metadata:
            unit = next((mark.name for mark in field.metadata if isinstance(mark, Unit)), "")
            yield name, getattr(values, name), unit


def _part_identity(part: Part) -> dict[str, str]:
    """The triangles count, and not the name of their file."""
    return {
        "part.shape": f"one of {box_text(part.sides)}, with the digest {part.shape.digest[:12]}",
        "part.fit": part.fit,
        "part.solid": "; ".join(map(repr, part.solid)) or "none",
    }


def _identity(settings: Settings) -> dict[str, str]:
    """All that must stay the same, as text that does not depend on how the file spells it."""
    design_file = settings.design_file
    tables = ("lattice", *(table for each in design_file.analyses for table in each.depends_on), "search")
    return {
        **{
            f"{table}.{name}": _exact(value, unit)
            for table, _, key in (place.partition(".") for place in tables)
            for name, value, unit in _fixed_keys(design_file, table)
            if key in ("", name)
        },
        **{
            f"cases.{case}.{analysis.case_kind}.{name}": _exact(value, unit)
            for analysis in design_file.analyses
            for case, values in design_file.setup.cases_of(analysis).items()
            for name, value, unit in _fixed_fields(values)
        },
        **(_part_identity(design_file.part) if design_file.part else {}),
        **{
            f"tolerance.{name}": _exact(value, unit)
            for name, value, unit in _fixed_keys(design_file, "tolerance")
        },
        **{
            f"measured.{quantity.name}": f"in {quantity.lab_unit or 'no unit'}"
            for quantity in design_file.measured
        },
        **{
            f"measured.{quantity.name}'s compress.{name}": _exact(value, unit)
            for quantity in design_file.hidden
            for name, value, unit in _fixed_keys(design_file, "compress")
            if name == quantity.setting and value is not None
        },
        "the goal": " and ".join(
            f"{goal.direction}imize {goal.quantity.name}" for goal in design_file.goal.objectives
        ),
        **{
            f"goal.require.{need.quantity.name}.{need.side}": _exact(need.limit, need.quantity.unit)
            for need in design_file.goal.requirements
        },
        "goal.reference": str(design_file.reference),
        "the seed": str(settings.seed),
        "the evaluator": "a Python function" if settings.own_evaluator else "the built-in one",
    }
