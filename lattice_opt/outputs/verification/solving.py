"""A specimen's figures as a solid, under the names of the beam model's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np

import fem
from lattice_opt.analyses.forces import BUCKLING_FACTOR
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import JobError
from lattice_opt.outputs.verification.cost import COUPON, STEP_SHARES, Cost
from lattice_opt.outputs.verification.loadings import Loading
from lattice_opt.outputs.verification.meshing import meshed
from lattice_opt.system.console import Advance
from lattice_opt.system.isolation import Child

_WORST = {"deflection": max, "strut_stress": max, BUCKLING_FACTOR: min}


@dataclass(frozen=True)
class SolidFigures:
    values: dict[str, float]
    lower_bounds: frozenset[str]
    """The names of those that are known only from below."""
    tetrahedra: int
    """In the largest mesh."""
    unknowns: int


def solid_figures(
    specimen: Specimen, loadings: list[Loading], fineness: float, child: Child, advance: Advance
) -> SolidFigures:
    """`advance` is told how many load cases are done."""
    lattice = specimen.lattice
    values: dict[str, float] = {}
    lower_bounds: set[str] = set()
    counts = []

    def on_step(loading: Loading, step: str) -> None:
        steps = list(STEP_SHARES)
        done = loadings.index(loading) + sum(map(STEP_SHARES.__getitem__, steps[: steps.index(step)]))
        advance(done, f"{step} ({loading.case})" if loading.case else step)

    for _, group in groupby(loadings, key=lambda loading: loading.walls):
        sharing = list(group)
        solid, volume = meshed(
            lattice, sharing[0].planes, child, fineness, on_step=partial(on_step, sharing[0])
        )
        Cost(lattice, fineness, len(solid.tetrahedra)).check()
        for loading in sharing:
            result = _solved(specimen, loading, solid, partial(on_step, loading))
            figures = _in_case if loading.case else _between_platens
            static, buckled = figures(specimen, loading, result)
            values |= static | buckled
            lower_bounds |= buckled.keys() if result.is_lower_bound else set()
            counts.append((len(solid.tetrahedra), result.unknowns))

    for name, worst in _WORST.items():
        in_cases = [f"{case}.{name}" for case in specimen.cases]
        if in_cases and values.keys() >= set(in_cases):
            governing = worst(in_cases, key=values.__getitem__)
            values[name] = values[governing]
            lower_bounds |= {name} if governing in lower_bounds else set()
    if not any(lattice.plate_thicknesses):
        values["relative_density"] = volume / lattice.outer_volume
    if specimen.density:
        values["mass"] = specimen.density * volume
    return SolidFigures(values, frozenset(lower_bounds), *max(counts))


def _solved(
    specimen: Specimen, loading: Loading, solid: fem.Solid, on_step: Callable[[str], None]
) -> fem.SolidBuckling:
    beams = loading.beams(specimen)
    try:
        return fem.buckle_solid(solid, specimen.frame, specimen.material, beams, on_step=on_step)
    except (fem.FrameError, MemoryError) as error:
        raise JobError(f"the solid is too large ({error}). {COUPON}") from error
    except fem.AnalysisError as error:
        raise JobError(f"the solid could not be solved: {error}") from error


def _between_platens(
    specimen: Specimen, loading: Loading, solid: fem.SolidBuckling
) -> tuple[dict[str, float], dict[str, float]]:
    """The figures of its statics, and those that follow from its buckling load."""
    lattice = specimen.lattice
    stiffness = solid.spring_constant * lattice.height / lattice.footprint
    static = {"stiffness": stiffness}
    if specimen.yield_stress and (stress := _strut_stress(loading.beams(specimen), solid)):
        static["yield_load"] = specimen.yield_stress / stress
    critical = solid.load / lattice.footprint
    return static, {"pc": solid.load, "critical_stress": critical, "buckling_strain": critical / stiffness}


def _in_case(
    specimen: Specimen, loading: Loading, solid: fem.SolidBuckling
) -> tuple[dict[str, float], dict[str, float]]:
    static = {f"{loading.case}.deflection": solid.deflection or 0.0}
    if stress := _strut_stress(loading.beams(specimen), solid):
        static[f"{loading.case}.strut_stress"] = stress
    return static, {f"{loading.case}.{BUCKLING_FACTOR}": solid.load}


def _strut_stress(beams: fem.Buckling, solid: fem.SolidBuckling) -> float | None:
    """None if the most stressed strut may be one that has no section of its own in the solid."""
    has_section = np.isfinite(solid.stresses)
    in_beams = beams.response.stresses
    if in_beams[has_section].max(initial=0) < (1 - 1e-6) * in_beams.max():
        return None
    return float(solid.stresses[has_section].max())
