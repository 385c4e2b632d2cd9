"""SfePy's classes, imported without its remarks about optional packages. Import SfePy through here."""

# ruff: noqa: F401
# mypy: implicit-reexport
import contextlib
import importlib
import io
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

_SERENDIPITY = "sfepy.discrete.fem._serendipity"

# SfePy calls pyparsing by names that pyparsing has deprecated, which our users can do nothing about.
warnings.filterwarnings("ignore", category=DeprecationWarning, module=r"sfepy\.")
# It also has invalid escape sequences, which Python reports under the file's path when it compiles them.
warnings.filterwarnings("ignore", message=r".*invalid escape sequence", module=r".*[/\\]sfepy[/\\]")


@contextlib.contextmanager
def _settings_folder() -> Iterator[None]:
    """SfePy makes ~/.sfepy on import, and fails if it cannot, or if another process has just done so."""
    with contextlib.ExitStack() as stack:
        try:
            Path("~/.sfepy").expanduser().mkdir(exist_ok=True)
        except (OSError, RuntimeError):
            if "HOME" in os.environ:
                stack.callback(os.environ.update, HOME=os.environ["HOME"])
            else:
                stack.callback(os.environ.pop, "HOME")
            os.environ["HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        yield


@contextlib.contextmanager
def _no_local_settings() -> Iterator[None]:
    """SfePy runs any site_cfg.py in the working directory, which may be a stranger's folder.

    It is told that its own settings folder is that directory. A real change would affect other threads.
    """
    real = os.getcwd

    def getcwd() -> str:
        caller = sys._getframe(1).f_globals
        return caller["sfepy_config_dir"] if caller.get("__name__") == "sfepy.config" else real()

    os.getcwd = getcwd
    try:
        yield
    finally:
        os.getcwd = real


with _settings_folder(), _no_local_settings(), contextlib.redirect_stdout(io.StringIO()):
    from sfepy.base.base import OneTypeList, output

    output.set_output(quiet=True)

    from sfepy.discrete import Equation, Equations, FieldVariable, Integral
    from sfepy.discrete.common.extmods.assemble import assemble_vector
    from sfepy.discrete.common.region import Region
    from sfepy.discrete.conditions import Conditions, EssentialBC
    from sfepy.discrete.fem import FEDomain, Field, Mesh
    from sfepy.terms.terms import Term


class _SerendipityOnDemand(ModuleType):
    """Stands in for SfePy's table of serendipity polynomials, and loads it if a user's own code asks."""

    @property
    def all_bfs(self) -> "_SerendipityOnDemand":
        return self

    def __getitem__(self, dimension: int) -> Any:
        return importlib.import_module(_SERENDIPITY).all_bfs[dimension]


# Frames never use that table, and building it with SymPy takes a quarter of a process's start.
if _SERENDIPITY not in sys.modules:
    sys.modules[_SERENDIPITY] = _SerendipityOnDemand(_SERENDIPITY)
    try:
        importlib.import_module("sfepy.discrete.fem.poly_spaces")
    finally:
        del sys.modules[_SERENDIPITY]
