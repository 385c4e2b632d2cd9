"""Warnings about an exported file, and about printing it."""

import math

from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def too_thin_to_print(diameter: float, resin_scale: float, filament_scale: float) -> str:
    return (
        f"struts of {format_quantity(diameter, 'm')} are too thin for a desktop printer: "
        f"--scale {_rounded_up(resin_scale)} would do for resin and --scale {_rounded_up(filament_scale)} "
        "for filament (or scale under [export]). For a two-photon printer, give --unit um"
    )


@SENTENCES.add
def slicers_assume_mm(unit: str, millimetres: float) -> str:
    wrong = f"{max(millimetres, 1 / millimetres):g} times too {'small' if millimetres > 1 else 'large'}"
    return (
        f"some slicers ignore a 3MF's unit and assume mm, so they would make this part in {unit} "
        f"{wrong}; --unit mm suits every slicer"
    )


@SENTENCES.add
def separate_bodies(count: int) -> str:
    return f"the part is {count} separate bodies; --plates or --base-plate would hold them together"


@SENTENCES.add
def sealed_cavities(count: int) -> str:
    return f"the struts are so thick that they seal cavities ({count}), which would trap resin"


@SENTENCES.add
def islands(count: int) -> str:
    return f"some joints ({count}) hang from above and begin in mid-air, so they need supports"


@SENTENCES.add
def few_read_beams() -> str:
    return (
        "most slicers cannot read a beam lattice, and show nothing or only its plates; "
        "for a slicer, export without --beams"
    )


@SENTENCES.add
def not_fused(cause: str, solids: int) -> str:
    return (
        f"the part is not fused, since {cause}. Its {solids:,} solids overlap, so unite them "
        "before you mesh or weigh it; the volume given here is that of their union"
    )


@SENTENCES.add
def deck_has_point_joints(solid_pc: float) -> str:
    return (
        "the deck has point joints, and so has the Pc given here; with its solid joints, the design has "
        f"Pc = {format_quantity(solid_pc, 'N')}"
    )


@SENTENCES.add
def missed_at_scale(scale: float, requirement: Requirement, value: float) -> str:
    reached = requirement.quantity.format(value)
    return f"at scale {scale:.4g} the part no longer meets {requirement}: it has {reached}"


def _rounded_up(value: float) -> str:
    """To two digits.

    >>> _rounded_up(625), _rounded_up(1000.0000001), _rounded_up(1.234)
    ('630', '1000', '1.3')
    """
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{math.ceil(value / step - 1e-6) * step:.12g}"
