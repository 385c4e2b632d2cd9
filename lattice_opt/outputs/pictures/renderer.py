"""Rendering scenes to pixels with no screen. Import this only in a child process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import pyvista
from PIL import Image

from lattice_opt.outputs.pictures.actors import add_lights, add_platens, add_setting, add_tubes, aim_camera
from lattice_opt.outputs.pictures.opengl import require_opengl
from lattice_opt.outputs.pictures.ruler import ruler
from lattice_opt.outputs.pictures.scene import Scene, Tubes

_OVERSAMPLING = 2
_FOG, _FAINT_FOG = 0.45, 0.85
_FAINT_OPACITY = np.interp(np.arange(256), [175, 220], [55, 140]).round().tolist()
"""The opacity, of 255, of all the faint struts together, by the lightness of what lies behind them."""
_HIDDEN_OPACITY = [140] * 235 + [0] * 21
"""That of a symbol which stands behind something, by its own lightness. The paper around it has none."""


@contextmanager
def open_renderer(pixels: int) -> Iterator[Callable[[Scene, float], Image.Image]]:
    """Gives a function that renders square images, one after another, with one OpenGL context."""
    plotter = pyvista.Plotter(off_screen=True, window_size=[_OVERSAMPLING * pixels] * 2, lighting="none")
    try:
        plotter.background_color = "white"
        plotter.disable_anti_aliasing()
        require_opengl(plotter.render_window)
        add_lights(plotter)
        yield partial(_render, plotter)
    finally:
        plotter.close()


def _render(plotter: pyvista.Plotter, scene: Scene, half_width: float) -> Image.Image:
    """Faint struts are a second pass: translucent ones would add up, and hide what lies deep."""
    plotter.clear_actors()
    if scene.platen:
        add_platens(plotter, scene, half_width)
    add_setting(plotter, scene.setting + ruler(scene, grid=True), scene, half_width)
    image = _draw(plotter, [tubes for tubes in scene.tubes if not tubes.faint], scene, half_width)
    if faint := [tubes for tubes in scene.tubes if tubes.faint and len(tubes.lines)]:
        mask = image.convert("L").point(_FAINT_OPACITY)
        image = Image.composite(_draw(plotter, faint, scene, half_width), image, mask)
    if any(body.is_symbol for body in scene.setting.bodies) or any(
        each.is_symbol for each in scene.setting.wires
    ):
        plotter.clear_actors()
        add_setting(plotter, scene.setting, scene, half_width, only_symbols=True)
        symbols = _draw(plotter, [], scene, half_width)
        image = Image.composite(symbols, image, symbols.convert("L").point(_HIDDEN_OPACITY))
    return image


def _draw(plotter: pyvista.Plotter, added: list[Tubes], scene: Scene, half_width: float) -> Image.Image:
    for tubes in added:
        add_tubes(plotter, tubes, scene, half_width, fog=_FAINT_FOG if tubes.faint else _FOG)
    aim_camera(plotter, scene.view)
    plotter.render_window.Render()
    width, height = plotter.window_size
    pixels = pyvista.convert_array(np.zeros((1, 3), np.uint8), deep=True)
    # Plotter.screenshot would render the scene again, which is most of the time in software.
    plotter.render_window.GetPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
    rows = pyvista.convert_array(pixels).reshape(height, width, 3)[::-1]
    return Image.fromarray(np.ascontiguousarray(rows)).reduce(_OVERSAMPLING)
