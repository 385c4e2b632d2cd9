"""Writing pictures and animations, whole or not at all. Only the child process imports the writers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, shortened
from lattice_opt.outputs.pictures.process import isolated
from lattice_opt.outputs.pictures.response import first_mode, mode_scene
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.structure import catalogue_scenes, structure_scene
from lattice_opt.system.files import check_writable, replacing

STILL_DPI, ANIMATION_DPI = 200, 120
STILL_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf", ".svg")
_CATALOGUE_DPI = 130


def check_path(path: Path, suffixes: Sequence[str] = STILL_SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out: {shortened(path.name)} must end in one of {', '.join(suffixes)}")
    check_writable(path)


def save_picture(specimen: Specimen, path: Path, *, title: str | None = None) -> None:
    """A design with its defects, beside its buckled shape. Raises JobError where there is no OpenGL."""
    with isolated() as run, replacing(path) as draft:
        scenes = [structure_scene(specimen, specimen.name)]
        if shape := first_mode(specimen):
            scenes.append(mode_scene(shape, "First mode of the beam model"))
            scenes = [replace(scene, view=shape.clearest_view) for scene in scenes]
        run(partial(_write_still, scenes, draft, title or "", STILL_DPI))


def save_scenes(scenes: Sequence[Scene], path: Path, *, dpi: int = STILL_DPI) -> None:
    """Set scenes side by side. The suffix picks the format."""
    with isolated() as run, replacing(path) as draft:
        run(partial(_write_still, scenes, draft, "", dpi))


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


def _write_still(scenes: Sequence[Scene], path: Path, title: str, dpi: int) -> None:
    from lattice_opt.outputs.pictures.writers import write_still

    write_still(scenes, path, title, dpi)


def _write_gif(frames: Sequence[Sequence[Scene]], path: Path, dpi: int, returning: bool) -> None:
    from lattice_opt.outputs.pictures.writers import write_gif

    write_gif(frames, path, dpi, returning)


def _write_sheet(scenes: Sequence[Scene], path: Path) -> None:
    from lattice_opt.outputs.pictures.writers import write_sheet

    write_sheet(scenes, path, _CATALOGUE_DPI)
