"""The meshes that a 3MF file builds, each with its place."""

import posixpath
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import numpy as np

from lattice_opt.config.cell_files.untrusted_xml import attribute, number, parse_xml
from lattice_opt.errors import InputError, shortened
from unitcells.segments import Floats

_METRES = {"micron": 1e-6, "millimeter": 1e-3, "centimeter": 1e-2, "inch": 0.0254, "foot": 0.3048, "meter": 1}
_MOST_OBJECTS = 2000
# The extensions that we read, and that of materials, which changes no shape.
_KNOWN_EXTENSION = re.compile(
    r"http://schemas\.microsoft\.com/3dmanufacturing/(core|beamlattice|beamlattice/balls|production|material)/[\d/]+"
)
_SUPPORTS = ("support", "solidsupport")


class Limits(NamedTuple):
    subject: str
    """What the file is read as, such as "a cell"."""
    megabytes: int
    elements: int
    """Of XML, and again of all that is built, since components can repeat an object without end."""
    parts: int


def built_meshes(path: Path, limits: Limits, notes: list[str]) -> Iterator[tuple[Element, Floats]]:
    """Each with its transform into metres. `notes` gains what the user should know of the reading."""
    if path.stat().st_size > limits.megabytes * 1_000_000:
        raise InputError(f"it is larger than the limit of {limits.megabytes} MB")
    try:
        with ZipFile(path) as archive:
            yield from _built(_Package(archive, limits), notes)
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"it is not a sound zip archive, as a 3MF file must be: {error}") from None


def _part_name(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/").lstrip("/")).lower()


class _Package:
    def __init__(self, archive: ZipFile, limits: Limits) -> None:
        self._archive = archive
        self.limits = limits
        self._room = limits.megabytes * 1_000_000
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
            if self._room < 0 or len(self._parts) == self.limits.parts:
                limit = f"{self.limits.megabytes} MB or {self.limits.parts} parts"
                raise InputError(f"unpacked, it is over the limit of {limit}")
            with self._archive.open(member) as file:
                data = file.read(member.file_size)  # The stated size may be a lie.
            self._parts[key] = parse_xml(data, self.limits.subject, self.limits.elements)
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
                "cannot be read: save it without that extension"
            )


def _built(package: _Package, notes: list[str]) -> Iterator[tuple[Element, Floats]]:
    name = package.model_name()
    limits = package.limits
    model = package.part(name)
    if (unit := model.get("unit", "millimeter")) not in _METRES:
        raise InputError(f"its unit, {shortened(unit)}, is not one of {', '.join(_METRES)}")
    items = model.findall("build/item")
    if not items:
        raise InputError("its <build> has no item")
    if len(items) > 1:
        notes.append(f"its {len(items)} build items were taken together as one")
    in_metres = np.diag([*[_METRES[unit]] * 3, 1.0])
    waiting = [(item, name, in_metres) for item in items]
    objects = len(items)
    visits = 0
    while waiting:
        reference, part, outer = waiting.pop()
        part = attribute(reference, "path") or part
        transform = _transform(reference) @ outer
        found = package.object(part, number(reference, "objectid"))
        if found.get("type") in _SUPPORTS:
            notes.append("its supports for printing were left out")
            continue
        components = found.findall("components/component")
        waiting += [(component, part, transform) for component in components]
        objects += len(components)
        if (mesh := found.find("mesh")) is not None:
            visits += sum(1 for _ in mesh.iter())
            yield mesh, transform
        if objects > _MOST_OBJECTS or visits > limits.elements:
            raise InputError(
                f"its components repeat far more often than {limits.subject} needs, or hold themselves"
            )


def _transform(reference: Element) -> Floats:
    """It acts on rows of x, y, z and 1."""
    text = reference.get("transform") or "1 0 0 0 1 0 0 0 1 0 0 0"
    try:
        rows = np.array(re.split(r"\s+", text.strip(), maxsplit=12), dtype=float).reshape(4, 3)
    except ValueError:
        raise InputError(f"the transform {shortened(text)} is not 12 numbers") from None
    return np.column_stack([rows, [0, 0, 0, 1]])
