"""Ending a lattice on its solid regions, and tying the joints of each solid body together."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from unitcells.cell import GeometryError
from unitcells.filling.closing import tie_up
from unitcells.filling.cutting import cut
from unitcells.filling.net import Net, Rank
from unitcells.filling.room import Room
from unitcells.filling.seeding import add_seeds
from unitcells.filling.solids import Solids
from unitcells.filling.tidying import close_pairs, merge, remove_clashes
from unitcells.segments import Floats, Integers, point_at
from unitcells.shapes.mesh import norms, unit_vectors

_ROUNDING = 0.02  # As a share of the inset: a joint this near to a solid is on it.
_DETOUR = 100  # A tie that leaves its body counts as this many times as long.
_FRACTIONS = np.linspace(0.1, 0.9, 7)[None]


def seed_solids(net: Net, room: Room, solids: Solids) -> None:
    """A body that no joint is in gets one."""
    held = _bodies_at(solids, net.points[solids.depths(net.points, room.inset) >= 0])
    for body in np.setdiff1d(solids.bodies, held):
        points = solids.points[solids.bodies == body]
        places, has_arrived = room.pushed_in(points[:: len(points) // 200 + 1])
        depths = np.where(has_arrived, solids.depths(places, room.inset), -np.inf)
        if depths.max() >= 0:
            add_seeds(net, room, places[[depths.argmax()]])


def end_on_solids(net: Net, room: Room, solids: Solids) -> None:
    def outside(points: Floats) -> Floats:
        return -solids.depths(points, room.inset) - _ROUNDING * room.inset

    def enters(ends: Floats) -> np.ndarray:
        along = outside(point_at(ends[:, None], _FRACTIONS).reshape(-1, 3)).reshape(-1, _FRACTIONS.size)
        return along.min(axis=1) < -room.inset / 2

    _slide_onto(net, room, outside)
    gaps = outside(net.points)
    is_near = gaps[net.struts].sum(axis=1) < net.lengths
    is_near[is_near] = enters(net.ends[is_near]) | (gaps[net.struts[is_near]] <= 0).any(axis=1)
    wants = net.wants.copy()
    joints = cut(net, is_near, outside, gaps > 0)
    net.wants[: len(wants)] = wants
    net.points[joints] = room.pushed_in(net.points[joints])[0]
    is_solid = np.append(gaps <= 0, np.ones(len(joints), bool))
    is_outer = room.surface.depths(net.points[joints]) <= (1 + _ROUNDING) * room.inset
    net.ranks[joints[is_outer]] = Rank.CUT
    net.bodies[is_solid] = _bodies_at(solids, net.points[is_solid])

    # A free joint too near to a strut's end merges into it. In the solid, a joint on a face stays.
    pairs, distances = close_pairs(net, room)
    bodies = net.bodies[pairs]
    are_in_one = (bodies[:, 0] == bodies[:, 1]) & (bodies[:, 0] >= 0)
    is_bare = (net.degrees == 0)[pairs].any(axis=1)
    is_stub = (bodies.min(axis=1) < 0) & (bodies.max(axis=1) >= 0) & ~is_bare
    leaves_surface = (net.on_surface[pairs] == (bodies < 0)).all(axis=1)
    is_stub &= ~leaves_surface | (distances < 0.6)
    is_doubled = are_in_one & (distances < np.where(is_bare, 0.3, 0.6))
    merge(net, room, pairs[is_stub | is_doubled], (net.bodies >= 0) * (1 + net.ranks))

    # What is left between two joints of one body is mostly a scrap that lies against it.
    bodies = net.bodies[net.struts]
    is_scrap = (bodies[:, 0] == bodies[:, 1]) & (bodies[:, 0] >= 0)
    is_scrap[is_scrap] = outside(net.ends[is_scrap].mean(axis=1)) < room.inset
    is_stub = (bodies.max(axis=1) >= 0) & (net.lengths < 0.5 * room.shortest)
    net.keep_struts(~is_scrap & ~is_stub)
    remove_clashes(net, room, net.bodies >= 0)
    tie_up(net, room, enters)


def _slide_onto(net: Net, room: Room, outside: Callable[[Floats], Floats]) -> None:
    """Joints on the surface that are close to a solid slide onto it, and so stay on their faces."""
    gaps = outside(net.points)
    near = np.flatnonzero(net.on_surface & (gaps > 0) & (gaps < room.shortest))
    points = net.points[near]
    slopes = np.column_stack([outside(points + step) - gaps[near] for step in 1e-3 * room.inset * np.eye(3)])
    places, has_arrived = room.settled(points - unit_vectors(slopes) * (gaps[near, None] + room.inset / 4))
    has_arrived &= (outside(places) <= 0) & (norms(places - points) <= room.shortest + room.inset)
    net.points[near[has_arrived]] = places[has_arrived]
    net.is_checked &= ~np.isin(net.struts, near[has_arrived]).any(axis=1)


def rigid_ties(net: Net, room: Room, solids: Solids) -> Integers:
    """For each body, the shortest tree over its joints, and a second tie for a joint with one strut."""
    if len(loose := np.setdiff1d(solids.bodies, net.bodies)):
        centre = solids.points[solids.bodies == loose[0]].mean(axis=0)
        place = ", ".join(f"{value:.4g}" for value in centre)
        raise GeometryError(
            f"no strut can reach the solid region at ({place}): "
            "the shape is too thin there, so use thinner struts or a larger region"
        )
    ties = [np.empty((0, 2), np.int64)]
    for body in np.unique(solids.bodies):
        joints = np.flatnonzero(net.bodies == body)
        if len(joints) > 1:
            ties.append(joints[_ties(net.points[joints], net.degrees[joints], room, solids)])
    return np.vstack(ties)


def _ties(points: Floats, degrees: Integers, room: Room, solids: Solids) -> Integers:
    count = len(points)
    neighbours = 4
    tree = np.empty((0, 2), np.int64)
    while len(tree) < count - 1:
        neighbours *= 2
        found = KDTree(points).query(points, k=min(neighbours, count))[1]
        pairs = np.column_stack([np.repeat(np.arange(count), found.shape[1]), found.ravel()])
        pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)
        along = point_at(points[pairs][:, None], _FRACTIONS[:, 1::2]).reshape(-1, 3)
        depths = np.minimum(room.surface.depths(along), solids.depths(along, room.inset) + room.inset)
        costs = norms(np.diff(points[pairs], axis=1)[:, 0]) / room.cell_size + 1e-6
        costs[depths.reshape(len(pairs), -1).min(axis=1) < 0] *= _DETOUR
        graph = coo_array((costs, tuple(pairs.T.astype(np.int32))), shape=(count, count))
        tree = np.column_stack(minimum_spanning_tree(graph).nonzero())
    chosen = {(min(pair), max(pair)) for pair in tree.tolist()}
    arms = degrees + np.bincount(tree.ravel(), minlength=count)
    for one, other in pairs[np.argsort(costs, kind="stable")].tolist():
        if min(arms[one], arms[other]) < 2 and (one, other) not in chosen:
            chosen.add((one, other))
            arms[[one, other]] += 1
    return np.array(sorted(chosen))


def _bodies_at(solids: Solids, points: Floats) -> Integers:
    return solids.bodies[solids.tree.query(points)[1]]
