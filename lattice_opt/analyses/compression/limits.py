"""What a crush is held to: a force limit and a target curve. Simulated and measured curves share this."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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
"""The share of the usable energy that is taken before the load first passes `CLEAR` times the limit."""
GUIDE_FIGURES = (SIZING_LOAD, SIZING_WORK, SIZING_RATIO, CLEAR_SHARE)
"""Keys among a design's values that say which radius would suit the limits. No output shows them."""


CLEAR = 0.92
"""Finer segments or slower platens move a curve's peaks by up to 7%, so they should stay below this share."""
_USABLE = ("usable_energy", "specific_usable_energy")


def with_headroom(values: Mapping[str, float], least_share: float = 0.0) -> dict[str, float]:
    """The values, with only that usable energy which is clear of the limit, or else this share of it."""
    share = max(values.get(CLEAR_SHARE, 1.0), least_share)
    return {name: value * share if name in _USABLE else value for name, value in values.items()}


class LoadCurve(NamedTuple):
    """In SI, with a load and the platen's work for each strain."""

    strains: Curve
    loads: Curve
    works: Curve
    outer_footprint: float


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

    def guide_figures(self, curve: LoadCurve) -> dict[str, float]:
        figures = {}
        if self.force_limit:
            best = int(efficiencies(curve.loads, curve.works).argmax())
            figures[SIZING_LOAD] = float(max(curve.loads[: best + 1]))
            figures[SIZING_WORK] = float(curve.works[best])
            usable = self.crossing(curve)
            clear = Limits(CLEAR * self.force_limit).crossing(curve)
            figures[CLEAR_SHARE] = clear[1] / usable[1] if usable and clear and usable[1] else 1.0
        if self.target and (found := self.target.ratios(curve.strains, curve.loads, curve.outer_footprint)):
            ratios, weights = found
            figures[SIZING_RATIO] = float(np.average(ratios, weights=weights))
        return figures


NO_LIMITS = Limits()


def outer_footprint(specimen: Specimen) -> float:
    """The width times the depth of the part's outer box, which is the one that a given size fixes."""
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
