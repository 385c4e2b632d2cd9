"""What the window's letter keys do to the display."""

from dataclasses import replace

from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.pictures.display import PLATENS, DisplayOptions, SceneBuilder


def after_key(key: str, display: DisplayOptions, builder: SceneBuilder, mode: int) -> DisplayOptions:
    """`mode` is the one that M shows. A key that means nothing for this design changes nothing."""
    if key == "a" and builder.face_views:
        return replace(display, faces=not display.faces)
    lattice = replace(display, faces=False)
    if key == "n" and builder.cases:
        return _next_case(lattice, builder)
    if key == "d" and builder.cases and display.case in (None, *builder.cases):
        return replace(lattice, mode=0, deflected=not display.deflected)
    return {
        "c": replace(lattice, mode=0, forces=False, stress=False, deflected=False),
        "m": replace(lattice, mode=0 if display.mode else mode, stress=False, deflected=False),
        "f": replace(lattice, forces=not display.forces, stress=False),
        "s": replace(lattice, mode=0, forces=False, stress=not display.stress),
        "t": replace(lattice, to_scale=not display.to_scale),
    }.get(key, display)


def _next_case(display: DisplayOptions, builder: SceneBuilder) -> DisplayOptions:
    """After the last case come the platens, if they can grip the part."""
    names = list(dict.fromkeys([*builder.cases, *[PLATENS] * builder.specimen.layout.has_flat_ends]))
    try:
        shown = builder.case_of(display) or names[-1]
    except (InputError, JobError):
        shown = names[-1]
    case = names[(names.index(shown) + 1) % len(names)]
    return replace(display, case=case, deflected=display.deflected and case in builder.cases)
