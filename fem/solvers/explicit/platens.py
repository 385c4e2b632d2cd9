"""The two platens, which close at half the speed each. That quarters the kinetic energy of one that moves."""

import math
from typing import NamedTuple

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled, inlined
from fem.elements.rods import quaternions as quat
from fem.elements.rods.quaternions import Quaternion
from fem.elements.segments.chain import Bodies
from fem.elements.segments.contact import DISSIPATED, OVERLAP, STORED, TOUCHED, penalty, rubbed, velocity_at
from fem.elements.segments.sections import HALF, add_load, vector_at

# More columns of a tally: the work, the top platen's force along x and y, its torque and its stiffness.
WORK, SWAY_LOAD, SWAY_STIFFNESS = 4, 5, 8
# The columns of `Platens.state`. The top platen's place and speed are along x, along y and about z.
SHORTENING, SPEED, PLACE, SWAY_SPEED, MASS = 0, 1, 2, 5, 8
# A joint that starts within this share of the height from a platen lies in it, and makes no new contact.
_IN_PLATEN = 1e-6


class Platens(NamedTuple):
    height: float
    friction: float
    sways: bool
    gyration_squared: float
    state: Floats
    bonded: Integers  # for each body: 1 if it is bonded to the bottom platen, -1 to the top one, or else 0
    grips: Floats  # (n, 6): the friction on each end of each body
    carried: Integers  # whether each body is a joint that the top platen holds fast just now


@inlined
def _gap(platens: Platens, height: float) -> tuple[float, float]:
    """The nearer platen's normal along z, and the distance from it."""
    side = 1.0 if height < platens.height / 2 else -1.0
    return side, (platens.height - platens.state[SHORTENING]) / 2 - abs(height - platens.height / 2)


@inlined
def _velocity(platens: Platens, side: float, point: Quaternion) -> Quaternion:
    state, on_top = platens.state, side < 0
    x, y, spin = point[1] - state[PLACE], point[2] - state[PLACE + 1], state[SWAY_SPEED + 2]
    along_x, along_y = state[SWAY_SPEED] - spin * y, state[SWAY_SPEED + 1] + spin * x
    return 0.0, on_top * along_x, on_top * along_y, side * state[SPEED] / 2


@compiled
def _react(
    platens: Platens, side: float, point: Quaternion, force: Quaternion, stiffness: float, tally: Floats
) -> None:
    """Books a `force` that a platen exerts."""
    tally[WORK] += side * force[3] * platens.state[SPEED] / 2
    if side < 0:
        x, y = point[1] - platens.state[PLACE], point[2] - platens.state[PLACE + 1]
        tally[SWAY_LOAD] -= force[1]
        tally[SWAY_LOAD + 1] -= force[2]
        tally[SWAY_LOAD + 2] -= x * force[2] - y * force[1]
        tally[SWAY_STIFFNESS] += stiffness


@compiled
def add_platen_loads(
    platens: Platens,
    bodies: Bodies,
    poses: Floats,
    velocities: Floats,
    loads: Floats,
    tally: Floats,
    start: int,
    stop: int,
) -> None:
    """A strut meets a platen when its axis reaches the plane of the end joints."""
    grips = platens.grips
    for body in range(start, stop):
        side, gap = _gap(platens, poses[body, 2])
        if gap > abs(poses[body, HALF + 2]) + bodies.radii[body]:
            continue
        for end in range(2):
            lever, radius = quat.scaled(2.0 * end - 1, vector_at(poses, body, HALF)), bodies.radii[body]
            overlap = -gap - side * lever[3]
            if overlap <= 0 or not bodies.tips[body, end]:
                grips[body, 3 * end] = grips[body, 3 * end + 1] = 0.0
                continue
            point, normal = quat.added(vector_at(poses, body, 0), 1.0, lever), (0.0, 0.0, 0.0, side)
            push, stiffness, energy = penalty(overlap, radius)
            slip = quat.added(velocity_at(velocities, body, lever), -1.0, _velocity(platens, side, point))
            grip = rubbed(
                vector_at(grips, body, 3 * end), slip, normal, radius, platens.friction * push, tally
            )
            grips[body, 3 * end], grips[body, 3 * end + 1] = grip[1], grip[2]
            force = quat.added(grip, push, normal)
            add_load(loads, body, 1.0, force, quat.cross(lever, force), stiffness / 2)
            _react(platens, side, point, force, stiffness, tally)
            tally[STORED] += energy
            tally[OVERLAP] = max(tally[OVERLAP], overlap / radius)
            if min(bodies.centres[body, 2], platens.height - bodies.centres[body, 2]) > radius:
                tally[TOUCHED] = 1.0


@compiled
def hold_joint(
    platens: Platens,
    body: int,
    height_at_rest: float,
    point: Quaternion,
    old: Quaternion,
    free: Quaternion,
    mass: float,
    tally: Floats,
) -> Quaternion:
    """A joint's velocity, from that which it would have with no platens. This contact is exact."""
    side, gap = _gap(platens, point[3])
    platen = _velocity(platens, side, point)
    change = quat.added(platen, -1.0, free)
    share, platens.carried[body] = 1.0, 0
    if not platens.bonded[body]:
        push = side * change[3] - gap
        if push <= 0:
            return free
        if side * (height_at_rest - (side < 0) * platens.height) > _IN_PLATEN * platens.height:
            tally[TOUCHED] = 1.0
        share = min(platens.friction * push / (math.hypot(change[1], change[2]) + 1e-300), 1.0)
        change = (0.0, share * change[1], share * change[2], side * push)
    new, force = quat.added(free, 1.0, change), quat.scaled(mass, change)
    platens.carried[body] = side < 0 and share == 1
    _react(platens, side, point, force, mass / 4, tally)
    tally[DISSIPATED] += quat.dot(force, quat.added(platen, -0.5, quat.added(old, 1.0, new)))
    return new
