"""The signs that a simulated drop is not sound, or that the pad has failed in it."""

from collections.abc import Iterator

from lattice_opt.analyses.compression.result import DEEP_OVERLAP
from lattice_opt.analyses.drop.result import DROP_QUANTITIES, DropResult, DropResults
from lattice_opt.analyses.elongation import elongation_cautions
from lattice_opt.analyses.seated import Seated, pressed_cautions
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen

_MOST_ENERGY_ERROR = 0.02
# A share of the falling mass, which has to speed up the added mass too.
_MOST_ADDED_MASS = 0.02
# A pad has packed together if it uses this share of its stroke, and its force ends at so many times its mean.
_LONG_STROKE = 0.7
_SPIKE = 2.5
_NAMES = tuple(each.name for each in DROP_QUANTITIES)


def model_cautions(specimen: Specimen) -> Iterator[Caution]:
    return pressed_cautions(specimen, DROP_QUANTITIES)


def drop_cautions(specimen: Specimen, results: DropResults) -> Iterator[Caution]:
    for radii in dict.fromkeys((drop.striker_radius, drop.anvil_radius) for drop in results.drops):
        yield from Seated(specimen, *radii).cautions(_NAMES)
    for drop in results.drops:
        for fault in _faults(drop):
            which = {"case": drop.name, "mass": drop.falling_mass, "speed": drop.impact_speed}
            yield Caution(fault.kind, {**fault.figures, "drop": which}, specimen.name, _NAMES)
    yield from elongation_cautions(specimen, results.largest_strain, _NAMES)


def _ends_in_a_spike(drop: DropResult) -> bool:
    late = (
        each for each, at in zip(drop.acceleration, drop.displacement, strict=True) if at > 0.9 * drop.travel
    )
    last_force = drop.falling_mass * max(late, default=0)
    return drop.stroke_used > _LONG_STROKE and last_force * drop.travel > _SPIKE * drop.energy_taken


def _faults(drop: DropResult) -> Iterator[Caution]:
    if drop.bottomed_out:
        yield Caution("bottomed_out", {"speed_left": drop.speed_left})
    elif _ends_in_a_spike(drop):
        yield Caution("nearly_bottomed_out", {"stroke": drop.stroke_used})
    if abs(drop.energy_error) > _MOST_ENERGY_ERROR:
        yield Caution("drop_energy_error", {"share": abs(drop.energy_error)})
    if drop.deepest_overlap > DEEP_OVERLAP and not drop.bottomed_out:
        yield Caution("drop_overlap", {"radii": drop.deepest_overlap})
    if drop.added_mass > _MOST_ADDED_MASS * drop.falling_mass:
        yield Caution("much_added_mass", {"added": drop.added_mass})
