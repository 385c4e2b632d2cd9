"""How far the seed of the bows alone moves the crush quantities and u_f."""

from collections.abc import Iterator

from benchmarks.compression.designs import uniform
from lattice_opt.analyses.compression.cautions import curve_cautions
from lattice_opt.analyses.compression.settings import CompressionSettings, CrushSettings
from lattice_opt.analyses.compression.simulation import compress_specimen, crush_specimen
from lattice_opt.api.targets import resolve

_CELLS = ("kelvin", "rhombic-dodecahedron", "octet", "bcc", "bccz", "fcc")
_QUANTITIES = ("plateau_stress", "peak_stress", "densification_strain", "absorbed_energy", "u_f")
_RADII = {1: "0.4mm", 2: "0.6mm"}
_SEEDS = 5
_ELASTIC = (("face:A", 1), ("face:B", 1), ("face:D", 1), ("face:CD", 1), ("face:AB-CD", 2))
_ELASTIC_SEEDS = 10


def table(*sides: int) -> Iterator[dict[str, str]]:
    """Each figure is the largest value over the smallest, less one."""
    for side in sides or _RADII:
        radius = _RADII.get(side, "0.6mm")
        for cell in _CELLS:
            specimen = uniform(cell, side, material="PA12", cell_size="10mm", strut_radius=radius)
            results = [crush_specimen(specimen, CrushSettings(seed=seed)) for seed in range(_SEEDS)]
            row = {"lattice": f"{cell}, {side}×{side}×{side}"}
            for name in _QUANTITIES:
                values = [getattr(result, name) for result in results]
                row[name] = f"{max(values) / min(values) - 1:.1%}"
            kinds = [each.kind for result in results for each in curve_cautions(specimen, result)]
            yield row | {"close choices": f"{kinds.count('close_densification')} of {_SEEDS}"}


def first_failure() -> Iterator[dict[str, str]]:
    """The same for u_f, in elastic lattices of the paper's cells."""
    for design, layers in _ELASTIC:
        specimen = resolve(design, {"layers": layers}).specimen
        row = {"lattice": f"{design}, layers {layers}"}
        for bow in (1e-3, 1e-2):
            settings = [
                CompressionSettings(strain=0.2, imperfection=bow, seed=seed) for seed in range(_ELASTIC_SEEDS)
            ]
            results = [compress_specimen(specimen, each, until="failure") for each in settings]
            values = [result.u_f for result in results]
            bounds = sum(result.u_f_is_lower_bound for result in results)
            row[f"bow {bow:g}"] = f"{max(values) / min(values) - 1:.1%} ({bounds} lower bounds)"
        yield row
