"""A scene as VTK actors, with its light and its camera. Import this only in a child process.

A scene is centred, and measured in units of half its view's width: VTK's tolerances do not suit
micrometres, and one camera then serves every scene.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyvista

from lattice_opt.outputs.pictures.palette import GREY, MUTED, PLATE
from lattice_opt.outputs.pictures.platens import MARGIN, plate_corners
from lattice_opt.outputs.pictures.scene import Dome, Plates, Scene, Tubes, View
from lattice_opt.outputs.pictures.setting import Label, Setting
from unitcells.segments import Floats

_MATERIAL = {"ambient": 0.36, "diffuse": 0.72, "specular": 0.2, "specular_power": 30.0}
_PLATEN_DEPTH, _OUTLINE_RADIUS = 0.018, 0.0018
_RING = np.array([0, 1, 1, 2, 2, 3, 3, 0])
_BOX_EDGES = np.concatenate([_RING, _RING + 4, [0, 4, 1, 5, 2, 6, 3, 7]])
_RIM = [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
_WIRE_RADIUS = 0.0014
_HAIRLINE = 0.0008
"""A thinner strut would fall between the pixels."""
_FINE_POINTS = 60_000
"""Up to this many points along the struts, tubes are round and their ends are balls."""


def add_tubes(
    plotter: pyvista.Plotter, tubes: Tubes, scene: Scene, half_width: float, *, fog: float = 0.0
) -> list[pyvista.Actor]:
    """`fog` is how much white is mixed into the farthest struts, which shows depth from the fixed eye."""
    if not len(tubes.lines):
        return []
    lines, half = (tubes.lines - scene.centre) / half_width, np.divide(scene.size, 2 * half_width)
    eye = scene.view.towards_eye
    far = np.clip(0.5 - lines @ eye / (2 * half @ np.abs(eye)), 0, 1)[..., None]
    colours = np.rint(255 * (tubes.colours + fog * far * (1 - tubes.colours))).astype(np.uint8)
    actors = [
        plotter.add_mesh(mesh, scalars="colour", rgb=True, render=False, reset_camera=False, **_MATERIAL)
        for mesh in _meshes(
            lines, np.maximum(tubes.radii / half_width, _HAIRLINE), colours, round_ends=not tubes.faint
        )
    ]
    for actor in actors:
        actor.prop.interpolation = "gouraud"
    return actors


def add_platens(plotter: pyvista.Plotter, scene: Scene, half_width: float) -> None:
    """What lies on top is an outline or a pale rim, since it lies between the eye and the struts."""
    centre = scene.centre
    width, depth, z = scene.outer_size / (2 * half_width)
    margin = max(MARGIN * 2 * max(width, depth), scene.pressing * scene.room / half_width)
    x, y = width + margin, depth + margin
    add = partial(plotter.add_mesh, render=False, reset_camera=False)
    if scene.anvil:
        _add_dome(plotter, scene.anvil, centre, half_width)
    else:
        add(pyvista.Box((-x, x, -y, y, -z - _PLATEN_DEPTH, -z)), color="#eef1f4", ambient=0.7, diffuse=0.36)
    slab = scene.plates if scene.plates and scene.plates.on_top else None
    if scene.plates:
        bounds = -width, width, -depth, depth, -z, -scene.size[2] / (2 * half_width)
        add(pyvista.Box(bounds), color=PLATE, ambient=0.6, diffuse=0.45)
    if scene.pressing and not slab:
        slab = Plates(3 * _PLATEN_DEPTH * half_width, margin * half_width)
    if scene.striker:
        _add_dome(plotter, scene.striker, centre, half_width)
    if scene.striker or scene.top_platen is None:
        return
    corners, edges = scene.top_platen, _RING
    if slab:
        corners, edges = plate_corners(slab, scene.size, corners).reshape(8, 3), _BOX_EDGES
    corners = (corners - centre) / half_width
    outline = pyvista.line_segments_from_points(corners[edges]).tube(radius=_OUTLINE_RADIUS, n_sides=6)
    add(outline, color=MUTED, lighting=False)
    if slab:
        add(pyvista.PolyData.from_regular_faces(corners, _RIM), color=PLATE, opacity=0.6, lighting=False)


def _add_dome(plotter: pyvista.Plotter, dome: Dome, centre: Floats, half_width: float) -> None:
    """A pale face with its rim and a few meridians, through which the struts show."""
    points = (dome.points(17, 65) - centre) / half_width
    add = partial(plotter.add_mesh, render=False, reset_camera=False, lighting=False)
    add(pyvista.StructuredGrid(*np.moveaxis(points, -1, 0)), color=PLATE, opacity=0.4)
    add(pyvista.lines_from_points(points[-1]).tube(radius=_OUTLINE_RADIUS, n_sides=6), color=MUTED)
    for meridian in points[:, :-1:8].swapaxes(0, 1):
        add(pyvista.lines_from_points(meridian).tube(radius=_OUTLINE_RADIUS / 2, n_sides=6), color=GREY)


def add_setting(
    plotter: pyvista.Plotter, setting: Setting, scene: Scene, half_width: float, *, only_symbols: bool = False
) -> None:
    add = partial(plotter.add_mesh, render=False, reset_camera=False)
    for body in setting.bodies:
        if len(body.corners) and (body.is_symbol or not only_symbols):
            points = (body.corners.reshape(-1, 3) - scene.centre) / half_width
            mesh = pyvista.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 3))
            add(mesh, color=body.colour, opacity=body.opacity, ambient=0.62, diffuse=0.52)
    for wires in setting.wires:
        if len(wires.ends) and (wires.is_symbol or not only_symbols):
            lines = pyvista.line_segments_from_points((wires.ends.reshape(-1, 3) - scene.centre) / half_width)
            radius = _WIRE_RADIUS * (2 if wires.is_symbol else 1)
            add(lines.tube(radius=radius, n_sides=5), color=wires.colour, lighting=False)


def add_labels(plotter: pyvista.Plotter, labels: Sequence[Label], scene: Scene, half_width: float) -> None:
    """For a view that turns. A picture's labels are set on its page instead."""
    groups: dict[tuple[str, bool, bool], list[Label]] = {}
    for label in labels:
        groups.setdefault((label.colour, label.kind == "plain", label.can_be_hidden), []).append(label)
    for (colour, is_plain, can_be_hidden), group in groups.items():
        plotter.add_point_labels(
            (np.array([label.point for label in group]) - scene.centre) / half_width,
            # VTK's own font has no minus sign.
            [label.text.replace("−", "-") for label in group],
            font_size=13 if is_plain else 15,
            bold=not is_plain,
            text_color=colour,
            shape=None if is_plain else "rounded_rect",
            shape_color="white",
            show_points=not is_plain,
            point_color=colour,
            point_size=7,
            justification_horizontal="center" if is_plain else "left",
            justification_vertical="center" if is_plain else "bottom",
            always_visible=not can_be_hidden,
            tolerance=0.01,
            reset_camera=False,
            render=False,
        )


def add_lights(plotter: pyvista.Plotter) -> None:
    for position, intensity in (((-0.5, 0.8, 1.0), 0.85), ((0.9, -0.1, 0.6), 0.25)):
        plotter.add_light(pyvista.Light(position=position, light_type="camera light", intensity=intensity))


def aim_camera(plotter: pyvista.Plotter, view: View, half_height: float = 1.0, lift: float = 0.0) -> None:
    focus = -lift * view.up
    plotter.camera_position = [focus + 8 * view.towards_eye, focus, view.up]
    plotter.camera.parallel_projection = True
    plotter.camera.parallel_scale = half_height
    plotter.camera.clipping_range = (4, 12)


def _meshes(lines: Floats, radii: Floats, colours: Floats, *, round_ends: bool) -> list[pyvista.PolyData]:
    count, points, _ = lines.shape
    cells = np.column_stack([np.full(count, points), np.arange(count * points).reshape(count, points)])
    axes = pyvista.PolyData(lines.reshape(-1, 3), lines=cells.ravel())
    axes["colour"], axes["radius"] = colours.reshape(-1, 3), np.repeat(radii, points)
    fine, stout = count * points <= _FINE_POINTS, radii.max() > 0.015
    sides = 5 if not fine else 20 if stout else 10 if round_ends else 6
    walls = axes.tube(scalars="radius", absolute=True, n_sides=sides, capping=False)
    if not (fine and (round_ends or stout)):
        return [walls]
    ends = [0, -1]
    return [walls, _balls(lines[:, ends].reshape(-1, 3), np.repeat(radii, 2), colours[:, ends], sides)]


def _balls(centres: Floats, radii: Floats, colours: Floats, sides: int) -> pyvista.PolyData:
    """One ball at each joint, as thick as its thickest strut."""
    order = np.argsort(-radii, kind="stable")
    chosen = order[np.unique(centres[order].round(6), axis=0, return_index=True)[1]]
    joints = pyvista.PolyData(centres[chosen])
    joints["colour"], joints["radius"] = colours.reshape(-1, 3)[chosen], radii[chosen]
    ball = pyvista.Sphere(radius=1, theta_resolution=sides, phi_resolution=sides // 2 + 1)
    return joints.glyph(geom=ball, scale="radius", orient=False)
