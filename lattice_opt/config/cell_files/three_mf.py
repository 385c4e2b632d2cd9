"""The beams that a 3MF file builds, after the beam-lattice extension 1.2."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from lattice_opt.config.cell_files.beams import Beams
from lattice_opt.config.cell_files.three_mf_package import Limits, built_meshes
from lattice_opt.config.cell_files.untrusted_xml import (
    MAX_MEGABYTES,
    MOST_ELEMENTS,
    attribute,
    number,
    position,
)
from lattice_opt.errors import InputError
from unitcells.segments import Floats

_LIMITS = Limits("a cell", MAX_MEGABYTES, elements=MOST_ELEMENTS, parts=8)


def read_3mf(path: Path) -> Beams:
    beams = Beams()
    with np.errstate(all="ignore"):
        for mesh, transform in built_meshes(path, _LIMITS, beams.notes):
            _add_mesh(mesh, transform, beams)
    return beams


def _add_mesh(mesh: Element, transform: Floats, beams: Beams) -> None:
    if mesh.find("triangles/triangle") is not None:
        beams.notes.append("its triangles were left out, since a cell has only struts")
    if (lattice := mesh.find("beamlattice")) is None:
        return
    if (attribute(lattice, "clippingmode") or attribute(lattice, "clipping") or "none") != "none":
        raise InputError("its beams are clipped by a mesh, which cannot be used: save the cell unclipped")
    vertices, scale = mesh.findall("vertices/vertex"), _radius_scale(transform, beams)
    usual, shortest = number(lattice, "radius"), number(lattice, "minlength", 0)
    thickest: dict[int, float] = {}
    for beam in lattice.iterfind("beams/beam"):
        indices = [_index(beam, name, len(vertices)) for name in ("v1", "v2")]
        ends = np.array([position(vertices[index]) for index in indices])
        if np.linalg.norm(ends[1] - ends[0]) < shortest:
            beams.notes.append("beams shorter than its minlength were left out, as the format requires")
            continue
        if "r2" in beam.attrib and "r1" not in beam.attrib:
            raise InputError("a beam has r2 but no r1, which the format forbids")
        first = number(beam, "r1", usual)
        second = number(beam, "r2", first)
        beams.add(ends @ transform[:3, :3] + transform[3, :3], (first * scale, second * scale))
        for index, radius in zip(indices, (first, second), strict=True):
            thickest[index] = max(radius, thickest.get(index, 0))
        if "butt" in (beam.get(end, lattice.get("cap")) for end in ("cap1", "cap2")):
            beams.notes.append("flat ends of beams became round")
    if any(
        radius > thickest.get(index, 0) * (1 + 1e-6) for index, radius in _balls(lattice, thickest).items()
    ):
        beams.notes.append("its balls were left out: a joint is as thick as its thickest strut")


def _balls(lattice: Element, joints: dict[int, float]) -> dict[int, float]:
    if (mode := attribute(lattice, "ballmode") or "none") == "none":
        return {}
    usual = number(lattice, "ballradius", 0)
    listed = {
        int(number(ball, "vindex")): number(ball, "r", usual) for ball in lattice.iterfind("balls/ball")
    }
    return dict.fromkeys(joints if mode == "all" else (), usual) | listed


def _radius_scale(transform: Floats, beams: Beams) -> float:
    if not np.isfinite(transform).all():
        raise InputError("a transform is not finite")
    stretches = np.linalg.svd(transform[:3, :3], compute_uv=False)
    if stretches[-1] <= 1e-9 * stretches[0]:
        raise InputError("a transform squashes it flat")
    if stretches[-1] < 0.999 * stretches[0]:
        beams.notes.append("a transform makes its beams oval, and they were kept round")
    return float(np.prod(np.cbrt(stretches)))


def _index(beam: Element, name: str, count: int) -> int:
    index = number(beam, name)
    if not (0 <= index < count and index == int(index)):
        raise InputError(f"a beam ends at vertex {index:g}, which is not there")
    return int(index)
