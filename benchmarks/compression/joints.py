"""Single cells with solid joints that yield, beside their fused solids in CalculiX."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fem
from benchmarks.buckling.designs import frame_of
from benchmarks.compression.fused_cell import solid_loads
from benchmarks.compression.solid import MATERIAL, SIDE
from fem.backend.arrays import Floats
from lattice_opt.system.files import write_text

STRAINS = np.array([0.01, 0.05, 0.1, 0.15])
_FOLDER = Path("runs/compression-joints")


class Case(NamedTuple):
    cell: str
    radius_mm: float
    bow: float = 0.0
    """Over a strut's length. A cell that buckles needs bows, and both models then have the same ones."""

    @property
    def frame(self) -> fem.Frame:
        return replace(frame_of(self.cell, 1, self.radius_mm / 1000 / SIDE, SIDE), solid_joints=True)


_STRAIGHT = {
    "diamond": (0.4, 0.55, 0.7, 1.0),
    "kelvin": (0.4, 0.6, 0.75, 0.9),
    "rhombic-dodecahedron": (0.35, 0.55, 0.7, 0.8),
    "cuboctahedron": (0.5, 0.8, 1.0),
    "re-entrant": (0.4, 0.55, 0.7),
    "truncated-cube": (0.6, 0.8),
    "rhombicuboctahedron": (0.6, 0.8),
    "bcc": (1.2,),
    "octahedron": (0.9,),
    "octet": (0.8, 1.0),
    "isotruss": (1.0,),
}
_BOWED = {"bcc": (0.5, 0.8), "octahedron": (0.5,), "bccz": (1.0,), "f2cc": (0.8,)}
CASES = [
    Case(cell, radius, bow)
    for bow, cells in ((0.0, _STRAIGHT), (0.005, _BOWED))
    for cell, radii in cells.items()
    for radius in radii
]


def table(elements: int = 2) -> Iterator[dict[str, str]]:
    """`elements` is the number of tetrahedra across a strut. Each entry is our load over the solid's."""
    for case in CASES:
        ours, bows = press_beams(case)
        theirs = _press_solid(case, bows, elements)
        row = {"cell": case.cell, "radius (mm)": f"{case.radius_mm:g}", "bow": f"{case.bow:g}"}
        for strain, our_load, load in zip(STRAINS, ours, theirs, strict=True):
            row[f"at {strain:.0%}"] = f"{our_load / load:.2f} of {load:.3f} N"
        yield row


def press_beams(case: Case) -> tuple[Floats, Floats]:
    """Our loads at `STRAINS`, and the struts' offsets from their chords at rest."""
    frame = case.frame
    options = {"imperfection": case.bow} if case.bow else {}
    steps = list(fem.compress(frame, MATERIAL, STRAINS[-1] * frame.height, **options))
    shortenings = [step.shortening for step in steps]
    loads = np.interp(STRAINS * frame.height, shortenings, [step.load for step in steps])
    lines = steps[0].lines
    return loads, lines - np.linspace(lines[:, 0], lines[:, -1], lines.shape[1], axis=1)


def _press_solid(case: Case, bows: Floats, elements: int) -> Floats:
    kept_in = _FOLDER / f"{case.cell}-{case.radius_mm:g}-{case.bow:g}-{elements}.json"
    if not kept_in.exists():
        loads = solid_loads(case.frame, STRAINS, 2 / elements, bows if case.bow else None)
        write_text(kept_in, json.dumps(loads.tolist()))
    return np.array(json.loads(kept_in.read_text()))
