"""The beams that a 3MF file builds, after the beam-lattice extension 1.2."""

import posixpath
import re
import zlib
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import numpy as np

from lattice_opt.config.cell_files.beams import Beams
from lattice_opt.config.cell_files.untrusted_xml import MAX_MEGABYTES, attribute, number, parse_xml, position
from lattice_opt.errors import InputError, shortened
from unitcells.segments import Floats

_METRES = {"micron": 1e-6, "millimeter": 1e-3, "centimeter": 1e-2, "inch": 0.0254, "foot": 0.3048, "meter": 1}
_MOST_OBJECTS = 2000
_MOST_VISITS = 200_000  # Of beams and balls. Components can repeat an object without end.
_MOST_PARTS = 8
# The extensions that we read, and that of materials, which changes no shape.
_KNOWN_EXTENSION = re.compile(
    r"http://schemas\.microsoft\.com/3dmanufacturing/(core|beamlattice|beamlattice/balls|production|material)/[\d/]+"
)
_SUPPORTS = ("support", "solidsupport")


def read_3mf(path: Path) -> Beams:
    if path.stat().st_size > MAX_MEGABYTES * 1_000_000:
        raise InputError(f"it is larger than the limit of {MAX_MEGABYTES} MB")
    try:
        with ZipFile(path) as archive, np.errstate(all="ignore"):
            return _built(_Package(archive))
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"it is not a sound zip archive, as a 3MF file must be: {error}") from None


def _part_name(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/").lstrip("/")).lower()


class _Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive, self._room = archive, MAX_MEGABYTES * 1_000_000
        self._members = {_part_name(member.filename): member for member in archive.infolist()}
        self._parts: dict[str, Element] = {}
        self._objects: dict[str, dict[float, Element]] = {}

    def part(self, name: str) -> Element:
        if (key := _part_name(name)) not in self._parts:
            if not (member := self._members.get(key)):
                raise InputError(f"it lacks the part {shortened(name)}")
            if member.flag_bits & 1 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise InputError("it is encrypted, or compressed in a way that 3MF does not allow")
            self._room -= member.file_size
            if self._room < 0 or len(self._parts) == _MOST_PARTS:
                raise InputError(
                    f"unpacked, it is over the limit of {MAX_MEGABYTES} MB or {_MOST_PARTS} parts"
                )
            with self._archive.open(member) as file:
                self._parts[key] = parse_xml(file.read(member.file_size))  # The stated size may be a lie.
            _check_extensions(self._parts[key])
        return self._parts[key]

    def model_name(self) -> str:
        for relationship in self.part("_rels/.rels"):
            if relationship.get("Type", "").endswith("/3dmodel"):
                return relationship.get("Target", "")
        raise InputError("it names no 3D model")

    def object(self, part: str, identity: float) -> Element:
        if (key := _part_name(part)) not in self._objects:
            found = self.part(part).iterfind("resources/object")
            self._objects[key] = {number(each, "id"): each for each in found}
        if identity not in self._objects[key]:
            raise InputError(f"it builds object {identity:g}, which is not there")
        return self._objects[key][identity]


def _check_extensions(model: Element) -> None:
    """A reader must refuse a file that requires an extension which it does not have."""
    for prefix in model.get("requiredextensions", "").split():
        namespace = model.get(f"xmlns:{prefix}", prefix)
        if not _KNOWN_EXTENSION.fullmatch(namespace):
            raise InputError(
                f"it requires the extension {shortened(namespace, 100)}, which may change its shape and "
                "cannot be read: save it as plain beams"
            )


def _built(package: _Package) -> Beams:
    name, beams = package.model_name(), Beams()
    model = package.part(name)
    if (unit := model.get("unit", "millimeter")) not in _METRES:
        raise InputError(f"its unit, {shortened(unit)}, is not one of {', '.join(_METRES)}")
    items = model.findall("build/item")
    if not items:
        raise InputError("its <build> has no item")
    if len(items) > 1:
        beams.notes.append(f"its {len(items)} build items were taken together as one cell")
    in_metres = np.diag([*[_METRES[unit]] * 3, 1.0])
    waiting, objects, visits = [(item, name, in_metres) for item in items], len(items), 0
    while waiting:
        reference, part, outer = waiting.pop()
        part, transform = attribute(reference, "path") or part, _transform(reference) @ outer
        found = package.object(part, number(reference, "objectid"))
        if found.get("type") in _SUPPORTS:
            beams.notes.append("its supports for printing were left out")
            continue
        components = found.findall("components/component")
        waiting += [(component, part, transform) for component in components]
        objects += len(components)
        if (mesh := found.find("mesh")) is not None:
            visits += sum(1 for _ in mesh.iter())
            _add_mesh(mesh, transform, beams)
        if objects > _MOST_OBJECTS or visits > _MOST_VISITS:
            raise InputError("its components repeat far more often than a cell needs, or hold themselves")
    return beams


def _transform(reference: Element) -> Floats:
    """It acts on rows of x, y, z and 1."""
    text = reference.get("transform") or "1 0 0 0 1 0 0 0 1 0 0 0"
    try:
        rows = np.array(re.split(r"\s+", text.strip(), maxsplit=12), dtype=float).reshape(4, 3)
    except ValueError:
        raise InputError(f"the transform {shortened(text)} is not 12 numbers") from None
    return np.column_stack([rows, [0, 0, 0, 1]])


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
