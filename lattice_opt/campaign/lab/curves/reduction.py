"""From a machine's displacement and load to a specimen's stress–strain curve and crush quantities."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lattice_opt.analyses.compression.crush import (
    UP_TO_DENSIFICATION,
    crush_values,
    densification_doubt,
    is_past_densification,
)
from lattice_opt.analyses.compression.limits import NO_LIMITS, Limits, LoadCurve
from lattice_opt.campaign.lab.curves.loading import NOTABLE_STRAIN, bridged, first_loading, noise_of
from lattice_opt.campaign.lab.curves.zero import Zero, find_zero, smoothed
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.storage.measured_curve import MeasuredCurve, Readings
from unitcells.segments import Floats

_KEPT_POINTS = 4000
_KEPT_READINGS = 1500
_USUAL_PRELOAD = 0.06
"""Of the plateau. Without slack an offset looks like a preload, and a small preload is common practice."""
_NOTABLE_CHANGE = 0.02
"""A doubt that moves no figure by this share is not mentioned."""


@dataclass(frozen=True)
class Sample:
    """The specimen as it was printed, in SI."""

    height: float
    footprint: float
    relative_density: float
    mass: float | None
    layers: int = 1
    limits: Limits = NO_LIMITS
    """Those of its design. They and their quantities are at the design's size, whatever the print's is."""
    scale: float = 1.0
    """Its size over its design's."""
    outer_footprint: float | None = None
    starts_softly: bool = False
    """Whether a platen first touches only a small part of it, so that the foot of its curve is its own."""


def reduce_curve(
    displacement: Floats, load: Floats, sample: Sample, slack: float | None = None
) -> MeasuredCurve:
    """`slack` is the travel from the first point to zero strain. By default it is found."""
    loading = first_loading(displacement, load, sample.height)
    zero = _zero(loading.travel, loading.load, sample, slack)
    travel, load, gaps = bridged(loading.travel, loading.load - zero.offset, zero.slack, sample.height)
    if travel[-1] <= zero.slack:
        raise InputError(f"--slack takes up all the travel of {format_quantity(travel[-1], 'm')}")
    crush = _Crush(travel, load, zero.slack, sample)
    if crush.strains[-1] >= 1:
        raise InputError(
            f"the platen travels {format_quantity(travel[-1] - zero.slack, 'm')}, but the lattice is only "
            f"{format_quantity(sample.height, 'm')} high; check the units, or give --slack or the "
            "print's --scale"
        )
    cautions = (*loading.cautions, *zero.cautions, *gaps, *_doubts(travel, load, zero, crush, sample))
    kept = _thinned(crush.stresses, _KEPT_POINTS)
    shown = _thinned(loading.raw_load, _KEPT_READINGS)
    readings = Readings(
        tuple(loading.raw_travel[shown].round(10).tolist()),
        tuple(loading.raw_load[shown].tolist()),
        zero.offset,
    )
    return MeasuredCurve(
        tuple(crush.strains[kept].tolist()),
        tuple(crush.stresses[kept].tolist()),
        zero.slack,
        crush.values,
        cautions,
        readings,
        sample.limits,
    )


class _Crush:
    """The curve and its figures, for one way to read the test."""

    def __init__(self, travel: Floats, load: Floats, slack: float, sample: Sample) -> None:
        pressed = travel > slack
        self.strains = np.r_[0, (travel[pressed] - slack) / sample.height].round(12)
        self.stresses = np.r_[np.interp(slack, travel, load, left=0), load[pressed]] / sample.footprint
        means = (self.stresses[1:] + self.stresses[:-1]) / 2
        self.energies = np.r_[0, np.cumsum(np.diff(self.strains) * means)]
        density = sample.mass and sample.mass / (sample.footprint * sample.height)
        self.values = crush_values(self.strains, self.stresses, self.energies, density)
        footprint = sample.footprint / sample.scale**2
        as_designed = LoadCurve(
            self.strains,
            self.stresses * footprint,
            self.energies * footprint * sample.height / sample.scale,
            (sample.outer_footprint or sample.footprint) / sample.scale**2,
        )
        self.values |= sample.limits.values(as_designed, sample.mass and sample.mass / sample.scale**3)

    def changed_in(self, other: "_Crush") -> tuple[str, ...]:
        """The quantities that differ notably, or that only one of the two has."""
        return tuple(
            name
            for name in self.values | other.values
            if not math.isclose(
                self.values.get(name, math.nan), other.values.get(name, math.nan), rel_tol=_NOTABLE_CHANGE
            )
        )


def _zero(travel: Floats, load: Floats, sample: Sample, slack: float | None) -> Zero:
    found = find_zero(travel, load, sample.height, sample.layers, starts_softly=sample.starts_softly)
    if slack is None:
        return found
    # A steady load past the given zero is the specimen's own.
    is_offset = found.offset < 0 or found.slack <= slack + NOTABLE_STRAIN * sample.height
    return Zero(slack, found.offset if is_offset else 0.0)


def _doubts(travel: Floats, load: Floats, zero: Zero, crush: _Crush, sample: Sample) -> Iterator[Caution]:
    """Each is tried: the test is read the other way, and the figures are compared."""

    def changed(other_load: Floats, slack: float = zero.slack) -> tuple[str, ...]:
        return crush.changed_in(_Crush(travel, other_load, slack, sample))

    if zero.rival is not None and (names := changed(load, zero.rival)):
        yield Caution("zero_in_doubt", {"slack": zero.slack, "rival": zero.rival}, quantities=names)
    if zero.offset and (names := changed(load + zero.offset)):
        yield Caution("load_offset", {"offset": zero.offset}, quantities=names)
    level = crush.values.get("plateau_stress", crush.stresses.max()) * sample.footprint
    if zero.preload > _USUAL_PRELOAD * level and (names := changed(load - zero.preload, 0.0)):
        yield Caution("preload_or_offset", {"load": zero.preload}, quantities=names)
    if noise := noise_of(load):
        # Smoothing may take off no more than noise could have added, so that a sharp peak stays.
        smooth = smoothed(travel, load, 0.01 * sample.height, fewest=7)[0]
        if names := changed(np.clip(smooth, load - 4 * noise, load + 4 * noise)):
            yield Caution("noisy_load", {"noise": noise}, quantities=names)
    densified = crush.values.get("densification_strain")
    if densified and (close := densification_doubt(crush.strains, crush.stresses, crush.energies, densified)):
        names = tuple(name for name in crush.values if name in UP_TO_DENSIFICATION)
        yield Caution("close_densification", close, quantities=names)
    if "peak_stress" in crush.values and not is_past_densification(
        crush.strains, crush.stresses, crush.energies, sample.relative_density
    ):
        yield Caution("pressed_too_little", {"strain": crush.strains[-1]})


def _thinned(values: Floats, most: int) -> list[int]:
    """The points to keep for drawing: the highest and the lowest of each short stretch."""
    if len(values) <= most:
        return list(range(len(values)))
    stretches = np.array_split(np.arange(len(values)), most // 2 - 1)
    extremes = {int(each[pick(values[each])]) for each in stretches for pick in (np.argmin, np.argmax)}
    return sorted({0, *extremes, len(values) - 1})
