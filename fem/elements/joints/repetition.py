"""Whether a frame's solid joints are solved or fitted. That depends on the frame alone, never on a cache."""

import numpy as np

from fem.backend.arrays import Floats
from fem.model.frame import Frame

# A graded pattern of cells may have hundreds of kinds of joint, so their number alone cannot decide. But its
# struts share their radii in groups, and run in a few dozen directions.
_MOST_KINDS = 30
_MOST_DIRECTIONS = 200
_MOST_RADII_PER_STRUT = 0.5


def has_fitted_joints(frame: Frame) -> bool:
    """True if the frame asks for them, or is so irregular that solving its joints would take minutes."""
    if not frame.solid_joints or frame.fitted_joints:
        return frame.solid_joints
    axes = frame.spans / frame.lengths[:, None]
    is_irregular = (
        _distinct(np.log(frame.radii)) > _MOST_RADII_PER_STRUT * len(frame.radii)
        # Two directions hardly ever make the same angle with this arbitrary vector.
        or _distinct(np.abs(axes @ [0.83, 1.37, 2.11])) > _MOST_DIRECTIONS
    )
    return is_irregular and _distinct(_shape_numbers(frame, axes)) > _MOST_KINDS


def _shape_numbers(frame: Frame, axes: Floats) -> Floats:
    """A number for each joint, which is the same for joints of one shape, however they are turned."""
    arms = np.stack([axes, -axes], axis=1) * frame.radii[:, None, None]
    sums = np.zeros((len(frame.joints), 3))
    squares = np.zeros((len(frame.joints), 3, 3))
    np.add.at(sums, frame.struts, arms)
    np.add.at(squares, frame.struts, arms[..., None] * arms[..., None, :])
    size = np.trace(squares, axis1=1, axis2=2)
    return np.sum(sums**2, axis=1) / size + np.pi * np.sum(squares**2, axis=(1, 2)) / size**2


def _distinct(values: Floats) -> int:
    """Values that differ only by rounding count once."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(values)) > 1e-6))
