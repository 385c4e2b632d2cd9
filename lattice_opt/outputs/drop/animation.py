"""The animation of a drop, at true scale and in slow motion."""

from pathlib import Path

import numpy as np

import fem
from lattice_opt.analyses.drop.result import DropResult
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.outputs.drop.wording import drop_name
from lattice_opt.outputs.pictures.pressing import SIDE_VIEW, pressed_scene, spread, strain_scale
from lattice_opt.outputs.pictures.saving import save_animation
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.structure import dimensions

_FRAMES = 24


class DropAnimation:
    def __init__(self, seated: Seated) -> None:
        self._seated = seated
        self._times: list[float] = []
        self._steps: list[fem.CompressionStep] = []

    def watch(self, time: float, step: fem.CompressionStep) -> None:
        self._times.append(time)
        self._steps.append(step)

    def save(self, result: DropResult, path: Path) -> None:
        """Raises JobError where there is no OpenGL."""
        save_animation([[scene] for scene in self.scenes(result)], path, returning=False)

    def scenes(self, result: DropResult) -> list[Scene]:
        """At times that are as even as the steps allow."""
        seated = self._seated
        wanted = np.linspace(self._times[0], self._times[-1], _FRAMES)
        chosen = np.unique(np.abs(np.subtract.outer(wanted, self._times)).argmin(axis=1))
        deepest = max(self._steps, key=lambda step: step.shortening)
        scale = strain_scale(float(np.quantile(deepest.strains, 0.98)) or 0.01)
        room = spread(seated, self._steps)
        seconds, time_unit = readable_unit(self._times[-1], "s")
        metres, length_unit = readable_unit(deepest.shortening, "m")
        scenes = []
        for index in chosen:
            time = self._times[index]
            step = self._steps[index]
            acceleration = max(float(np.interp(time, result.time, result.acceleration)), 0)
            heading = (
                f"{time / seconds:.4g} {time_unit}: travel {step.shortening / metres:.4g} {length_unit}, "
                f"acceleration {format_quantity(acceleration, 'm/s^2')}"
            )
            if step.broken_struts:
                heading += f", {step.broken_struts} broken"
            layout = dimensions(seated.specimen.layout)
            notes = (heading, drop_name(result), *layout, "true displacements, slowed")
            scenes.append(pressed_scene(seated, step, scale, notes, SIDE_VIEW, room))
        return scenes
