"""A stress–strain curve, and the few figures of it that a fit compares.

A test has thousands of readings, but its neighbours err together. So a curve counts only as its elastic
slope, its first peak and its mean stress in a few windows of strain. Each is nearly a power of each constant.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.campaign.lab.curves.loading import noise_of
from unitcells.segments import Floats

WINDOWS = 6
FIRST_RISE = 0.1
"""The strain within which the first peak is sought."""
_CHORD = (0.2, 0.6)
"""The slope is taken between these shares of the first peak: above the toe, and below the knee."""
_FLOOR = 0.1
"""This share of the mean stress is added to each window's, so that an empty one has a logarithm."""


@dataclass(frozen=True, eq=False)
class Curve:
    strains: Floats
    stresses: Floats

    @classmethod
    def of(cls, result: CompressionResult) -> "Curve":
        return cls(np.array(result.strain), np.array(result.stress))

    @property
    def last_strain(self) -> float:
        return float(self.strains[-1])

    def scaled(self, factor: float) -> "Curve":
        return Curve(self.strains, self.stresses * factor)

    def in_machine(self, strain_per_stress: float) -> "Curve":
        """As a machine that flexes records it. Its crosshead never goes back, so a falling load snaps."""
        return Curve(np.maximum.accumulate(self.strains + strain_per_stress * self.stresses), self.stresses)

    def means(self, start: float, end: float, count: int) -> Floats:
        """The mean stress in each of so many equal windows. Past its end, the curve stays level."""
        edges = np.linspace(start, end, count + 1)
        before = np.maximum(np.searchsorted(self.strains, edges, side="right") - 1, 0)
        heights = (self.stresses[before] + np.interp(edges, self.strains, self.stresses)) / 2
        energies = self._energies[before] + heights * (edges - self.strains[before])
        return np.diff(energies) / np.diff(edges)

    def mean(self, start: float, end: float) -> float:
        return float(self.means(start, end, 1)[0])

    def stiffness(self, end: float) -> float:
        """The slope of the first rise, of the curve up to the strain `end`."""
        low, high = self._chord(end)
        means = self.means(low, high, 16)
        return float(np.polyfit(np.arange(len(means)), means, 1)[0] * len(means) / (high - low))

    def stiffness_error(self, end: float) -> float:
        """The share by which the noise of the readings may tilt that slope, as a standard deviation."""
        low, high = self._chord(end)
        readings = int(np.count_nonzero((self.strains >= low) & (self.strains <= high)))
        noise = noise_of(self.stresses[self.strains <= end])
        error = noise * np.sqrt(12 / max(readings, 1)) / (self.stiffness(end) * (high - low))
        # With no reading on the rise, the slope is only that of the line across the gap.
        return float(max(error, 0.5 * (readings == 0)))

    def features(self, end: float) -> Floats:
        """The logarithms of the stiffness, of the first peak, and then of the mean stress in each window."""
        means = np.maximum(self.means(0, end, WINDOWS), 0)
        return np.log(np.r_[self.stiffness(end), self._first_peak(end), means + _FLOOR * means.mean()])

    def misfit(self, measured: "Curve", end: float) -> float:
        """The root mean square of the gap between the windows' means, over that of the measured ones."""
        theirs = measured.means(0, end, WINDOWS)
        return float(np.linalg.norm(self.means(0, end, WINDOWS) - theirs) / np.linalg.norm(theirs))

    @cached_property
    def _energies(self) -> Floats:
        return cumulative_trapezoid(self.stresses, self.strains, initial=0)

    def _first_peak(self, end: float) -> float:
        return float(self.means(0, min(end, FIRST_RISE), 25).max())

    def _chord(self, end: float) -> tuple[float, float]:
        peak = self._first_peak(end)
        # A test that starts under load has only the rest of its rise.
        foot = self.stresses[0] if self.stresses[0] > _CHORD[0] * peak else 0.0
        low, high = (self._reaching(foot + share * (peak - foot)) for share in _CHORD)
        return low, max(high, low + 1e-6)

    def _reaching(self, stress: float) -> float:
        after = int(np.argmax(self.stresses >= stress))
        pair = slice(max(after - 1, 0), after + 1)
        return float(np.interp(stress, self.stresses[pair], self.strains[pair]))
