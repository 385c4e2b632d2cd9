"""The end zones and the coupling of many unlike joints at once, from the fitted network."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Flags, Floats, Integers
from fem.elements.arm_pairs import TERMS, ArmPairs, load_readers
from fem.elements.joints import network

# An arm that rises from its wall at less than this sine lies in the wall, as in a solved joint.
_LEVEL = 1e-3
# The network takes about this many arms at a time, so that its layers stay in the processor's cache.
_BATCH = 256


class ArmTable(NamedTuple):
    """The arms of many joints, in the order of those. A wall counts as one more arm, along its normal."""

    ends: Integers
    """Each arm's strut end, or -1 for a wall."""
    hubs: Integers
    axes: Floats
    sizes: Floats
    """The size of each arm's joint, which is about its greatest radius."""
    traits: Floats
    pairs: Integers

    @classmethod
    def of(
        cls,
        ends: Integers,
        hubs: Integers,
        axes: Floats,
        radii: Floats,
        walls: Floats,
        pinned: Flags,
        poisson_ratios: Floats,
    ) -> "ArmTable":
        """The first four have a row for each arm, and the rest for each joint. No wall is a zero normal."""
        sizes = _smooth_greatest(radii, hubs, len(walls))
        on_wall = walls.any(axis=1) & (sizes > 0)
        walled = np.flatnonzero(on_wall)
        hubs = np.concatenate([hubs, walled])
        order = np.argsort(hubs, kind="stable")
        hubs = hubs[order]
        ends = np.concatenate([ends, np.full(len(walled), -1)])[order]
        axes = np.concatenate([axes, walls[walled]])[order]
        counts = np.bincount(hubs)

        traits = np.ones((len(hubs), len(network.ARM_TRAITS)))
        traits[:, network.RATIO] = np.concatenate([radii, sizes[walled]])[order] / sizes[hubs]
        traits[:, network.SHARE] = 1 / counts[hubs]
        traits[:, network.IS_WALL] = ends < 0
        in_wall = on_wall[hubs] & (np.einsum("ij,ij->i", axes, walls[hubs]) <= _LEVEL)
        traits[:, network.IS_IDLE] = in_wall | (ends < 0)
        traits[:, network.ON_WALL] = on_wall[hubs]
        traits[:, network.PINNED] = pinned[hubs]
        traits[:, network.POISSON] = 4 * (poisson_ratios[hubs].clip(0, 0.49) - 0.35)
        return cls(ends, hubs, axes, sizes[hubs], traits, _pairs_within(hubs))

    @property
    def loaded(self) -> Flags:
        return self.traits[:, network.IS_IDLE] == 0

    def readers(self) -> Floats:
        return load_readers(self.axes, self.traits[:, network.RATIO] * self.loaded)


def _smooth_greatest(values: Floats, groups: Integers, count: int) -> Floats:
    """Each group's mean, weighted by the eighth power of its values (Lehmer's mean). It has no corners."""
    weights = np.square(np.square(np.square(values)))
    totals = np.bincount(groups, weights, count)
    return np.bincount(groups, weights * values, count) / np.where(totals, totals, 1)


def _pairs_within(hubs: Integers) -> Integers:
    """(p, 2): every two places of the sorted `hubs` that name one joint, in order."""
    places = np.arange(len(hubs))
    later = np.cumsum(np.bincount(hubs))[hubs] - places - 1
    firsts = np.repeat(places, later)
    seconds = np.arange(len(firsts)) + np.repeat(places + 1 + later - np.cumsum(later), later)
    return np.column_stack([firsts, seconds])


def fitted_elements(arms: ArmTable) -> tuple[Floats, ArmPairs]:
    """Each arm's four zones and the reach of its last crotch, as (a, 5); and the coupling.

    All are in units of the joints' sizes.
    """
    lengths = np.empty((len(arms.hubs), 5))
    # The terms are small corrections, and there are many, so single precision does for them.
    terms = np.empty((len(arms.pairs), 2, TERMS), dtype=np.float32)
    starts = np.unique([*np.searchsorted(arms.hubs, arms.hubs[::_BATCH]), len(arms.hubs)])
    first_pairs = np.searchsorted(arms.pairs[:, 0], starts)
    for (start, stop), (first, last) in zip(pairwise(starts), pairwise(first_pairs), strict=True):
        pairs = arms.pairs[first:last] - start
        layers = network.forward(
            network.fitted_weights(),
            arms.hubs[start:stop] - arms.hubs[start],
            arms.axes[start:stop],
            arms.traits[start:stop],
            pairs,
        )
        lengths[start:stop, :4] = layers.zones
        lengths[start:stop, 4] = _smooth_greatest(layers.crotches, pairs.ravel(), stop - start)
        terms[first:last] = layers.terms.reshape(-1, 2, TERMS)
    return lengths * arms.loaded[:, None], ArmPairs(arms.ends, arms.axes, arms.readers(), arms.pairs, terms)
