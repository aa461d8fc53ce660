import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from olshade_plugins import minimize
from olshade_plugins.core import Results, State, batch, search
from olshade_plugins.core.portfolio import policy, table

ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((5, 5)))[0]
LOCAL = {"trust region", "BFGS", "CMA-ES"}


def bowl(points):
    return ((points - 0.3) @ ROTATION) ** 2 @ np.logspace(0, 3, 5)


def egg_box(points):
    turned = (points - 0.3) @ ROTATION
    return (turned**2 - np.cos(25 * turned)).sum(axis=1)


def two_wells(points):
    return -np.maximum(*(np.exp(-20 * ((points - centre) ** 2).sum(axis=1)) for centre in (0.2, 0.8)))


def solvers_of(state, function, evaluations):
    engine, operators = search(state), []
    proposed = next(engine)
    while state.told < evaluations:
        operators.extend(proposed.tickets[:, batch.OPERATOR])
        proposed = engine.send(Results(proposed.points, function(proposed.points), proposed.tickets))
    return table.solver_names(np.array(operators)).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_a_convex_objective_goes_straight_to_the_local_solvers(seed):
    state = State.start(5, budget=500, seed=seed)
    counts = Counter(solvers_of(state, bowl, 150))
    assert state.policy.rugged is False and counts["trust region"] > 5 * counts[policy.POPULATION]


@pytest.mark.parametrize("seed", range(3))
def test_a_rugged_objective_is_explored_first_and_refined_last(seed):
    state = State.start(5, budget=500, seed=seed)
    names = solvers_of(state, egg_box, 500)
    assert not LOCAL & set(names[:240]) and names[:240].count(policy.POPULATION) > 140
    assert sum(name in LOCAL for name in names[300:]) > 170


def test_without_a_budget_exploring_and_refining_take_turns_at_growing_lengths():
    names = solvers_of(State.start(5, seed=1), egg_box, 3500)
    pauses = np.diff(np.flatnonzero([name in LOCAL for name in names]))
    first, second = pauses[pauses > 200]
    assert first < second and LOCAL & set(names[:100])


def test_exploring_ends_early_once_the_population_has_collapsed():
    state = State.start(5, budget=10_000, seed=1)
    names = solvers_of(state, two_wells, 3000)
    assert state.policy.rugged and LOCAL & set(names)


def test_multistarts_begin_at_members_that_lie_apart():
    state = State.start(5, budget=2000, seed=1)
    solvers_of(state, egg_box, 2000)
    starts = state.policy.visited
    gaps = np.linalg.norm(starts[:, None] - starts, axis=2)[np.triu_indices(len(starts), 1)]
    assert len(starts) > 1 and gaps.min() > policy.DISTINCT * np.sqrt(5)


def test_a_start_is_refined_before_anything_is_explored():
    result = minimize(lambda x: egg_box(x[None])[0], [(0, 1)] * 5, 300, x0=[0.31, 0.29] + [0.3] * 3, seed=1)
    assert result.fun == pytest.approx(-5, abs=1e-8)


def test_a_fronts_population_keeps_to_its_own_trials_and_later_takes_the_others():
    def pair(points):
        return np.column_stack([bowl(points), bowl(points - 0.2)])

    def foreign_members():
        archive, members = state.archive, state.run.population.points
        others = archive.points[archive.owners != batch.FOREIGN]
        return int((members[:, None] == others).all(axis=2).any(axis=1).sum())

    state = State.start(5, budget=400, seed=1, objectives=2)
    solvers_of(state, pair, 240)
    assert foreign_members() == 0
    solvers_of(state, pair, 400)
    assert foreign_members() > 3


def test_the_manual_states_the_constants_and_the_solvers_as_they_are():
    page = (Path(__file__).parents[3] / "docs" / "algorithm.md").read_text()
    stated = re.findall(r"\| ([A-Z_, ]+) \| ([\d., ]+) (?=\|)", page)
    assert len(stated) > 10
    for names, values in stated:
        assert [getattr(policy, name) for name in names.split(", ")] == list(map(float, values.split(", ")))
    listed = re.findall(r"^\| ([^|]+) \|", page.partition("\n## Solvers")[2].lower(), re.MULTILINE)[2:]
    assert listed == [kind.name.lower() for kind in table.SOLVERS]
