"""Formulas in lanes against NumPy."""

import numba
import numpy as np
import pytest

from fem.backend.blocks import Block, block, field_of, gathered, scalar_field, vector_field
from fem.backend.lane_maths import compensated_sum, cross, dot, lane_maximum, lane_sum, log
from fem.backend.lanes import LANES, sqrt, vector, where


class Item(Block):
    size = scalar_field()
    arrow = vector_field()


@numba.njit
def combine(items, numbers, results):
    for index in range(len(results)):
        own = block(items, index)
        other = gathered(items, numbers, index)
        result = block(results, index)
        result.size = log(own.size) + where(
            own.size > other.size, sqrt(other.size), -dot(own.arrow, other.arrow)
        )
        result.arrow = cross(own.arrow, other.arrow) / max(own.size, 1)
    return lane_sum(block(items, 0).size), lane_maximum(block(items, 0).size)


def test_each_lane_gets_what_its_item_would_alone():
    random = np.random.default_rng(0)
    sizes = np.exp(random.uniform(-9, 3, 3 * LANES))
    arrows = random.normal(size=(3 * LANES, 3))
    others = random.permutation(3 * LANES).astype(np.int32)
    results = Item.array(3)
    totals = combine(Item.array(3, size=sizes, arrow=arrows), others.reshape(3, LANES), results)

    chosen = np.where(sizes > sizes[others], np.sqrt(sizes[others]), -np.sum(arrows * arrows[others], axis=1))
    assert field_of(results, "size") == pytest.approx(np.log(sizes) + chosen, abs=1e-5)
    crossed = np.cross(arrows, arrows[others]) / np.maximum(sizes, 1)[:, None]
    assert field_of(results, "arrow") == pytest.approx(crossed, abs=1e-5)
    assert totals == pytest.approx([sizes[:LANES].sum(), sizes[:LANES].max()])


def test_changes_too_small_for_single_precision_still_add_up():
    @numba.njit(fastmath=True)
    def crept():
        total = vector(1, 1, 1)
        carry = vector(0, 0, 0)
        for _ in range(100_000):
            total, carry = compensated_sum(total, carry, vector(1e-9, 0, 0))
        return lane_maximum(total.x)

    assert crept() == pytest.approx(1.0001, abs=2e-7)
