"""From a specimen to its load–strain curve and energy densities."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

import fem
from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.compression.crush import crush_values, is_past_densification
from lattice_opt.analyses.compression.result import DEEP_OVERLAP, FURTHEST_STRAIN, CompressionResult, Ending
from lattice_opt.analyses.compression.settings import ASSUMED_FAILURE_STRAIN, CompressionSettings
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import JobError
from lattice_opt.system.console import progress_bar

Until = Literal["strain", "failure", "densification"]


class _Point(NamedTuple):
    strain: float
    load: float
    energy_density: float
    stored_energy_density: float
    kinetic_energy_density: float
    strut_strain: float
    overlap: float
    snapped: bool
    touched: bool
    broken_struts: int
    unaccounted_energy_density: float


def compress_specimen(
    specimen: Specimen,
    settings: CompressionSettings,
    *,
    until: Until = "strain",
    title: str = "compressing",
    progress: bool = False,
    watch: "Callable[[fem.CompressionStep], None] | None" = None,
    **resolution: Any,
) -> CompressionResult:
    """Press a specimen, and show each step to `watch`.

    Until "failure", the curve ends early at the first failure or contact, which changes neither u_b nor u_f.
    Until "densification", it ends early once no further pressing could change a crush quantity.
    `resolution` holds the `nodes`, `fineness` and `slowness` of `fem.compress`, for studies of convergence.
    """
    specimen.buckle()  # Names any fault of the design.
    lattice = specimen.lattice
    target = settings.strain
    height = float(lattice.height)
    footprint = float(lattice.footprint)
    volume = footprint * height
    failure_strain = specimen.failure_strain or ASSUMED_FAILURE_STRAIN
    steps = fem.compress(
        specimen.frame,
        specimen.material,
        target * height,
        imperfection=settings.imperfection,
        seed=settings.seed,
        failure_strain=failure_strain,
        load_case=specimen.load_case,
        **resolution,
    )
    points: list[_Point] = []
    ending: Ending = "strain"
    with progress_bar(title, target, shown=progress) as advance:
        try:
            for step in steps:
                points.append(_point(step, height, volume))
                strain = points[-1].strain
                if watch:
                    watch(step)
                advance(strain, f"strain {strain:.2%}, load {format_quantity(step.load, 'N')}")
                has_failed = step.largest_strain >= failure_strain or step.broken_struts > 0
                if until == "failure" and (step.touched or has_failed):
                    ending = "failure" if has_failed else "contact"
                elif until == "densification" and _is_densified(points, footprint, lattice.volume / volume):
                    ending = "densification"
                if ending != "strain":
                    advance(target, f"{ending} at {strain:.2%} strain")
                    break
        except fem.AnalysisError as error:
            if len(points) < 2:
                raise JobError(f"{specimen.name}: {error}") from error
            ending = "no_convergence"
    return _result(specimen, settings, points, ending)


def crush_specimen(specimen: Specimen, bows: Bows, **options: Any) -> CompressionResult:
    """Press a specimen as far as the crush quantities need. The options are those of `compress_specimen`."""
    settings = CompressionSettings(strain=FURTHEST_STRAIN, imperfection=bows.imperfection, seed=bows.seed)
    return compress_specimen(specimen, settings, until="densification", **options)


def _point(step: "fem.CompressionStep", height: float, volume: float) -> _Point:
    accounted = step.energy + step.kinetic_energy + step.dissipated_energy
    return _Point(
        strain=_rounded(step.shortening / height),
        load=step.load,
        energy_density=step.work / volume,
        stored_energy_density=step.energy / volume,
        kinetic_energy_density=step.kinetic_energy / volume,
        strut_strain=step.largest_strain,
        overlap=step.deepest_overlap,
        snapped=step.snapped,
        touched=step.touched,
        broken_struts=step.broken_struts,
        unaccounted_energy_density=(step.work - accounted) / volume,
    )


def _is_densified(points: list[_Point], footprint: float, relative_density: float) -> bool:
    strains, loads, energies = np.array([point[:3] for point in points]).T
    return is_past_densification(strains, loads / footprint, energies, relative_density)


def _result(
    specimen: Specimen,
    settings: CompressionSettings,
    points: list[_Point],
    ending: Ending,
) -> CompressionResult:
    buckling = specimen.buckling
    height = float(specimen.lattice.height)
    footprint = float(specimen.lattice.footprint)
    strains, loads, energies, stored, _, strut_strains, overlaps, *_ = zip(*points, strict=True)
    failure_strain = specimen.failure_strain or ASSUMED_FAILURE_STRAIN
    failures = _first_crossing(strains, strut_strains, failure_strain), _first_break(points)
    failure = min((strain for strain in failures if strain is not None), default=None)
    contact = next((point.strain for point in points if point.touched), None)
    valid = min(limit for limit in (failure, contact, strains[-1]) if limit is not None)
    buckling_strain = _rounded(buckling.load / buckling.spring_constant / height)
    linear_estimate = float(buckling.load * buckling_strain / (2 * footprint))
    estimated = valid < buckling_strain
    density = specimen.mass and specimen.mass / (footprint * height)
    crush = crush_values(strains, np.divide(loads, footprint), energies, density)
    result = CompressionResult(
        strain=strains,
        load=loads,
        energy_density=energies,
        stored_energy_density=stored,
        strut_strain=strut_strains,
        pc=float(buckling.load),
        u_b=linear_estimate if estimated else _area(strains, loads, buckling_strain) / footprint,
        u_b_is_linear_estimate=estimated,
        u_f=_area(strains, loads, valid) / footprint,
        u_f_is_lower_bound=valid != failure,
        buckling_strain=buckling_strain,
        first_failure_strain=failure,
        first_contact_strain=contact,
        snap_strains=tuple(point.strain for point in points if point.snapped),
        ending=ending,
        failure_strain=failure_strain,
        imperfection=settings.imperfection,
        seed=settings.seed,
        footprint=footprint,
        deep_overlap_strain=_first_crossing(strains, overlaps, DEEP_OVERLAP),
        broken_struts=points[-1].broken_struts if specimen.fracture_strain else None,
        solid_strain=1 - float(specimen.lattice.volume) / (footprint * height),
        **crush,
    )
    return _with_checks(result, points)


def _with_checks(result: CompressionResult, points: list[_Point]) -> CompressionResult:
    """Past the stroke that the figures use, the work grows so fast that it would hide any earlier error."""
    used = points[: int(np.searchsorted(result.strain, result.used_strain)) + 1]
    work = used[-1].energy_density
    return replace(
        result,
        kinetic_share=max(point.kinetic_energy_density for point in used) / work,
        energy_error=max((point.unaccounted_energy_density for point in used), key=abs) / work,
        deepest_overlap=used[-1].overlap,
    )


def _first_break(points: list[_Point]) -> float | None:
    """A strut breaks at some time between two steps, so the middle is taken."""
    for before, after in pairwise(points):
        if after.broken_struts:
            return (before.strain + after.strain) / 2
    return None


def _rounded(strain: float) -> float:
    """Without the noise of converting units, so that a curve to 0.05 ends at 0.05."""
    return float(f"{strain:.13g}")


def _area(strains: tuple[float, ...], loads: tuple[float, ...], end: float) -> float:
    places = [*(strain for strain in strains if strain < end), end]
    return float(np.trapezoid(np.interp(places, strains, loads), places))


def _first_crossing(strains: tuple[float, ...], values: tuple[float, ...], limit: float) -> float | None:
    for index, value in enumerate(values):
        if value >= limit:
            return float(np.interp(limit, values[index - 1 : index + 1], strains[index - 1 : index + 1]))
    return None
