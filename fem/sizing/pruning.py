"""What remains of a frame when idle struts go: as many bodies as before, with nothing dangling."""

from dataclasses import replace

import numpy as np

from fem.backend.arrays import Flags, Floats, Integers
from fem.model.joint_loads import AnyLoadCase, JointLoads
from fem.model.load_case import LoadCase
from fem.sizing.problem import Problem


def survivors(problem: Problem, wanted: Flags, worth: Floats) -> Flags:
    """The wanted struts, less those that dangle, and with the worthiest others that link them up."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    frame = problem.frame
    count = len(frame.joints)
    wanted = wanted | frame.is_rigid
    # Each strut's weight is its place in the order of preference, so the tree's weights name its struts.
    order = np.lexsort((-worth, ~wanted))
    first, second = frame.struts[order].T.astype(np.int32)
    graph = csr_array((np.arange(1.0, len(order) + 1), (first, second)), shape=(count, count))
    kept = wanted.copy()
    kept[order[minimum_spanning_tree(graph).data.astype(np.int64) - 1]] = True

    # (m, 2): the ends of struts that have a purpose even if no other strut meets them.
    anchored = _named_joints(problem)[frame.struts] | frame.is_rigid[:, None]
    if any(isinstance(case, LoadCase) for case in problem.cases):
        for on_platen in (frame.on_bottom[frame.struts], frame.on_top[frame.struts]):
            anchored |= on_platen & ~on_platen[:, ::-1] & wanted[:, None]
    while True:
        degrees = np.bincount(frame.struts[kept].ravel(), minlength=count)
        dangling = kept & ((degrees[frame.struts] == 1) & ~anchored).any(axis=1)
        if not dangling.any():
            return kept
        kept &= ~dangling


def pruned(problem: Problem, kept: Flags) -> Problem | None:
    """The joints and struts that remain keep their order. None if a platen or a named joint is left bare."""
    frame = problem.frame
    used = np.bincount(frame.struts[kept].ravel(), minlength=len(frame.joints)) > 0
    on_platens = any(isinstance(case, LoadCase) for case in problem.cases)
    if on_platens and not (used[frame.on_bottom].any() and used[frame.on_top].any()):
        return None
    if frame.is_rigid[kept].all() or not used[_named_joints(problem)].all():
        return None
    numbers = np.cumsum(used) - 1
    remaining = replace(
        frame,
        joints=frame.joints[used],
        struts=numbers[frame.struts[kept]],
        radii=frame.radii[kept],
        rigid=np.flatnonzero(frame.is_rigid[kept]),
    )
    cases = tuple(_renumbered(case, numbers) for case in problem.cases)
    return replace(problem, frame=remaining, cases=cases, kept=problem.kept[kept])


def _named_joints(problem: Problem) -> Flags:
    named = np.zeros(len(problem.frame.joints), dtype=bool)
    for case in problem.cases:
        if isinstance(case, JointLoads):
            for joints in [each.joints for each in case.supports] + [each.joints for each in case.forces]:
                named[np.atleast_1d(joints)] = True
    return named


def _renumbered(case: AnyLoadCase, numbers: Integers) -> AnyLoadCase:
    if isinstance(case, LoadCase):
        return case
    return replace(
        case,
        supports=[replace(each, joints=numbers[np.atleast_1d(each.joints)]) for each in case.supports],
        forces=[replace(each, joints=numbers[np.atleast_1d(each.joints)]) for each in case.forces],
    )
