"""Writing pictures and animations, whole or not at all. Only the child process imports the writers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from lattice_opt.analyses.setup import Setup
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, JobError, shortened
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.faces import FaceTable
from lattice_opt.outputs.pictures.process import isolated
from lattice_opt.outputs.pictures.response import ONE_ANALYSIS, first_mode, mode_scene
from lattice_opt.outputs.pictures.scene import FRONT, Scene
from lattice_opt.outputs.pictures.structure import catalogue_scenes, structure_scene
from lattice_opt.system.files import check_writable, replacing

STILL_DPI, ANIMATION_DPI = 200, 120
STILL_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf", ".svg")
_CATALOGUE_DPI = 130


def check_path(path: Path, suffixes: Sequence[str] = STILL_SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out: {shortened(path.name)} must end in one of {', '.join(suffixes)}")
    check_writable(path)


def save_picture(
    specimen: Specimen, path: Path, *, title: str | None = None, cases: Setup | None = None
) -> None:
    """A design beside its buckled shape. Raises JobError where there is no OpenGL.

    With the settings of its `cases`, it stands beside the governing one's stresses and deflection instead.
    """
    with isolated() as run, replacing(path) as draft:
        scenes = _under_case(SceneBuilder(specimen, setup=cases)) if cases else _between_platens(specimen)
        run(partial(_write_still, scenes, draft, title or "", STILL_DPI))


def _between_platens(specimen: Specimen) -> list[Scene]:
    scenes = [structure_scene(specimen, specimen.name)]
    view = SceneBuilder(specimen).usual_view if scenes[0].axes else FRONT
    if shape := first_mode(specimen):
        scenes.append(mode_scene(shape, "First mode of the beam model"))
        view = shape.clearest_view
    return [replace(scene, view=view) for scene in scenes]


def _under_case(builder: SceneBuilder) -> list[Scene]:
    """The part alone, if the beam model refuses what a user's own evaluator took."""
    view = builder.usual_view
    with ONE_ANALYSIS, suppress(InputError, JobError):
        case = builder.case_of(DisplayOptions(stress=True))
        return [
            builder.scene(DisplayOptions(case=case), view),
            replace(builder.scene(DisplayOptions(stress=True, case=case), view), title="Stresses"),
            replace(builder.scene(DisplayOptions(deflected=True, case=case), view), title="Deflection"),
        ]
    return [builder.scene(DisplayOptions(), view)]


def save_scenes(
    scenes: Sequence[Scene], path: Path, *, dpi: int = STILL_DPI, table: FaceTable | None = None
) -> None:
    """Set scenes side by side. The suffix picks the format."""
    with isolated() as run, replacing(path) as draft:
        run(partial(_write_still, scenes, draft, "", dpi, table))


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
    scenes: Sequence[Scene], path: Path, title: str, dpi: int, table: FaceTable | None = None
) -> None:
    from lattice_opt.outputs.pictures.writers import write_still

    write_still(scenes, path, title, dpi, table)


def _write_gif(frames: Sequence[Sequence[Scene]], path: Path, dpi: int, returning: bool) -> None:
    from lattice_opt.outputs.pictures.writers import write_gif

    write_gif(frames, path, dpi, returning)


def _write_sheet(scenes: Sequence[Scene], path: Path) -> None:
    from lattice_opt.outputs.pictures.writers import write_sheet

    write_sheet(scenes, path, _CATALOGUE_DPI)
