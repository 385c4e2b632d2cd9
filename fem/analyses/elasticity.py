"""An anisotropic elastic material, and the engineering constants that follow from its stiffness."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from fem.backend.arrays import Floats
from fem.model.doubt import Doubt
from fem.model.periodic_frame import row_space

_FIRST = [0, 1, 2, 1, 0, 0]
_SECOND = [0, 1, 2, 2, 2, 1]
_PRESSURE = np.array([1.0, 1, 1, 0, 0, 0])
# A material counts as cubic if no strain's energy is further than this from that of its cubic mean.
_CUBIC = 2e-3
_SAMPLES = 4000
_STARTS = 8


def stress_vectors(first: Floats, second: Floats) -> Floats:
    """The symmetric part of first ⊗ second, in the order xx yy zz yz xz xy."""
    return (first[..., _FIRST] * second[..., _SECOND] + first[..., _SECOND] * second[..., _FIRST]) / 2


@dataclass(frozen=True, eq=False)
class Elasticity:
    """An anisotropic elastic material, as `homogenize` returns it. Moduli are in pascals.

    A modulus is zero for a stress that cannot be carried, and a ratio that has no meaning is None.

    Attributes:
        matrix: (6, 6), in pascals: stress from strain, in the order xx yy zz yz xz xy, with engineering
            shear.
        warning: The doubts as one text, or None.
        doubts: The reasons why a print's stiffness may differ.

    Examples:
        >>> from fem import Material, PeriodicFrame, homogenize
        >>> cubic = PeriodicFrame([[0, 0, 0]], [[0, 0]] * 3, np.eye(3), [0.01] * 3, size=(1, 1, 1))
        >>> elasticity = homogenize(cubic, Material(1e9, 0.3))
        >>> round(elasticity.bulk_modulus), elasticity.mechanisms
        (104720, 0)
    """

    matrix: Floats
    warning: str | None
    _carried: Floats = field(repr=False)  # Orthonormal rows that span the stresses it can carry.
    _ways: Floats = field(repr=False)  # Directions in which its parts have no end.
    doubts: tuple[Doubt, ...] = ()

    @property
    def mechanisms(self) -> int:
        """How many independent strains, of six, meet no resistance."""
        return 6 - len(self._carried)

    def youngs_moduli(self, directions: Floats) -> Floats:
        """Along each of the (..., 3) directions."""
        directions = directions / np.linalg.norm(directions, axis=-1, keepdims=True)
        return self._moduli(stress_vectors(directions, directions))

    @property
    def shear_moduli(self) -> Floats:
        """In yz, xz and xy."""
        return self._moduli(np.eye(6)[3:])

    @property
    def bulk_modulus(self) -> float:
        """Under an even pressure."""
        return float(self._moduli(_PRESSURE))

    def poisson_ratio(self, along: int, across: int) -> float | None:
        """The contraction along the axis `across`, over the stretch along the loaded axis `along`."""
        if not self._moduli(np.eye(6)[[along, across]]).all():
            return None
        return float(-self._compliance[along, across] / self._compliance[along, along]) + 0.0

    @cached_property
    def extreme_directions(self) -> Floats:
        """(2, 3): those of the lowest and the highest Young's modulus."""
        spaces = [np.eye(3)]
        if self.mechanisms:
            # It may then be stiff only along single lines or in planes, which random samples would miss.
            spaces += [row_space(np.array(ways)) for n in (1, 2) for ways in combinations(self._ways, n)]
        return np.array(
            [self._best(np.array([self._sought(each, sign) for each in spaces]), sign) for sign in (-1, 1)]
        )

    @property
    def zener_ratio(self) -> float | None:
        """2 C44 / (C11 − C12), for a material that is cubic about x, y and z."""
        if self.mechanisms:
            return None
        normal, shear = self.matrix.diagonal().reshape(2, 3).mean(axis=1)
        lateral = self.matrix[_FIRST[3:], _SECOND[3:]].mean()
        cubic = lateral * np.outer(_PRESSURE, _PRESSURE) + np.diag(np.repeat([normal - lateral, shear], 3))
        if np.abs(np.linalg.eigvals(self._compliance @ cubic) - 1).max() > _CUBIC:
            return None
        return float(2 * shear / (normal - lateral))

    @property
    def universal_anisotropy(self) -> float | None:
        """Ranganathan and Ostoja-Starzewski's (2008) index, from the Voigt and Reuss means. Isotropy is 0."""
        if self.mechanisms:
            return None
        (c_all, c_normal, c_shear), (s_all, s_normal, s_shear) = (
            (each[:3, :3].sum(), each[:3, :3].trace(), each[3:, 3:].trace())
            for each in (self.matrix, self._compliance)
        )
        voigt_shear = (3 * c_normal - c_all + 6 * c_shear) / 30
        reuss_shear = 15 / (6 * s_normal - 2 * s_all + 3 * s_shear)
        return max(float(5 * voigt_shear / reuss_shear + c_all * s_all / 9 - 6), 0.0)

    @cached_property
    def _compliance(self) -> Floats:
        return self._carried.T @ np.linalg.inv(self._carried @ self.matrix @ self._carried.T) @ self._carried

    def _moduli(self, stresses: Floats) -> Floats:
        carried = np.abs(stresses - stresses @ self._carried.T @ self._carried).max(axis=-1) < 1e-9
        return carried / np.where(carried, np.sum(stresses @ self._compliance * stresses, axis=-1), 1)

    def _best(self, directions: Floats, sign: int) -> Floats:
        """Of those that are equal but for rounding, the first."""
        moduli = sign * self.youngs_moduli(directions)
        best = directions[np.argmax(moduli >= moduli.max() - 1e-9 * abs(moduli.max()))]
        return best / np.linalg.norm(best) * np.sign(best[np.abs(best).argmax()]) + 0.0

    def _sought(self, space: Floats, sign: int) -> Floats:
        """The compliance is a quartic in the direction, with few peaks. The best samples climb to them."""
        random = np.random.default_rng(0)
        points = random.normal(size=(_SAMPLES, len(space))) @ space
        points = points[np.argsort(-sign * self.youngs_moduli(points))[:_STARTS]]
        for reach in np.geomspace(0.1, 1e-8, 80):
            points /= np.linalg.norm(points, axis=1, keepdims=True)
            tried = points[:, None] + reach * np.vstack(
                [0 * space, random.normal(size=(30, len(space))) @ space]
            )
            points = tried[np.arange(_STARTS), (sign * self.youngs_moduli(tried)).argmax(axis=1)]
        return self._best(np.vstack([np.eye(3), points]), sign)
