"""The motions that supports leave free. Joints are rigid, so only whole parts can move without strain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.model.frame import Frame, extent
from fem.model.loading import IN_PLANE, Support, rigid_motions
from fem.model.wording import place

# A motion is free if the supports resist it with less than this share of their greatest resistance.
_FREE = 1e-12


class _Resistance(NamedTuple):
    """CᵀC in blocks, where C gives the supports' misfits from the rigid motions of parts and platens."""

    parts: Floats  # (p, 6, 6)
    coupling: Floats  # (p, 6, k), for the k motions of platens that sway
    platens: Floats  # (k, k)


def free_motion(frame: Frame, supports: Sequence[Support]) -> str | None:
    """A clause that names a motion which strains no strut, or None if the supports leave none."""
    resistance = _resistance(frame, supports)
    values, vectors = np.linalg.eigh(resistance.parts)
    threshold = _FREE * values.max()
    for part in np.flatnonzero(values[:, 0] <= threshold)[:1]:
        return _describe(frame, part, vectors[part][:, values[part] <= threshold])
    if not len(resistance.platens):
        return None
    # Each part is held while the platen stays still, but the parts may yet follow the platen together.
    following = np.linalg.solve(resistance.parts, resistance.coupling)
    condensed = resistance.platens - np.einsum("pik,pil->kl", resistance.coupling, following)
    values, vectors = np.linalg.eigh(condensed)
    if values[0] > threshold:
        return None
    motions = following @ vectors[:, 0]
    part = np.linalg.norm(motions, axis=1).argmax()
    return _describe(frame, part, motions[part, :, None] / np.linalg.norm(motions[part]))


def moves_rigidly(frame: Frame, supports: Sequence[Support], drive: Floats) -> bool:
    """Whether every part can follow the (n, 6) driven motions as a rigid body. There is no mechanism."""
    rigid = _rigid_motions(frame)
    wanted = drive / np.repeat([extent(frame), 1], 3)
    rows = [(each.joints[:, None], [*each.held, *each.driven]) for each in supports]
    sums = np.zeros((frame.parts.max() + 1, 6))
    for support, at in zip(supports, rows, strict=True):
        np.add.at(sums, frame.parts[support.joints], np.einsum("jci,jc->ji", rigid[at], wanted[at]))
    best_fit = np.linalg.solve(_resistance(frame, supports).parts, sums[:, :, None])
    misfit = (rigid @ best_fit[frame.parts])[:, :, 0] - wanted
    return all(np.abs(misfit[at]).max() <= 1e-9 * np.abs(wanted).max() for at in rows)


def _rigid_motions(frame: Frame) -> Floats:
    """(n, 6, 6): each joint's components under the six rigid motions, with the frame's extent as unit."""
    return rigid_motions(frame.joints / extent(frame)).transpose(1, 2, 0)


def _resistance(frame: Frame, supports: Sequence[Support]) -> _Resistance:
    rigid = _rigid_motions(frame)
    count = frame.parts.max() + 1
    parts = np.zeros((count, 6, 6))
    couplings = [np.zeros((count, 6, 0))]
    platens = np.zeros((0, 0))
    for support in supports:
        components = list(IN_PLANE) if support.centred else [*support.held, *support.driven]
        joints = support.joints[:1] if support.centred else support.joints
        rows = rigid[joints][:, components]
        np.add.at(parts, frame.parts[joints], rows.transpose(0, 2, 1) @ rows)
        if support.sways:
            swaying = support.plane_motions(frame.joints / extent(frame)).transpose(1, 2, 0)[:, components]
            added = swaying.shape[2]
            couplings.append(np.zeros((count, 6, added)))
            np.add.at(couplings[-1], frame.parts[joints], rows.transpose(0, 2, 1) @ swaying)
            platens = np.pad(platens, (0, added))
            platens[-added:, -added:] = np.einsum("jck,jcl->kl", swaying, swaying)
    return _Resistance(parts, np.concatenate(couplings, axis=2), platens)


def _describe(frame: Frame, part: np.intp, free: Floats) -> str:
    """The columns of `free` are orthonormal, and span the part's free motions."""
    members = np.flatnonzero(frame.parts == part)
    subject = "it"
    if frame.parts.any():
        subject = f"the part with joint {members[0]}, at {place(frame.joints[members[0]])},"
    if free.shape[1] == 6:
        return f"{subject} has no support"
    others = f", which is one of {free.shape[1]} free motions" if free.shape[1] > 1 else ""
    projection = free @ free.T
    for axis in np.flatnonzero(projection.diagonal()[:3] > 1 - 1e-9)[:1]:
        return f"{subject} can slide along {'xyz'[axis]}{others}"

    motion = projection[3 + projection.diagonal()[3:].argmax()]
    sliding, turning = np.split(motion / np.linalg.norm(motion[3:]), 2)
    point = frame.joints.mean(axis=0) + extent(frame) * np.cross(turning, sliding)
    # Of all points on the axis, name the one that is level with the part's nearest joint.
    offsets = frame.joints[members] - point
    nearest = np.linalg.norm(np.cross(offsets, turning), axis=1).round(12).argmin()
    point += turning * (offsets[nearest] @ turning)
    point[np.abs(point) < 1e-9 * extent(frame)] = 0
    direction = "(" + ", ".join(f"{each:g}" for each in turning.round(3) + 0.0) + ")"
    if turning.max() > 1 - 1e-9:
        direction = "xyz"[turning.argmax()]
    return f"{subject} can turn about the axis along {direction} through {place(point)}{others}"
