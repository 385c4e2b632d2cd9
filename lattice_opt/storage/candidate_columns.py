"""How the record's tables name a candidate."""

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.radii import parse_radius, radius_column


def columns_of(candidate: Candidate) -> tuple[str, int, float | str]:
    return str(candidate.design), candidate.layers, radius_column(candidate.strut_radius)


def candidate_of(design_file: DesignFile, code: str, layers: int, radius: float | str) -> Candidate:
    return Candidate(Design.parse(code, design_file.cells), layers, parse_radius(radius, float))
