"""Solved joints in the user's cache folder. A file that is missing or damaged only costs solving again."""

import hashlib
import io
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from fem.backend.arrays import Floats

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def load(name: str) -> Floats | None:
    """The array that was saved under this name, or None if it is not there whole."""
    with suppress(OSError):
        if (path := _path(name)) and path.is_file():
            stored = path.read_bytes()
            payload = stored[:-_CHECKSUM_BYTES]
            if stored[-_CHECKSUM_BYTES:] == _checksum(name, payload):
                return np.load(io.BytesIO(payload))
    return None


def save(name: str, values: Floats) -> None:
    """Does nothing if there is nowhere to write."""
    if (path := _path(name)) is None:
        return
    buffer = io.BytesIO()
    np.save(buffer, values)
    payload = buffer.getvalue()
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(payload + _checksum(name, payload))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _checksum(name: str, payload: bytes) -> bytes:
    """It covers the name too, so that one joint's file cannot pass for another's."""
    return hashlib.sha256(name.encode() + payload).digest()


def _path(name: str) -> Path | None:
    """None for a user with no home. Then platformdirs raises, or gives a path in the working directory."""
    with suppress(RuntimeError, KeyError, OSError):
        if (folder := user_cache_path("lattice-opt")).is_absolute():
            return folder / "joints" / f"{name}.npy"
    return None
