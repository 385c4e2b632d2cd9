"""Warnings about a calibration."""

from collections.abc import Mapping
from typing import Any

from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.outputs.warnings.measured import SENTENCES as OF_READINGS
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()
_USUAL_SLIPS = "the curve's units, the design, its dimensions and the print's scale"


@SENTENCES.add
def no_constants_fit(name: str, misfit: float, stiffness: float) -> str:
    return (
        f"no constants fit {name}: the best curve still misses its stresses by {misfit:.0%} and its "
        f"stiffness by {abs(stiffness - 1):.0%}, so do not rely on the result. Check that the design, "
        "--platens, --joints and the hardening are those of the test, and that the print was sound"
    )


@SENTENCES.add
def unlike_after_break(name: str, model: float, measured: float) -> str:
    return (
        f"once it has broken, {name} bears {format_quantity(measured, 'Pa')} on average, and the model "
        f"{format_quantity(model, 'Pa')}; trust the fit only up to the first break"
    )


@SENTENCES.add
def only_model_breaks(name: str, count: int) -> str:
    return (
        f"{name} shows no breaking, but {count} of the model's struts break; the fracture strain stays as it "
        "was, so raise it or take it out unless the print's struts broke too"
    )


@SENTENCES.add
def fitted_crush_stops(name: str, strain: float) -> str:
    return f"with the fitted constants, the crush for {name} does not converge past {percent(strain)} strain"


@SENTENCES.add
def fit_unsettled() -> str:
    return (
        "the constants were still moving when the fit ended; calibrate again, starting from the fitted file"
    )


@SENTENCES.add
def modulus_far_off(factor: float, may_flex: bool) -> str:
    flex = ". A machine that flexes looks the same: give --machine-stiffness" * may_flex
    return (
        f"the fitted Young's modulus is {factor:.3g} times the given one, which is more than printing "
        f"explains; check the material, {_USUAL_SLIPS}{flex}"
    )


@SENTENCES.add
def strength_far_off(factor: float) -> str:
    return (
        f"the fitted strength is {factor:.3g} times the given one, which is more than printing explains; "
        f"check the material, {_USUAL_SLIPS}"
    )


@SENTENCES.add
def strength_not_shown(factor: float) -> str:
    outcome = "stays as it was" if factor == 1 else f"is set to {factor:.3g} times what it was, which fits"
    return (
        f"the struts hardly yield in what was measured, so the strength is not known, and {outcome}. "
        "Pressing further, or a lattice with thicker struts, would show it"
    )


@SENTENCES.add
def thin_or_weak(thinner: float, modulus: float, strength: float | None) -> str:
    stronger = "" if strength is None else f" and {strength:.2f} times the strength"
    return (
        "these tests cannot tell thin struts from weak ones, so radius_offset stays as it was: struts "
        f"{thinner:.0%} thinner, with {modulus:.2f} times the modulus{stronger}, fit as well, and predict "
        "other lattices differently. Weigh the specimen and give --weighed, or test a lattice with "
        "struts twice as thick too, and calibrate from a campaign that has both curves"
    )


@SENTENCES.add
def radius_far_off(share: float) -> str:
    return (
        f"the fitted struts are {abs(share):.0%} {'thinner' if share < 0 else 'thicker'} than drawn; check "
        "the density, and that nothing else was weighed, such as plates, supports or trapped powder"
    )


@SENTENCES.add
def density_assumed(density: float, error: float) -> str:
    return (
        f"the radius rests on the density, and {format_quantity(density, 'kg/m^3')} is an assumption, taken "
        f"to be good to {error:.0%}; weigh a solid block from the same printer, and give --density"
    )


@SENTENCES.add
def weight_unexplained(design: str, weighed: float, model: float) -> str:
    return (
        f"a specimen of {design} weighs {format_quantity(weighed, 'kg')}, but with the fitted struts it "
        f"would weigh {format_quantity(model, 'kg')}; check that weight and the density"
    )


@SENTENCES.add
def weights_need_density() -> str:
    return "the campaign's weights are not used, since the material has no density; give --density"


@SENTENCES.add
def about_curve(name: str, kind: str, figures: Mapping[str, Any]) -> str:
    return f"{name}: {OF_READINGS[kind](**figures)}"
