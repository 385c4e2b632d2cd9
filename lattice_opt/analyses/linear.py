"""The linear analysis: all that follows from the geometry, one static solution and the buckling load."""

import math
from collections.abc import Iterator
from functools import partial

from lattice_opt.analyses.analysis import Analysis, NoSettings
from lattice_opt.analyses.beam_cautions import LARGE_TURN, WELL_BELOW, beam_cautions
from lattice_opt.analyses.filling_cautions import filling_cautions
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen

_pressed = partial(Quantity, between_platens=True, reserved=True)
_STIFFNESS = _pressed("stiffness", "stiffness", "Pa", headline=True)
_PC = _pressed("pc", "buckling load Pc", "N", headline=True, is_load=True)
_FROM_PC = (
    _pressed("critical_stress", "critical stress", "Pa", is_load=True),
    _pressed("buckling_strain", "buckling strain", ""),
)
_GEOMETRIC = (
    Quantity("relative_density", "relative density", "", headline=True, reserved=True),
    Quantity("mass", "mass", "kg", needs="density", reserved=True),
)


def _values(specimen: Specimen, _: NoSettings) -> dict[str, float]:
    lattice = specimen.lattice
    values = {}
    if specimen.fits_platens:
        buckling = specimen.buckling
        stiffness = buckling.spring_constant * lattice.height / lattice.footprint
        stress = buckling.load / lattice.footprint
        values = {
            "pc": buckling.load,
            "stiffness": stiffness,
            "critical_stress": stress,
            "buckling_strain": stress / stiffness,
        }
    values["relative_density"] = lattice.volume / lattice.outer_volume
    if specimen.mass is not None:
        values["mass"] = specimen.mass
    return {name: float(value) for name, value in values.items()}


def _cautions(specimen: Specimen, values: Values) -> Iterator[Caution]:
    yield from filling_cautions(specimen)
    if not specimen.fits_platens:
        return
    yield from beam_cautions(specimen, (_PC, _STIFFNESS, *_FROM_PC))
    for doubt in specimen.doubts:
        if doubt.kind != LARGE_TURN:
            continue
        names = tuple(each.name for each in (_PC, *_FROM_PC))
        share = values.get("failure_load", math.inf) / specimen.buckling.load
        if share < WELL_BELOW:
            yield Caution(LARGE_TURN, {**doubt.figures, "yield_share": share}, specimen.name, names)
        else:
            yield Caution(LARGE_TURN, doubt.figures, specimen.name, (*names, "failure_load", "failure_mode"))


def may_spin(conditions: Conditions) -> bool:
    """Whether the platens may leave a lattice free to spin, as rough ones do if it has one joint in each."""
    return conditions.platens != "bonded" or conditions.sway


LINEAR = Analysis(
    name="linear",
    version=2,
    narrow_changes={2: may_spin},
    seconds=0.03,
    routine=True,
    settings=NoSettings,
    quantities=(_PC, _STIFFNESS, *_FROM_PC, *_GEOMETRIC),
    run=_values,
    cautions=_cautions,
)
