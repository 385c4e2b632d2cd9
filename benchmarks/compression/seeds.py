"""How far the seed of the bows alone moves the crush quantities."""

from collections.abc import Iterator

from benchmarks.compression.designs import uniform
from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.compression.cautions import curve_cautions
from lattice_opt.analyses.compression.simulation import crush_specimen

_CELLS = ("kelvin", "rhombic-dodecahedron", "octet", "bcc", "bccz", "fcc")
_QUANTITIES = ("plateau_stress", "peak_stress", "densification_strain", "absorbed_energy", "u_f")
_RADII = {1: "0.4mm", 2: "0.6mm"}
_SEEDS = 5


def table(*sides: int) -> Iterator[dict[str, str]]:
    """Each figure is the largest value over the smallest, less one."""
    for side in sides or _RADII:
        radius = _RADII.get(side, "0.6mm")
        for cell in _CELLS:
            specimen = uniform(cell, side, material="PA12", cell_size="10mm", strut_radius=radius)
            results = [crush_specimen(specimen, Bows(seed=seed)) for seed in range(_SEEDS)]
            row = {"lattice": f"{cell}, {side}×{side}×{side}"}
            for name in _QUANTITIES:
                values = [getattr(result, name) for result in results]
                row[name] = f"{max(values) / min(values) - 1:.1%}"
            kinds = [each.kind for result in results for each in curve_cautions(specimen, result)]
            yield row | {"close choices": f"{kinds.count('close_densification')} of {_SEEDS}"}
