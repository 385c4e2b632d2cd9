"""How a tested specimen's curve compares with the simulated one, and with the requirements."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.crush import PLATEAU
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.tolerance import STRONGEST, WEAKEST, Tolerance
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial
from unitcells.segments import Floats

SCATTER = 0.15
"""The share by which a figure may differ from the simulated one, beyond any tolerance, without a warning."""
# The stiffness is the secant between these shares of the highest stress before the plateau.
_SECANT = (0.2, 0.6)
# A specimen has shown all that it bears at the plateau's strain, or once its load falls to this share.
_FALLEN = 0.9
_SAMPLES = 2001


class _Curve(NamedTuple):
    strains: Floats
    stresses: Floats

    @classmethod
    def of(cls, strains: tuple[float, ...], stresses: tuple[float, ...]) -> "_Curve":
        return cls(np.array(strains), np.array(stresses))

    def at(self, strains: Floats) -> Floats:
        return np.interp(strains, self.strains, self.stresses)

    def mean(self, start: float, end: float) -> float:
        inside = self.strains[(self.strains > start) & (self.strains < end)]
        strains = np.r_[start, inside, end]
        return float(np.trapezoid(self.at(strains), strains) / (end - start))

    def peak(self, end: float) -> float:
        return float(max(self.stresses[self.strains <= end].max(), self.at(np.array([end]))[0]))

    def stiffness(self, end: float) -> float | None:
        """None for a test that starts above most of its first rise."""
        peak = self.peak(min(end, PLATEAU[0]))
        low = max(_SECANT[0] * peak, self.stresses[0])
        high = _SECANT[1] * peak
        if not 0 < low < high:
            return None
        rise = self._strain_at(high) - self._strain_at(low)
        return float((high - low) / rise) if rise > 0 else None

    def _strain_at(self, stress: float) -> float:
        """Where it is first reached."""
        after = int((self.stresses >= stress).argmax())
        step = slice(max(after - 1, 0), after + 1)
        return float(np.interp(stress, self.stresses[step], self.strains[step]))


class Pair(NamedTuple):
    measured: float
    simulated: float

    @property
    def ratio(self) -> float:
        return self.measured / self.simulated


@dataclass(frozen=True)
class Agreement:
    """Each figure is read from both curves in the same way."""

    strain: float
    """How far they are compared: until either one densifies or ends."""
    figures: Mapping[str, Pair]
    """In SI: "stiffness", "plateau_stress" or else "peak_stress", and "energy_density" up to that strain."""
    gap: float
    """The area between the curves, over that under the simulated one."""

    @classmethod
    def of(cls, curve: MeasuredCurve, result: CompressionResult) -> "Agreement | None":
        measured = _Curve.of(curve.strains, curve.stresses)
        simulated = _Curve.of(result.strain, result.stress)
        shared = min(curve.strains[-1], result.shown_strain)
        end = min(shared, curve.values.get("densification_strain") or 1, result.densification_strain or 1)
        if not (result.footprint and end > 0 and simulated.mean(0, end) > 0):
            return None
        figures = {}
        if (ours := measured.stiffness(shared)) and (theirs := simulated.stiffness(shared)):
            figures["stiffness"] = Pair(ours, theirs)
        if shared >= PLATEAU[1] and simulated.mean(*PLATEAU) > 0:
            figures["plateau_stress"] = Pair(measured.mean(*PLATEAU), simulated.mean(*PLATEAU))
        else:
            figures["peak_stress"] = Pair(measured.peak(end), simulated.peak(end))
        figures["energy_density"] = Pair(end * measured.mean(0, end), end * simulated.mean(0, end))
        strains = np.linspace(0, end, _SAMPLES)
        between = np.trapezoid(np.abs(measured.at(strains) - simulated.at(strains)), strains)
        return cls(end, figures, float(between / figures["energy_density"].simulated))

    def outliers(self, tolerance: Tolerance) -> dict[str, float]:
        """The ratios, measured over simulated, that neither the scatter nor the tolerance explains."""
        beyond = {}
        for name, pair in self.figures.items():
            # A strut's bending stiffness goes as the fourth power of its radius, whatever its strength.
            low, high = (
                tolerance.radius_factor(which) ** 4 if name == "stiffness" else tolerance.load_factor(which)
                for which in (WEAKEST, STRONGEST)
            )
            if not low * (1 - SCATTER) <= pair.ratio <= high * (1 + SCATTER):
                beyond[name] = pair.ratio
        return beyond

    def is_within_scatter(self, tolerance: Tolerance) -> bool:
        """The gap also counts peaks that have only moved, so it is allowed twice the scatter."""
        widest = tolerance.load_factor(STRONGEST) * (1 + 2 * SCATTER) - 1
        return not self.outliers(tolerance) and self.gap <= widest


@dataclass(frozen=True)
class SpecimenTest:
    trial: Trial
    specimen: str
    agreement: Agreement | None
    """None if its design has not been simulated."""
    judged: Mapping[Requirement, float]
    """Each requirement that the test can judge, with what was measured."""

    @property
    def broken(self) -> dict[Requirement, float]:
        return {
            need: value
            for need, value in self.judged.items()
            if need.shortfall({need.quantity.name: value}) > 0
        }


def specimen_tests(campaign: Campaign) -> Iterator[SpecimenTest]:
    """One for each curve that was told."""
    for number, curves in campaign.curves.items():
        trial = campaign.trial(number)
        result = campaign.simulated_crush(trial).curve
        for specimen, curve in curves.items():
            agreement = Agreement.of(curve, result) if result else None
            yield SpecimenTest(trial, specimen, agreement, _judged(campaign, trial, specimen, curve))


def _judged(
    campaign: Campaign, trial: Trial, specimen: str, curve: MeasuredCurve
) -> dict[Requirement, float]:
    told = next((test.values for test in trial.measurements if test.specimen == specimen), {})
    measured = _Curve.of(curve.strains, curve.stresses)
    shown = curve.values_under(campaign.design_file.setup.of(CRUSH).limits)
    if stiffness := measured.stiffness(curve.strains[-1]):
        shown["stiffness"] = stiffness
    judged = {}
    for need in campaign.goal.requirements:
        values = told if need.quantity.measured else shown
        if need.quantity.is_load and need.side == "min":
            values = _highest_loads(campaign, trial, measured)
        if need.quantity.name in values:
            judged[need] = values[need.quantity.name]
    return judged


def _highest_loads(campaign: Campaign, trial: Trial, measured: _Curve) -> dict[str, float]:
    """The most that the specimen bore, at its design's size. It cannot have failed above that."""
    peak = measured.peak(min(measured.strains[-1], PLATEAU[0]))
    if measured.strains[-1] < PLATEAU[0] and measured.stresses[-1] > _FALLEN * peak:
        return {}
    load = peak * float(campaign.specimen(trial).lattice.footprint)
    loads = {"yield_load": load, "failure_load": load}
    # A lattice that yields first never reaches its buckling load.
    buckles = trial.computed.get("failure_load_is_buckling", True)
    return loads | ({"pc": load, "critical_stress": peak} if buckles else {})
