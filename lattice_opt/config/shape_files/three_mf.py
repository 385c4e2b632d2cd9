"""The triangles of all that a 3MF file builds."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from lattice_opt.config.cell_files.three_mf_package import Limits, built_meshes
from lattice_opt.config.shape_files.surface import MAX_MEGABYTES, MAX_TRIANGLES, Surface, check_triangle_count
from lattice_opt.errors import InputError
from unitcells.segments import Floats

_LIMITS = Limits("a shape", MAX_MEGABYTES, elements=2 * MAX_TRIANGLES, parts=200)


def read_3mf_surface(path: Path) -> Surface:
    vertices = []
    triangles = []
    first = 0
    for mesh, transform in built_meshes(path, _LIMITS, notes=[]):
        points = _rows(mesh, "vertices/vertex", ("x", "y", "z"))
        corners = _rows(mesh, "triangles/triangle", ("v1", "v2", "v3"))
        if not ((corners >= 0) & (corners < len(points))).all():
            raise InputError("a triangle has a corner that is not among the vertices")
        # A mirror would turn the body inside out.
        corners = corners[:, ::-1] if np.linalg.det(transform) < 0 else corners
        vertices.append(points @ transform[:3, :3] + transform[3, :3])
        triangles.append(first + corners.astype(np.int64))
        first += len(points)
        check_triangle_count(sum(map(len, triangles)))
    if not sum(map(len, triangles)):
        raise InputError("it has no triangles. A file of beams can be a cell, under [cells], but not a shape")
    return Surface(np.concatenate(vertices), np.concatenate(triangles), unit="m")


def _rows(mesh: Element, place: str, names: tuple[str, ...]) -> Floats:
    rows = [[each.get(name, "") for name in names] for each in mesh.iterfind(place)]
    try:
        return np.array(rows, dtype=np.float64).reshape(-1, 3)
    except ValueError as error:
        raise InputError(f"a <{place.partition('/')[2]}> is not three numbers ({error})") from None
