"""How near each strut is to yield, at the failure load."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

import fem
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.analyses.setup import Setup
from lattice_opt.analyses.strength import STRENGTH, strength_of
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.platens import supports_caption
from lattice_opt.outputs.pictures.response import ONE_ANALYSIS
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.stage import staged, strut_tubes, worst_strut
from unitcells.segments import Floats, point_at

STRESSED = 0.75
"""A strut under this part of the largest stress would only hide the others."""


@dataclass(frozen=True, eq=False)
class StrutStresses:
    specimen: Specimen
    yield_stress: float
    strength: fem.Strength
    lines: Floats
    """(m, points, 3): each strut's two joints, and between them the stations along its free length."""
    percentages: Floats
    """(m, points), of the yield stress. Inside a solid joint, that at the end of the free length."""

    @property
    def stressed(self) -> NDArray[np.bool_]:
        return self.percentages.max(axis=1) >= STRESSED * self.percentages.max()

    @property
    def heading(self) -> str:
        load = COMPUTED["failure_load"].format(self.strength.failure_load)
        return f"fails by {self.strength.failure_mode} at {load}"

    @property
    def scale(self) -> ColourScale:
        load = COMPUTED["failure_load"].format(self.strength.failure_load)
        limit = format_quantity(self.yield_stress, "Pa")
        return ColourScale(f"stress at {load}, in % of the yield stress ({limit})", 0, 100)


def strut_stresses(specimen: Specimen, setup: Setup) -> StrutStresses:
    if specimen.yield_stress is None:
        raise InputError(
            "--stress needs a yield stress: give --yield-stress or a preset with --material, "
            "or yield_stress under [material] in the design file"
        )
    lattice, struts = specimen.lattice, specimen.buckling.linear.struts
    strength, zones = strength_of(specimen, setup.of(STRENGTH)), struts.rigid_ends / struts.lengths[:, None]
    stations = np.linspace(zones[:, 0], 1 - zones[:, 1], strength.stress_ratios.shape[1], axis=1)
    # VTK draws no tube along a line that repeats a point.
    along = np.pad(stations.clip(1e-3, 1 - 1e-3), [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])
    lines = point_at(lattice.joints[lattice.struts][:, None], along)
    percentages = 100 * np.pad(strength.stress_ratios, [(0, 0), (1, 1)], mode="edge")
    return StrutStresses(specimen, specimen.yield_stress, strength, lines, percentages)


def known_stresses(specimen: Specimen, setup: Setup) -> StrutStresses | None:
    """None with no yield stress, or where the beam model refuses the lattice."""
    with ONE_ANALYSIS, suppress(InputError, JobError):
        return strut_stresses(specimen, setup)
    return None


def stress_scene(stresses: StrutStresses, title: str, *, to_scale: bool = False) -> Scene:
    lattice, bold, scale = stresses.specimen.lattice, stresses.stressed | to_scale, stresses.scale
    half = stresses.lines.shape[1] // 2
    tubes = strut_tubes(lattice, stresses.lines, stresses.percentages, scale, bold, half)
    remark = "" if bold.all() else f"struts under {STRESSED:.0%} of the largest stress thinned"
    notes = stresses.heading, supports_caption(stresses.specimen), remark
    peaks = stresses.percentages.max(axis=1)
    # The first and last points are the joints, which only repeat the stress of the stations beside them.
    station = 1 + int(stresses.percentages[peaks.argmax(), 1:-1].argmax())
    point = stresses.lines[peaks.argmax(), station]
    mark = worst_strut(stresses.specimen, peaks, bold, point, f"{peaks.max():.3g}% of the yield stress")
    return replace(staged(stresses.specimen, tubes, title, notes, scale), mark=mark)
