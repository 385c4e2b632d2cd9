"""Gmsh and its OpenCASCADE kernel. Use it in a child process, since it can crash or hang."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lattice_opt.errors import JobError


class KernelError(Exception):
    """The kernel failed, or made something other than what was asked."""


@contextmanager
def gmsh_kernel(purpose: str) -> Iterator[Any]:
    """`purpose` is what needs it, for the message if it is not installed."""
    try:
        import gmsh
    except ImportError:
        raise JobError(
            f'{purpose} needs Gmsh, which is in the `solid` extra: pip install "gmsh>=4.13"'
        ) from None
    except OSError as error:
        raise JobError(
            f"{purpose} needs Gmsh, which lacks a system library ({error}). On Debian or Ubuntu: "
            "apt install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1"
        ) from None
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Geometry.OCCUnionUnify", 0)  # Merging faces is slow, and can spoil a solid.
        yield gmsh
    except Exception as error:
        if type(error) is not Exception:  # Gmsh raises no narrower kind.
            raise
        raise KernelError(f"the kernel said: {error}") from None
    finally:
        gmsh.finalize()
