"""Messages are written with the command line's flags. A caller in Python reads keywords in their place."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Caller = Literal["shell", "python"]

_CALL: ContextVar[tuple[Caller, tuple[str, ...]] | None] = ContextVar("call", default=None)
_NAME = "[a-z]+(?:-[a-z]+)*"
_LEFT_ALONE = r"""(?<!\w)'[^'\n]*'|"[^"\n]*"|`lattice-opt [^`]*`"""
_COMMAND = rf"`(?P<command>[a-z]+) --(?P<switch>{_NAME})`"
_VALUE = r"(?P<number>\d(?:[\d.e+-]*\d)?)|(?P<word>\w+\.[a-z]+|solid|points|um|mm)"
_FLAG = rf"(?<![^\s(])--(?P<flag>{_NAME})(?![\w/-]|\.\w)(?: (?:{_VALUE})\b)?"


@contextmanager
def called_from(caller: Caller, own_texts: Iterable[str] = ()) -> Iterator[None]:
    """The outermost caller counts. Its `own_texts`, such as paths, are never reworded."""
    token = _CALL.set(_CALL.get() or (caller, tuple(own_texts)))
    try:
        yield
    finally:
        _CALL.reset(token)


def is_called_from_shell() -> bool:
    caller, _ = _CALL.get() or ("shell", ())
    return caller == "shell"


def worded(message: str) -> str:
    """For whoever is calling."""
    caller, own_texts = _CALL.get() or ("shell", ())
    return with_keywords(message, own_texts) if caller == "python" else message


def with_keywords(message: str, own_texts: Iterable[str] = ()) -> str:
    """
    >>> print(with_keywords("--cell-size: '--x' is wrong; try --joints solid, --scale 20 or `ask --pending`"))
    `cell_size`: '--x' is wrong; try joints="solid", scale=20 or `ask(pending=True)`
    """
    own = (re.escape(text) for text in own_texts if "--" in text)
    return re.sub("|".join([*own, _LEFT_ALONE, _COMMAND, _FLAG]), _keyword, message)


def _keyword(match: re.Match[str]) -> str:
    name = (match["flag"] or match["switch"] or "").replace("-", "_")
    if match["command"]:
        return f"`{match['command']}({name}=True)`"
    if match["number"]:
        return f"{name}={match['number']}"
    if match["word"]:
        return f'{name}="{match["word"]}"'
    return f"`{name}`" if name else match[0]
