"""What a sampling shows of the variables' kind and bounds."""

import copy

import numpy as np
import pytest
from pymoo.core.sampling import Sampling
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling
from pymoo.optimize import minimize

from olshade_plugins import OLSHADECS, Linear
from tests.pymoo.problems import Bowl

pytestmark = pytest.mark.filterwarnings("error")

NO_BOUNDS = {"xl": None, "xu": None}
SQUARE = np.array([np.roll(np.arange(1, 7), shift) for shift in range(6)])


class Drawing(Sampling):
    def __init__(self, row):
        super().__init__()
        self.row = row

    def _do(self, problem, count, random_state, **kwargs):
        return np.array([self.row(random_state, problem.n_var) for _ in range(count)])


def bits(rng, size):
    return rng.random(size) < 0.5


def digits(rng, size):
    return rng.integers(5, size=size)


def zeros_and_ones(rng, size):
    return rng.integers(2, size=size)


def order(rng, size):
    return rng.permutation(size)


def three_bits(rng, size):
    return rng.permutation(size) < 3


def seen(sampling, size=6, pop_size=2, known=None, **problem):
    """Give all that was evaluated, with a copy on the way."""
    algorithm = OLSHADECS(sampling=sampling, pop_size=pop_size, known_constraints=known)
    algorithm.setup(Bowl(size, **problem), termination=("n_eval", 30), seed=1).next()
    return copy.deepcopy(algorithm).run().problem.seen


@pytest.mark.parametrize(
    ("sampling", "problem"),
    [
        (BinaryRandomSampling(), {"vtype": float, "xl": 0, "xu": 1}),
        (BinaryRandomSampling(), NO_BOUNDS),
        (Drawing(bits), {}),
        (Drawing(bits), NO_BOUNDS),
        (np.eye(6, dtype=bool), NO_BOUNDS),
        (None, NO_BOUNDS | {"vtype": bool}),
    ],
)
def test_bits_stay_bits(sampling, problem):
    assert seen(sampling, **problem).dtype == bool


@pytest.mark.parametrize(
    ("sampling", "problem", "least"),
    [
        (IntegerRandomSampling(), {"vtype": float}, -5),
        (Drawing(digits), {}, -5),
        (Drawing(zeros_and_ones), NO_BOUNDS, 0),
    ],
)
def test_integers_stay_integers(sampling, problem, least):
    rows = seen(sampling, **problem)
    assert rows.dtype == int and rows.min() >= least


@pytest.mark.parametrize("size", [3, 8])
@pytest.mark.parametrize("problem", [NO_BOUNDS, {"xl": 0, "xu": 8}, {"xl": 0, "xu": 99, "vtype": int}])
def test_drawn_permutations_are_noticed_however_small_a_generation_is(size, problem):
    assert (np.sort(seen(Drawing(order), size, pop_size=1, **problem)) == np.arange(size)).all()


@pytest.mark.parametrize(("start", "vtype"), [(SQUARE, float), (SQUARE * 1.0, float), (SQUARE[:1], None)])
def test_starts_that_happen_to_be_whole_confine_nothing(start, vtype):
    assert (seen(start, xl=0, xu=10, vtype=vtype) % 1).any()


@pytest.mark.parametrize(
    ("sampling", "vtype", "warning"),
    [
        (Drawing(bits), float, "whole numbers"),
        (Drawing(digits), float, "whole numbers"),
        (Drawing(order), float, "not kept to them"),
        (SQUARE * 1.0, None, "not kept to them"),
    ],
)
def test_a_guess_that_is_not_followed_is_named(sampling, vtype, warning):
    with pytest.warns(UserWarning, match=warning):
        assert (seen(sampling, xl=0, xu=10, vtype=vtype) % 1).any()


def test_a_doubtful_case_of_permutations_is_named():
    with pytest.warns(UserWarning, match="only permutations are searched"):
        seen(SQUARE, xl=0, xu=10, vtype=int)
    with pytest.warns(UserWarning, match="not kept to them"):
        seen(SQUARE[:1], xl=1, xu=6, vtype=int)


@pytest.mark.parametrize("pop_size", [2, 20])
def test_subsets_of_one_size_need_a_constraint_and_the_warning_gives_one_that_works(pop_size):
    with pytest.warns(UserWarning, match=r"Linear\(\[1\] \* 12, 3, 3\)"):
        seen(Drawing(three_bits), 12, pop_size, **NO_BOUNDS)
    rows = seen(Drawing(three_bits), 12, pop_size, Linear([1] * 12, 3, 3), **NO_BOUNDS)
    assert (rows.sum(axis=1) == 3).all()


def test_a_known_constraint_is_only_given_points_of_the_kind():
    rows = seen(Drawing(order), known=lambda x: np.arange(6)[x][0] - 2, xl=0, xu=5)
    assert (rows[:, 0] <= 2).all()


@pytest.mark.parametrize(
    ("sampling", "error"), [(Drawing(digits), "no bounds"), (lambda *_, **__: [], "gave no point")]
)
def test_a_sampling_that_tells_too_little_is_refused_before_any_evaluation(sampling, error):
    with pytest.raises(ValueError, match=error):
        minimize(problem := Bowl(**NO_BOUNDS), OLSHADECS(sampling=sampling), ("n_eval", 30))
    assert not problem.batches
