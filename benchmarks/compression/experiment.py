"""Crushed AlSi10Mg lattices: Coluccia et al., Composite Structures 360 (2025) 119013, Table 8.

`calibrate` fits the modulus and the strength to the bcc figures. Nothing else is tuned. The source gives no
weight, so the struts keep their nominal radius.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import lattice_opt
from benchmarks.compression.designs import crushed, uniform
from lattice_opt.analyses.compression.crush import PLATEAU
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.campaign.calibration.curve import Curve
from lattice_opt.domain.specimen import Specimen
from lattice_opt.system.console import warn
from lattice_opt.system.files import write_text

# The modulus and the plateau stress in Pa, and the densification strain.
_MEASURED = {"bcc": (47.5e6, 0.992e6, 0.604), "bccz": (173.6e6, 2.236e6, 0.602)}
_BCC_YIELD = 0.882e6
_FOLDER = Path("runs/compression-experiment")


def table(side: int = 10) -> Iterator[dict[str, str]]:
    bcc = _drawn("bcc", side)
    fit = lattice_opt.calibrate(bcc, curve=_bcc_curve(bcc), slack="0 mm")
    warn(fit.warnings)
    for material in (bcc, fit.specimen):
        constants = f"{material.youngs_modulus / 1e9:g} GPa, {material.yield_stress / 1e6:g} MPa"
        for cell, (modulus, plateau, densification) in _MEASURED.items():
            specimen = replace(material, layout=_drawn(cell, side).layout)
            result = crushed(specimen, _FOLDER / f"{cell}, {side}, {constants}.json")
            slope = Curve.of(result).stiffness(PLATEAU[1])
            ours = result.plateau_stress or np.nan
            strain = _densification(result)
            yield {
                "cell": cell,
                "modulus and yield stress": constants,
                "stiffness, MPa": f"{slope / 1e6:.1f} ({slope / modulus - 1:+.0%})",
                "plateau, MPa": f"{ours / 1e6:.3f} ({ours / plateau - 1:+.0%})",
                "densification": f"{strain:.3f} ({strain - densification:+.3f})",
            }


def _drawn(cell: str, side: int) -> Specimen:
    """With the source's own material card."""
    return uniform(
        cell,
        side,
        cell_size="3mm",
        strut_radius="0.185mm",
        youngs_modulus="75GPa",
        poisson_ratio=0.33,
        hardening=[[0, "250 MPa"], [150 / 2250, "400 MPa"]],
        platens="rough",
    )


def _bcc_curve(specimen: Specimen) -> Path:
    """Straight lines through the published figures: up to the yield stress, and on to a level plateau."""
    modulus, plateau, _ = _MEASURED["bcc"]
    strains = np.linspace(0, PLATEAU[1], 401)
    stresses = np.interp(strains, [0, _BCC_YIELD / modulus, PLATEAU[0]], [0, _BCC_YIELD, plateau])
    rows = zip(strains * specimen.drawn.height, stresses * specimen.drawn.footprint, strict=True)
    path = _FOLDER / "bcc.csv"
    write_text(path, "Displacement (m),Load (N)\n" + "".join(f"{a:.9f},{b:.6f}\n" for a, b in rows))
    return path


def _densification(result: CompressionResult) -> float:
    """The source takes the efficiency over the current stress, not over the highest so far."""
    return result.strain[1 + int(np.argmax(np.divide(result.energy_density[1:], result.load[1:])))]
