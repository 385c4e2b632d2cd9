"""What becomes of a design's figures when its part is printed at another size, in the same material."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from lattice_opt.analyses.registry import ANALYSES, COMPUTED
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen

# Similar bodies have the same stresses and strains, so a load goes as an area and a mass as a volume.
_POWERS = {"m": 1, "N": 2, "kg": 3, "J": 3}


def loads_among(values: Mapping[str, float]) -> dict[str, float]:
    return {name: values[name] for name, each in COMPUTED.items() if each.unit == "N" and name in values}


def load_changes(
    loads: Mapping[str, float], unscaled: Mapping[str, float], scale: float
) -> Iterator[tuple[str, str]]:
    """Each load's label, and what it is as printed."""
    for name, load in loads.items():
        quantity = COMPUTED[name]
        origin = f", from {quantity.format(unscaled[name])} at scale 1" * (scale != 1)
        yield quantity.label, quantity.format(load) + origin


def similar_specimen(specimen: Specimen, scale: float) -> Specimen:
    """The print at this scale, brought back to scale 1. Only its radius offset differs from the design."""
    if scale == 1 or not specimen.radius_offset:
        return specimen
    return replace(specimen, radius_offset=specimen.radius_offset / scale)


def follows_scale(quantity: Quantity) -> bool:
    """A case does not grow with the part: the same mass falls on it. Nor does a limit on the force."""
    if quantity.measured or quantity.setting:
        return False
    return not any(each.case_kind and each.gives_any([quantity]) for each in ANALYSES.values())


def at_scale(quantity: Quantity, value: float, scale: float) -> float:
    return value * scale ** _POWERS.get(quantity.unit, 0)


def four_digits(value: float) -> str:
    return f"{float(f'{value:.4g}'):,.12g}"
