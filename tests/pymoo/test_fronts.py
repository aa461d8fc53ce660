"""What is pymoo's own about several objectives."""

import pickle

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination.default import DefaultMultiObjectiveTermination

from olshade_plugins import OLSHADECS


def test_verbose_shows_the_columns_of_several_objectives(capsys):
    result = minimize(get_problem("bnh"), OLSHADECS(), ("n_gen", 3), seed=1, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    assert "n_nds" in lines[1] and "igd" in lines[1]
    assert int(lines[-1].split("|")[2]) == len(result.F)


def test_pymoos_default_termination_stops_when_the_front_stands_still():
    termination = DefaultMultiObjectiveTermination(ftol=0.02, period=3, n_skip=0, n_max_evals=5000)
    result = minimize(get_problem("bnh"), OLSHADECS(n_offsprings=30), termination, seed=1)
    assert result.algorithm.evaluator.n_eval < 5000
    assert (result.G <= 0).all()


def test_a_stray_is_left_out_of_the_result_and_stays_in_the_population():
    values = np.array([[0.0, 9.0], *np.linspace([1e-9, 1], [1, 0], 20)])
    algorithm = OLSHADECS().setup(Problem(n_var=1, n_obj=2, xl=0, xu=1), termination=("n_eval", 21))
    algorithm.tell(Population.new(X=values[:, :1], F=values))
    assert algorithm.result().F.tolist() == values[1:].tolist()
    assert algorithm.result().pop.get("F").tolist() == values.tolist()


def test_a_snapshot_or_a_pickle_goes_on_to_the_same_front():
    result = minimize(get_problem("zdt1", n_var=3), OLSHADECS(), ("n_eval", 120), seed=1, save_history=True)
    snapshot = pickle.loads(pickle.dumps(result.history[len(result.history) // 2]))
    snapshot.save_history = False
    snapshot.display, snapshot.callback = result.algorithm.display, result.algorithm.callback
    assert not np.array_equal(snapshot.opt.get("F"), result.F)
    assert np.array_equal(snapshot.run().F, result.F)
