"""The linear equations of platens that sway or are smooth, in the form that a deck needs.

Nodes and components count from 1. Two nodes outside the mesh carry the motions of the platens.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.model.loading import IN_PLANE, Support

Component = tuple[int, int]
"""A node and one of its components."""
Combination = dict[Component, float]
"""Components with their coefficients."""
TWIST = 3
"""The component of a platen's node that stands for its twist."""
_ROUNDING = 1e-12
# A platen's component is in many equations, so it is eliminated only where no joint's can be.
_PLATEN_PREFERENCE = 1e-6


def moving_components(support: Support, joints: Floats) -> tuple[int, ...]:
    """The held components that move with their platen."""
    if support.sways:
        return tuple(each for each in support.held if each in IN_PLANE)
    if support.spin:
        return tuple(each for each in support.held if support.twist(joints)[:, each].any())
    return ()


def eliminations(
    supports: tuple[Support, ...], joints: Floats, top_node: int, base_node: int
) -> dict[Component, Combination]:
    """Each dependent component, as a combination of components that depend on no other."""
    followers: dict[Component, Combination] = {}
    for support in supports:
        if support.sways:
            motions = {(top_node, way): each for way, each in enumerate(support.plane_motions(joints), 1)}
        elif support.spin and len(support.joints) > 1:
            motions = {(base_node, TWIST): support.twist(joints)}
        else:
            continue
        for component in moving_components(support, joints):
            for index, joint in enumerate(support.joints.tolist()):
                shares = {leader: motion[index, component] for leader, motion in motions.items()}
                followers[joint + 1, component + 1] = shares
    balances = [_substituted(each, followers) for each in _balances(supports, joints)]
    solved = _solved(balances, (top_node, base_node)) if balances else {}
    return {follower: _substituted(shares, solved) for follower, shares in followers.items()} | solved


def _balances(supports: tuple[Support, ...], joints: Floats) -> Iterator[Combination]:
    """The combinations that stay at zero: the mean sliding of feet, and the sum of both ends' twists."""
    for support in supports:
        if support.centred:
            means = support.plane_motions(joints)
            yield from (_combination(support.joints, mean) for mean in (means[:2] if support.spin else means))
        if support.spin:
            yield _combination(np.arange(len(joints)), support.spin.weights(joints))


def _combination(joints: Integers, weights: Floats) -> Combination:
    return {(int(joints[row]) + 1, int(way) + 1): weights[row, way] for row, way in np.argwhere(weights)}


def _substituted(combination: Combination, known: dict[Component, Combination]) -> Combination:
    sums: Combination = defaultdict(float)
    for component, coefficient in combination.items():
        for other, share in known.get(component, {component: 1.0}).items():
            sums[other] += coefficient * share
    return {component: total for component, total in sums.items() if abs(total) > _ROUNDING}


def _solved(balances: list[Combination], platen_nodes: tuple[int, int]) -> dict[Component, Combination]:
    """Solves the balances together, for one component each."""
    from scipy.linalg import qr

    components = sorted({component for balance in balances for component in balance})
    rows = np.array([[balance.get(component, 0.0) for component in components] for balance in balances])
    preferences = [_PLATEN_PREFERENCE if node in platen_nodes else 1 for node, _ in components]
    pivots, others = np.split(qr(rows * preferences, mode="r", pivoting=True)[1], [len(rows)])
    return {
        components[pivot]: {components[at]: -row[at] for at in sorted(others) if abs(row[at]) > _ROUNDING}
        for pivot, row in zip(pivots, np.linalg.solve(rows[:, pivots], rows), strict=True)
    }
