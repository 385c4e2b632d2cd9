"""The words, key and scale bar that lie over a view in the window. Import this only in a child process."""

from collections.abc import Callable

import matplotlib.style
import numpy as np
import pyvista
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkCoordinate, vtkImageMapper

from lattice_opt.outputs.pictures.figure import (
    PANEL,
    blank_page,
    draw_foot,
    draw_heading,
    draw_scale_bar,
    foot_height,
    heading_height,
    style,
)
from lattice_opt.outputs.pictures.palette import MUTED
from lattice_opt.outputs.pictures.scene import Scene

_MARGIN, _HINT_HEIGHT, _BAR_WIDTH, _BAR_HEIGHT = 0.1, 0.22, 1.2, 0.3


class Overlay:
    """Drawn as in the pictures, at `dpi` pixels to the inch. Lengths are in inches."""

    def __init__(self, renderer: pyvista.Renderer, dpi: int) -> None:
        self._renderer, self._dpi = renderer, dpi
        self._heading, self._key, self._bar = (self._pinned(*corner) for corner in ((0, 1), (0, 0), (1, 1)))
        self._half_width = self._metres_per_inch = 0.0
        renderer.AddObserver("StartEvent", lambda *_: self._follow_zoom())

    def describe(self, scene: Scene, half_width: float, hint: str) -> None:
        def draw_key_and_hint(page: Axes) -> None:
            draw_foot(page, scene, 0, foot - 0.04)
            page.text(0.2, 0.07, hint, size=6.2, color=MUTED)

        head = heading_height(scene) + _MARGIN
        foot = foot_height(scene) + _HINT_HEIGHT + _MARGIN * (1 + hint.count("\n"))
        self._paint(self._heading, PANEL, head, lambda page: draw_heading(page, scene, 0.2, head - _MARGIN))
        self._heading.SetPosition(0, -head * self._dpi)
        self._paint(self._key, PANEL, foot, draw_key_and_hint)
        self._half_width, self._metres_per_inch = half_width, 0.0

    def _follow_zoom(self) -> None:
        inches = self._renderer.GetSize()[1] / self._dpi
        scale = 2 * self._renderer.camera.parallel_scale * self._half_width / max(inches, _MARGIN)
        if scale != self._metres_per_inch:
            self._metres_per_inch = scale
            right = _BAR_WIDTH - 0.15
            self._paint(
                self._bar, _BAR_WIDTH, _BAR_HEIGHT, lambda page: draw_scale_bar(page, right, 0.05, scale)
            )
            self._bar.SetPosition(-_BAR_WIDTH * self._dpi, -(_BAR_HEIGHT + _MARGIN) * self._dpi)

    def _pinned(self, across: float, up: float) -> vtkActor2D:
        corner, actor, mapper = vtkCoordinate(), vtkActor2D(), vtkImageMapper()
        corner.SetCoordinateSystemToNormalizedViewport()
        corner.SetValue(across, up)
        mapper.SetColorWindow(255)
        mapper.SetColorLevel(127.5)
        actor.SetMapper(mapper)
        actor.GetPositionCoordinate().SetReferenceCoordinate(corner)
        return actor

    def _paint(self, actor: vtkActor2D, width: float, height: float, draw: Callable[[Axes], object]) -> None:
        with matplotlib.style.context(["default", style()]):
            figure, page = blank_page(width, height)
            figure.set(dpi=self._dpi, facecolor=(1, 1, 1, 0.85))
            draw(page)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())[::-1]
        image = pyvista.ImageData(dimensions=(pixels.shape[1], pixels.shape[0], 1))
        image["colour"] = pixels.reshape(-1, 4)
        actor.GetMapper().SetInputData(image)
        if not self._renderer.HasViewProp(actor):
            self._renderer.AddViewProp(actor)
