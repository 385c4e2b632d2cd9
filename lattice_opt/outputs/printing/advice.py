"""What to know before printing a part."""

from collections.abc import Iterator
from typing import NamedTuple

from lattice_opt.config.export_table import METRES_PER_UNIT
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.printing.overhangs import islands
from lattice_opt.outputs.printing.shape import Shape


class _Process(NamedTuple):
    name: str
    least_strut: float
    """The thinnest feature that print services' design guides commonly allow, in metres."""


_RESIN = _Process("a resin printer", 0.5e-3)
_FILAMENT = _Process("a filament printer", 0.8e-3)
_POLYMER_POWDER = _Process("a polymer powder bed", 0.8e-3)
_METAL_POWDER = _Process("a metal powder bed", 0.3e-3)
_PROCESS_BY_PRESET = {
    "standard resin": _RESIN,
    "tough resin": _RESIN,
    "PLA": _FILAMENT,
    "PA12": _POLYMER_POWDER,
    "TPU": _POLYMER_POWDER,
}
_LEAST_METAL_MODULUS = 30e9  # Magnesium has 45 GPa, and even filled polymers have far less.


def _process(specimen: Specimen) -> _Process | None:
    """None for a polymer of which only the constants are known."""
    if specimen.youngs_modulus >= _LEAST_METAL_MODULUS:
        return _METAL_POWDER
    return _PROCESS_BY_PRESET.get(specimen.preset or "")


def size_cautions(specimen: Specimen, thinnest_strut: float, scale: float, unit: str) -> Iterator[Caution]:
    """Resin in micrometres is for a two-photon printer, to which none of this applies."""
    process = _process(specimen)
    least = (process or _RESIN).least_strut
    if thinnest_strut >= least * (1 - 1e-6) or (unit == "um" and process in (None, _RESIN)):
        return
    if process:
        advice = {
            "diameter": thinnest_strut,
            "process": process.name,
            "least": least,
            "scale": scale * least / thinnest_strut,
        }
        yield Caution("too_thin_for_process", advice, specimen.name)
    else:
        figures = {
            "diameter": thinnest_strut,
            "resin_scale": scale * _RESIN.least_strut / thinnest_strut,
            "filament_scale": scale * _FILAMENT.least_strut / thinnest_strut,
        }
        yield Caution("too_thin_to_print", figures, specimen.name)


def unit_cautions(specimen: Specimen, suffix: str, unit: str) -> Iterator[Caution]:
    if suffix == ".3mf" and unit != "mm":
        millimetres = METRES_PER_UNIT[unit] / METRES_PER_UNIT["mm"]
        yield Caution("slicers_assume_mm", {"unit": unit, "millimetres": millimetres}, specimen.name)


def shape_cautions(
    specimen: Specimen, shape: Shape, unit: str, bodies: int, cavities: int = 0
) -> Iterator[Caution]:
    if shape.is_moved:
        corner = tuple((shape.origin * METRES_PER_UNIT[unit]).tolist())
        yield Caution("moved_to_origin", {"corner": corner, "unit": unit}, specimen.name)
    if bodies > 1 and shape.lattice.shape:
        yield Caution("separate_bodies_in_shape", {"count": bodies}, specimen.name)
    elif bodies > 1:
        yield Caution("separate_bodies", {"count": bodies}, specimen.name)
    if cavities and shape.solids:
        yield Caution("sealed_by_solids", {"count": cavities}, specimen.name)
    elif cavities:
        yield Caution("sealed_cavities", {"count": cavities}, specimen.name)
    # Loose polymer powder holds up whatever is printed in it.
    if _process(specimen) != _POLYMER_POWDER and (count := islands(shape)):
        yield Caution("islands", {"count": count}, specimen.name)
