"""Axes along the edges of a scene's box, with ticks in the part's own coordinates."""

import math
from itertools import product

import numpy as np

from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.pictures.palette import INK, MUTED, RULE
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.setting import Label, Setting, Wires
from unitcells.segments import Floats

# These are shares of the box's longest side.
_TICK = 0.018
_FIGURE_GAP = 0.06
_NAME_GAP = 0.165
_WIDEST_STEP = 0.3
_END_ON = 0.04


def round_below(most: float) -> float:
    """The largest number up to `most` that is 1, 2 or 5 times a power of ten.

    >>> round_below(48), round_below(0.5)
    (20.0, 0.5)
    """
    decade = 10.0 ** math.floor(math.log10(most))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most)


def ruler(scene: Scene, *, grid: bool = False) -> Setting:
    """The `grid` lies on the box's three far sides, so it suits a view that does not turn."""
    if not scene.axes:
        return Setting()
    bounds = np.array([scene.corner, np.add(scene.corner, scene.size)])
    longest = max(scene.size)
    size, unit = readable_unit(longest, "m")
    lines: list[list[Floats]] = []
    rules = []
    labels = []
    for axis, (direction, seen) in enumerate(zip(np.eye(3), scene.view.projected(np.eye(3)), strict=True)):
        foreshortening = float(np.linalg.norm(seen))
        if foreshortening * scene.size[axis] < _END_ON * longest:
            continue
        start, outwards = _outer_edge(scene, bounds, axis)
        end = start + scene.size[axis] * direction
        earlier = [
            line[0] for line in lines
        ]  # Where two axes meet, the later one's figure stands further out.
        lines.append([start, end])
        name = f"{'xyz'[axis]} ({unit})"
        labels.append(Label((start + end) / 2 + _NAME_GAP * longest * outwards, name, INK, "plain"))
        for tick in _ticks(bounds[0, axis], bounds[1, axis], _WIDEST_STEP * longest / foreshortening):
            point = np.where(direction, tick, start)
            lines.append([point, point + _TICK * longest * outwards])
            figure = f"{round(tick / size, 6):z.6g}".replace("-", "−")
            is_crowded = any(np.linalg.norm(point - other) < _FIGURE_GAP * longest for other in earlier)
            place = point + _FIGURE_GAP * longest * outwards * (1.6 if is_crowded else 1)
            labels.append(Label(place, figure, MUTED, "plain"))
            rules += _rules(scene, bounds, axis, tick)
    wires = [Wires(np.reshape(lines, (-1, 2, 3)), MUTED)]
    wires += [Wires(np.reshape(rules, (-1, 2, 3)), RULE)] * grid
    points = np.reshape([label.point for label in labels], (-1, 3))
    return Setting(wires=tuple(wires), labels=tuple(labels), in_view=(points,))


def _ticks(low: float, high: float, widest_step: float) -> Floats:
    """Round values, of which there are at least two."""
    step = round_below(min(widest_step, 1.001 * (high - low)))
    while (count := math.floor(high / step + 1e-3) - (first := math.ceil(low / step - 1e-3)) + 1) < 2:
        step = round_below(0.9 * step)
    return step * (first + np.arange(count, dtype=float))


def _outer_edge(scene: Scene, bounds: Floats, axis: int) -> tuple[Floats, Floats]:
    """Where the lowest of the four edges along an axis starts, or for z the leftmost, and the way out."""
    view = scene.view
    across, up = view.projected(np.eye(3)[axis])
    normal = np.array([up, -across]) / math.hypot(across, up)
    if (normal[0] if abs(normal[1]) < 1e-6 else normal[1]) > 0:
        normal = -normal
    outwards = normal @ [view.right, view.up]
    starts = np.array([corner for corner in product(*bounds.T) if corner[axis] == bounds[0, axis]])
    return starts[(starts @ (outwards + 1e-6 * view.towards_eye)).argmax()], outwards


def _rules(scene: Scene, bounds: Floats, axis: int, tick: float) -> list[list[Floats]]:
    is_facing = scene.view.towards_eye > 0
    far = np.where(is_facing, bounds[0], bounds[1])
    near = np.where(is_facing, bounds[1], bounds[0])
    far[axis] = tick
    return [[far, np.where(np.arange(3) == other, near, far)] for other in range(3) if other != axis]
