"""Central differences. The work is always split into two lanes, so one thread and two give the same bits."""

import math
from typing import NamedTuple

from fem.backend.arrays import Floats, Integers
from fem.backend.barrier import meet
from fem.backend.compiled import compiled, inlined, unsigned
from fem.elements.rods import quaternions as quat
from fem.elements.rods.quaternions import Quaternion
from fem.elements.segments.chain import Bodies, Sections
from fem.elements.segments.contact import DISSIPATED, STORED, Contacts, add_contact_loads
from fem.elements.segments.sections import (
    HALF,
    LOAD_WIDTH,
    ROTATION,
    STIFFNESS,
    TORQUE,
    TURNING_STIFFNESS,
    SectionState,
    add_section_loads,
    rotation_of,
    vector_at,
)
from fem.solvers.explicit import platens as platen
from fem.solvers.explicit.platens import Platens

LANES = 2
# Damping in proportion to stiffness, in time steps. It quiets contact, and lowers the stable frequency.
_VISCOSITY = 0.1
STABLE_FREQUENCY_SQUARED = 0.9 * 4 / (1 + 2 * _VISCOSITY)
# The columns of `Motion.velocities`, after the velocity and the spin; and of `Motion.masses`.
MEAN, _LAST_LOAD = 6, 12
MASS, INERTIA, LEAST_MASS, LEAST_INERTIA, SIZE_SQUARED = range(5)
# The last column of a tally, and the width that keeps the lanes' tallies in separate cache lines.
MOVED, TALLY_WIDTH = 9, 32


class Motion(NamedTuple):
    poses: Floats  # (n, 10): the centre, the rotation as a quaternion, and the turned half
    velocities: Floats  # (n, 18)
    masses: Floats  # (n, 5)
    anchors: Floats  # the poses at which contacts were last searched for
    loads: Floats  # (lanes, n, 8)
    tallies: Floats  # (lanes, width)


class Rates(NamedTuple):
    friction: float
    skin: float
    damping: float
    """Of a body's velocity less its recent mean, so steady motion meets no drag."""
    forgetting: float
    """How fast that mean follows the velocity."""
    top_speed: float
    """Faster bodies, such as fragments, are braked."""


class System(NamedTuple):
    bodies: Bodies
    sections: Sections
    state: SectionState
    contacts: Contacts
    platens: Platens
    motion: Motion
    rates: Rates


@compiled
def advance(system: System, time: int, stop: int, thread: int, threads: int, arrivals: Integers) -> int:
    """Steps until `stop`, or until contacts must be searched for again. Gives the time reached."""
    motion, tallies, count = system.motion, system.motion.tallies, len(system.motion.poses)
    while time < stop:
        for lane in range(thread, LANES, threads):
            loads, tally = motion.loads[lane], tallies[lane]
            tally[STORED] = 0.0
            start, end = _share(len(system.sections.bodies), lane)
            add_section_loads(system.sections, system.state, motion.poses, loads, start, end)
            start, end = _share(len(system.contacts.pairs), lane)
            add_contact_loads(
                system.contacts,
                motion.poses,
                motion.velocities,
                loads,
                system.rates.friction,
                tally,
                start,
                end,
            )
        meet(arrivals, threads)
        for lane in range(thread, LANES, threads):
            start, end = _share(count, lane)
            loads, tally = motion.loads[lane], tallies[lane]
            platen.add_platen_loads(
                system.platens, system.bodies, motion.poses, motion.velocities, loads, tally, start, end
            )
            _move(system.bodies, system.platens, motion, system.rates, lane, start, end)
        meet(arrivals, threads)
        if thread == 0:
            _move_platens(system.platens, motion)
        if system.platens.sways:
            meet(arrivals, threads)
        time += 1
        if max(tallies[0, MOVED], tallies[1, MOVED]) > system.rates.skin**2 / 4:
            break
    meet(arrivals, threads)
    return time


@compiled
def _share(count: int, lane: int) -> tuple[int, int]:
    return count * lane // LANES, count * (lane + 1) // LANES


@inlined
def _store(values: Floats, row: int, column: int, vector: Quaternion) -> None:
    values[row, column], values[row, column + 1], values[row, column + 2] = vector[1], vector[2], vector[3]


@inlined
def _accelerated(
    velocities: Floats, body: int, column: int, load: Quaternion, mass: float, rates: Rates
) -> tuple[Quaternion, Quaternion, float]:
    """The old and the new velocity or spin, and the energy that damping takes between them."""
    old, mean = vector_at(velocities, body, column), vector_at(velocities, body, MEAN + column)
    unsteady = quat.added(old, -1.0, mean)
    damping = quat.scaled(
        _VISCOSITY, quat.added(load, -1.0, vector_at(velocities, body, _LAST_LOAD + column))
    )
    damping = quat.added(damping, -rates.damping * mass, unsteady)
    if column == 0 and quat.dot(old, old) > rates.top_speed**2:
        damping = quat.added(damping, -0.02 * mass, old)
    new = quat.added(old, 1 / mass, quat.added(load, 1.0, damping))
    _store(velocities, body, MEAN + column, quat.added(mean, rates.forgetting, unsteady))
    _store(velocities, body, _LAST_LOAD + column, load)
    return old, new, -quat.dot(damping, quat.added(old, 1.0, new)) / 2


@compiled
def _move(
    bodies: Bodies, platens: Platens, motion: Motion, rates: Rates, lane: int, start: int, stop: int
) -> None:
    poses, velocities, masses, tally = motion.poses, motion.velocities, motion.masses, motion.tallies[lane]
    own, other, dissipated, moved = motion.loads[lane], motion.loads[1 - lane], 0.0, 0.0
    for body in range(unsigned(start), unsigned(stop)):
        if other[body, 0] != 0 or other[body, 2] != 0 or other[body, STIFFNESS] != 0:
            for column in range(LOAD_WIDTH):
                own[body, column] += other[body, column]
                other[body, column] = 0.0
        force, torque = vector_at(own, body, 0), vector_at(own, body, TORQUE)
        # Gershgorin's bound, for a spring between two bodies that both move and turn.
        further = 4 * own[body, STIFFNESS] / STABLE_FREQUENCY_SQUARED
        if masses[body, LEAST_MASS] + further > masses[body, MASS]:
            _add_mass(masses, velocities, body, MASS, 1.3 * further)
        further = (
            further * masses[body, SIZE_SQUARED] + 4 * own[body, TURNING_STIFFNESS] / STABLE_FREQUENCY_SQUARED
        )
        if masses[body, LEAST_INERTIA] + further > masses[body, INERTIA]:
            _add_mass(masses, velocities, body, INERTIA, 1.3 * further)
        for column in range(LOAD_WIDTH):
            own[body, column] = 0.0

        centre, mass = vector_at(poses, body, 0), masses[body, MASS]
        old, velocity, damped = _accelerated(velocities, body, 0, force, mass, rates)
        if bodies.is_joint[body]:
            velocity = platen.hold_joint(
                platens, body, bodies.centres[body, 2], centre, old, velocity, mass, tally
            )
        _, spin, turning = _accelerated(velocities, body, 3, torque, masses[body, INERTIA], rates)
        if platens.bonded[body]:
            on_top = platens.bonded[body] < 0
            spin, turning = (0.0, 0.0, 0.0, on_top * platens.state[platen.SWAY_SPEED + 2]), 0.0
            tally[platen.SWAY_LOAD + 2] += on_top * torque[3]
        dissipated += damped + turning
        _store(velocities, body, 0, velocity)
        _store(velocities, body, 3, spin)

        centre, rotation = quat.added(centre, 1.0, velocity), rotation_of(poses, body)
        rotation = quat.added(rotation, 0.5, quat.product(spin, rotation))
        rotation = quat.scaled(1.5 - 0.5 * quat.dot(rotation, rotation), rotation)
        half = vector_at(bodies.halves, body, 0)
        half = quat.added(half, 1.0, quat.turn(rotation, half))
        _store(poses, body, 0, centre)
        poses[body, ROTATION] = rotation[0]
        _store(poses, body, ROTATION + 1, rotation)
        _store(poses, body, HALF, half)
        shift = quat.added(centre, -1.0, vector_at(motion.anchors, body, 0))
        swing = quat.added(half, -1.0, vector_at(motion.anchors, body, HALF))
        moved = max(moved, quat.dot(shift, shift) + quat.dot(swing, swing) + 2 * abs(quat.dot(shift, swing)))
    tally[DISSIPATED] += dissipated
    tally[MOVED] = moved


@compiled
def _add_mass(masses: Floats, velocities: Floats, body: int, kind: int, further: float) -> None:
    """Contact or a hinge needs more mass or inertia. The body slows to keep its kinetic energy."""
    heavier = masses[body, LEAST_MASS + kind] + further
    slowing = math.sqrt(masses[body, kind] / heavier)
    _store(velocities, body, 3 * kind, quat.scaled(slowing, vector_at(velocities, body, 3 * kind)))
    masses[body, kind] = heavier


@compiled
def _move_platens(platens: Platens, motion: Motion) -> None:
    state, tallies = platens.state, motion.tallies
    state[platen.SHORTENING] += state[platen.SPEED]
    stiffness = tallies[0, platen.SWAY_STIFFNESS] + tallies[1, platen.SWAY_STIFFNESS]
    state[platen.MASS] = max(state[platen.MASS], stiffness)
    if platens.sways and state[platen.MASS]:
        loads = vector_at(tallies, 0, platen.SWAY_LOAD), vector_at(tallies, 1, platen.SWAY_LOAD)
        _sway(platens, motion, quat.added(loads[0], 1.0, loads[1]))
    for column in range(platen.SWAY_LOAD, platen.SWAY_STIFFNESS + 1):
        tallies[0, column] = tallies[1, column] = 0.0


@compiled
def _sway(platens: Platens, motion: Motion, load: Quaternion) -> None:
    """The top platen and the joints that it holds are one body. A lag between them would pump energy in."""
    state, poses, velocities, masses = platens.state, motion.poses, motion.velocities, motion.masses
    mass, inertia = state[platen.MASS], state[platen.MASS] * platens.gyration_squared
    first_x = first_y = 0.0
    for body in range(len(poses)):
        if platens.carried[body]:
            x, y = poses[body, 0] - state[platen.PLACE], poses[body, 1] - state[platen.PLACE + 1]
            own = masses[body, MASS]
            mass, first_x, first_y = mass + own, first_x + own * x, first_y + own * y
            inertia += own * (x * x + y * y) - platens.bonded[body] * masses[body, INERTIA]
    torque = load[3] - (first_x * load[2] - first_y * load[1]) / mass
    spin = torque / (inertia - (first_x**2 + first_y**2) / mass)
    change = (load[1] + spin * first_y) / mass, (load[2] - spin * first_x) / mass, spin
    for body in range(len(poses)):
        if platens.carried[body]:
            x, y = poses[body, 0] - state[platen.PLACE], poses[body, 1] - state[platen.PLACE + 1]
            for axis, more in enumerate((change[0] - spin * y, change[1] + spin * x)):
                velocities[body, axis] += more
                poses[body, axis] += more
            if platens.bonded[body]:
                velocities[body, 5] += spin
                rotation = rotation_of(poses, body)
                rotation = quat.added(rotation, 0.5, quat.product((0.0, 0.0, 0.0, spin), rotation))
                poses[body, ROTATION] = rotation[0]
                _store(poses, body, ROTATION + 1, rotation)
    for axis in range(3):
        state[platen.SWAY_SPEED + axis] += change[axis]
        state[platen.PLACE + axis] += state[platen.SWAY_SPEED + axis]
