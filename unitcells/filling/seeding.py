"""Adding joints where the cells leave the surface bare: on its outline, in its gaps and on small faces."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from unitcells.filling.creases import outline_of
from unitcells.filling.net import SKIN_STRUTS, Net, Rank
from unitcells.filling.room import Room
from unitcells.neighbours import distances_from
from unitcells.segments import Floats, Integers, distance_to
from unitcells.shapes.contacts import Contacts
from unitcells.shapes.mesh import Mesh, norms

_BARE = 0.9  # In cells: the surface is bare this far from a joint. Whole cells leave up to 0.87.
_THIN = 0.55  # In cells: a skin is thin this far from a strut. A square net leaves 0.5.
_SMALLEST_FACE = 0.2  # In squared cells. A smaller face may have no joint.
_SMALLEST_HOLE = 0.02
_FACE_SAMPLES = 60
_JOINTS_IN_A_HOLE = 4


def spread(points: Floats, spacing: float) -> Floats:
    """Of the points in their order, those that are not within the spacing of an earlier choice."""
    tree = KDTree(points)
    is_free = np.ones(len(points), bool)
    chosen = []
    for index, point in enumerate(points):
        if is_free[index]:
            chosen.append(index)
            is_free[tree.query_ball_point(point, spacing)] = False
    return points[chosen]


def has_space(net: Net, room: Room, points: Floats, spacing: float) -> np.ndarray:
    """Whether each point is that far from every joint, and clear of every strut."""
    is_clear = KDTree(net.points).query(points)[0] >= spacing
    if is_clear.any():
        is_clear[is_clear] = distances_from(net.ends, points[is_clear], room.shortest) >= 1.1 * room.gap
    return is_clear


def seed_outline(net: Net, room: Room) -> None:
    """Beside trimmed joints, each corner gets a joint, and each edge about one to a cell."""
    outline = outline_of(room.surface)
    trimmed = net.points[net.wants > 0]
    if not len(trimmed):
        return
    for creases, rank, spacing in (
        (outline.corners, Rank.CORNER, max(room.shortest, 0.4 * room.cell_size)),
        (outline.ridges, Rank.EDGE, 0.7 * room.cell_size),
        (outline.valleys, Rank.EDGE, 0.7 * room.cell_size),
    ):
        # The places opposite the joints come first, because they keep the cells' rhythm.
        near, opposite = creases.places(room, trimmed, 0.75 * room.cell_size)
        others = creases.all_places(room)
        others = others[KDTree(trimmed).query(others)[0] <= room.longest_side]
        places = np.vstack([opposite[room.shortest_first(norms(opposite - trimmed[near]))], others])
        places = places[KDTree(net.points[net.ranks >= rank]).query(places)[0] >= spacing]
        places = places[has_space(net, room, places, room.shortest)]
        net.add_joints(spread(places, spacing), rank, SKIN_STRUTS)


def seed_gaps(net: Net, room: Room) -> None:
    """Where the surface is far from its joints, as on a wall that runs between the cells' struts."""
    joints = KDTree(net.points[net.on_surface])
    _seed_where(net, room, lambda points: joints.query(points)[0] / (_BARE * room.longest_side))


def seed_thin_skin(net: Net, room: Room) -> Integers:
    """Where a trimmed surface is still far from any strut once it is closed. Returns the new joints."""
    outer = np.flatnonzero(net.on_surface)
    joints = KDTree(net.points[outer])
    is_trimmed = np.append(net.wants[outer] > 0, False)

    def bareness(points: Floats) -> Floats:
        gaps = distances_from(net.ends, points, room.strut_length / 2)
        return np.where(is_trimmed[joints.query(points)[1]], gaps / (_THIN * room.longest_side), 0)

    return _seed_where(net, room, bareness)


def _seed_where(net: Net, room: Room, bareness: Callable[[Floats], Floats]) -> Integers:
    """Add joints on the surface where the bareness is above one, the barest first."""
    surface = room.surface
    points = surface.samples(int(8 * surface.areas.sum() / room.cell_size**2) + 20)[0]
    places, has_arrived = room.settled(points[bareness(points) > 1])
    places = places[has_arrived]
    values = bareness(places)
    is_bare = (values > 1) & has_space(net, room, places, room.shortest)
    places = places[is_bare][np.argsort(-values[is_bare].round(5), kind="stable")]
    return net.add_joints(spread(places, 0.7 * room.cell_size), Rank.MOVED, SKIN_STRUTS)


def seed_faces(net: Net, room: Room) -> None:
    """Each face gets a joint by which it can be held, and the wall of a hole gets several.

    A new joint may be close to an old one, which must then be merged into it.
    """
    contacts = Contacts(room.surface, net.points, room.inset)
    spacing = 0.65 * room.shortest
    seeds = np.empty((0, 3))
    for face, wanted in _faces(room, contacts.triangles):
        joints = np.flatnonzero(contacts.on(face))
        if len(joints) <= wanted:
            net.ranks[joints] = Rank.SEED
        present = np.vstack([net.points[joints], seeds[_are_on(face, room, seeds)]])
        if (lacking := wanted - len(present)) <= 0:
            continue
        points, triangles = face.samples(_FACE_SAMPLES)
        places, has_arrived = room.pushed_in(points - room.inset * face.normals[triangles])
        places = places[has_arrived & _are_on(face, room, places)]
        places = places[KDTree(present).query(places)[0] >= room.shortest]
        places = places[
            KDTree(np.vstack([net.points[net.ranks == Rank.SEED], seeds])).query(places)[0] >= spacing
        ]
        # Those that disturb nothing come first, and among them the nearest to the lattice.
        gaps = room.rounded(KDTree(net.points).query(places)[0])
        is_free = has_space(net, room, places, room.shortest)
        places = places[np.lexsort((np.where(is_free, gaps, -gaps), ~is_free))]
        seeds = np.vstack([seeds, spread(places, room.shortest)[:lacking]])
    add_seeds(net, room, seeds)


def add_seeds(net: Net, room: Room, points: Floats) -> None:
    """Add joints that must stay. A strut that passes too close is led through them."""
    for joint in net.add_joints(points, Rank.SEED, SKIN_STRUTS):
        is_close = distance_to(net.ends, net.points[joint]) < room.gap
        is_close &= (net.struts != joint).all(axis=1)
        ends = net.struts[is_close].ravel()
        sources = np.repeat(net.sources[is_close], 2)
        net.keep_struts(~is_close)
        net.add_struts(np.column_stack([ends, np.full(len(ends), joint)]), sources, is_checked=False)


def _are_on(face: Mesh, room: Room, points: Floats) -> np.ndarray:
    return face.nearest(points).distances <= 1.02 * room.inset


def _faces(room: Room, held: Integers) -> Iterator[tuple[Mesh, int]]:
    """Each face that may lack joints, and how many it needs. `held` has a triangle for each joint on one."""
    surface = room.surface
    # Fillets may have made a flat side part of a larger face.
    for mask, side in surface.flat_sides:
        if np.count_nonzero(mask[held]) <= 1:
            yield side, 1
    numbers = surface.face_numbers
    areas = np.bincount(numbers, surface.areas)
    # The normals of a hole's wall point every way, and so nearly cancel.
    sums = np.column_stack([np.bincount(numbers, surface.areas * axis) for axis in surface.normals.T])
    is_hole = np.linalg.norm(sums, axis=1) < 0.5 * areas
    wanted = np.where(is_hole, _JOINTS_IN_A_HOLE, 1)
    is_large = areas >= np.where(is_hole, _SMALLEST_HOLE, _SMALLEST_FACE) * room.cell_size**2
    for number in np.flatnonzero(is_large & (np.bincount(numbers[held], minlength=len(areas)) <= wanted)):
        yield surface.face(int(number)), int(wanted[number])
