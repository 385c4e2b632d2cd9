"""What a design's stresses and energy densities amount to for the whole part, in newtons and joules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import CURVE_QUANTITIES, outer_footprint
from lattice_opt.analyses.gauge import NO_GAUGE, WHOLE_UNITS, Gauge
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.analyses.seated import Seated
from lattice_opt.analyses.setup import Setup
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.compression.sizes import gauge_sentence
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial

_OF_A_CURVE = {"u_f", *(each.name for each in CURVE_QUANTITIES)}


@dataclass(frozen=True)
class Amounts:
    specimen: Specimen | None
    """None where the figures are a user's own, whose footprint is not known."""
    setup: Setup
    scale: float = 1.0
    has_told_curve: bool = False
    """Whether measured figures come from a testing machine's curve, and so refer to the design's sizes."""

    @classmethod
    def of(cls, campaign: Campaign, trial: Trial) -> "Amounts":
        try:
            specimen = None if campaign.settings.own_evaluator else campaign.specimen(trial)
        except InputError:
            specimen = None
        return cls(specimen, campaign.design_file.setup, has_told_curve=trial.number in campaign.curves)

    def text(self, quantity: Quantity, values: Values) -> str:
        """The force of a stress, or the joules of an energy per volume or per mass. Empty for any other."""
        if not (self.specimen and self._is_ours(quantity) and quantity.name in values):
            return ""
        value = values[quantity.name]
        at_least = "≥ " * bool(values.get(quantity.lower_bound_flag))
        if quantity.unit == "J/kg" and (mass := self.specimen.mass):
            return format_quantity(value * mass * self.scale**3, "J")
        # A stiffness refers to the gauge too, but is a modulus, which no force stands for.
        if self._is_gauged(quantity) and quantity.name != "stiffness":
            whole = self._gauge(quantity).whole(value, quantity.unit)
            return "" if whole is None else at_least + format_quantity(whole, WHOLE_UNITS[quantity.unit])
        return ""

    def beside(self, quantity: Quantity, values: Values) -> str:
        """The figure itself, with that in brackets."""
        whole = self.text(quantity, values)
        return quantity.text(values) + f" ({whole})" * bool(whole)

    def sentences(self, quantities: Iterable[Quantity]) -> list[str]:
        """Which footprint and height these quantities refer to. There is none if they refer to neither."""
        gauges = dict.fromkeys(self._gauge(each) for each in quantities if self._is_gauged(each))
        if not (gauges and self._seated):
            return []
        outer = outer_footprint(self._seated.specimen) * self.scale**2
        return [gauge_sentence(gauge, outer) for gauge in gauges]

    def _is_ours(self, quantity: Quantity) -> bool:
        if not quantity.measured:
            return True
        is_namesake = quantity.name in _OF_A_CURVE and COMPUTED[quantity.name].unit == quantity.unit
        return self.has_told_curve and is_namesake

    def _is_gauged(self, quantity: Quantity) -> bool:
        is_pressed = quantity.between_platens or quantity.name in _OF_A_CURVE
        return is_pressed and quantity.unit in WHOLE_UNITS and self._is_ours(quantity)

    @cached_property
    def _seated(self) -> Seated | None:
        try:
            seated = self.specimen and Seated.of(self.specimen, self.setup.of(CRUSH))
            return seated if seated and seated.height else None
        except InputError:  # A tested lattice may be one that cannot be built.
            return None

    def _gauge(self, quantity: Quantity) -> Gauge:
        if self._seated is None:
            return NO_GAUGE
        # The linear figures are between flat platens, whatever those of the crush are.
        seated = Seated(self._seated.specimen) if quantity.between_platens else self._seated
        return Gauge(seated.footprint * self.scale**2, seated.height * self.scale)


def gauge_notes(designs: Mapping[str, Amounts], quantities: Sequence[Quantity]) -> list[str]:
    """What the stresses of these named designs refer to: once, or for each where their sizes differ."""
    names: dict[str, list[str]] = {}
    for name, amounts in designs.items():
        for sentence in amounts.sentences(quantities):
            names.setdefault(sentence, []).append(name)
    return [f"For {', '.join(own)}: " * (len(own) < len(designs)) + text for text, own in names.items()]
