"""Cutting a part, at the middles of struts, into pieces that touch nowhere else.

A piece is usually one joint with half of each of its struts, and a lattice has few kinds of those. Where
struts are too thick or too close to be cut cleanly their joints stay together, at worst as one piece.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from lattice_opt.outputs.printing.contacts import touching_pairs
from lattice_opt.outputs.printing.shape import Shape
from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers

_CLEARANCE = 1.05
_SAME = 1e-7  # In strut radii.


@dataclass(frozen=True, eq=False)
class Piece:
    """One kind of piece, with the places where it stands. An arm is half a strut, from a joint outwards."""

    hubs: Integers
    """The joint of each arm of the first copy."""
    struts: Integers
    """The strut of each arm, with a row for each copy."""
    is_cut: np.ndarray
    """Which arms end at another piece."""
    plates: Integers
    has_solids: bool
    """Whether the solid regions belong to it. One piece has them all."""
    shifts: Floats
    """From the first copy to each copy."""


def pieces_of(shape: Shape) -> list[Piece]:
    lattice, count = shape.lattice, len(shape.lattice.joints)
    hubs, struts = lattice.struts.ravel(), np.repeat(np.arange(len(lattice.struts)), 2)
    arms = np.stack([lattice.joints[hubs], shape.segments.mean(axis=1)[struts]], axis=1)
    reach = lattice.radii[struts] * shape.corner_radius * _CLEARANCE
    labels = connected_labels(
        count + len(shape.plates) + bool(shape.solids), _inseparable(shape, arms, reach)
    )
    owners = labels[hubs]
    is_cut = owners != owners.reshape(-1, 2)[:, ::-1].ravel()
    origins = lattice.joints[np.unique(labels[:count], return_index=True)[1]]

    # A piece that the floor or a plate cuts is like no piece at another height, or on another plate.
    heights = np.where(_reaches(arms, reach, shape.floor), arms[:, 0, 2], -lattice.height)
    traits = np.column_stack([(arms - origins[owners, None]).reshape(-1, 6), reach, heights])
    traits = np.column_stack([np.rint(traits / (_SAME * reach.max())).astype(np.int64), is_cut])
    order = np.lexsort((*traits.T, owners))
    kinds = defaultdict(list)
    for label, members in enumerate(np.split(order, np.cumsum(np.bincount(owners))[:-1])):
        extras = tuple(np.flatnonzero(labels[count:] == label).tolist())
        kinds[traits[members].tobytes(), extras].append(members)
    return [
        Piece(
            hubs=hubs[copies[0]],
            struts=struts[np.array(copies)],
            is_cut=is_cut[copies[0]],
            plates=np.array([each for each in extras if each < len(shape.plates)], dtype=np.int64),
            has_solids=len(shape.plates) in extras,
            shifts=arms[[members[0] for members in copies], 0] - arms[copies[0][0], 0],
        )
        for (_, extras), copies in kinds.items()
    ]


def _inseparable(shape: Shape, arms: Floats, reach: Floats) -> Integers:
    """Pairs of joints that must be in one piece. After the joints come the plates, and then the solids."""
    lattice, hubs = shape.lattice, shape.lattice.struts.ravel()
    pairs = touching_pairs(arms, reach)
    links = [
        hubs[pairs[pairs[:, 0] // 2 != pairs[:, 1] // 2]],
        lattice.struts[lattice.lengths < 2 * reach[::2]],
        lattice.struts[_reaches(arms[::2, 1:], reach[::2], shape.floor)],
    ]
    for number, platen in zip(range(len(shape.plates)), (0.0, lattice.height), strict=False):
        bonded = hubs[_reaches(arms, reach, platen)]
        links.append(np.column_stack([bonded, np.full_like(bonded, len(lattice.joints) + number)]))
    if shape.solids:
        bonded = hubs[shape.solids.may_touch(arms, reach)]
        links.append(np.column_stack([bonded, np.full_like(bonded, len(lattice.joints) + len(shape.plates))]))
    return np.concatenate(links)


def _reaches(points: Floats, reach: Floats, height: float) -> np.ndarray:
    return np.abs(points[:, :, 2] - height).min(axis=1) <= reach
