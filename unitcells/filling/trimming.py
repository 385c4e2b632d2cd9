"""Trimming tiled cells to the room inside a shape."""

import numpy as np

from unitcells.filling.creases import snap_to_outline
from unitcells.filling.cutting import cut
from unitcells.filling.net import SKIN_STRUTS, Net, Rank
from unitcells.filling.room import Room
from unitcells.filling.sites import check_strut_count
from unitcells.segments import Floats
from unitcells.shapes.mesh import norms

_ON_SURFACE = 0.03  # A joint this share of a cell from the surface is meant to be on it.
# As shares of a strut's length: how far a joint may come to the surface from outside, and from inside.
_PULL = 0.25
_PUSH = 0.3


def trim(net: Net, room: Room) -> None:
    """Joints near the surface move onto it, and the struts that still leave the room are cut."""
    depths = room.surface.depths(net.points)
    check_strut_count(int(np.sum(depths[net.struts].min(axis=1) > 0)))
    is_in = _move_to_surface(net, room, depths)

    # Depth changes no faster than distance, which settles most struts with no further look at the shape.
    is_moved = net.on_surface
    depths[is_moved] = room.surface.depths(net.points[is_moved])
    middles = depths[net.struts].mean(axis=1)
    halves = net.lengths / 2
    is_between = is_in[net.struts].all(axis=1)
    net.is_checked = is_between & (middles - halves >= room.inset)
    doubtful = is_between & ~net.is_checked
    net.is_checked[doubtful] = room.holds(net.ends[doubtful])
    net.keep_struts(is_between | (middles + halves >= room.inset))
    _bend_over_hollows(net, room)
    is_in = np.pad(is_in, (0, len(net.points) - len(is_in)), constant_values=True)

    level = room.inset - room.slack / 2
    joints = cut(net, ~net.is_checked, lambda points: room.surface.depths(points) - level, is_in)
    net.points[joints], has_arrived = room.settled(net.points[joints])
    net.ranks[joints] = Rank.CUT
    net.wants[joints] = SKIN_STRUTS
    snap_to_outline(net, room, joints[has_arrived])
    net.keep_joints(np.append(is_in, has_arrived))


def _move_to_surface(net: Net, room: Room, depths: Floats) -> np.ndarray:
    """Returns which joints are in the room afterwards."""
    margin = _ON_SURFACE * min(room.cell_size, room.cell_height)
    is_trimmed = depths < -margin
    is_trimmed[net.struts[is_trimmed[net.struts].any(axis=1)]] = True
    deepest = room.inset + np.where(is_trimmed, _PUSH * room.strut_length, margin)
    near = np.flatnonzero((depths > -max(_PULL * room.strut_length, margin)) & (depths < deepest))
    places, has_arrived = room.settled(net.points[near])
    has_arrived &= norms(places - net.points[near]) <= _PUSH * room.strut_length + 3 * room.inset
    moved = near[has_arrived]
    net.points[moved] = places[has_arrived]
    net.ranks[moved] = np.where(is_trimmed[moved], Rank.MOVED, Rank.EDGE)
    net.wants[moved] = SKIN_STRUTS * is_trimmed[moved]
    snap_to_outline(net, room, moved)
    return net.on_surface | (depths >= room.inset)


def _bend_over_hollows(net: Net, room: Room) -> None:
    """A strut along a hollow face gets a joint in its middle, where that keeps it inside."""
    chosen = np.flatnonzero(~net.is_checked & net.on_surface[net.struts].all(axis=1))
    middles, can_bend = room.bends(net.ends[chosen])
    bent = chosen[can_bend]
    joints = net.add_joints(middles[can_bend], Rank.CUT, 0)
    for ends in net.struts[bent].T:
        net.add_struts(np.column_stack([ends, joints]), net.sources[bent])
    net.keep_struts(~np.isin(np.arange(len(net.struts)), bent))
