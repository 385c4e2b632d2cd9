"""A mass dropped on a frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from fem.analyses.buckling import buckle
from fem.analyses.results import CompressionStep
from fem.backend.arrays import Floats
from fem.backend.threads import one_blas_thread
from fem.elements.rods.geometry import random_bows
from fem.model.bearing import bearing_case
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.impact import Impact
from fem.model.load_case import BONDED, LoadCase, check_between_platens
from fem.model.material import Material
from fem.model.seating import Outline, Seating


@dataclass(frozen=True, eq=False)
class Drop:
    """What happens to a falling mass, as `drop` returns it. All is in SI.

    Attributes:
        time: At equal steps of 10 µs or less, from first touch until the mass leaves.
        force: The frame's force on the mass, as its mean around each of those times. It is not filtered.
        travel: How far the mass has moved down.
        speed: Its velocity, which is positive downwards.
        stopped: Whether it stopped. If not, the frame was pressed solid, and the peak force is a lower bound.
        stopping_time: When its travel was greatest.
        largest_travel: That travel.
        solid_travel: The travel at which the frame counts as pressed solid.
        rebound_speed: As it leaves the frame. It is zero if the mass stays.
        lattice_mass: The frame's true mass.
        added_mass: What the solver had added to that by the stop, to keep its time step.
        time_step: The shortest that it used.
        energy_error: The energy that is not accounted for at the stop, over that which the mass lost.
        deepest_overlap: The most that struts sank into each other or into a platen, in radii.
        largest_strain: The largest tensile strain in any strut.
        broken_struts: How many broke.
        first_contact_travel: Where struts first touched each other or a platen anew, or None.

    Examples:
        >>> post = Frame([[0, 0, 0], [0, 0, 0.01]], [[0, 1]], [0.002])
        >>> result = drop(post, Material(1e9, 0.3, density=1000), Impact(mass=0.1, speed=0.1))
        >>> result.stopped, round(result.rebound_speed, 2)
        (True, 0.1)
    """

    time: Floats = field(repr=False)
    force: Floats = field(repr=False)
    travel: Floats = field(repr=False)
    speed: Floats = field(repr=False)
    stopped: bool
    stopping_time: float
    largest_travel: float
    solid_travel: float
    rebound_speed: float
    lattice_mass: float
    added_mass: float
    time_step: float
    energy_error: float
    deepest_overlap: float
    largest_strain: float
    broken_struts: int
    first_contact_travel: float | None


def drop(
    frame: Frame,
    material: Material,
    impact: Impact,
    *,
    load_case: LoadCase = BONDED,
    imperfection: float = 1e-3,
    seed: int = 0,
    fineness: float = 1,
    shorter_steps: float = 1,
    volume: float | None = None,
    outline: Outline | None = None,
    watch: Callable[[float, CompressionStep], None] | None = None,
) -> Drop:
    """Drop a mass on a frame, and follow it until it leaves. Gravity acts.

    Args:
        frame: The joints and struts, in metres.
        material: Its constants. It needs a density.
        impact: The mass, its speed, and the shapes of the platens.
        load_case: How the platens grip. A bonded one holds the joints that lie in it, and others by friction.
        imperfection: The bow that each strut starts with, as a fraction of its length.
        seed: Fixes the bows' random directions.
        fineness: Divides the length of the struts' segments.
        shorter_steps: Divides the time step.
        volume: That of the fused struts, in m³. With it, their overlaps in solid joints weigh only once.
        outline: The shape that the frame fills. `Seating` says how the platens meet it.
        watch: It is given the time and the frame's state, some tens of times.

    Raises:
        FrameError: If the frame is a mechanism, or does not fit a hollow platen.
        AnalysisError: If the solution becomes unstable.

    Examples:
        A spring of 1.26 MN/m stops 100 g in a quarter of its period.

        >>> post = Frame([[0, 0, 0], [0, 0, 0.01]], [[0, 1]], [0.002])
        >>> result = drop(post, Material(1e9, 0.3, density=1000), Impact(mass=0.1, speed=0.1))
        >>> round(1000 * result.stopping_time, 2)
        0.45
    """
    if not isinstance(load_case, LoadCase):
        raise FrameError(f"`drop` needs platens, which a LoadCase describes, not {type(load_case).__name__}")
    if len(frame.rigid):
        raise FrameError("a frame with rigid struts cannot be dropped")
    if material.density is None:
        raise FrameError("a drop needs the material's density")
    for name, value in (("fineness", fineness), ("shorter_steps", shorter_steps)):
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {value}")
    if not 0 < imperfection <= 0.05:
        raise ValueError(f"imperfection must be above 0 and at most 0.05, not {imperfection}")
    seating = Seating.of(frame, impact.striker_radius, impact.anvil_radius, outline)
    if seating.is_level or not outline:
        check_between_platens(frame)
    # SfePy and numba take a second to import, which only an analysis should pay.
    from fem.analyses.drop_path import DropPath
    from fem.analyses.joint_coupling import uncoupled
    from fem.elements.segments.chain import Chains

    buckling = buckle(frame, material, load_case=bearing_case(load_case, seating))
    struts = uncoupled(buckling.linear)
    chains = Chains.of(struts, random_bows(struts, imperfection, seed), fineness)
    with one_blas_thread():
        path = DropPath(frame, material, impact, seating, buckling, chains, volume, shorter_steps)
        return Drop(**path.follow(watch))
