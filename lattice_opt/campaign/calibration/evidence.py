"""The tests that constants are fitted to. Each specimen is at the size of its print."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.seated import Seated
from lattice_opt.campaign.calibration.curve import Curve
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.storage.measured_curve import MeasuredCurve

_FURTHEST_FITTED = 0.5
"""The model is least sure as a lattice packs together, so that part of a curve is drawn but not fitted."""
_OFFSET_RANGE = (-0.7, 1.0)
"""As shares of the thinnest strut's radius and of the mean radius."""


@dataclass(frozen=True, eq=False)
class CrushTest:
    name: str
    seated: Seated
    measured: MeasuredCurve

    @property
    def specimen(self) -> Specimen:
        return self.seated.specimen

    @cached_property
    def curve(self) -> Curve:
        return Curve(np.array(self.measured.strains), np.array(self.measured.stresses))

    @property
    def fitted_strain(self) -> float:
        """Where the fit ends, unless the specimen breaks first."""
        densified = self.measured.values.get("densification_strain", 1.0)
        return min(self.curve.last_strain, _FURTHEST_FITTED, max(0.9 * densified, 0.3))

    @cached_property
    def radius(self) -> float:
        """The mean, as drawn."""
        return float(self.specimen.drawn.radii.mean())

    @property
    def spring_constant(self) -> float:
        """Of the specimen and the machine together, in N/m."""
        return self.curve.stiffness(self.fitted_strain) * self.strain_per_stress(1.0)

    def strain_per_stress(self, compliance: float) -> float:
        """What a machine with this compliance adds to the curve."""
        return compliance * (self.seated.footprint / self.seated.height)

    def recorded(self, result: CompressionResult, compliance: float) -> Curve:
        """A simulated crush, as a machine with this compliance would record it."""
        return Curve.of(result).in_machine(self.strain_per_stress(compliance))


@dataclass(frozen=True, eq=False)
class Weighing:
    specimen: Specimen
    mass: float
    added_volume: float = 0.0
    """What the exported part has beyond the lattice, such as plates."""

    def modelled(self, radius_offset: float) -> float:
        printed = replace(self.specimen, radius_offset=radius_offset)
        assert printed.density
        return printed.density * (float(printed.lattice.part_volume) + self.added_volume)


@dataclass(frozen=True)
class Evidence:
    tests: Sequence[CrushTest]
    weighings: Sequence[Weighing]
    radius_offset: float
    """The design's own, at the size of the print."""
    compliance: float | None = None
    """The machine's, if it is known."""

    @cached_property
    def designs(self) -> list[int]:
        """For each test, the position of the first test of the same lattice."""
        specimens = [test.specimen for test in self.tests]
        return [specimens.index(each) for each in specimens]

    @property
    def design_count(self) -> int:
        return len(set(self.designs))

    @cached_property
    def offset_range(self) -> tuple[float, float]:
        radii = [test.specimen.drawn.radii for test in self.tests]
        radii += [weighing.specimen.drawn.radii for weighing in self.weighings]
        return (
            _OFFSET_RANGE[0] * min(float(each.min()) for each in radii),
            _OFFSET_RANGE[1] * min(float(each.mean()) for each in radii),
        )

    @cached_property
    def weighed_offset(self) -> float:
        """The radius offset that the weights alone give, which needs no crush."""
        if not self.weighings:
            return self.radius_offset

        def excess(offset: float) -> float:
            return sum(math.log(each.modelled(offset) / each.mass) for each in self.weighings)

        low, high = self.offset_range
        if not excess(low) < 0 < excess(high):
            worst = max(self.weighings, key=lambda each: abs(math.log(each.modelled(0) / each.mass)))
            raise InputError(
                f"{worst.specimen.name} weighs {format_quantity(worst.mass, 'kg')}, but as drawn it would "
                f"weigh {format_quantity(worst.modelled(0), 'kg')}, which thinner or thicker struts cannot "
                "explain; check the weight's unit, the density and the print's scale"
            )
        return float(brentq(excess, low, high, xtol=1e-5 * high))

    def check(self) -> None:
        """Raise InputError now for a test that no fit could use."""
        for test in self.tests:
            test.seated.check()
            end = test.fitted_strain
            if not (test.curve.stiffness(end) > 0 and test.curve.mean(0, end) > 0):
                raise InputError(
                    f"{test.name}: the load does not rise from zero strain, so the curve shows no "
                    "stiffness; check the slack, and that the test begins before the platen touches"
                )
            if (self.compliance or 0) * test.spring_constant > 0.95:
                raise InputError(
                    f"{test.name} rises at {format_quantity(test.spring_constant, 'N/m')}, so the machine "
                    "must be stiffer than that; check --machine-stiffness and its unit"
                )
            replace(test.specimen, radius_offset=self.weighed_offset).check()
