"""What the test standards make of a record of acceleration."""

import numpy as np

from lattice_opt.domain.units import GRAVITY
from unitcells.segments import Floats

# SAE J211's channel frequency class 1000 is a two-pole Butterworth filter at 2.0775 times the class, in Hz.
_CORNER_FREQUENCY = 2.0775 * 1000
# In this time, in seconds, the filter's response to a step settles to one part in 10⁸.
_SETTLING_TIME = 0.002
_LONGEST_HIC_WINDOW = 0.015


def cfc_1000(signal: Floats, interval: float) -> tuple[Floats, slice]:
    """Filter forwards and then backwards a record that starts at first touch.

    The signal is zero before its start, and is taken to hold its last value. The filter spreads it a little
    way into both margins, so they are returned too, with the slice in which the record itself lies.
    """
    from scipy.signal import butter, sosfiltfilt

    margin = round(_SETTLING_TIME / interval)
    padded = np.concatenate([np.zeros(margin), signal, np.full(margin, signal[-1])])
    sections = butter(2, _CORNER_FREQUENCY, fs=1 / interval, output="sos")
    return sosfiltfilt(sections, padded, padtype=None), slice(margin, margin + len(signal))


def hic_15(acceleration: Floats, interval: float) -> float:
    """The head injury criterion: the largest duration × (mean in g)^2.5 over all windows of up to 15 ms.

    >>> round(hic_15(np.full(2001, 80 * GRAVITY), 1e-5), 2)
    858.65
    """
    areas = (acceleration[1:] + acceleration[:-1]) / 2 * interval / GRAVITY
    integral = np.concatenate([[0.0], np.cumsum(areas)])
    longest = min(int(_LONGEST_HIC_WINDOW / interval * (1 + 1e-9)), len(areas))
    largest = 0.0
    for samples in range(1, longest + 1):
        duration = samples * interval
        mean = max(float((integral[samples:] - integral[:-samples]).max()), 0.0) / duration
        largest = max(largest, duration * mean**2.5)
    return largest
