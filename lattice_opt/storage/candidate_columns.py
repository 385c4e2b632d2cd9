"""How the record's tables name a candidate.

Searched sizes follow the radius in its column, in SI, as in `0.0005;part_size=0.05x0.05x0.02`.
"""

from typing import Any

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.radii import parse_radius, radius_column


def columns_of(candidate: Candidate) -> tuple[str, int, float | str]:
    dimensions = radius_column(candidate.strut_radius)
    for name, size in candidate.sizes.items():
        lengths = size if isinstance(size, tuple) else (size,)
        dimensions = f"{dimensions};{name}={'x'.join(map(str, lengths))}"
    return str(candidate.design), candidate.layers, dimensions


def candidate_of(design_file: DesignFile, code: str, layers: int, dimensions: float | str) -> Candidate:
    radius, *named = str(dimensions).split(";")
    sizes: dict[str, Any] = {}
    for name, _, text in (each.partition("=") for each in named):
        sizes[name] = tuple(map(float, text.split("x"))) if name == "part_size" else float(text)
    return Candidate(Design.parse(code, design_file.cells), layers, parse_radius(radius, float), **sizes)
