"""Writing pictures and animations, whole or not at all. Only the child process imports the writers."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from lattice_opt.errors import InputError, shortened
from lattice_opt.outputs.pictures.chart import Lead
from lattice_opt.outputs.pictures.faces import FaceTable
from lattice_opt.outputs.pictures.process import isolated
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.structure import catalogue_scenes
from lattice_opt.system.files import check_writable, replacing

STILL_DPI, ANIMATION_DPI = 200, 120
STILL_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf", ".svg")
_CATALOGUE_DPI = 130


def check_path(path: Path, suffixes: Sequence[str] = STILL_SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out: {shortened(path.name)} must end in one of {', '.join(suffixes)}")
    check_writable(path)


def save_with_lead(panels: Callable[[], tuple[Sequence[Scene], Lead]], path: Path) -> None:
    """`panels` runs while the child process loads VTK. Raises JobError where there is no OpenGL."""
    with isolated() as run, replacing(path) as draft:
        scenes, lead = panels()
        run(partial(_write_still, scenes, draft, lead, STILL_DPI))


def save_scenes(
    scenes: Sequence[Scene], path: Path, *, dpi: int = STILL_DPI, table: FaceTable | None = None
) -> None:
    """Set scenes side by side. The suffix picks the format."""
    with isolated() as run, replacing(path) as draft:
        run(partial(_write_still, scenes, draft, None, dpi, table))


def save_animation(
    frames: Sequence[Sequence[Scene]], path: Path, *, dpi: int = ANIMATION_DPI, returning: bool = True
) -> None:
    """A GIF whose every frame sets its scenes side by side. It plays back, or else rests and starts again."""
    with isolated() as run, replacing(path) as draft:
        run(partial(_write_gif, frames, draft, dpi, returning))


def save_catalogue(path: Path) -> None:
    """Every cell of the catalogue on one sheet."""
    check_path(path)
    with isolated() as run, replacing(path) as draft:
        run(partial(_write_sheet, catalogue_scenes(), draft))


def _write_still(
    scenes: Sequence[Scene], path: Path, lead: Lead | None, dpi: int, table: FaceTable | None = None
) -> None:
    from lattice_opt.outputs.pictures.writers import write_still

    write_still(scenes, path, lead, dpi, table)


def _write_gif(frames: Sequence[Sequence[Scene]], path: Path, dpi: int, returning: bool) -> None:
    from lattice_opt.outputs.pictures.writers import write_gif

    write_gif(frames, path, dpi, returning)


def _write_sheet(scenes: Sequence[Scene], path: Path) -> None:
    from lattice_opt.outputs.pictures.writers import write_sheet

    write_sheet(scenes, path, _CATALOGUE_DPI)
