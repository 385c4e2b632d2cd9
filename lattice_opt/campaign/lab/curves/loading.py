"""From a machine's readings to one loading path: signs, faults of the recording, and unloading."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lattice_opt.domain.caution import Caution
from lattice_opt.errors import InputError
from unitcells.segments import Floats

NOTABLE_STRAIN = 0.02
_FEW_POINTS = 20
_WIDEST_SPIKE = 5
"""In samples."""
_NO_CURVE = "as in a table of results with a row for each specimen; export one specimen's raw data"


@dataclass(frozen=True)
class Loading:
    """Travel counts from the first point. Both it and the load are positive in compression."""

    travel: Floats
    load: Floats
    """Without spikes, and only where the platen is further down than ever before."""
    raw_travel: Floats
    raw_load: Floats
    cautions: list[Caution]


def first_loading(displacement: Floats, raw_load: Floats, height: float) -> Loading:
    _refuse_results(displacement, raw_load)
    wild = _spikes(displacement, least=NOTABLE_STRAIN * height)
    displacement = displacement[~wild]
    raw_load = raw_load[~wild]
    spikes = _spikes(raw_load, least=0.02 * float(np.median(np.abs(raw_load))))
    load = raw_load[~spikes]
    displacement, cautions = _rejoined(displacement, raw_load, height)
    if wild.any():
        cautions.append(Caution("travel_spikes", {"count": int(wild.sum())}))

    hardest = int(np.abs(load).argmax())
    moved = displacement - displacement[0]
    raw_travel = moved * np.sign(moved[~spikes][hardest])
    if not raw_travel.any():
        raise InputError("the load never rises above its first value as the platen moves; check --columns")
    raw_load = raw_load * np.sign(load[hardest])
    if spikes.any():
        cautions.append(Caution("load_spikes", {"count": int(spikes.sum()), "travel": raw_travel[spikes][0]}))

    end = int(raw_travel[~spikes].argmax()) + 1
    travel = raw_travel[~spikes][:end]
    load = raw_load[~spikes][:end]
    retreat = np.maximum.accumulate(travel) - travel
    if retreat.max() > NOTABLE_STRAIN * height:
        cautions.append(Caution("platen_goes_back"))
    if load.min() < -0.5 * load.max() or not np.ptp(load[retreat == 0]):
        raise InputError("the load does not behave as in a compression test; check --columns")
    return Loading(travel[retreat == 0], load[retreat == 0], raw_travel, raw_load, cautions)


def noise_of(readings: Floats) -> float:
    """The standard deviation of the scatter from one reading to the next, or 0 if there are too few."""
    if len(readings) <= 50:
        return 0.0
    # A second difference has six times the variance, and half of a normal scatter is within 0.6745 σ.
    scatter = np.median(np.abs(np.diff(readings, 2))) / (0.6745 * np.sqrt(6))
    # A coarse display mostly repeats itself, and now and then flickers by its last digit.
    steps = np.diff(readings)
    changes = steps[steps != 0]
    flickers = np.abs(changes[1:][np.isclose(changes[1:], -changes[:-1], atol=0)])
    digit = np.abs(changes).min() if len(flickers) > 5 else 0
    return float(max(scatter, digit / 2))


def _refuse_results(displacement: Floats, load: Floats) -> None:
    steps = np.diff(displacement)
    directions = np.sign(steps[steps != 0])
    reversals = np.count_nonzero(np.diff(directions))
    if reversals >= max(2, len(steps) / 3) and np.median(np.abs(steps)) > 0.08 * np.ptp(displacement):
        raise InputError(f"the displacement jumps to and fro, {_NO_CURVE}")
    if len(load) < _FEW_POINTS and np.abs(load).min() > 0.3 * np.abs(load).max():
        raise InputError(f"it has only {len(load)} points, and none near zero load, {_NO_CURVE}")


def _spikes(readings: Floats, least: float) -> np.ndarray:
    """Marks the few readings that leap away from a steady course and straight back to it.

    A specimen's own peak is no spike, because the load climbs to it over several readings.
    """
    marked = np.zeros(len(readings), dtype=bool)
    if len(readings) < _FEW_POINTS:
        return marked
    least = max(least, 8 * noise_of(readings))
    # The first readings may be a spike too, unless they are the foot of a sudden rise.
    settled = readings[_WIDEST_SPIKE]
    padded = np.r_[np.full(2, min(readings[0], settled, key=abs)), readings]
    for width in range(1, _WIDEST_SPIKE + 1):
        windows = sliding_window_view(padded, width + 4)
        inside = windows[:, 2:-2]
        around = windows[:, [0, 1, -2, -1]]
        leap = np.maximum(inside.min(axis=1) - around.max(axis=1), around.min(axis=1) - inside.max(axis=1))
        for start in np.flatnonzero(leap > np.maximum(least, 3 * np.ptp(around, axis=1))):
            marked[start : start + width] = True
    return marked


def _rejoined(displacement: Floats, load: Floats, height: float) -> tuple[Floats, list[Caution]]:
    """Undoes each zeroing of the travel: a leap to zero, or backwards, that the load does not follow."""
    steps = np.diff(displacement)
    if len(steps) < _FEW_POINTS or not steps.any():
        return displacement, []
    usual = float(np.median(np.abs(steps[steps != 0])))
    leaps = np.abs(steps) > max(4 * usual, 0.005 * height)
    forwards = np.sign(steps[~leaps].sum())
    load_steps = np.abs(np.diff(load))
    rejoined = displacement.copy()
    cautions = []
    for at in np.flatnonzero(leaps):
        to_zero = abs(displacement[at + 1]) <= 2 * usual
        backwards = steps[at] * forwards < 0
        goes_on = forwards * (displacement[at + 1 : at + 1 + _FEW_POINTS] - displacement[at + 1])
        later = steps[at + 1 :][~leaps[at + 1 :]]
        neighbours = np.r_[load_steps[max(at - 2, 0) : at], load_steps[at + 1 : at + 3]]
        load_stays = load_steps[at] <= max(0.1 * abs(load[at]), 2 * neighbours.max())
        presses_on = goes_on.min() > -2 * usual and forwards * later.sum() > NOTABLE_STRAIN * height
        if (to_zero or backwards) and load_stays and presses_on:
            hidden_step = steps[at - 1] if at and not leaps[at - 1] else 0
            rejoined[at + 1 :] -= steps[at] - hidden_step
            figures = {"before": displacement[at], "after": displacement[at + 1] + 0.0}  # Never -0.
            cautions.append(Caution("travel_zeroed", figures))
    return rejoined, cautions[:1]


def bridged(
    travel: Floats, load: Floats, slack: float, height: float
) -> tuple[Floats, Floats, list[Caution]]:
    """Where the load is lost across a gap in the readings, the specimen burst, and the load fell at once."""
    steps = np.diff(travel)
    change = np.abs(np.diff(load)) > 0.2 * np.maximum(load[1:], load[:-1])
    burst = load[1:] < 0.5 * load[:-1]
    long = steps > np.where(change, NOTABLE_STRAIN, 0.05) * height
    gaps = np.flatnonzero(long & (steps > 5 * np.median(steps[steps > 0])) & (travel[1:] > slack + 1e-9))
    if not len(gaps):
        return travel, load, []
    widest = gaps[steps[gaps].argmax()]
    figures = {
        "start": max(travel[widest] - slack, 0) / height,
        "end": (travel[widest + 1] - slack) / height,
        "burst": bool(burst[widest]),
    }
    bursts = gaps[burst[gaps]]
    return (
        np.insert(travel, bursts + 1, travel[bursts]),
        np.insert(load, bursts + 1, load[bursts + 1]),
        [Caution("gap_in_readings", figures)],
    )
