"""The summary of a part whose file holds truly round struts, and no mesh."""

from pathlib import Path

import numpy as np

from lattice_opt.config.export_table import METRES_PER_UNIT
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.printing.advice import shape_cautions
from lattice_opt.outputs.printing.expectations import printed_mass, round_bodies
from lattice_opt.outputs.printing.overhangs import longest_span
from lattice_opt.outputs.printing.shape import Shape
from lattice_opt.outputs.printing.summary import Part


def round_part(specimen: Specimen, shape: Shape, path: Path, unit: str, volume: float) -> Part:
    """`volume` is in the file's unit."""
    metres, bodies = METRES_PER_UNIT[unit], round_bodies(shape)
    return Part(
        path=path,
        design=specimen.name,
        scale=shape.scale,
        unit=unit,
        size=tuple((np.ptp(shape.bounds, axis=0) * metres).tolist()),
        volume=volume * metres**3,
        mass=printed_mass(specimen, shape, volume, unit),
        bodies=bodies,
        thinnest_strut=float(shape.strut_thicknesses.min()) * metres,
        longest_span=longest_span(shape) * metres,
        triangles=0,
        cautions=tuple(shape_cautions(specimen, shape, unit, bodies)),
    )
