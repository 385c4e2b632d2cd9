"""What an analysis returns. A mode works out its shape only when asked, and needs no SfePy to do so."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fem.analyses.response import LinearState, Response, response_of
from fem.backend.arrays import Floats, Integers
from fem.elements.struts import Struts
from fem.model.load_case import BONDED, LoadCase

# The buckling struts are the fewest that hold this share of the energy.
_BUCKLING_SHARE = 0.8
# A strut whose share is this close to that of the last of them counts too.
_TIE = 1e-3


def holding_most(shares: Floats, tie: float = _TIE) -> Integers:
    order = np.argsort(-shares, kind="stable")
    last = shares[order[np.searchsorted(np.cumsum(shares[order]), _BUCKLING_SHARE)]]
    return order[shares[order] >= last * (1 - tie)]


@dataclass(frozen=True, eq=False)
class Mode:
    """A buckling mode, scaled so that the largest displacement anywhere along a strut is 1.

    Attributes:
        load: The platen load at which it appears, in newtons, or the factor on `JointLoads`.

    Examples:
        >>> from fem import Frame, Material, buckle
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.005])
        >>> mode = buckle(rod, Material(210e9, 0.3)).modes[0]
        >>> np.linalg.norm(mode.strut_shapes(5)[0], axis=1).round(2).tolist()
        [0.0, 0.5, 1.0, 0.5, 0.0]
    """

    load: float
    _whole: Struts = field(repr=False)
    _forces: Floats = field(repr=False)
    _pieces: Integers = field(repr=False)
    _motions: Floats = field(repr=False)

    @cached_property
    def joint_motions(self) -> Floats:
        """(n, 6): each joint's displacement and rotation (radians), for a largest displacement of 1 m."""
        motions = self._motions[: len(self._whole.joints)] / self._amplitude
        motions[:, 3:] /= self._whole.length_unit
        return motions

    def strut_shapes(self, points: int = 9) -> Floats:
        """(m, points, 3): exact displacements at equal steps from each strut's first joint to its second."""
        if points < 2:
            raise ValueError(f"a strut's shape needs at least 2 points, not {points}")
        whole = self._whole
        pieces = self._pieces[:, None]
        along = whole.lengths[:, None] * np.linspace(0, 1, points) - whole.rigid_ends[:, :1]
        step = whole.free_lengths[:, None] / pieces
        number = np.clip((along / step).astype(np.int64), 0, pieces - 1)
        piece = self._first_pieces[:, None] + number
        divided = self._divided
        stations = (along - number * step + divided.rigid_ends[piece, 0]) / divided.lengths[piece]
        return self._displacements(piece, stations) / self._amplitude

    @cached_property
    def energy_shares(self) -> Floats:
        """(m,): each strut's share of the mode's elastic strain energy."""
        from fem.elements.beams.shape import strain_energies

        energies = strain_energies(self._divided, np.repeat(self._forces, self._pieces), self._motions)
        return np.add.reduceat(energies, self._first_pieces) / energies.sum()

    @cached_property
    def buckling_struts(self) -> Integers:
        """The fewest struts that hold 80% of the energy, with any that tie, largest share first."""
        return holding_most(self.energy_shares)

    @cached_property
    def _divided(self) -> Struts:
        return self._whole.divided(self._pieces)

    @cached_property
    def _first_pieces(self) -> Integers:
        return np.cumsum(self._pieces) - self._pieces

    def _displacements(self, piece: Integers, stations: Floats) -> Floats:
        from fem.elements.beams.shape import displacements_along

        forces = np.repeat(self._forces, self._pieces)
        return displacements_along(self._divided, forces, self._motions, piece, stations)

    @cached_property
    def _amplitude(self) -> float:
        """The largest displacement, found on a coarse grid and then on finer ones around each peak."""
        pieces = np.arange(self._pieces.sum())
        centres = np.full(len(pieces), 0.5)
        reach = 0.5
        for _ in range(7):
            stations = np.clip(centres[:, None] + reach * np.linspace(-1, 1, 17), 0, 1)
            shapes = self._displacements(np.broadcast_to(pieces[:, None], stations.shape), stations)
            sizes = np.linalg.norm(shapes, axis=2)
            candidates = np.flatnonzero(sizes.max(axis=1) >= (1 - reach / 4) * sizes.max())
            pieces = pieces[candidates]
            centres = stations[candidates, sizes[candidates].argmax(axis=1)]
            reach = reach / 8
        return float(sizes.max())


@dataclass(frozen=True, eq=False)
class Buckling:
    """A frame's first bifurcation, as `buckle` returns it.

    If `JointLoads` put no strut in compression, nothing buckles. The load is then infinite, there are no
    modes, and the forces and displacements at that load are NaN. `response` still has the linear solution.

    Attributes:
        load: Pc, the platen load at the first bifurcation, in newtons. For `JointLoads`, it is the factor on
            the case's loads.
        spring_constant: The platen load over the shortening, in newtons per metre. For `JointLoads`, it is
            one over the work of the case's loads, which is twice their strain energy in joules.
        axial_forces: (m,): each strut's force at Pc, in newtons, tension positive.
        displacements: (n, 6): each joint's displacement in metres and rotation in radians, in the linear
            solution at Pc.
        modes: The modes asked for, lowest load first.
        load_case: The `LoadCase` or `JointLoads` that was given.

    Examples:
        >>> from fem import Frame, Material, buckle
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.005])
        >>> result = buckle(rod, Material(210e9, 0.3))
        >>> round(result.load), result.axial_forces.round().tolist(), round(result.spring_constant)
        (4067, [-4067.0], 16493361)
    """

    load: float
    spring_constant: float
    axial_forces: Floats = field(repr=False)
    displacements: Floats = field(repr=False)
    modes: tuple[Mode, ...]
    # With `Any` for `JointLoads`, a typed program that knows only platens needs no check of the kind.
    load_case: LoadCase | Any = BONDED
    _linear: LinearState | None = field(default=None, repr=False)

    @cached_property
    def response(self) -> Response:
        """The linear solution under the case's own loads, as `deflect` gives it."""
        return response_of(self.linear)

    @property
    def linear(self) -> LinearState:
        """Internal."""
        if self._linear is None:
            raise ValueError("this result does not come from `buckle`")
        return self._linear


@dataclass(frozen=True, eq=False)
class CompressionStep:
    """One point of a load–shortening curve, as `compress` gives it.

    Attributes:
        shortening: How far the top platen has moved, in metres.
        load: The platen load, in newtons.
        work: The platen's work so far, in joules: the area under the curve.
        energy: The strain energy, in joules. With the kinetic and the dissipated energy, it should add up
            to the work.
        largest_strain: The largest tensile strain in any strut, from stretching and bending together.
        snapped: Whether the frame jumped here from the last step's branch.
        touched: Whether struts or joints have touched each other or a platen by now.
        lines: (m, points, 3): each strut's axis in metres, at equal steps from its first joint to its second.
        strains: (m, points): the strain of the most stretched fibre there.
        kinetic_energy: That of the scaled masses, in joules, where inertia is used.
        dissipated_energy: In joules: by yield, friction, fracture and damping, or released by snaps.
        deepest_overlap: The most that two struts, or a strut and a platen, have sunk into each other so
            far, in radii.
        broken_struts: How many struts have broken by now.

    Examples:
        >>> from fem import Frame, Material, compress
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.005])
        >>> *_, last = compress(rod, Material(210e9, 0.3), 1e-4, imperfection=1e-5)
        >>> round(last.load), round(last.work, 3)
        (1649, 0.082)
    """

    shortening: float
    load: float
    work: float
    energy: float
    largest_strain: float
    snapped: bool
    touched: bool
    lines: Floats = field(repr=False)
    strains: Floats = field(repr=False)
    kinetic_energy: float = 0.0
    dissipated_energy: float = 0.0
    deepest_overlap: float = 0.0
    broken_struts: int = 0
