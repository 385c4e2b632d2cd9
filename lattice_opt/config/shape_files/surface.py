"""What every reader of a shape's file gives."""

from typing import NamedTuple

from lattice_opt.errors import InputError
from unitcells.segments import Floats, Integers

MAX_MEGABYTES = 200
MAX_TRIANGLES = 1_000_000


class Surface(NamedTuple):
    """Triangles just as a file has them, with all their faults."""

    vertices: Floats
    triangles: Integers
    unit: str = ""
    """That of the vertices, if the file's format fixes it."""
    noted_unit: str = ""
    """One that a comment in the file names, which the user may overrule."""


def check_triangle_count(count: int) -> None:
    if count > MAX_TRIANGLES:
        raise InputError(
            f"it has {count:,} triangles, and the limit is {MAX_TRIANGLES:,}. Save it with a coarser mesh"
        )
