"""The bodies' masses and the time step, each of which sets a limit on the other.

A body on springs of stiffness k is stable if its mass is at least k Δt² / Ω², where Ω is the highest stable
frequency in radians for each step. Gershgorin's theorem gives k. A body that has less gets added mass.

A drop adds 2% of the lattice's mass to its shortest bodies. It adds more only where the blow is too slow for
inertia to be felt, and where contact stiffens a body. Past a quarter of the lattice's mass plus 0.2% of the
falling mass, it shortens the step instead.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from fem.backend.arrays import Floats
from fem.backend.blocks import Block, scalar_field
from fem.backend.compiled import formula
from fem.backend.lane_maths import any_lane, dot
from fem.backend.lanes import sqrt, where
from fem.elements.segments.bodies import Body, Loads
from fem.elements.segments.chain import Chains
from fem.elements.segments.sections import section_moduli
from fem.solvers.explicit.damping import VISCOSITY

# Central differences are stable up to Ω = 2, less what the damping takes. A tenth is kept in hand.
STABLE_FREQUENCY_SQUARED = 0.9 * 4 / (1 + 2 * VISCOSITY)
# A body that needs more mass gets this many times the need, so that it seldom needs more again.
_MARGIN = 1.3


class RestStiffness(Block):
    """Gershgorin's bounds for each body, from its sections at rest."""

    moving = scalar_field()
    turning = scalar_field()


class Masses(NamedTuple):
    """What a mass policy gives: for each body, in the order of `Chains`."""

    masses: Floats
    inertias: Floats
    time_step: float
    true_masses: Floats
    """Without the added mass. Gravity acts on these."""


def _section_stiffnesses(chains: Chains) -> tuple[Floats, Floats]:
    """What each section adds to the bound of both its bodies; and (sections, 2), to their turning bounds."""
    force_moduli, moment_moduli = section_moduli(chains)
    radii = chains.struts.radii[chains.owners]
    springs = np.pi * radii**2 / chains.gauges
    shear = springs * force_moduli[:, 0]
    moving = np.maximum(2 * springs * np.maximum(force_moduli[:, 2], 1), 4 * shear)
    turning = 2 * springs * radii**2 / 4 * np.maximum(moment_moduli.max(axis=1), 1)
    squared_levers = np.sum((chains.points[:, None] - chains.centres[chains.tied_bodies]) ** 2, axis=2)
    return moving, turning[:, None] + 4 * shear[:, None] * squared_levers


def rest_stiffnesses(chains: Chains) -> tuple[Floats, Floats]:
    """For each body. A joint's sections point many ways, but a crush may bring them all into line."""
    moving, turning = _section_stiffnesses(chains)
    bodies = chains.tied_bodies.ravel()
    of_moving = np.bincount(bodies, np.repeat(moving, 2)).astype(np.float64)
    return of_moving, np.bincount(bodies, turning.ravel()).astype(np.float64)


def scaled_masses(chains: Chains) -> Masses:
    """For a slow test: each body is just heavy enough for a time step of 1."""
    masses, inertias = np.divide(rest_stiffnesses(chains), STABLE_FREQUENCY_SQUARED)
    return Masses(masses, inertias, 1.0, np.zeros(len(masses)))


def true_masses(chains: Chains, volume: float | None) -> tuple[Floats, Floats]:
    """Each body's mass and moment of inertia. With the fused `volume`, the struts' overlaps count once."""
    struts = chains.struts
    areas = np.pi * struts.radii**2
    at_ends = areas[:, None] * struts.rigid_ends
    lengths = 2 * np.linalg.norm(chains.halves[chains.joint_count :], axis=1)
    of_segments = areas[chains.segment_owners] * lengths
    if volume is not None and at_ends.any():
        at_ends *= np.clip((volume - of_segments.sum()) / at_ends.sum(), 0, 1)
    squared_radii = struts.radii[chains.segment_owners] ** 2
    inertias = [
        np.bincount(
            struts.ends.ravel(),
            (at_ends * (struts.rigid_ends**2 / 3 + struts.radii[:, None] ** 2 / 4)).ravel(),
        ),
        of_segments * (lengths**2 / 12 + squared_radii / 4),
    ]

    # A joint may have little mass or none. It takes from each segment next to it, until both are as stable.
    moving = _section_stiffnesses(chains)[0]
    bounds = rest_stiffnesses(chains)[0][chains.joint_count :]
    for end, sections in enumerate((chains.is_first, chains.is_last)):
        segments = chains.tied_bodies[sections, 1 - end] - chains.joint_count
        share = moving[sections] / (moving[sections] + bounds[segments])
        taken = np.maximum(share * (at_ends[:, end] + of_segments[segments]) - at_ends[:, end], 0)
        at_ends[:, end] += taken
        of_segments[segments] -= taken
    of_joints = np.bincount(struts.ends.ravel(), at_ends.ravel())
    return np.concatenate([of_joints, of_segments]), np.concatenate(inertias)


def nearly_true_masses(
    chains: Chains, true: tuple[Floats, Floats], modulus: float, added_mass: float, shorter_steps: float
) -> Masses:
    """For a drop: the longest time step for which the bodies need no more than `added_mass` in all."""
    masses, inertias = true
    moving, turning = modulus * np.divide(rest_stiffnesses(chains), STABLE_FREQUENCY_SQUARED)
    enough = (masses.sum() + 2 * added_mass) / moving.sum()
    squared = brentq(
        lambda each: np.maximum(moving * each - masses, 0).sum() - added_mass, 0, enough, rtol=1e-6
    )
    squared /= shorter_steps**2
    time_step = float(np.sqrt(squared))
    return Masses(
        np.maximum(masses, moving * squared), np.maximum(inertias, turning * squared), time_step, masses
    )


@formula
def add_needed_mass(body: Body, rest: RestStiffness, loads: Loads, mass_per_stiffness: float) -> None:
    """Contact and bent hinges stiffen a body. One that gains mass for that slows, to keep its energy."""
    # The factor is Gershgorin's, for a spring between two bodies that both move and turn.
    moving = 4 * loads.stiffness
    squared_size = dot(body.rest_half, body.rest_half) + body.radius * body.radius
    turning = moving * squared_size + 4 * loads.turning_stiffness
    too_light = (rest.moving + moving) * mass_per_stiffness > body.mass
    turns_too_easily = (rest.turning + turning) * mass_per_stiffness > body.inertia
    if any_lane(too_light | turns_too_easily):
        mass = where(too_light, (rest.moving + _MARGIN * moving) * mass_per_stiffness, body.mass)
        inertia = where(
            turns_too_easily, (rest.turning + _MARGIN * turning) * mass_per_stiffness, body.inertia
        )
        body.velocity *= sqrt(body.mass / mass)
        body.angular_velocity *= sqrt(body.inertia / inertia)
        body.mass = mass
        body.inertia = inertia
