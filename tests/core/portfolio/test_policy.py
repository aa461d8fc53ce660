import ast
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from olshade_plugins import minimize
from olshade_plugins.core import Results, State, batch, search
from olshade_plugins.core.evolution.population import Population
from olshade_plugins.core.ordering import FAILED, score
from olshade_plugins.core.portfolio import front_shares, policy, shares, starts, table
from olshade_plugins.core.portfolio.memory import Account, Policy
from olshade_plugins.core.portfolio.places import Places
from olshade_plugins.core.portfolio.shares import Contender
from olshade_plugins.core.portfolio.solver import Status
from olshade_plugins.core.solvers.bfgs.solver import BFGS
from olshade_plugins.core.solvers.cma.solver import CMAES
from olshade_plugins.core.solvers.de import DifferentialEvolution
from olshade_plugins.core.solvers.trust_region.solver import TrustRegion

ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((5, 5)))[0]


def bowl(points):
    return ((points - 0.3) @ ROTATION) ** 2 @ np.logspace(0, 3, 5)


def egg_box(points):
    turned = (points - 0.3) @ ROTATION
    return (turned**2 - np.cos(25 * turned)).sum(axis=1)


def solvers_of(state, function, evaluations):
    engine, operators = search(state), []
    proposed = next(engine)
    while state.told < evaluations:
        operators.extend(proposed.tickets[:, batch.OPERATOR])
        proposed = engine.send(Results(proposed.points, function(proposed.points), proposed.tickets))
    return table.solver_names(np.array(operators)).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_an_exact_objective_passes_from_the_surrogate_to_the_trust_region(seed):
    names = solvers_of(State.start(5, budget=120, seed=seed), bowl, 80)
    assert names[:20].count("Bayesian optimization") > 12 and names[25:].count("trust region") > 45


@pytest.mark.parametrize(("budget", "wait"), [(None, 0), (125, 0), (325, 100), (5000, 300)])
def test_local_solvers_wait_for_half_of_what_a_descent_leaves_of_the_budget(budget, wait):
    names = solvers_of(State.start(5, budget=budget, seed=1), bowl, wait + 40)
    first = min(index for index, name in enumerate(names) if name in ("trust region", "BFGS"))
    assert wait <= first < wait + 30


def test_the_population_has_a_share_only_where_the_budget_suits_it():
    def share(budget):
        return solvers_of(State.start(5, budget=budget, seed=1), egg_box, 1500)[500:].count(table.POPULATION)

    assert share(1500) < 50 and share(20_000) > 150


def test_local_solvers_leave_most_of_a_large_round_to_the_others():
    solvers_of(state := State.start(5, budget=20_000, seed=1), bowl, 320)
    engine, operators = search(state), []
    while len(operators) < 300:
        operators.extend(next(engine).tickets[:, batch.OPERATOR])
    counts = Counter(table.solver_names(np.array(operators)).tolist())
    assert 10 < counts["trust region"] + counts["BFGS"] < 100


def contenders(**statuses):
    kinds = {"cma": CMAES, "de": DifferentialEvolution, "bfgs": BFGS}
    return {
        name: Contender(kinds[name](), status, False, status.best is not None)
        for name, status in statuses.items()
    }


def policy_of(names, runs=0, **memory):
    return Policy(accounts={name: Account(runs=runs) for name in names}, **memory)


@pytest.mark.parametrize("coverage", [1.0, 0.5])
def test_restarts_are_left_to_the_cheapest_local_solver_that_searches_every_variable(coverage):
    every = {
        "cheap": Contender(BFGS(), Status(best=FAILED, coverage=coverage), False, False),
        "dear": Contender(TrustRegion(), Status(best=FAILED), False, False),
        "cma": Contender(CMAES(), Status(), False, False),
    }
    divided = shares.divide(policy_of(every), State.start(3, seed=1), every)
    assert divided["cheap"] == pytest.approx(shares.RESTARTS * divided["cma"])
    assert divided.get("dear", 0) == pytest.approx(divided["cheap"] * (coverage < 1))


def test_refining_takes_its_skill_and_the_finder_gets_the_most_of_the_rest():
    every = contenders(bfgs=Status(skill=0.7, best=FAILED), cma=Status(), de=Status())
    divided = shares.divide(policy_of(every, finder="de"), State.start(3, seed=1), every)
    rest = 0.3 / (1 + shares.PURSUIT)
    assert divided == pytest.approx({"bfgs": 0.7, "cma": rest, "de": shares.PURSUIT * rest})


def test_a_solver_has_half_its_weight_when_the_budget_is_just_what_it_needs():
    every = contenders(cma=Status(), de=Status(least_budget=1000))
    divided = shares.divide(policy_of(every), State.start(3, budget=1000, seed=1), every)
    assert divided == pytest.approx({"cma": 2 / 3, "de": 1 / 3})


def test_a_new_start_is_the_best_member_that_lies_apart_from_the_earlier_ones():
    population, visited = Population.empty(1), Places(np.array([[0.1]]))
    population.add(
        np.array([[0.15], [0.4], [0.7], [0.9]]), score(np.array([0.0, 2.0, 1.0, np.nan])), np.arange(4)
    )
    found = []
    while (member := visited.best_apart(population)) is not None:
        visited.add(member.point)
        found.append(member.point.item())
    assert found == [0.7, 0.4]


def test_a_global_solver_has_wide_and_narrow_runs_in_turn():
    solvers_of(state := State.start(5, budget=100_000, seed=1), egg_box, 300)
    policy, solver, widths = Policy(accounts={CMAES.name: Account()}), CMAES(), []
    for _ in range(8):
        start, account = starts.elsewhere(policy, state, solver, 0.5), policy.accounts[CMAES.name]
        account.runs, account.spent = account.runs + 1, 1000 if start.budget else 200
        widths.append(start.budget > 0)
        assert start.budget or np.abs(start.point - state.incumbent.point).max() < 10 * start.scale.max()
    assert widths[:2] == [True, False] and 2 <= sum(widths) <= 4


def test_the_policy_knows_no_solver_by_name():
    sources = "".join(
        path.read_text() for path in Path(shares.__file__).parent.glob("*.py") if path.stem != "table"
    )
    strings = {node.value for node in ast.walk(ast.parse(sources)) if isinstance(node, ast.Constant)}
    assert front_shares.SUMS in strings and not strings & {kind.name for kind in table.SOLVERS}


def test_a_start_is_refined_before_anything_is_explored():
    result = minimize(lambda x: egg_box(x[None])[0], [(0, 1)] * 5, 300, x0=[0.31, 0.29] + [0.3] * 3, seed=1)
    assert result.fun == pytest.approx(-5, abs=1e-8)


def test_the_manual_states_the_constants_and_the_solvers_as_they_are():
    page = (Path(__file__).parents[3] / "docs" / "algorithm.md").read_text()
    stated = re.findall(r"\| ([A-Z_, ]+) \| ([\d., ]+) (?=\|)", page)
    assert len(stated) > 5
    for names, values in stated:
        assert [(vars(shares) | vars(starts) | vars(policy))[name] for name in names.split(", ")] == list(
            map(float, values.split(", "))
        )
    listed = re.findall(r"^\| ([^|]+) \|", page.partition("\n## Solvers")[2].lower(), re.MULTILINE)[2:]
    assert listed == [kind.name.lower() for kind in table.SOLVERS]


def test_after_refining_a_local_solver_first_looks_far_away_and_then_near():
    solvers_of(state := State.start(5, budget=5000, seed=1), egg_box, 20)
    memory, solver = Policy(accounts={BFGS.name: Account()}), BFGS()
    policy._start(memory, state, solver, starts.at_incumbent(memory, state))
    hops = []
    for _ in range(4):
        policy._start(memory, state, solver, start := starts.elsewhere(memory, state, solver, 0.5))
        hops.append(start.scale is not None)
    assert hops == [False, True, False, True]
