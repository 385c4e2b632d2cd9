"""What to know before printing a part."""

from collections.abc import Iterator

from lattice_opt.config.export_table import METRES_PER_UNIT
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.printing.overhangs import islands
from lattice_opt.outputs.printing.shape import Shape

# The thinnest features that print services' design guides commonly allow, in metres.
_RESIN = 0.5e-3
_FILAMENT = 0.8e-3


def size_cautions(specimen: Specimen, thinnest_strut: float, scale: float, unit: str) -> Iterator[Caution]:
    """A file in micrometres is for a two-photon printer, to which none of this applies."""
    if unit != "um" and thinnest_strut < _RESIN * (1 - 1e-6):
        figures = {
            "diameter": thinnest_strut,
            "resin_scale": scale * _RESIN / thinnest_strut,
            "filament_scale": scale * _FILAMENT / thinnest_strut,
        }
        yield Caution("too_thin_to_print", figures, specimen.name)


def unit_cautions(specimen: Specimen, suffix: str, unit: str) -> Iterator[Caution]:
    if suffix == ".3mf" and unit != "mm":
        millimetres = METRES_PER_UNIT[unit] / METRES_PER_UNIT["mm"]
        yield Caution("slicers_assume_mm", {"unit": unit, "millimetres": millimetres}, specimen.name)


def shape_cautions(specimen: Specimen, shape: Shape, bodies: int, cavities: int = 0) -> Iterator[Caution]:
    if bodies > 1:
        yield Caution("separate_bodies", {"count": bodies}, specimen.name)
    if cavities:
        yield Caution("sealed_cavities", {"count": cavities}, specimen.name)
    if count := islands(shape):
        yield Caution("islands", {"count": count}, specimen.name)
