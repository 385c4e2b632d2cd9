"""Three dampers. A drop has only the first, which acts on nothing that the time step can resolve."""

from typing import NamedTuple

from fem.backend.blocks import Block, Blocks, scalar_field, vector_field
from fem.backend.compiled import formula
from fem.backend.lane_maths import dot
from fem.backend.lanes import Vector, where
from fem.elements.segments.bodies import Body, Loads

VISCOSITY = 0.1
"""In time steps: damping in proportion to stiffness, which quiets the chatter of contacts."""
# The share of its velocity that a fragment loses in each step.
_BRAKING = 0.02


class DamperState(Block):
    last_force = vector_field()
    last_torque = vector_field()
    mean_velocity = vector_field()
    mean_angular_velocity = vector_field()
    dissipated = scalar_field()
    """Since it was last counted."""


class Dampers(NamedTuple):
    states: Blocks
    frequency: float = 0.0
    """Vibrations from this angular frequency up meet drag. Steady motion meets none."""
    top_speed: float = 0.0
    """Where there is drag, faster bodies are braked too, so that fragments do not fly."""


@formula
def damping_loads(
    dampers: Dampers, state: DamperState, body: Body, loads: Loads, time_step: float
) -> tuple[Vector, Vector]:
    """The force and the torque."""
    force = VISCOSITY * (loads.force - state.last_force)
    torque = VISCOSITY * (loads.torque - state.last_torque)
    state.last_force = loads.force
    state.last_torque = loads.torque
    if dampers.frequency:
        unsteady = body.velocity - state.mean_velocity
        unsteady_turning = body.angular_velocity - state.mean_angular_velocity
        state.mean_velocity += (dampers.frequency * time_step) * unsteady
        state.mean_angular_velocity += (dampers.frequency * time_step) * unsteady_turning
        braking = where(dot(body.velocity, body.velocity) > dampers.top_speed**2, _BRAKING / time_step, 0)
        force -= body.mass * (dampers.frequency * unsteady + braking * body.velocity)
        torque -= (body.inertia * dampers.frequency) * unsteady_turning
    return force, torque
