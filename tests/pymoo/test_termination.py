"""The budget, as each of pymoo's terminations states it."""

import copy

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.termination import NoTermination, TerminateIfAll, TerminateIfAny, Termination
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.termination import get_termination as stop
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultSingleObjectiveTermination
from pymoo.termination.robust import RobustTermination

from olshade_plugins import OLSHADECS, Settings
from tests.pymoo.problems import Bowl, bowl_with


class ThirdGeneration(Termination):
    def _update(self, algorithm):
        return algorithm.n_gen / 3


def run(termination, **options):
    problem = Bowl(2)
    minimize(problem, OLSHADECS(**options), termination, seed=1)
    return problem


@pytest.mark.parametrize(
    ("termination", "budget"),
    [
        (("n_eval", 3), 3),
        (("n_eval", 253), 253),
        (("n_evals", 1e2), 100),
        (TerminationCollection(stop("n_eval", 90), stop("n_eval", 71), stop("time", 600)), 71),
        (TerminateIfAny(stop("n_eval", None), stop("n_gen", np.inf), stop("n_eval", 71)), 71),
        (TerminateIfAny(stop("n_gen", 500), stop("n_eval", 71)), 71),
        (TerminateIfAll(stop("n_eval", 93), stop("n_eval", 71)), 93),
        (TerminateIfAll(stop("n_eval", 9), TerminateIfAny(stop("n_eval", 93), NoTermination())), 93),
        (DefaultSingleObjectiveTermination(n_max_evals=155), 155),
    ],
)
@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_a_limit_on_evaluations_is_spent_exactly(termination, budget, preset):
    problem = run(termination, preset=preset)
    assert sum(problem.sizes) == budget
    assert min(problem.sizes) > 0


def test_counted_generations_are_as_large_as_pymoos_own():
    assert run(("n_gen", 4)).sizes == [100] * 4


def test_generations_of_a_chosen_size_are_cut_only_by_the_budget():
    assert run(("n_eval", 100), n_offsprings=30).sizes == [30, 30, 30, 10]


@pytest.mark.parametrize("more", [{}, {"n_offsprings": 4}, {"n_offsprings": 20, "sampling": LHS()}])
@pytest.mark.parametrize("generations", [1, 4])
def test_pop_size_spends_what_it_does_in_pymoos_own_algorithm(more, generations):
    ours, theirs = (
        minimize(Bowl(), kind(pop_size=12, **more), ("n_gen", generations), seed=1)
        for kind in (OLSHADECS, GA)
    )
    assert ours.problem.sizes == theirs.problem.sizes
    assert len(ours.pop) == len(theirs.pop)


@pytest.mark.parametrize("sampling", [None, LHS()])
def test_generations_that_nothing_counts_keep_their_size_and_are_evaluated_in_parts(sampling):
    algorithm = OLSHADECS(pop_size=30, sampling=sampling)
    result = minimize(Bowl(), algorithm, ("n_eval", 100), seed=1, save_history=True)
    assert [len(each.off) for each in result.history] == [30, 30, 30, 10]
    assert set(result.history[2].off.get("n_gen")) == {3}
    assert len(result.problem.sizes) > 4 and sum(result.problem.sizes) == 100


def test_an_unknown_termination_gets_steady_generations():
    assert run(ThirdGeneration()).sizes == [100] * 3


def test_under_a_plain_budget_a_generation_is_the_engines_own():
    settings = Settings(population_size=40, start="uniform", init_share=0.0)
    sizes = run(("n_eval", 800), preset="paper", settings=settings).sizes[:-1]
    assert sizes[0] == 40
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] <= 5


@pytest.mark.parametrize(
    "termination",
    [
        ("n_gen", 30),
        TerminateIfAll(stop("n_gen", 30), stop("n_eval", 100)),
        DefaultSingleObjectiveTermination(n_max_gen=30, period=50),
        RobustTermination(stop("n_gen", 21), period=10),
        RobustTermination(stop("n_eval", 420), period=10),
    ],
)
def test_generations_pace_the_search_as_their_evaluations_would(termination):
    expected = run(("n_eval", 600), preset="paper", n_offsprings=20).seen
    assert np.array_equal(run(termination, preset="paper", n_offsprings=20).seen, expected)


def test_a_time_limit_stops_the_search():
    assert len(run(("time", 1e-9)).sizes) == 1


def test_a_target_value_stops_the_search():
    result = minimize(Bowl(2), OLSHADECS(), TerminateIfAny(stop("fmin", 0.01), stop("n_eval", 5000)), seed=1)
    assert result.F[0] <= 0.01
    assert result.algorithm.evaluator.n_eval < 5000


def test_stagnation_stops_the_search_once_it_has_converged():
    result = minimize(Bowl(2), OLSHADECS(), DefaultSingleObjectiveTermination(period=10), seed=1)
    assert result.F[0] < 1e-4
    assert result.algorithm.evaluator.n_eval < 100_000


def test_a_callback_can_force_termination():
    problem = Bowl()
    minimize(
        problem, OLSHADECS(), NoTermination(), callback=lambda algorithm: algorithm.termination.terminate()
    )
    assert len(problem.sizes) == 2


@pytest.mark.parametrize(("n_var", "budget"), [(2, 10_000), (30, 30_000)])
def test_the_default_termination_is_a_budget(n_var, budget):
    assert OLSHADECS().setup(Bowl(n_var)).termination.n_max_evals == budget


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_default_termination_ends_soon_after_a_problem_is_solved(scale):
    problem = bowl_with(lambda x: {"F": scale * (1 + ((x - 1.0) ** 2).sum(axis=1))})
    algorithm = OLSHADECS(pop_size=20).setup(problem, seed=1)
    algorithm.next()
    result = (algorithm := copy.deepcopy(algorithm)).run()
    assert np.abs(result.X - 1).max() < 1e-3
    assert algorithm.evaluator.n_eval < 4000


def test_the_default_termination_ends_once_a_front_stands_still():
    problem = bowl_with(lambda x: {"F": (x - [0, 2]) ** 2}, n_var=1, n_obj=2)
    result = minimize(problem, OLSHADECS(n_offsprings=100), seed=1)
    assert np.diff(np.sort([0, *result.X[:, 0], 2])).max() < 0.05
    assert result.algorithm.evaluator.n_eval < 7000


@pytest.mark.parametrize(
    ("outputs", "options"),
    [
        (lambda calls: {"F": -1e-9 * calls, "G": 0 * calls}, {}),
        (lambda calls: {"F": 0 * calls, "G": 1 + 0 * calls}, {}),
        (lambda calls: {"F": 0 * calls, "G": 0 * calls}, {"preset": "paper"}),
        (lambda calls: {"F": 0 * calls, "G": 0 * calls}, {"termination": ("n_eval", 10_000)}),
    ],
    ids=["gaining", "infeasible", "paper", "a stated budget"],
)
def test_a_search_goes_on_unless_it_has_stalled_under_the_default_termination(outputs, options):
    problem = bowl_with(lambda x: outputs(np.full(len(x), len(problem.batches), float)), n_ieq_constr=1)
    algorithm = OLSHADECS(n_offsprings=1000, **options).setup(problem, seed=1)
    for _ in range(4):
        algorithm.next()
    assert algorithm.has_next()


def test_the_constructors_termination_is_not_overwritten():
    assert sum(minimize(Bowl(), OLSHADECS(termination=("n_eval", 41))).problem.sizes) == 41


@pytest.mark.parametrize("termination", [("time", 10), TerminateIfAll(stop("n_eval", 9), stop("fmin", 0.0))])
def test_the_paper_preset_refuses_a_termination_without_a_budget(termination):
    with pytest.raises(ValueError, match="by the budget"):
        OLSHADECS("paper").setup(Bowl(), termination=termination)


@pytest.mark.parametrize("termination", [("n_eval", 0), ("n_gen", -1), ("n_eval", np.nan)])
def test_a_limit_below_one_is_refused(termination):
    with pytest.raises(ValueError, match="at least 1"):
        OLSHADECS().setup(Bowl(), termination=termination)
