"""`python -m benchmarks.calibration [SIDE]`: how well one Kelvin lattice's test predicts other lattices.

The print is simulated, with constants and bows that the fit does not know.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import lattice_opt
from benchmarks.compression.designs import uniform
from lattice_opt.analyses.compression.settings import CompressionSettings
from lattice_opt.analyses.compression.simulation import compress_specimen
from lattice_opt.domain.specimen import Specimen
from lattice_opt.system.console import table_text

# The factors on the modulus and on the flow curve, and the radius offset in m.
_PRINTS = ((0.8, 0.7, -48e-6), (1.2, 0.6, 50e-6), (0.6, 1.1, -90e-6))
_OTHERS = (("octet", "0.45mm"), ("bcc", "0.8mm"), ("rhombic-dodecahedron", "0.5mm"))
_BOWS_OF_THE_PRINT = 77
_PRINTS_OF_EACH = 4
"""A plateau depends on the bows, so it is also compared as the mean over so many sets of them."""
_NOISE = 0.01
"""Of the plateau."""
_SLACK = 0.04
"""Of the height."""


def _drawn(cell: str, radius: str, side: int) -> Specimen:
    return uniform(cell, side, cell_size="10mm", strut_radius=radius, material="PA12", platens="rough")


def _printed(drawn: Specimen, modulus: float, strength: float, offset: float) -> Specimen:
    return replace(
        drawn,
        youngs_modulus=modulus * drawn.youngs_modulus,
        yield_stress=strength * drawn.yield_stress,
        hardening=tuple((strain, strength * stress) for strain, stress in drawn.hardening),
        radius_offset=offset,
    )


def _record_test(specimen: Specimen, path: Path) -> None:
    result = compress_specimen(specimen, CompressionSettings(strain=0.7, seed=_BOWS_OF_THE_PRINT))
    strains = np.linspace(-_SLACK, 0.7, 3000)
    noise = _NOISE * result.plateau_stress * result.footprint
    loads = np.interp(strains, result.strain, result.load) + np.random.default_rng(1).normal(0, noise, 3000)
    rows = np.column_stack([1e3 * (strains + _SLACK) * specimen.drawn.height, loads])
    np.savetxt(path, rows, "%.5f", ",", header="Displacement (mm),Load (N)", comments="")


def _plateaus(specimen: Specimen, first_seed: int, count: int = 1) -> np.ndarray:
    settings = (CompressionSettings(strain=0.41, seed=first_seed + each) for each in range(count))
    return np.array([compress_specimen(specimen, each).plateau_stress for each in settings])


def table(side: int) -> Iterator[dict[str, str]]:
    kelvin = _drawn("kelvin", "0.6mm", side)
    for constants in _PRINTS:
        printed = _printed(kelvin, *constants)
        with TemporaryDirectory() as folder:
            _record_test(printed, curve := Path(folder, "test.csv"))
            fit = lattice_opt.calibrate(kelvin, curve=curve, weighed=f"{1e3 * printed.mass:.3f} g")
        for cell, radius in _OTHERS:
            drawn = _drawn(cell, radius, side)
            true = _printed(drawn, *constants)
            fitted = replace(fit.specimen, layout=drawn.layout)
            stiffness = true.buckling.spring_constant
            before, after = (each.buckling.spring_constant / stiffness - 1 for each in (drawn, fitted))
            prints = _plateaus(true, _BOWS_OF_THE_PRINT, _PRINTS_OF_EACH)
            predictions = _plateaus(fitted, 0, _PRINTS_OF_EACH)
            yield {
                "modulus, strength, offset": "×{:g}, ×{:g}, {:+g} m".format(*constants),
                "crushes": str(fit.crushes),
                "lattice": f"{cell}, {radius}",
                "stiffness before": f"{before:+.0%}",
                "stiffness": f"{after:+.1%}",
                "plateau before": f"{_plateaus(drawn, 0)[0] / prints.mean() - 1:+.0%}",
                "mean plateau": f"{predictions.mean() / prints.mean() - 1:+.1%}",
                "one crush, one print": f"{predictions[0] / prints[0] - 1:+.1%}",
                "the prints differ by": f"{prints.max() / prints.min() - 1:.1%}",
            }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration")
    parser.add_argument("side", nargs="?", type=int, default=2, help="the cells along a side (2)")
    rows = list(table(parser.parse_args().side))
    print(table_text(list(rows[0]), [list(row.values()) for row in rows]))


if __name__ == "__main__":
    main()
