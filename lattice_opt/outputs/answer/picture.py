"""best.png: the answer's lines, above the part and what the goal is about."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.answer.answer import Answer
from lattice_opt.outputs.answer.curves import goal_charts
from lattice_opt.outputs.goal_rows import Row
from lattice_opt.outputs.one_unit import one_unit_each
from lattice_opt.outputs.pictures.chart import Lead
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.response import ONE_ANALYSIS, first_mode, mode_scene
from lattice_opt.outputs.pictures.saving import save_with_lead
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.stress import known_stresses, stress_scene
from lattice_opt.outputs.pictures.structure import structure_scene
from lattice_opt.outputs.relevance import goal_view, is_judged_on_cases, limits_deflection, rests_on_platens
from lattice_opt.storage.state import Campaign

_MOST_WARNINGS = 3


def save_best_picture(campaign: Campaign, answer: Answer, path: Path) -> None:
    """Raises JobError where there is no OpenGL."""
    best = campaign.require_best()

    def panels() -> tuple[list[Scene], Lead]:
        with one_unit_each(campaign):
            charts = goal_charts(campaign, best)
            scenes = best_scenes(campaign.design_file, campaign.specimen(best))
        return scenes, Lead(campaign.title, answer.headline, _rows(answer), answer.notes, tuple(charts))

    save_with_lead(panels, path)


def _rows(answer: Answer) -> tuple[Row, ...]:
    warnings = [Row("warning", each.text, is_missed=True) for each in answer.warnings]
    if len(warnings) > _MOST_WARNINGS:
        more = len(warnings) - _MOST_WARNINGS + 1
        warnings[_MOST_WARNINGS - 1 :] = [Row("", f"The report has {more} more warnings.", is_missed=True)]
    return *answer.rows, *warnings


def best_scenes(design_file: DesignFile, specimen: Specimen) -> list[Scene]:
    """The part alone, if the goal is about no state of it, or if the beam model refuses it."""
    builder = SceneBuilder(specimen, setup=design_file.setup)
    wanted = goal_view(design_file)
    if is_judged_on_cases(design_file):
        return _under_case(builder, goal=design_file.goal, shows_mode=wanted == "mode")
    part = structure_scene(
        specimen,
        specimen.name,
        to_scale=not design_file.studies_defects,
        platens=rests_on_platens(design_file.goal),
    )
    scenes = [part]
    view = builder.usual_view if part.axes else part.view
    if wanted == "mode" and (shape := first_mode(specimen)):
        scenes.append(mode_scene(shape, "First mode of the beam model"))
        view = shape.clearest_view
    elif wanted == "stress" and (stresses := known_stresses(specimen, design_file.setup)):
        scenes.append(stress_scene(stresses, "Stresses at the failure load"))
    return [replace(scene, view=view) for scene in scenes]


def _under_case(builder: SceneBuilder, *, goal: Goal, shows_mode: bool) -> list[Scene]:
    view = builder.usual_view
    with ONE_ANALYSIS, suppress(InputError, JobError):
        case = builder.case_of(DisplayOptions(stress=True))
        deflected = builder.most_deflected_case() if limits_deflection(goal) else case
        scenes = [
            builder.scene(DisplayOptions(case=case), view),
            replace(builder.scene(DisplayOptions(stress=True, case=case), view), title="Stresses"),
            replace(builder.scene(DisplayOptions(deflected=True, case=deflected), view), title="Deflection"),
        ]
        with suppress(InputError):  # Nothing may buckle.
            if shows_mode:
                scenes[2] = replace(builder.scene(DisplayOptions(1, case=case), view), title="First mode")
        return scenes
    return [builder.scene(DisplayOptions(), view)]
