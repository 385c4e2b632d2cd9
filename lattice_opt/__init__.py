"""Design strut lattices that bear loads, absorb energy or cushion a drop, ready to print.

Only the names in `__all__` are public. They load on first use, so that the command line starts at once.
"""

# ruff: noqa: E402
from lattice_opt.system import working_folder as _working_folder

_working_folder.leave_import_path()  # Before anything else is imported.

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lattice_opt.errors import InputError, JobError

if TYPE_CHECKING:
    from lattice_opt.api.calibrating import calibrate
    from lattice_opt.api.campaigns import report, run, status
    from lattice_opt.api.compressing import compress
    from lattice_opt.api.dropping import drop
    from lattice_opt.api.evaluation import evaluate
    from lattice_opt.api.exporting import export
    from lattice_opt.api.homogenizing import homogenize
    from lattice_opt.api.lab import ask, cancel, tell
    from lattice_opt.api.showing import show
    from lattice_opt.api.starting import cells, init, materials
    from lattice_opt.api.sweeping import sweep
    from lattice_opt.api.verifying import verify

__all__ = [
    "InputError",
    "JobError",
    "ask",
    "calibrate",
    "cancel",
    "cells",
    "compress",
    "drop",
    "evaluate",
    "export",
    "homogenize",
    "init",
    "materials",
    "report",
    "run",
    "show",
    "status",
    "sweep",
    "tell",
    "verify",
]

_MODULES = {
    **dict.fromkeys(("run", "status", "report"), "campaigns"),
    **dict.fromkeys(("ask", "tell", "cancel"), "lab"),
    **dict.fromkeys(("init", "cells", "materials"), "starting"),
    "calibrate": "calibrating",
    "compress": "compressing",
    "drop": "dropping",
    "evaluate": "evaluation",
    "export": "exporting",
    "homogenize": "homogenizing",
    "show": "showing",
    "sweep": "sweeping",
    "verify": "verifying",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'lattice_opt' has no attribute {name!r}")
    _working_folder.skip_matplotlibrc()
    from lattice_opt.api.arguments import public

    function = public(getattr(import_module(f"lattice_opt.api.{_MODULES[name]}"), name))
    function.__module__ = __name__  # Where pickle finds it.
    return globals().setdefault(name, function)


def __dir__() -> list[str]:
    return __all__
