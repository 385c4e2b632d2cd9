"""A small neural network that gives a joint's end zones and coupling from its angles and ratios of radii.

It sees only angles and ratios, and sums over the arms, so no turn, mirror image or numbering changes it.
`python -m benchmarks.buckling.joint_fit` fits its weights to joints that were solved as solids.
"""

import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
ONE, RATIO, SHARE, IS_WALL, IS_IDLE, ON_WALL, PINNED, POISSON = ARM_TRAITS = range(8)
"""What the network is told of an arm. SHARE is one over the number of arms, and an idle arm has no load."""
PAIR_TRAITS = 12
# A crotch is followed no further than that of arms at 13°, or of an arm that rises from a wall at 7°.
_LEAST_SINE = 0.225
_LEAST_RISE = 0.12


class Layers(NamedTuple):
    """Each layer's values. A pair has two rows, one as each of its arms sees it."""

    pair_traits: Floats
    messages: Floats
    arm_inputs: Floats
    joint_inputs: Floats
    states: Floats
    zones: Floats
    """(a, 4): in sizes of the joint."""
    first_hidden: Floats
    second_hidden: Floats
    terms: Floats

    @property
    def crotches(self) -> Floats:
        """For each row of a pair, about how far from the centre its arms part, in sizes of the joint."""
        return 3 * (self.pair_traits[:, 8] + self.pair_traits[:, 9]) / 2


@cache
def fitted_weights() -> dict[str, Floats]:
    with np.load(WEIGHTS_FILE) as stored:
        return {name: stored[name].astype(np.float64) for name in stored}


def forward(
    weights: Mapping[str, Floats], hubs: Integers, axes: Floats, traits: Floats, pairs: Integers
) -> Layers:
    """The arms are in the order of their joints, which `hubs` numbers from zero."""
    owners = pairs.ravel()
    others = pairs[:, ::-1].ravel()
    pair_traits = np.empty((len(owners), PAIR_TRAITS))
    _fill_pair_traits(pair_traits, axes, traits, owners, others)

    # Each neighbour covers some of an arm, and more neighbours add less and less.
    messages = _ramp(pair_traits @ weights["message"])
    cover = summed_rows(messages, owners, len(hubs))
    arm_inputs = np.hstack([cover / (1 + cover), traits])
    own = _ramp(arm_inputs @ weights["arm"])
    mean = summed_rows(own * traits[:, SHARE, None], hubs, hubs[-1] + 1)
    joint_inputs = np.hstack([own, mean[hubs], traits])
    states = _ramp(joint_inputs @ weights["joint"])
    zones = states @ weights["zones"]
    # The zone for bending is a rigid link, so it cannot be negative.
    zones[:, 3] = _ramp(zones[:, 3].copy())

    first = pair_traits @ weights["pair"]
    _add_rows(first, states @ weights["owner"], owners)
    _add_rows(first, states @ weights["other"], others)
    second = _ramp(_ramp(first) @ weights["hidden"])
    terms = second @ weights["terms"]
    return Layers(pair_traits, messages, arm_inputs, joint_inputs, states, zones, first, second, terms)


def summed_rows(rows: Floats, groups: Integers, count: int) -> Floats:
    sums = np.zeros((count, rows.shape[1]))
    _sum_rows(sums, rows, groups)
    return sums


def _ramp(values: Floats) -> Floats:
    """max(x, 0), with its corner rounded by a parabola from -1 to 1. It overwrites its argument."""
    _apply_ramp(values.reshape(-1))
    return values


@compiled
def _apply_ramp(values: Floats) -> None:
    for i in range(len(values)):
        rounded = min(max(values[i] + 1, 0.0), 2.0)
        values[i] = max(rounded * rounded / 4, values[i])


@compiled
def _sum_rows(sums: Floats, rows: Floats, groups: Integers) -> None:
    for row in range(len(rows)):
        group = np.uint64(groups[row])
        for column in range(rows.shape[1]):
            sums[group, column] += rows[row, column]


@compiled
def _add_rows(out: Floats, rows: Floats, chosen: Integers) -> None:
    for row in range(len(out)):
        source = np.uint64(chosen[row])
        for column in range(out.shape[1]):
            out[row, column] += rows[source, column]


@compiled
def _fill_pair_traits(out: Floats, axes: Floats, traits: Floats, owners: Integers, others: Integers) -> None:
    for row in range(len(out)):
        a = np.uint64(owners[row])
        b = np.uint64(others[row])
        cosine = axes[a, 0] * axes[b, 0] + axes[a, 1] * axes[b, 1] + axes[a, 2] * axes[b, 2]
        if traits[a, IS_WALL] + traits[b, IS_WALL]:
            # An arm leaves the wall at the tangent of its angle with the normal, times its radius.
            cosine = max(cosine, 0.0)
            loaded = 2 - traits[a, IS_IDLE] - traits[b, IS_IDLE]
            crotch = loaded * math.sqrt(max(1 - cosine**2, 0.0)) / max(cosine, _LEAST_RISE)
        else:
            # Two equal arms part at the cotangent of half their angle, times their radius.
            crotch = (1 + cosine) / math.sqrt(max(1 - cosine**2, _LEAST_SINE**2))
        own = traits[a, RATIO]
        other = traits[b, RATIO]
        out[row, 0] = 1.0
        out[row, 1] = cosine
        out[row, 2] = cosine**2
        out[row, 3] = own
        out[row, 4] = other
        out[row, 5] = other**2
        out[row, 6] = other / (own + other)
        out[row, 7] = crotch / 3
        out[row, 8] = crotch / 3 * own
        out[row, 9] = crotch / 3 * other
        out[row, 10] = traits[b, IS_WALL]
        out[row, 11] = traits[b, IS_IDLE]
