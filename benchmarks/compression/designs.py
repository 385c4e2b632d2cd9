"""Lattices that several parts of the benchmark share."""

import json
from pathlib import Path
from typing import Any

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.compression.settings import CompressionSettings, CrushSettings
from lattice_opt.analyses.compression.simulation import compress_specimen, crush_specimen
from lattice_opt.api.targets import resolve
from lattice_opt.domain.specimen import Specimen
from lattice_opt.system.files import write_text

UNBLEMISHED = "face:AAAA-AAAA-AAAA-AAAA"
MIXED = "face:ABCD-DCBA-BBDA-CADB"
LOWEST_PC = "face:BBBB-BBBB-BCBB-BBBB"
"""The best of the campaign in designs/min_buckling.toml, with point joints."""


def pressed_to_failure(
    design: str, imperfection: float = 0.001, seed: int = 0, **resolution: int
) -> CompressionResult:
    settings = CompressionSettings(strain=0.1, imperfection=imperfection, seed=seed)
    return compress_specimen(resolve(design, {}).specimen, settings, until="failure", **resolution)


def uniform(cell: str, side: int, **options: Any) -> Specimen:
    code = "face:" + "-".join(["K" * side] * side)
    return resolve(code, {"cell": {"K": cell}, "layers": side, "joints": "solid", **options}).specimen


def crushed(specimen: Specimen, kept_in: Path | None = None, **resolution: float) -> CompressionResult:
    """To densification. A result that is `kept_in` a file is not made again."""
    if kept_in and kept_in.exists():
        return CompressionResult.from_dict(json.loads(kept_in.read_text()))
    result = crush_specimen(specimen, CrushSettings(), **resolution)
    if kept_in:
        write_text(kept_in, json.dumps(result.to_dict()))
    return result
