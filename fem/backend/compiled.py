"""Compilation of the few loops that NumPy cannot vectorise."""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import config
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps
from numba.extending import register_jitable

from fem.backend.fingerprint import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning.
# The loops allocate nothing, so they can do without reference counts (_nrt), which make slices slow.
_OPTIONS = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "nogil": True, "_nrt": False}
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]
"""An index that compiled code need not test for being negative."""
_CHECKSUM_BYTES = hashlib.sha256().digest_size

# A .numba_config.yaml in the working directory could point numba at untrusted machine code.
config._config_fname = ""
config.reload_config()


class _Cache(FunctionCache):
    """One file for each signature, named after all that went into it.

    numba's own cache watches only the function's file, and raises an error if it cannot read its index.
    """

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(function := dispatcher.py_func)
        self._dispatcher = dispatcher
        name = function.__qualname__.replace("<locals>.", "")
        self._stem = f"{Path(function.__code__.co_filename).stem}.{name}.{sys.implementation.cache_tag}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):  # A missing or damaged file only means compiling again.
            stored = self._path(signature, context.codegen()).read_bytes()
            checksum = stored[:_CHECKSUM_BYTES]
            payload = stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(payload).digest() == checksum:
                return self._impl.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        path = self._path(signature, result.codegen)
        payload = dumps(self._impl.reduce(result))
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            for other in path.parent.glob(f"{self._stem}-*.nbc"):
                if other.name.rpartition("-")[0] != path.name.rpartition("-")[0]:
                    other.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        source = fingerprint((self._dispatcher, numba.__version__))
        target = fingerprint((signature, codegen.magic_tuple(), config.BOUNDSCHECK))
        return Path(self.cache_path, f"{self._stem}-{source}-{target}.nbc")


def compiled(function: _Function) -> _Function:
    """Compile on first call, and keep the machine code on disk where a folder can be written."""
    return _compile(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """For a part of an inner loop that takes arrays, which cost more to pass than it does to run."""
    return _compile(function, forceinline=True)


def formula(function: _Function) -> _Function:
    """For a part of an inner loop that is always inlined. Python runs it uncompiled, if it uses no lanes."""
    return cast(_Function, register_jitable(**_OPTIONS, forceinline=True)(function))


def _compile(function: _Function, *, forceinline: bool) -> _Function:
    dispatcher = numba.njit(**_OPTIONS, forceinline=forceinline)(function)
    if not config.DISABLE_JIT:
        with suppress(RuntimeError):
            dispatcher._cache = _Cache(dispatcher)
    return cast(_Function, dispatcher)
