"""What moves the platens: a machine that keeps their speed, or the top one's own momentum and weight.

A top platen that falls or sways is one body with the joints that it holds. If it answered their push a step
late, the lag would pump energy in.
"""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.blocks import Blocks, block
from fem.backend.compiled import compiled, formula
from fem.backend.lane_maths import lane_sum
from fem.backend.lanes import lanes, vector
from fem.elements.segments.bodies import displace
from fem.solvers.explicit.platens import TOP, Platens, from_apex, surface_of


class Driver(NamedTuple):
    falling_mass: float
    """With none, each platen keeps the speed that it is given."""
    gravity: float
    sways: bool
    squared_gyration: float
    """The top platen's moment of inertia about z, over its mass."""
    sway_mass: Floats
    """One number: its mass for moving sideways. That grows to what the time step needs."""
    speeds: Floats
    """The top platen's velocity along z after each of the last steps, by the step's number."""

    @classmethod
    def of(cls, falling_mass: float, gravity: float, sways: bool, squared_gyration: float) -> "Driver":
        return cls(
            falling_mass, gravity, sways, squared_gyration, np.array([falling_mass]), np.zeros(MOST_STEPS)
        )


MOST_STEPS = 2000
"""That one call of the integrator may take."""


@formula
def answers_loads(driver: Driver) -> bool:
    return driver.sways or driver.falling_mass > 0


@compiled
def move_platens(
    driver: Driver, platens: Platens, bodies: Blocks, joint_blocks: int, step: int, time_step: float
) -> None:
    top = platens.states[TOP]
    if answers_loads(driver):
        along_z = 0.0
        sway = 0.0, 0.0, 0.0
        if driver.falling_mass:
            along_z = _falling_change(driver, platens, bodies, joint_blocks, time_step)
        if driver.sways:
            sway = _sway_change(driver, platens, bodies, joint_blocks, time_step)
        _carry_joints(platens, bodies, joint_blocks, along_z, sway, time_step)
        top["velocity"][0] += sway[0]
        top["velocity"][1] += sway[1]
        top["velocity"][2] += along_z
        top["twist_rate"] += sway[2]
    for index in range(len(platens.states)):
        platen = platens.states[index]
        for axis in range(3):
            platen["displacement"][axis] += platen["velocity"][axis] * time_step
    driver.speeds[step % len(driver.speeds)] = top["velocity"][2]


@formula
def _falling_change(
    driver: Driver, platens: Platens, bodies: Blocks, joint_blocks: int, time_step: float
) -> float:
    """Of the top platen's velocity along z."""
    force = lanes(0)
    held_mass = lanes(0)
    for index in range(len(bodies)):
        if platens.is_near[2 * index + TOP]:
            contact = block(platens.contacts, 2 * index + TOP)
            force += contact.reaction.z
            if index < joint_blocks:
                held_mass += contact.held * block(bodies, index).mass
    net_force = lane_sum(force) - driver.falling_mass * driver.gravity
    return net_force * time_step / (driver.falling_mass + lane_sum(held_mass))


@formula
def _sway_change(
    driver: Driver, platens: Platens, bodies: Blocks, joint_blocks: int, time_step: float
) -> tuple[float, float, float]:
    """Of the top platen's velocities along x, along y and about z."""
    surface = surface_of(platens.states[TOP])
    load = vector(0, 0, 0)
    stiffness = lanes(0)
    # Of the stuck joints: the first moments of their mass about the apex, their mass, and their inertia.
    moments = vector(0, 0, 0)
    inertia = lanes(0)
    for index in range(len(bodies)):
        if platens.is_near[2 * index + TOP]:
            contact = block(platens.contacts, 2 * index + TOP)
            load += vector(contact.reaction.x, contact.reaction.y, contact.reaction_torque)
            stiffness += contact.stiffness
            if index < joint_blocks:
                body = block(bodies, index)
                arm = from_apex(surface, body)
                mass = contact.stuck * body.mass
                moments += mass * vector(arm.x, arm.y, 1)
                inertia += mass * (arm.x * arm.x + arm.y * arm.y) + contact.bonded * body.inertia
    own_mass = max(driver.sway_mass[0], lane_sum(stiffness) * time_step**2)
    driver.sway_mass[0] = own_mass
    if not own_mass:
        return 0.0, 0.0, 0.0
    whole_mass = own_mass + lane_sum(moments.z)
    centre_x = lane_sum(moments.x) / whole_mass
    centre_y = lane_sum(moments.y) / whole_mass
    force_x = lane_sum(load.x)
    force_y = lane_sum(load.y)
    central_inertia = own_mass * driver.squared_gyration + lane_sum(inertia)
    central_inertia -= whole_mass * (centre_x**2 + centre_y**2)
    twist = (lane_sum(load.z) - centre_x * force_y + centre_y * force_x) * time_step / central_inertia
    along_x = force_x * time_step / whole_mass + twist * centre_y
    along_y = force_y * time_step / whole_mass - twist * centre_x
    return along_x, along_y, twist


@formula
def _carry_joints(
    platens: Platens,
    bodies: Blocks,
    joint_blocks: int,
    along_z: float,
    sway: tuple[float, float, float],
    time_step: float,
) -> None:
    """The joints that the top platen holds gain the velocity that it gains."""
    surface = surface_of(platens.states[TOP])
    for index in range(joint_blocks):
        if platens.is_near[2 * index + TOP]:
            contact = block(platens.contacts, 2 * index + TOP)
            body = block(bodies, index)
            arm = from_apex(surface, body)
            change = contact.stuck * vector(sway[0] - sway[2] * arm.y, sway[1] + sway[2] * arm.x, 0)
            change += vector(0, 0, contact.held * along_z)
            turning = vector(0, 0, contact.bonded * sway[2])
            body.velocity += change
            body.angular_velocity += turning
            displace(body, change * time_step, turning * time_step)
