"""`OLSHADESearchCV`, held to what `RandomizedSearchCV` does."""

import pickle
import re
import warnings

import joblib
import numpy as np
import pytest
import sklearn
from scipy import stats
from sklearn.base import BaseEstimator, clone
from sklearn.datasets import load_iris
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GroupKFold, KFold, RandomizedSearchCV, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

from olshade_plugins import OLSHADE, Categorical, Float, Integer, OLSHADESearchCV

IRIS = load_iris(return_X_y=True)
ROWS = np.arange(12.0)[:, None]
UNIT = {"a": stats.uniform()}


class Bowl(BaseEstimator):
    """Scores best at a = 0.3, and fails to fit above `limit`."""

    def __init__(self, a=0.0, b=None, c=None, limit=np.inf):
        self.a, self.b, self.c, self.limit = a, b, c, limit

    def fit(self, X, y=None):
        if self.a > self.limit:
            raise ArithmeticError("too large")
        self.fitted_ = True
        return self

    def score(self, X, y=None):
        return -((self.a - 0.3) ** 2)


def searched(space, estimator=None, **options):
    options = {"n_iter": 12, "cv": 2, "random_state": 1} | options
    return OLSHADESearchCV(estimator or Bowl(), space, **options).fit(ROWS)


def tried(search, name="a"):
    return [one[name] for one in search.cv_results_["params"]]


def both_ways(estimator, X, y=None):
    return {"near": estimator.score(X), "large": estimator.a}


def test_it_finds_a_larger_score_than_chance_would():
    distances = np.abs(np.array(tried(searched({"a": stats.uniform(-5, 10)}, n_iter=25))) - 0.3)
    assert (distances < 0.25).sum() >= 7  # Chance would put one or two there.


def test_it_has_the_arguments_attributes_and_columns_of_a_randomized_search():
    options = {"n_iter": 4, "cv": 2, "scoring": ["accuracy", "f1_macro"], "refit": "f1_macro"}
    space = {"C": stats.loguniform(0.1, 10), "kernel": ["rbf", "poly"]}
    ours, theirs = (
        kind(SVC(), space, return_train_score=True, **options).fit(*IRIS)
        for kind in (OLSHADESearchCV, RandomizedSearchCV)
    )
    assert set(vars(ours)) == {*vars(theirs), "batch_size"}
    assert list(ours.cv_results_) == list(theirs.cv_results_)
    for parameters, score in zip(
        ours.cv_results_["params"], ours.cv_results_["mean_test_accuracy"], strict=True
    ):
        assert score == cross_val_score(SVC(**parameters), *IRIS, cv=2).mean()
    assert ours.best_score_ == ours.cv_results_["mean_test_f1_macro"].max()
    assert (pickle.loads(pickle.dumps(ours)).predict(IRIS[0]) == ours.predict(IRIS[0])).all()


class Even:
    def rvs(self, random_state):
        return 2 * random_state.randint(100)


@pytest.mark.parametrize(
    ("given", "is_valid"),
    [
        (stats.uniform(), lambda b: type(b) is float and 0 < b < 1),
        (stats.expon(scale=10), lambda b: 0 < b < np.inf),
        (stats.randint(3, 20), lambda b: type(b) is int and 3 <= b < 20),
        (stats.poisson(30), lambda b: type(b) is int and b > 0),
        (stats.rv_discrete(values=(np.arange(10) ** 2, [0.1] * 10)), lambda b: b**0.5 % 1 == 0),
        ([*range(8)] * 3, lambda b: b in range(8)),
        (Even(), lambda b: b % 2 == 0),
        (range(0, 10**12, 5), lambda b: b % 5 == 0),
        (np.logspace(0, 9, 10), lambda b: np.log10(b) % 1 == 0),
        ([None, "x", (1, 2), {0: 1}, [3], 1, True, 0.5], lambda b: True),
        (Float(1e-3, 1, log=True), lambda b: type(b) is float and 1e-3 <= b <= 1),
        (Integer(1, 99), lambda b: type(b) is int and 1 <= b <= 99),
        (Categorical(list("abcdefgh")), lambda b: b in "abcdefgh"),
    ],
)
def test_each_kind_of_distribution_gives_distinct_values_of_its_own(given, is_valid):
    values = tried(searched({"b": given}, n_iter=8), "b")
    assert all(map(is_valid, values)) and len(set(map(repr, values))) == 8


class Draws:
    def __init__(self, draw):
        self.rvs = lambda random_state: draw(random_state)


class Whole(type(stats.loguniform)):
    def rvs(self, *args, **kwargs):
        return int(super().rvs(*args, **kwargs))


class OnlyDraws(stats.rv_continuous):
    def _rvs(self, size=None, random_state=None):
        return random_state.uniform(7, 8, size)


@pytest.mark.parametrize(
    ("given", "is_valid"),
    [
        (Whole(name="whole")(2, 50), lambda b: type(b) is int and 2 <= b < 50),
        (OnlyDraws()(), lambda b: 7 < b < 8),
        (stats.uniform(0.01, 0), lambda b: b == 0.01),
        (stats.uniform, lambda b: 0 < b < 1),
        (stats.vonmises(1, loc=3), lambda b: abs(b) <= np.pi),
        (stats.uniform([0, 5], 1), lambda b: b.shape == (2,) and b[0] < 1 < 5 < b[1]),
        (stats.dirichlet([1, 1, 1]), lambda b: b.sum() == pytest.approx(1)),
        (stats.randint(0, 2**62), lambda b: type(b) is int and 0 <= b < 2**62),
        (stats.rv_discrete(values=([1.0, 2.0], [0.5, 0.5])), lambda b: isinstance(b, float) and b in (1, 2)),
        (stats.rv_discrete(values=([1, 4, 9], [0, 0.5, 0.5]))(loc=1), lambda b: b in (5, 10)),
        (Draws(lambda rng: Ridge(rng.rand())), lambda b: isinstance(b, Ridge)),
        (np.eye(3), lambda b: b.shape == (3,)),
        (np.array([0.5, np.nan]), lambda b: not b < 0.5),
        ("xyz", lambda b: b in ("x", "y", "z")),
        ({0: "x", 1: "y"}, lambda b: b in ("x", "y")),
    ],
)
def test_it_takes_what_a_randomized_search_takes_and_gives_values_of_the_same_kind(given, is_valid):
    space = {"a": stats.uniform(), "b": given}
    theirs = RandomizedSearchCV(Bowl(), space, n_iter=4, cv=2, random_state=1).fit(ROWS)
    assert all(map(is_valid, tried(theirs, "b") + tried(searched(space, n_iter=4), "b")))


@pytest.mark.parametrize(
    ("space", "count"),
    [
        ([{"a": [1, 2, 3]}, {"a": np.arange(2, 6)}, {"a": stats.randint(5, 7)}], 6),
        ([{"b": [(1,), {0: 1}, np.nan]}, {"b": [(1,), {0: 1}, float("nan"), (1.0,)]}], 4),
        ({"b": ["x", "x", None, 1, 1.0, True]}, 5),
        ({"b": Draws(lambda rng: [None, 2, [3]][rng.randint(3)])}, 3),
        ([{"a": Float(0.1, 0.4, step=0.1)}, {"b": Float(0.25, 0.4, step=0.05)}], 8),
        ({"a": Integer(1, 9, log=True), "b": Float(2, 2)}, 9),
        ({"a": stats.binom(8, 0.05)}, 9),
        ({name: stats.uniform(1, 1e-30) for name in "abc"}, 1),
        ({}, 1),
    ],
)
def test_a_space_smaller_than_n_iter_is_counted_by_its_values(space, count):
    with pytest.warns(UserWarning, match=f"only {count} candidates"):
        candidates = searched(space, n_iter=count + 2).cv_results_["params"]
    with np.printoptions(legacy="1.21"):
        assert len(candidates) == len(set(map(repr, candidates))) == count


@pytest.mark.parametrize("given", [stats.poisson(1), Draws(lambda rng: tuple(rng.randint(99, size=2)))])
def test_there_are_n_iter_candidates_if_so_many_exist(given):
    assert len(set(tried(searched({"b": given}, n_iter=36, batch_size=12), "b"))) == 36


def test_a_huge_n_iter_costs_a_small_grid_nothing():
    with pytest.warns(UserWarning, match="only 2 candidates"):
        assert sorted(tried(searched({"a": [1, 2]}, n_iter=10**12))) == [1, 2]


def test_a_list_of_numbers_is_searched_in_their_order():
    shuffled = np.random.default_rng(0).permutation(np.arange(-500, 500) / 100)
    later = np.array(tried(searched({"a": shuffled}, n_iter=25))[10:])
    assert np.median(np.abs(later - 0.3)) < 0.5  # As categories, they would lie about 2.5 away.


@pytest.mark.parametrize("batch_size", [1, 4])
def test_a_small_space_is_tried_once_and_whole(batch_size):
    space = [{"a": [1, 2, 3], "b": ["x", "y"]}, {"c": stats.randint(0, 3)}, {}]
    with pytest.warns(UserWarning, match="only 10 candidates"):
        search = searched(space, batch_size=batch_size)
    assert len(search.cv_results_["params"]) == len(set(map(repr, search.cv_results_["params"]))) == 10


def test_the_search_goes_on_when_the_best_dict_has_run_out():
    search = searched([{"a": [0.3]}, {"a": stats.uniform(5, 1)}], n_iter=15)
    assert len(set(tried(search))) == 15 and search.best_params_ == {"a": 0.3}


def test_a_list_of_dicts_chooses_a_pipelines_step():
    svc, tree = SVC(), DecisionTreeClassifier(random_state=0)
    space = [
        {"model": [svc], "model__C": stats.loguniform(0.1, 10)},
        {"model": [tree], "model__max_depth": [1, 2]},
    ]
    pipeline = Pipeline([("scale", StandardScaler()), ("model", SVC())])
    search = OLSHADESearchCV(pipeline, space, n_iter=6, cv=2, random_state=0).fit(*IRIS)
    assert {tuple(one) for one in search.cv_results_["params"]} == {tuple(one) for one in space}
    assert search.score(*IRIS) > 0.9 and not hasattr(svc, "support_")


@pytest.mark.parametrize("error_score", [np.nan, 0.0])
@pytest.mark.parametrize("scoring", [None, both_ways])
def test_a_failed_candidate_has_its_row_and_is_avoided(error_score, scoring):
    options = {"error_score": error_score, "scoring": scoring, "return_train_score": True, "refit": False}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        search = searched(UNIT, Bowl(limit=0.4), n_iter=20, **options)
    failed = np.array(tried(search)) > 0.4
    (warning,) = (one for one in caught if one.category is FitFailedWarning)
    assert f"{2 * failed.sum()} fits failed out of a total of 40" in str(warning.message)
    assert "too large" in str(warning.message) and 0 < failed.sum() < 10
    expected = np.where(failed, error_score, -((np.array(tried(search)) - 0.3) ** 2))
    np.testing.assert_allclose(search.cv_results_[f"mean_train_{'near' if scoring else 'score'}"], expected)


@pytest.fixture
def told(monkeypatch):
    """A list that gets the values of each batch that the optimizer is told."""
    batches, tell = [], OLSHADE.tell
    monkeypatch.setattr(OLSHADE, "tell", lambda *given: batches.append(given[2]) or tell(*given))
    return batches


def zero_or_error(estimator, X, y=None):
    return 0 // int(estimator.a < 0.5)


@pytest.mark.filterwarnings("ignore:Scoring failed")
@pytest.mark.parametrize("scoring", [zero_or_error, {"zero": zero_or_error, "other": lambda *_: 1}])
def test_a_candidate_that_cannot_be_scored_is_a_failure_and_an_equal_score_is_not(told, scoring):
    search = searched(UNIT, scoring=scoring, error_score=0, refit=False, n_iter=5)
    assert np.isnan(np.concatenate(told)).tolist() == [a >= 0.5 for a in tried(search)]
    assert min(tried(search)) < 0.5 < max(tried(search))


@pytest.mark.parametrize("verbose", [0, 1, 2, 3, 10])
def test_it_prints_what_a_randomized_search_prints(capsys, verbose):
    printed = []
    for kind in RandomizedSearchCV, OLSHADESearchCV:
        kind(Bowl(), {"b": list("wxyz")}, n_iter=4, cv=2, verbose=verbose).fit(ROWS)
        printed.append(re.sub(r"b=.|time=.*", "", capsys.readouterr().out))
    assert printed[0] == printed[1]


def test_failures_raise_if_asked_or_if_nothing_fits():
    with pytest.raises(ArithmeticError):
        searched(UNIT, Bowl(limit=0.4), error_score="raise")
    with pytest.raises(ValueError, match=r"(?s)All the 24 fits failed.*too large"):
        searched(UNIT, Bowl(limit=-1))
    with pytest.raises(ValueError, match="Invalid parameter 'd'"):
        searched({"d": [1, 2]}, n_iter=2)


@pytest.mark.parametrize(("refit", "goal"), [("large", 1.0), ("near", 0.3), (False, 0.3)])
def test_it_follows_the_metric_of_refit_or_else_the_first(refit, goal):
    values = np.array(tried(searched(UNIT, scoring=both_ways, refit=refit, n_iter=20)))
    assert (abs(values - goal) < 0.05).sum() >= 4


@pytest.mark.parametrize("cv", [lambda: KFold(3, shuffle=True), lambda: KFold(3, shuffle=True).split(ROWS)])
def test_every_candidate_has_the_same_splits(cv):
    search = searched(UNIT, cv=cv(), scoring=lambda estimator, X: (2**X).sum())
    assert len(set(search.cv_results_["split0_test_score"])) == 1


def test_metadata_reaches_the_estimator_the_scorer_and_the_splitter():
    rng = np.random.default_rng(0)
    X, y, metadata = (
        rng.random((30, 2)),
        rng.random(30),
        {"sample_weight": rng.random(30), "groups": np.arange(30) % 4},
    )
    with sklearn.config_context(enable_metadata_routing=True):
        ridge = Ridge().set_fit_request(sample_weight=True).set_score_request(sample_weight=True)
        search = OLSHADESearchCV(ridge, {"alpha": stats.uniform()}, n_iter=3, cv=GroupKFold(2))
        search.fit(X, y, **metadata)
        scores = cross_val_score(search.best_estimator_, X, y, cv=GroupKFold(2), params=metadata)
    assert search.best_score_ == pytest.approx(scores.mean())


def test_a_seed_repeats_the_search_and_the_global_generator_is_untouched():
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    first, second, other = (tried(searched(UNIT, random_state=seed)) for seed in (1, 1, None))
    assert first == second != other and pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


@pytest.mark.parametrize("backend", ["threading", "loky", "dask"])
def test_any_backend_gives_the_results_of_one_process(backend, request):
    if backend == "dask":
        distributed = pytest.importorskip("distributed")
        client = distributed.Client(
            processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None
        )
        request.addfinalizer(client.close)
    search = OLSHADESearchCV(Ridge(), {"alpha": stats.expon()}, n_iter=8, cv=2, random_state=1, batch_size=2)
    with joblib.parallel_config(backend=backend):
        parallel = clone(search).set_params(n_jobs=2).fit(*IRIS)
    assert tried(parallel, "alpha") == tried(search.fit(*IRIS), "alpha")


def test_a_batch_is_as_large_as_the_workers_need(told):
    with joblib.parallel_config(backend="threading"):
        searched(UNIT, n_iter=20, n_jobs=6)
    assert [len(batch) for batch in told] == [3] * 6 + [2]


@pytest.mark.skipif(not hasattr(RandomizedSearchCV, "set_callbacks"), reason="They came in scikit-learn 1.9.")
def test_callbacks_hear_of_every_fit():
    ended = []

    class Listener:
        def setup(self, estimator, context): ...
        def teardown(self, estimator, context): ...
        def on_fit_task_begin(self, estimator, context): ...
        def on_fit_task_end(self, estimator, context):
            ended.append(context.task_name)

    OLSHADESearchCV(Bowl(), UNIT, n_iter=3, cv=2).set_callbacks(Listener()).fit(ROWS)
    assert (ended.count("candidate-split-evaluation"), ended.count("search")) == (6, 1)


@pytest.mark.parametrize(
    ("space", "error", "words"),
    [
        ({"a": 3}, TypeError, r"\['a'\] is 3"),
        ({"a": "rbf"}, TypeError, "in a list"),
        ({"a": {1, 2}}, TypeError, "must be a list"),
        ({"a": []}, ValueError, "is empty"),
        ({"a": stats.uniform(0, -1)}, ValueError, "valid arguments"),
        ([["a"]], TypeError, "list of dicts"),
    ],
)
def test_a_wrong_space_is_named(space, error, words):
    with pytest.raises(error, match=words):
        searched(space)


@pytest.mark.skipif(not hasattr(sklearn.utils, "get_tags"), reason="`on_fail` came in scikit-learn 1.6.")
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("estimator", "name"), [(Ridge(), "alpha"), (LogisticRegression(), "C")])
def test_it_passes_every_estimator_check_that_a_randomized_search_passes(estimator, name):
    def failed(kind):
        search = kind(estimator, {name: [0.1, 1.0]}, n_iter=2, cv=2, random_state=0, error_score="raise")
        return {
            one["check_name"] for one in check_estimator(search, on_fail=None) if one["status"] == "failed"
        }

    ours = failed(OLSHADESearchCV)
    assert not ours or ours <= failed(RandomizedSearchCV)
