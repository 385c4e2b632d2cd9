"""The two rigid platens, flat or spherical, and their contact with the bodies.

A segment is pushed back by a penalty, and a joint is held exactly.
"""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.blocks import Block, Blocks, scalar_field, vector_field
from fem.backend.compiled import formula
from fem.backend.lane_maths import any_lane, cross, dot
from fem.backend.lanes import Lanes, Mask, Vector, lanes, sqrt, vector, where
from fem.elements.segments.bodies import Body, Loads, add_loads, velocity_at
from fem.elements.segments.contact import friction_after, penalty

BOTTOM = 0
TOP = 1
PLATEN = np.dtype(
    [
        ("side", np.float64),  # Along z, its normal at the apex: 1 for the bottom platen, and −1 for the top.
        ("curvature", np.float64),  # One over its radius, which is negative for a hollow.
        ("friction", np.float64),
        ("apex", np.float64, 3),  # At rest. It lies on the axis about which a swaying platen twists.
        ("displacement", np.float64, 3),
        ("velocity", np.float64, 3),
        ("twist_rate", np.float64),
    ]
)
_TINY = 1e-30


class PlatenContact(Block):
    """Between one block of bodies and one platen."""

    start_reach = scalar_field()
    """How far from the platen a joint, or the start of a segment's axis, touches it."""
    end_reach = scalar_field()
    bonded = scalar_field()
    starts_clear = scalar_field()
    """1 for a body that does not lie in a platen at rest, so that its touch is a new contact."""
    start_friction = vector_field()
    end_friction = vector_field()
    reaction = vector_field()
    """On the platen. With the next four, it is that of this step."""
    reaction_torque = scalar_field()
    stiffness = scalar_field()
    held = scalar_field()
    """1 for a joint that the platen pushes."""
    stuck = scalar_field()
    """1 for a joint that it also carries sideways."""
    stored = scalar_field()
    work = scalar_field()
    """What the platen has done by its travel since this was last counted. `dissipated` is counted with it."""
    dissipated = scalar_field()


class Extremes(Block):
    """The largest values that one thread has met in each lane."""

    overlap = scalar_field()
    touched = scalar_field()
    squared_speed = scalar_field()
    """With `squared_swing`, which is that of a body's end about its centre, only those of this step."""
    squared_swing = scalar_field()


class Platens(NamedTuple):
    states: Blocks
    """A `PLATEN` record for each."""
    contacts: Blocks
    """Block 2 i + `BOTTOM` or `TOP` belongs to block i of the bodies."""
    is_near: Integers
    """For each of those, whether it is in use in this step."""


class Surface(NamedTuple):
    """A platen in one step, with the same values in every lane."""

    side: Lanes
    curvature: Lanes
    friction: Lanes
    apex: Vector
    displacement: Vector
    displacement_carry: Vector
    velocity: Vector
    twist_rate: Lanes


@formula
def _in_lanes(values: Floats) -> Vector:
    return vector(values[0], values[1], values[2])


@formula
def _rounded_off(value: float) -> float:
    return value - np.float64(np.float32(value))


@formula
def surface_of(platen: Blocks) -> Surface:
    moved = platen["displacement"]
    carry = vector(_rounded_off(moved[0]), _rounded_off(moved[1]), _rounded_off(moved[2]))
    return Surface(
        lanes(platen["side"]),
        lanes(platen["curvature"]),
        lanes(platen["friction"]),
        _in_lanes(platen["apex"]),
        _in_lanes(moved),
        carry,
        _in_lanes(platen["velocity"]),
        lanes(platen["twist_rate"]),
    )


@formula
def height_over(side: Lanes, curvature: Lanes, rise: Lanes, squared_distance: Lanes) -> Lanes:
    """For a point at a gap g from the surface, g + curvature × g² / 2. The last two are from the apex."""
    return side * rise + 0.5 * curvature * squared_distance


@formula
def from_apex(surface: Surface, body: Body) -> Vector:
    """To a body's centre. The terms are paired so that a small gap is not lost to rounding."""
    moved = (body.displacement - surface.displacement) + (
        body.displacement_carry - surface.displacement_carry
    )
    return (body.rest_centre - surface.apex) + moved


@formula
def is_near(surface: Surface, body: Body) -> bool:
    """Whether any of these bodies is within half of its radius of touching."""
    offset = body.centre - (surface.apex + surface.displacement)
    height = height_over(surface.side, surface.curvature, offset.z, dot(offset, offset))
    reach = abs(body.half.z) + 1.5 * body.radius
    # On a sphere the normal tilts, so the sideways part of a segment counts too.
    tilt = abs(surface.curvature) * (abs(offset.x) + abs(offset.y) + reach)
    return any_lane(
        (height < reach + tilt * (abs(body.half.x) + abs(body.half.y) + reach)) & (body.radius > 0)
    )


@formula
def _gap_and_normal(surface: Surface, point: Vector) -> tuple[Lanes, Vector]:
    """`point` is from the apex. Of a sphere only the half that faces the lattice counts."""
    height = height_over(surface.side, surface.curvature, point.z, dot(point, point))
    length = sqrt(max(1 + 2 * surface.curvature * height, _TINY))
    normal = (vector(0, 0, surface.side) + surface.curvature * point) * (1 / length)
    gap = 2 * height / (1 + length)
    return where((normal.z * surface.side > 0) | (surface.curvature > 0), gap, abs(gap)), normal


@formula
def _velocity(surface: Surface, point: Vector) -> Vector:
    return surface.velocity + surface.twist_rate * vector(-point.y, point.x, 0)


@formula
def _book(contact: PlatenContact, surface: Surface, point: Vector, force: Vector, time_step: float) -> None:
    """A force that the platen exerts."""
    contact.reaction -= force
    contact.reaction_torque -= point.x * force.y - point.y * force.x
    contact.work += force.z * surface.velocity.z * time_step


@formula
def clear_reactions(contact: PlatenContact) -> None:
    contact.reaction = 0
    contact.reaction_torque = 0
    contact.stiffness = 0
    contact.stored = 0


@formula
def push_segments(
    surface: Surface, contact: PlatenContact, body: Body, loads: Loads, extremes: Extremes, time_step: float
) -> None:
    clear_reactions(contact)
    centre = from_apex(surface, body)
    for end in range(2):
        lever = body.half if end else -body.half
        earlier = contact.end_friction if end else contact.start_friction
        point = centre + lever
        gap, normal = _gap_and_normal(surface, point)
        overlap = (contact.end_reach if end else contact.start_reach) - gap
        if not any_lane((overlap > 0) | (dot(earlier, earlier) > 0)):
            continue
        push = penalty(overlap, body.radius)
        slip = (velocity_at(body, lever) - _velocity(surface, point)) * time_step
        friction = friction_after(slip, earlier, normal, body.radius, surface.friction * push.force)
        if end:
            contact.end_friction = friction.force
        else:
            contact.start_friction = friction.force
        force = friction.force + push.force * normal
        # The platen does not move in answer, so the spring counts half of what one between bodies does.
        add_loads(loads, force, cross(lever, force), 0.5 * push.stiffness, lanes(0))
        _book(contact, surface, point, force, time_step)
        contact.stiffness += push.stiffness
        contact.stored += push.energy + friction.stored
        contact.dissipated += friction.dissipated
        extremes.overlap = max(extremes.overlap, overlap / (body.radius + _TINY))
        _note_touch(extremes, contact, overlap > 0)


@formula
def hold_joints(
    surface: Surface,
    contact: PlatenContact,
    body: Body,
    earlier: Vector,
    extremes: Extremes,
    time_step: float,
) -> None:
    """Changes the joints' velocities, which were `earlier` before this step, so that none enters it."""
    clear_reactions(contact)
    point = from_apex(surface, body)
    gap, normal = _gap_and_normal(surface, point)
    own = _velocity(surface, point)
    relative = own - body.velocity
    closing = dot(relative, normal)
    push = where(body.radius > 0, max(closing - (gap - contact.start_reach) * (1 / time_step), 0), 0)
    sliding = relative - closing * normal
    share = min(surface.friction * push / sqrt(dot(sliding, sliding) + _TINY), 1)
    bonded = contact.bonded > 0
    change = where(bonded, relative, push * normal + share * sliding)
    velocity = body.velocity + change
    body.velocity = velocity
    body.angular_velocity = where(bonded, vector(0, 0, surface.twist_rate), body.angular_velocity)

    held = bonded | (push > 0)
    contact.held = where(held, 1, 0)
    contact.stuck = where(bonded | (share >= 1), 1, 0)
    contact.stiffness = where(held, body.mass * (0.25 / time_step**2), 0)
    _book(contact, surface, point, change * body.mass * (1 / time_step), time_step)
    contact.dissipated += body.mass * dot(change, own - 0.5 * (earlier + velocity))
    _note_touch(extremes, contact, held)


@formula
def _note_touch(extremes: Extremes, contact: PlatenContact, touches: Mask) -> None:
    extremes.touched = max(extremes.touched, where(touches, contact.starts_clear, 0))
