"""STL, binary or text. Its length tells which, since binary files too may begin with `solid`."""

import re
from pathlib import Path

import numpy as np

from lattice_opt.config.shape_files.surface import MAX_MEGABYTES, Surface, check_triangle_count
from lattice_opt.domain.units import METRES_PER_UNIT
from lattice_opt.errors import InputError
from lattice_opt.system.files import likely_encodings, read_bytes
from unitcells.segments import Floats

HEADER_BYTES = 80
_START = HEADER_BYTES + 4
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_VERTEX = re.compile(r"^\s*vertex\s+(\S+\s+\S+\s+\S+)", re.I | re.M)


def read_stl(path: Path) -> Surface:
    with path.open("rb") as file:
        start = file.read(_START)
    count = int.from_bytes(start[HEADER_BYTES:], "little")
    # Some programs pad a binary file. In a text file, these four bytes would count over 100 million.
    if count and path.stat().st_size >= _START + count * FACET.itemsize:
        check_triangle_count(count)
        corners = np.fromfile(path, FACET, count, offset=_START)["corners"].astype(np.float64)
    else:
        corners = _text_corners(read_bytes(path, limit_megabytes=MAX_MEGABYTES), count)
    noted = re.search(r"\bUNITS=(\w+)", start[:HEADER_BYTES].decode("latin-1"))
    unit = noted[1] if noted and noted[1] in METRES_PER_UNIT else ""
    return Surface(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3), noted_unit=unit)


def _text_corners(data: bytes, binary_count: int) -> Floats:
    text = data.decode(likely_encodings(data)[0], "replace").replace("\r", "\n")
    text = re.sub(r"(?i)\b(?=vertex\s)", "\n", text) if text.count("\n") < 3 else text
    if not (rows := _VERTEX.findall(text)):
        if b"\0" in data and binary_count:
            found = max(len(data) - _START, 0) // FACET.itemsize
            raise InputError(f"it is cut short or is no STL: it has {found:,} of {binary_count:,} triangles")
        raise InputError("it has no triangles")
    check_triangle_count(len(rows) // 3)
    if len(rows) % 3 or "endsolid" not in text[-2000:].lower():
        raise InputError("it is cut short: it does not end with whole triangles and `endsolid`")
    try:
        return np.array(" ".join(rows).replace(",", ".").split(), dtype=np.float64)
    except ValueError as error:
        raise InputError(f"a vertex is not three numbers ({error})") from None
