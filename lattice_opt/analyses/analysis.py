"""What every analysis declares about itself."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.conditions import KEYS, Conditions
from lattice_opt.domain.fields import Table
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import JobError
from unitcells import CATALOGUE

AnySettings = TypeVar("AnySettings", bound=Table)


class NoSettings(Table):
    pass


class Curve(Protocol):
    """What an analysis gives beyond its quantities, in a form that a record can keep."""

    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Curves(Generic[AnySettings]):
    """How an analysis makes a curve, reads one back from a record, and judges it."""

    simulate: Callable[[Specimen, AnySettings], Curve]
    from_dict: Callable[[Mapping[str, Any]], Curve]
    cautions: Callable[[Specimen, Any], Iterable[Caution]] = lambda specimen, curve: ()


@dataclass(frozen=True)
class Breakable:
    """How to read the curves of an analysis that is run again with fracture, where struts would break."""

    strut_strain: Callable[[Any], float]
    """The largest tensile strain that its figures rest on."""
    values: Callable[[Any], Mapping[str, float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis(Generic[AnySettings]):
    name: str
    version: int
    """Raise this with any change to a design's figures, so that no campaign mixes the old and the new."""
    narrow_changes: Mapping[int, Callable[[Conditions], bool]] = field(default_factory=dict)
    """For each version that changed the figures of only some campaigns: which those are."""
    seconds: float
    """What a 4×4×5 lattice takes, roughly."""
    routine: bool = False
    """Whether every design gets it. Any other analysis runs only for a goal that names a quantity of it."""
    is_geometric: bool = False
    """Whether it solves nothing. No trial is then spent on a design that misses a requirement on it."""
    command: str = "evaluate"
    """The command that gives its quantities for one design."""
    settings: type[AnySettings]
    """All that its figures depend on, besides the specimen. A field `wanted` gets the goal's names."""
    table: str = ""
    """The table of a design file that holds those settings. Several analyses may share one."""
    case_kind: str = ""
    """The kind of a design file's cases that it runs. Its settings have those by name, as `cases`."""
    case_options: tuple[str, ...] = ()
    """The keywords by which its command is given a case of its own."""
    warm_up_settings: Mapping[str, Any] = field(default_factory=dict)
    """Settings with which it ends soon."""
    quantities: tuple[Quantity, ...]
    run: Callable[[Specimen, AnySettings], dict[str, float]]
    """Gives its quantities by name, in SI."""
    cautions: Callable[[Specimen, Values], Iterable[Caution]] = lambda specimen, values: ()
    """Why the values that it gave may be wrong. This must be quick, since every report asks."""
    curves: Curves[AnySettings] | None = None
    breakable: Breakable | None = None

    @property
    def costly(self) -> bool:
        return self.seconds >= 1

    @property
    def table_keys(self) -> tuple[str, ...]:
        """Those of its settings that stand in its table."""
        return tuple(key for key in self.settings.model_fields if key not in ("cases", "wanted"))

    @property
    def depends_on(self) -> tuple[str, ...]:
        """The keys of a design file that its figures depend on, besides `[lattice]` and its cases."""
        conditions = (f"{key.table}.{name}" for name, key in KEYS.items() if key.bears_on([self.name]))
        return *conditions, *(f"{self.table}.{key}" for key in self.table_keys)

    def has_changed_since(self, version: int, conditions: Conditions) -> bool:
        later = range(version + 1, self.version + 1)
        return any(each not in self.narrow_changes or self.narrow_changes[each](conditions) for each in later)

    def agrees_with(self, version: int, conditions: Conditions) -> bool:
        return version <= self.version and not self.has_changed_since(version, conditions)

    def gives_any(self, quantities: Iterable[Quantity]) -> bool:
        names = {each.name for each in self.quantities}
        return any(each.bare_name in names and not each.measured for each in quantities)

    def suits(self, conditions: Conditions) -> bool:
        """Whether the material has the constants for any of its quantities."""
        return any(each.is_given_by(conditions) for each in self.quantities)

    def warm_up(self, conditions: Conditions | None = None) -> None:
        """Load SfePy and the compiled loops, which the first use after an installation compiles."""
        conditions = conditions or Conditions(yield_stress=20e6, density=1000.0)
        given: dict[str, Any] = vars(conditions) | {"joints": "points"}
        octets = CellGrid.cube_of(CATALOGUE["octet"], 1 if self.costly else 2, cell_size=1.0, radius=0.04)
        with suppress(JobError):  # Only the loading matters.
            self.run(Specimen(octets, **given), self.settings(**self.warm_up_settings))
