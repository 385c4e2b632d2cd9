"""Finding where the platen meets the specimen, and what the load cell reads before it does."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from lattice_opt.campaign.lab.curves.loading import NOTABLE_STRAIN, noise_of
from lattice_opt.domain.caution import Caution
from unitcells.segments import Floats

_CHORDS = [(low / 10, low / 10 + 0.3) for low in range(1, 7)]
"""As shares of the first peak. Each is long enough that noise hardly tilts it."""
_SHORTEST_STRAIN = 0.005
"""A load that lasts for less is a knock."""
_LONGEST_TOE = 0.012
_FAINT = 0.01
"""A first load below this share of the later one may be friction or drift, and no soft layer."""


@dataclass(frozen=True)
class Zero:
    slack: float
    offset: float
    """What the load cell reads at no load, in N."""
    rival: float | None = None
    """Another slack that the readings allow."""
    cautions: tuple[Caution, ...] = ()
    preload: float = 0.0
    """The first reading, where it is taken as a true load."""


def smoothed(travel: Floats, load: Floats, span: float, fewest: int = 1) -> tuple[Floats, int]:
    """The running median over a span of travel, which leaves a steady rise as it is, and its width."""
    width = min(max(int(len(travel) * span / np.ptp(travel)), fewest), 501) | 1
    return median_filter(load, width, mode="nearest"), width


def find_zero(
    travel: Floats, load: Floats, height: float, layers: int, *, starts_softly: bool = False
) -> Zero:
    """Zero strain is where the steepest part of the first rise, drawn on as a straight line, meets no load.

    The first rise is the first that stands clear of the noise, however small it is beside later ones.
    For a specimen that `starts_softly`, such as a ball, zero strain is where that rise begins.
    """
    # The scatter of a collapsing specimen is not the load cell's, so the quieter estimate counts.
    noise = min(noise_of(load), noise_of(load[: max(len(load) // 10, 60)]))
    width = 1
    if noise:
        smooth, width = smoothed(travel, load, _SHORTEST_STRAIN * height)
        # At the start the median has too few readings, so it takes the first full one where noise allows.
        edge = slice(width // 2)
        smooth[edge] = np.clip(smooth[width // 2], load[edge] - 5 * noise, load[edge] + 5 * noise)
    else:
        smooth = load
    # Densification may be hundreds of times the first peak, so the end of the test sets no scale.
    early = smooth[travel <= travel[-1] - 0.3 * height].max(initial=smooth[0]) - smooth[0]
    later = early if early > 20 * noise else smooth.max() - smooth[0]
    clear = max(6 * noise / np.sqrt(width), 2e-4 * later)
    offset, steady = _offset(travel, load, smooth, width, clear, height)
    if offset > 0.02 * later and steady > 0.3 * height and travel[-1] < height:
        return Zero(0.0, 0.0, cautions=(Caution("starts_under_load"),))

    rises = _Rises(travel, smooth - offset, height * max(min(0.1, 0.4 / layers), 0.05), noise)
    spells = rises.spells_above(clear)
    lasting = [each for each in spells if travel[each[1]] - travel[each[0]] >= _SHORTEST_STRAIN * height]
    start, end = (lasting or spells or [(0, len(travel) - 1)])[0]
    slack, peak = rises.zero(start)
    if slack is None or (not steady and smooth[0] - offset > 0.6 * peak):
        return Zero(0.0, min(offset, 0.0), cautions=(Caution("starts_under_load"),))

    if starts_softly:
        slack = rises.reaching(clear, start)
    rival = None
    main_start = start + int(np.argmax(rises.load[start:] >= 0.1 * later))
    main = rises.zero(main_start, since=start)[0]
    knocks = [first for first, last in spells if last < start and rises.load[first:last].max() > 0.2 * peak]
    resumed = [first for first, _ in lasting if first > end]
    touch = rises.reaching(max(0.03 * peak, clear), start)
    if knocks:
        rival = float(travel[knocks[0]])
    elif resumed and peak < 0.5 * later and travel[end] - travel[start] < 0.1 * height:
        rival = float(travel[resumed[0]])
    elif (
        main is not None and main - slack > NOTABLE_STRAIN * height and peak < max(_FAINT * later, 3 * clear)
    ):
        rival = main
        if rises.is_drift(slack, main):
            rival = slack
            slack, peak = main, rises.zero(main_start, since=start)[1]
    elif slack - touch > _LONGEST_TOE * height:
        rival = touch
    elif slack < -NOTABLE_STRAIN * height:
        rival = 0.0

    preload = 0.0 if steady or smooth[0] < clear else float(smooth[0])
    cautions = []
    if slack > 0.5 * height / max(layers, 2) and max(clear, offset) > 0.3 * _FAINT * peak:
        cautions.append(Caution("long_slack", {"slack": slack, "hidden": max(clear, offset)}))
    return Zero(slack, offset if abs(offset) > 0.002 * peak else 0.0, rival, tuple(cautions), preload)


def _offset(
    travel: Floats, load: Floats, smooth: Floats, width: int, clear: float, height: float
) -> tuple[float, float]:
    """The reading before the platen touches, and the travel for which it stays steady.

    Without a steady start, a positive reading is a preload. A negative one can only be an offset.
    """
    from_start = np.abs(smooth - np.median(smooth[: max(width, 3)]))
    leaves = int(np.argmax(from_start > 1.5 * clear))
    strain = travel[leaves - 1] / height
    # A short stretch may be a slow rise that is still lost in the noise. It counts if a sharp bend ends it.
    is_bend = strain >= 0.001 and from_start[: 2 * leaves].max(initial=0) > 8 * clear
    if leaves >= 3 and (strain >= _SHORTEST_STRAIN or is_bend):
        # The end of the stretch already holds the foot of the rise.
        level = float(np.median(load[: max(3, 3 * leaves // 4)]))
        return level, float(travel[leaves - 1])
    return (float(smooth[0]) if smooth[0] < -clear else 0.0), 0.0


@dataclass(frozen=True)
class _Rises:
    travel: Floats
    load: Floats
    """Smoothed, and less the offset."""
    reach: float
    """The travel within which a rise ends. It is too short for a layer to collapse in."""
    noise: float

    def spells_above(self, level: float) -> list[tuple[int, int]]:
        """The first point of each, and the point after its last."""
        edges = np.flatnonzero(np.diff(np.r_[False, self.load[:-1] > level, False]))
        return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))

    def reaching(self, level: float, since: int) -> float:
        after = since + int(np.argmax(self.load[since:] >= level))
        pair = slice(max(after - 1, 0), after + 1)
        return float(np.interp(level, self.load[pair], self.travel[pair]))

    def zero(self, start: int, since: int | None = None) -> tuple[float | None, float]:
        """Of the rise that passes the point `start`, with its peak. None if the test begins too far up it."""
        first = start if since is None else since
        end = int(np.searchsorted(self.travel, self.travel[start] + self.reach, side="right"))
        rise = self.load[start : end + 1]
        highest = np.maximum.accumulate(rise)
        fallen = (rise < 0.8 * highest - 8 * self.noise) & (highest > 0.1 * highest[-1])
        peak = float(highest[fallen.argmax() if fallen.any() else -1])
        chords = [(low * peak, high * peak) for low, high in _CHORDS if low * peak > max(self.load[0], 0)]
        if not chords:
            return None, peak
        low, high = min(
            chords, key=lambda ends: self.reaching(ends[1], first) - self.reaching(ends[0], first)
        )
        foot = self.reaching(low, first)
        return round(foot - low * (self.reaching(high, first) - foot) / (high - low), 12) + 0.0, peak

    def is_drift(self, start: float, end: float) -> bool:
        """A drift grows evenly, whereas a soft layer rises to a plateau."""
        first, middle, last = np.interp(
            start + (end - start) * np.array([0.2, 0.5, 0.8]), self.travel, self.load
        )
        return bool(first < 0.4 * last and abs(middle - (first + last) / 2) < 0.1 * last)
