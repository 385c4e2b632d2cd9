"""A shape's mended triangles, appended to the text of the design file that names it.

A campaign keeps that text, so its results do not depend on what becomes of the shape's file.
"""

import binascii
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from lattice_opt.config.part_table import PartTable
from lattice_opt.config.shape_files.reading import read_part
from lattice_opt.config.shape_files.surface import MAX_TRIANGLES
from lattice_opt.config.toml_reading import EMBEDDED_SHAPE, parse_toml
from lattice_opt.domain.fields import validated
from lattice_opt.domain.part import Part
from lattice_opt.domain.units import METRES_PER_UNIT
from lattice_opt.errors import InputError
from lattice_opt.system.console import warn
from unitcells import GeometryError, Shape

_DAMAGED = f"{EMBEDDED_SHAPE} is damaged"


def with_shape_embedded(text: str, folder: Path, recorded_text: Callable[[], str]) -> str:
    """A campaign that has begun keeps its shape, though the file of that name is gone or has changed."""
    tables = parse_toml(text)
    if EMBEDDED_SHAPE in tables:
        raise InputError(f"unknown key '{EMBEDDED_SHAPE}'")
    if not (table := _table_with_file(tables)):
        return text
    path = folder / table.shape.replace("\\", "/")
    part = _read_or_kept(path, table, parse_toml(recorded_text()))
    facts = {"name": part.name, "assumed_unit": part.assumed_unit, "vertices": len(part.shape.vertices)}
    # TOML reads a long text quickly only in single quotes.
    return f"{text}\n{tomli_w.dumps({EMBEDDED_SHAPE: facts})}mesh = '{_packed(part.shape)}'\n"


def _read_or_kept(path: Path, table: PartTable, recorded: Mapping[str, Any]) -> Part:
    earlier = _table_with_file(recorded)
    is_kept = earlier and (earlier.shape, earlier.unit) == (table.shape, table.unit)
    try:
        part = read_part(path, table.unit)
    except InputError as error:
        if not is_kept:
            raise InputError(f"part.shape: {error}") from None
        fault = "cannot be read" if path.exists() else "is gone"
        warn([f"{path} {fault}, so the shape is taken from the campaign's record"])
        return embedded_part(recorded)
    if not is_kept:
        return part
    if (kept := embedded_part(recorded)).shape != part.shape:
        advice = "For the new one, choose a new folder"
        warn([f"{path} has changed, but this campaign keeps the shape that it began with. {advice}"])
    return kept


def _table_with_file(tables: Mapping[str, Any]) -> PartTable | None:
    try:
        table = validated(PartTable, tables["part"])
    except (KeyError, InputError):  # Checking the tables says what is wrong.
        return None
    return table if isinstance(table.shape, str) else None


def embedded_part(tables: Mapping[str, Any]) -> Part:
    try:
        kept = tables[EMBEDDED_SHAPE]
        if kept["assumed_unit"] not in ("", *METRES_PER_UNIT):
            raise InputError(_DAMAGED)
        shape = _unpacked(kept["mesh"], int(kept["vertices"]))
        return Part(shape, str(kept["name"]), assumed_unit=kept["assumed_unit"])
    except (KeyError, TypeError, ValueError, OverflowError, binascii.Error, zlib.error, GeometryError):
        raise InputError(
            _DAMAGED if EMBEDDED_SHAPE in tables else "the shape was not kept with this text"
        ) from None


def _packed(shape: Shape) -> str:
    data = shape.vertices.astype("<f8").tobytes() + shape.triangles.astype("<u4").tobytes()
    return b64encode(zlib.compress(data)).decode("ascii")


@lru_cache(maxsize=4)
def _unpacked(text: str, vertex_count: int) -> Shape:
    """One object serves every reading of a text, since a shape keeps what it has worked out about itself."""
    unpacker = zlib.decompressobj()
    data = unpacker.decompress(b64decode(text), MAX_TRIANGLES * (3 * 24 + 12))
    vertices = np.frombuffer(data, "<f8", 3 * vertex_count).reshape(-1, 3)
    triangles = np.frombuffer(data, "<u4", offset=vertices.nbytes).reshape(-1, 3)
    if not (unpacker.eof and np.isfinite(vertices).all() and triangles.max() < vertex_count):
        raise InputError(_DAMAGED)
    return Shape(vertices.astype(np.float64), triangles.astype(np.int64))
