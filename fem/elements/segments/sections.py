"""A section between two bodies: its strains from their poses, and the loads on them from its stresses.

The strains are Reissner's (1972), in the section's own axes. `strain` is the two shears and the stretch.
`curvature` is the two bendings and the twist, each times the radius. Their stresses are the force over the
area A, and the moment over A r / 4, so that both are those of the outermost fibre while it is elastic.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from fem.backend.arrays import Floats
from fem.backend.blocks import Block, Blocks, scalar_field, vector_field
from fem.backend.compiled import formula
from fem.backend.lane_maths import cross, dot
from fem.backend.lanes import Lanes, Vector, vector, where
from fem.elements.joints.arms import local_axes
from fem.elements.segments.bodies import Loads, Pose, add_loads
from fem.elements.segments.bundles import Packing
from fem.elements.segments.chain import Chains
from fem.elements.segments.rotations import (
    Axes,
    Quaternion,
    axes_of,
    change_by,
    into_axes,
    out_of_axes,
    product,
)

# Past this shortening over its gauge, a section's strain goes on in a straight line.
_MOST_CURVED = -1.5


class Section(Block):
    """One that has broken has no area, as has a lane that holds no section."""

    lever_before = vector_field()
    """At rest, from the centre of the body before it."""
    lever_after = vector_field()
    axes_scalar = scalar_field()
    """With `axes_vector`, the quaternion of its axes at rest."""
    axes_vector = vector_field()
    per_gauge = scalar_field()
    radius = scalar_field()
    area = scalar_field()
    force_moduli = vector_field()
    """Stress over elastic strain, in Young's moduli. They give the strut's own rigidities."""
    moment_moduli = vector_field()
    strain = vector_field()
    curvature = vector_field()
    plastic_strain = vector_field()
    plastic_curvature = vector_field()
    has_yielded = scalar_field()
    plastic_rate = scalar_field()
    """The mean over its fibres."""
    dissipated = scalar_field()
    """The energy for each unit of volume, since it was last counted."""


class Deformation(NamedTuple):
    strain: Vector
    curvature: Vector
    area_stretch: Lanes
    """By how much a squashed section has grown."""
    axes: Axes
    lever_before: Vector
    lever_after: Vector
    gap: Vector
    """From the end of the one lever to the end of the other."""


def section_moduli(chains: Chains) -> tuple[Floats, Floats]:
    """The `force_moduli` and `moment_moduli`. Every section of a strut is as stiff in shear and in twist."""
    struts = chains.struts
    owners = chains.owners
    area = np.pi * struts.radii[owners] ** 2
    second_moment = area * struts.radii[owners] ** 2 / 4
    gauge_over_mean = chains.gauges * ((chains.segment_counts + 1) / struts.free_lengths)[owners]
    shear = struts.shear_rigidity[owners] * gauge_over_mean
    twist = struts.torsional_rigidity[owners] * gauge_over_mean
    bending = struts.bending_rigidity[owners]
    return (
        np.column_stack([shear, shear, struts.axial_rigidity[owners]]) / area[:, None],
        np.column_stack([bending, bending, twist]) / second_moment[:, None],
    )


def sections_at_rest(chains: Chains, packing: Packing) -> Blocks:
    before, after = chains.tied_bodies.T
    tangents = chains.halves[before] + chains.halves[after]
    axes = local_axes(tangents / np.linalg.norm(tangents, axis=1, keepdims=True))
    quaternions = Rotation.from_matrix(axes.transpose(0, 2, 1)).as_quat()
    radii = chains.struts.radii[chains.owners]
    force_moduli, moment_moduli = section_moduli(chains)
    fields = {
        "lever_before": chains.points - chains.centres[before],
        "lever_after": chains.points - chains.centres[after],
        "axes_scalar": quaternions[:, 3],
        "axes_vector": quaternions[:, :3],
        "radius": radii,
        "area": np.pi * radii**2,
        "force_moduli": force_moduli,
        "moment_moduli": moment_moduli,
    }
    return Section.array(
        packing.section_blocks,
        per_gauge=packing.for_sections(1 / chains.gauges, spare=1),
        **{name: packing.for_sections(values) for name, values in fields.items()},
    )


@formula
def deformation_of(section: Section, before: Pose, after: Pose) -> Deformation:
    first = before.rotation
    second = after.rotation
    swing_before = change_by(first, section.lever_before)
    swing_after = change_by(second, section.lever_after)
    gap = (after.displacement - before.displacement) + (after.carry - before.carry)
    gap += swing_after - swing_before

    # The section turns by half of the rotation between the bodies, which is the sum of their quaternions.
    relative = product(second, Quaternion(first.scalar, -first.vector))
    scale = 1 / max(1 + relative.scalar, 0.1)
    halfway = Quaternion(first.scalar + second.scalar, first.vector + second.vector)
    axes = axes_of(product(halfway, Quaternion(section.axes_scalar, section.axes_vector)), scale)
    # The angle is 4 atan(t), where t is the tangent of its quarter. Padé's approximant stands for atan(t)/t.
    tangent_squared = 2 * scale - 1
    angle = relative.vector * (4 * scale * (15 + 4 * tangent_squared) / (15 + 9 * tangent_squared))

    # In compression the stretch is nearly the logarithmic strain, so a section cannot turn inside out.
    nominal = into_axes(axes, gap) * section.per_gauge
    curved = min(max(nominal.z, _MOST_CURVED), 0)
    widening = 1 / (1 + 0.5 * curved)
    stretch = widening * (curved + widening * (nominal.z - curved))

    is_whole = section.area > 0
    return Deformation(
        where(is_whole, vector(nominal.x, nominal.y, stretch), section.strain),
        where(is_whole, into_axes(axes, angle) * (section.per_gauge * section.radius), section.curvature),
        widening * widening,
        axes,
        section.lever_before + swing_before,
        section.lever_after + swing_after,
        gap,
    )


@formula
def add_section_loads(
    section: Section, shape: Deformation, stress: Vector, bending: Vector, before: Loads, after: Loads
) -> None:
    """`stress` belongs to the strain, and `bending` to the curvature."""
    area = section.area
    force = out_of_axes(shape.axes, area * vector(stress.x, stress.y, stress.z * shape.area_stretch))
    moment = out_of_axes(shape.axes, (0.25 * area * section.radius) * bending)
    torque_before = moment + cross(shape.lever_before + 0.5 * shape.gap, force)
    torque_after = moment + cross(shape.lever_after - 0.5 * shape.gap, force)

    rest_stiffness = area * section.per_gauge
    axial_stiffness = rest_stiffness * shape.area_stretch * shape.area_stretch
    gained = axial_stiffness * (1 + 2 * abs(stress.z)) - rest_stiffness
    turning_before = axial_stiffness * _squared_offset(shape.lever_before, shape.axes.z)
    turning_after = axial_stiffness * _squared_offset(shape.lever_after, shape.axes.z)
    add_loads(before, force, torque_before, gained, turning_before)
    add_loads(after, -force, -torque_after, gained, turning_after)


@formula
def _squared_offset(lever: Vector, axis: Vector) -> Lanes:
    """At a bent hinge, the axial force passes this far from a body's centre, and so resists its turning."""
    along = dot(lever, axis)
    return dot(lever, lever) - along * along
