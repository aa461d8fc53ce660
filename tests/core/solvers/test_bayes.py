import numpy as np
import pytest

from olshade_plugins import Categorical, Float, Integer, Settings, minimize, pareto_search
from olshade_plugins.core import Axes, Results, State, absorb, search
from olshade_plugins.core.solvers.bayes.candidates import ACQUIRED
from olshade_plugins.core.solvers.bayes.improvement import FrontImprovement

MIXED = [(0, 1), (0, 1), (0, 1), Integer(0, 20), Categorical(list("abc"))]


def bowl(x):
    return sum((value - 0.8) ** 2 for value in x[:3]) + (x[3] / 20 - 0.3) ** 2 + 0.2 * (x[4] != "b")


def operators_of(axes, count, **options):
    engine, operators = search(State.start(axes, seed=1, **options)), []
    batch = next(engine)
    while len(operators) < count:
        operators += batch.tickets[:, 1].tolist()
        batch = engine.send(Results(batch.points, ((batch.points - 0.3) ** 2).sum(axis=1), batch.tickets))
    return operators[:count]


@pytest.mark.parametrize("axes", [Axes.of(3, levels=9), Axes.of(40, levels=9), Axes.of(10)])
def test_it_chooses_from_the_sixth_trial_whatever_the_number_of_axes(axes):
    assert [operator == ACQUIRED for operator in operators_of(axes, 7)] == 5 * [False] + 2 * [True]


def test_a_long_cheap_run_hardly_pays_for_it():
    assert operators_of(10, 400, budget=50_000).count(ACQUIRED) <= 5


def noisy_share(bounds, budget, trials):
    rng = np.random.default_rng(0)
    result = minimize(
        lambda x: ((np.array(x[:3], float) - 0.3) ** 2).sum() + rng.normal(0, 0.05),
        bounds,
        budget,
        seed=1,
        callback=lambda progress: progress.nfev >= trials,
    )
    return (result.evaluations["solver"][:trials] == "Bayesian optimization").mean()


@pytest.mark.parametrize("bounds", [[(0, 1)] * 3, [Float(1e-3, 1, log=True)] * 3, MIXED])
def test_it_leads_a_short_noisy_study_whatever_the_variables(bounds):
    assert noisy_share(bounds, 40, 40) > 0.8


def test_its_share_falls_with_the_budget_and_has_no_cliff():
    shares = [noisy_share([(0, 1)] * 3, budget, 60) for budget in (400, 401, 1500, 3000, 6000, 12_000)]
    assert shares[0] == pytest.approx(shares[1], abs=0.02) and shares[1] > shares[-2] > shares[-1]
    assert np.diff(shares).min() > -0.4


def test_a_short_range_of_integers_need_have_no_order():
    code = np.array([5, 1, 1, 5, 4, 1, 2, 5])  # The best of 80 random guesses has about 4 dials wrong.
    assert minimize(lambda x: (x != code).sum(), [Integer(0, 6)] * 8, 80, seed=1).fun <= 1


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_variable_that_does_not_matter_keeps_off_its_bounds_and_goes_on_varying(noise):
    rng = np.random.default_rng(0)
    runs = [
        minimize(lambda x: ((x[:2] - 0.3) ** 2).sum() + rng.normal(0, noise), [(0, 1)] * 3, 50, seed=seed)
        for seed in range(4)
    ]
    unused = np.array([run.evaluations["x2"][25:] for run in runs])
    assert (np.abs(unused - 0.5) > 0.49).mean() < 0.15 and np.median(unused.std(axis=1)) > 0.2


def test_a_smooth_objective_on_log_scales_is_still_solved_precisely():
    result = minimize(lambda x: (np.log(x / 0.03) ** 2).sum(), 3 * [Float(1e-4, 1, log=True)], 100, seed=1)
    assert result.fun < 1e-8


def test_it_tunes_a_category_that_is_worse_almost_everywhere():
    # Category "b" beats the 0 of "a" only within 0.07 of its own best point: 1.5% of the square.
    def branches(x):
        if x[2] == "a":
            return 0.1 * ((x[0] - 0.2) ** 2 + (x[1] - 0.2) ** 2)
        return 20 * ((x[0] - 0.8) ** 2 + (x[1] - 0.7) ** 2) - 0.1

    bounds = [(0, 1), (0, 1), Categorical(["a", "b"])]
    assert all(minimize(branches, bounds, 80, seed=seed, target=-1e-9).fun < 0 for seed in range(4))


def test_a_plateau_does_not_send_trials_to_the_bounds():
    seen = []
    minimize(lambda x: seen.append(x) or 1.0, MIXED, 10, seed=1)
    assert all(0 < value < 1 for x in seen for value in x[:3])


def test_what_it_keeps_is_bounded_however_many_curves_and_steps_come():
    def kept(count, steps):
        state, rng = State.start(3, seed=1), np.random.default_rng(0)
        reports = np.column_stack([*np.divmod(np.arange(count * steps), steps), rng.random(count * steps)])
        stopped = {"reports": reports, "cut_short": np.ones(count, bool)}
        absorb(state, Results(rng.random((count, 3)), np.full(count, np.nan), **stopped))
        return state.archive.curves.shape[1:], len(state.solvers["Bayesian optimization"].surrogate.numbers)

    assert kept(500, 1000) == kept(150, 100)


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: [1e9 * (x[0] - 0.4), 1e-9 * (x[1] - 0.4)],
        lambda x: [max(x[0] - 0.4, 0), max(x[1] - 0.4, 0)],
        lambda x: [float(x[0] > 0.4), float(x[1] > 0.4)],
        lambda x: (np.array(x[:2], float)[:, None] - np.linspace(0.4, 1, 150)).ravel(),
    ],
    ids=["units", "clipped", "yes or no", "hundreds"],
)
def test_it_comes_close_to_where_two_constraints_meet(constraints):
    # The optimum is 2 * 0.4 ** 2 = 0.32. About one uniform point in 2,000 is feasible and under 0.5.
    alone = Settings(trust_region=False, cma=False, coordinate_search=False, repair=False)
    results = [
        minimize(bowl, MIXED, 50, seed=seed, constraints=constraints, settings=alone, target=0.49)
        for seed in range(3)
    ]
    assert all(max(result.x[:2]) <= 0.4 for result in results)
    assert np.median([result.fun for result in results]) < 0.5


def trade_off(x):
    """The front is where all but the first variable are at their best. There the values add up to 1."""
    excess = bowl([0.8, *x[1:]])
    return [x[0] + excess, 1 - x[0] + excess]


def test_it_leads_a_short_study_of_two_objectives_to_the_front():
    # About one uniform point in 140 has an excess under 0.03.
    table = pareto_search(trade_off, MIXED, 50, seed=1).evaluations
    assert (table["solver"] == "Bayesian optimization").sum() >= 40
    values = np.array([trade_off([table[f"x{axis}"][row] for axis in range(5)]) for row in range(50)])
    near = values[values.sum(axis=1) < 1 + 2 * 0.03, 0]
    assert len(near) >= 8
    assert np.ptp(near) > 0.7


def test_a_sure_point_is_expected_to_add_its_own_area_to_a_front():
    scale = np.array([[0.0, 0.0], [0.5, 0.5], [1.0, 1.0]])
    improvement = FrontImprovement(np.array([[0.0, 1.0], [1.0, 0.0]]), scale, scale)
    means = np.array([[0.5, 0.5], [0.2, 0.9], [1.0, 1.0]])
    assert np.exp(improvement.logs(means, np.zeros((3, 2)))) == pytest.approx([0.25, 0.08, 0.0], abs=1e-9)
