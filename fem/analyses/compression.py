"""The nonlinear analysis of a frame between two platens."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fem.analyses.buckling import buckle
from fem.analyses.results import CompressionStep
from fem.backend.threads import one_blas_thread
from fem.elements.rods.geometry import random_bows
from fem.model.bearing import bearing_case
from fem.model.errors import AnalysisError, FrameError
from fem.model.frame import Frame
from fem.model.load_case import BONDED, LoadCase, check_between_platens
from fem.model.material import Material
from fem.model.seating import Outline, Seating


def compress(
    frame: Frame,
    material: Material,
    shortening: float,
    *,
    imperfection: float = 1e-3,
    seed: int = 0,
    failure_strain: float = 0.05,
    nodes: int = 9,
    fineness: float = 1,
    slowness: float = 1,
    load_case: LoadCase = BONDED,
    striker_radius: float | None = None,
    anvil_radius: float | None = None,
    outline: Outline | None = None,
) -> Iterator[CompressionStep]:
    """Press a frame, and give each step as it is reached, the unloaded one first.

    An elastic frame whose flat ends are bonded to flat platens follows its static path until struts touch.
    All else is explicit dynamics, with yield, contact and fracture. If such an elastic frame is pressed by
    its height or more, as an arch that snaps through is, it has no contact and stays on the static path.

    Args:
        frame: The joints and struts, in metres.
        material: Its constants, in pascals.
        shortening: How far the top platen moves, in metres.
        imperfection: The bow that each strut starts with, as a fraction of its length.
        seed: Fixes the bows' random directions.
        failure_strain: The static steps close in on the first tensile strain of this size, as they do on
            the first contact.
        nodes: How many nodes a strut has on the static path, until it needs more.
        fineness: Divides the static steps, and the length of the struts' segments in dynamics.
        slowness: Divides the platens' speed in dynamics.
        load_case: How the platens hold the frame. By default they are bonded and do not sway.
        striker_radius: In metres, where the top platen is a sphere. It is negative for a hollow.
        anvil_radius: The same for the bottom platen.
        outline: The shape that the frame fills. `Seating` says how the platens meet it.

    Examples:
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.005])
        >>> *_, last = compress(rod, Material(210e9, 0.3), 0.002, imperfection=1e-5)
        >>> round(last.load, -1)
        4070.0
    """
    if not isinstance(load_case, LoadCase):
        raise FrameError(
            "`compress` presses a frame between platens, so it needs a LoadCase, "
            f"not {type(load_case).__name__}. `deflect`, `buckle` and `strength` take any load case"
        )
    if len(frame.rigid):
        raise FrameError("a frame with rigid struts cannot be compressed past its first failure")
    seating = Seating.of(frame, striker_radius, anvil_radius, outline)
    if seating.is_level or not outline:
        check_between_platens(frame)
    positive = {
        "shortening": shortening,
        "failure_strain": failure_strain,
        "fineness": fineness,
        "slowness": slowness,
    }
    for name, value in positive.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {value}")
    if not 0 < imperfection <= 0.05:
        raise ValueError(f"imperfection must be above 0 and at most 0.05, not {imperfection}")
    if nodes < 4:
        raise ValueError(f"a strut needs at least 4 nodes, not {nodes}")
    elastic = material.yield_stress is None and material.fracture_strain is None
    starts_static = elastic and load_case.platens == "bonded" and seating.is_level
    if shortening >= seating.gap and not starts_static:
        raise ValueError(
            f"the shortening must be less than the height, {seating.gap:g} m, not {shortening:g}"
        )
    # SfePy takes a second to import, which only an analysis should pay.
    from fem.analyses.equilibrium_path import EquilibriumPath
    from fem.analyses.joint_coupling import uncoupled
    from fem.solvers.stepping.newton import NewtonSolver

    linear = buckle(frame, material, load_case=bearing_case(load_case, seating))
    struts = uncoupled(linear.linear)
    bows = random_bows(struts, imperfection, seed)
    target = shortening / struts.length_unit

    def static() -> Iterator[CompressionStep]:
        solver = NewtonSolver(struts, linear.linear.loading.supports)
        path = EquilibriumPath(frame, solver, bows, nodes, failure_strain)
        yield from path.follow(target, linear.load / linear.spring_constant / struts.length_unit, fineness)

    def dynamic() -> Iterator[CompressionStep]:
        from fem.analyses.crush_path import CrushPath
        from fem.elements.segments.chain import Chains

        chains = Chains.of(struts, bows, fineness)
        yield from CrushPath(frame, material, seating, linear, chains, slowness).follow(target)

    if not starts_static:
        return _on_one_thread(dynamic())
    if shortening >= seating.gap:
        return _on_one_thread(static())
    return _on_one_thread(_continued(static(), dynamic(), shortening))


def _continued(
    static: Iterator[CompressionStep], dynamic: Iterator[CompressionStep], shortening: float
) -> Iterator[CompressionStep]:
    """The static steps as far as they hold or converge, and then the dynamic ones."""
    last = None
    with suppress(AnalysisError):
        for last in static:
            yield last
            if last.touched:
                break
    if last is None:
        yield from dynamic
    elif last.shortening < shortening * (1 - 1e-12):
        lead = None
        for before, step in pairwise(dynamic):
            if step.shortening > last.shortening:
                if lead is None:
                    lead = last.work - float(
                        np.interp(
                            last.shortening, [before.shortening, step.shortening], [before.work, step.work]
                        )
                    )
                # The static and the dynamic work differ a little where they join. Nearly all of that work
                # is stored as strain energy, so the difference is added to both.
                yield replace(
                    step,
                    work=step.work + lead,
                    energy=step.energy + lead,
                    touched=step.touched or last.touched,
                )


def _on_one_thread(steps: Iterator[CompressionStep]) -> Iterator[CompressionStep]:
    """The caller has its own BLAS threads back between steps."""
    while True:
        with one_blas_thread():
            step = next(steps, None)
        if step is None:
            return
        yield step
