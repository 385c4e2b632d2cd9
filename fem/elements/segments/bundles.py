"""Where each body and section is stored. Sixteen struts with as many segments lie side by side in a bundle.

Within a bundle, each block of sections ties one block of segments to the next, lane for lane. Only at the
struts' ends must anything be looked up. The joints' blocks come first, and then each bundle's segments.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.backend.arrays import Floats, Integers
from fem.backend.blocks import ItemNumbers
from fem.backend.lanes import LANES
from fem.elements.segments.chain import Chains


class Bundles(NamedTuple):
    segment_starts: Integers
    """Each bundle's first block of bodies, and then the number of all blocks. The joints' come before."""
    section_starts: Integers
    end_joints: ItemNumbers
    """Two rows for each bundle: the joints at which its struts begin, and those at which they end."""
    incident_starts: Integers
    """For each block of joints, its first row in `incident_ends`."""
    incident_ends: ItemNumbers
    """The strut ends that meet at each joint, as items of the loads. An item that stays zero fills gaps."""


class Packing(NamedTuple):
    """The loads have a block for each block of bodies, then two for each bundle's ends, then one of zeros."""

    bundles: Bundles
    body_items: Integers
    section_items: Integers

    @classmethod
    def of(cls, chains: Chains) -> "Packing":
        struts = chains.struts
        # Both go in order of height, so that few blocks are near a platen.
        joint_items = np.argsort(np.argsort(struts.joints[:, 2].round(6), kind="stable"))
        bundle, lane = _bundled(chains.segment_counts, struts.joints[struts.ends, 2].mean(axis=1).round(6))
        counts = np.zeros(bundle.max() + 1, dtype=np.int64)
        counts[bundle] = chains.segment_counts
        segment_starts = -(-len(joint_items) // LANES) + np.concatenate([[0], np.cumsum(counts)])
        section_starts = np.concatenate([[0], np.cumsum(counts + 1)])

        def items(starts: Integers) -> Integers:
            return LANES * (starts[bundle][chains.owners] + chains.ranks) + lane[chains.owners]

        end_rows = 2 * bundle[:, None] + np.arange(2)
        end_joints = np.zeros((2 * len(counts), LANES), dtype=np.int32)
        end_joints[end_rows, lane[:, None]] = joint_items[struts.ends]
        end_items = LANES * (segment_starts[-1] + end_rows) + lane[:, None]
        zero_item = LANES * (segment_starts[-1] + len(end_joints))
        incidence = _incidence(joint_items[struts.ends].ravel(), end_items.ravel(), zero_item)
        return cls(
            Bundles(segment_starts, section_starts, end_joints, *incidence),
            np.concatenate([joint_items, items(segment_starts)[~chains.is_last]]),
            items(section_starts),
        )

    @property
    def body_blocks(self) -> int:
        return int(self.bundles.segment_starts[-1])

    @property
    def section_blocks(self) -> int:
        return int(self.bundles.section_starts[-1])

    @property
    def load_blocks(self) -> int:
        return self.body_blocks + len(self.bundles.end_joints) + 1

    def for_bodies(self, values: ArrayLike, spare: ArrayLike = 0.0) -> Floats:
        """From a row for each body to one for each item. A lane that holds no body gets `spare`."""
        return _scattered(np.asarray(values), self.body_items, self.body_blocks, spare)

    def for_sections(self, values: ArrayLike, spare: ArrayLike = 0.0) -> Floats:
        return _scattered(np.asarray(values), self.section_items, self.section_blocks, spare)


def _scattered(values: NDArray[np.generic], items: Integers, blocks: int, spare: ArrayLike) -> Floats:
    every = np.full((LANES * blocks, *values.shape[1:]), spare, dtype=np.float64)
    every[items] = values
    return every


def _bundled(counts: Integers, heights: Floats) -> tuple[Integers, Integers]:
    """The bundle and the lane of each strut."""
    order = np.lexsort((heights, counts))
    lanes = (np.arange(len(order)) - np.searchsorted(counts[order], counts[order])) % LANES
    rank = np.argsort(order)
    return (np.cumsum(lanes == 0) - 1)[rank], lanes[rank]


def _incidence(joints: Integers, end_items: Integers, zero_item: int) -> tuple[Integers, ItemNumbers]:
    """A block of joints has as many rows as its busiest joint has struts."""
    order = np.argsort(joints, kind="stable")
    joints = joints[order]
    rows = np.arange(len(joints)) - np.searchsorted(joints, joints)
    depths = np.zeros(joints[-1] // LANES + 1, dtype=np.int64)
    np.maximum.at(depths, joints // LANES, rows + 1)
    starts = np.concatenate([[0], np.cumsum(depths)])
    ends = np.full((starts[-1], LANES), zero_item, dtype=np.int32)
    ends[starts[joints // LANES] + rows, joints % LANES] = end_items[order]
    return starts, ends
