"""The signs that a calibration is not to be trusted, or that it leaves something open."""

import math
from collections.abc import Iterator, Sequence

from lattice_opt.campaign.calibration.errors import density_error, is_density_assumed
from lattice_opt.campaign.calibration.estimate import MACHINE, RADIUS, STRENGTH
from lattice_opt.campaign.calibration.fitting import THINNER, Fit
from lattice_opt.campaign.calibration.outcome import Comparison
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen

_POOR_MISFIT = 0.15
"""Beside what other bows explain."""
# The next four are factors, either way.
_POOR_STIFFNESS = 1.25
_POOR_AFTER_BREAK = 2.0
_FAR_MODULUS = 2.0
_FAR_STRENGTH = 3.0
_FAR_RADIUS = 0.25
"""As a share of the drawn radius."""
_POOR_WEIGHT = 0.1


def fit_cautions(fit: Fit, design: Specimen, comparisons: Sequence[Comparison]) -> Iterator[Caution]:
    for each, scatter in zip(comparisons, fit.scatters, strict=True):
        yield from _of_curve(each, scatter, breaks=fit.fracture is not None)
    if not fit.has_settled:
        yield Caution("fit_unsettled")
    yield from _of_material(fit, design)
    yield from _of_radius(fit, design)


def _is_beyond(ratio: float, factor: float) -> bool:
    return not 1 / factor <= ratio <= factor


def _of_curve(comparison: Comparison, scatter: float, *, breaks: bool) -> Iterator[Caution]:
    test = comparison.test
    end = comparison.end
    after = comparison.after
    misfit = after.misfit(test.curve, end)
    stiffness = after.stiffness(end) / test.curve.stiffness(end)
    if misfit > math.hypot(_POOR_MISFIT, 2 * scatter) or _is_beyond(stiffness, _POOR_STIFFNESS):
        yield Caution("no_constants_fit", {"name": test.name, "misfit": misfit, "stiffness": stiffness})
    if end < test.fitted_strain:
        ours, theirs = (each.mean(end, test.fitted_strain) for each in (after, test.curve))
        # A shattered specimen may bear nothing, so a small load counts as that.
        floor = 0.05 * test.curve.mean(0, end)
        if _is_beyond(max(ours, floor) / max(theirs, floor), _POOR_AFTER_BREAK):
            yield Caution("unlike_after_break", {"name": test.name, "model": ours, "measured": theirs})
    elif comparison.result.broken_struts and not breaks:
        yield Caution("only_model_breaks", {"name": test.name, "count": comparison.result.broken_struts})
    if comparison.result.ending == "no_convergence":
        yield Caution("fitted_crush_stops", {"name": test.name, "strain": comparison.result.strain[-1]})


def _of_material(fit: Fit, design: Specimen) -> Iterator[Caution]:
    constants = fit.estimate.constants
    if _is_beyond(modulus := math.exp(constants.log_modulus), _FAR_MODULUS):
        is_flex_known = fit.evidence.compliance is not None or MACHINE in fit.estimate.names
        yield Caution("modulus_far_off", {"factor": modulus, "may_flex": modulus < 1 and not is_flex_known})
    strength = math.exp(constants.log_strength)
    if fit.evidence.tests[0].specimen.yield_stress is None:
        return
    if STRENGTH not in fit.estimate.names:
        yield Caution("strength_not_shown", {"factor": strength})
    elif design.yield_stress and _is_beyond(strength, _FAR_STRENGTH):
        yield Caution("strength_far_off", {"factor": strength})


def _of_radius(fit: Fit, design: Specimen) -> Iterator[Caution]:
    constants = fit.estimate.constants
    evidence = fit.evidence
    if fit.rival:
        has_strength = STRENGTH in fit.estimate.names
        figures = {
            "thinner": THINNER,
            "modulus": math.exp(fit.rival.log_modulus - constants.log_modulus),
            "strength": math.exp(fit.rival.log_strength - constants.log_strength) if has_strength else None,
        }
        yield Caution("thin_or_weak", figures)
    share = constants.radius_offset / min(test.radius for test in evidence.tests)
    if RADIUS in fit.estimate.names and abs(share) > _FAR_RADIUS:
        yield Caution("radius_far_off", {"share": share})
    if not evidence.weighings:
        return
    if is_density_assumed(design):
        yield Caution("density_assumed", {"density": design.density, "error": density_error(design)})
    masses = [(each.modelled(constants.radius_offset), each) for each in evidence.weighings]
    modelled, worst = max(masses, key=lambda pair: abs(math.log(pair[0] / pair[1].mass)))
    if _is_beyond(modelled / worst.mass, 1 + _POOR_WEIGHT):
        yield Caution(
            "weight_unexplained", {"design": worst.specimen.name, "weighed": worst.mass, "model": modelled}
        )
