"""How the tests' figures respond to the constants, near those at which the lattices were crushed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.campaign.calibration.constants import Constants
from lattice_opt.campaign.calibration.crusher import Crush, Crusher
from lattice_opt.campaign.calibration.curve import FIRST_RISE, WINDOWS, Curve
from lattice_opt.campaign.calibration.evidence import CrushTest, Evidence
from lattice_opt.domain.units import percent
from lattice_opt.errors import JobError
from unitcells.segments import Floats

# A crush is chaotic, so a derivative needs a step whose effect stands well clear of the scatter.
_RADIUS_STEP = 0.08


@dataclass(frozen=True)
class Plan:
    """Which crushes to run for each lattice, beside the one at the centre."""

    yield_step: float
    """In the logarithm of the yield strain. Zero is for a material that does not yield."""
    varies_radius: bool
    other_bows: int = 0


@dataclass(frozen=True)
class CurveResponse:
    """One test's figures. The modulus and the machine act exactly, and the other constants as powers."""

    test: CrushTest
    end: float
    centre: Constants
    plan: Plan
    at_centre: Sequence[Curve]
    """One for each set of bows."""
    other_yield: Curve | None
    thicker: Curve | None

    def by_bows(self, constants: Constants) -> Floats:
        """A row of features for each set of bows, with the centre's yield strain and radius."""
        return np.array([self._features(each, constants) for each in self.at_centre])

    @property
    def scatter(self) -> float:
        """The share by which other bows move a window's stress, as a standard deviation."""
        return float(np.sqrt(self.by_bows(self.centre)[:, -WINDOWS:].var(axis=0, ddof=1).mean()))

    def yield_slopes(self, constants: Constants) -> Floats:
        if self.other_yield is None:
            return np.zeros(2 + WINDOWS)
        return self._change(self.other_yield, constants) / self.plan.yield_step

    def predicted(self, constants: Constants) -> Floats:
        features = self.by_bows(constants).mean(axis=0)
        features += self.yield_slopes(constants) * (constants.log_yield_strain - self.centre.log_yield_strain)
        if self.thicker:
            radius = self.test.radius
            growth = math.log((radius + constants.radius_offset) / (radius + self.centre.radius_offset))
            features += self._change(self.thicker, constants) * growth / math.log(1 + _RADIUS_STEP)
        return features

    def _change(self, curve: Curve, constants: Constants) -> Floats:
        """Once a lattice folds, one window's change is mostly chance, so those windows share their mean."""
        change = self._features(curve, constants) - self._features(self.at_centre[0], constants)
        windows = change[-WINDOWS:]
        if (folding := np.arange(1, WINDOWS + 1) * self.end / WINDOWS > FIRST_RISE).any():
            windows[folding] = windows[folding].mean()
        return change

    def _features(self, curve: Curve, constants: Constants) -> Floats:
        scaled = curve.scaled(math.exp(constants.log_modulus))
        return scaled.in_machine(self.test.strain_per_stress(constants.compliance)).features(self.end)


class Response:
    """That of every test and every weight."""

    def __init__(
        self, evidence: Evidence, ends: Sequence[float], centre: Constants, plan: Plan, crusher: Crusher
    ) -> None:
        self.evidence = evidence
        self.centre = centre
        self.plan = plan
        wanted = [
            _crushes(test, furthest, centre, plan)
            for test, furthest in zip(evidence.tests, shared_ends(evidence, ends), strict=True)
        ]
        purpose = "the scatter between bows" if plan.other_bows else "fitting"
        crusher.run([each for crushes in wanted for each in crushes], purpose)
        self.tests = []
        for test, end, crushes in zip(evidence.tests, ends, wanted, strict=True):
            curves = [_whole(test, each) for each in crusher.run(crushes, purpose)]
            thicker = curves.pop() if plan.varies_radius else None
            other_yield = curves.pop() if plan.yield_step else None
            self.tests.append(CurveResponse(test, end, centre, plan, curves, other_yield, thicker))
        self._measured = [each.test.curve.features(each.end) for each in self.tests]
        step = -0.03 * evidence.offset_range[0]
        self._mass_gaps, heavier = (
            np.log([each.modelled(centre.radius_offset + extra) / each.mass for each in evidence.weighings])
            for extra in (0, step)
        )
        self._mass_slopes = (heavier - self._mass_gaps) / step

    def curve_gaps(self, constants: Constants) -> Floats:
        """The model's features less the measured ones, with a row for each test."""
        return np.array([each.predicted(constants) for each in self.tests]) - self._measured

    def mass_gaps(self, constants: Constants) -> Floats:
        """The logarithm of each modelled mass over the weighed one."""
        return self._mass_gaps + self._mass_slopes * (constants.radius_offset - self.centre.radius_offset)

    @property
    def yield_sensitivity(self) -> float:
        """The power of the strength that the load follows, in the part of a test where that is most."""
        slopes = np.array([each.yield_slopes(self.centre) for each in self.tests])
        windows = slopes[:, -WINDOWS:]
        # Two windows are averaged, since one alone may be moved by chance. The first peak is not.
        return float(max(slopes[:, 1].max(), (windows[:, 1:] + windows[:, :-1]).max() / 2))


def shared_ends(evidence: Evidence, ends: Sequence[float]) -> list[float]:
    """Tests of the same lattice share their crushes, which go as far as the longest needs."""
    designs = evidence.designs
    return [max(end for end, other in zip(ends, designs, strict=True) if other == own) for own in designs]


def _crushes(test: CrushTest, end: float, centre: Constants, plan: Plan) -> list[Crush]:
    """Each has the given modulus, so that one crush serves every modulus with the same yield strain."""
    centre = Constants(log_strength=round(centre.log_yield_strain, 9), radius_offset=centre.radius_offset)
    steps = []
    if plan.yield_step:
        steps.append(replace(centre, log_strength=centre.log_strength + plan.yield_step))
    if plan.varies_radius:
        extra = _RADIUS_STEP * (test.radius + centre.radius_offset)
        steps.append(replace(centre, radius_offset=centre.radius_offset + extra))
    return [
        *(Crush(centre.applied_to(test.specimen), end, bows) for bows in range(1 + plan.other_bows)),
        *(Crush(each.applied_to(test.specimen), end) for each in steps),
    ]


def _whole(test: CrushTest, result: CompressionResult) -> Curve:
    if result.ending == "no_convergence":
        raise JobError(
            f"{test.name}: the crush of {test.specimen.name} does not converge past "
            f"{percent(result.strain[-1])} strain, so it cannot be fitted; cut the curve short"
        )
    return Curve.of(result)
