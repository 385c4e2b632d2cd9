"""`python -m benchmarks.buckling.fitted_joints [speed] [solid]` checks the fitted model of solid joints.

`speed` times it beside point joints. `solid` compares it with fused solids, and needs Gmsh.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.buckling.designs import frame_of
from benchmarks.buckling.fused_solid import solid_between_platens
from fem import Frame, LoadCase, Material, buckle, doubts

_SLOWEST = 3.0
_LARGEST_ERROR = 0.06


class SolidCase(NamedTuple):
    """A tower of unit cells between bonded platens. `irregular` takes the spread, the jitter and the seed."""

    cell: str
    layers: int
    radius: float
    poisson_ratio: float
    spread: float
    jitter: float
    seed: int
    sway: bool = False
    at_bounds: bool = False
    """Whether each strut has the least radius or the greatest, as many have after sizing."""

    @property
    def frame(self) -> Frame:
        regular = frame_of(self.cell, self.layers, self.radius, 1.0)
        frame = irregular(regular, self.spread, self.jitter, self.seed)
        if not self.at_bounds:
            return frame
        is_thin = frame.radii < self.radius / np.sqrt(self.spread)
        return replace(frame, radii=self.radius / self.spread**is_thin)


SOLID_CASES = (
    SolidCase("octet", 1, 0.06, 0.35, 2, 0.08, 0),
    SolidCase("octet", 1, 0.09, 0.3, 5, 0.0, 1),
    SolidCase("octet", 1, 0.07, 0.45, 2, 0.28, 13),
    SolidCase("bccz", 2, 0.08, 0.45, 3, 0.1, 2),
    SolidCase("bccz", 1, 0.1, 0.35, 5, 0.05, 3, at_bounds=True),
    SolidCase("fccz", 1, 0.07, 0.4, 2, 0.1, 14),
    SolidCase("cubic", 2, 0.1, 0.4, 2, 0.03, 4, sway=True),
    SolidCase("isotruss", 1, 0.07, 0.35, 3, 0.05, 5),
    SolidCase("isotruss", 1, 0.12, 0.4, 2, 0.25, 10),
    # These work by bending, so no linear analysis of beams gives their Pc.
    SolidCase("bcc", 2, 0.09, 0.3, 2, 0.1, 6),
    SolidCase("kelvin", 1, 0.05, 0.4, 2, 0.04, 7),
    SolidCase("diamond", 1, 0.06, 0.35, 3, 0.05, 8),
    # This one is too crowded.
    SolidCase("octet", 1, 0.13, 0.35, 2, 0.2, 9),
)


def irregular(frame: Frame, spread: float, jitter: float, seed: int = 0) -> Frame:
    """Each strut thinned by up to `spread` times, and each joint moved by up to `jitter` along each axis.

    The joints in the platens stay in them.
    """
    random = np.random.default_rng(seed)
    moves = random.uniform(-jitter, jitter, frame.joints.shape)
    moves[frame.on_bottom | frame.on_top, 2] = 0
    radii = frame.radii / spread ** random.random(len(frame.radii))
    return Frame(frame.joints + moves, frame.struts, radii, solid_joints=True, fitted_joints=True)


def speed() -> Iterator[str]:
    """The least CPU time of `buckle` and `doubts` in a few runs."""
    material = Material(2e9, 0.35)
    for cell, side, layers in (("octet", 2, 2), ("octet", 4, 5), ("bccz", 6, 6), ("octet", 7, 8)):
        fitted = irregular(frame_of(cell, layers, 0.06, 1.0, side), 3, 0.08)
        seconds = np.full(2, np.inf)
        for _ in range(3 if side > 6 else 8):
            for index, frame in enumerate((replace(fitted, solid_joints=False), fitted)):
                start = time.process_time()
                doubts(frame, buckle(frame, material))
                seconds[index] = min(seconds[index], time.process_time() - start)
        points, solid = seconds
        verdict = "met" if solid <= _SLOWEST * points else "MISSED"
        yield f"{cell:6} {len(fitted.radii):6} struts   {solid / points:.2f} × {points:.4f} s   {verdict}"


def solid() -> Iterator[str]:
    """Each figure is ours over the fused solid's."""
    for case in SOLID_CASES:
        figures = _beside_solid(case.frame, Material(2e9, case.poisson_ratio), LoadCase(sway=case.sway))
        yield f"{case.cell:9} {figures}"


def _beside_solid(frame: Frame, material: Material, case: LoadCase) -> str:
    fitted, points = (
        buckle(replace(frame, solid_joints=each), material, load_case=case) for each in (True, False)
    )
    fused = solid_between_platens(frame, material, fitted)
    ratios = np.divide([fitted.load, fitted.spring_constant], [fused.load, fused.spring_constant])
    return (
        f"solid {fused.load:.5g} N, {fused.spring_constant:.5g} N/m   Pc {ratios[0]:.3f}   "
        f"stiffness {ratios[1]:.3f}   {'met' if np.abs(ratios - 1).max() <= _LARGEST_ERROR else 'MISSED'}   "
        f"with points {points.load / fused.load:.2f}, {points.spring_constant / fused.spring_constant:.2f}   "
        + " ".join(doubt.kind for doubt in doubts(frame, fitted))
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, solid)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            for line in parts[name]():
                print(line, flush=True)
