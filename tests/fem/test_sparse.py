"""The block factorisation against dense LAPACK."""

import numpy as np
import pytest

from fem import FrameError
from fem.solvers.sparse import analyse_pattern, factorise


def random_system(seed, negative):
    """A sparse block matrix with this many negative eigenvalues: dense, then as a pattern and its values."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 40))
    coupled = np.triu(random.random((count, count)) < random.choice([0, 0.03, 0.1, 0.6]), 1)
    matrix = np.kron(coupled | np.eye(count, dtype=bool), np.ones((6, 6))) * random.normal(
        size=(6 * count,) * 2
    )
    matrix += matrix.T
    spectrum = np.linalg.eigvalsh(matrix)
    matrix -= np.eye(len(matrix)) * (
        spectrum[negative - 1 : negative + 1].mean() if negative else spectrum[0] - 1
    )

    pattern = analyse_pattern(count, np.argwhere(coupled))
    rows, columns = np.nonzero(matrix)
    corners, strides = pattern.locate(rows // 6, columns // 6)
    values = np.zeros(pattern.size)
    kept = corners >= 0
    values[(corners + rows % 6 + strides * (columns % 6))[kept]] = matrix[rows, columns][kept]
    return matrix, pattern, values


@pytest.mark.parametrize("negative", [0, 1, 7])
@pytest.mark.parametrize("seed", range(12))
def test_solution_definiteness_and_inertia(seed, negative):
    matrix, pattern, values = random_system(seed, negative)
    assert (factorise(pattern, values.copy()) is None) == (negative > 0)
    factor = factorise(pattern, values, indefinite=negative > 0)
    assert factor.negative_eigenvalues == negative
    right_side = np.random.default_rng(seed).normal(size=len(matrix))
    np.testing.assert_allclose(
        factor.solve(right_side), np.linalg.solve(matrix, right_side), rtol=1e-7, atol=1e-9
    )


@pytest.mark.parametrize("indefinite", [False, True])
@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_has_no_factor(poison, indefinite):
    _, pattern, values = random_system(0, 0)
    values[1] = poison
    assert factorise(pattern, values, indefinite=indefinite) is None


def test_a_factor_too_large_for_memory_is_refused_before_it_is_made():
    links = np.unique(np.sort(np.random.default_rng(0).integers(9000, size=(60_000, 2))), axis=0)
    with pytest.raises(FrameError, match=r"too large.*GB"):
        analyse_pattern(9000, links[links[:, 0] != links[:, 1]])
