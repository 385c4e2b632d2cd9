"""What a compression gives, without its shapes: small enough to keep in a campaign's record."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from lattice_opt.analyses.compression.crush import PLATEAU
from lattice_opt.analyses.compression.limits import CURVE_QUANTITIES, Limits
from lattice_opt.analyses.compression.target import TargetCurve
from lattice_opt.analyses.gauge import Gauge

Ending = Literal[
    "strain",
    "failure",
    "contact",
    "densification",
    "plateau",
    "force_limit",
    "target",
    "closed",
    "no_convergence",
]
EARLY_ENDINGS = ("plateau", "force_limit", "target")
"""Those of a crush that had given all that was wanted of it, and may not have densified."""
DEEP_OVERLAP = 0.25
"""In radii."""

_UNITS = {
    **dict.fromkeys(("load", "pc", "force_limit", "target_load"), "_N"),
    **dict.fromkeys(("energy_density", "stored_energy_density", "u_b", "u_f"), "_J_per_m3"),
    **dict.fromkeys(("footprint", "outer_footprint"), "_m2"),
    **dict.fromkeys(("height", "striker_radius", "anvil_radius"), "_m"),
    "target_stress": "_Pa",
    **{each.name: each.column.removeprefix(each.name) for each in CURVE_QUANTITIES},
}


@dataclass(frozen=True, kw_only=True)
class CompressionResult:
    """All in SI. A strain is the platen's travel over the height, unless it is said to be a strut's."""

    strain: tuple[float, ...]
    """At each step, from zero. The next four have a value for each."""
    load: tuple[float, ...]
    energy_density: tuple[float, ...]
    """The platen's work over footprint × height."""
    stored_energy_density: tuple[float, ...]
    """What the struts still hold of it elastically."""
    strut_strain: tuple[float, ...]
    """The largest tensile strain in any strut, from stretching and bending together."""
    pc: float | None
    """This, `u_b` and `buckling_strain` are None unless flat platens press flat ends."""
    u_b: float | None
    u_b_is_linear_estimate: bool
    u_f: float
    u_f_is_lower_bound: bool
    buckling_strain: float | None
    first_failure_strain: float | None
    first_contact_strain: float | None
    snap_strains: tuple[float, ...]
    ending: Ending
    """Why the curve ends."""
    failure_strain: float
    """The tensile strain at which a strut was taken to fail."""
    imperfection: float
    seed: int
    footprint: float | None = None
    """What a stress refers to: that of the cells, or the shadow of a shape."""
    height: float | None = None
    """What a strain refers to: the least distance between the platens. An older stored curve has none."""
    striker_radius: float | None = None
    """Negative for a hollow, and None for a flat platen."""
    anvil_radius: float | None = None
    peak_stress: float | None = None
    """This and the next four are None where the curve stops too early for them."""
    plateau_stress: float | None = None
    densification_strain: float | None = None
    absorbed_energy: float | None = None
    specific_energy: float | None = None
    kinetic_share: float | None = None
    """The largest kinetic energy over the work. This and the next two are taken up to `used_strain`."""
    energy_error: float | None = None
    """The most by which the work exceeds all that is stored, moving and dissipated, or falls short of it,
    over the work."""
    deepest_overlap: float | None = None
    """In radii. None in a stored curve from a model without contact."""
    deep_overlap_strain: float | None = None
    """Where struts first sank into each other by a quarter of a radius."""
    broken_struts: int | None = None
    """None where the material has no fracture strain."""
    solid_strain: float | None = None
    """The strain at which the struts' volume would fill all the room between the platens."""
    outer_footprint: float | None = None
    """That of the part's outer box, over which a target's stress is taken."""
    force_limit: float | None = None
    usable_strain: float | None = None
    """Where the load first passes the force limit. This and the next two are None if it does not."""
    usable_energy: float | None = None
    specific_usable_energy: float | None = None
    target_strain: tuple[float, ...] = ()
    """At each point of the target. One of the next two has a value for each."""
    target_stress: tuple[float, ...] = ()
    target_load: tuple[float, ...] = ()
    curve_error: float | None = None

    @property
    def limits(self) -> Limits:
        """The force limit and the target that it was held to."""
        levels, unit = (self.target_stress, "Pa") if self.target_stress else (self.target_load, "N")
        return Limits(self.force_limit, TargetCurve(self.target_strain, levels, unit) if levels else None)

    @property
    def crush_values(self) -> dict[str, float]:
        """Those that are known, by name."""
        values = {each.name: getattr(self, each.name) for each in CURVE_QUANTITIES}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def shown_strain(self) -> float:
        """Where the curve's meaning ends: early, if its model had no contact."""
        return self.valid_strain if self.deepest_overlap is None else self.strain[-1]

    @property
    def valid_strain(self) -> float:
        """Where u_f is taken: at the first failure, the first contact, or else the curve's end."""
        limits = (self.first_failure_strain, self.first_contact_strain, self.strain[-1])
        return min(limit for limit in limits if limit is not None)

    @property
    def used_strain(self) -> float:
        """The end of the stroke that the figures use: densification, as a rule, or else the curve's end."""
        ends = [self.usable_strain or 0.0, 0.0 if self.curve_error is None else self.target_strain[-1]]
        if self.densification_strain is not None:
            ends += [self.densification_strain, PLATEAU[1], self.valid_strain]
        elif self.ending not in EARLY_ENDINGS:
            return self.strain[-1]
        elif self.plateau_stress is not None:
            ends.append(PLATEAU[1])
        return min(max(ends), self.strain[-1])

    @property
    def largest_used_strut_strain(self) -> float:
        """The most that any strut is stretched, up to `used_strain`."""
        steps = zip(self.strain, self.strut_strain, strict=True)
        return max(strut_strain for strain, strut_strain in steps if strain <= self.used_strain)

    @property
    def stress(self) -> tuple[float, ...]:
        """The load over the footprint. For a stored curve that has no footprint, it is the load."""
        return tuple(load / (self.footprint or 1) for load in self.load)

    @property
    def gauge(self) -> Gauge:
        return Gauge(self.footprint, self.height)

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON, with the units in the names."""
        return {
            name + _UNITS.get(name, ""): list(value) if isinstance(value, tuple) else value
            for name, value in vars(self).items()
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "CompressionResult":
        """A field that was added since takes its default, so every new field needs one."""
        names = {field.name + _UNITS.get(field.name, ""): field.name for field in fields(cls)}
        values: dict[str, Any] = {
            names[key]: tuple(value) if type(value) is list else value
            for key, value in stored.items()
            if key in names
        }
        return cls(**values)


@dataclass(frozen=True)
class FigureOfMerit:
    value: float
    bound: Literal["exact", "lower", "upper", "unknown"]
    """What the value is, given that either lattice's u_f may be only a lower bound."""

    def __str__(self) -> str:
        """
        >>> str(FigureOfMerit(2.3456, "lower")), str(FigureOfMerit(2.3456, "unknown"))
        ('≥ 2.35', 'unknown')
        """
        signs = {"exact": "", "lower": "≥ ", "upper": "≤ "}
        return f"{signs[self.bound]}{self.value:.3g}" if self.bound in signs else self.bound


def figure_of_merit(result: CompressionResult, reference: CompressionResult) -> FigureOfMerit | None:
    """The paper's figure: u_f/u_b over that of the reference lattice. None where there is no u_b."""
    if result.u_b is None or reference.u_b is None:
        return None
    value = (result.u_f / result.u_b) / (reference.u_f / reference.u_b)
    if result == reference:
        return FigureOfMerit(value, "exact")
    if reference.u_f_is_lower_bound:
        return FigureOfMerit(value, "unknown" if result.u_f_is_lower_bound else "upper")
    return FigureOfMerit(value, "lower" if result.u_f_is_lower_bound else "exact")
