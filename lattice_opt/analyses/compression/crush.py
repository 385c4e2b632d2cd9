"""The crush quantities of a stress–strain curve, simulated or measured."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lattice_opt.analyses.compression.densification import close_choices, densification_step, is_final
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.share import Share

FURTHEST_STRAIN = 0.98
"""No crush needs to go further."""
PLATEAU = (0.2, 0.4)
"""The strains between which the plateau stress is the mean, as in ISO 13314."""
# Two choices of densification differ notably if the energy or the peak stress does so by this factor.
_NOTABLE = 1.1

CRUSH_QUANTITIES = (
    Quantity("peak_stress", "peak stress", "Pa"),
    Quantity("plateau_stress", "plateau stress", "Pa"),
    Share("densification_strain", "densification strain", ""),
    Quantity("absorbed_energy", "absorbed energy", "J/m^3"),
    Quantity("specific_energy", "specific energy", "J/kg", needs="density"),
)
UP_TO_DENSIFICATION = tuple(each.name for each in CRUSH_QUANTITIES if each.name != "plateau_stress")
"""The names of those that move with the choice of densification."""
Curve = Sequence[float] | NDArray[np.float64]


def efficiencies(stresses: Curve, energies: Curve) -> NDArray[np.float64]:
    """The energy density over the highest stress so far."""
    highest = np.maximum.accumulate(stresses)
    return np.divide(energies, highest, out=np.zeros(len(highest)), where=highest > 0)


def crush_values(strains: Curve, stresses: Curve, energies: Curve, density: float | None) -> dict[str, float]:
    """Those that the curve is long enough for. `density` is the mass over footprint × height.

    >>> crush_values([0, 0.1, 0.6, 0.7], [0, 2, 2, 20], [0, 0.1, 1.1, 2.2], None)["densification_strain"]
    0.6
    """
    values: dict[str, float] = {}
    efficiency = efficiencies(stresses, energies)
    if (plateau := _plateau_stress(strains, energies)) is not None:
        values["plateau_stress"] = plateau
    best = densification_step(efficiency, _plateau_reached(strains, stresses, energies))
    if best is not None:
        values["peak_stress"] = max(stresses[: best + 1])
        values["densification_strain"] = strains[best]
        values["absorbed_energy"] = energies[best]
        if density:
            values["specific_energy"] = energies[best] / density
    return {name: float(value) for name, value in values.items()}


def is_past_densification(strains: Curve, stresses: Curve, energies: Curve, relative_density: float) -> bool:
    """Whether every crush quantity is known, and no further pressing could change one.

    The strain is taken to end at the height of the bare solid.
    """
    efficiency = efficiencies(stresses, energies)
    best = densification_step(efficiency, _plateau_reached(strains, stresses, energies))
    strain_left = max(1 - relative_density - strains[-1], 0)
    return bool(strains[-1] >= PLATEAU[1] and best is not None and is_final(efficiency, best, strain_left))


def densification_doubt(
    strains: Curve, stresses: Curve, energies: Curve, strain: float
) -> dict[str, float] | None:
    """The figures for a warning, if densification could nearly as well be elsewhere than at `strain`."""
    chosen = min(int(np.searchsorted(strains, strain)), len(strains) - 1)
    peaks = np.maximum.accumulate(stresses)

    def factor(step: int) -> float:
        early, late = sorted((step, chosen))
        if energies[early] <= 0 or peaks[early] <= 0:
            return 1.0
        return float(max(energies[late] / energies[early], peaks[late] / peaks[early]))

    first = _plateau_reached(strains, stresses, energies)
    rival = max(sorted(close_choices(efficiencies(stresses, energies), first)), key=factor, default=chosen)
    if factor(rival) < _NOTABLE:
        return None
    return {
        "strain": strain,
        "other_strain": float(strains[rival]),
        "other_energy": float(energies[rival]),
        "other_peak": float(peaks[rival]),
    }


def _plateau_stress(strains: Curve, energies: Curve) -> float | None:
    if strains[-1] < PLATEAU[1]:
        return None
    start, end = np.interp(PLATEAU, strains, energies)
    return float((end - start) / (PLATEAU[1] - PLATEAU[0]))


def _plateau_reached(strains: Curve, stresses: Curve, energies: Curve) -> int:
    """The first step at the plateau stress. To densify earlier would put the peak below the plateau."""
    plateau = _plateau_stress(strains, energies)
    if plateau is None:
        return 0
    # The mean of a flat plateau may exceed its every point, by rounding or by a vibration between steps.
    highest = np.max(stresses[: int(np.searchsorted(strains, PLATEAU[1])) + 1])
    return int(np.greater_equal(stresses, min(plateau, highest)).argmax())
