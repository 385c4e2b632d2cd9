"""Cutting struts where a depth passes zero."""

from collections.abc import Callable

import numpy as np

from unitcells.filling.net import Net, Rank
from unitcells.segments import Floats, Integers, point_at

_STEPS = 12
_HALVINGS = 6


def cut(net: Net, is_cut: np.ndarray, depths: Callable[[Floats], Floats], is_in: np.ndarray) -> Integers:
    """Replace some struts by their pieces of positive depth. Returns the new joints, at just below zero.

    `is_in` tells for each joint whether it counts as at a positive depth.
    """
    struts = net.struts[is_cut]
    sources = net.sources[is_cut]
    ends = net.points[struts]
    fractions = np.arange(1, _STEPS) / _STEPS
    # Depth changes no faster than distance, so the depths of a strut's ends settle most of its steps.
    joints, numbers = np.unique(struts, return_inverse=True)
    end_depths = depths(net.points[joints])[numbers].reshape(-1, 2, 1)
    to_ends = net.lengths[is_cut, None, None] * np.array([fractions, 1 - fractions])
    is_inner_in = (end_depths - to_ends).max(axis=1) > 0
    is_unsure = ~is_inner_in & ((end_depths + to_ends).min(axis=1) > 0)
    is_inner_in[is_unsure] = depths(point_at(ends[:, None], fractions[None])[is_unsure]) > 0
    states = np.column_stack([is_in[struts[:, 0]], is_inner_in, is_in[struts[:, 1]]])
    changes = np.diff(np.pad(states, ((0, 0), (1, 1))).astype(int), axis=1)
    rows, firsts = np.nonzero(changes > 0)
    lasts = np.nonzero(changes < 0)[1] - 1

    # Each piece has its two outermost steps that are in. Unless that is the strut's end, the next is out.
    steps = np.column_stack([firsts, lasts])
    is_new = steps != [0, _STEPS]
    inside = steps[is_new] / _STEPS
    outside = (steps + np.array([-1, 1]))[is_new] / _STEPS
    segments = ends[rows[np.nonzero(is_new)[0]]]
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        is_middle_in = depths(point_at(segments, middle)) > 0
        inside = np.where(is_middle_in, middle, inside)
        outside = np.where(is_middle_in, outside, middle)

    pieces = struts[rows]
    pieces[is_new] = net.add_joints(point_at(segments, outside), Rank.INNER, 0)
    net.break_struts(is_cut)
    net.add_struts(pieces, sources[rows], is_checked=False)
    return pieces[is_new]
