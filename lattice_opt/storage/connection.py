"""Connecting to a record: waiting for other programs that have it open, and saying what went wrong."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePath
from typing import Any, Literal, TypeVar

from lattice_opt.errors import InputError, JobError
from lattice_opt.system.console import messages

_Result = TypeVar("_Result")

_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")
_SAFE = "Every earlier result is safe, and the same command will go on from there"
# SQLite does not heed Ctrl-C while it waits, so it is asked to wait only briefly, many times.
_TRY_SECONDS = 2
_PATIENCE_SECONDS = 300


def connect(path: PurePath) -> sqlite3.Connection:
    """To an existing file, by its absolute path."""
    # SQLite refuses the host in file://server/share, and takes a Windows share as file:////server/share.
    place = path.as_uri().removeprefix("file://")
    place = place if place.startswith("/") else f"//{place}"
    # Not read-only: after a crash, the first reader rolls the unfinished transaction back.
    connection = sqlite3.connect(
        f"file://{place}?mode=rw", uri=True, timeout=_TRY_SECONDS, factory=_PatientConnection
    )
    connection.path = path
    return connection


class _PatientConnection(sqlite3.Connection):
    path: PurePath

    def execute(self, *arguments: Any) -> sqlite3.Cursor:
        return self._patiently(partial(super().execute, *arguments))

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> Literal[False]:
        try:
            if kind is None:
                self._patiently(self.commit)
        finally:
            self.rollback()
        return False

    def _patiently(self, step: Callable[[], _Result]) -> _Result:
        deadline, said = time.monotonic() + _PATIENCE_SECONDS, False
        while True:
            try:
                return step()
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                    raise
            if not said:
                messages.print(f"waiting for another program, such as a notebook, to let go of {self.path}")
                said = True
            time.sleep(0.05)


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged ({cause}). It was left as it is: restore it from a copy")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
        if name.startswith(_DAMAGE):
            raise damaged(path, error) from error
        if name.startswith("SQLITE_READONLY"):
            raise InputError(f"cannot write {path}: it is read-only") from error
        raise JobError(f"cannot use {path}: {error}. {_advice(name)}{_SAFE}") from error


def _advice(name: str) -> str:
    if name.startswith("SQLITE_BUSY"):
        return "Another program, such as a notebook, holds it: close its cursor or connection. "
    if name.startswith("SQLITE_CANTOPEN"):
        return "May you read it, and write in its folder? "
    if name.startswith("SQLITE_IOERR") and name.endswith("LOCK"):
        return "A campaign needs a file system whose locks work. "
    if name in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_FSYNC", "SQLITE_IOERR_TRUNCATE"):
        return "Is the disk full? "
    return ""
