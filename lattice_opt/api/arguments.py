"""What every public function does first and last: read its arguments, and word its errors for Python."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import wraps
from numbers import Number
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import numpy as np

from lattice_opt.api.lattice_options import LATTICE_OPTIONS
from lattice_opt.domain.units import quantities_as_text
from lattice_opt.errors import InputError, JobError, nearest, shortened
from lattice_opt.system.wording import called_from, worded

# What to call each annotation, and what may stand for it. Values and ranges are the function's to check.
_KINDS: dict[Any, tuple[str, tuple[type, ...]]] = {
    str: ("text", (str,)),
    Path: ("a path", (str, os.PathLike)),
    os.PathLike: ("a path", (str, os.PathLike)),
    int: ("a whole number", (Number, str)),
    float: ("a number", (Number, str)),
    bool: ("True or False", (int, NoneType)),
    Sequence: ("a list", (list, tuple)),
    Mapping: ("a dict", (Mapping,)),
    NoneType: ("", (NoneType,)),
}
# Of the keywords that arrive as **options, the others are checked as the keys of a design file are.
_OPTIONS = {"using": str | Path | Mapping | None, "trial": int | str | None}


def public(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        arguments, keywords = quantities_as_text((arguments, keywords))
        keywords = _as_declared(function.__name__, signature, keywords)
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError:  # Python's own message names the function.
            return function(*arguments, **keywords)
        for name, value in given.items():
            parameter = signature.parameters[name]
            if parameter.kind is parameter.VAR_KEYWORD:
                for key in value.keys() & _OPTIONS.keys():
                    _check(function.__name__, key, value[key], _OPTIONS[key])
            else:
                for each in value if parameter.kind is parameter.VAR_POSITIONAL else [value]:
                    _check(function.__name__, name, each, parameter.annotation)
        texts = (each for each in (*arguments, *keywords.values()) if isinstance(each, str | os.PathLike))
        with called_from("python", map(os.fsdecode, texts)):
            try:
                return function(*arguments, **keywords)
            except (InputError, JobError) as error:
                error.args = (worded(str(error)),)
                raise

    return checked


def _as_declared(function: str, signature: inspect.Signature, keywords: dict[str, Any]) -> dict[str, Any]:
    """A flag such as --no-merit is a keyword too. A misspelt keyword is matched with the function's own."""
    parameters = signature.parameters
    own = {name: each for name, each in parameters.items() if each.kind is not each.VAR_KEYWORD}
    options = LATTICE_OPTIONS if len(own) < len(parameters) else {}
    switches = {name for name, each in own.items() if each.annotation in (bool, bool | None)}
    switches |= {name for name, option in options.items() if option.kind is bool}
    declared = {}
    for name, value in keywords.items():
        if name.startswith("no_") and (switch := name.removeprefix("no_")) in switches:
            _check(function, name, value, bool)
            if switch in keywords:
                raise InputError(f"{function}: give {switch} or {name}, not both")
            if value:
                declared[switch] = False
            continue
        if (
            options
            and name not in (*own, *options)
            and (meant := nearest(name, [*own, *options], 0.75)) in own
        ):
            raise InputError(f"{function}: no keyword is named {shortened(name)}; did you mean '{meant}'?")
        declared[name] = value
    return declared


def _check(function: str, name: str, value: Any, annotation: Any) -> None:
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    kinds = [get_origin(member) or member for member in members]
    ours = {kind: (f"a {kind.__name__.lower()}", (kind,)) for kind in kinds if is_dataclass(kind)}  # type: ignore[union-attr]
    known: dict[Any, Any] = _KINDS | ours
    if not all(kind in known for kind in kinds):
        return
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if not any(isinstance(value, known[kind][1]) for kind in kinds):
        wanted = " or ".join(known[kind][0] for kind in kinds if kind is not NoneType)
        raise InputError(f"{function}: {name} must be {wanted}, not {type(value).__name__}")
    if Sequence in kinds and isinstance(value, list | tuple):
        for item in value:
            _check(function, f"each of {name}", item, get_args(members[kinds.index(Sequence)])[0])
    if Mapping[str, str] in members and isinstance(value, Mapping):
        for item in value.values():
            _check(function, f"each of {name}", item, str)
    if isinstance(value, str | os.PathLike) and "\0" in str(value):
        raise InputError(f"{function}: {name} has a NUL character in it")
