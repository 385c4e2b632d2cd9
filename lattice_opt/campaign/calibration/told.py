"""What a campaign's record knows of each specimen beside its curve: its size as printed, and its weight."""

import math

from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.quantities import name_key
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial

# The record's readings are thinned, so they give the print's height only to about this share.
_SAME_SIZE = 0.03
_SAME_MASS = 1e-4


def told_scale(curve: MeasuredCurve, seated: Seated, usual: float) -> float:
    """The scale that the curve was told with. Its travel over its strain is the print's height."""
    if not curve.readings:
        return usual
    scale = (max(curve.readings.travel) - curve.slack) / curve.strains[-1] / seated.height
    return usual if math.isclose(scale, usual, rel_tol=_SAME_SIZE) else float(f"{scale:.3g}")


def told_mass(curve: MeasuredCurve, seated: Seated, scale: float) -> float | None:
    """The weight that the curve was told with, which its specific energy holds. None if it had none."""
    if not curve.values.get("specific_energy"):
        return None
    volume = seated.footprint * seated.height
    mass = curve.values["absorbed_energy"] / curve.values["specific_energy"] * volume
    return None if math.isclose(mass, seated.specimen.mass or 0, rel_tol=_SAME_MASS) else mass * scale**3


def measured_masses(campaign: Campaign, trial: Trial) -> dict[str, float]:
    """By specimen, where `[measured]` has a mass or a weight."""
    names = [
        each.name
        for each in campaign.design_file.measured
        if each.unit == "kg" and name_key(each.name).removeprefix("measured") in ("mass", "weight", "weighed")
    ]
    return {
        test.specimen: test.values[name]
        for test in trial.measurements
        for name in names
        if test.values.get(name, 0) > 0
    }
