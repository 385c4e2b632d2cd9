"""What drops give, without their shapes: small enough to keep in a campaign's record."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from lattice_opt.domain.quantities import Quantity, with_unit
from lattice_opt.domain.share import Share
from lattice_opt.domain.units import GRAVITY

STROKE_USED = Share("stroke_used", "stroke used", "", needs="density")
_OF_A_STOPPED_MASS = (
    Quantity("peak_acceleration", "peak acceleration", "m/s^2"),
    Quantity("hic", "HIC15", ""),
    Quantity("travel", "travel", "m"),
    Quantity("stopping_time", "stopping time", "s"),
    Quantity("rebound_speed", "rebound speed", "m/s", may_be_zero=True),
)
DROP_QUANTITIES = (
    *(
        replace(each, needs="density", lower_bound_when="the pad bottomed out", valid_up_to=STROKE_USED.name)
        for each in _OF_A_STOPPED_MASS
    ),
    STROKE_USED,
)


def _in(unit: str, *, shown: bool = True) -> Any:
    return field(metadata={"unit": unit}, repr=shown)


@dataclass(frozen=True, kw_only=True)
class DropResult:
    """One drop. All is in SI, and counts from the first touch."""

    name: str
    """That of its case. It is empty for a drop that is no case of a design file."""
    falling_mass: float = _in("kg")
    impact_speed: float = _in("m/s")
    striker_radius: float | None = _in("m")
    """Negative for a hollow, and None for a flat platen."""
    anvil_radius: float | None = _in("m")
    time: tuple[float, ...] = _in("s", shown=False)
    """At even steps, until the mass leaves. The next three have a value for each."""
    acceleration: tuple[float, ...] = _in("m/s^2", shown=False)
    """The force over the falling mass, filtered to CFC 1000."""
    force: tuple[float, ...] = _in("N", shown=False)
    """On the mass, and not filtered."""
    displacement: tuple[float, ...] = _in("m", shown=False)
    peak_acceleration: float = _in("m/s^2")
    hic: float
    travel: float = _in("m")
    stopping_time: float = _in("s")
    rebound_speed: float = _in("m/s")
    bottomed_out: bool
    """Whether the lattice was pressed solid before the mass stopped. The last five are then lower bounds."""
    speed_left: float = _in("m/s")
    """That of the mass as the pad bottomed out, and otherwise zero."""
    solid_travel: float = _in("m")
    """The travel at which the lattice counts as pressed solid."""
    static_stress: float = _in("Pa")
    """The weight of the mass over the footprint."""
    lattice_mass: float = _in("kg")
    added_mass: float = _in("kg")
    """What the solver gave to short struts, so that it could take longer steps."""
    time_step: float = _in("s")
    energy_error: float
    deepest_overlap: float
    """In radii."""
    largest_strain: float
    """The largest tensile strain in any strut, from stretching and bending together."""
    broken_struts: int | None
    """None where the material has no fracture strain."""
    first_contact_travel: float | None = _in("m")
    footprint: float = _in("m^2")
    """That of the cells, or the shadow of a shape."""
    height: float | None = field(default=None, metadata={"unit": "m"})
    """The least distance between the platens, as they touch the part. An older stored drop has none."""

    @property
    def stroke_used(self) -> float:
        """The share of the solid travel. For a pad that bottoms out, 1 plus the share of the energy left.

        So it goes on rising as a pad gets weaker, and tells a search which way to go.
        """
        if self.bottomed_out:
            left = self._kinetic_energy(self.speed_left)
            return 1 + max(left / (left + self.energy_taken), 1e-6)
        return self.travel / self.solid_travel

    @property
    def peak_force(self) -> float:
        return self.falling_mass * self.peak_acceleration

    @property
    def drop_height(self) -> float:
        return self.impact_speed**2 / (2 * GRAVITY)

    @property
    def impact_energy(self) -> float:
        return self._kinetic_energy(self.impact_speed)

    @property
    def energy_taken(self) -> float:
        """What the mass has lost when it stops or the pad bottoms out, with the work of its weight."""
        weight = self.falling_mass * GRAVITY
        return (
            self.impact_energy
            - self._kinetic_energy(self.speed_left)
            + weight * min(self.travel, self.solid_travel)
        )

    @property
    def rebound_energy(self) -> float:
        return self._kinetic_energy(self.rebound_speed)

    def _kinetic_energy(self, speed: float) -> float:
        return self.falling_mass * speed**2 / 2

    @property
    def values(self) -> dict[str, float]:
        """Its quantities by their bare names, with the flags of those that may be lower bounds."""
        bounded = (each.lower_bound_flag for each in DROP_QUANTITIES if each.lower_bound_when)
        values = {each.name: getattr(self, each.name) for each in DROP_QUANTITIES}
        return values | dict.fromkeys(bounded, float(self.bottomed_out))

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON, with the units in the names."""
        stored = {key: getattr(self, name) for name, key in _KEYS.items()}
        return {
            **{key: list(value) if isinstance(value, tuple) else value for key, value in stored.items()},
            "stroke_used": self.stroke_used,
            "drop_height_m": self.drop_height,
            "peak_force_N": self.peak_force,
            "impact_energy_J": self.impact_energy,
            "energy_taken_J": self.energy_taken,
            "rebound_energy_J": self.rebound_energy,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "DropResult":
        """A field that was added since takes its default, so every new field needs one."""
        values: dict[str, Any] = {
            name: tuple(stored[key]) if isinstance(stored[key], list) else stored[key]
            for name, key in _KEYS.items()
            if key in stored
        }
        values.setdefault("footprint", values["falling_mass"] * GRAVITY / values["static_stress"])
        return cls(**values)


_KEYS = {each.name: with_unit(each.name, each.metadata.get("unit", "")) for each in fields(DropResult)}


@dataclass(frozen=True)
class DropResults:
    """The drops of one specimen."""

    drops: tuple[DropResult, ...]

    @property
    def hardest(self) -> DropResult:
        return max(self.drops, key=lambda drop: (drop.bottomed_out, drop.peak_acceleration))

    @property
    def largest_strain(self) -> float:
        return max(drop.largest_strain for drop in self.drops)

    @property
    def values(self) -> dict[str, float]:
        """Under a bare name, the largest of all. Under one such as `fall.hic`, that of one case."""
        values = {name: max(drop.values[name] for drop in self.drops) for name in self.drops[0].values}
        for drop in self.drops:
            if drop.name:
                values |= {f"{drop.name}.{name}": value for name, value in drop.values.items()}
        return values

    def to_dict(self) -> dict[str, Any]:
        return {"drops": [drop.to_dict() for drop in self.drops]}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "DropResults":
        return cls(tuple(map(DropResult.from_dict, stored["drops"])))
