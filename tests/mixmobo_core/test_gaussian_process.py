from functools import partial

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as reference

from mixmobo_core import Categorical, Continuous, Fidelity, Kernel, Ordinal, Space
from mixmobo_core.models.gp.criteria import leave_one_out, marginal_likelihood
from mixmobo_core.models.gp.posterior import GaussianPosterior
from mixmobo_core.models.gp.tuning import LeaveOneOut, MaximumAPosteriori
from mixmobo_core.models.gp.warp import Warp
from mixmobo_core.models.kernels.additive import Additive
from mixmobo_core.models.kernels.composite import Composite
from mixmobo_core.models.kernels.fidelity import WithFidelities
from mixmobo_core.models.kernels.matern import Matern
from mixmobo_core.models.kernels.quadratic import Quadratic
from mixmobo_core.models.kernels.squared_exponential import SquaredExponential

EVERY_KIND = Space(
    {name: Categorical(["A", "B", "C"], [[1, 5], [2, 3], [4, 4]]) for name in "abc"}
    | {"wide": Categorical(range(70)), "few": Ordinal([1, 2, 8]), "many": Ordinal(range(30))}
    | {"r": Continuous(1, 9, log=True), "fixed": Continuous(2, 2), "d": Categorical([0, 1], [[1], [2]])},
    groups=[["a", "b", "c"]],
)
CONDITIONAL = Space(
    EVERY_KIND.variables, EVERY_KIND.groups, {name: {"a": ["A"]} for name in ("c", "wide", "few", "r", "d")}
)
KERNELS = [SquaredExponential, Matern, partial(Matern, symmetric=True), Additive, Quadratic, Composite]
NOISE = 0.03


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def fitted_by_scikit_learn(kernel, features, values):
    return GaussianProcessRegressor(kernel, alpha=NOISE, optimizer=None).fit(features, values)


def test_the_papers_kernel_gives_scikit_learns_posterior(mixed, rng):
    codes, new, values = mixed.sample(25, rng), mixed.sample(10, rng), rng.normal(size=(25, 2))
    lengths = np.array([0.8, 0.5, 0.3])

    def features(rows):  # two different one-hot rows lie √2 apart
        one_hot = np.eye(3)[rows[:, 0].astype(int)] / np.sqrt(2)
        return np.column_stack([one_hot, (2 ** rows[:, 1] - 1) / 7, rows[:, 2]])

    theirs = fitted_by_scikit_learn(1.7 * reference.RBF(lengths[[0, 0, 0, 1, 2]]), features(codes), values)
    kernel, parameters = SquaredExponential(mixed), np.log([1.7, *lengths**-2])
    ours = GaussianPosterior(kernel, parameters, NOISE, None, codes, values)
    np.testing.assert_allclose(ours.predict(new), theirs.predict(features(new), return_std=True), atol=1e-9)
    score = marginal_likelihood(kernel.matrix(parameters, codes, codes), NOISE, values)
    assert score.value == pytest.approx(theirs.log_marginal_likelihood_value_)


def test_the_matern_kernel_gives_scikit_learns_posterior(rng):
    space = Space({"x": Continuous(0, 1), "y": Continuous(0, 1)})
    codes, new, values = space.sample(20, rng), space.sample(10, rng), rng.normal(size=(20, 1))
    theirs = fitted_by_scikit_learn(2.0 * reference.Matern([0.5, 0.25], nu=2.5), codes, values)
    ours = GaussianPosterior(Matern(space), np.log([2.0, 1, 4, 16]), NOISE, None, codes, values)
    expected = theirs.predict(new, return_std=True)
    np.testing.assert_allclose(np.squeeze(ours.predict(new)), expected, atol=1e-8)


def test_leave_one_out_equals_refitting_without_each_point(rng):
    features, values, kernel = rng.random((12, 2)), rng.normal(size=(12, 2)), reference.RBF(0.4)
    expected = 0.0
    for left in range(12):
        rest = np.arange(12) != left
        refitted = fitted_by_scikit_learn(kernel, features[rest], values[rest])
        mean, std = refitted.predict(features[[left]], return_std=True)
        expected += norm.logpdf(values[left], mean, np.sqrt(std**2 + NOISE)).sum()
    assert leave_one_out(kernel(features), NOISE, values).value == pytest.approx(expected)


def test_expecting_a_point_equals_conditioning_on_its_prediction(mixed, rng):
    codes, pending, new = (mixed.sample(count, rng) for count in (15, 3, 10))
    kernel, values = Composite(mixed), rng.normal(size=(15, 1))
    conditioned = partial(GaussianPosterior, kernel, kernel.prior()[0], NOISE, None)
    before = conditioned(codes, values)
    after = conditioned(np.vstack([codes, pending]), np.vstack([values, before.predict(pending)[0]]))
    np.testing.assert_allclose(before.expecting(pending).predict(new), after.predict(new), atol=1e-4)


@pytest.mark.parametrize("make", KERNELS)
@pytest.mark.parametrize("space", [EVERY_KIND, CONDITIONAL])
def test_a_kernel_is_a_covariance(make, space, rng):
    kernel, codes = make(space), space.sample(40, rng)
    parameters = rng.normal(*kernel.prior())
    matrix = kernel.matrix(parameters, codes, codes)
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-10)
    assert np.linalg.eigvalsh(matrix).min() > -1e-9
    np.testing.assert_allclose(kernel.diagonal(parameters, codes), matrix.diagonal())
    np.testing.assert_allclose(kernel.matrix(parameters, codes[:5], codes), matrix[:5], atol=1e-10)
    np.testing.assert_allclose(kernel.differentiated(parameters, codes)[0], matrix, atol=1e-10)


@pytest.mark.parametrize(("method", "n_outputs"), [(LeaveOneOut, 2), (MaximumAPosteriori, 1)])
@pytest.mark.parametrize("make", KERNELS)
@pytest.mark.parametrize(("space", "noise"), [(EVERY_KIND, 0.0), (CONDITIONAL, 0.3)])
def test_gradients_equal_differences(make, method, n_outputs, space, noise, rng):
    tuning, codes = method(make(space)), space.sample(20, rng)
    tuning.known_noise = noise
    values, at = rng.normal(size=(20, n_outputs)), rng.normal(tuning.table()[0], 0.3)
    at[-len(tuning.extra)] = np.log(0.2)

    def score(hyperparameters):
        return tuning.score(hyperparameters, codes, values)[0]

    central = (approx_fprime(at, score, 1e-5) + approx_fprime(at, score, -1e-5)) / 2
    np.testing.assert_allclose(tuning.score(at, codes, values)[1], central, rtol=1e-4, atol=1e-4)


def test_the_kernel_of_fidelities_is_a_covariance_with_the_right_gradient(rng):
    space = Space(EVERY_KIND.variables | {"level": Fidelity(["a", "b", "c"], [1, 2, 4])})
    kernel = WithFidelities(Matern(space))
    codes = np.tile(space.sample(8, rng), (3, 1))
    codes[:, -1] = rng.integers(3, size=24)
    parameters = rng.normal(*kernel.prior())
    matrix, pullback = kernel.differentiated(parameters, codes)
    assert np.linalg.eigvalsh(matrix).min() > -1e-9
    np.testing.assert_allclose(kernel.matrix(parameters, codes[:5], codes), matrix[:5], atol=1e-10)
    np.testing.assert_allclose(kernel.diagonal(parameters, codes), matrix.diagonal())
    weights = np.cov(rng.normal(size=(24, 5)))
    by_differences = Kernel.differentiated(kernel, parameters, codes)[1]
    np.testing.assert_allclose(pullback(weights), by_differences(weights), rtol=1e-4, atol=1e-6)


def test_the_symmetric_kernel_cannot_tell_permutations_of_a_group_apart(rng):
    kernel, codes = Matern(EVERY_KIND, symmetric=True), EVERY_KIND.sample(10, rng)
    permuted = codes.copy()
    permuted[:, :3] = codes[:, [2, 0, 1]]
    matrix = partial(kernel.matrix, kernel.prior()[0], codes)
    np.testing.assert_allclose(matrix(permuted), matrix(codes))


def test_the_warp_keeps_order_and_knows_its_slope(rng):
    values = -np.sort(rng.lognormal(size=(30, 1)), axis=0)
    warp = Warp(values, 0.5)
    assert (np.diff(warp(np.vstack([[[2.0]], values]))[:, 0]) < 0).all()
    slopes = (warp(values) - warp(values - 1e-7)) / 1e-7
    assert warp.log_slope(values) == pytest.approx(np.log(slopes).sum(), abs=1e-4)
