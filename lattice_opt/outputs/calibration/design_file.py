"""A design file with other constants in it, and with the user's own comments kept."""

import os
import zlib
from collections.abc import Iterator, MutableMapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomlkit

from lattice_opt.config.cell_files.embedding import with_embedded_struts
from lattice_opt.config.loading import DesignFile, load_design_file
from lattice_opt.config.tables import FileTables
from lattice_opt.config.toml_reading import EMBEDDED_SHAPE, parse_toml
from lattice_opt.domain.cell_pattern import CellPattern
from lattice_opt.domain.conditions import KEYS, Conditions
from lattice_opt.domain.filling import Filling
from lattice_opt.domain.materials import presets
from lattice_opt.domain.part import Part
from lattice_opt.domain.radii import Radii, mean_radius
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import readable_unit
from lattice_opt.errors import InputError
from lattice_opt.system.files import write_text
from unitcells import CATALOGUE, Cell, Shape

_Tables = MutableMapping[str, Any]
_SIZE_KEYS = ("cell_size", "cell_aspect", "size")


class FittedFile:
    """A specimen's design file, with its material, supports and cells in place of the file's own.

    The file's `[lattice]` and `[part]` are what its owner designs, so the specimen only fills their gaps.
    `folder` is the original's, if that is known. If not, what was kept of the files that it names is used.
    """

    def __init__(self, original: DesignFile, specimen: Specimen, folder: Path | None) -> None:
        self._original = original
        # The mesh comes last, and may be too long for tomlkit.
        text = original.text.rpartition(f"\n[{EMBEDDED_SHAPE}]")[0] or original.text
        self._document: Any = tomlkit.parse(text.replace("\N{NO-BREAK SPACE}", " "))
        for appended in set(self._document) - set(FileTables.model_fields):
            del self._document[appended]
        self._found: list[str] = []
        self._shape: Shape | None = None
        """A shape that needs a file of its own beside the new one."""
        if folder:
            self._find_files(folder)
        else:
            self._use_what_was_kept()
        self._set_conditions(specimen)
        layout = specimen.layout
        if isinstance(layout, CellPattern):
            self._set_cells(layout)
            if isinstance(layout, Filling) and not original.part and "lattice" not in self._document:
                self._table("part")["fit"] = layout.part.fit
                self._keep_shape(layout.part)
            self._fill_lattice(layout)
        self._loaded()

    def text(self, folder: Path) -> str:
        """For a file in this folder. Writes the shape there, if that has no file."""
        document = deepcopy(self._document)
        for table, key in _file_places(document):
            if table[key] in self._found:
                with suppress(ValueError):  # No relative path leads to another drive.
                    table[key] = Path(os.path.relpath(table[key], folder.resolve())).as_posix()
        if self._shape:
            document["part"]["shape"] = _write_shape(self._shape, folder).name
        return str(tomlkit.dumps(document)).strip() + "\n"

    def _loaded(self) -> DesignFile:
        tables = self._document.unwrap()
        with TemporaryDirectory() as folder:
            if self._shape:
                tables["part"]["shape"] = _write_shape(self._shape, Path(folder))
            try:
                return load_design_file(tables)
            except InputError as error:
                raise InputError(f"the design file would not load with these options: {error}") from None

    def _table(self, name: str) -> Any:
        if name not in self._document:
            self._document[name] = tomlkit.table()
        return self._document[name]

    def _find_files(self, folder: Path) -> None:
        """Their names are absolute until the text is asked for."""
        for table, key in _file_places(self._document):
            if not (name := Path(table[key].strip().replace("\\", "/"))).is_absolute():
                self._found.append(str((folder / name).resolve()))
                table[key] = self._found[-1]

    def _use_what_was_kept(self) -> None:
        written_out = with_embedded_struts(parse_toml(self._original.text))
        for letter, cell in list(self._document.get("cells", {}).items()):
            if written_out["cells"][letter] != cell:
                self._document["cells"][letter] = _inline(written_out["cells"][letter])
        if self._original.part and isinstance(self._document["part"]["shape"], str):
            self._keep_shape(self._original.part)

    def _keep_shape(self, part: Part) -> None:
        self._shape = part.shape
        self._table("part").update({"shape": "", "unit": "m"})

    def _set_conditions(self, specimen: Specimen) -> None:
        preset = presets().get(specimen.preset or "")
        if preset and any(getattr(specimen, key) is None for key in preset.values):
            preset = None  # A file cannot take one of its preset's values away.
        if (preset and preset.name) != self._original.conditions.preset:
            material = self._table("material")
            for key in list(material):
                del material[key]
            if preset:
                material["name"] = preset.name
        implied = vars(Conditions()) | dict(preset.values if preset else {})
        for name, key in KEYS.items():
            wanted = getattr(specimen, name)
            is_written = name in self._document.get(key.table, {})
            present = getattr(self._original.conditions, name) if is_written else implied[name]
            # A preset's hardening would follow a new modulus or yield stress in a way of its own.
            is_pinned = name == "hardening" and implied[name] and not is_written
            if wanted is None and is_written:
                del self._document[key.table][name]
            elif wanted != present or is_pinned:
                self._table(key.table)[name] = _spelt(wanted, key.unit)

    def _set_cells(self, layout: CellPattern) -> None:
        # A cell may be based on another that is replaced here, so it can take a second pass.
        present = self._original.cells
        for _ in range(2):
            changed = {letter: cell for letter, cell in layout.cells.items() if present.get(letter) != cell}
            if not changed:
                return
            cells = self._table("cells")
            for letter, cell in changed.items():
                spelt = next((key for key in cells if key.strip().upper() == letter), letter)
                cells[spelt] = _cell_entry(cell)
            present = self._loaded().cells

    def _fill_lattice(self, layout: CellPattern) -> None:
        given = set(self._document.get("lattice", {}))
        radius = layout.strut_radius
        wanted: dict[str, Any] = {
            "layers": layout.layers,
            "strut_radius": radius.spelt(_length)
            if isinstance(radius, Radii)
            else _length(mean_radius(radius)),
        }
        if isinstance(layout, Filling) and layout.part.fit == "trim" and layout.layers == 1:
            del wanted["layers"]
        if layout.part_size and given.isdisjoint(_SIZE_KEYS):
            wanted["size"] = list(map(_length, layout.part_size))
        elif not layout.part_size and "size" not in given:
            wanted["cell_size"] = _length(layout.cell_size)
            wanted |= {"cell_aspect": layout.cell_aspect} if layout.cell_aspect != 1 else {}
        grid = {"sites": list(layout.design.sites), "cells": sorted(set(layout.design.letters))}
        # Only a file that says nothing of the lattice gets the specimen's grid, if the rest allows it.
        for entries in [wanted] if given else [grid | wanted, wanted]:
            before = deepcopy(self._document)
            self._table("lattice").update({key: value for key, value in entries.items() if key not in given})
            try:
                self._loaded()
            except InputError:
                self._document = before
            else:
                return


def _file_places(document: _Tables) -> Iterator[tuple[_Tables, str]]:
    """Each table and key whose value is a file's name. No cell of the catalogue has a dot in its name."""
    cells = document.get("cells", {})
    places = [(cells, letter) for letter in cells]
    places += [(document["part"], "shape")] if "shape" in document.get("part", {}) else []
    for table, key in places:
        if isinstance(table[key], str) and "." in table[key]:
            yield table, key
        elif isinstance(table[key], MutableMapping) and "file" in table[key]:
            yield table[key], "file"


def _write_shape(shape: Shape, folder: Path) -> Path:
    """As OBJ, in metres and with every digit. It is named after its content, so it replaces no other."""
    lines = [f"v {x!r} {y!r} {z!r}\n" for x, y, z in shape.vertices.tolist()]
    lines += [f"f {a} {b} {c}\n" for a, b, c in (shape.triangles + 1).tolist()]
    text = "".join(lines)
    path = folder / f"shape-{zlib.crc32(text.encode()):08x}.obj"
    write_text(path, text)
    return path


def _cell_entry(cell: Cell) -> Any:
    if CATALOGUE.get(cell.name) == cell:
        return cell.name
    struts = [
        {"ends": [list(each.start), list(each.end)], "thickness": each.thickness} for each in cell.struts
    ]
    return _inline({"name": cell.name, "struts": struts})


def _inline(table: dict[str, Any]) -> Any:
    """On one line, but for the struts, which get one each."""
    entry = tomlkit.inline_table()
    entry.update({key: value for key, value in table.items() if key != "struts"})
    struts = tomlkit.array().multiline(True)
    struts.extend(table["struts"])
    entry["struts"] = struts
    return entry


def _length(value: float) -> str:
    return str(_spelt(value, "m"))


def _spelt(value: Any, unit: str) -> Any:
    """As a design file has it. In a table's rows, only the second number has the unit."""
    if isinstance(value, tuple):
        return [[float(f"{first:.12g}"), _spelt(second, unit)] for first, second in value]
    if not unit:
        return value
    size, name = readable_unit(value, unit)
    return f"{value / size:.12g} {name.replace('µ', 'u').replace('³', '^3')}"
