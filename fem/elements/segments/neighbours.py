"""Which bodies may touch: a long list that a search renews seldom, and a short one that is picked from it.

The long list holds every pair that is within its skin of touching. The short list, with a thinner skin, is
all that a time step looks at. Each holds until some body may have moved by half of its skin (Verlet, 1967).
"""

import math
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.blocks import (
    Block,
    Blocks,
    ItemNumbers,
    block,
    field_of,
    gathered,
    scalar_field,
    vector_field,
)
from fem.backend.compiled import compiled, formula, inlined, unsigned
from fem.backend.lane_maths import dot, lane_maximum, lane_sum
from fem.backend.lanes import LANES, lane_bits, lanes, sqrt
from fem.elements.distance import nearest_places
from fem.elements.overlap import contact_distance
from fem.elements.segments.bundles import Packing
from fem.elements.segments.chain import Chains
from fem.elements.segments.contact import Contact, approach_of

# The long list's skin is this many half segments thicker than the short list's. It changes only the speed.
_SKIN = 1.75
# The short list's skin, as a share of the typical radius.
_THIN_SKIN = 0.25
# A thin strut against a thick one gets a contact as stiff as this share of their mean radius would give.
_LEAST_RADIUS = 0.5
_COUNTS = np.dtype([("contacts", np.int64), ("travel", np.float64), ("dissipated", np.float64)])


class Candidate(Block):
    """A pair of the long list. Its fields are as in `Contact`."""

    reach = scalar_field()
    radius = scalar_field()
    tangential_force = vector_field()


class Anchor(Block):
    """Where a body was at the last search."""

    centre = vector_field()
    half = vector_field()


class Neighbours(NamedTuple):
    skin: float
    thin_skin: float
    anchors: Blocks
    candidates: Blocks
    candidate_firsts: ItemNumbers
    candidate_seconds: ItemNumbers
    contacts: Blocks
    firsts: ItemNumbers
    seconds: ItemNumbers
    sources: ItemNumbers
    """The number of each contact among the candidates."""
    counts: Blocks
    """One record: how many contacts there are, how far a body may have moved since they were picked, and
    the energy that earlier contacts have dissipated."""


class _Cubes(NamedTuple):
    keys: Integers
    """The cube of each body, in ascending order."""
    starts: Integers
    """The first body of each cube."""
    runs: Integers
    """From a cube's key to those in the middles of the runs of three that lie around it."""


class NeighbourSearch:
    def __init__(self, chains: Chains, packing: Packing) -> None:
        self._chains = chains
        self._items = packing.body_items
        half_lengths = np.linalg.norm(chains.halves, axis=1)
        self._sizes = half_lengths + chains.radii
        self._thin_skin = _THIN_SKIN * chains.typical_radius
        self._skin = _SKIN * max(chains.typical_radius, float(half_lengths.mean())) + self._thin_skin
        self._room = 8 * len(self._items)
        # The grid reaches well past the frame at rest. A body that leaves it counts in the nearest cube.
        self._cube = 2 * self._sizes.max() + self._skin
        margin = np.array([0.5, 0.5, 0]) * np.ptp(chains.centres, axis=0) + self._cube
        self._corner = chains.centres.min(axis=0) - margin
        self._grid = ((chains.centres.max(axis=0) + margin - self._corner) / self._cube).astype(np.int64) + 3
        self._at_rest = np.column_stack([chains.centres, chains.halves, chains.radii])

    def renewed(self, bodies: Blocks, earlier: Neighbours | None) -> Neighbours:
        """Pairs that stay keep their tangential forces. The short list is left to be picked."""
        pairs, reaches = self._pairs(
            field_of(bodies, "centre")[self._items], field_of(bodies, "half")[self._items]
        )
        radii = self._chains.radii[pairs]
        count = -(-len(reaches) // LANES)
        spare = LANES * count - len(reaches)
        firsts, seconds = np.pad(self._items[pairs], ((0, 0), (0, spare))).astype(np.int32, order="C")
        forces = np.zeros((LANES * count, 3))
        counts = np.zeros(1, _COUNTS)
        if earlier is not None:
            put_contacts_back(earlier)
            counts["dissipated"] = earlier.counts["dissipated"]
            _carry_forces(earlier, firsts[: len(reaches)], seconds[: len(reaches)], forces)
        counts["travel"] = np.inf
        anchors = Anchor.array(len(bodies))
        anchors["centre"] = bodies["centre"]
        anchors["half"] = bodies["half"]
        contact_radii = np.maximum(np.minimum(radii[0], radii[1]), _LEAST_RADIUS * (radii[0] + radii[1]) / 2)
        return Neighbours(
            self._skin,
            self._thin_skin,
            anchors,
            Candidate.array(
                count,
                reach=np.pad(reaches, (0, spare)),
                radius=np.pad(contact_radii, (0, spare)),
                tangential_force=forces,
            ),
            firsts.reshape(-1, LANES),
            seconds.reshape(-1, LANES),
            Contact.array(count),
            np.zeros((count, LANES), dtype=np.int32),
            np.zeros((count, LANES), dtype=np.int32),
            np.zeros((count, LANES), dtype=np.int32),
            counts,
        )

    def _pairs(self, centres: Floats, halves: Floats) -> tuple[Integers, Floats]:
        """The bodies are sorted into cubes so large that each can touch only those in the cubes around it."""
        rows, columns, _ = self._grid
        cubes = np.clip((centres - self._corner) / self._cube + 1, 1, self._grid - 2).astype(np.int64)
        keys = cubes[:, 0] + rows * (cubes[:, 1] + columns * cubes[:, 2])
        order = np.argsort(keys * len(keys) + np.arange(len(keys)))
        keys = keys[order]
        starts = np.cumsum(np.bincount(keys + 1, minlength=self._grid.prod() + 1))
        # Three cubes along x follow one another. Half of the nine such runs give each pair once.
        runs = np.array([0, rows, rows * (columns - 1), rows * columns, rows * (columns + 1)])
        now = np.column_stack([centres, halves, self._sizes]).take(order, axis=0)
        at_rest = self._at_rest.take(order, axis=0)
        joints = self._chains.body_joints.take(order, axis=0)
        while True:
            pairs = np.empty((self._room, 2), dtype=np.int64)
            reaches = np.empty(self._room)
            count = _near_pairs(now, at_rest, joints, _Cubes(keys, starts, runs), self._skin, pairs, reaches)
            if count <= self._room:
                firsts, seconds = order[pairs[:count].T]
                return np.stack([np.minimum(firsts, seconds), np.maximum(firsts, seconds)]), reaches[:count]
            self._room = 2 * count


def _carry_forces(earlier: Neighbours, firsts: ItemNumbers, seconds: ItemNumbers, forces: Floats) -> None:
    before = earlier.candidates["tangential_force"]
    loaded = np.flatnonzero(before.any(axis=1))
    firsts_before = earlier.candidate_firsts.ravel()[loaded]
    keys_before = (firsts_before.astype(np.int64) << 32) + earlier.candidate_seconds.ravel()[loaded]
    likely = np.flatnonzero(np.isin(firsts, firsts_before))
    keys = (firsts[likely].astype(np.int64) << 32) + seconds[likely]
    _, now, then = np.intersect1d(keys, keys_before, assume_unique=True, return_indices=True)
    forces[likely[now]] = before[loaded[then] // LANES, :, loaded[then] % LANES]


@inlined
def _gap(capsules: Floats, first: int, second: int, width: float) -> float:
    """Between the axes of two capsules, whose rows begin with the centre and the half."""
    aa = bb = 1e-9 * width**2
    ab = on_a = on_b = squared = 0.0
    for axis in range(3):
        offset = capsules[second, axis] - capsules[first, axis]
        a = capsules[first, 3 + axis]
        b = capsules[second, 3 + axis]
        aa += a * a
        ab += a * b
        bb += b * b
        on_a += a * offset
        on_b += b * offset
        squared += offset * offset
    s, t = nearest_places(aa, ab, bb, on_a, on_b, -1.0)
    return math.sqrt(max(squared + s * s * aa + t * t * bb + 2 * (t * on_b - s * on_a - s * t * ab), 0.0))


@compiled
def _near_pairs(
    now: Floats,
    at_rest: Floats,
    joints: Integers,
    cubes: _Cubes,
    skin: float,
    pairs: Integers,
    reaches: Floats,
) -> int:
    """Fills in as many pairs as there is room for, and gives how many there are.

    The last column of `now` is the radius of a ball around the body, and that of `at_rest` its own radius.
    """
    count = 0
    for first in range(len(now)):
        for run in cubes.runs:
            middle = cubes.keys[first] + run
            start = cubes.starts[middle - 1] if run else first + 1
            for second in range(unsigned(start), unsigned(cubes.starts[middle + 2])):
                squared = 0.0
                for axis in range(3):
                    squared += (now[second, axis] - now[first, axis]) ** 2
                if squared > (now[first, -1] + now[second, -1] + skin) ** 2:
                    continue
                width = at_rest[first, -1] + at_rest[second, -1]
                gap = _gap(now, first, second, width)
                if gap >= width + skin:
                    continue
                share_joint = False
                for ends in range(4):
                    share_joint |= joints[first, ends // 2] == joints[second, ends % 2]
                reach = contact_distance(_gap(at_rest, first, second, width), width, share_joint)
                if reach > 0 and gap < reach + skin:
                    if count < len(reaches):
                        pairs[count, 0] = first
                        pairs[count, 1] = second
                        reaches[count] = reach
                    count += 1
    return count


@formula
def contact_blocks(neighbours: Neighbours) -> int:
    return (neighbours.counts[0]["contacts"] + LANES - 1) // LANES


@formula
def needs_search(neighbours: Neighbours, bodies: Blocks) -> bool:
    """Whether the long list could run out before a short list that is picked now does."""
    furthest = lanes(0)
    for index in range(len(bodies)):
        body = block(bodies, index)
        anchor = block(neighbours.anchors, index)
        shift = body.centre - anchor.centre
        swing = body.half - anchor.half
        furthest = max(furthest, dot(shift, shift) + dot(swing, swing) + 2 * abs(dot(shift, swing)))
    return not 2 * lane_maximum(sqrt(furthest)) <= neighbours.skin - neighbours.thin_skin


@compiled
def put_contacts_back(neighbours: Neighbours) -> None:
    """Empties the short list. The candidates keep the tangential forces, and `counts` what was dissipated."""
    counts = neighbours.counts[0]
    for number in range(counts["contacts"]):
        source = neighbours.sources[number // LANES, number % LANES]
        kept = neighbours.candidates[source // LANES]["tangential_force"]
        forces = neighbours.contacts[number // LANES]["tangential_force"]
        for axis in range(3):
            kept[axis, source % LANES] = forces[axis, number % LANES]
    dissipated = lanes(0)
    for index in range(contact_blocks(neighbours)):
        contact = block(neighbours.contacts, index)
        dissipated += contact.dissipated
        contact.dissipated = 0
        contact.reach = 0
        contact.tangential_force = 0
        contact.stiffness = 0
        contact.stored = 0
    counts["dissipated"] += lane_sum(dissipated)
    counts["contacts"] = 0


@compiled
def pick_contacts(neighbours: Neighbours, bodies: Blocks) -> None:
    put_contacts_back(neighbours)
    count = 0
    for index in range(len(neighbours.candidates)):
        reach = block(neighbours.candidates, index).reach
        first = gathered(bodies, neighbours.candidate_firsts, index)
        second = gathered(bodies, neighbours.candidate_seconds, index)
        distance = approach_of(first, second, reach).barrel_distance
        near = lane_bits((reach > 0) & (distance < reach + neighbours.thin_skin))
        for lane in range(LANES if near else 0):
            if near >> lane & 1:
                _copy_candidate(neighbours, index, lane, count // LANES, count % LANES)
                count += 1
    neighbours.counts[0]["contacts"] = count
    neighbours.counts[0]["travel"] = 0.0


@formula
def _copy_candidate(neighbours: Neighbours, index: int, lane: int, row: int, place: int) -> None:
    candidate = neighbours.candidates[index]
    contact = neighbours.contacts[row]
    contact["reach"][place] = candidate["reach"][lane]
    contact["radius"][place] = candidate["radius"][lane]
    for axis in range(3):
        contact["tangential_force"][axis, place] = candidate["tangential_force"][axis, lane]
    # A pair with a stiffness is looked at in the next step, which then releases any force that it has left.
    contact["stiffness"][place] = 1
    neighbours.firsts[row, place] = neighbours.candidate_firsts[index, lane]
    neighbours.seconds[row, place] = neighbours.candidate_seconds[index, lane]
    neighbours.sources[row, place] = LANES * index + lane
