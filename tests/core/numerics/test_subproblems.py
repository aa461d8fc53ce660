import numpy as np
import pytest
from scipy import optimize
from scipy.spatial.distance import cdist

from olshade_plugins.core.numerics.distances import distances
from olshade_plugins.core.numerics.least_squares import multipliers
from olshade_plugins.core.numerics.subproblems import minimum_in_ball, minimum_in_box, minimum_on_planes


def quadratic(gradient, hessian):
    return lambda step: gradient @ step + 0.5 * step @ hessian @ step


def symmetric(rng, dimension):
    matrix = rng.standard_normal((dimension, dimension))
    return matrix + matrix.T


def dual_bound(gradient, hessian, radius):
    """The trust-region problem has no duality gap, so the dual's maximum is its minimum."""

    def negated(log):
        shift = max(0.0, -np.linalg.eigvalsh(hessian)[0]) + np.exp(log)
        step = np.linalg.solve(hessian + shift * np.eye(len(hessian)), gradient)
        return 0.5 * (gradient @ step + shift * radius**2)

    return -optimize.minimize_scalar(negated, bounds=(-20, 12), method="bounded", options={"xatol": 1e-8}).fun


def test_the_hard_case_goes_along_the_negative_curvature():
    step = minimum_in_ball(np.array([0.0, 1.0]), np.array([-2.0, 1.0]), np.eye(2), 1.0)
    assert quadratic(np.array([0.0, 1.0]), np.diag([-2.0, 1.0]))(step) == pytest.approx(-7 / 6)


@pytest.mark.parametrize("kind", ["indefinite", "convex", "hard", "nearly hard", "no gradient"])
@pytest.mark.parametrize("seed", range(6))
def test_the_minimum_in_a_ball_meets_its_dual_bound(kind, seed):
    rng = np.random.default_rng(seed)
    hessian, gradient, radius = (
        symmetric(rng, 2 + seed),
        rng.standard_normal(2 + seed),
        10 ** rng.uniform(-1, 1),
    )
    hessian = hessian @ hessian if kind == "convex" else hessian
    curvatures, directions = np.linalg.eigh(hessian)
    if "hard" in kind:
        gradient -= (1 - 1e-9 * (kind != "hard")) * (gradient @ directions[:, 0]) * directions[:, 0]
    gradient *= kind != "no gradient"
    step = minimum_in_ball(gradient, curvatures, directions, radius)
    assert np.linalg.norm(step) <= radius * (1 + 1e-9)
    assert quadratic(gradient, hessian)(step) == pytest.approx(
        dual_bound(gradient, hessian, radius), 1e-5, 1e-6
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_minimum_on_planes_agrees_with_slsqp(seed):
    rng = np.random.default_rng(seed)
    root, gradient, normals = symmetric(rng, 5), 3 * rng.standard_normal(5), rng.standard_normal((2, 5))
    model, levels = quadratic(gradient, root @ root), 0.2 * rng.standard_normal(2)
    limits = [
        {"type": "eq", "fun": lambda s: normals @ s - levels},
        {"type": "ineq", "fun": lambda s: 1 - s @ s},
    ]
    expected = optimize.minimize(model, np.zeros(5), constraints=limits, tol=1e-12)
    step = minimum_on_planes(gradient, root @ root, 1.0, normals, levels)
    assert normals @ step == pytest.approx(levels) and model(step) == pytest.approx(expected.fun, 1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_minimum_in_a_box_agrees_with_bounded_least_squares(seed):
    rng, size = np.random.default_rng(seed), 2 + 2 * seed
    metric, gradient = rng.standard_normal((size, size)), 3 * rng.standard_normal(size)
    down, up, root = -rng.random(size) * (rng.random(size) < 0.8), rng.random(size), np.linalg.inv(metric)
    expected = optimize.lsq_linear(root, -gradient @ metric, (down, up), method="bvls", tol=1e-14).x
    assert minimum_in_box(metric, gradient, down, up) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_soft_multipliers_agree_with_nonnegative_least_squares(seed):
    rng = np.random.default_rng(seed)
    normals, excess = rng.standard_normal((12, 4)), rng.standard_normal(12)
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    root = np.linalg.cholesky(normals @ normals.T + 0.1 * np.eye(12))
    expected = optimize.nnls(root.T, np.linalg.solve(root, excess))[0]
    assert multipliers(normals, excess, 0.1) == pytest.approx(expected, abs=1e-8)


def test_distances_agree_with_scipys_even_between_close_points_far_from_the_origin():
    left, right = 1e3 + 1e-6 * np.random.default_rng(0).random((2, 7, 3))
    assert distances(left, right) == pytest.approx(cdist(left, right), rel=1e-5)
