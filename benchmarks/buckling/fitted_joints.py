"""`python -m benchmarks.buckling.fitted_joints [speed] [solid]` checks the fitted model of solid joints.

`speed` times it beside point joints. `solid` compares it with fused solids, and needs Gmsh.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.buckling.designs import frame_of
from fem import Frame, LoadCase, Material, buckle, doubts

_SLOWEST = 3.0
_LARGEST_ERROR = 0.06
# In radii of the thickest strut.
_MESH_SIZE = 0.9
SOLID_CASES = (
    # The cell, layers, greatest radius, that over the least, jitter, Poisson's ratio and platens.
    ("octet", 1, 0.06, 2, 0.08, 0.35, "bonded"),
    ("octet", 1, 0.09, 5, 0.0, 0.3, "bonded"),
    ("bccz", 2, 0.08, 3, 0.1, 0.45, "bonded"),
    ("fccz", 1, 0.07, 2, 0.1, 0.4, "rough"),
    ("isotruss", 1, 0.07, 3, 0.05, 0.35, "bonded"),
    ("bcc", 2, 0.09, 2, 0.1, 0.3, "bonded"),
    ("kelvin", 1, 0.05, 2, 0.04, 0.4, "bonded"),
    ("diamond", 1, 0.06, 3, 0.05, 0.35, "bonded"),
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
    for seed, (cell, layers, radius, spread, jitter, poisson, platens) in enumerate(SOLID_CASES):
        frame = irregular(frame_of(cell, layers, radius, 1.0), spread, jitter, seed)
        yield f"{cell:9} {beside_solid(frame, Material(2e9, poisson), LoadCase(platens=platens))}"


def beside_solid(frame: Frame, material: Material, case: LoadCase) -> str:
    from benchmarks.buckling.solid_model import buckle_solid

    size = _MESH_SIZE * frame.radii.max() / frame.radii.min()
    fused = buckle_solid(_with_balls(frame), material, case, size)
    fitted, points = (
        buckle(replace(frame, solid_joints=each), material, load_case=case) for each in (True, False)
    )
    ratios = np.divide([fitted.load, fitted.spring_constant], [fused.load, fused.spring_constant])
    return (
        f"solid {fused.load:.5g} N, {fused.spring_constant:.5g} N/m   Pc {ratios[0]:.3f}   "
        f"stiffness {ratios[1]:.3f}   {'met' if np.abs(ratios - 1).max() <= _LARGEST_ERROR else 'MISSED'}   "
        f"with points {points.load / fused.load:.2f}, {points.spring_constant / fused.spring_constant:.2f}   "
        + " ".join(doubt.kind for doubt in doubts(frame, fitted))
    )


def _with_balls(frame: Frame) -> Frame:
    """A print has a ball at each joint, and the mesh has none. A stub of the thickest strut stands for it.

    The stub has the volume of half the ball. The joints in the platens go without, to keep those in place.
    """
    hubs = frame.struts.ravel()
    inner = np.flatnonzero(~(frame.on_bottom | frame.on_top))
    ends = np.array([np.argmax(np.repeat(frame.radii, 2) * (hubs == joint)) for joint in inner])
    struts = ends // 2
    reaches = 2 / 3 * frame.radii[struts] / frame.lengths[struts] * (2 * (ends % 2) - 1)
    tips = frame.joints[inner] + reaches[:, None] * frame.spans[struts]
    longer = frame.struts.copy()
    longer[struts, ends % 2] = len(frame.joints) + np.arange(len(inner))
    used, longer = np.unique(longer, return_inverse=True)
    return Frame(np.vstack([frame.joints, tips])[used], longer.reshape(-1, 2), frame.radii)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, solid)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            for line in parts[name]():
                print(line, flush=True)
