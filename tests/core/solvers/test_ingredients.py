import numpy as np
import pytest

from olshade_plugins import Categorical, Integer, Settings, minimize
from olshade_plugins.core import Axes
from olshade_plugins.core.cube import conditions
from olshade_plugins.core.models.polynomial import Regression

OFF = {"bayes": False, "trust_region": False, "cma": False, "coordinate_search": False}
ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]


def valley(x):
    return np.logspace(0, 5, 6) @ (ROTATION @ (x - 1.3)) ** 2


def rastrigin(x):
    return 10 * len(x) + ((x - 1.3) ** 2 - 10 * np.cos(2 * np.pi * (x - 1.3))).sum()


def mixed(x):
    return abs(x[0] - 1.3) + abs(x[1] - 17) + (x[2] != 2)


def median_best(function, bounds, budget, **settings):
    runs = [minimize(function, bounds, budget, seed=seed, settings=Settings(**settings)) for seed in range(5)]
    return np.median([run.fun for run in runs])


@pytest.mark.parametrize(
    ("ingredient", "function", "bounds", "budget"),
    [
        ("trust_region", valley, [(-5, 5)] * 6, 300),
        ("cma", valley, [(-5, 5)] * 6, 4000),
        ("coordinate_search", rastrigin, [(-5, 5)] * 6, 700),
        ("bayes", mixed, [(-5, 5), Integer(0, 40), Categorical(range(4))], 60),
    ],
)
def test_each_ingredient_beats_plain_evolution_on_its_kind_of_problem(ingredient, function, bounds, budget):
    plain = median_best(function, bounds, budget, **OFF)
    assert median_best(function, bounds, budget, **OFF | {ingredient: True}) < plain / 3


def test_a_fit_recovers_a_quadratic():
    offsets = np.random.default_rng(0).standard_normal((60, 2))
    offsets = offsets[np.linalg.norm(offsets, axis=1).argsort()]
    gradient, hessian = np.array([1.0, -2.0]), np.array([[4.0, 1.0], [1.0, 2.0]])
    values = offsets @ gradient + 0.5 * ((offsets @ hessian) * offsets).sum(axis=1)
    regression = Regression(offsets, np.eye(2))
    weights = regression.weights(values)
    assert regression.gradient(weights) == pytest.approx(gradient, abs=0.01)
    assert regression.hessian(weights) == pytest.approx(hessian, abs=0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "reached"),
    [
        (lambda x: 1.0, 1.0),
        (lambda x: np.floor(((x - 0.3) ** 2).sum() * 50), 0.0),
        (lambda x: ((x - 0.3) ** 2).sum() if x[0] < 0.31 else 1e308, 1e-8),
        (lambda x: (x[0] + x[1] - 1) ** 2, 1e-8),
        (lambda x: 1e-290 * ((x - 0.3) ** 2).sum(), 1e-298),
        (lambda x: 1e290 * ((x - 0.3) ** 2).sum(), 1e282),
    ],
    ids=["flat", "plateaus", "huge outliers", "singular", "tiny", "huge"],
)
def test_awkward_values_raise_no_warning_and_do_not_stop_the_search(function, reached):
    assert minimize(function, [(0, 1)] * 4, 1000, seed=1).fun <= reached


def test_scaling_the_values_changes_no_point():
    def points(scale):
        seen = []
        minimize(lambda x: seen.append(x) or scale * rastrigin(x), [(-5, 5)] * 3, 500, seed=1)
        return np.array(seen)

    assert np.allclose(points(1.0), points(1024.0), rtol=0, atol=1e-6)


def test_autos_fourth_mutation_converges_near_a_corner_far_faster_than_the_published_one():
    def best(**settings):
        return median_best(
            lambda x: ((x - 4.5) ** 2).sum(), [(-5, 5)] * 5, 3000, **OFF, mutations=(4,), **settings
        )

    assert 1e6 * best() < best(centre_pull=True)


def test_rules_find_which_category_switches_a_variable_off():
    axes = Axes.of(3, levels=[2, 4, 0], categorical=[True, False, False])
    told = np.array([[0.25, 0.125, np.nan], [0.25, 0.375, np.nan], [0.75, 0.625, 0.4], [0.75, 0.875, 0.9]])
    rules = conditions.find_rules(told, axes)
    blanked = conditions.blank_unused(np.array([[0.25, 0.875, 0.1], [0.75, 0.125, 0.1]]), rules)
    assert np.isnan(blanked[:, 2]).tolist() == [True, False]
