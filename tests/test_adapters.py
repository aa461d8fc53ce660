"""What holds through every adapter: our own ask/tell, Optuna, Nevergrad and pymoo.

Each is wrapped to ask for one point and to be told one value. One whose host is absent is skipped.
"""

import copy
import pickle
import random
import warnings

import numpy as np
import pytest

import olshade_plugins
from olshade_plugins import Settings

BOX = [(-5.0, 5.0), (0.0, 3.0), (-1.0, 20.0)]


class OwnAdapter:
    def __init__(self, bounds, budget, seed, **options):
        self.optimizer = olshade_plugins.OLSHADE(bounds, budget, seed=seed, **options)

    def ask(self):
        (candidate,) = self.optimizer.ask()
        return candidate, candidate.x

    def tell(self, handle, value):
        self.optimizer.tell(handle, value)

    def add(self, points, values):
        self.optimizer.tell(list(points), values)

    def best(self):
        return self.optimizer.best.fun


class OptunaAdapter:
    def __init__(self, bounds, budget, seed, **options):
        import optuna

        sampler = olshade_plugins.OLSHADESampler(budget, seed=seed, **options)
        self.study = optuna.create_study(sampler=sampler)
        self.space = {f"x{i}": optuna.distributions.FloatDistribution(*pair) for i, pair in enumerate(bounds)}

    def ask(self):
        trial = self.study.ask(self.space)
        return trial.number, np.array([trial.params[name] for name in self.space])

    def tell(self, handle, value):
        self.study.tell(handle, value)

    def add(self, points, values):
        from optuna.trial import create_trial

        for x, value in zip(points, values, strict=True):
            params = dict(zip(self.space, x.tolist(), strict=True))
            self.study.add_trial(create_trial(params=params, distributions=self.space, value=value))

    def best(self):
        return self.study.best_value


class NevergradAdapter:
    def __init__(self, bounds, budget, seed, **options):
        import nevergrad as ng

        from olshade_plugins.nevergrad import ParametrizedOLSHADE

        lower, upper = np.transpose(bounds)
        space = ng.p.Array(shape=lower.shape, lower=lower, upper=upper)
        space.random_state = np.random.RandomState(seed)
        self.optimizer = ParametrizedOLSHADE(**options)(space, budget)

    def ask(self):
        candidate = self.optimizer.ask()
        return candidate, candidate.value

    def tell(self, handle, value):
        self.optimizer.tell(handle, value)

    def add(self, points, values):
        for x, value in zip(points, values, strict=True):
            self.optimizer.tell(self.optimizer.parametrization.spawn_child(x), value)

    def best(self):
        return self.optimizer.recommend().loss


class PymooAdapter:
    def __init__(self, bounds, budget, seed, **options):
        from pymoo.core.problem import Problem

        lower, upper = np.transpose(bounds)
        self.algorithm = olshade_plugins.OLSHADECS(n_offsprings=1, **options)
        self.algorithm.setup(
            Problem(len(bounds), xl=lower, xu=upper), termination=("n_eval", budget), seed=seed
        )

    def ask(self):
        (individual,) = self.algorithm.ask()
        return individual, individual.X

    def tell(self, handle, value):
        self.algorithm.tell(handle.set("F", np.array([value])))

    def add(self, points, values):
        from pymoo.core.population import Population

        self.algorithm.tell(Population.new(X=points, F=np.array(values)[:, None]))

    def best(self):
        return self.algorithm.opt[0].f


ADAPTERS = {
    "olshade_plugins": OwnAdapter,
    "optuna": OptunaAdapter,
    "nevergrad": NevergradAdapter,
    "pymoo": PymooAdapter,
}


@pytest.fixture(params=ADAPTERS)
def host(request):
    module = pytest.importorskip(request.param)
    if request.param != "optuna":
        yield request.param
        return
    verbosity = module.logging.get_verbosity()
    module.logging.set_verbosity(module.logging.ERROR)
    yield request.param
    module.logging.set_verbosity(verbosity)


@pytest.fixture
def adapter(host):
    def open_adapter(bounds=BOX, budget=100, seed=1, **options):
        return ADAPTERS[host](bounds, budget, seed, **options)

    return open_adapter


def bowl(x):
    return float(((x - 1.0) ** 2).sum())


def run(opened, count, function=bowl):
    points = []
    for _ in range(count):
        handle, x = opened.ask()
        opened.tell(handle, function(x))
        points.append(x)
    return np.array(points)


def distinct(points):
    return len(np.unique(points, axis=0))


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_a_seed_repeats_a_run_exactly_and_another_seed_does_not(adapter, preset):
    first, second, other = (run(adapter(seed=seed, preset=preset), 50) for seed in (1, 1, 2))
    assert np.array_equal(first, second)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("duplicate", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_a_copy_made_in_mid_run_goes_on_with_the_uninterrupted_points(adapter, duplicate, preset):
    opened, points = adapter(preset=preset), []
    for count in (1, 2, 13, 20, 10):
        opened = duplicate(opened)
        handle, x = opened.ask()
        opened, handle = duplicate((opened, handle))
        opened.tell(handle, bowl(x))
        points += [x, *run(opened, count)]
    assert np.array_equal(points, run(adapter(preset=preset), len(points)))


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_points_stay_within_the_bounds_when_the_optimum_lies_outside(adapter, preset):
    bounds = [(0.1, 0.3), (-1e-7, 7e-7), (-1e9, 1 / 3)]
    lower, upper = np.transpose(bounds)
    points = run(adapter(bounds, preset=preset), 120, lambda x: float(x / (upper - lower) @ [1, -1, -1]))
    assert (lower <= points).all() and (points <= upper).all()


def test_equal_bounds_fix_a_variable(adapter, host):
    if host == "nevergrad":
        pytest.skip("Nevergrad itself refuses equal bounds.")
    points = run(adapter([(-5, 5), (2, 2)]), 40)
    assert set(points[:, 1]) == {2.0}
    assert distinct(points) > 20


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_one_variable_is_optimised(adapter, preset):
    opened = adapter([(-5, 5)], 150, preset=preset)
    run(opened, 150)
    assert opened.best() < 1e-2


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_a_budget_of_one_gives_its_one_result(adapter, preset):
    opened = adapter(budget=1, preset=preset)
    (x,) = run(opened, 1)
    assert opened.best() == bowl(x)


@pytest.mark.filterwarnings("ignore:Clipping very high value", "ignore:The value nan")
@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf])
def test_failures_rank_last_and_do_not_poison_the_search(adapter, host, failure):
    opened = adapter(budget=200)
    points = run(opened, 200, lambda x: failure if x[0] < -1.0 else bowl(x))
    best = min(bowl(x) for x in points if x[0] >= -1.0)
    assert np.isfinite(points).all()
    assert best < 0.05
    assert (points[100:, 0] < -1.0).mean() < 0.25
    if (host, failure) != ("optuna", -np.inf):  # Optuna picks its best trial itself.
        assert opened.best() == best


def test_a_search_without_a_budget_converges(adapter):
    opened = adapter(budget=None)
    run(opened, 200)
    assert opened.best() < 0.05


def test_presets_and_variants_each_search_in_their_own_way_and_improve(adapter):
    runs = []
    for options in ({}, {"preset": "paper"}, {"preset": "paper", "settings": Settings.variant("L-SHADE")}):
        points = run(adapter(BOX[:2], 300, **options), 300)
        values = [bowl(x) for x in points]
        assert np.median(values[-30:]) < np.median(values[:10]) / 3
        runs.append(points.ravel())
    assert distinct(runs) == 3


def test_settings_reach_the_engine(adapter):
    points = run(adapter(settings=Settings(start="opposition", population_size=6)), 13)
    mirrored = np.sum(BOX, axis=1) - points
    assert np.isclose(points[:, None], mirrored).all(axis=2).any(axis=1).sum() >= 10


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"preset": "best"}, ValueError, "preset is 'best'"),
        ({"settings": {"population_size": 9}}, TypeError, "must be a Settings"),
        ({"budget": 0}, ValueError, "at least 1"),
        ({"budget": None, "preset": "paper"}, ValueError, "by the budget"),
    ],
)
def test_a_bad_option_is_refused_before_any_evaluation(adapter, options, error, message):
    with pytest.raises(error, match=message):
        adapter(**options)


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("told_first", [0, 40])
def test_ten_populations_can_be_asked_for_with_none_told(adapter, preset, told_first):
    opened = adapter(budget=400, preset=preset, settings=Settings(population_size=10))
    run(opened, told_first)
    handles, points = zip(*(opened.ask() for _ in range(100)), strict=True)
    assert distinct(points) >= (100 if preset == "auto" else 70)  # The paper does not avoid repeats.
    for handle, x in zip(handles[::-1], points[::-1], strict=True):
        opened.tell(handle, bowl(x))
    assert opened.best() <= min(map(bowl, points))
    assert np.isfinite(run(opened, 20)).all()


def test_a_fresh_optimizer_builds_on_an_earlier_run_and_does_not_repeat_it(adapter):
    def valley(x):
        return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())

    bounds = [(-5.0, 5.0)] * 6
    earlier = run(adapter(bounds, 150), 150, valley)
    values = [valley(x) for x in earlier]
    fresh = adapter(bounds, 250)
    fresh.add(earlier, values)
    points = run(fresh, 100, valley)
    assert distinct([*earlier, *points]) == distinct(earlier) + 100
    assert fresh.best() == min(map(valley, points)) < min(values)


def test_a_run_prints_nothing_and_leaves_the_global_random_states_alone(adapter, host, capfd):
    def states():
        return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002

    # Nevergrad's own parameters draw their seeds from NumPy's global state when they are made.
    before = states()
    opened = adapter()
    before = states() if host == "nevergrad" else before
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run(opened, 60)
    assert states() == before
    assert capfd.readouterr() == ("", "")
