"""Warnings about an exported file, and about printing it."""

import math

from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.part_size import Box, box_text
from lattice_opt.domain.units import METRES_PER_UNIT, format_quantity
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
def too_thin_for_process(diameter: float, process: str, least: float, scale: float) -> str:
    return (
        f"struts of {format_quantity(diameter, 'm')} are too thin for {process}, which commonly needs "
        f"{format_quantity(least, 'm')}: thicken them, or give --scale {_rounded_up(scale)} "
        "(or scale under [export])"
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
    return f"the struts are so thick that they seal cavities ({count}), which would trap resin or powder"


@SENTENCES.add
def separate_bodies_in_shape(count: int) -> str:
    return f"the part is {count} separate bodies; if the shape is one, smaller cells may join them"


@SENTENCES.add
def sealed_by_solids(count: int) -> str:
    return (
        f"the solid regions and the struts seal cavities ({count}), which would trap resin or powder; "
        "leave a face open, or give the shape a drain hole"
    )


@SENTENCES.add
def moved_to_origin(corner: tuple[float, ...], unit: str) -> str:
    shift = ", ".join(f"{each / METRES_PER_UNIT[unit]:.10g}" for each in corner)
    return (
        "the shape is too far from the origin for 32-bit coordinates to hold its struts, so the file has "
        f"the shape's lowest corner at the origin; move it by ({shift}) {unit} to put it back"
    )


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
def case_deck_has_point_joints() -> str:
    return (
        "the deck has point joints, and so have the figures given here; "
        "with its solid joints the design is stiffer, as `evaluate` shows"
    )


@SENTENCES.add
def plates_not_modelled(thickness: float, on_top: bool, bonded: bool) -> str:
    plates = "the plates" if on_top else "the base plate"
    joints = "the top and bottom joints" if on_top else "the bottom joints"
    held = "are held as if bonded to a rigid wall" if bonded else "rest on the platens with no bond"
    return (
        f"the beam model has no elements for {plates} of {format_quantity(thickness, 'm')}: {joints} {held}"
    )


@SENTENCES.add
def deck_unit_unsuitable(unit: str, length: float) -> str:
    return (
        f"in {unit}, struts that are {length:.2g} long are too fine or too large: the solver's "
        "absolute tolerances may spoil its results; leave out --unit for a unit that suits"
    )


@SENTENCES.add
def foot_cuts_struts(count: int) -> str:
    return (
        f"the flat foot cuts the bottom struts ({count}) along their length, so the loads no longer hold: "
        "they are those of whole struts, and this part may bear much less. For a flat underside that is "
        "analysed, give base_plate under [lattice]"
    )


@SENTENCES.add
def plate_too_thin(thickness: float, radius: float) -> str:
    return (
        f"a plate of {format_quantity(thickness, 'm')} is thinner than its struts' radius, "
        f"{format_quantity(radius, 'm')}. It cuts them off and may bend, so the loads no longer hold: "
        "they assume a rigid plate"
    )


@SENTENCES.add
def plates_change_supports(platens: str, on_top: bool) -> str:
    plates = "plates bond their" if on_top else "base plate bonds its"
    remedy = (
        "give plates under [lattice], with bonded platens" if on_top else "give base_plate under [lattice]"
    )
    return (
        f"the part's {plates} joints, so the loads no longer hold: they are for joints that rest on "
        f"{platens} platens. To analyse this part, {remedy}"
    )


@SENTENCES.add
def size_differs(size: Box, designed: Box, scale: float) -> str:
    scaled = "" if scale == 1 else f" times the scale, {scale:.4g}"
    return (
        f"the part's size is {box_text(size)}, which differs from lattice.size, {box_text(designed)}{scaled}"
    )


@SENTENCES.add
def mass_differs(mass: float, designed: float) -> str:
    return (
        f"the foot or plates of [export] change the part's mass from {format_quantity(designed, 'kg')} "
        f"to {format_quantity(mass, 'kg')}"
    )


@SENTENCES.add
def missed_as_printed(scale: float, requirement: Requirement, value: float) -> str:
    case = "as exported," if scale == 1 else f"at scale {scale:.4g}"
    return f"{case} the part no longer meets {requirement}: it has {requirement.quantity.format(value)}"


@SENTENCES.add
def unchecked_as_printed(requirement: Requirement) -> str:
    return f"the design meets {requirement}, but the part as exported may not"


def _rounded_up(value: float) -> str:
    """To two digits.

    >>> _rounded_up(625), _rounded_up(1000.0000001), _rounded_up(1.234)
    ('630', '1000', '1.3')
    """
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{math.ceil(value / step - 1e-6) * step:.12g}"
