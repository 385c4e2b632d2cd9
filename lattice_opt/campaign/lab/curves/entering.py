"""What a specimen's curve changes in a campaign."""

import math
from dataclasses import replace

from lattice_opt.analyses.compression.limits import CURVE_QUANTITIES
from lattice_opt.campaign.lab.merging import specimen_key
from lattice_opt.campaign.lab.sheet_reading import Row, checked_specimen
from lattice_opt.campaign.lab.sheet_writing import WITHDRAWN, trial_named_by
from lattice_opt.domain.quantities import name_key
from lattice_opt.domain.units import convert
from lattice_opt.errors import InputError, shortened
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, REFERENCE, Measurement, Trial

_BY_KEY = {name_key(each.name): each for each in CURVE_QUANTITIES}


def find_specimen(campaign: Campaign, given: str) -> tuple[Trial, str]:
    """Its trial, and its name as the record spells it."""
    name = checked_specimen(given)
    for trial in filter(None, (*campaign.trials, campaign.reference_trial)):
        for known in (
            *(test.specimen for test in trial.measurements),
            *campaign.curves.get(trial.number, ()),
        ):
            if specimen_key(known) == specimen_key(name):
                return trial, known
    if name.casefold().startswith(REFERENCE):
        return campaign.trial(REFERENCE), name
    if (number := trial_named_by(name)) is None:
        raise InputError(
            f"the design of {shortened(name)} is unknown. Name a specimen after its trial, as T0012 or "
            "T0012b or reference, or tell it in a sheet first"
        )
    return campaign.trial(number), name


def as_told_before(earlier: MeasuredCurve | None, curve: MeasuredCurve) -> MeasuredCurve:
    """A record without readings found its zero in a slightly other way. The same test keeps its figures."""
    if not earlier or earlier.readings or earlier.values.keys() != curve.values.keys():
        return curve
    same_test = (
        math.isclose(earlier.stresses[-1], curve.stresses[-1])
        and math.isclose(earlier.strains[-1], curve.strains[-1], abs_tol=0.002)
        and all(
            math.isclose(earlier.values[name], each, rel_tol=0.005) for name, each in curve.values.items()
        )
    )
    return replace(earlier, cautions=curve.cautions, readings=curve.readings) if same_test else curve


def curve_row(
    campaign: Campaign, trial: Trial, specimen: str, curve: MeasuredCurve, *, correct: bool
) -> tuple[Row, list[str]]:
    """The sheet's row that the curve stands for, and why any measured crush quantity is not in it."""
    earlier = campaign.curves.get(trial.number, {}).get(specimen)
    if earlier and not earlier.is_same_test(curve) and not correct:
        raise InputError(
            f"{specimen} has another curve; to replace it, add --correct, and for a replicate, give it a "
            "name of its own"
        )
    told = next((test.values for test in trial.measurements if test.specimen == specimen), {})
    values, warnings = {}, []
    for quantity in campaign.design_file.measured:
        if not (crush := _BY_KEY.get(name_key(quantity.name))):
            continue
        if crush.setting and crush not in curve.limits.quantities:
            warnings.append(f"{quantity.name} is not filled in: give {crush.setting} under [compress]")
            continue
        try:
            value = convert(curve.values.get(crush.name, 0), crush.unit, quantity.unit)
        except InputError:
            wanted = crush.unit or "a plain number"
            warnings.append(f"{quantity.name} is not filled in: it is in {quantity.lab_unit}, not {wanted}")
            continue
        if crush.name in curve.values:
            values[quantity.name] = value
        elif earlier and math.isclose(told.get(quantity.name, math.inf), earlier.values.get(crush.name, -1)):
            raise InputError(
                f"this curve gives no {quantity.name} to replace that of the earlier one; first tell "
                f"{specimen} in a sheet as {WITHDRAWN}"
            )
        elif crush.needs and ("usable_energy" if crush.setting else "absorbed_energy") in curve.values:
            warnings.append(f"{quantity.name} is not filled in: the material has no density; give --mass")
        else:
            warnings.append(
                f"{quantity.name} is not filled in: the curve ends too early, at "
                f"{100 * curve.strains[-1]:.3g}% strain. If it went further, check the units and --scale"
            )
    return Row(0, trial.candidate, OK, Measurement(specimen, values)), warnings
