"""What one drop says about the same pad with its whole curve higher or lower.

A pad that has stroke to spare gives a peak in proportion to its load. One that is weaker than its *knee*
packs solid before the mass stops, and its peak then climbs steeply as the pad gets weaker.
"""

from collections.abc import Mapping

from lattice_opt.domain.goal import Values

# The catalogue's cells start to pack solid at about this share of their stroke.
_KNEE_STROKE = 0.76
# The powers of the load that the travel follows, and the peak of a pad that is weaker than its knee.
_TRAVEL_POWER = -0.8
_PACKED_POWER = -5.0
# A pad that is pressed solid just as the mass stops needs about this factor on its load to reach its knee.
_FROM_SOLID = 1.4
_LEAST_SHARE_TAKEN = 0.1
# HIC is the time, times the 2.5th power of an acceleration that goes as one over that time.
_HIC_POWER = 1.5


def scaled_drops(values: Values, load_factor: float, gentlest_peaks: Mapping[str, float]) -> dict[str, float]:
    """Those values that change. `gentlest_peaks` has the peak to expect at the knee, for each case."""
    by_prefix = {f"{case}.": peak for case, peak in gentlest_peaks.items()}
    by_prefix[""] = max(gentlest_peaks.values())
    expected: dict[str, float] = {}
    for prefix, gentlest in by_prefix.items():
        if not (peak := values.get(f"{prefix}peak_acceleration")):
            continue
        knee_factor, knee_peak = _knee(peak, values[f"{prefix}stroke_used"], gentlest)
        over_knee = load_factor / knee_factor
        peak_factor = knee_peak / peak * over_knee ** (1.0 if over_knee > 1 else _PACKED_POWER)
        factors = dict.fromkeys(("travel", "stopping_time", "stroke_used"), load_factor**_TRAVEL_POWER)
        factors |= {"peak_acceleration": peak_factor, "hic": peak_factor**_HIC_POWER}
        expected |= {
            prefix + name: values[prefix + name] * factor
            for name, factor in factors.items()
            if prefix + name in values
        }
    return expected


def _knee(peak: float, stroke_used: float, gentlest: float) -> tuple[float, float]:
    """The factor on the load that would bring a pad to its knee, and its peak there."""
    if stroke_used <= _KNEE_STROKE or (stroke_used <= 1 and peak < gentlest):
        # A pad that has passed the usual knee unharmed is taken to have its own halfway to solid.
        knee = _KNEE_STROKE if stroke_used <= _KNEE_STROKE else (stroke_used + 1) / 2
        factor = (knee / stroke_used) ** (1 / _TRAVEL_POWER)
        return factor, peak * factor
    factor = max((gentlest / peak) ** (1 / _PACKED_POWER), 1.0)
    if stroke_used <= 1:
        return factor, gentlest
    # It bottomed out, so its peak is only a lower bound. Its stroke is 1 plus the share of the energy left.
    return max(factor, _FROM_SOLID / max(2 - stroke_used, _LEAST_SHARE_TAKEN)), gentlest
