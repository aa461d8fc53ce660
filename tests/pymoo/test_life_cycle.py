"""Running, asking and telling, output and checkpoints."""

import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import dill
import numpy as np
import pytest
from pymoo.core.callback import Callback
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.static import StaticProblem
from pymoo.termination import get_termination

import olshade_plugins
from olshade_plugins import OLSHADECS, Settings
from tests.pymoo.problems import Bowl


class Counter(Callback):
    def __init__(self):
        super().__init__()
        self.evaluations = []

    def notify(self, algorithm):
        self.evaluations.append(algorithm.evaluator.n_eval)


def started(problem=None, budget=300, **options):
    return OLSHADECS(**options).setup(problem or Bowl(), termination=("n_eval", budget), seed=1)


def evaluated(algorithm, individuals):
    return Evaluator().eval(algorithm.problem, individuals)


def test_minimize_runs_a_copy_so_one_algorithm_serves_twice():
    algorithm = OLSHADECS()
    first, second = (minimize(Bowl(), algorithm, ("n_eval", 60), seed=1) for _ in range(2))
    assert algorithm.problem is None
    assert first.X.tolist() == second.X.tolist()


def test_an_option_that_pymoo_would_drop_silently_is_refused():
    with pytest.raises(TypeError, match="no option 'crossover'"):
        OLSHADECS(crossover=50)


@pytest.mark.parametrize(
    "option",
    [{"n_offsprings": 0}, {"n_offsprings": 2.5}, {"repair": 3}, {"sampling": "lhs"}, {"sampling": []}],
)
def test_a_wrong_option_is_refused_in_the_constructor_and_in_minimize(option):
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        OLSHADECS(**option)
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        minimize(Bowl(), OLSHADECS(), ("n_eval", 10), **option)


def test_the_population_holds_the_best_individuals_with_their_phases():
    problem = Bowl()
    result = minimize(problem, OLSHADECS(settings=Settings(population_size=12)), ("n_eval", 200), seed=1)
    assert result.pop.get("F").ravel().tolist() == sorted(problem.outputs(problem.seen)["F"])[:12]
    assert set(result.pop.get("phase")) <= {"init", "conservative", "greedy"}


def test_the_paper_preset_shows_its_phases_in_order():
    algorithm, phases = started(Bowl(2), 1000, preset="paper"), []
    while algorithm.has_next():
        algorithm.next()
        phases.append(algorithm.off[0].get("phase"))
    assert list(dict.fromkeys(phases)) == ["init", "conservative", "greedy"]


def test_an_outside_evaluator_spends_the_budget_exactly():
    algorithm, spent = started(budget=137), 0
    while algorithm.has_next() and spent < 500:
        individuals = algorithm.ask()
        values = Bowl().evaluate(individuals.get("X"))
        Evaluator().eval(StaticProblem(algorithm.problem, F=values), individuals)
        algorithm.tell(infills=individuals)
        spent += len(individuals)
    assert spent == 137


def test_results_told_in_new_individuals_count_as_the_candidates_own():
    algorithm, reference = started(), Bowl()
    while algorithm.has_next():
        x = algorithm.ask().get("X")
        algorithm.tell(infills=Population.new(X=x, F=algorithm.problem.evaluate(x)))
    started(reference).run()
    assert np.array_equal(algorithm.problem.seen, reference.seen)


def test_asking_twice_before_the_first_tell_gives_new_points_within_the_budget():
    algorithm = started(budget=30, n_offsprings=20)
    first, second = algorithm.ask(), algorithm.ask()
    assert (len(first), len(second)) == (20, 10)
    assert len(np.unique(Population.merge(first, second).get("X"), axis=0)) == 30
    algorithm.tell(evaluated(algorithm, second))
    algorithm.tell(evaluated(algorithm, first))
    assert not algorithm.has_next()


def test_lost_generations_are_made_up_for():
    algorithm = started(budget=100)
    while algorithm.has_next():
        algorithm.ask()
        algorithm.tell(evaluated(algorithm, algorithm.ask()))
    assert len(algorithm.problem.seen) == 100


def test_one_individual_or_none_can_be_told():
    algorithm = started()
    individuals = evaluated(algorithm, algorithm.ask())
    algorithm.tell(individuals[:0])
    algorithm.tell(individuals[2])
    assert algorithm.opt[0] is individuals[2]
    assert algorithm.evaluator.n_eval == 1


@pytest.mark.parametrize(
    "wrong",
    [
        {"X": np.zeros((1, 3))},
        {"X": np.zeros((1, 3)), "F": np.zeros((1, 2))},
        {"X": np.zeros((1, 3)), "F": [["low"]]},
        {"X": np.zeros((1, 2)), "F": np.zeros((1, 1))},
        {"X": np.full((1, 3), 6.0), "F": np.zeros((1, 1))},
    ],
)
def test_a_wrong_tell_raises_and_changes_nothing(wrong):
    algorithm, reference = started(budget=60), started(budget=60)
    individuals = evaluated(algorithm, algorithm.ask())
    with pytest.raises((TypeError, ValueError)):
        algorithm.tell(Population.merge(individuals, Population.new(**wrong)))
    algorithm.tell(individuals)
    algorithm.run(), reference.run()
    assert np.array_equal(algorithm.problem.seen, reference.problem.seen)


@pytest.mark.parametrize("where", ["constructor", "minimize"])
def test_verbose_prints_a_row_for_each_generation(where, capsys):
    here, there = ({"verbose": True}, {}) if where == "constructor" else ({}, {"verbose": True})
    minimize(get_problem("g6"), OLSHADECS(n_offsprings=10, **here), ("n_gen", 4), **there)
    rows = [line for line in capsys.readouterr().out.splitlines() if "|" in line]
    assert "cv_min" in rows[0] and "f_min" in rows[0]
    assert [int(row.split("|")[1]) for row in rows[1:]] == [10, 20, 30, 40]


def test_the_progress_bar_runs_to_the_end():
    assert minimize(Bowl(), OLSHADECS(), ("n_eval", 40), progress=True).algorithm.termination.perc == 1.0


def test_callbacks_see_every_generation():
    problem, copied, shared = Bowl(), Counter(), Counter()
    minimize(problem, OLSHADECS(), ("n_eval", 80), callback=shared)
    assert shared.evaluations == np.cumsum(problem.sizes).tolist()
    result = minimize(Bowl(), OLSHADECS(callback=copied), ("n_eval", 80))
    assert (copied.evaluations, result.algorithm.callback.evaluations[-1]) == ([], 80)


def test_saving_history_records_each_generation_and_does_not_change_the_run():
    problem, plain = Bowl(), Bowl()
    result = minimize(problem, OLSHADECS(), ("n_eval", 60), seed=1, save_history=True)
    minimize(plain, OLSHADECS(), ("n_eval", 60), seed=1)
    assert np.array_equal(problem.seen, plain.seen)
    best = np.minimum.accumulate(problem.outputs(problem.seen)["F"])
    assert [each.opt[0].f for each in result.history] == best[np.cumsum(problem.sizes) - 1].tolist()


@pytest.mark.parametrize("module", [pickle, dill])
def test_a_finished_checkpoint_resumes_under_a_new_termination(module):
    first = minimize(Bowl(2), OLSHADECS("paper"), ("n_eval", 200), seed=1)
    algorithm = module.loads(module.dumps(first.algorithm))
    algorithm.termination = get_termination("n_eval", 1033)
    result = minimize(algorithm.problem, algorithm)
    assert len(result.problem.seen) == 1033
    assert result.F < first.F


def test_a_raised_budget_paces_the_search_anew():
    algorithm = started(Bowl(2), 1000, preset="paper")
    algorithm.next()
    algorithm.termination = get_termination("n_eval", 100_000)
    while algorithm.evaluator.n_eval < 900:
        algorithm.next()
    assert algorithm.off[0].get("phase") == "init"


def test_a_begun_algorithm_refuses_another_problem():
    algorithm = started()
    algorithm.next()
    with pytest.raises(ValueError, match="other bounds"):
        algorithm.setup(Bowl(4))


def test_a_pickle_names_only_public_paths():
    algorithm = started(settings=Settings(memory_size=3))
    algorithm.next(), algorithm.ask()
    names = {arg for _, arg, _ in pickletools.genops(pickle.dumps(algorithm)) if isinstance(arg, str)}
    assert {name for name in names if "olshade" in name} == {"olshade_plugins", "olshade_plugins.pymoo"}


def test_a_pickle_of_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="format 999"):
        OLSHADECS().__setstate__(started().__getstate__() | {"format": 999})


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_stored_checkpoint_with_two_objectives_keeps_its_front_and_goes_on(version):
    algorithm, outstanding = pickle.loads(
        (Path(__file__).parent / "fixtures" / f"front-{version}.pickle").read_bytes()
    )
    before = algorithm.opt.get("F")
    algorithm.tell(algorithm.evaluator.eval(algorithm.problem, outstanding))
    after = algorithm.run().F
    assert algorithm.evaluator.n_eval == 400
    assert len(before) > 1 and all((after <= values).all(axis=1).any() for values in before)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_checkpoint_loads_and_goes_on(version):
    stored = (Path(__file__).parent / "fixtures" / f"algorithm-{version}.pickle").read_bytes()
    algorithm, outstanding = pickle.loads(stored)
    before = algorithm.opt[0]
    algorithm.tell(algorithm.evaluator.eval(algorithm.problem, outstanding))
    result = algorithm.run()
    assert algorithm.evaluator.n_eval == 400
    assert (result.opt[0].cv, result.opt[0].f) < (before.cv, before.f)


def test_without_pymoo_the_error_names_the_extra():
    code = "import sys; sys.modules['pymoo'] = None; from olshade_plugins import OLSHADECS"
    root = Path(olshade_plugins.__file__).parents[1]
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root)
    assert "ImportError: OLSHADECS needs pymoo. Install this package with its [pymoo] extra." in run.stderr
