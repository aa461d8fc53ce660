import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime

from olshade_plugins.core.models import rbf


def sample(seed):
    rng = np.random.default_rng(seed)
    points, at = rng.random((60, 3)), 0.2 + 0.6 * rng.random((20, 3))
    return points, np.sin(3 * points[:, 0]) + (points[:, 1] - points[:, 2]) ** 2, at


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_agrees_with_scipy_between_its_points(seed):
    points, values, at = sample(seed)
    scipys = RBFInterpolator(points, values, kernel="cubic", degree=2)(at)
    assert rbf.predict(rbf.fit(points, values[:, None]), at)[0][:, 0] == pytest.approx(scipys, abs=0.03)


def test_slopes_point_along_the_models_own_differences():
    points, values, at = sample(0)
    model = rbf.fit(points, values[:, None], np.array([1.0, 2.0, 0.5]))
    for point, slope in zip(at, rbf.slopes(model, at, 1)[0], strict=True):
        differences = approx_fprime(point, lambda x: rbf.predict(model, x[None])[0][0, 0], 1e-5)
        assert slope @ differences > 0.9999 * np.linalg.norm(slope) * np.linalg.norm(differences)
