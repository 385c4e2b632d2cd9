"""The analysis of the cases with forces: how far each deflects a part, and how near it is to failing."""

from collections.abc import Iterator

import numpy as np

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.beam_cautions import LARGE_TURN, WELL_BELOW, solid_joint_cautions
from lattice_opt.analyses.bows import Bows
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Values
from lattice_opt.domain.loaded import Loaded
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen

BUCKLING_FACTOR = "buckling_factor"
NO_BUCKLING = 1e6
"""What stands for that factor where nothing can buckle, so that every figure is a finite number."""

_DEFLECTION = Quantity("deflection", "deflection", "m", headline=True)
_STRESS = Quantity("strut_stress", "strut stress", "Pa", headline=True)
_BUCKLING = Quantity(
    BUCKLING_FACTOR, "buckling factor", "", headline=True, lower_bound_when="no strut is in compression"
)
_SAFETY = Quantity("safety_factor", "safety factor", "", needs="yield_stress", headline=True)
_WORST = {_DEFLECTION: max, _STRESS: max, _BUCKLING: min, _SAFETY: min}


def case_values(loaded: Loaded, bows: Bows) -> dict[str, float]:
    buckling = loaded.buckling
    values = {
        _DEFLECTION.name: float(buckling.response.deflection or 0.0),
        _STRESS.name: float(buckling.response.stresses.max()),
        _BUCKLING.name: float(buckling.load) if buckling.modes else NO_BUCKLING,
        _BUCKLING.lower_bound_flag: float(not buckling.modes),
    }
    if loaded.material.yield_stress:
        strength = loaded.strength(bows.imperfection, bows.seed)
        values[_SAFETY.name] = float(min(strength.failure_load, strength.yield_load))
    return values


def _values(specimen: Specimen, bows: Bows) -> dict[str, float]:
    """Under a bare name, the worst of all cases. Under one such as `service.deflection`, that of one."""
    cases = {name: case_values(specimen.under(name), bows) for name in specimen.cases}
    values = {}
    for quantity, worst in _WORST.items():
        if cases and quantity.is_given_by(specimen):
            values[quantity.name] = worst(each[quantity.name] for each in cases.values())
    if cases:
        flag = _BUCKLING.lower_bound_flag
        values[flag] = min(each[flag] for each in cases.values())
    return values | {f"{name}.{key}": value for name, each in cases.items() for key, value in each.items()}


def _cautions(specimen: Specimen, values: Values) -> Iterator[Caution]:
    every = tuple(each.name for each in _WORST)
    yield from solid_joint_cautions(specimen, every)
    if count := _stressed_at_solids(specimen):
        yield Caution("stressed_at_solid", {"count": count}, specimen.name, (_STRESS.name, _SAFETY.name))
    seen = set()
    for name in specimen.cases:
        for doubt in specimen.under(name).doubts:
            if doubt.kind == LARGE_TURN:
                figures = {**doubt.figures, "case": name}
                doubted = _doubted_by_turn(values, name, doubt.figures["factor"])
                yield Caution("large_turn_in_case", figures, specimen.name, doubted)
            elif doubt.kind not in seen:
                seen.add(doubt.kind)
                yield Caution(doubt.kind, doubt.figures, specimen.name, every)


def _stressed_at_solids(specimen: Specimen) -> int:
    """How many struts that end on a solid region could be the worst, if its give doubled their stress."""
    lattice = specimen.lattice
    if not (len(lattice.rigid) and specimen.cases):
        return 0
    stresses = np.max([specimen.under(name).buckling.response.stresses for name in specimen.cases], axis=0)
    ends_on_solid = np.isin(lattice.struts, lattice.struts[lattice.rigid]).any(axis=1)
    return int(np.count_nonzero(ends_on_solid & (2 * stresses > stresses.max())))


def _doubted_by_turn(values: Values, case: str, factor: float) -> tuple[str, ...]:
    """`factor` multiplies the loads at which the struts turn too far."""
    if factor <= 1:
        return tuple(each.name for each in _WORST)
    if values.get(f"{case}.{_SAFETY.name}", factor) < WELL_BELOW * factor:
        return (_BUCKLING.name,)
    return _BUCKLING.name, _SAFETY.name


FORCES = Analysis(
    name="forces",
    version=1,
    seconds=0.1,
    routine=True,
    settings=Bows,
    table="compress",
    case_kind="loads",
    quantities=tuple(_WORST),
    run=_values,
    cautions=_cautions,
)
