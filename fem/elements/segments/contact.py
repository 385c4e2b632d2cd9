"""Penalty contact between capsules, with Coulomb friction that can stick."""

from typing import NamedTuple

import numpy as np

from fem.backend.blocks import Block, Blocks, ItemNumbers, scalar_field, vector_field
from fem.backend.compiled import formula, unsigned
from fem.backend.lane_maths import any_lane, cross, dot
from fem.backend.lanes import LANES, Lanes, Vector, lanes, sqrt, where
from fem.elements.distance import nearest_places
from fem.elements.segments.bodies import Body, velocity_at

# The first stiffness, in E × radius. It stiffens with the cube of the overlap, from this many radii on.
_STIFFNESS = 0.5
_KNEE = 0.1
# Capsules are taken as very slightly barrel-shaped, so that parallel ones have one nearest pair of points.
_BARREL = 0.02
_TINY = 1e-30


class Contact(Block):
    """Two bodies that are about to touch, or do. A lane that holds no pair has no reach."""

    reach = scalar_field()
    """The distance between their axes at which they touch."""
    radius = scalar_field()
    """The one that sets the stiffness of their contact."""
    tangential_force = vector_field()
    force = vector_field()
    """On the second body, as is `tangential_force`."""
    first_torque = vector_field()
    second_torque = vector_field()
    stiffness = scalar_field()
    stored = scalar_field()
    dissipated = scalar_field()


class Penalty(NamedTuple):
    force: Lanes
    stiffness: Lanes
    energy: Lanes


class Friction(NamedTuple):
    force: Vector
    stored: Lanes
    dissipated: Lanes


class Approach(NamedTuple):
    """Where two capsules come nearest."""

    first_lever: Vector
    second_lever: Vector
    between: Vector
    barrel_distance: Lanes


@formula
def penalty(overlap: Lanes, radius: Lanes) -> Penalty:
    """All three are zero where nothing overlaps."""
    first = where(overlap > 0, _STIFFNESS * radius, 0)
    ratio = max(overlap, 0) / (_KNEE * radius + _TINY)
    growth = ratio * ratio
    force = first * overlap
    return Penalty(force * (1 + growth), first * (1 + 3 * growth), force * overlap * (0.5 + 0.25 * growth))


@formula
def friction_after(slip: Vector, earlier: Vector, normal: Vector, radius: Lanes, limit: Lanes) -> Friction:
    """The tangential force is that of a spring, returned to Coulomb's limit where it would pass that."""
    spring = _STIFFNESS * radius + _TINY
    trial = earlier - spring * slip
    trial -= dot(trial, normal) * normal
    force = trial * min(limit / sqrt(dot(trial, trial) + _TINY), 1)
    compliance = 0.5 / spring
    stored = compliance * dot(force, force)
    work = -0.5 * dot(earlier + force, slip)
    return Friction(force, stored, work - (stored - compliance * dot(earlier, earlier)))


@formula
def approach_of(first: Body, second: Body, reach: Lanes) -> Approach:
    barrel = _BARREL * reach * reach + 1e-15
    offset = second.centre - first.centre
    a = first.half
    b = second.half
    s, t = nearest_places(
        dot(a, a) + barrel, dot(a, b), dot(b, b) + barrel, dot(a, offset), dot(b, offset), -1
    )
    between = offset + t * b - s * a
    distance = sqrt(dot(between, between) + barrel * (s * s + t * t) + _TINY)
    return Approach(s * a + 0.5 * between, t * b - 0.5 * between, between, distance)


@formula
def find_contact_forces(
    contact: Contact, first: Body, second: Body, friction: float, time_step: float
) -> Lanes:
    """Gives how far the two have sunk into each other, in radii."""
    approach = approach_of(first, second, contact.reach)
    overlap = contact.reach - approach.barrel_distance
    if not any_lane((overlap > 0) | (contact.stiffness > 0)):
        return lanes(0)
    push = penalty(overlap, contact.radius)
    distance = sqrt(dot(approach.between, approach.between) + _TINY)
    sliding = velocity_at(second, approach.second_lever) - velocity_at(first, approach.first_lever)
    normal = approach.between * (1 / distance)
    limit = friction * push.force
    tangential = friction_after(sliding * time_step, contact.tangential_force, normal, contact.radius, limit)
    force = tangential.force + approach.between * (push.force / approach.barrel_distance)
    contact.tangential_force = tangential.force
    contact.force = force
    contact.first_torque = cross(force, approach.first_lever)
    contact.second_torque = cross(approach.second_lever, force)
    contact.stiffness = push.stiffness
    contact.stored = push.energy + tangential.stored
    contact.dissipated += tangential.dissipated
    return where(overlap > 0, (contact.reach - distance) / (contact.radius + _TINY), 0)


@formula
def add_contact_loads(
    contacts: Blocks,
    firsts: ItemNumbers,
    seconds: ItemNumbers,
    count: int,
    loads: Blocks,
    own: tuple[range, range],
) -> None:
    """To the blocks of bodies in the two ranges `own`. Each body gets its loads in the order of the pairs."""
    for index in range(unsigned(count)):
        contact = contacts[index]
        for lane in range(LANES):
            if contact["stiffness"][lane] > 0:
                _add_to_body(loads, firsts[index, lane], own, contact, contact["first_torque"], lane, -1)
                _add_to_body(loads, seconds[index, lane], own, contact, contact["second_torque"], lane, 1)


@formula
def _add_to_body(
    loads: Blocks, item: int, own: tuple[range, range], contact: Blocks, torque: Blocks, lane: int, sign: int
) -> None:
    index = unsigned(item) // unsigned(LANES)
    if own[0].start <= index < own[0].stop or own[1].start <= index < own[1].stop:
        target = loads[index]
        place = unsigned(item) % unsigned(LANES)
        for axis in range(3):
            target["force"][axis, place] += np.float32(sign) * contact["force"][axis, lane]
            target["torque"][axis, place] += torque[axis, lane]
        target["stiffness"][place] += contact["stiffness"][lane]
