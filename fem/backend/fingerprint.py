"""A digest of all that numba builds into a function's machine code."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

# Only the names of these libraries' functions count, since numba compiles its own versions of them.
_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}


def fingerprint(value: Any) -> str:
    """Follows a function to those that it calls and the constants that it reads, in whatever module."""
    return hashlib.sha256(repr(list(_parts(value, (), set()))).encode()).hexdigest()[:20]


def _parts(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[object]:
    """`names` are those in the calling code, and so the attributes that it may take of a module."""
    inner: list[Any] = []
    if isinstance(value, ModuleType):
        yield value.__name__
        if not _in_library(value.__name__) and (value, names) not in seen:
            seen.add((value, names))
            inner = [vars(value)[name] for name in names if name in vars(value)]
    elif isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if not _in_library(value.__module__) and value not in seen:
            seen.add(value)
            yield from _function_parts(value, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        inner = list(value.co_consts)
    elif isinstance(value, np.ndarray):
        yield str(value.dtype), value.shape, value.tobytes()
    elif isinstance(value, tuple | frozenset):
        yield len(value), getattr(value, "_fields", None)
        inner = list(value) if isinstance(value, tuple) else sorted(value, key=repr)
    elif isinstance(value, type):
        yield value.__module__, value.__qualname__, getattr(value, "_fields", None)
        inner = list(value) if issubclass(value, Enum) else [*getattr(value, "_field_defaults", {}).items()]
    elif isinstance(value, types.Type):
        # The name of a named tuple's type leaves out its fields, whose order is compiled in.
        yield str(value), str(getattr(value, "sig", ""))
        inner = [getattr(value, "instance_class", None), getattr(value, "dispatcher", None)]
        inner += value.types if isinstance(value, types.BaseTuple) else []
    elif hasattr(value, "__wrapped__"):  # A compiled function, or an intrinsic.
        options = getattr(value, "targetoptions", {}).items()
        yield sorted((key, sorted(each) if isinstance(each, set) else each) for key, each in options)
        inner = [value.__wrapped__]
    else:
        yield repr(value)
    for each in inner:
        yield from _parts(each, names, seen)


def _function_parts(function: FunctionType, seen: set[Any]) -> Iterator[object]:
    # The file holds any overloads. The loaded code counts too, since the file may be newer.
    with suppress(OSError):
        yield hashlib.sha256(Path(inspect.getfile(function)).read_bytes()).digest()
    names = tuple(_names(function.__code__))
    read = [function.__globals__[name] for name in names if name in function.__globals__]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _parts((function.__code__, function.__defaults__, *read, *enclosed), names, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _in_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
