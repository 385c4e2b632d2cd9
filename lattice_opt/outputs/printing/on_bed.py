"""A filled shape as it stands on a printer's bed, for judging its overhangs."""

from dataclasses import replace

import numpy as np

from lattice_opt.outputs.printing.shape import Shape

_LEVEL = 0.05  # In strut radii: a joint this near to the bed, or to a solid region, is on it.


def on_bed(shape: Shape) -> Shape:
    """The bed is at z = 0. A joint on a solid region stands on an upright prop, since the solid holds it."""
    lattice = shape.lattice
    if lattice.shape is None:
        return shape
    joints = lattice.joints - [0, 0, shape.bounds[0, 2] + lattice.radii.max()]
    joints[joints[:, 2] < _LEVEL * lattice.inset, 2] = 0
    propped = np.empty(0, np.int64)
    if shape.solids:
        propped = np.flatnonzero((shape.solids.depths(lattice.joints) > -lattice.inset) & (joints[:, 2] > 0))
    props = np.column_stack([len(joints) + np.arange(len(propped)), propped])
    standing = replace(
        lattice,
        joints=np.vstack([joints, joints[propped] * [1, 1, 0]]),
        struts=np.vstack([lattice.struts, props]),
        radii=np.append(lattice.radii, np.full(len(props), lattice.inset)),
    )
    return replace(shape, lattice=standing)
