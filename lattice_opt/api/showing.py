"""Looking at designs: in a window, in a picture or in an animation."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from lattice_opt.analyses.registry import cautions_about
from lattice_opt.api.evaluation import MAX_MODES
from lattice_opt.api.targets import (
    AnyDesign,
    AnyPath,
    Target,
    chosen_targets,
    is_folder,
    resolve_winner,
)
from lattice_opt.domain.fields import Integer, Table, validated
from lattice_opt.domain.numerals import split_number
from lattice_opt.domain.units import parse_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.opengl import require_display
from lattice_opt.outputs.pictures.process import isolated
from lattice_opt.outputs.pictures.saving import (
    ANIMATION_DPI,
    STILL_DPI,
    STILL_SUFFIXES,
    check_path,
    save_animation,
    save_scenes,
)
from lattice_opt.outputs.pictures.scene import FRONT, View
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.trial import OK
from lattice_opt.system.console import display_in_cell, results, warn

MAX_PANELS = 12
_AMPLITUDES = [math.cos(math.pi * step / 8) for step in range(9)]


def _degrees(given: object) -> float:
    return parse_quantity(given, "degree" if split_number(str(given))[1] else "")


_Angle = Annotated[float, BeforeValidator(_degrees)]


class _ShowOptions(Table):
    mode_number: Annotated[Integer, Field(ge=1, le=MAX_MODES)] | None
    best: Annotated[Integer, Field(ge=1)] | None
    azimuth: Annotated[_Angle, Field(ge=-360, le=360)] | None
    elevation: Annotated[_Angle, Field(ge=-90, le=90)] | None
    dpi: Annotated[Integer, Field(ge=50, le=600)] | None


def show(
    *designs: AnyDesign,
    out: AnyPath | None = None,
    mode: bool = False,
    mode_number: int | None = None,
    forces: bool = False,
    stress: bool = False,
    to_scale: bool = False,
    best: int | None = None,
    pareto: bool = False,
    azimuth: float | None = None,
    elevation: float | None = None,
    dpi: int | None = None,
    window: bool = False,
    **options: Any,
) -> Path | None:
    """Draw designs side by side, in a window or in a picture.

    Dragging turns them. A window on one campaign steps through its designs with the arrow keys.
    In Python, a notebook shows them in its cell.

    Args:
        *designs: Up to 12 design codes or campaign folders. In Python, also trials or results, as for
            `evaluate`.
        out: Write a .png, .jpg, .tif, .pdf or .svg file, or a .gif of the moving mode. It needs no display.
        mode: Draw the buckled shape.
        mode_number: Draw this mode, counted from 1.
        forces: Colour the struts by their axial force.
        stress: Colour them by how near they are to yield at the failure load. It needs a yield stress.
        to_scale: Draw every strut solid and at its true radius.
        best: With one campaign: draw this many of its best designs.
        pareto: With one campaign: draw its Pareto set.
        azimuth: Degrees round the z axis to look from (20). At 0 the eye looks along y.
        elevation: Degrees above the platen to look from (18).
        dpi: The file's pixels to the inch (200, and 120 for a GIF). Each design is 4.4 inches wide.
        window: Whether to open a window even from a notebook.
        **options: The lattice, material and supports, as for `evaluate`.

    Returns:
        The path of the file, or None without `out`.

    Examples:
        >>> show("face:AB-CD", "edge:AB-CD", layers=2, mode=True, out="modes.png").name  # doctest: +SKIP
        'modes.png'
    """
    given = {"mode_number": mode_number, "best": best, "azimuth": azimuth, "elevation": elevation, "dpi": dpi}
    checked = validated(_ShowOptions, given, as_options=True)
    path = None if out is None else Path(out)
    if path:
        check_path(path, (*STILL_SUFFIXES, ".gif"))
    elif dpi is not None:
        raise InputError("--dpi goes with --out")
    if path and window:
        raise InputError("give either --out or --window")
    inline = path is None and not window and results.is_jupyter
    window = path is None and not inline
    animated = path is not None and path.suffix.lower() == ".gif"
    display = DisplayOptions(checked.mode_number or int(mode or animated), forces, to_scale, stress)
    if stress and (display.mode or forces):
        raise InputError(
            "--stress shows the struts at the failure load, so it goes with none of --mode, --mode-number, "
            "--forces and a GIF, which show them at a buckling load"
        )

    folders = [Path(design) for design in designs if is_folder(design)]
    one_campaign = len(designs) == len(folders) == 1 and options.get("trial") is None
    if (best or pareto) and not one_campaign:
        raise InputError("--best and --pareto go with one campaign's folder, and without --trial")
    stepping = one_campaign and window
    if stepping or best or pareto:
        targets = chosen_targets(folders[0], options, best=checked.best, pareto=pareto)
        targets = targets if stepping else _fitted(targets)
    elif 1 <= len(designs) <= MAX_PANELS:
        targets = [resolve_winner(design, options) for design in designs]
    else:
        raise InputError(f"give from 1 to {MAX_PANELS} designs to show, such as face:ABCD-DCBA-BBDA-CADB")

    if window:
        require_display()
    builders = [
        SceneBuilder(target.specimen, _remarks(target), target.design_file.setup) for target in targets
    ]
    if display.mode or display.forces or display.stress:
        _analyse(builders[:1] if stepping else builders, display)
    one_mode = not window and display.mode and len(builders) == 1
    usual = builders[0].solve_mode(display.mode).clearest_view if one_mode else FRONT
    view = View(
        usual.azimuth if checked.azimuth is None else checked.azimuth,
        usual.elevation if checked.elevation is None else checked.elevation,
    )
    if inline:
        from lattice_opt.outputs.report.inline import scenes_html

        sizes = [each.specimen.layout.cell_size for each in builders]
        scenes = [each.scene(display, view) for each in builders]
        display_in_cell(", ".join(scene.title for scene in scenes), scenes_html(scenes, sizes))
    elif path is None:
        pages = [[each] for each in builders] if stepping else [builders]
        with isolated() as run:
            run(partial(_open_window, pages, display, view))
    elif animated:
        frames = [[each.scene(display, view, amplitude) for each in builders] for amplitude in _AMPLITUDES]
        save_animation(frames, path, dpi=checked.dpi or ANIMATION_DPI)
    else:
        save_scenes([each.scene(display, view) for each in builders], path, dpi=checked.dpi or STILL_DPI)
    return path


def _analyse(builders: Sequence[SceneBuilder], display: DisplayOptions) -> None:
    """A picture states a load, so it comes with the warnings that `evaluate` would give."""
    for builder in builders:
        builder.specimen.check()
    for builder in builders:
        values = {"failure_load": builder.stresses.strength.failure_load} if display.stress else {}
        buckling = builder.solve_mode(display.mode or 1).buckling
        warn_of(cautions_about(builder.specimen, values | {"pc": buckling.load}), with_design=True)


def _open_window(pages: Sequence[Sequence[SceneBuilder]], display: DisplayOptions, view: View) -> None:
    from lattice_opt.outputs.pictures.window import Window

    Window(pages, display, view).open()


def _fitted(targets: list[Target]) -> list[Target]:
    if len(targets) <= MAX_PANELS:
        return targets
    warn([f"a picture holds {MAX_PANELS} designs, taken at even steps from these {len(targets)}"])
    return [targets[round(step * (len(targets) - 1) / (MAX_PANELS - 1))] for step in range(MAX_PANELS)]


def _remarks(target: Target) -> tuple[str, ...]:
    campaign, trial, values = target.campaign, target.trial, target.recorded
    if campaign is None or trial is None:
        return ()
    name = campaign.name_of(trial)
    if values is None:
        return (f"{name}, altered",)
    if trial.status != OK:
        return (f"{name}, {trial.status}",)
    if trial == campaign.best:
        name += ", the best"
    elif not campaign.is_feasible(trial):
        name += ", misses a requirement"
    figures = (f"{quantity.short_label} {quantity.text(values)}" for quantity in campaign.goal.quantities)
    return (f"{name}: {', '.join(figures)}",)
