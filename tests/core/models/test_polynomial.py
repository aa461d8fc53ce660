import numpy as np
import pytest

from olshade_plugins.core.models.polynomial import Regression


def test_a_fit_recovers_a_quadratic():
    offsets = np.random.default_rng(0).standard_normal((60, 2))
    offsets = offsets[np.linalg.norm(offsets, axis=1).argsort()]
    gradient, hessian = np.array([1.0, -2.0]), np.array([[4.0, 1.0], [1.0, 2.0]])
    values = offsets @ gradient + 0.5 * ((offsets @ hessian) * offsets).sum(axis=1)
    regression = Regression(offsets, np.eye(2))
    weights = regression.weights(values)
    assert regression.gradient(weights) == pytest.approx(gradient, abs=0.01)
    assert regression.hessian(weights) == pytest.approx(hessian, abs=0.05)
