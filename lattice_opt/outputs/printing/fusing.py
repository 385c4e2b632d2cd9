"""The union of one piece's struts, balls, plates and solid regions."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from manifold3d import Manifold, OpType

from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.pieces import Piece
from unitcells.graph import connected_labels
from unitcells.segments import Integers

_OVERSHOOT = 0.02  # In strut radii: struts that only butted at a joint could leave a crack between them.
_SOLIDS_AT_ONCE = 32


def fused(piece: Piece, facets: Facets, on_progress: Callable[[float], None]) -> Manifold:
    """The first copy of the piece."""
    shape, runs = facets.shape, _runs(piece, facets)
    solid = _union([*_prisms(piece, facets, runs), *_balls(piece, facets, runs)], on_progress)
    plates = shape.plates[piece.plates]
    # Struts are cut off inside a plate, so that its outer face is the box's own.
    floor = shape.floor / 2
    ceiling = (shape.lattice.height + shape.ceiling) / 2
    if math.isfinite(floor) and solid.bounding_box()[2] < floor:
        solid = solid.trim_by_plane((0, 0, 1), floor)
    if math.isfinite(ceiling) and solid.bounding_box()[5] > ceiling:
        solid = solid.trim_by_plane((0, 0, -1), -ceiling)
    for low, high in plates:
        solid += Manifold.cube(high - low).translate(low)
    return shape.solids.fused_with(solid) if shape.solids and piece.has_solids else solid


def _union(solids: list[Manifold], on_progress: Callable[[float], None]) -> Manifold:
    """Neighbours are joined first, so that what they hide of each other is soon out of the way."""
    done = 0

    def joined(members: Integers) -> Manifold:
        nonlocal done
        if len(members) <= _SOLIDS_AT_ONCE:
            parts = [solids[member] for member in members]
            done += len(members)
        else:
            order = np.argsort(centres[members, np.ptp(centres[members], axis=0).argmax()], kind="stable")
            parts = [joined(half) for half in np.array_split(members[order], 2)]
        union = Manifold.batch_boolean(parts, OpType.Add)
        union.num_tri()  # Manifold puts off its work until it is asked something.
        on_progress(done / len(solids))
        return union

    centres = np.reshape([solid.bounding_box() for solid in solids], (-1, 2, 3)).mean(axis=1)
    return joined(np.arange(len(solids)))


def _runs(piece: Piece, facets: Facets) -> Integers:
    """Which straight run of equally thick arms each arm belongs to."""
    lattice, struts = facets.shape.lattice, piece.struts[0]
    axes, radii = facets.axes[struts], lattice.radii[struts]
    sections = np.rint(np.column_stack([axes, radii / radii.max()]) * 1e7).astype(np.int64)
    in_line = np.unique(np.column_stack([piece.hubs, sections]), axis=0, return_inverse=True)[1]
    halves = np.unique(struts, return_inverse=True)[1]
    links = np.column_stack([halves, len(struts) + in_line])
    return connected_labels(2 * len(struts), links)[halves]


def _prisms(piece: Piece, facets: Facets, runs: Integers) -> Iterator[Manifold]:
    lattice, struts = facets.shape.lattice, piece.struts[0]
    axes, radii = facets.axes[struts], lattice.radii[struts]
    hubs, middles = lattice.joints[piece.hubs], facets.shape.segments[struts].mean(axis=1)
    backwards = (hubs - middles) / lattice.lengths[struts, None] * 2
    ends = np.stack([hubs + _OVERSHOOT * radii[:, None] * backwards, middles], axis=1)
    outlines = facets.outlines(struts)
    for arms in np.split(np.argsort(runs, kind="stable"), np.cumsum(np.bincount(runs))[:-1]):
        points = ends[arms].reshape(-1, 3)
        along = points @ axes[arms[0]]
        yield facets.prism(points[along.argmin()], points[along.argmax()], outlines[arms[0]])


def _balls(piece: Piece, facets: Facets, runs: Integers) -> Iterator[Manifold]:
    """A ball at each joint, but for those that a prism hides by passing straight through."""
    lattice, struts = facets.shape.lattice, piece.struts[0]
    joints, numbers = np.unique(piece.hubs, return_inverse=True)
    radii = np.zeros(len(joints))
    np.maximum.at(radii, numbers, lattice.radii[struts])
    covering = (lattice.radii[struts] == radii[numbers]) & (lattice.lengths[struts] > 2 * radii[numbers])
    pairs, arms = np.unique(np.column_stack([numbers, runs])[covering], axis=0, return_counts=True)
    for number in np.setdiff1d(np.arange(len(joints)), pairs[arms == 2, 0]):
        yield facets.ball(lattice.joints[joints[number]], radii[number])
