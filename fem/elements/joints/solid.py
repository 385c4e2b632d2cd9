"""The compliance of one joint as an elastic solid, with no mesh.

Seen from its centre, a joint is a star: each direction belongs to the arm, or the ball, that reaches farthest
along it. Each such region has one polynomial displacement, so a crotch can open exactly where it begins. The
regions are tied by the local discontinuous Galerkin method (Cockburn and Shu, 1998), which is stable for any
penalty. Monomials are homogeneous, so every integral along a ray is known; only directions are summed.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.spatial.transform import Rotation

from fem.backend.arrays import Floats, Integers
from fem.elements.joints.arms import Arms, beam_compliance, local_axes

DEGREE = 4
# The penalty on a jump in displacement between regions, in units of E/r. With this value, the end zones are
# within 0.05 radii of those that polynomials of degree 7 give.
PENALTY = 1.5
# A crotch is followed this many radii from the centre at most. Equal arms at 14° separate at that distance.
FARTHEST_CROTCH = 8.0
_WALL = -1


class _Sphere(NamedTuple):
    """Patches of longitude and latitude, and the borders between them."""

    directions: Floats
    solid_angles: Floats
    neighbours: Integers  # (2, b)
    border_middles: Floats
    border_normals: Floats  # towards the second neighbour, as long as the border


def _sphere(rows: int, level: bool) -> _Sphere:
    # The grid is turned by an arbitrary angle, so that no patch has its middle on a plane of symmetry.
    turn = Rotation.from_rotvec([0, 0, 0.23] if level else [0.31, 0.57, 0.23]).as_matrix()
    polar, around = np.meshgrid(*(np.linspace(0, n * np.pi, 2 * n * rows + 1) for n in (1, 2)), indexing="ij")
    points = (
        np.stack([np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)], 2) @ turn
    )
    patches = np.arange(2 * rows**2).reshape(rows, -1)
    sides = (patches, patches[:-1]), (np.roll(patches, -1, axis=1), patches[1:])

    def borders(upright: Floats, flat: Floats) -> Floats:
        return np.concatenate([upright.reshape(-1, 3), flat.reshape(-1, 3)])

    return _Sphere(
        points[1::2, 1::2].reshape(-1, 3),
        np.repeat(-np.diff(np.cos(polar[::2, 0])) * np.pi / rows, 2 * rows),
        np.array([np.concatenate(side).ravel() for side in sides]),
        borders(points[1::2, 2::2], points[2:-1:2, 1::2]),
        np.cross(
            borders(points[:-1:2, 2::2], points[2:-1:2, 2::2]),
            borders(points[2::2, 2::2], points[2:-1:2, :-1:2]),
        ),
    )


def _cut_lengths(arms: Arms) -> Floats:
    """Each arm is cut one radius past its last crotch, where it is a beam again."""
    radii = arms.radii
    cosines = np.clip(arms.axes @ arms.axes.T, -1, 1)
    sines = np.maximum(np.sqrt(1 - cosines**2), 1e-9)
    crotches = np.where(cosines > 0, (radii + radii[:, None] * cosines) / sines, radii * sines)
    np.fill_diagonal(crotches, np.sqrt(1 - radii**2))
    last = crotches.max(axis=1)
    if arms.on_wall:
        rising = radii * np.hypot(*arms.axes.T[:2]) / np.maximum(arms.axes[:, 2], 1e-9)
        last = np.maximum(last, rising * arms.loaded)
    return np.minimum(last, FARTHEST_CROTCH) + radii


class _Star:
    """The regions of a joint, with the ball last, and an orthonormal basis of polynomials on each."""

    def __init__(self, arms: Arms, degree: int) -> None:
        self.cuts = cuts = _cut_lengths(arms)
        rows = 2 * int(np.clip(18 * np.max(cuts / arms.radii), 50, 240))
        self.sphere = sphere = _sphere(rows, arms.on_wall)
        self.reach = np.ones(2 * rows**2)
        self.owners = np.full(2 * rows**2, len(cuts))
        for arm, (axis, radius, cut) in enumerate(zip(arms.axes, arms.radii, cuts, strict=True)):
            cosines = sphere.directions @ axis
            reach = (cosines > 0) / np.maximum(
                np.sqrt(np.abs(1 - cosines**2)) / radius, np.abs(cosines) / cut
            )
            self.owners[reach > self.reach] = arm
            self.reach = np.maximum(self.reach, reach)
        if arms.on_wall:
            self.owners[sphere.directions[:, 2] < 0] = _WALL

        self.powers = np.array([each for each in product(range(degree + 1), repeat=3) if sum(each) <= degree])
        self.degrees = np.add.outer(self.powers.sum(axis=1), self.powers.sum(axis=1))
        sizes = np.column_stack([arms.radii, arms.radii, cuts])[:, :, None]
        self.to_local = np.concatenate([local_axes(arms.axes) / sizes, np.eye(3)[None]])
        self.grams = [self._gram(region) for region in range(len(self.to_local))]
        self.bases = []
        for values, vectors in map(np.linalg.eigh, self.grams):
            kept = values > 1e-11 * values[-1]
            self.bases.append(vectors[:, kept] / np.sqrt(values[kept]))
        stops = np.cumsum([basis.shape[1] for basis in self.bases])
        self.size = int(stops[-1])
        self.spans = [slice(*span) for span in zip([0, *stops], stops, strict=False)]

    def monomials(self, local_points: Floats) -> Floats:
        raised = local_points[:, :, None] ** np.arange(self.powers.max() + 1)
        return (
            raised[:, 0, self.powers[:, 0]]
            * raised[:, 1, self.powers[:, 1]]
            * raised[:, 2, self.powers[:, 2]]
        )

    def _gram(self, region: int) -> Floats:
        own = self.owners == region
        reach = self.reach[own, None]
        values = self.monomials(reach * self.sphere.directions[own] @ self.to_local[region].T)
        return values.T @ (values * reach**3 * self.sphere.solid_angles[own, None]) / (self.degrees + 3)

    def ball_mean(self) -> Floats:
        """Gives a scalar's mean over the unit ball."""
        means = []
        for region, (basis, to_local) in enumerate(zip(self.bases, self.to_local, strict=True)):
            own = self.owners == region
            sums = self.sphere.solid_angles[own] @ self.monomials(self.sphere.directions[own] @ to_local.T)
            means.append(sums / (self.powers.sum(axis=1) + 3) @ basis)
        return np.concatenate(means) * 3 / (4 * np.pi)

    def gradient_and_jumps(self) -> tuple[Floats, Floats]:
        """The (3, n, n) gradient of a scalar, with its jumps lifted into it; and the jumps' own square."""
        gradient = np.zeros((3, self.size, self.size))
        jumps = np.zeros((self.size, self.size))
        lowered = self.powers - self.powers[:, None]
        derivatives = [(lowered == step).all(axis=2) * (self.powers @ step) for step in np.eye(3, dtype=int)]
        for span, basis, gram, to_local in zip(
            self.spans, self.bases, self.grams, self.to_local, strict=True
        ):
            gradient[:, span, span] = basis.T @ gram @ np.tensordot(to_local.T, derivatives, 1) @ basis

        owners = self.owners[self.sphere.neighbours]
        border = np.flatnonzero(owners[0] != owners[1])
        owners = owners[:, border]
        reach = self.reach[self.sphere.neighbours[:, border]].min(axis=0)[:, None]
        points = reach * self.sphere.border_middles[border]
        normals = np.sign(owners[0] - owners[1])[:, None] * reach**2 * self.sphere.border_normals[border]
        weights = np.vstack([normals.T, np.linalg.norm(normals, axis=1)])
        # The larger region takes more of each jump, so a sliver is never stiffened. The wall takes none.
        volumes = [*(gram[0, 0] for gram in self.grams), 0.0]
        pairs = np.sort(owners, axis=0).T
        for low, high in np.unique(pairs, axis=0):
            shared = (pairs == (low, high)).all(axis=1)
            sides = [
                (region, sign, self.monomials(points[shared] @ self.to_local[region].T))
                for region, sign in ((high, 1), (low, -1))
                if region != _WALL
            ]
            for (row, row_sign, left), (column, sign, right) in product(sides, repeat=2):
                sums = (left.T * weights[:, None, shared]) @ right / (self.degrees + 2)
                sums = sign * self.bases[row].T @ sums @ self.bases[column]
                share = volumes[row] / (volumes[low] + volumes[high])
                gradient[:, self.spans[row], self.spans[column]] -= share * sums[:3]
                jumps[self.spans[row], self.spans[column]] += row_sign * sums[3]
        return gradient, jumps


def _stiffness(star: _Star, arms: Arms, penalty: float) -> Floats:
    gradient, jumps = star.gradient_and_jumps()
    # Lamé's λ is infinite at a Poisson's ratio of 0.5, so the ratio is capped. That changes a joint little.
    shear = arms.material.shear_modulus
    poisson = min(arms.poisson_ratio, 0.49)
    stacked = np.hstack(list(gradient))
    products = (stacked.T @ stacked).reshape(3, star.size, 3, star.size)
    stiffness = shear * (2 * poisson / (1 - 2 * poisson) * products + products.transpose(2, 1, 0, 3))
    laplacian = shear * np.einsum("kikj->ij", products) + penalty * jumps + 1e-10 * np.eye(star.size)
    for component in range(3):
        stiffness[component, :, component] += laplacian
    return stiffness.reshape(3 * star.size, -1)


def _saint_venant(poisson: float) -> tuple[Floats, Floats, Floats]:
    """Points of the unit disc, their shares, and the (6, 3, points) tractions of unit loads, times π."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    x, y = (np.outer(np.sqrt((nodes + 1) / 2), wave(angles)).ravel() for wave in (np.cos, np.sin))
    # The flexure of a round bar: Timoshenko and Goodier, Theory of Elasticity.
    along_x, along_y = (
        ((3 + 2 * poisson) * (1 - a * a) - (1 - 2 * poisson) * b * b) / (2 + 2 * poisson)
        for a, b in ((x, y), (y, x))
    )
    mixed = -(1 + 2 * poisson) / (1 + poisson) * x * y
    none = 0 * x
    forces = [along_x, mixed, none], [mixed, along_y, none], [none, none, none + 1]
    moments = [none, none, 4 * y], [none, none, -4 * x], [-2 * y, 2 * x, none]
    return np.column_stack([x, y, none + 1]), np.repeat(weights / 24, 12), np.array([*forces, *moments])


def excess_compliance(arms: Arms, degree: int = DEGREE, penalty: float = PENALTY) -> Floats:
    """(6k, 6k): the solid's compliance, less that of beams that meet in a point.

    Away from a wall, it has a meaning only for loads that balance. On a pin, the moments must.
    """
    star = _Star(arms, degree)
    count = len(arms.radii)
    points, shares, tractions = _saint_venant(arms.poisson_ratio)
    on_cut = (tractions * shares) @ star.monomials(points)
    loads = np.zeros((count, 6, 3, star.size))
    for arm, axes in enumerate(local_axes(arms.axes)):
        lever = -star.cuts[arm] * axes @ np.cross(np.eye(3), axes[2])
        resultants = np.vstack([np.hstack([axes, 0 * axes]), np.hstack([lever, axes]) / arms.radii[arm]])
        work = np.einsum("lm,lcn,cg->mgn", resultants, on_cut @ star.bases[arm], axes, optimize=True)
        loads[arm, :, :, star.spans[arm]] = arms.loaded[arm] * work
    vectors = loads.reshape(6 * count, -1)
    stiffness = _stiffness(star, arms, penalty)
    if not arms.on_wall:
        # A spring on one arm stops the joint's rigid motion. Loads that balance put no force on that spring.
        stiffness += vectors[:6].T @ vectors[:6]
    if arms.pinned:
        vectors = (loads - np.eye(6, 3)[:, :, None] * star.ball_mean()).reshape(vectors.shape)
    compliance = vectors @ cho_solve(cho_factor(stiffness, overwrite_a=True), vectors.T)

    lengths = np.tile(star.cuts[:, None], 4)
    # By its energy, a plain bar is a little softer in shear than Cowper's coefficient says.
    lengths[:, 2] *= arms.material.shear_coefficient * (np.sum(tractions[0] ** 2, axis=0) @ shares)
    return compliance - block_diag(*beam_compliance(arms, lengths))
