"""Penalty contact between capsules, with Coulomb friction that can stick."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled, inlined, unsigned
from fem.elements.distance import nearest_points_of_barrels
from fem.elements.overlap import contact_distance
from fem.elements.rods import quaternions as quat
from fem.elements.rods.quaternions import Quaternion
from fem.elements.segments.chain import Bodies
from fem.elements.segments.sections import HALF, add_load, vector_at

# The first stiffness, in E × radius. It stiffens with the cube of the overlap, from this many radii on.
_STIFFNESS, _KNEE = 0.5, 0.1
# Capsules are taken as very slightly barrel-shaped, so that parallel ones have one nearest pair of points.
_BARREL = 0.02
# The columns of `Contacts.values`.
_REACH, _RADIUS, _GRIP = 0, 1, 2
# The columns of a tally.
STORED, DISSIPATED, OVERLAP, TOUCHED = range(4)


class Contacts(NamedTuple):
    """The pairs of bodies that may touch before any has moved by half the `skin`."""

    pairs: Integers
    values: Floats  # the distance at which they touch, the smaller radius, and the force of friction

    @classmethod
    def none(cls) -> "Contacts":
        return cls(np.zeros((0, 2), dtype=np.int64), np.zeros((0, 5)))

    def renewed(self, bodies: Bodies, poses: Floats, skin: float) -> "Contacts":
        size = np.linalg.norm(bodies.halves, axis=1) + bodies.radii
        tree = KDTree(poses[:, :3], balanced_tree=False, compact_nodes=False)
        pairs = tree.query_pairs(2 * size.max() + skin, output_type="ndarray").astype(np.int64, copy=False)
        reaches = np.empty(len(pairs))
        _fill_reaches(reaches, pairs, bodies, poses, skin)
        near = np.flatnonzero(reaches)
        keys = pairs[near] @ [len(size), 1]
        near = near[np.argsort(keys)]
        values = np.zeros((len(near), 5))
        values[:, _REACH], values[:, _RADIUS] = (
            reaches[near],
            bodies.radii[pairs[near]].min(axis=1, initial=np.inf),
        )
        _, now, before = np.intersect1d(np.sort(keys), self.pairs @ [len(size), 1], True, True)
        values[now, _GRIP:] = self.values[before, _GRIP:]
        return Contacts(pairs[near], values)


@compiled
def _distance(centres: Floats, halves: Floats, column: int, a: int, b: int, both: float) -> float:
    offset = quat.added(vector_at(centres, b, 0), -1.0, vector_at(centres, a, 0))
    half_a = vector_at(halves, a, column)
    half_b = vector_at(halves, b, column)
    between = nearest_points_of_barrels(offset, half_a, half_b, 1e-9 * both**2)[2]
    return math.sqrt(quat.dot(between, between))


@compiled
def _fill_reaches(reaches: Floats, pairs: Integers, bodies: Bodies, poses: Floats, skin: float) -> None:
    """The distance at which each pair touches, or zero if it is not near to that."""
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        both = bodies.radii[a] + bodies.radii[b]
        now, reach = _distance(poses, poses, HALF, a, b, both), 0.0
        if now < both + skin:
            at_rest, joints = _distance(bodies.centres, bodies.halves, 0, a, b, both), bodies.joints
            shared = False
            for end in range(4):
                shared |= joints[a, end // 2] == joints[b, end % 2]
            reach = contact_distance(at_rest, both, shared)
        reaches[pair] = reach if now < reach + skin else 0.0


@compiled
def penalty(overlap: float, radius: float) -> tuple[float, float, float]:
    """The force, the stiffness and the energy."""
    first, growth = _STIFFNESS * radius, (overlap / (_KNEE * radius)) ** 2
    return first * overlap * (1 + growth), first * (1 + 3 * growth), first * overlap**2 * (0.5 + growth / 4)


@inlined
def rubbed(
    grip: Quaternion, slip: Quaternion, normal: Quaternion, radius: float, limit: float, tally: Floats
) -> Quaternion:
    """The force of friction after a further slip: a spring, up to Coulomb's limit."""
    spring = _STIFFNESS * radius
    trial = quat.added(grip, -spring, slip)
    trial = quat.added(trial, -quat.dot(trial, normal), normal)
    size = quat.dot(trial, trial)
    if size > limit * limit:
        trial, size = quat.scaled(limit / math.sqrt(size), trial), limit * limit
    tally[STORED] += size / (2 * spring)
    tally[DISSIPATED] -= (
        quat.dot(quat.added(grip, 1.0, trial), slip) + (size - quat.dot(grip, grip)) / spring
    ) / 2
    return trial


@inlined
def velocity_at(velocities: Floats, body: int, lever: Quaternion) -> Quaternion:
    return quat.added(vector_at(velocities, body, 0), 1.0, quat.cross(vector_at(velocities, body, 3), lever))


@compiled
def add_contact_loads(
    contacts: Contacts,
    poses: Floats,
    velocities: Floats,
    loads: Floats,
    friction: float,
    tally: Floats,
    start: int,
    stop: int,
) -> None:
    values = contacts.values
    for pair in range(unsigned(start), unsigned(stop)):
        a, b = unsigned(contacts.pairs[pair, 0]), unsigned(contacts.pairs[pair, 1])
        reach, radius = values[pair, _REACH], values[pair, _RADIUS]
        half_a, half_b, barrel = vector_at(poses, a, HALF), vector_at(poses, b, HALF), _BARREL * reach**2
        offset = quat.added(vector_at(poses, b, 0), -1.0, vector_at(poses, a, 0))
        s, t, between = nearest_points_of_barrels(offset, half_a, half_b, barrel)
        squared = quat.dot(between, between) + 1e-12 * barrel
        rounded = squared + barrel * (s * s + t * t)
        if rounded >= reach * reach:
            values[pair, _GRIP] = values[pair, _GRIP + 1] = values[pair, _GRIP + 2] = 0.0
            continue
        distance, rounded = math.sqrt(squared), math.sqrt(rounded)
        push, stiffness, energy = penalty(reach - rounded, radius)
        tally[STORED] += energy
        tally[TOUCHED] = 1.0
        tally[OVERLAP] = max(tally[OVERLAP], (reach - distance) / radius)

        lever_a = quat.added(quat.scaled(s, half_a), 0.5, between)
        lever_b = quat.added(quat.scaled(t, half_b), -0.5, between)
        slip = quat.added(velocity_at(velocities, b, lever_b), -1.0, velocity_at(velocities, a, lever_a))
        normal = quat.scaled(1 / distance, between)
        grip = rubbed(vector_at(values, pair, _GRIP), slip, normal, radius, friction * push, tally)
        values[pair, _GRIP], values[pair, _GRIP + 1], values[pair, _GRIP + 2] = grip[1], grip[2], grip[3]
        force = quat.added(grip, push / rounded, between)
        add_load(loads, a, -1.0, force, quat.cross(lever_a, force), stiffness)
        add_load(loads, b, 1.0, force, quat.cross(lever_b, force), stiffness)
