"""Removing what nobody would print: short struts, slivers, crossings, loose ends and fragments."""

import math
from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from unitcells.filling.net import Net, Rank
from unitcells.filling.room import Room
from unitcells.neighbours import near_pairs
from unitcells.segments import Floats, Integers, closest_points
from unitcells.shapes.mesh import norms, unit_vectors

_NARROW = math.cos(math.radians(25))
# Whole cells keep their own struts, unless the inset has all but closed the angle or the gap between two.
_NARROW_IN_WHOLE_CELLS = math.cos(math.radians(12))
_GAP_IN_WHOLE_CELLS = 0.1


def partners(pairs: Integers) -> dict[int, list[int]]:
    """For each item, those that it is paired with."""
    found = defaultdict(list)
    for first, second in pairs.tolist():
        found[first].append(second)
        found[second].append(first)
    return found


def close_pairs(net: Net, room: Room) -> tuple[Integers, Floats]:
    """The pairs of joints that are too near for a strut, and their distances as shares of the shortest."""
    pairs = KDTree(net.points).query_pairs(room.shortest, output_type="ndarray")
    return pairs, norms(np.diff(net.points[pairs], axis=1)[:, 0]) / room.shortest


def collapse_short_struts(net: Net, room: Room) -> None:
    pairs, distances = close_pairs(net, room)
    is_trimmed = net.wants[pairs].any(axis=1) & (net.ranks[pairs] < Rank.SEED).any(axis=1)
    merge(net, room, pairs[is_trimmed | (net.on_surface[pairs].any(axis=1) & (distances < 0.6))], net.ranks)


def merge(net: Net, room: Room, pairs: Integers, ranks: Integers) -> None:
    """Each joint, from the highest rank down, takes in those that it is paired with, and keeps its place."""
    # Joints on either side of a slit stay apart.
    around = partners(pairs[room.surface.depths(net.points[pairs].mean(axis=1)) > 0])
    hosts: dict[int, int] = {}
    for joint in np.lexsort((-net.degrees, -ranks)).tolist():
        if joint in around and hosts.setdefault(joint, joint) == joint:
            for other in around[joint]:
                hosts.setdefault(other, joint)
    numbers = np.arange(len(net.points))
    numbers[list(hosts)] = list(hosts.values())
    is_host = numbers == np.arange(len(numbers))
    np.maximum.at(net.wants, numbers, net.wants * net.on_surface[numbers])

    net.is_checked &= is_host[net.struts].all(axis=1)
    net.struts = np.sort(numbers[net.struts], axis=1)
    net.keep_struts(np.argsort(~net.is_checked, kind="stable"))
    firsts = np.unique(net.struts @ [len(numbers), 1], return_index=True)[1]
    net.keep_struts(firsts[np.diff(net.struts[firsts], axis=1)[:, 0] > 0])
    net.keep_joints(is_host)
    net.is_checked[~net.is_checked] = room.holds(net.ends[~net.is_checked])
    net.break_struts(~net.is_checked)


def clashes(
    room: Room, points: Floats, struts: Integers, is_subject: np.ndarray, is_whole: np.ndarray
) -> Integers:
    """The pairs of struts, with at least one subject, that meet at a narrow angle or pass too close."""
    if not is_subject.any():
        return np.empty((0, 2), np.int64)
    ends = points[struts]
    pairs = near_pairs(ends, room.gap, is_subject)
    first, second = pairs.T
    are_whole = is_whole[first] & is_whole[second]
    same = struts[first][:, :, None] == struts[second][:, None]
    # This is 1 if both struts start or both end at a shared joint, -1 if one does each, and 0 with none.
    signs = same.reshape(-1, 4) @ np.array([1, -1, -1, 1])
    axes = unit_vectors(ends[:, 1] - ends[:, 0])
    cosines = signs * np.einsum("ij,ij->i", axes[first], axes[second])
    is_clash = cosines > np.where(are_whole, _NARROW_IN_WHOLE_CELLS, _NARROW)
    apart = signs == 0
    gaps = norms(np.subtract(*closest_points(ends[first[apart]], ends[second[apart]])))
    is_clash[apart] = gaps < room.gap * np.where(are_whole[apart], _GAP_IN_WHOLE_CELLS, 1)
    return pairs[is_clash]


def remove_clashes(net: Net, room: Room, is_changed: np.ndarray) -> None:
    """Of two struts that clash at the changed joints, that of a whole cell stays, or else the shorter."""
    is_whole = (net.sources >= 0) & ((net.wants == 0) & (net.bodies < 0))[net.struts].all(axis=1)
    is_subject = is_changed[net.struts[:, 0]] | is_changed[net.struts[:, 1]]
    rivals = partners(clashes(room, net.points, net.struts, is_subject, is_whole))
    is_lost = np.zeros(len(net.struts), bool)
    for strut in np.lexsort((room.rounded(net.lengths), ~is_whole)).tolist():
        if strut in rivals and not is_lost[strut]:
            is_lost[rivals[strut]] = True
    net.break_struts(is_lost)


def prune(net: Net, room: Room) -> None:
    """Remove loose ends again and again, and then all but the largest part in each body of the shape."""
    while (is_loose := (net.degrees < 2) & (net.bodies < 0)).any():
        net.keep_joints(~is_loose)
    if not len(net.points):
        return
    parts = net.parts()
    surface = room.surface
    outer = np.flatnonzero(net.on_surface | (net.bodies >= 0))
    shells = defaultdict(set)
    for part, shell in zip(
        parts[outer], surface.shells[surface.nearest(net.points[outer]).elements], strict=True
    ):
        shells[part].add(shell)
    is_kept = np.zeros(parts.max() + 1, bool)
    taken: set[int] = set()
    for part in np.argsort(-np.bincount(parts), kind="stable"):
        if shells[part] and not shells[part] & taken:
            is_kept[part] = True
            taken |= shells[part]
    net.keep_joints(is_kept[parts])
