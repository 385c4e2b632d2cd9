"""Writing designs to files: solids to print, and the beam model for other programs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from lattice_opt.analyses.quick import quick_figures, same_as_ours, sway_cautions
from lattice_opt.api.evaluation import MAX_MODES
from lattice_opt.api.targets import (
    AnyDesign,
    AnyPath,
    LatticeOptions,
    Target,
    chosen_targets,
    is_folder,
    resolve_winner,
)
from lattice_opt.campaign.lab.sheet_writing import specimen_name
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.domain.fields import Count, Table, validated
from lattice_opt.domain.parsers import one_of
from lattice_opt.errors import InputError
from lattice_opt.outputs.answer.export import campaign_summary
from lattice_opt.outputs.notebook import Files
from lattice_opt.outputs.printing.answer import design_summary
from lattice_opt.outputs.printing.beam_lattice import write_beam_lattice
from lattice_opt.outputs.printing.beam_model import (
    DECK_SUFFIX,
    RESULT_SUFFIXES,
    BeamModel,
    Solver,
    write_beam_model,
)
from lattice_opt.outputs.printing.departures import Departures
from lattice_opt.outputs.printing.formats import SOLID_FORMATS
from lattice_opt.outputs.printing.part import write_part
from lattice_opt.outputs.printing.shape import check_scale, drawn_shape
from lattice_opt.outputs.printing.step import STEP_SUFFIXES, write_step
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.outputs.relevance import chosen_case
from lattice_opt.system.files import check_writable

_OPTIONS_BY_SUFFIX = {
    **dict.fromkeys(SOLID_FORMATS, tuple(ExportSettings.model_fields)),
    ".3mf": (*ExportSettings.model_fields, "beams"),
    **dict.fromkeys(STEP_SUFFIXES, tuple(name for name in ExportSettings.model_fields if name != "sides")),
    **dict.fromkeys(RESULT_SUFFIXES, ("scale", "modes", "case")),
    DECK_SUFFIX: ("scale", "solver", "unit", "case"),
}


class _ExportOptions(Table):
    best: Count | None = None
    pareto: bool = False
    beams: bool = False
    modes: Annotated[Count, Field(le=MAX_MODES)] = 1
    solver: Annotated[Solver, BeforeValidator(one_of(("calculix", "abaqus")))] = "calculix"
    case: str | None = None


def export(
    design: AnyDesign,
    out: AnyPath,
    *,
    scale: float | str | None = None,
    size: str | None = None,
    unit: str | None = None,
    sides: int | None = None,
    flat_foot: bool | None = None,
    base_plate: bool | None = None,
    plates: bool | None = None,
    plate_thickness: str | None = None,
    beams: bool = False,
    modes: int | None = None,
    solver: str | None = None,
    case: str | None = None,
    best: int | None = None,
    pareto: bool = False,
    progress: bool = False,
    **options: Any,
) -> list[Part | BeamModel]:
    """Write a solid to print, or the beam model for another program.

    A solid takes what is not given from the design file's `[export]` table. A campaign stands for its
    reference lattice where that beats every trial.

    Args:
        design: A design code such as `"face:AB-CD"`, or a campaign's folder. In Python, also a trial or a
            result, as for `evaluate`.
        out: The file. A solid is .stl, .3mf, .obj, .ply or, for CAD, .step; the beam model is .vtu
            (ParaView), .msh (Gmsh) or .inp (CalculiX, Abaqus).
        scale: Multiply every length by this (1). With 1000, cells of 10 µm print as 10 mm.
        size: For a solid, in place of `scale`: the length of its longest side, such as `"50 mm"`.
        unit: For a solid or .inp: the unit of the file's coordinates. It is `"mm"` (the default), `"um"` for
            two-photon printers, `"cm"`, `"m"` or `"in"`. A deck of tiny struts is in `"um"` by default.
        sides: For a solid: how round a mesh's struts are, from 6 to 128 sides (16).
        flat_foot: For a solid: cut it flat at the bottom platen. The loads do not hold if struts lie there.
        base_plate: For a solid: add a plate in place of the bottom platen.
        plates: For a solid: add plates in place of both platens.
        plate_thickness: That of the plates as printed, such as `"2 mm"` (the diameter of the thickest strut).
        beams: For .3mf: write beams in place of triangles. The file is tiny, but most slicers cannot read it.
        modes: For .vtu and .msh: the number of buckling modes (1).
        solver: For .inp: `"calculix"` (the default) or `"abaqus"`.
        case: For a beam model: the name of a case with forces, or `"platens"`. The default is the platens,
            unless the goal names a case or the shape has no flat ends.
        best: Write this many of a campaign's best designs, each with its trial's number in its name.
        pareto: Write a campaign's Pareto set likewise.
        progress: Whether to show a progress bar.
        **options: The lattice, material and supports, as for `evaluate`.

    Returns:
        A summary of each file, with `.path`, `.warnings` and `.to_dict()`. That of a solid also has its
        `.size` in m, its `.volume` in m³ and its `.mass` in kg, all at the printed scale.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     (part,) = export("face:A", f"{folder}/part.stl", layers=1, size="20 mm")
        >>> round(max(part.size), 4), part.bodies
        (0.02, 1)
    """
    flags = {
        "scale": scale,
        "size": size,
        "unit": unit,
        "sides": sides,
        "flat_foot": flat_foot,
        "base_plate": base_plate,
        "plates": plates,
        "plate_thickness": plate_thickness,
        "beams": beams or None,
        "modes": modes,
        "solver": solver,
        "case": case,
        "best": best,
        "pareto": pareto,
    }
    return Files(written_files(design, Path(out), flags, options, progress=progress))


def written_files(
    design: AnyDesign, out: Path, flags: Mapping[str, Any], options: LatticeOptions, *, progress: bool
) -> Iterator[Part | BeamModel]:
    """Checks all the input first, and then gives each file's summary as soon as it is written."""
    given = {name: value for name, value in flags.items() if value is not None}
    _check_destination(out, given.keys() - {"best", "pareto"})
    own = {name: given.pop(name) for name in _ExportOptions.model_fields if name in given}
    chosen = validated(_ExportOptions, own, as_options=True)
    if chosen.beams and "sides" in given:
        raise InputError("--sides does not go with --beams, which are truly round")
    jobs = [
        _prepared(target, path, given, chosen, progress)
        for path, target in _targets(design, out, chosen, options).items()
    ]
    for job in jobs:
        yield job()


def _check_destination(out: Path, given: set[str]) -> None:
    if (suffix := out.suffix.lower()) not in _OPTIONS_BY_SUFFIX:
        raise InputError(f"cannot write {out}: its name must end in one of {', '.join(_OPTIONS_BY_SUFFIX)}")
    for name in sorted(given.difference(_OPTIONS_BY_SUFFIX[suffix])):
        suitable = ", ".join(other for other, names in _OPTIONS_BY_SUFFIX.items() if name in names)
        raise InputError(f"--{name.replace('_', '-')} goes with {suitable}, not with {suffix}")
    check_writable(out)


def _targets(
    design: AnyDesign, out: Path, chosen: _ExportOptions, options: LatticeOptions
) -> dict[Path, Target]:
    if not (chosen.best or chosen.pareto):
        return {out: resolve_winner(design, options)}
    if not is_folder(design) or options.get("trial") is not None:
        raise InputError("--best and --pareto go with a campaign's folder, and without --trial")
    return {
        out.with_stem(f"{out.stem}-{specimen_name(target.trial)}"): target
        for target in chosen_targets(Path(design), options, best=chosen.best, pareto=chosen.pareto)
        if target.trial
    }


def _write_solid(write: Callable[..., Part], target: Target, path: Path, settings: ExportSettings) -> Part:
    specimen = target.specimen
    part = write(specimen, path, settings)
    design_file = target.design_file
    campaign = target.campaign
    outdated = campaign and target.trial and campaign.is_outdated(target.trial)
    trial = target.trial if target.recorded and not outdated else None
    recorded = campaign.standing(trial) if campaign and trial else {}
    goal = design_file.goal
    setup = design_file.setup
    quick = {} if "pc" in recorded else design_file.unhidden(quick_figures(specimen, setup).values)
    values = {**quick, **design_file.unhidden(recorded)}
    # A user's own function may have given other loads than ours, which sway cannot be set against.
    own_evaluator = campaign is not None and campaign.settings.own_evaluator
    ours = same_as_ours(values, specimen, setup) if own_evaluator else values
    departures = Departures(
        specimen, settings, goal, values, part, setup=setup, in_campaign=campaign is not None
    )
    part = campaign_summary(departures, campaign, trial) if campaign else design_summary(departures)
    swaying = sway_cautions(specimen, ours, goal, setup, part.scale) if part.shows_loads else ()
    return replace(part, cautions=(*part.cautions, *swaying))


def _prepared(
    target: Target, path: Path, flags: Mapping[str, Any], chosen: _ExportOptions, progress: bool
) -> Callable[[], Part | BeamModel]:
    specimen = target.specimen
    if (suffix := path.suffix.lower()) in (*SOLID_FORMATS, *STEP_SUFFIXES):
        settings = target.design_file.tables.export.overridden(flags)
        drawn_shape(specimen, settings)
        write = partial(write_step if suffix in STEP_SUFFIXES else write_part, progress=progress)
        return partial(_write_solid, write_beam_lattice if chosen.beams else write, target, path, settings)
    # The [export] table is about printing: a beam model keeps the campaign's own loads unless told otherwise.
    settings = ExportSettings().overridden(flags)
    if "scale" in flags:
        check_scale(specimen.lattice, settings.scale)
        specimen = specimen.scaled(settings.scale)
    specimen.check()
    unit = settings.unit if "unit" in flags else None
    case = chosen_case(specimen, target.design_file.goal, chosen.case)
    return partial(write_beam_model, specimen, path, chosen.modes, chosen.solver, unit, case)
