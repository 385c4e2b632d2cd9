"""The rigid bodies, and the loads on them."""

from typing import NamedTuple

from fem.backend.blocks import Block, Blocks, scalar_field, vector_field
from fem.backend.compiled import formula
from fem.backend.lane_maths import compensated_sum, cross
from fem.backend.lanes import Lanes, Vector
from fem.elements.segments.bundles import Packing
from fem.elements.segments.chain import Chains
from fem.elements.segments.rotations import Quaternion, change_by, turned_further


class Body(Block):
    """A capsule: all points within `radius` of the line from centre − half to centre + half.

    A lane that holds no body has no radius.
    """

    rest_centre = vector_field()
    rest_half = vector_field()
    radius = scalar_field()
    displacement = vector_field()
    displacement_carry = vector_field()
    """What rounding has left out of the displacement. Strains are small differences, and need it."""
    rotation_scalar = scalar_field()
    rotation_vector = vector_field()
    centre = vector_field()
    half = vector_field()
    velocity = vector_field()
    angular_velocity = vector_field()
    mass = scalar_field()
    inertia = scalar_field()
    """The moment of inertia, which is taken to be the same about every axis."""
    weight = scalar_field()


class Loads(Block):
    """What acts on a body in this step."""

    force = vector_field()
    torque = vector_field()
    stiffness = scalar_field()
    """That of its contacts, and what its sections have gained since rest. Its mass must allow for it."""
    turning_stiffness = scalar_field()


class Pose(NamedTuple):
    displacement: Vector
    carry: Vector
    rotation: Quaternion


def bodies_at_rest(chains: Chains, packing: Packing) -> Blocks:
    """They have no mass yet."""
    centres = packing.for_bodies(chains.centres)
    halves = packing.for_bodies(chains.halves)
    return Body.array(
        packing.body_blocks,
        rest_centre=centres,
        rest_half=halves,
        radius=packing.for_bodies(chains.radii),
        rotation_scalar=1.0,
        centre=centres,
        half=halves,
    )


@formula
def pose_of(body: Body) -> Pose:
    rotation = Quaternion(body.rotation_scalar, body.rotation_vector)
    return Pose(body.displacement, body.displacement_carry, rotation)


@formula
def velocity_at(body: Body, lever: Vector) -> Vector:
    return body.velocity + cross(body.angular_velocity, lever)


@formula
def displace(body: Body, shift: Vector, angle: Vector) -> None:
    displacement, carry = compensated_sum(body.displacement, body.displacement_carry, shift)
    rotation = turned_further(Quaternion(body.rotation_scalar, body.rotation_vector), angle)
    body.centre = body.rest_centre + displacement
    body.half = body.rest_half + change_by(rotation, body.rest_half)
    body.displacement = displacement
    body.displacement_carry = carry
    body.rotation_scalar = rotation.scalar
    body.rotation_vector = rotation.vector


@formula
def add_loads(
    loads: Loads, force: Vector, torque: Vector, stiffness: Lanes, turning_stiffness: Lanes
) -> None:
    loads.force += force
    loads.torque += torque
    loads.stiffness += stiffness
    loads.turning_stiffness += turning_stiffness


@formula
def clear_loads(loads: Loads) -> None:
    loads.force = 0
    loads.torque = 0
    loads.stiffness = 0
    loads.turning_stiffness = 0
