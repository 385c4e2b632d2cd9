"""What a page cannot make from cells: lattices that fill a shape, and the best design under load."""

from contextlib import suppress
from dataclasses import replace

from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.compared import compared_trials
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.response import ONE_ANALYSIS, BuckledShape, mode_scene
from lattice_opt.outputs.pictures.scene import Scene, View
from lattice_opt.outputs.pictures.stage import outline
from lattice_opt.outputs.pictures.stress import STRESSED, known_stresses, stress_scene
from lattice_opt.outputs.pictures.structure import structure_scene
from lattice_opt.outputs.relevance import limits_deflection
from lattice_opt.outputs.report.charts import Spec, sentence_case
from lattice_opt.outputs.report.packing import Packer
from lattice_opt.storage.state import Campaign
from unitcells import Shape

MODE_POINTS = 9
_LEADERS = 3
_MOST_STRUTS = 25_000
_MOST_STRUTS_IN_ALL = 60_000
_MOST_BUCKLED_STRUTS = 4_000


def is_built_from_cells(campaign: Campaign) -> bool:
    """Whether the page can tile every trial's lattice itself."""
    if campaign.design_file.part:
        return False
    with suppress(InputError):
        leader = campaign.leading_trial
        return leader is None or isinstance(campaign.specimen(leader).layout, CellGrid)
    return True


def built_lattices(campaign: Campaign, packer: Packer, view: View) -> dict[str, Spec]:
    """Those of the best few designs and of the ones that they are compared with, while there is room."""
    wanted = [campaign.leading_trial, campaign.reference_trial, *campaign.ranked[:_LEADERS]]
    wanted += compared_trials(campaign).values()
    trials = {str(trial.number): trial for trial in wanted if trial}
    lattices = {}
    room = _MOST_STRUTS_IN_ALL
    for key, trial in trials.items():
        with suppress(InputError):
            specimen = campaign.specimen(trial)
            if (count := len(specimen.lattice.struts)) > min(room, _MOST_STRUTS):
                continue
            room -= count
            scene = replace(structure_scene(specimen, "", to_scale=True), view=view)
            lattices[key] = _described(packer, scene, specimen.layout.cell_size) | {"note": ""}
    return lattices


def bare_outline(shape: Shape, cell_size: float, packer: Packer, view: View) -> Spec:
    """What stands for a design whose struts the page does not hold."""
    low, high = shape.bounds
    scene = Scene((), tuple(high - low), platen=False, view=view, corner=tuple(low), axes=True)
    return packer.packed(replace(scene, setting=outline(shape)), cell_size)


def views_between_platens(campaign: Campaign, shape: BuckledShape, packer: Packer) -> Spec:
    """By the names of their buttons. `shape` is the best design's first mode."""
    specimen = shape.specimen
    cell_size = specimen.layout.cell_size
    if len(specimen.lattice.struts) > _MOST_BUCKLED_STRUTS:
        return {}
    mode = packer.packed(mode_scene(shape, ""), cell_size) | {
        "note": f"First mode, at Pc = {COMPUTED['pc'].format(shape.load)}. The amplitude is arbitrary."
        + " Still struts are thinned." * (not shape.moving.all()),
        "key": ["0", "largest displacement"],
    }
    if not (stresses := known_stresses(specimen, campaign.design_file.setup)):
        return {"mode": mode}
    thinning = f" Struts under {STRESSED:.0%} of the largest stress are thinned."
    stress = packer.packed(stress_scene(stresses, ""), cell_size) | {
        "note": f"Stresses as it {stresses.heading}." + thinning * (not stresses.stressed.all()),
        "key": ["0", f"yield stress, {format_quantity(stresses.yield_stress, 'Pa')}"],
    }
    return {"mode": mode, "stress": stress}


def views_under_case(builder: SceneBuilder, goal: Goal, packer: Packer, view: View) -> Spec:
    """The governing case, by the names of the buttons. Where nothing buckles, there is no mode."""
    views: Spec = {}
    cell_size = builder.specimen.layout.cell_size
    with ONE_ANALYSIS, suppress(InputError, JobError):
        if (count := len(builder.specimen.lattice.struts)) > _MOST_STRUTS:
            return views
        case = builder.case_of(DisplayOptions(stress=True))
        deflected = builder.most_deflected_case() if limits_deflection(goal) else case
        displays = {
            "loads": DisplayOptions(case=case, to_scale=True),
            "stress": DisplayOptions(case=case, stress=True),
            "deflected": DisplayOptions(case=deflected, deflected=True),
        }
        if count <= _MOST_BUCKLED_STRUTS:
            displays["mode"] = DisplayOptions(case=case, mode=1)
        for name, display in displays.items():
            views[name] = _described(packer, builder.scene(display, view), cell_size)
    return views


def _described(packer: Packer, scene: Scene, cell_size: float) -> Spec:
    scale = scene.key if isinstance(scene.key, ColourScale) else None
    return packer.packed(scene, cell_size) | {
        "note": " ".join(f"{sentence_case(note)}." for note in scene.notes if note),
        "key": scale and [f"{scale.low:.3g}", f"{scale.high:.3g}: {scale.label}"],
    }
