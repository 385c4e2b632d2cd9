"""The window and its keys. Import this only in a child process."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import pyvista

from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.pictures.actors import (
    add_labels,
    add_lights,
    add_platens,
    add_setting,
    add_tubes,
    aim_camera,
)
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.face_views import FaceViews
from lattice_opt.outputs.pictures.figure import column_count, half_widths
from lattice_opt.outputs.pictures.keyboard import after_key
from lattice_opt.outputs.pictures.opengl import NO_DISPLAY, require_opengl
from lattice_opt.outputs.pictures.overlay import Overlay
from lattice_opt.outputs.pictures.ruler import ruler
from lattice_opt.outputs.pictures.scene import Scene, View

_WIDEST, _HEIGHT, _PANEL_WIDTH, _DPI = 1600, 880, 800, 135
_FAINT_OPACITY = 0.2
_HALF_HEIGHT, _LIFT = 1.5, 0.11
"""The view leaves room for the heading above the lattice, and more for the key below it."""
_HINT = "C cells    M mode    F forces    S stress    T to scale    R reset    Q quit"
_BARE_SHAPE_HINT = "R reset    Q quit"
_WITHOUT_SCREEN = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


class Window:
    """Shows one page of designs at a time, side by side, all turned by the same camera."""

    def __init__(
        self, pages: Sequence[Sequence[SceneBuilder | FaceViews]], display: DisplayOptions, view: View
    ) -> None:
        self._pages, self._page, self._display, self._view = pages, 0, display, view
        self._mode = display.mode or 1
        self._columns = column_count(len(pages[0]))
        rows = math.ceil(len(pages[0]) / self._columns)
        width = min(_PANEL_WIDTH * self._columns, _WIDEST)
        self._plotter = plotter = pyvista.Plotter(
            shape=(rows, self._columns),
            window_size=[width, _HEIGHT],
            lighting="none",
            border=False,
            off_screen=False,
            notebook=False,
        )
        if plotter.render_window.GetClassName() in _WITHOUT_SCREEN:
            raise JobError(NO_DISPLAY)
        require_opengl(plotter.render_window)
        plotter.set_background("white")
        plotter.link_views()
        add_lights(plotter)
        dpi = round(_DPI * min(1, 1.3 / rows, width / self._columns / (0.9 * _PANEL_WIDTH)))
        self._overlays = [Overlay(renderer, dpi) for renderer in plotter.renderers[: len(pages[0])]]
        plotter.subplot(0, 0)
        plotter.add_axes(viewport=(0.8, 0.02, 1.0, 0.22), xlabel="x", ylabel="y", zlabel="z", color="black")

    def open(self) -> None:
        """Returns when the user closes the window."""
        self._plotter.enable_terrain_style()  # It keeps the z axis upright.
        # VTK's own keys would turn on wireframes and stereo, and fly the camera away.
        self._plotter.iren.interactor.RemoveObservers("CharEvent")
        self._plotter.iren.clear_key_event_callbacks()
        self._plotter.iren.add_observer("KeyPressEvent", lambda source, _: self._press(source.GetKeySym()))
        self._reset_view()
        self._draw()
        self._plotter.show(title=self._plotter.title)

    def _press(self, key: str | None) -> None:
        key, page, display = (key or "").lower(), self._page, self._display
        if key in ("q", "escape"):
            self._plotter.iren.terminate_app()
            return
        if key == "r":
            self._reset_view()
        steps = {"right": page + 1, "down": page + 1, "left": page - 1, "up": page - 1, "home": 0, "end": -1}
        self._page = steps.get(key, page) % len(self._pages)
        if isinstance(builder := self._pages[self._page][0], SceneBuilder):
            self._display = after_key(key, display, builder, self._mode)
        if (self._page, self._display) != (page, display):
            self._draw()
        self._plotter.render()

    def _reset_view(self) -> None:
        aim_camera(self._plotter, self._view, _HALF_HEIGHT, _LIFT)

    def _draw(self) -> None:
        scenes = [self._scene(builder) for builder in self._pages[self._page]]
        place = f"{self._page + 1} of {len(self._pages)}"
        hint = f"← → design {place}    " * (len(self._pages) > 1) + _hint(self._pages[self._page][0])
        self._plotter.clear_actors()
        for position, (scene, half_width) in enumerate(zip(scenes, half_widths(scenes), strict=True)):
            self._plotter.subplot(*divmod(position, self._columns))
            if scene.platen:
                add_platens(self._plotter, scene, half_width)
            axes = ruler(scene)
            add_setting(self._plotter, scene.setting + axes, scene, half_width)
            add_labels(self._plotter, axes.labels + scene.labels, scene, half_width)
            for tubes in scene.tubes:
                for actor in add_tubes(self._plotter, tubes, scene, half_width):
                    actor.prop.opacity = _FAINT_OPACITY if tubes.faint else 1.0
            self._overlays[position].describe(scene, half_width, "" if position else hint)
        self._plotter.title = f"lattice-opt: {', '.join(scene.title for scene in scenes)} ({self._display})"
        self._plotter.render_window.SetWindowName(self._plotter.title)

    def _scene(self, builder: SceneBuilder | FaceViews) -> Scene:
        if isinstance(builder, FaceViews):
            return builder.turning_scene(self._view)
        try:
            return builder.scene(self._display, self._view)
        except (InputError, JobError) as error:
            scene = builder.scene(
                DisplayOptions(to_scale=self._display.to_scale, case=self._display.case), self._view
            )
            cause = str(error).removeprefix(f"{builder.specimen.name}: ")
            return replace(scene, notes=(*textwrap.wrap(f"cannot be analysed: {cause}", 64), *scene.notes))


def _hint(builder: SceneBuilder | FaceViews) -> str:
    if isinstance(builder, FaceViews):
        return _BARE_SHAPE_HINT
    more = ["A numbered faces"] * bool(builder.face_views) + ["D deflected", "N next case"] * bool(
        builder.cases
    )
    return f"{_HINT}\n{'    '.join(more)}".strip()
