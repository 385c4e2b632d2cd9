"""Looking at designs: in a window, in a picture or in an animation."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from lattice_opt.analyses.filling_cautions import filling_cautions
from lattice_opt.analyses.registry import cautions_about
from lattice_opt.api.evaluation import MAX_MODES
from lattice_opt.api.shown_files import bare_part, file_named, is_design_file, reference_in
from lattice_opt.api.targets import (
    AnyDesign,
    AnyPath,
    LatticeOptions,
    Target,
    chosen_targets,
    is_folder,
    resolve_winner,
)
from lattice_opt.domain.fields import Integer, Table, validated
from lattice_opt.domain.numerals import split_number
from lattice_opt.domain.units import parse_quantity
from lattice_opt.errors import InputError, JobError, shortened, suggest
from lattice_opt.outputs.notebook import image_html
from lattice_opt.outputs.pictures.display import PLATENS, DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.face_views import FaceViews
from lattice_opt.outputs.pictures.faces import FaceTable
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
from lattice_opt.outputs.pictures.scene import Scene, View
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.trial import OK
from lattice_opt.system.console import display_in_cell, results, warn

MAX_PANELS = 12
_CELL_DPI = 110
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

    def view(self, usual: View) -> View:
        return View(
            usual.azimuth if self.azimuth is None else self.azimuth,
            usual.elevation if self.elevation is None else self.elevation,
        )


def show(
    *designs: AnyDesign,
    out: AnyPath | None = None,
    mode: bool = False,
    mode_number: int | None = None,
    forces: bool = False,
    stress: bool = False,
    deflected: bool = False,
    case: str | None = None,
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
    One shape is drawn with its numbered faces, which are also listed, and with each case's supports and
    loads. In Python, a notebook shows them in its cell.

    Args:
        *designs: Up to 12 design codes, campaign folders or design files; or one shape's file. In Python,
            also trials or results, as for `evaluate`.
        out: Write a .png, .jpg, .tif, .pdf or .svg file, or a .gif of the moving mode or deflection. It needs
            no display.
        mode: Draw the buckled shape.
        mode_number: Draw this mode, counted from 1.
        forces: Colour the struts by their axial force.
        stress: Colour them by their stress under a case's loads. Between platens it is that at the failure
            load, which needs a yield stress.
        deflected: Draw the shape that a case's loads give, magnified.
        case: Draw this case with forces, or `"platens"`. By default, results are those of the case with the
            lowest safety factor, or else the largest stress.
        to_scale: Draw every strut solid and at its true radius.
        best: With one campaign: draw this many of its best designs.
        pareto: With one campaign: draw its Pareto set.
        azimuth: Degrees round the z axis to look from (20, or what suits a shape). At 0
            the eye looks along y.
        elevation: Degrees above the platen to look from (18, or what suits a shape).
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
    display = DisplayOptions(
        checked.mode_number or int(mode or (animated and not deflected)),
        forces,
        to_scale,
        stress,
        deflected,
        case,
    )
    _check_display(display)

    if not designs:  # A file that comes by its flag alone is what the user wants to see.
        flags = [name for name in ("using", "shape") if isinstance(options.get(name), str | Path)]
        designs = tuple(options.pop(name) for name in flags[:1])
    folders = [Path(design) for design in designs if is_folder(design)]
    one_campaign = len(designs) == len(folders) == 1 and options.get("trial") is None
    if (best or pareto) and not one_campaign:
        raise InputError("--best and --pareto go with one campaign's folder, and without --trial")
    if len(designs) == 1 and (file := file_named(designs[0])) and not is_design_file(file):
        _show_shape(file, options, display, checked, path, window=window)
        return path
    stepping = one_campaign and window
    if stepping or best or pareto:
        targets = chosen_targets(folders[0], options, best=checked.best, pareto=pareto)
        chosen = [(each, _remarks(each)) for each in (targets if stepping else _fitted(targets))]
    elif 1 <= len(designs) <= MAX_PANELS:
        chosen = [_resolved(design, options) for design in designs]
    else:
        raise InputError(f"give from 1 to {MAX_PANELS} designs to show, such as face:ABCD-DCBA-BBDA-CADB")

    builders = [_builder(target, remarks, case, keeps_cases=window) for target, remarks in chosen]
    if window:
        require_display()
    _analyse(builders[:1] if stepping else builders, display)
    first = builders[0]
    alone = stepping or len(builders) == 1
    one_mode = not window and display.mode and alone and not first.case_of(display)
    view = checked.view(first.solve_mode(display.mode).clearest_view if one_mode else first.usual_view)
    overview = alone and not display.is_solved and case in (None, *first.cases)
    faces, table = _faces(first.face_views if overview else None, view)
    if window:
        _open([[each] for each in builders] if stepping else [builders], display, view)
    elif path and animated:
        amplitudes = [(1 - each) / 2 for each in _AMPLITUDES] if deflected else _AMPLITUDES
        frames = [[each.scene(display, view, amplitude) for each in builders] for amplitude in amplitudes]
        save_animation(frames, path, dpi=checked.dpi or ANIMATION_DPI)
    else:
        scenes = (
            first.overview(display, view) if overview else [each.scene(display, view) for each in builders]
        )
        if len(scenes) > MAX_PANELS:
            warn([f"a picture holds {MAX_PANELS - 1} cases; choose any other with --case"])
            scenes = scenes[:MAX_PANELS]
        if path:
            save_scenes([*faces, *scenes], path, dpi=checked.dpi or STILL_DPI, table=table)
        else:
            sizes = [each.specimen.layout.cell_size for each in builders]
            _display_faces(faces, table)
            _display_scenes(scenes, sizes * len(scenes) if overview else sizes)
    return path


def _check_display(display: DisplayOptions) -> None:
    if display.stress and (display.mode or display.forces):
        raise InputError(
            "--stress shows the struts at the failure load, or under a case's own loads, so it goes with "
            "none of --mode, --mode-number, --forces and a GIF of a mode"
        )
    if display.deflected and display.mode:
        raise InputError("give either --deflected or a mode: each moves the struts in its own way")


def _resolved(design: AnyDesign, options: LatticeOptions) -> tuple[Target, tuple[str, ...]]:
    """A design, with the lines that go under its code."""
    if (file := file_named(design)) is None:
        target = resolve_winner(design, options)
        return target, _remarks(target)
    if not is_design_file(file):
        raise InputError(f"{file.name} is no design file, and a shape's file is shown on its own")
    target, is_searched = reference_in(file, options)
    return target, (f"the reference of {file.name}" + ", in the middle of the searched sizes" * is_searched,)


def _builder(
    target: Target, remarks: tuple[str, ...], case: str | None, *, keeps_cases: bool
) -> SceneBuilder:
    """Unless it `keeps_cases`, only the named one stays, so that a fault in another stops nothing."""
    specimen = target.specimen
    if case is not None and case not in (*specimen.cases, PLATENS):
        raise InputError(
            f"--case: {specimen.name} has no case with forces named {shortened(case)}; "
            f"{suggest(case, [*specimen.cases, PLATENS])}"
        )
    if case and not keeps_cases:
        specimen = replace(
            specimen, cases={name: each for name, each in specimen.cases.items() if name == case}
        )
    return SceneBuilder(specimen, remarks, target.design_file.setup)


def _analyse(builders: Sequence[SceneBuilder], display: DisplayOptions) -> None:
    """A picture that states a load comes with the warnings that `evaluate` would give."""
    for builder in builders if display.is_solved else ():
        builder.specimen.check()
    for builder in builders:
        specimen = builder.specimen
        cautions = [*filling_cautions(specimen)] if builder.face_views else []
        if not display.is_solved:
            cautions += [caution for each in builder.cases.values() for caution in each.placed.cautions]
        elif case := builder.case_of(display):
            if display.mode:
                builder.solve_mode(display.mode, case)
            values = builder.cases[case].values
            cautions += cautions_about(specimen, values | {f"{case}.{key}": values[key] for key in values})
        else:
            values = {"failure_load": builder.stresses.strength.failure_load} if display.stress else {}
            buckling = builder.solve_mode(display.mode or 1).buckling
            cautions = [*cautions_about(specimen, values | {"pc": buckling.load})]
        warn_of(cautions, with_design=True)


def _show_shape(
    file: Path,
    options: LatticeOptions,
    display: DisplayOptions,
    checked: _ShowOptions,
    path: Path | None,
    *,
    window: bool,
) -> None:
    if display.is_solved or display.case:
        raise InputError(
            f"{file.name} is only a shape, with nothing to solve: name it under [part] in a design file"
        )
    part = bare_part(file, options)
    views = FaceViews(part.shape, part.name)
    view = checked.view(views.usual_view)
    scenes, table = _faces(views, view)
    if window:
        require_display()
        _open([[views]], DisplayOptions(faces=True), view)
    elif path:
        save_scenes(scenes, path, dpi=checked.dpi or STILL_DPI, table=table)
    else:
        _display_faces(scenes, table)


def _faces(views: FaceViews | None, first: View) -> tuple[list[Scene], FaceTable | None]:
    """The table is also printed, since its regions cannot be copied from a picture."""
    if views is None:
        return [], None
    scenes = views.scenes(first)
    table = views.table(scenes)
    results.print(str(table))
    return scenes, table


def _display_faces(scenes: Sequence[Scene], table: FaceTable | None) -> None:
    """A browser's canvas cannot hide one face behind another, so these are a still picture."""
    if not table:
        return
    with TemporaryDirectory() as folder:
        try:
            save_scenes(scenes, path := Path(folder) / "faces.png", dpi=_CELL_DPI)
        except JobError as error:
            warn([f"the numbered faces are left out: {error}"])
        else:
            display_in_cell("the numbered faces", image_html(path.read_bytes(), "The shape's numbered faces"))


def _display_scenes(scenes: Sequence[Scene], cell_sizes: Sequence[float]) -> None:
    from lattice_opt.outputs.report.inline import scenes_html

    display_in_cell(", ".join(scene.title for scene in scenes), scenes_html(scenes, cell_sizes))


_Pages = Sequence[Sequence[SceneBuilder | FaceViews]]


def _open(pages: _Pages, display: DisplayOptions, view: View) -> None:
    with isolated() as run:
        run(partial(_open_window, pages, display, view))


def _open_window(pages: _Pages, display: DisplayOptions, view: View) -> None:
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
