"""The integrator: central differences, on any number of threads.

Each block is written by one thread, and every sum is taken in a fixed order. So the number of threads changes
no bit of the result.
"""

import math
from typing import NamedTuple

from fem.backend.arrays import Integers
from fem.backend.barrier import meet
from fem.backend.blocks import Blocks, block, gathered
from fem.backend.compiled import compiled, formula
from fem.backend.lane_maths import dot, lane_maximum
from fem.backend.lanes import Vector, lanes, vector, where
from fem.elements.segments.bodies import Body, add_loads, clear_loads, displace, pose_of
from fem.elements.segments.bundles import Bundles
from fem.elements.segments.contact import add_contact_loads, find_contact_forces
from fem.elements.segments.neighbours import Neighbours, contact_blocks, needs_search, pick_contacts
from fem.elements.segments.section_law import SectionLaw, stresses_after
from fem.elements.segments.sections import add_section_loads, deformation_of
from fem.solvers.explicit.damping import Dampers, damping_loads
from fem.solvers.explicit.driver import Driver, answers_loads, move_platens
from fem.solvers.explicit.masses import add_needed_mass
from fem.solvers.explicit.platens import (
    BOTTOM,
    TOP,
    Extremes,
    Platens,
    Surface,
    hold_joints,
    is_near,
    push_segments,
    surface_of,
)


class System(NamedTuple):
    time_step: float
    mass_per_stiffness: float
    """What a body needs to be stable at that step."""
    friction: float
    """Between struts."""
    bundles: Bundles
    bodies: Blocks
    loads: Blocks
    rest_stiffnesses: Blocks
    sections: Blocks
    law: SectionLaw
    neighbours: Neighbours
    dampers: Dampers
    platens: Platens
    driver: Driver
    extremes: Blocks
    """A block for each thread that there may be."""


@compiled
def advance(system: System, step: int, stop: int, thread: int, threads: int, arrivals: Integers) -> int:
    """Steps until `stop`, or until the neighbours must be searched for again. Gives the step reached."""
    neighbours = system.neighbours
    counts = neighbours.counts[0]
    starts = system.bundles.segment_starts
    own_joints = _share(starts[0], thread, threads)
    own_bundles = range(_first_bundle(starts, thread, threads), _first_bundle(starts, thread + 1, threads))
    own_blocks = own_joints, range(starts[own_bundles.start], starts[own_bundles.stop])
    extremes = block(system.extremes, thread)
    travel = counts["travel"]
    while step < stop:
        if not 2 * travel <= neighbours.thin_skin:
            meet(arrivals, threads)
            if needs_search(neighbours, system.bodies):
                break
            if thread == 0:
                pick_contacts(neighbours, system.bodies)
            meet(arrivals, threads)
            travel = 0.0
        _find_contact_forces(system, _share(contact_blocks(neighbours), thread, threads), extremes)
        meet(arrivals, threads)

        surfaces = surface_of(system.platens.states[BOTTOM]), surface_of(system.platens.states[TOP])
        extremes.squared_speed = 0
        extremes.squared_swing = 0
        count = contact_blocks(neighbours)
        add_contact_loads(
            neighbours.contacts, neighbours.firsts, neighbours.seconds, count, system.loads, own_blocks
        )
        for bundle in own_bundles:
            _add_bundle_loads(system, bundle)
            for index in range(starts[bundle], starts[bundle + 1]):
                _move_segments(system, index, surfaces, extremes)
        meet(arrivals, threads)

        for index in own_joints:
            _move_joints(system, index, surfaces, extremes)
        meet(arrivals, threads)

        travel += _fastest(system.extremes, threads) * system.time_step
        if thread == 0:
            move_platens(system.driver, system.platens, system.bodies, starts[0], step, system.time_step)
        if answers_loads(system.driver):
            meet(arrivals, threads)
        step += 1
    meet(arrivals, threads)
    if thread == 0:
        counts["travel"] = travel
    return step


@formula
def _share(count: int, thread: int, threads: int) -> range:
    return range(count * thread // threads, count * (thread + 1) // threads)


@formula
def _first_bundle(starts: Integers, thread: int, threads: int) -> int:
    """Each thread gets about as many segments."""
    wanted = starts[0] + (starts[-1] - starts[0]) * thread // threads
    bundle = 0
    while starts[bundle] < wanted:
        bundle += 1
    return bundle


@formula
def _fastest(extremes: Blocks, threads: int) -> float:
    """No point of any body's axis is faster."""
    speed = lanes(0)
    swing = lanes(0)
    for thread in range(threads):
        speed = max(speed, block(extremes, thread).squared_speed)
        swing = max(swing, block(extremes, thread).squared_swing)
    return math.sqrt(lane_maximum(speed)) + math.sqrt(lane_maximum(swing))


@formula
def _find_contact_forces(system: System, blocks: range, extremes: Extremes) -> None:
    neighbours = system.neighbours
    for index in blocks:
        first = gathered(system.bodies, neighbours.firsts, index)
        second = gathered(system.bodies, neighbours.seconds, index)
        contact = block(neighbours.contacts, index)
        overlap = find_contact_forces(contact, first, second, system.friction, system.time_step)
        extremes.overlap = max(extremes.overlap, overlap)
        extremes.touched = max(extremes.touched, where(overlap > 0, 1, 0))


@formula
def _add_bundle_loads(system: System, bundle: int) -> None:
    """Goes along a bundle's struts. The loads on their joints are left in the blocks of the struts' ends."""
    bundles = system.bundles
    first_segment = bundles.segment_starts[bundle]
    count = bundles.segment_starts[bundle + 1] - first_segment
    ends = bundles.segment_starts[-1] + 2 * bundle
    clear_loads(block(system.loads, ends))
    clear_loads(block(system.loads, ends + 1))
    before = pose_of(gathered(system.bodies, bundles.end_joints, 2 * bundle))
    loads_before = block(system.loads, ends)
    for rank in range(count + 1):
        if rank < count:
            after = pose_of(block(system.bodies, first_segment + rank))
            loads_after = block(system.loads, first_segment + rank)
        else:
            after = pose_of(gathered(system.bodies, bundles.end_joints, 2 * bundle + 1))
            loads_after = block(system.loads, ends + 1)
        index = bundles.section_starts[bundle] + rank
        section = block(system.sections, index)
        shape = deformation_of(section, before, after)
        stress, bending = stresses_after(
            system.law, section, index, shape.strain, shape.curvature, system.time_step
        )
        add_section_loads(section, shape, stress, bending, loads_before, loads_after)
        before = after
        loads_before = loads_after


@formula
def _move_segments(system: System, index: int, surfaces: tuple[Surface, Surface], extremes: Extremes) -> None:
    body = block(system.bodies, index)
    for side in range(2):
        near = is_near(surfaces[side], body)
        system.platens.is_near[2 * index + side] = near
        if near:
            contact = block(system.platens.contacts, 2 * index + side)
            push_segments(
                surfaces[side], contact, body, block(system.loads, index), extremes, system.time_step
            )
    earlier = _accelerate(system, index)
    _finish_step(system, index, earlier, extremes)


@formula
def _move_joints(system: System, index: int, surfaces: tuple[Surface, Surface], extremes: Extremes) -> None:
    bundles = system.bundles
    body = block(system.bodies, index)
    loads = block(system.loads, index)
    for row in range(bundles.incident_starts[index], bundles.incident_starts[index + 1]):
        end = gathered(system.loads, bundles.incident_ends, row)
        add_loads(loads, end.force, end.torque, end.stiffness, end.turning_stiffness)
    earlier = _accelerate(system, index)
    for side in range(2):
        near = is_near(surfaces[side], body)
        system.platens.is_near[2 * index + side] = near
        if near:
            contact = block(system.platens.contacts, 2 * index + side)
            hold_joints(surfaces[side], contact, body, earlier.velocity, extremes, system.time_step)
            contact.reaction_torque += contact.bonded * loads.torque.z
    _finish_step(system, index, earlier, extremes)


class _Earlier(NamedTuple):
    """A body's motion before this step, and the damping that changed it."""

    velocity: Vector
    angular_velocity: Vector
    damping_force: Vector
    damping_torque: Vector


@formula
def _accelerate(system: System, index: int) -> _Earlier:
    body: Body = block(system.bodies, index)
    loads = block(system.loads, index)
    time_step = system.time_step
    add_needed_mass(body, block(system.rest_stiffnesses, index), loads, system.mass_per_stiffness)
    force, torque = damping_loads(system.dampers, block(system.dampers.states, index), body, loads, time_step)
    earlier = _Earlier(body.velocity, body.angular_velocity, force, torque)
    body.velocity += (loads.force + force - vector(0, 0, body.weight)) * (time_step / body.mass)
    body.angular_velocity += (loads.torque + torque) * (time_step / body.inertia)
    return earlier


@formula
def _finish_step(system: System, index: int, earlier: _Earlier, extremes: Extremes) -> None:
    body = block(system.bodies, index)
    velocity = body.velocity
    turning = body.angular_velocity
    power = dot(earlier.damping_force - vector(0, 0, body.weight), earlier.velocity + velocity)
    power += dot(earlier.damping_torque, earlier.angular_velocity + turning)
    # The work of the body's own weight is tiny, and is booked with the damping.
    block(system.dampers.states, index).dissipated -= power * (0.5 * system.time_step)
    displace(body, velocity * system.time_step, turning * system.time_step)
    clear_loads(block(system.loads, index))
    extremes.squared_speed = max(extremes.squared_speed, dot(velocity, velocity))
    extremes.squared_swing = max(extremes.squared_swing, dot(turning, turning) * dot(body.half, body.half))
