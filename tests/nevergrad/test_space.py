"""Every kind of parameter."""

import nevergrad as ng
import numpy as np
import pytest
from nevergrad.parametrization._datalayers import Angles

from olshade_plugins import Settings
from tests.nevergrad.running import bowl, box, drive, make

p = ng.p
UNIFORM = Settings(start="uniform", population_size=300)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:olshade_plugins")


def first_values(parametrization, count=300):
    optimizer = make(parametrization, settings=UNIFORM)
    return np.array([optimizer.ask().value for _ in range(count)])


def bounded(method):
    return p.Array(init=[2.0]).set_mutation(sigma=0.1).set_bounds(-1, 5, method=method)


@pytest.mark.parametrize(
    ("parametrization", "scale", "low", "high"),
    [
        (p.Scalar(lower=2, upper=7), float, 2, 7),
        (p.Array(init=[0.0], lower=-100, upper=900).set_mutation(sigma=0.01), float, -100, 900),
        (p.Log(lower=1e-6, upper=1e2), np.log10, -6, 2),
        (p.Scalar(1.0).set_mutation(exponent=2).set_bounds(1e-3, 1e3), np.log10, -3, 3),
        ((10 ** p.Array(init=[0.0])).set_bounds(1e-3, 1e3), np.log10, -3, 3),
        (-2 * p.Scalar(lower=0, upper=6) + 1, float, -11, 1),
        ((-3 * p.Array(init=[1.0])).set_bounds(-30, 3), float, -30, 3),
        (p.Array(init=[1.0], lower=0).set_bounds(upper=40), float, 0, 40),
        (p.Scalar(1.0) % 20.0, float, 0, 20),
        *[(bounded(method), float, -1, 5) for method in ("bouncing", "clipping", "constraint")],
        *[(bounded(method), float, -1, 5) for method in ("arctan", "tanh", "gaussian")],
    ],
)
def test_a_bounded_parameter_starts_evenly_over_its_range(parametrization, scale, low, high):
    values = np.array([scale(value) for value in first_values(parametrization).ravel()])
    assert low <= values.min() and values.max() <= high
    shares = np.quantile((values - low) / (high - low), [0, 0.25, 0.5, 0.75, 1])
    assert shares == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.1)


@pytest.mark.parametrize("method", ["bouncing", "clipping", "constraint", "arctan", "tanh", "gaussian"])
def test_an_optimum_on_a_bound_is_reached(method):
    values = drive(make(bounded(method), 100), lambda x: -x[0], 100)
    assert 4.99 < max(values)[0] <= 5


@pytest.mark.parametrize(
    ("parametrization", "low", "high"),
    [
        (p.Scalar(10.0).set_mutation(sigma=2.0), 4, 16),
        (p.Scalar(1.0, lower=0), 0, 4),
        (p.Scalar(0.0, upper=0), -3, 0),
        (p.Scalar(1.0, lower=-50), -2, 4),
        (p.Array(init=[0.0]).set_bounds(-np.inf, np.inf), -3, 3),
    ],
)
def test_an_open_parameter_starts_within_three_sigmas_of_its_initial_value(parametrization, low, high):
    values = first_values(parametrization)
    assert low <= values.min() < low + 0.3
    assert high - 0.3 < values.max() <= high


@pytest.mark.parametrize("parametrization", [2, p.Array(init=[1.0, 1.0], lower=0)])
def test_an_optimum_a_thousand_sigmas_away_is_found(parametrization):
    best = make(parametrization, 600).minimize(lambda x: bowl(x - 999))
    assert best.value == pytest.approx([1000, 1000], abs=1)


def test_bounds_may_differ_along_an_array_and_be_partly_infinite():
    lower, upper = np.array([[2.0, -np.inf], [-9.0, 0.0]]), np.array([[9.0, -4.0], [9.0, np.inf]])
    array = p.Array(init=[[3.0, -5.0], [0.0, 0.0]]).set_bounds(lower, upper, full_range_sampling=False)
    best = make(array, 400).minimize(bowl)
    assert best.value == pytest.approx(np.array([[2, -4], [1, 1]]), abs=0.1)


@pytest.mark.parametrize(
    ("parametrization", "options"),
    [
        (p.Scalar(lower=1, upper=4).set_integer_casting(), [1, 2, 3, 4]),
        (p.Scalar(lower=-1.5, upper=1.7).set_integer_casting(), [-1, 0, 1]),
        (bounded("tanh").set_integer_casting(), [-1, 0, 1, 2, 3, 4, 5]),
        (p.TransitionChoice([1, 2, 4, 8, 16]), [1, 2, 4, 8, 16]),
        (p.TransitionChoice([1, 2, 4], ordered=False), [1, 2, 4]),
        (p.Choice([3, 5, 7, 9]), [3, 5, 7, 9]),
        (p.Choice([3, 5, 7], deterministic=True), [3, 5, 7]),
        (p.Choice([3]), [3]),
    ],
)
def test_every_level_is_tried_once_before_any_twice(parametrization, options):
    values = drive(make(parametrization, 50), lambda x: 0.0, len(options))
    assert sorted(np.ravel(values).tolist()) == options


def test_the_end_integers_get_bins_as_wide_as_the_others():
    pair = p.Tuple(p.Scalar(lower=0, upper=2).set_integer_casting(), p.Scalar(lower=0, upper=1))
    counts = np.bincount(first_values(pair)[:, 0].astype(int))
    assert counts == pytest.approx([100] * 3, abs=30)


def test_a_log_integer_is_searched_on_a_log_scale():
    pair = p.Tuple(p.Log(lower=1, upper=10_000).set_integer_casting(), p.Scalar(lower=0, upper=1))
    assert 30 < np.median(first_values(pair)[:, 0]) < 200


@pytest.mark.parametrize(("sign", "end"), [(1, 3), (-1, 1000)])
def test_a_log_integer_reaches_its_ends(sign, end):
    optimizer = make(p.Log(lower=3, upper=1000).set_integer_casting(), 100)
    assert optimizer.minimize(lambda n: sign * np.log(n)).value == end


def test_an_unbounded_integer_is_not_confined():
    assert make(p.Scalar().set_integer_casting(), 120).minimize(lambda n: (n - 40) ** 2).value == 40


@pytest.mark.parametrize("kind", [p.Choice, p.TransitionChoice])
def test_repeated_choices_are_searched_one_by_one(kind):
    optimizer = make(kind("abc", repetitions=4), 81)
    assert optimizer.minimize(lambda word: sum(map(str.__ne__, word, "cabc"))).value == tuple("cabc")


@pytest.mark.parametrize("kind", [p.Choice, p.TransitionChoice])
def test_the_parameters_under_an_option_are_optimised(kind):
    options = [p.Dict(name="a", x=p.Scalar(lower=0, upper=1)), p.Dict(name="b", x=p.Scalar(lower=0, upper=1))]
    best = make(kind(options), 80).minimize(lambda v: (v["x"] - 0.2) ** 2 + (v["name"] == "a"))
    assert best.value == {"name": "b", "x": pytest.approx(0.2, abs=0.03)}


def test_nothing_is_learned_from_a_parameter_under_an_option_that_was_not_chosen():
    runs = []
    for hidden in (0.1, 0.9):
        optimizer = make(p.Tuple(p.Choice([None, p.Scalar(lower=0, upper=1)]), box()), 100)
        for x in np.random.default_rng(0).uniform(-5, 5, (30, 2)):
            candidate = optimizer.parametrization.spawn_child((hidden, x))
            candidate.value = (None, x)
            optimizer.tell(candidate, bowl(x))
        runs.append([optimizer.ask()[0].choices[1].value for _ in range(20)])
    assert runs[0] == runs[1]


def test_a_nested_instrumentation_is_optimised():
    inner = p.Dict(z=p.Log(lower=1e-4, upper=1), a=p.Tuple(p.Scalar(), "fixed", p.TransitionChoice(range(5))))

    def loss(x, label, inner):
        return bowl(x) + (np.log10(inner["z"]) + 3) ** 2 + (inner["a"][0] - 2) ** 2 + abs(inner["a"][2] - 4)

    assert make(p.Instrumentation(box(), "label", inner=inner), 250).minimize(loss).loss < 0.1


def test_angles_are_optimised_through_their_raw_data():
    best = make(Angles(init=[0.0]), 80).minimize(lambda angle: (angle[0] - 2.0) ** 2)
    assert best.value[0] == pytest.approx(2.0, abs=0.1)


@pytest.mark.parametrize(
    "parametrization",
    [
        p.Scalar(0.1),
        p.Scalar(0.1, lower=0, upper=1),
        p.Log(init=0.01, lower=1e-4, upper=10),
        p.Dict(a=p.Scalar(lower=0, upper=1), b=p.Scalar(3.0, lower=0)),
    ],
)
def test_an_informative_initial_value_is_evaluated_first(parametrization):
    assert make(parametrization).ask().value == parametrization.value


@pytest.mark.parametrize("kind", [p.Choice, p.TransitionChoice])
def test_a_chosen_initial_option_is_evaluated_first(kind):
    choice = kind(range(30))
    choice.value = 3
    assert make(choice).ask().value == 3


def test_the_default_centre_of_a_box_is_not_favoured():
    space = p.Tuple(p.Scalar(lower=0, upper=4), p.Log(lower=1, upper=9), p.Choice(3), p.TransitionChoice(4))
    assert 2.0 not in first_values(space, 20)[:, 0]


def test_an_initial_value_that_was_told_already_is_not_asked_for():
    optimizer = make(p.Scalar(0.1))
    optimizer.tell(optimizer.parametrization.spawn_child(), 1.0)
    assert optimizer.ask().value != 0.1


def test_a_candidate_whose_data_was_rewritten_is_learned_where_it_landed():
    space = box()
    settings = Settings(population_size=12, start="uniform", init_share=0.0, centre_pull=False)
    optimizer = make(space, 1000, preset="paper", settings=settings)
    for _ in range(12):
        candidate = optimizer.ask()
        candidate.value[:] /= 1000
        optimizer.tell(candidate, bowl(candidate.value))
    assert np.abs([optimizer.ask().value for _ in range(10)]).max() < 0.1


@pytest.mark.parametrize(
    ("parametrization", "preset", "message"),
    [
        (p.Dict(a=1), "auto", "No variable"),
        (10_001, "auto", "the limit of 10,000"),
        (2000, "paper", "past the limit"),
    ],
)
def test_an_empty_or_oversized_space_is_refused(parametrization, preset, message):
    with pytest.raises(ValueError, match=message):
        make(parametrization, 100, preset=preset)
