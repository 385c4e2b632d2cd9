"""The rows of the record's table `sizings`. Arrays are kept exactly, as little-endian bytes through zlib."""

import json
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from lattice_opt.domain.strut_radii import Iteration, SizedStruts

_FLOAT = "<f8"
_INDEX = "<i4"


def row_of(sized: SizedStruts) -> tuple[Any, ...]:
    arrays = ((sized.joints, _FLOAT), (sized.struts, _INDEX), (sized.rigid, _INDEX), (sized.radii, _FLOAT))
    blobs = (zlib.compress(array.astype(kind).tobytes()) for array, kind in arrays)
    return sized.digest, *blobs, json.dumps(list(map(asdict, sized.history)), separators=(",", ":"))


def sized_of(
    digest: str, joints: bytes, struts: bytes, rigid: bytes, radii: bytes, history: str
) -> SizedStruts:
    """Raises ValueError if the row is not as it was written."""
    try:
        sized = SizedStruts(
            _array(joints, _FLOAT).astype(np.float64).reshape(-1, 3),
            _array(struts, _INDEX).astype(np.int64).reshape(-1, 2),
            _array(rigid, _INDEX).astype(np.int64),
            _array(radii, _FLOAT).astype(np.float64),
            tuple(Iteration(**each) for each in json.loads(history)),
        )
    except zlib.error as error:
        raise ValueError(f"the radii {digest} cannot be read") from error
    if sized.digest != digest:
        raise ValueError(f"the radii {digest} have changed")
    return sized


def _array(blob: bytes, kind: str) -> np.ndarray:
    return np.frombuffer(zlib.decompress(blob), kind)
