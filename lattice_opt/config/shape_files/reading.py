"""From a file's name to a mended shape in metres."""

from pathlib import Path

import numpy as np

from lattice_opt.config.shape_files.kernels import read_obj, read_ply, read_step
from lattice_opt.config.shape_files.stl import read_stl
from lattice_opt.config.shape_files.surface import MAX_MEGABYTES, Surface, check_triangle_count
from lattice_opt.config.shape_files.three_mf import read_3mf_surface
from lattice_opt.domain.part import Part
from lattice_opt.domain.units import METRES_PER_UNIT
from lattice_opt.errors import InputError
from lattice_opt.system.console import warn
from unitcells import GeometryError, Shape

_READERS = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".ply": read_ply,
    ".3mf": read_3mf_surface,
    ".step": read_step,
    ".stp": read_step,
}
_USUAL_UNIT = "mm"


def read_part(path: Path, unit: str | None) -> Part:
    """`unit` serves a file that stores none."""
    try:
        surface = _surface(path)
        assumed = "" if surface.unit else unit or surface.noted_unit or _USUAL_UNIT
        shape = Shape.of(surface.vertices * METRES_PER_UNIT[surface.unit or assumed], surface.triangles)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (InputError, GeometryError) as error:
        is_named = str(error).startswith((str(path), "cannot read"))
        raise InputError(str(error) if is_named else f"{path}: {error}") from None
    if unit and surface.unit:
        warn([f"{path} stores its own unit, so the unit {unit} is not used"])
    return Part(shape, path.name, assumed_unit=assumed)


def _surface(path: Path) -> Surface:
    if path.suffix.lower() not in _READERS:
        raise InputError(f"the name of a shape's file must end in one of {', '.join(_READERS)}")
    if not path.is_file():
        raise InputError("there is no such file")
    if not (size := path.stat().st_size):
        raise InputError("it is empty")
    if size > MAX_MEGABYTES * 1_000_000:
        raise InputError(f"it is larger than the limit of {MAX_MEGABYTES} MB. Save it with a coarser mesh")
    with np.errstate(all="ignore"):
        surface = _READERS[path.suffix.lower()](path)
    check_triangle_count(len(surface.triangles))
    if not (np.abs(surface.vertices[surface.triangles]) < 1e30).all():
        raise InputError("a corner of a triangle is not a finite number")
    return surface
