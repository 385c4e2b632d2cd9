"""Closing a trimmed lattice with new struts: a skin, ties for loose ends, and bridges between parts."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from unitcells.filling.net import Net, Rank
from unitcells.filling.room import Room
from unitcells.filling.seeding import has_space, spread
from unitcells.filling.tidying import clashes, partners
from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import norms

_REACH = 1.6  # In cells: the longest new strut.
_NEIGHBOURS = 10
_BRIDGING_ROUNDS = 4

Obstacle = Callable[[Floats], np.ndarray]
"""Tells which of some (m, 2, 3) struts may not be added."""


def add_skin(net: Net, room: Room) -> None:
    """Tie each trimmed joint to its neighbours on the surface.

    Joints on a sharp edge are tied along it. Two others are tied if no third is nearer to both (the relative
    neighbourhood graph). A joint that still has too few struts is also tied to those with no joint in the
    ball between them (the Gabriel graph).
    """
    pairs = _skin_pairs(net, room, net.on_surface)[0]
    middles, can_bend = room.bends(net.points[pairs[~room.holds(net.points[pairs])]])
    middles = middles[can_bend]
    net.add_joints(
        spread(middles[has_space(net, room, middles, 0.75 * room.shortest)], room.shortest), Rank.CUT, 2
    )

    nearest, others = (
        pairs[~room.is_too_steep(net.points[pairs])] for pairs in _skin_pairs(net, room, net.on_surface)
    )
    nearest = np.vstack([_pairs_along_edges(net, room), nearest])
    outer = net.struts[net.on_surface[net.struts].all(axis=1)]
    counts = np.bincount(outer[room.runs_along_surface(net.points[outer])].ravel(), minlength=len(net.points))
    lacking = net.wants - counts
    pairs = np.vstack([nearest, others[lacking[others].max(axis=1) > 0]])
    is_certain = np.arange(len(pairs)) < len(nearest)
    _add(
        net,
        room,
        pairs,
        lacking,
        lambda index, one, other: is_certain[index] or max(one, other) > 0,
    )


def _pairs_along_edges(net: Net, room: Room) -> Integers:
    """Neighbours on one sharp edge. Without these struts the edge would be a row of teeth."""
    pairs = _skin_pairs(net, room, net.ranks >= Rank.EDGE)[0]
    if room.surface.sharp_edge_mesh is None:
        return pairs[:0]
    distances = room.surface.sharp_edge_mesh.nearest(net.points[pairs].mean(axis=1)).distances
    return pairs[distances <= 3 * room.inset + 0.1 * room.cell_size]


def _skin_pairs(net: Net, room: Room, is_among: np.ndarray) -> tuple[Integers, Integers]:
    """The new pairs of the relative neighbourhood graph, and the further ones of the Gabriel graph."""
    outer = np.flatnonzero(is_among)
    pairs = _candidates(net, room, outer[net.wants[outer] > 0], outer, _NEIGHBOURS)
    pairs = pairs[room.runs_along_surface(net.points[pairs])]
    if not len(pairs):
        return pairs, pairs
    ends = net.points[pairs]
    lengths = norms(ends[:, 1] - ends[:, 0])[:, None]
    distances, found = KDTree(net.points[outer]).query(ends.mean(axis=1), k=min(_NEIGHBOURS, len(outer)))
    is_third = (outer[found][:, :, None] != pairs[:, None]).all(axis=2)
    to_farther_end = norms(net.points[outer[found]][:, :, None] - ends[:, None]).max(axis=2)
    is_nearest = ~(is_third & (to_farther_end < 0.98 * lengths)).any(axis=1)
    # The margin leaves out the diagonals of a square.
    has_empty_ball = ~(is_third & (distances < 0.52 * lengths)).any(axis=1)
    return pairs[is_nearest], pairs[has_empty_ball & ~is_nearest]


def tie_up(net: Net, room: Room, obstacle: Obstacle | None = None) -> None:
    """Give weakly held joints more struts in any direction, and join the parts."""
    everywhere = np.arange(len(net.points))
    for neighbours in (_NEIGHBOURS, 3 * _NEIGHBOURS):
        least = 2 if neighbours > _NEIGHBOURS else np.maximum(net.wants, 2)
        lacking = np.where(net.bodies < 0, least - net.degrees, 0)
        pairs = _candidates(net, room, np.flatnonzero(lacking > 0), everywhere, neighbours)
        if neighbours == _NEIGHBOURS:
            pairs = pairs[~room.is_too_steep(net.points[pairs])]
        _add(
            net,
            room,
            pairs,
            lacking,
            lambda _, one, other: max(one, other) > 0,
            obstacle,
            equals_together=True,
        )

    # The first bridges lie in the surface, so that towers of cells stay as they are inside.
    for attempt in range(_BRIDGING_ROUNDS):
        parts = net.parts()
        if not parts.any():
            break
        targets = everywhere if attempt else np.flatnonzero(net.on_surface)
        lesser = targets[parts[targets] != np.bincount(parts).argmax()]
        pairs = _candidates(net, room, lesser, targets, _NEIGHBOURS * (attempt + 1))
        pairs = pairs[parts[pairs[:, 0]] != parts[pairs[:, 1]]]
        _add(net, room, pairs, np.ones_like(parts), lambda _, one, other: min(one, other) > 0, obstacle)


def _candidates(net: Net, room: Room, joints: Integers, targets: Integers, count: int) -> Integers:
    """New pairs of a joint and one of its nearest targets, the shortest first."""
    distances, found = KDTree(net.points[targets]).query(net.points[joints], k=count + 1)
    is_near = (distances >= 0.6 * room.shortest) & (distances <= _REACH * room.longest_side)
    pairs = np.column_stack([joints[np.nonzero(is_near)[0]], targets[found[is_near]]])
    strides = [len(net.points), 1]
    keys = np.setdiff1d(np.sort(pairs, axis=1) @ strides, np.sort(net.struts, axis=1) @ strides)
    pairs = np.column_stack(np.divmod(keys, len(net.points)))
    return pairs[room.shortest_first(norms(np.diff(net.points[pairs], axis=1)[:, 0]))]


def _add(
    net: Net,
    room: Room,
    pairs: Integers,
    lacking: Integers,
    is_wanted: Callable[[int, int, int], bool],
    obstacle: Obstacle | None = None,
    *,
    equals_together: bool = False,
) -> None:
    """Add pairs as struts in their order, if they stay inside, clash with none, and are wanted.

    `is_wanted` is given the pair's index, and how many struts each of its joints still lacks. With
    `equals_together`, pairs of one length are judged alike, so that a symmetric part stays symmetric.
    """
    indices = np.flatnonzero(room.holds(net.points[pairs]))
    if obstacle:
        indices = indices[~obstacle(net.points[pairs[indices]])]
    old = len(net.struts)
    struts = np.vstack([net.struts, pairs[indices]])
    is_new = np.arange(len(struts)) >= old
    clashing = clashes(room, net.points, struts, is_new, np.zeros_like(is_new))
    is_with_old = clashing[:, 0] < old
    blocked = set(clashing[is_with_old, 1].tolist())
    rivals = partners(clashing[~is_with_old])
    left = lacking.tolist()
    lengths = room.rounded(norms(np.diff(net.points[pairs], axis=1)[:, 0])).tolist()
    judged = left
    length = None
    added = []
    for strut, (index, (one, other)) in enumerate(
        zip(indices.tolist(), pairs[indices].tolist(), strict=True), old
    ):
        if equals_together and lengths[index] != length:
            length = lengths[index]
            judged = left.copy()
        if strut not in blocked and is_wanted(index, judged[one], judged[other]):
            added.append(strut)
            blocked.update(rivals[strut])
            left[one] -= 1
            left[other] -= 1
    net.add_struts(struts[added])
