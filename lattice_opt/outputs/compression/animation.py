"""The animation of a compression, at true scale."""

from pathlib import Path

import numpy as np

import fem
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.outputs.compression.wording import is_crushed
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.pressing import SIDE_VIEW, pressed_scene, spread, strain_scale
from lattice_opt.outputs.pictures.saving import save_animation
from lattice_opt.outputs.pictures.scene import FRONT, Scene
from lattice_opt.outputs.pictures.structure import dimensions

_FRAMES = 24
# Struts below this share of the colour scale would only hide the others.
_NOTICEABLE = 0.5


class CompressionAnimation:
    """Keeps steps at about even strains, and the latest."""

    def __init__(self, seated: Seated, strain: float) -> None:
        self._seated = seated
        self._spacing = strain * seated.height / _FRAMES
        self._steps: list[fem.CompressionStep] = []

    def watch(self, step: fem.CompressionStep) -> None:
        marks = [kept.shortening // self._spacing for kept in self._steps[-2:]]
        if len(marks) == 2 and marks[0] == marks[1]:
            self._steps.pop()
        self._steps.append(step)

    def save(self, result: CompressionResult, path: Path) -> None:
        """Raises JobError where there is no OpenGL."""
        save_animation([[scene] for scene in self.scenes(result)], path, returning=False)

    def scenes(self, result: CompressionResult) -> list[Scene]:
        highest = min(max(result.strut_strain), result.failure_strain) or result.failure_strain
        if is_crushed(result):
            highest = float(np.quantile(self._steps[len(self._steps) // 2].strains, 0.98)) or highest
        scale = strain_scale(highest)
        room = spread(self._seated, self._steps)
        return [self._scene(step, result, scale, room) for step in self._steps]

    def _scene(
        self, step: fem.CompressionStep, result: CompressionResult, scale: ColourScale, room: float
    ) -> Scene:
        seated = self._seated
        strain = step.shortening / seated.height
        heading = f"strain {percent(strain)}, load {format_quantity(step.load, 'N')}"
        if step.broken_struts:
            heading += f", {step.broken_struts} strut{'s' * (step.broken_struts > 1)} broken"
        if result.densification_strain and strain > result.densification_strain:
            heading += ": past densification"
        notes = (heading, *dimensions(seated.specimen.layout))
        if is_crushed(result):
            return pressed_scene(seated, step, scale, (*notes, "true displacements"), SIDE_VIEW, room)
        faint = _NOTICEABLE * scale.high
        remark = f"true displacements; struts under {faint:.2g}% faint and thin"
        return pressed_scene(seated, step, scale, (*notes, remark), FRONT, room, faint)
