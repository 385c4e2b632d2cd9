"""The animation of a compression, at true scale."""

from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import fem
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.outputs.compression.wording import is_crushed
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.platens import carried_corners, plates_of
from lattice_opt.outputs.pictures.saving import save_animation
from lattice_opt.outputs.pictures.scene import FRONT, Scene, Tubes, View, scalar_tubes
from lattice_opt.outputs.pictures.structure import dimensions
from unitcells.segments import Floats

_FRAMES = 24
# Struts below this share of the colour scale would only hide the others.
_NOTICEABLE = 0.5
_CRUSH_VIEW = View(12, 9)
"""Nearly from the side, where the layers can be told apart as they fold."""


class CompressionAnimation:
    """Keeps steps at about even strains, and the latest."""

    def __init__(self, specimen: Specimen, strain: float) -> None:
        self._specimen = specimen
        self._spacing = strain * specimen.lattice.height / _FRAMES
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
        scale = ColourScale("tensile strain (%), stretching and bending", 0, 100 * highest)
        return [self._scene(step, result, scale) for step in self._steps]

    def _scene(self, step: fem.CompressionStep, result: CompressionResult, scale: ColourScale) -> Scene:
        specimen, lattice, values = self._specimen, self._specimen.lattice, 100 * step.strains
        strain = step.shortening / lattice.height
        heading = f"strain {percent(strain)}, load {format_quantity(step.load, 'N')}"
        if step.broken_struts:
            heading += f", {step.broken_struts} strut{'s' * (step.broken_struts > 1)} broken"
        if result.densification_strain and strain > result.densification_strain:
            heading += ": past densification"
        remark, faint = "true displacements", 0.0 if is_crushed(result) else _NOTICEABLE * scale.high
        remark += f"; struts under {faint:.2g}% faint and thin" if faint else ""
        bold, gaps = values.max(axis=1) >= (faint or -np.inf), self._gaps(step)
        whole = ~gaps.any(axis=1)
        tubes = scalar_tubes(
            step.lines[whole], lattice.radii[whole], values[whole], scale, bold[whole], step=2
        )
        struts, starts = np.nonzero(~gaps & gaps.any(axis=1, keepdims=True))
        ends = struts[:, None], starts[:, None] + np.arange(2)
        stumps = Tubes(step.lines[ends], lattice.radii[struts], scale.colours(values[ends]))
        return Scene(
            (*tubes, stumps),
            lattice.size,
            specimen.name,
            (heading, *dimensions(specimen.layout), remark),
            scale,
            view=_CRUSH_VIEW if is_crushed(result) else FRONT,
            top_platen=self._top_platen(step),
            room=self._spread,
            plates=plates_of(specimen.layout),
            pressing=True,
        )

    def _gaps(self, step: fem.CompressionStep) -> NDArray[np.bool_]:
        """(m, points - 1): the pieces that span a break, being far longer than the material could stretch."""
        lengths = np.linalg.norm(np.diff(step.lines, axis=1), axis=2)
        stretches = lengths * lengths.shape[1] / self._specimen.lattice.lengths[:, None]
        return (stretches > 1.2 + 2 * (self._specimen.fracture_strain or 0)) & bool(step.broken_struts)

    def _top_platen(self, step: fem.CompressionStep) -> Floats:
        lattice = self._specimen.lattice
        moves = np.zeros_like(lattice.joints)
        moves[lattice.struts] = step.lines[:, [0, -1]] - lattice.joints[lattice.struts]
        corners = carried_corners(self._specimen, moves)
        corners[:, 2] = lattice.height - step.shortening
        return corners

    @cached_property
    def _spread(self) -> float:
        """The room for what bulges or sways. It is the same in every frame, and fragments may leave it."""
        size = np.array(self._specimen.lattice.size[:2])
        beyond = [np.abs(step.lines[..., :2] - size / 2) - size / 2 for step in self._steps]
        return float(np.clip(max(np.quantile(each, 0.99) for each in beyond), 0, 0.25 * size.max()))
