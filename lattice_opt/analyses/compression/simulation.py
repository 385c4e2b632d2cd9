"""From a specimen to its load–strain curve and energy densities."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

import fem
from lattice_opt.analyses.compression.crush import (
    FURTHEST_STRAIN,
    PLATEAU,
    UP_TO_DENSIFICATION,
    crush_values,
    is_past_densification,
)
from lattice_opt.analyses.compression.limits import NO_LIMITS, Limits, LoadCurve, outer_footprint
from lattice_opt.analyses.compression.result import DEEP_OVERLAP, EARLY_ENDINGS, CompressionResult, Ending
from lattice_opt.analyses.compression.settings import (
    ASSUMED_FAILURE_STRAIN,
    CompressionSettings,
    CrushSettings,
)
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import JobError
from lattice_opt.system.console import progress_bar

Until = Literal["strain", "failure"] | Collection[Ending]
# A crush goes on to so many times its force limit, which shows how much too strong a first peak is.
PAST_THE_LIMIT = 1.25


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
    limits: Limits = NO_LIMITS,
    title: str = "compressing",
    progress: bool = False,
    watch: "Callable[[fem.CompressionStep], None] | None" = None,
    **resolution: Any,
) -> CompressionResult:
    """Press a specimen, and show each step to `watch`.

    Until "failure", the curve ends early at the first failure or contact, which changes neither u_b nor u_f.
    Given a collection of endings, it ends early once it has reached them all.
    `resolution` holds the `nodes`, `fineness` and `slowness` of `fem.compress`, for studies of convergence.
    """
    seated = Seated.of(specimen, settings)
    seated.check()
    if seated.seating.is_level:
        specimen.buckle()  # Names any fault of the design.
    target = min(settings.strain, seated.furthest_strain)
    height = seated.height
    volume = seated.footprint * height
    failure_strain = specimen.failure_strain or ASSUMED_FAILURE_STRAIN
    with specimen.explaining_faults():
        steps = fem.compress(
            specimen.frame,
            specimen.material,
            target * height,
            imperfection=settings.imperfection,
            seed=settings.seed,
            failure_strain=failure_strain,
            load_case=specimen.load_case,
            striker_radius=seated.striker,
            anvil_radius=seated.anvil,
            outline=seated.outline,
            **resolution,
        )
    points: list[_Point] = []
    ending: Ending = "strain"
    awaited = [] if isinstance(until, str) else list(until)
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
                elif awaited:
                    left = [each for each in awaited if not _has_reached(each, points, seated, limits)]
                    ending = "strain" if left else awaited[0]
                    awaited = left
                if ending != "strain":
                    advance(target, f"{ending} at {strain:.2%} strain")
                    break
        except fem.AnalysisError as error:
            if len(points) < 2:
                raise JobError(f"{specimen.name}: {error}") from error
            ending = "no_convergence"
    if ending == "strain" and target < settings.strain:
        ending = "closed"
    return _result(seated, settings, limits, points, ending)


def crush_specimen(specimen: Specimen, settings: CrushSettings, **options: Any) -> CompressionResult:
    """Press a specimen as far as the wanted quantities need. The options are `compress_specimen`'s."""
    shared = {name: value for name, value in settings if name in CompressionSettings.model_fields}
    furthest = CompressionSettings(strain=FURTHEST_STRAIN).model_copy(update=shared)
    until = endings_for(settings.wanted, settings.limits)
    return compress_specimen(specimen, furthest, until=until, limits=settings.limits, **options)


def endings_for(wanted: Collection[str], limits: Limits) -> list[Ending]:
    """What a curve must reach to give these quantities. If none rests on a limit, that is densification."""
    settings = {each.setting for each in limits.quantities if each.name in wanted}
    needs: dict[Ending, bool] = {
        "densification": not settings or any(name in wanted for name in UP_TO_DENSIFICATION),
        "plateau": "plateau_stress" in wanted,
        "force_limit": "force_limit" in settings,
        "target": "target" in settings,
    }
    return [ending for ending, is_needed in needs.items() if is_needed]


def load_curve(specimen: Specimen, result: CompressionResult) -> LoadCurve:
    volume = specimen.lattice.footprint * (result.height or specimen.lattice.height)
    works = np.multiply(result.energy_density, volume)
    return LoadCurve(result.strain, result.load, works, outer_footprint(specimen))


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


def _has_reached(ending: Ending, points: list[_Point], seated: Seated, limits: Limits) -> bool:
    if ending == "force_limit" and limits.force_limit:
        return points[-1].load > PAST_THE_LIMIT * limits.force_limit
    if ending == "target" and limits.target:
        return points[-1].strain >= limits.target.strains[-1]
    if ending == "plateau":
        return points[-1].strain >= PLATEAU[1]
    return _is_densified(points, seated)


def _is_densified(points: list[_Point], seated: Seated) -> bool:
    strains, loads, energies = np.array([point[:3] for point in points]).T
    return is_past_densification(strains, loads / seated.footprint, energies, seated.solid_share)


def _at_buckling(seated: Seated, points: list[_Point], valid_strain: float) -> dict[str, Any]:
    """The fields of a result that rest on Pc."""
    if not seated.seating.is_level:
        return {"pc": None, "u_b": None, "u_b_is_linear_estimate": False, "buckling_strain": None}
    buckling = seated.specimen.buckling
    strains, loads, *_ = zip(*points, strict=True)
    strain = _rounded(buckling.load / buckling.spring_constant / seated.height)
    linear_estimate = float(buckling.load * strain / (2 * seated.footprint))
    estimated = valid_strain < strain
    return {
        "pc": float(buckling.load),
        "u_b": linear_estimate if estimated else _area(strains, loads, strain) / seated.footprint,
        "u_b_is_linear_estimate": estimated,
        "buckling_strain": strain,
    }


def _result(
    seated: Seated,
    settings: CompressionSettings,
    limits: Limits,
    points: list[_Point],
    ending: Ending,
) -> CompressionResult:
    specimen = seated.specimen
    height = seated.height
    footprint = seated.footprint
    strains, loads, energies, stored, _, strut_strains, overlaps, *_ = zip(*points, strict=True)
    failure_strain = specimen.failure_strain or ASSUMED_FAILURE_STRAIN
    failures = _first_crossing(strains, strut_strains, failure_strain), _first_break(points)
    failure = min((strain for strain in failures if strain is not None), default=None)
    contact = next((point.strain for point in points if point.touched), None)
    valid = min(limit for limit in (failure, contact, strains[-1]) if limit is not None)
    density = specimen.mass and specimen.mass / (footprint * height)
    crush: dict[str, Any] = crush_values(strains, np.divide(loads, footprint), energies, density)
    if ending in EARLY_ENDINGS and not _is_densified(points, seated):
        # Further pressing could still move densification, and with it all but the plateau.
        crush = {name: value for name, value in crush.items() if name not in UP_TO_DENSIFICATION}
    result = CompressionResult(
        strain=strains,
        load=loads,
        energy_density=energies,
        stored_energy_density=stored,
        strut_strain=strut_strains,
        u_f=_area(strains, loads, valid) / footprint,
        u_f_is_lower_bound=valid != failure,
        first_failure_strain=failure,
        first_contact_strain=contact,
        snap_strains=tuple(point.strain for point in points if point.snapped),
        ending=ending,
        failure_strain=failure_strain,
        imperfection=settings.imperfection,
        seed=settings.seed,
        footprint=footprint,
        height=height,
        striker_radius=seated.striker,
        anvil_radius=seated.anvil,
        deep_overlap_strain=_first_crossing(strains, overlaps, DEEP_OVERLAP),
        broken_struts=points[-1].broken_struts if specimen.fracture_strain else None,
        solid_strain=1 - seated.solid_share,
        outer_footprint=outer_footprint(specimen),
        **_at_buckling(seated, points, valid),
        **crush,
    )
    return _with_checks(_held_to(limits, result, specimen), points)


def _held_to(limits: Limits, result: CompressionResult, specimen: Specimen) -> CompressionResult:
    curve = load_curve(specimen, result)
    figures: dict[str, Any] = {"force_limit": limits.force_limit, **limits.values(curve, specimen.mass)}
    if crossing := limits.crossing(curve):
        figures["usable_strain"] = crossing[0]
    if target := limits.target:
        figures["target_strain"] = target.strains
        figures["target_stress" if target.unit == "Pa" else "target_load"] = target.levels
    return replace(result, **figures)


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
