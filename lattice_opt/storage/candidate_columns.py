"""How the record's tables name a candidate.

Searched sizes follow the radius in its column, in SI, as in `0.0005;part_size=0.05x0.05x0.02`.
A radius for each strut is `strut=` and the digest of its row in `sizings`, once it has one.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.radii import Radius, parse_radius, radius_column
from lattice_opt.domain.strut_radii import PerStrut, SizedStruts

_PER_STRUT = "strut="


def columns_of(candidate: Candidate) -> tuple[str, int, float | str]:
    radius = candidate.strut_radius
    dimensions = radius_column(radius)
    if isinstance(radius, PerStrut):
        dimensions = _PER_STRUT + (radius.sized.digest if radius.sized else "")
    for name, size in candidate.sizes.items():
        lengths = size if isinstance(size, tuple) else (size,)
        dimensions = f"{dimensions};{name}={'x'.join(map(str, lengths))}"
    return str(candidate.design), candidate.layers, dimensions


def candidate_of(
    design_file: DesignFile,
    code: str,
    layers: int,
    dimensions: float | str,
    sizings: Mapping[str, SizedStruts] = MappingProxyType({}),
) -> Candidate:
    spelt, *named = str(dimensions).split(";")
    radius: Radius
    if spelt.startswith(_PER_STRUT):
        digest = spelt.removeprefix(_PER_STRUT)
        if digest and digest not in sizings:
            raise ValueError(f"the radii of {code} are missing")
        radius = PerStrut(*design_file.encoder.radius_bounds, sizings.get(digest))
    else:
        radius = parse_radius(spelt, float)
    sizes: dict[str, Any] = {}
    for name, _, text in (each.partition("=") for each in named):
        sizes[name] = tuple(map(float, text.split("x"))) if name == "part_size" else float(text)
    return Candidate(Design.parse(code, design_file.cells), layers, radius, **sizes)
