"""What becomes of a design's figures when its part is printed at another size, in the same material."""

from collections.abc import Iterator, Mapping

from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Goal

# Similar bodies have the same stresses and strains, so a load goes as an area and a mass as a volume.
_POWERS = {"N": 2, "kg": 3}


def loads_among(values: Mapping[str, float]) -> dict[str, float]:
    return {name: values[name] for name, each in COMPUTED.items() if each.unit == "N" and name in values}


def load_changes(loads: Mapping[str, float], scale: float) -> Iterator[tuple[str, str]]:
    """Each load's label, and what it becomes."""
    for name, load in loads.items():
        quantity = COMPUTED[name]
        origin = f", from {quantity.format(load)} at scale 1" * (scale != 1)
        yield quantity.label, quantity.format(load * scale**2) + origin


def missed_at_scale(design: str, goal: Goal, values: Mapping[str, float], scale: float) -> Iterator[Caution]:
    """A warning for each computed requirement that the design meets, and its scaled part does not."""
    for need in goal.requirements:
        quantity = need.quantity
        if quantity.name in values and not quantity.measured:
            scaled = {quantity.name: values[quantity.name] * scale ** _POWERS.get(quantity.unit, 0)}
            if need.shortfall(values) <= 0 < need.shortfall(scaled):
                figures = {"scale": scale, "requirement": need, "value": scaled[quantity.name]}
                yield Caution("missed_at_scale", figures, design, (quantity.name,))


def four_digits(value: float) -> str:
    return f"{float(f'{value:.4g}'):,.12g}"
