"""What would stop every crush or drop of a design file, found when it is read."""

from collections.abc import Collection
from typing import Any

import numpy as np

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.seated import SOLID_REFUSAL
from lattice_opt.config.tables import FileTables
from lattice_opt.domain.cases import Platens
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.part import Part
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError


def check_platens(
    tables: FileTables, analyses: Collection[Analysis[Any]], part: Part | None, layout: Layout
) -> None:
    """`analyses` are those that the goal needs."""
    if part and part.solid:
        if any(each in analyses for each in (COMPRESSION, CRUSH, DROP)):
            raise InputError(f"goal: {SOLID_REFUSAL}")
        if tables.compress.best:
            raise InputError(f"compress.best: {SOLID_REFUSAL}")
    drops = {f"cases.{name}": case.drop for name, case in tables.cases.items() if case.drop}
    for place, platens in {"compress": tables.setup.of(CRUSH), **drops}.items():
        try:
            platens.check_plates(layout)
            if part:
                _check_hollows(platens, part)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def _check_hollows(platens: Platens, part: Part) -> None:
    for name in Platens.model_fields:
        if (radius := getattr(platens, name)) and radius < 0:
            offsets = part.shape.vertices[:, :2] - part.shape.bounds[:, :2].mean(axis=0)
            if (reach := float(np.linalg.norm(offsets, axis=1).max())) >= -radius:
                raise InputError(
                    f"the hollow {name} has a radius of {format_quantity(-radius, 'm')}, but the shape "
                    f"reaches {format_quantity(reach, 'm')} from its axis, and does not fit into it"
                )
