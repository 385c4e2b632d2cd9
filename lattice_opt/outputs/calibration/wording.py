"""A calibration in words."""

from collections.abc import Iterator, Mapping, Sequence

from lattice_opt.campaign.calibration.outcome import Comparison, FittedConstant
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.outputs.assumptions import key_label, supports_line
from lattice_opt.system.console import table_text


def constants_table(constants: Mapping[str, FittedConstant]) -> str:
    rows = []
    for key, each in constants.items():
        if each.before is None and each.value is None:
            continue
        known = "as given" if key == "machine_stiffness" else "not fitted"
        if each.range:
            known = " to ".join(_text(float(f"{end:.3g}"), each.unit) for end in each.range)
        rows.append((key_label(key), _text(each.before, each.unit), _text(each.value, each.unit), known))
    return table_text(("", "before", "after", "likely range"), rows)


def curves_table(comparisons: Sequence[Comparison]) -> str:
    rows = []
    for each in comparisons:
        measured = each.test.curve
        for name, curve in each.curves.items():
            title = f"{each.test.name}, to {percent(each.end)}" if curve is measured else ""
            misfit = "" if curve is measured else f"{curve.misfit(measured, each.end):.1%}"
            figures = curve.stiffness(each.end), curve.mean(0, each.end)
            rows.append((title, name, *(format_quantity(value, "Pa") for value in figures), misfit))
    return table_text(("curve", "", "stiffness", "mean stress", "misfit"), rows)


def calibration_notes(
    fitted: Specimen,
    constants: Mapping[str, FittedConstant],
    entangled: Sequence[tuple[str, str, float]],
    *,
    masses: Sequence[float],
    print_scale: float,
) -> Iterator[str]:
    yield "A range is two standard deviations, from the model's own error, the bows and what the fit leaves."
    if not constants["radius_offset"].range:
        yield "The ranges hold only if the radius offset is right, and it was not fitted."
    for first, second, correlation in entangled:
        yield (
            f"The {key_label(first)} and the {key_label(second)} are hardly told apart (correlation "
            f"{correlation:+.2f}), so use them together."
        )
    strength = constants["yield_stress"]
    if strength.value and strength.before is None:
        yield "The material had no yield stress, but the curves show one. It is fitted, with no hardening."
    elif strength.range and fitted.hardening:
        yield "The hardening is scaled with the yield stress."
    if masses and fitted.density:
        density = format_quantity(fitted.density, "kg/m^3")
        weights = ", ".join(format_quantity(each, "kg") for each in masses)
        yield f"The radius rests on {weights} and a density of {density}, so a porous print reads as thinner."
    if print_scale != 1 and fitted.radius_offset:
        printed = format_quantity(fitted.radius_offset * print_scale, "m")
        yield f"The radius offset is at the design's size. At the scale of the export it is {printed}."
    if constants["machine_stiffness"].value is None:
        yield "The machine is taken as rigid, since these tests do not show its flex. Any is in the modulus."
    if fitted.joints != "solid":
        yield "With point joints, the constants make up for the joints, and carry less well to other radii."
    yield supports_line(fitted)


def _text(value: float | None, unit: str) -> str:
    if value is None:
        return "rigid" if unit == "N/m" else "none"
    return format_quantity(value, unit) if unit else percent(value)
