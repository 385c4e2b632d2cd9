"""What a fit comes to: the fitted material, how well it is known, and each curve before and after."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from lattice_opt.analyses.compression.crush import FURTHEST_STRAIN
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.campaign.calibration.crusher import Crush, Crusher
from lattice_opt.campaign.calibration.curve import Curve
from lattice_opt.campaign.calibration.estimate import MACHINE, MODULUS, RADIUS, STRENGTH
from lattice_opt.campaign.calibration.evidence import CrushTest, Evidence
from lattice_opt.campaign.calibration.fitting import Fit
from lattice_opt.campaign.calibration.response import shared_ends
from lattice_opt.domain.specimen import Specimen

_DEVIATIONS = 2
"""A range reaches so many standard deviations each way."""
_ENTANGLED = 0.85
"""Two constants whose errors are correlated beyond this are not told apart."""
_KEYS = {
    MODULUS: "youngs_modulus",
    STRENGTH: "yield_stress",
    RADIUS: "radius_offset",
    MACHINE: "machine_stiffness",
}


@dataclass(frozen=True)
class FittedConstant:
    """In SI. A value that the material does not have is None, as is the stiffness of a rigid machine."""

    unit: str
    before: float | None
    value: float | None
    range: tuple[float, float] | None
    """None if it was not fitted."""


@dataclass(frozen=True)
class Comparison:
    """One test beside the model. The curves are as its machine would record them."""

    test: CrushTest
    end: float
    """The strain up to which it was fitted."""
    before: Curve
    after: Curve
    result: CompressionResult
    """The crush behind `after`."""

    @property
    def curves(self) -> dict[str, Curve]:
        return {"measured": self.test.curve, "before": self.before, "after": self.after}


def fitted_specimen(fit: Fit, design: Specimen, print_scale: float) -> Specimen:
    """The design with the fit in it, to the four figures that its file gets.

    A file's radius offset is at the design's size, which is that of the print over `print_scale`.
    """
    constants = replace(
        fit.estimate.constants,
        radius_offset=fit.estimate.constants.radius_offset / print_scale,
        fracture_strain=_rounded(fit.fracture.strain) if fit.fracture else design.fracture_strain,
    )
    exact = constants.applied_to(replace(design, yield_stress=fit.evidence.tests[0].specimen.yield_stress))
    fitted = replace(exact, youngs_modulus=_rounded(exact.youngs_modulus))
    if RADIUS in fit.estimate.names:
        fitted = replace(fitted, radius_offset=_rounded(exact.radius_offset))
    else:
        fitted = replace(fitted, radius_offset=design.radius_offset)
    if exact.yield_stress is None or not constants.log_strength:
        return fitted
    if isinstance(exact.hardening, tuple):
        rows = tuple((strain, _rounded(stress)) for strain, stress in exact.hardening)
        return replace(fitted, yield_stress=rows[0][1], hardening=rows)
    return replace(fitted, yield_stress=_rounded(exact.yield_stress), hardening=_rounded(exact.hardening))


def fitted_constants(
    fit: Fit, design: Specimen, fitted: Specimen, print_scale: float
) -> dict[str, FittedConstant]:
    """By their keys in a design file. The machine's stiffness is the last."""
    estimate = fit.estimate
    spreads = {_KEYS[name]: _DEVIATIONS * estimate.deviation(name) for name in estimate.names}
    if fit.fracture:
        spreads["fracture_strain"] = _DEVIATIONS * fit.fracture.deviation
    constants = {}
    units = {"youngs_modulus": "Pa", "yield_stress": "Pa", "radius_offset": "m", "fracture_strain": ""}
    for key, unit in units.items():
        value = getattr(fitted, key)
        limits = None
        if (spread := spreads.get(key)) and key == "radius_offset":
            limits = value - spread / print_scale, value + spread / print_scale
        elif spread:
            factor = math.exp(min(spread, 20))
            limits = value / factor, value * factor
        constants[key] = FittedConstant(unit, getattr(design, key), value, limits)
    given = fit.evidence.compliance
    compliance = estimate.constants.compliance
    spread = spreads.get("machine_stiffness")
    constants["machine_stiffness"] = FittedConstant(
        "N/m",
        1 / given if given else None,
        1 / compliance if compliance else None,
        (1 / (compliance + spread), 1 / (compliance - spread)) if spread else None,
    )
    return constants


def entangled_pairs(fit: Fit) -> Iterator[tuple[str, str, float]]:
    """Each pair of constants that the tests hardly tell apart, with the correlation of their errors."""
    for first, second in combinations(fit.estimate.names, 2):
        if abs(correlation := fit.estimate.correlation(first, second)) > _ENTANGLED:
            # A machine's stiffness falls as its compliance rises.
            yield _KEYS[first], _KEYS[second], -correlation if second == MACHINE else correlation


def compared(
    given: Evidence, fit: Fit, fitted: Specimen, print_scale: float, crusher: Crusher
) -> list[Comparison]:
    """Each lattice is crushed to the curve's last strain, with the constants as given and as fitted."""
    tests = given.tests
    ends = shared_ends(given, [min(each.curve.last_strain, FURTHEST_STRAIN) for each in tests])
    printed = replace(fitted, radius_offset=fitted.radius_offset * print_scale)
    crushes = [
        Crush(specimen, end)
        for test, end in zip(tests, ends, strict=True)
        for specimen in (test.specimen, replace(printed, layout=test.specimen.layout))
    ]
    results = crusher.run(crushes, "the whole curves, before and after")
    comparisons = []
    for test, end, before, after in zip(tests, fit.ends, results[::2], results[1::2], strict=True):
        comparisons.append(
            Comparison(
                test,
                end,
                test.recorded(before, given.compliance or 0.0),
                test.recorded(after, fit.estimate.constants.compliance),
                after,
            )
        )
    return comparisons


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
