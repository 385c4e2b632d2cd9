"""Where the solid of a frame touches itself or a platen, although the model ties nothing there.

Struts also overlap around every joint, which is no fault. So two points that touch count as tied if there is
a short way between them along the struts. `fem.elements.overlap` has the rule. A rigid strut stands for a
body of another shape, so it touches nothing, and a way through it has no length.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from fem.backend.arrays import Flags, Floats, Integers
from fem.backend.compiled import compiled
from fem.elements.distance import nearest_points, nearest_to_point
from fem.elements.overlap import longest_tie
from fem.elements.rods.quaternions import Quaternion, added, dot
from fem.model.frame import Frame

# A strut that leaves a platen at a shallow angle counts once this share of its length lies in the platen.
_SUNK_SHARE = 0.25
# The search for ties may take this many steps, plus some for each strut. Only a mass of struts that are
# thicker than they are long needs more. The search then looks only for axes that nearly meet, and ends at the
# first fault.
_MOST_STEPS = 2_000_000
_STEPS_PER_STRUT = 100
# Struts that part at over 25° from a common joint are tied wherever they touch. This is the angle's cosine.
_PARTING_COSINE = 0.9


def loose_on_platen(frame: Frame, bonded: Flags) -> Floats:
    """A point of each strut that reaches the platen of the `bonded` joints, and is not held by it there."""
    gaps = np.abs(frame.joints[:, 2] - frame.joints[bonded, 2][0])[frame.struts]
    held = bonded[frame.struts]
    low = np.minimum(*gaps.T)
    high = np.maximum(*gaps.T)
    radii = frame.radii * (1 + 1e-9)
    sunk = (radii - low) / np.maximum(high - low, 1e-9 * radii)
    leaves_at_once = (held[:, 0] | held[:, 1]) & (sunk < _SUNK_SHARE)
    near = np.flatnonzero((low <= radii) & ~(held[:, 0] & held[:, 1]) & ~leaves_at_once & ~frame.is_rigid)
    if not len(near):
        return np.empty((0, 3))

    count = len(frame.joints)
    # SciPy may take a length of zero for no link.
    links = np.where(frame.is_rigid, 1e-9, 1) * frame.lengths
    graph = csr_array((links, tuple(frame.struts.T.astype(np.int32))), shape=(count, count))
    ways = dijkstra(graph, directed=False, indices=np.flatnonzero(bonded), min_only=True)
    rising = gaps[near, :1] <= gaps[near, 1:]
    lower, upper = np.where(rising, frame.struts[near], frame.struts[near, ::-1]).T
    # Three places are tried: the lower end, the middle of the sunken part, and the upper end if it is sunken.
    along = np.array([np.zeros(len(near)), np.minimum(sunk[near], 1) / 2, sunk[near] >= 1])
    lengths = frame.lengths[near]
    gap = low[near] + along * (high - low)[near]
    way = np.minimum(ways[lower] + along * lengths, ways[upper] + (1 - along) * lengths)
    loose = way > longest_tie(gap, radii[near])
    first = along[loose.argmax(axis=0), np.arange(len(near)), None]
    return ((1 - first) * frame.joints[lower] + first * frame.joints[upper])[loose.any(axis=0)]


def unjoined_pairs(frame: Frame, tied: Sequence[Flags] = ()) -> tuple[int, bool, tuple[int, int], Floats]:
    """How many pairs of struts touch with no tie, whether all were counted, and one pair with its place.

    Each mask in `tied` picks joints that a support ties together, such as those in one platen.
    """
    unit = max(float(np.ptp(coordinates)) for coordinates in frame.joints.T)
    origin = frame.joints[0]
    count = len(frame.joints)
    joints = (frame.joints - origin) / unit
    starts, stops = joints.T.take(frame.struts.T, axis=1).swapaxes(0, 1)
    radii = frame.radii / unit
    lows = np.minimum(starts, stops) - radii
    highs = np.maximum(starts, stops) + radii
    # The sweep goes along the axis on which the boxes overlap least.
    axes = np.argsort(
        [np.mean(high - low) / (high.max() - low.min()) for low, high in zip(lows, highs, strict=True)]
    )
    order = np.argsort(lows[axes[0]], kind="stable")
    order = order[~frame.is_rigid[order]]
    boxes = np.concatenate([lows[axes], highs[axes]]).take(order, axis=1)
    lasts = np.searchsorted(boxes[0], boxes[3], side="right")

    nodes = _tied_nodes(frame, tied)
    struts = frame.struts.take(order, axis=0)
    lengths = frame.lengths[order] / unit
    ends = nodes[struts]
    graph = (ends, lengths, np.full(count, -1), np.empty(ends.size, dtype=np.int64))
    search = (
        np.full((2, count), np.inf),
        np.empty((2, count), dtype=np.int64),
        np.zeros(3, np.int64),
    )
    queue = (np.empty(count, dtype=np.int64), np.zeros(count, dtype=bool))
    near = np.empty(len(order), dtype=np.int64)
    place = np.zeros(3)
    found, whole, a, b = _sweep(joints, struts, radii[order], boxes, lasts, graph, search, queue, near, place)
    first, second = sorted(order[[a, b]].tolist())
    return found, whole, (first, second), origin + unit * place


def _tied_nodes(frame: Frame, tied: Sequence[Flags]) -> Integers:
    """The node of the graph for each joint. A support or a rigid body is one, and so are those that meet."""
    count = len(frame.joints)
    nodes = np.arange(count)
    if len(frame.rigid):
        pairs = frame.struts[frame.is_rigid].T.astype(np.int32)
        bodies = csr_array((np.ones(len(frame.rigid)), tuple(pairs)), shape=(count, count))
        nodes = connected_components(bodies, directed=False)[1].astype(np.int64)
    for mask in tied:
        merged = np.zeros(count, dtype=bool)
        merged[nodes[mask]] = True
        nodes[merged[nodes]] = merged.argmax()
    return nodes


Graph = tuple[Integers, Floats, Integers, Integers]
"""Each strut's two nodes, and its length. The last two arrays are linked lists of the strut ends at each
node: the first end at a node, and the next one after each end."""
Search = tuple[Floats, Integers, Integers]
"""For each end of one strut: the length of the way to each node, and the nodes reached. The third array holds
how many were reached from each end, and then the number of steps taken so far."""
Queue = tuple[Integers, Flags]


@compiled
def _sweep(
    joints: Floats,
    struts: Integers,
    radii: Floats,
    boxes: Floats,
    lasts: Integers,
    graph: Graph,
    search: Search,
    queue: Queue,
    near: Integers,
    place: Floats,
) -> tuple[int, bool, int, int]:
    ends, lengths, heads, links = graph
    for end in range(ends.size):
        node = ends[end // 2, end % 2]
        links[end] = heads[node]
        heads[node] = end
    found = first = second = 0
    counts = search[2]
    most_steps = _MOST_STEPS + _STEPS_PER_STRUT * len(struts)
    for a in range(len(struts)):
        if found and counts[2] > most_steps:
            return found, False, first, second
        start, span = _axis(joints, struts, a)
        searched = -1.0
        for b in near[: _overlapping(boxes, a, lasts[a], near)]:
            other_start, other_span = _axis(joints, struts, b)
            offset = added(start, -1.0, other_start)
            width = radii[a] + radii[b]
            reach = width if counts[2] <= most_steps else min(width, lengths[a] / 4, lengths[b] / 4)
            sense = _sense(struts, a, b)
            parting = (sense != 0) & (
                sense * dot(span, other_span) < _PARTING_COSINE * lengths[a] * lengths[b]
            )
            if parting | _are_clear(offset, span, other_span, reach):
                continue
            nearest, _, between = nearest_points(added(other_start, -1.0, start), span, other_span)
            if dot(between, between) >= reach**2:
                continue
            counts[2] += 1
            # Struts that run side by side may be tied where they are nearest, and loose elsewhere. So the
            # places beside the other strut's ends are tried too, and the place midway between those.
            beside_start = nearest_to_point(added(other_start, -1.0, start), span)[0]
            beside_stop = nearest_to_point(added(other_span, -1.0, offset), span)[0]
            for s in (nearest, beside_start, beside_stop, (beside_start + beside_stop) / 2):
                t, squared_gap = nearest_to_point(added(offset, s, span), other_span)
                gap = np.sqrt(squared_gap)
                if gap >= reach:
                    continue
                longest = longest_tie(gap, width)
                # A short search nearly always finds the tie, however thick the struts are.
                while searched < 0 or (searched < longest < _way(graph, search, a, s, b, t)):
                    searched = max(2 * searched, min(reach, lengths[a]))
                    for side in range(2):
                        _search_from(graph, search, queue, a, side, searched)
                if _way(graph, search, a, s, b, t) > longest:
                    if not found:
                        first = a
                        second = b
                        _, place[0], place[1], place[2] = added(start, s, span)
                    found += 1
                    break
    return found, True, first, second


@compiled
def _overlapping(boxes: Floats, a: int, last: int, near: Integers) -> int:
    """Put in `near` the later struts whose boxes overlap that of strut a. It has no branches, for speed."""
    count = 0
    low_y = boxes[1, a]
    low_z = boxes[2, a]
    high_y = boxes[4, a]
    high_z = boxes[5, a]
    lows_y = boxes[1, a + 1 : last]
    lows_z = boxes[2, a + 1 : last]
    highs_y = boxes[4, a + 1 : last]
    highs_z = boxes[5, a + 1 : last]
    # The first loop is vectorised. The second packs the numbers of the overlapping struts at the front.
    for i in range(len(lows_y)):
        near[i] = (lows_y[i] < high_y) & (lows_z[i] < high_z) & (highs_y[i] > low_y) & (highs_z[i] > low_z)
    for i in range(len(lows_y)):
        overlaps = near[i]
        near[np.uint64(count)] = a + 1 + i
        count += overlaps
    return count


@compiled
def _search_from(graph: Graph, search: Search, queue: Queue, strut: int, side: int, limit: float) -> None:
    """The shortest ways up to `limit` from one end of a strut (Bellman and Ford, with a queue)."""
    ends, lengths, heads, links = graph
    waiting, is_waiting = queue
    ways = search[0][side]
    reached = search[1][side]
    counts = search[2]
    for node in reached[: counts[side]]:
        ways[node] = np.inf
    waiting[0] = reached[0] = source = ends[strut, side]
    ways[source] = 0.0
    counts[side] = 1
    taken = 0
    put = 1
    while taken < put:
        node = waiting[taken % len(waiting)]
        is_waiting[node] = False
        taken = taken + 1
        end = heads[node]
        while end >= 0:
            other = ends[end // 2, 1 - end % 2]
            way = ways[node] + lengths[end // 2]
            if way <= limit and way < ways[other]:
                if ways[other] > limit:
                    reached[counts[side]] = other
                    counts[side] += 1
                ways[other] = way
                if not is_waiting[other]:
                    waiting[put % len(waiting)] = other
                    is_waiting[other] = True
                    put += 1
            end = links[end]
    counts[2] += taken


@compiled
def _way(graph: Graph, search: Search, a: int, s: float, b: int, t: float) -> float:
    """From the fraction s of strut a to the fraction t of strut b, by the ways found so far."""
    ends = graph[0]
    lengths = graph[1]
    shortest = np.inf
    for i in range(2):
        for j in range(2):
            way = abs(i - s) * lengths[a] + search[0][i, ends[b, j]] + abs(j - t) * lengths[b]
            shortest = min(shortest, way)
    return shortest


@compiled
def _sense(struts: Integers, a: int, b: int) -> int:
    """1 if two struts both start or both stop at one joint, -1 if one follows the other, and else 0."""
    alike = (struts[a, 0] == struts[b, 0]) | (struts[a, 1] == struts[b, 1])
    return int(alike) - int((struts[a, 0] == struts[b, 1]) | (struts[a, 1] == struts[b, 0]))


@compiled
def _are_clear(offset: Quaternion, u: Quaternion, v: Quaternion, reach: float) -> bool:
    """A quick test that settles most pairs, by projecting both struts on the line through their middles."""
    line = added(added(offset, 0.5, u), -0.5, v)
    room = dot(line, line) - (abs(dot(line, u)) + abs(dot(line, v))) / 2
    return room * abs(room) > reach**2 * dot(line, line)


@compiled
def _axis(joints: Floats, struts: Integers, strut: int) -> tuple[Quaternion, Quaternion]:
    """A strut's start, and the vector from there to its end."""
    i = np.uint64(struts[strut, 0])
    j = np.uint64(struts[strut, 1])
    start = (0.0, joints[i, 0], joints[i, 1], joints[i, 2])
    stop = (0.0, joints[j, 0], joints[j, 1], joints[j, 2])
    return start, added(stop, -1.0, start)
