"""A section's stresses from its strains. Stresses are in Young's moduli.

Sixteen fibres yield in stretching and bending together, and harden. With solid joints, shear and twist take
part too, by von Mises's criterion. In a drop, the flow stress rises with the plastic strain rate, and Maxwell
branches add viscous stresses.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.blocks import Block, Blocks, block, scalar_field, vector_field
from fem.backend.compiled import formula
from fem.backend.lane_maths import any_lane, dot, log
from fem.backend.lanes import Lanes, Vector, lanes, sqrt, vector, where
from fem.elements.segments.sections import Section
from fem.model.material import Material

_FIBRES = 16
# Two staggered rings at Gauss's radii: area and second moment are exact, and the plastic moment within 2%.
_RINGS = np.repeat(np.sqrt(0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)), _FIBRES // 2)
_ANGLES = np.pi / 4 * (np.arange(_FIBRES) + np.repeat([0.25, 0.75], _FIBRES // 2))
_X = (_RINGS * np.cos(_ANGLES)).astype(np.float32)
_Y = (_RINGS * np.sin(_ANGLES)).astype(np.float32)
_REFERENCE_RATE = 1e-3  # Per second.
_VON_MISES = 3.0
# A fully plastic section takes a torque of 2/3 τ A r, and `bending` is a moment over A r / 4.
_SHEAR_OF_TWIST = 3 / 8
# A section flows in shear and twist up to this plastic strain. Beyond it, the strut would slide apart.
_MOST_SLIP = 0.2
_TINY = 1e-20


class Fibre(Block):
    plastic_strain = scalar_field()
    accumulated = scalar_field()
    """The sum of all its plastic flow, either way."""


class MaxwellBranch(Block):
    """The part of the elastic stresses that has not yet relaxed in one Prony term."""

    stress = vector_field()
    bending = vector_field()


class SectionLaw(NamedTuple):
    yield_stress: float
    shear_weight: float
    """Of the squared shear stress in the yield criterion. With none, shear and twist stay elastic."""
    ramps: Floats
    """Rows of an accumulated plastic strain, and what the slope of the flow curve gains there."""
    rate_sensitivity: float
    reference_rate: float
    prony_terms: Floats
    """Rows of a share of the modulus, and the rate at which it fades."""
    fibres: Blocks
    branches: Blocks

    @classmethod
    def of(
        cls, material: Material, blocks: int, time_unit: float | None, *, solid_joints: bool
    ) -> "SectionLaw":
        """`time_unit` is in seconds. With none, time has no meaning, and nothing depends on a rate."""
        strains, stresses = np.array(material.flow_curve).T / [[1], [material.youngs_modulus]]
        gains = np.diff(np.diff(stresses) / np.diff(strains), prepend=0)
        ramps = np.column_stack([strains[:-1], gains])[gains != 0].astype(np.float32)
        terms = [(share, time_unit / time) for share, time in material.relaxation] if time_unit else []
        return cls(
            float(stresses[0]),
            _VON_MISES if solid_joints else 0.0,
            ramps,
            float(material.rate_sensitivity) if time_unit else 0.0,
            _REFERENCE_RATE * (time_unit or 1.0),
            np.array(terms, dtype=np.float64).reshape(-1, 2),
            Fibre.array(_FIBRES * blocks if material.yield_stress else 0),
            MaxwellBranch.array(len(terms) * blocks),
        )

    @property
    def instant_modulus(self) -> float:
        """Before any Prony term has faded."""
        return 1 + float(self.prony_terms[:, 0].sum())


@formula
def stresses_after(
    law: SectionLaw, section: Section, index: int, strain: Vector, curvature: Vector, time_step: float
) -> tuple[Vector, Vector]:
    """Takes block `index` of the sections to these strains, and gives the stresses of both."""
    stress, bending = _elastic_stresses(section, strain, curvature)
    outermost = abs(stress.z) + sqrt(bending.x * bending.x + bending.y * bending.y)
    yields = outermost * outermost + law.shear_weight * _squared_shear(stress, bending) > law.yield_stress**2
    yields = yields | (section.has_yielded > 0)
    earlier = _elastic_stresses(section, section.strain, section.curvature)
    if len(law.fibres) and any_lane(yields):
        section.has_yielded = where(yields, 1, 0)
        stress, bending = _return_mapping(law, section, index, stress, bending, time_step)
    if len(law.prony_terms):
        changes = stress - earlier[0], bending - earlier[1]
        viscous = _viscous_stresses(law, section, index, changes, strain, curvature, time_step)
        stress += viscous[0]
        bending += viscous[1]
    section.strain = strain
    section.curvature = curvature
    return stress, bending


@formula
def _elastic_stresses(section: Section, strain: Vector, curvature: Vector) -> tuple[Vector, Vector]:
    stress = section.force_moduli * (strain - section.plastic_strain)
    return stress, section.moment_moduli * (curvature - section.plastic_curvature)


@formula
def _squared_shear(stress: Vector, bending: Vector) -> Lanes:
    """Of shear and twist together, taken to be the same in every fibre. It serves for strains too."""
    twist = _SHEAR_OF_TWIST * bending.z
    return stress.x * stress.x + stress.y * stress.y + twist * twist


@formula
def _plane(stretching: Vector, bending: Vector) -> Vector:
    """The three numbers that give a value in each fibre: the two slopes across the section, and the mean."""
    return vector(bending.x, bending.y, stretching.z)


@formula
def _in_fibre(plane: Vector, fibre: int) -> Lanes:
    return plane.z + plane.x * _Y[fibre] - plane.y * _X[fibre]


@formula
def _flow_stress(law: SectionLaw, accumulated: Lanes) -> Lanes:
    stress = lanes(law.yield_stress)
    for row in range(len(law.ramps)):
        stress += law.ramps[row, 1] * max(accumulated - law.ramps[row, 0], 0)
    return stress


@formula
def _return_mapping(
    law: SectionLaw, section: Section, index: int, stress: Vector, bending: Vector, time_step: float
) -> tuple[Vector, Vector]:
    """Returns each fibre to its flow stress. The section's plastic strains are the plane that fits theirs."""
    total = _plane(stress + section.plastic_strain, bending + section.plastic_curvature)
    slipped = _squared_shear(section.plastic_strain, section.plastic_curvature) * (1 / _MOST_SLIP**2)
    weight = law.shear_weight * max(1 - slipped, 0)
    shear = weight * _squared_shear(stress, bending) + _TINY
    factor = _rate_factor(law, section, index, total, shear, time_step) if law.rate_sensitivity else lanes(1)
    flows = vector(0, 0, 0)
    shares = lanes(0)
    work = lanes(0)
    for number in range(_FIBRES):
        fibre = block(law.fibres, _FIBRES * index + number)
        trial = _in_fibre(total, number) - fibre.plastic_strain
        equivalent = sqrt(trial * trial + shear)
        excess = max(equivalent - factor * _flow_stress(law, fibre.accumulated), 0)
        share = excess / equivalent
        flow = share * trial
        fibre.plastic_strain += flow
        fibre.accumulated += excess
        flows = vector(flows.x + flow * _Y[number], flows.y - flow * _X[number], flows.z + flow)
        shares += share
        work += (trial - flow) * flow
    # The flow is normal to the yield surface. No step may take more than the whole of a stress.
    multiplier = shares * weight * (1 / _FIBRES)
    slip = stress * min(multiplier, 1 / (section.force_moduli.x + _TINY))
    twist = bending.z * min(4 * _SHEAR_OF_TWIST**2 * multiplier, 1 / (section.moment_moduli.z + _TINY))
    stretching = vector(slip.x, slip.y, flows.z * (1 / _FIBRES))
    curving = vector(flows.x * (4 / _FIBRES), flows.y * (4 / _FIBRES), twist)
    section.plastic_strain += stretching
    section.plastic_curvature += curving
    stress -= stretching * vector(section.force_moduli.x, section.force_moduli.y, 1)
    bending -= curving * vector(1, 1, section.moment_moduli.z)
    section.dissipated += (
        work * (1 / _FIBRES) + stress.x * slip.x + stress.y * slip.y + 0.25 * bending.z * twist
    )
    return stress, bending


@formula
def _rate_factor(
    law: SectionLaw, section: Section, index: int, total: Vector, shear: Lanes, time_step: float
) -> Lanes:
    """Johnson and Cook's factor on the flow stress.

    The rate depends on the factor in turn, so strongly that the last step's rate would make it oscillate.
    One step of Newton's method from that rate solves for both.
    """
    rate = section.plastic_rate
    factor = 1 + law.rate_sensitivity * log(1 + rate * (1 / law.reference_rate))
    flow = lanes(0)
    flow_stress = lanes(0)
    for number in range(_FIBRES):
        fibre = block(law.fibres, _FIBRES * index + number)
        limit = _flow_stress(law, fibre.accumulated)
        trial = _in_fibre(total, number) - fibre.plastic_strain
        flow += max(sqrt(trial * trial + shear) - factor * limit, 0)
        flow_stress += limit
    slope = (law.rate_sensitivity / _FIBRES) * flow_stress / (rate + law.reference_rate)
    rate += (flow * (1 / _FIBRES) - rate * time_step) / (time_step + slope)
    section.plastic_rate = rate
    return 1 + law.rate_sensitivity * log(1 + rate * (1 / law.reference_rate))


@formula
def _viscous_stresses(
    law: SectionLaw,
    section: Section,
    index: int,
    changes: tuple[Vector, Vector],
    strain: Vector,
    curvature: Vector,
    time_step: float,
) -> tuple[Vector, Vector]:
    """Each branch takes its share of the `changes` in the elastic stresses, and relaxes (Simo, 1987).

    All the work that the branches take counts as dissipated, since they give up what they hold in time.
    """
    stress = vector(0, 0, 0)
    bending = vector(0, 0, 0)
    count = len(law.prony_terms)
    for term in range(count):
        branch = block(law.branches, count * index + term)
        # This is the implicit step, which is stable however short the term's time.
        fading = law.prony_terms[term, 1] * time_step
        loss = fading / (1 + fading)
        held = branch.stress + law.prony_terms[term, 0] * changes[0]
        held_bending = branch.bending + law.prony_terms[term, 0] * changes[1]
        held -= loss * held
        held_bending -= loss * held_bending
        work = dot(held + branch.stress, strain - section.strain)
        work += 0.25 * dot(held_bending + branch.bending, curvature - section.curvature)
        section.dissipated += 0.5 * work
        branch.stress = held
        branch.bending = held_bending
        stress += held
        bending += held_bending
    return stress, bending


@formula
def stored_energy(law: SectionLaw, section: Section, index: int) -> Lanes:
    stress, bending = _elastic_stresses(section, section.strain, section.curvature)
    density = dot(stress, section.strain - section.plastic_strain)
    density += 0.25 * dot(bending, section.curvature - section.plastic_curvature)
    if any_lane(section.has_yielded > 0) and len(law.fibres):
        # What the fibres' plastic strains lack of a plane is locked in as residual stress.
        plastic = _plane(section.plastic_strain, section.plastic_curvature)
        for number in range(_FIBRES):
            residual = block(law.fibres, _FIBRES * index + number).plastic_strain - _in_fibre(plastic, number)
            density += residual * residual * (1 / _FIBRES)
    return 0.5 * density * section.area / section.per_gauge
