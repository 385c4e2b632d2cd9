"""What a crush is held to: a force limit and a target curve. Simulated and measured curves share this."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from lattice_opt.analyses.compression.crush import CRUSH_QUANTITIES, Curve, efficiencies
from lattice_opt.analyses.compression.target import TargetCurve
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.share import Share
from lattice_opt.domain.specimen import Specimen
from unitcells import PLATE_MARGIN

LIMIT_QUANTITIES = (
    Quantity("usable_energy", "usable energy", "J", setting="force_limit"),
    Quantity(
        "specific_usable_energy", "specific usable energy", "J/kg", needs="density", setting="force_limit"
    ),
    Share("curve_error", "curve error", "", setting="target"),
)
CURVE_QUANTITIES = (*CRUSH_QUANTITIES, *LIMIT_QUANTITIES)
"""All that a crush can give."""

SIZING_LOAD = "sizing_load"
"""The highest load so far, in N, at the step where the work over that load is greatest."""
SIZING_WORK = "sizing_work"
"""The work up to that step, in J."""
SIZING_RATIO = "sizing_ratio"
"""The mean of curve ÷ target."""
CLEAR_SHARE = "clear_share"
"""The share of the usable energy that is to be expected with other bows. See `expected_work`."""


class BestLimit(NamedTuple):
    """The force limit that a curve would suit best, if its struts were then resized to the real limit."""

    limit_key: str
    """That limit, over `SIZING_LOAD`."""
    work_key: str
    """The work to expect below it, in J."""
    power: float
    """Resizing multiplies the goal by about this power of the factor on the load."""


BEST_LIMITS = (
    BestLimit("most_energy_limit", "most_energy_work", 1.0),
    BestLimit("most_per_mass_limit", "most_per_mass_work", 0.45),
)
GUIDE_FIGURES = (
    *(SIZING_LOAD, SIZING_WORK, SIZING_RATIO, CLEAR_SHARE),
    *(key for each in BEST_LIMITS for key in (each.limit_key, each.work_key)),
)
"""Keys among a design's values that say which radius would suit the limits. No output shows them."""


CLEAR = 0.92
"""Below this share of the limit, a load counts as clear of it where no more is known of the curve."""
# The standard deviation of a load's logarithm, at these strains. Other bows or finer segments move the first
# peak by under 2%. Later peaks depend on which struts meet, and scatter by about 8% in each of two crushes.
_SCATTER_STRAINS = (0.08, 0.3)
_SCATTERS = (0.015, 0.1)
# The limits that a curve is tried against, as shares of the real one.
_TRIED_LIMITS = np.geomspace(0.25, 1.5, 241)
_USABLE = ("usable_energy", "specific_usable_energy")


def with_headroom(values: Mapping[str, float], least_share: float = 0.0) -> dict[str, float]:
    """The values, with the usable energy that other bows should leave, but at least this share of it."""
    share = max(values.get(CLEAR_SHARE, 1.0), least_share)
    return {name: value * share if name in _USABLE else value for name, value in values.items()}


class LoadCurve(NamedTuple):
    """In SI, with a load and the platen's work for each strain."""

    strains: Curve
    loads: Curve
    works: Curve
    outer_footprint: float


def expected_work(curve: LoadCurve, force_limits: Curve) -> Curve:
    """The mean usable energy under each limit, of crushes whose loads scatter about this one's.

    Each step's work counts with the chance that the load has not yet passed the limit. So a peak near the
    limit puts all later work at risk, while the steep end of the curve costs next to nothing.
    """
    scatters = np.interp(curve.strains, _SCATTER_STRAINS, _SCATTERS)
    loads = np.maximum(curve.loads, 1e-300)
    room = (np.log(force_limits)[:, None] - np.log(loads)) / scatters
    chances = ndtr(np.minimum.accumulate(room, axis=1))
    return np.asarray(np.trapezoid(chances, curve.works, axis=1))


@dataclass(frozen=True)
class Limits:
    force_limit: float | None = None
    target: TargetCurve | None = None

    def __bool__(self) -> bool:
        return bool(self.force_limit or self.target)

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """Those that these limits define."""
        return tuple(each for each in LIMIT_QUANTITIES if getattr(self, each.setting))

    def crossing(self, curve: LoadCurve) -> tuple[float, float] | None:
        """The strain and the work at which the load first passes the force limit, if it does."""
        if not self.force_limit or not (passed := np.greater(curve.loads, self.force_limit)).any():
            return None
        after = int(passed.argmax())
        if after == 0:
            return 0.0, 0.0
        step = slice(after - 1, after + 1)
        low, high = curve.loads[step]
        travel_share = (self.force_limit - low) / (high - low)
        # The load is straight within a step, so the work is shared as the areas of two trapezia are.
        work_share = travel_share * (max(low, 0) + self.force_limit) / (max(low, 0) + high)
        strain = np.interp(travel_share, (0, 1), curve.strains[step])
        return float(strain), float(np.interp(work_share, (0, 1), curve.works[step]))

    def values(self, curve: LoadCurve, mass: float | None) -> dict[str, float]:
        """The quantities that the curve is long enough for.

        >>> Limits(force_limit=5).values(LoadCurve([0, 0.1], [0, 10], [0, 4], 1), mass=0.5)
        {'usable_energy': 1.0, 'specific_usable_energy': 2.0}
        """
        values = {}
        if crossing := self.crossing(curve):
            values["usable_energy"] = crossing[1]
            if mass:
                values["specific_usable_energy"] = crossing[1] / mass
        if self.target and (found := self.target.ratios(curve.strains, curve.loads, curve.outer_footprint)):
            ratios, weights = found
            values["curve_error"] = float(np.sqrt(np.average((ratios - 1) ** 2, weights=weights)))
        return values

    def clear_share(self, curve: LoadCurve) -> float:
        if not (self.force_limit and (usable := self.crossing(curve)) and usable[1]):
            return 1.0
        return min(float(expected_work(curve, [self.force_limit])[0] / usable[1]), 1.0)

    def guide_figures(self, curve: LoadCurve) -> dict[str, float]:
        figures = {}
        if self.force_limit:
            best = int(efficiencies(curve.loads, curve.works).argmax())
            figures[SIZING_LOAD] = float(max(curve.loads[: best + 1]))
            figures[SIZING_WORK] = float(curve.works[best])
            figures[CLEAR_SHARE] = self.clear_share(curve)
            limits = self.force_limit * _TRIED_LIMITS
            works = expected_work(curve, limits)
            for each in BEST_LIMITS if figures[SIZING_LOAD] > 0 else ():
                best = int(np.argmax(works / limits**each.power))
                figures[each.limit_key] = float(limits[best] / figures[SIZING_LOAD])
                figures[each.work_key] = float(works[best])
        if self.target and (found := self.target.ratios(curve.strains, curve.loads, curve.outer_footprint)):
            ratios, weights = found
            figures[SIZING_RATIO] = float(np.average(ratios, weights=weights))
        return figures


NO_LIMITS = Limits()


def outer_footprint(specimen: Specimen) -> float:
    """The width times the depth of the part's outer box, or the shadow of its shape."""
    if specimen.lattice.shape:
        return float(specimen.lattice.footprint)
    if box := specimen.layout.part_size:
        return box[0] * box[1]
    lattice = specimen.lattice
    cells = np.array(lattice.size[:2])
    if any(lattice.plate_thicknesses):
        return float(np.prod(cells + 2 * PLATE_MARGIN * lattice.radii.max()))
    ends = lattice.joints[lattice.struts, :2]
    radii = lattice.radii[:, None, None]
    lowest = np.minimum((ends - radii).min(axis=(0, 1)), 0)
    highest = np.maximum((ends + radii).max(axis=(0, 1)), cells)
    return float(np.prod(highest - lowest))
