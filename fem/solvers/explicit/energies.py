"""The energies of a system. Each step adds to tallies in single precision, which are moved here in time."""

from typing import NamedTuple

from fem.backend.blocks import Blocks, block
from fem.backend.compiled import compiled
from fem.backend.lane_maths import dot, lane_sum
from fem.backend.lanes import lanes
from fem.elements.segments.neighbours import contact_blocks
from fem.elements.segments.section_law import SectionLaw, stored_energy
from fem.solvers.explicit.platens import TOP
from fem.solvers.explicit.stepping import System


class Energies(NamedTuple):
    stored: float
    kinetic: float
    dissipated: float


@compiled
def take_tallies(system: System) -> tuple[float, float, float]:
    """The platens' work and the dissipated energy since the last call, and the kinetic energy now."""
    work = lanes(0)
    dissipated = lanes(0)
    kinetic = lanes(0)
    for index in range(len(system.platens.contacts)):
        contact = block(system.platens.contacts, index)
        work += contact.work
        dissipated += contact.dissipated
        contact.work = 0
        contact.dissipated = 0
    for index in range(len(system.sections)):
        section = block(system.sections, index)
        dissipated += section.dissipated * section.area / section.per_gauge
        section.dissipated = 0
    for index in range(contact_blocks(system.neighbours)):
        pair = block(system.neighbours.contacts, index)
        dissipated += pair.dissipated
        pair.dissipated = 0
    for index in range(len(system.bodies)):
        body = block(system.bodies, index)
        damper = block(system.dampers.states, index)
        dissipated += damper.dissipated
        damper.dissipated = 0
        kinetic += body.mass * dot(body.velocity, body.velocity)
        kinetic += body.inertia * dot(body.angular_velocity, body.angular_velocity)
    counts = system.neighbours.counts[0]
    of_earlier_contacts = counts["dissipated"]
    counts["dissipated"] = 0.0
    top = system.platens.states[TOP]
    swaying = top["velocity"][0] ** 2 + top["velocity"][1] ** 2
    swaying += system.driver.squared_gyration * top["twist_rate"] ** 2
    moving = lane_sum(kinetic) + system.driver.sway_mass[0] * swaying
    return lane_sum(work), lane_sum(dissipated) + of_earlier_contacts, moving / 2


@compiled
def section_energy(law: SectionLaw, sections: Blocks) -> float:
    energy = lanes(0)
    for index in range(len(sections)):
        energy += stored_energy(law, block(sections, index), index)
    return lane_sum(energy)


@compiled
def contact_energy(system: System) -> float:
    energy = lanes(0)
    for index in range(contact_blocks(system.neighbours)):
        energy += block(system.neighbours.contacts, index).stored
    for index in range(len(system.platens.contacts)):
        if system.platens.is_near[index]:
            energy += block(system.platens.contacts, index).stored
    return lane_sum(energy)
