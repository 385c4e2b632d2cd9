"""A compression's figures and their limits, in words."""

from collections.abc import Iterator, Mapping

from lattice_opt.analyses.compression.crush import (
    CRUSH_QUANTITIES,
    FURTHEST_STRAIN,
    PLATEAU,
    is_past_densification,
)
from lattice_opt.analyses.compression.limits import NO_LIMITS, Limits
from lattice_opt.analyses.compression.result import CompressionResult, figure_of_merit
from lattice_opt.analyses.gauge import NO_GAUGE, WHOLE_UNITS, Gauge
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.outputs.compression.sizes import area_text, gauge_sentence, platen_rows, with_whole

HEADROOM = 2.0
"""A plot reaches so many times the peak stress: the climb past densification would flatten the rest."""
NOT_REACHED = "unknown: not reached"
_NOTABLE_SOFTENING = 0.1
_ENDINGS = {
    "strain": "the strain asked for",
    "failure": "the first failure",
    "contact": "the first contact",
    "densification": "past densification",
    "plateau": "the end of the plateau",
    "force_limit": "well past the force limit",
    "target": "the end of the target",
    "closed": "the platens are one strut apart",
    "no_convergence": "no further step converged",
}


def energy_texts(result: CompressionResult) -> tuple[str, str]:
    """u_b and u_f."""
    u_b = "–" if result.u_b is None else with_whole(result.u_b, "J/m^3", result.gauge)
    u_f = with_whole(result.u_f, "J/m^3", result.gauge)
    return u_b + " (linear estimate)" * result.u_b_is_linear_estimate, "≥ " * result.u_f_is_lower_bound + u_f


def is_crushed(result: CompressionResult) -> bool:
    """Whether the crush quantities lead: the curve is long enough for them, or is held to limits."""
    return bool(result.limits) or (result.shown_strain >= PLATEAU[0] and result.footprint is not None)


def crush_texts(
    values: Mapping[str, float], limits: Limits = NO_LIMITS, gauge: Gauge = NO_GAUGE
) -> dict[str, str]:
    """By label, with the quantities of the limits first. A gauge adds the forces and the joules."""
    texts = {}
    for quantity in (*limits.quantities, *CRUSH_QUANTITIES):
        energy = "usable_energy" if quantity.setting else "absorbed_energy"
        if quantity.name in values:
            whole = gauge.whole(values[quantity.name], quantity.unit)
            amount = "" if whole is None else f" ({format_quantity(whole, WHOLE_UNITS[quantity.unit])})"
            texts[quantity.label] = quantity.format(values[quantity.name]) + amount
        elif quantity.needs and energy in values:
            texts[quantity.label] = f"unknown: the material has no {quantity.needs}"
        else:
            texts[quantity.label] = NOT_REACHED
    return texts


def figure_rows(
    result: CompressionResult, reference: CompressionResult | None = None
) -> list[tuple[str, str]]:
    """Labels and values for a table."""
    u_b, u_f = energy_texts(result)
    crush = crush_texts(result.crush_values, result.limits, result.gauge) if is_crushed(result) else {}
    failure = "not recorded" if _lacks_its_break(result) else _event(result.first_failure_strain, result)
    events = [("first failure", failure), ("first contact", _event(result.first_contact_strain, result))]
    at_failure = ("u_f", u_f + " (lower bound)" * result.u_f_is_lower_bound)
    rows = [*platen_rows(result.striker_radius, result.anvil_radius), *crush.items()]
    if result.pc and result.u_b and result.buckling_strain:
        buckling = f"{format_quantity(result.pc, 'N')}, at {percent(result.buckling_strain)} strain"
        ratio = f"{'≥ ' * result.u_f_is_lower_bound}{result.u_f / result.u_b:.3g}"
        rows += [("buckling load Pc", buckling), *events, ("u_b", u_b), at_failure, ("u_f/u_b", ratio)]
    else:
        rows += [*events, at_failure]
    if reference is not None:
        rows.append(("figure of merit", str(figure_of_merit(result, reference))))
    if snaps := result.snap_strains:
        last = result.strain.index(snaps[-1])
        released = 1 - result.stored_energy_density[last] / result.energy_density[last]
        size = percent(released) if released >= 1e-3 else "under 0.1%"
        rows.append(
            ("snaps", f"{len(snaps)}, from {percent(snaps[0])} strain on, releasing {size} of the work")
        )
    if result.broken_struts is not None:
        rows.append(("broken struts", str(result.broken_struts)))
    if result.kinetic_share:
        inertia, error = f"{result.kinetic_share:.1%}", f"{abs(result.energy_error or 0):.1%}"
        overlap = f"{result.deepest_overlap:.2f} radii"
        rows.append(("checks", f"inertia {inertia} and energy error {error} of the work; overlap {overlap}"))
    rows.append(("curve ends", f"at {percent(result.strain[-1])} strain: {_ENDINGS[result.ending]}"))
    return rows


def _event(strain: float | None, result: CompressionResult) -> str:
    if strain is None:
        return f"none up to {percent(result.strain[-1])} strain"
    return f"at {percent(strain)} strain"


def limit_name(result: CompressionResult) -> str:
    """What happens at the result's `valid_strain`."""
    if not result.u_f_is_lower_bound:
        return "first failure"
    return "last step" if result.first_contact_strain is None else "first contact"


def caveats(result: CompressionResult) -> list[str]:
    """What a reader must know before using the figures."""
    limit, where = limit_name(result), f"{percent(result.valid_strain)} strain"
    or_breaks = "" if result.broken_struts is None else ", or when it breaks"
    sentences = [
        f"For u_f, a strut is assumed to fail at a tensile strain of {percent(result.failure_strain)}"
        f"{or_breaks}. Each starts with a bow of {percent(result.imperfection)} of its length "
        f"(seed {result.seed})."
    ]
    if gauge := gauge_sentence(result.gauge, result.outer_footprint):
        sentences.append(gauge)
    if result.pc and result.buckling_strain:
        softening = 1 - result.load[1] / result.strain[1] * result.buckling_strain / result.pc
        # Yield softens a lattice too, so only an elastic first step tells of the bows.
        if (
            softening > _NOTABLE_SOFTENING
            and result.stored_energy_density[1] > 0.9 * result.energy_density[1]
        ):
            sentences.append(
                f"The bows take {softening:.0%} of the stiffness away, so the figures depend much on "
                "their size."
            )
    else:
        sentences.append("There is no Pc and no u_b, since those need flat ends between flat platens.")
    if result.shown_strain < result.strain[-1]:
        sentences.append(f"This curve was made without contact, so it means nothing past {where}.")
    elif result.first_failure_strain is not None and result.broken_struts is None:
        sentences.append(
            "No strut breaks, since the material has no fracture strain. Past the first failure, the curve "
            "is that of a lattice whose struts hold."
        )
    sentences += _limit_caveats(result)
    if _may_densify_later(result):
        sentences.append(
            "The lattice has not densified yet: press further for the figures that are unknown."
            if result.densification_strain is None
            else "The lattice could yet recover and take more: press further to be sure of densification."
        )
    if _lacks_its_break(result):
        sentences.append(
            "This curve was stored without the strain at its first break, so u_f may be too high."
        )
    elif result.u_f_is_lower_bound and result.first_failure_strain is not None:
        sentences.append(f"The {limit}, at {where}, comes before the first failure, so u_f is a lower bound.")
    elif result.u_f_is_lower_bound:
        sentences.append(f"No strut has failed by the {limit}, at {where}, so u_f is a lower bound.")
    if result.u_b_is_linear_estimate:
        sentences.append(f"The {limit} comes before buckling, so u_b is the linear estimate.")
    if result.ending == "no_convergence":
        sentences.append(
            f"No step converged past {percent(result.strain[-1])} strain, so the curve ends there."
        )
    return sentences


def _limit_caveats(result: CompressionResult) -> Iterator[str]:
    end = f"{percent(result.strain[-1])} strain"
    if result.force_limit:
        limit = f"the force limit of {format_quantity(result.force_limit, 'N')}"
        if result.usable_strain is None:
            yield f"The load has not passed {limit} by {end}, so the usable energy is unknown."
        else:
            yield f"The load first passes {limit} at {percent(result.usable_strain)} strain."
    if result.target_strain and result.curve_error is None:
        last = percent(result.target_strain[-1])
        yield f"The curve ends at {end} and the target at {last}, so the curve error is unknown."
    if result.target_stress and result.outer_footprint and result.outer_footprint != result.footprint:
        area = area_text(result.outer_footprint)
        yield f"The target's stress is over the part's outer footprint, {area}. Others are over the cells'."


def _lacks_its_break(result: CompressionResult) -> bool:
    """Only a curve from an earlier release can have broken struts and no failure."""
    return bool(result.broken_struts) and result.first_failure_strain is None


def _may_densify_later(result: CompressionResult) -> bool:
    """Whether a larger strain can be asked for, and could change a crush quantity."""
    if not is_crushed(result) or result.ending != "strain" or result.strain[-1] >= FURTHEST_STRAIN:
        return False
    relative_density = 0 if result.solid_strain is None else 1 - result.solid_strain
    return not is_past_densification(result.strain, result.stress, result.energy_density, relative_density)
