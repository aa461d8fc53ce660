import itertools
import os

import numpy as np
import pytest

from olshade_plugins import Integer, Linear
from olshade_plugins.known.highs import milp
from olshade_plugins.known.integers import System, all_solutions, nearest_solution
from olshade_plugins.known.lattice import Lattice
from tests.known.running import bowl, run

BOX = np.array(list(itertools.product(range(5), repeat=4)))


@pytest.mark.parametrize("seed", range(8))
def test_the_listing_and_the_program_agree_with_trying_every_point(seed):
    rng = np.random.default_rng(seed)
    matrix, levels = rng.integers(-4, 5, (4, 4)) * 1.0, rng.integers(-9, 6, 4) + 0.5
    system, target = System(matrix, levels, np.zeros(4), np.full(4, 4.0), np.ones(4, bool)), rng.random(4)
    expected = BOX[(levels >= BOX @ matrix.T).all(axis=1)].tolist()
    with np.errstate(all="ignore"):
        assert all_solutions(system).tolist() == expected
    found = nearest_solution(system, target, 100)
    assert found.tolist() in expected if expected else found is None


def test_only_the_stray_line_of_highs_is_kept_from_the_terminal(capfd, monkeypatch):
    def noisy(*_, **__):
        os.write(
            1, b"before\nHighsMipSolverData::transformNewIntegerFeasibleSolution tmpSolver.run();\nafter\n"
        )

    monkeypatch.setattr("scipy.optimize.milp", noisy)
    milp([1], nodes=1)
    os.write(1, b"later\n")
    assert capfd.readouterr().out == "before\nafter\nlater\n"


def test_the_lattice_leads_to_the_nearest_solution():
    row = np.array([6.0, 10, 15, 4])
    system = System(np.empty((0, 4)), np.empty(0), np.zeros(4), np.full(4, 4.0), np.ones(4, bool))
    solutions, lattice = BOX[BOX @ row == 70], Lattice(row[None])
    assert len(solutions) > 5
    for solution in solutions:
        assert lattice.near(system, solutions[0] * 1.0, solution + 0.1).tolist() == solution.tolist()


@pytest.mark.parametrize(("rows", "count", "with_start"), [(3, 10, False), (7, 22, True)])
def test_dense_equalities_are_searched_at_distinct_points_and_resume_alike(rows, count, with_start, tmp_path):
    rng = np.random.default_rng(0)
    matrix, start = rng.integers(1, 10, (rows, count)), rng.integers(0, 10, count)
    problem = bowl, [Integer(0, 9)] * count, Linear(matrix, matrix @ start, matrix @ start), 10
    options = {"x0": start if with_start else None}
    seen = run(*problem, **options)[1]
    assert (seen @ matrix.T == matrix @ start).all() and len(np.unique(seen, axis=0)) == 10
    options["checkpoint"] = tmp_path / "run.npz"
    run(*problem, **options, callback=lambda result: result.nfev == 4)
    assert np.array_equal(run(*problem, **options)[1], seen[4:])
