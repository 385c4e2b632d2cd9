"""The animation of a drop, at true scale and in slow motion."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import fem
from lattice_opt.analyses.drop.result import DropResult
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import GRAVITY
from lattice_opt.outputs.drop.wording import drop_name
from lattice_opt.outputs.pictures.pressing import SIDE_VIEW, pressed_scene, spread, strain_scale
from lattice_opt.outputs.pictures.saving import save_animation
from lattice_opt.outputs.pictures.scene import Dome, Scene
from lattice_opt.outputs.pictures.structure import dimensions

_FRAMES = 24


class DropAnimation:
    def __init__(self, specimen: Specimen) -> None:
        self._specimen = specimen
        self._times: list[float] = []
        self._steps: list[fem.CompressionStep] = []

    def watch(self, time: float, step: fem.CompressionStep) -> None:
        self._times.append(time)
        self._steps.append(step)

    def save(self, drop: fem.Drop, result: DropResult, path: Path) -> None:
        """Raises JobError where there is no OpenGL."""
        save_animation([[scene] for scene in self.scenes(drop, result)], path, returning=False)

    def scenes(self, drop: fem.Drop, result: DropResult) -> list[Scene]:
        """At times that are as even as the steps allow."""
        specimen = self._specimen
        wanted = np.linspace(self._times[0], self._times[-1], _FRAMES)
        chosen = np.unique(np.abs(np.subtract.outer(wanted, self._times)).argmin(axis=1))
        deepest = max(self._steps, key=lambda step: step.shortening)
        scale = strain_scale(float(np.quantile(deepest.strains, 0.98)) or 0.01)
        room = spread(specimen, self._steps)
        # A dome covers the lattice's corners, unless it is too small.
        reach = 0.55 * float(np.hypot(*specimen.lattice.size[:2]))
        striker = anvil = None
        if result.striker_radius:
            striker = Dome(np.array(drop.striker_apex), result.striker_radius, reach)
        if result.anvil_radius:
            anvil = Dome(np.array(drop.anvil_apex), -result.anvil_radius, reach)
        room = max([room, *(dome.room_beside(specimen.lattice.size) for dome in (striker, anvil) if dome)])

        scenes = []
        for index in chosen:
            time = self._times[index]
            step = self._steps[index]
            acceleration = max(float(np.interp(time, result.time, result.acceleration)), 0)
            travel = f"travel {1000 * step.shortening:.3g} mm"
            heading = f"{1000 * time:.3g} ms: {travel}, acceleration {acceleration / GRAVITY:.0f} g"
            if step.broken_struts:
                heading += f", {step.broken_struts} broken"
            notes = (heading, drop_name(result), *dimensions(specimen.layout), "true displacements, slowed")
            scene = pressed_scene(specimen, step, scale, notes, SIDE_VIEW, room)
            scenes.append(replace(scene, striker=striker and striker.lowered(step.shortening), anvil=anvil))
        return scenes
