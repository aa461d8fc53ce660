"""The kinds of problem in pymoo's guide, its algorithms' pages and its pages on other types of variable.

Ours gets the rival's `pop_size`, `n_offsprings`, `sampling` and `repair`, and the same termination.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core import variable
from pymoo.core.crossover import Crossover
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.single.knapsack import create_random_knapsack_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem
from pymoo.termination.default import DefaultSingleObjectiveTermination

from benchmarks.swap.example import Example, along
from olshade_plugins import OLSHADECS

_SEEDS = 4
_SHARED = ("pop_size", "n_offsprings", "sampling", "repair")
_PRICES, _CHOSEN = np.random.default_rng(1).integers(100, size=100), 10


def _example(
    name: str,
    make: Callable[[], Any],
    rival: type,
    termination: Any,
    options: dict[str, Any],
    best: float | None = None,
    front: Any = None,
) -> Example:
    def run(ours: bool, seed: int) -> tuple[Any, int]:
        problem, feasible = make(), []
        if front is not None:
            problem.callback = lambda _, out: feasible.append(out["F"][(out["G"] <= 0).all(axis=1)])
        shared = {key: options[key] for key in _SHARED if key in options}
        result = minimize(problem, OLSHADECS(**shared) if ours else rival(**options), termination, seed=seed)
        found = np.vstack(feasible) if feasible else np.inf if result.X is None else result.F[0]
        return found, result.algorithm.evaluator.n_eval

    return Example(name, rival.__name__, run, _SEEDS, best, front)


def _two_pieces() -> Any:
    """The guide's problem. The second constraint cuts the middle out of its front."""
    objectives = [lambda x: 100 * (x @ x), lambda x: (x[0] - 1) ** 2 + x[1] ** 2]
    constraints = [lambda x: (x[0] - 0.1) * (x[0] - 0.9) / 0.09, lambda x: (0.4 - x[0]) * (x[0] - 0.6) / 0.24]
    return FunctionalProblem(2, objectives, constraints, xl=-2, xu=2)


def _shifted_ackley() -> Any:
    problem = get_problem("ackley", n_var=10)
    shift = np.random.default_rng(1).uniform(-20, 20, problem.n_var)
    problem.xl, problem.xu = problem.xl + shift, problem.xu + shift
    return problem


def _two_integers() -> Any:
    return FunctionalProblem(
        2, lambda x: -min(3 * x[0], x[1]), [lambda x: x.sum() - 10], xl=0, xu=10, vtype=int
    )


class _Mixed(ElementwiseProblem):
    def __init__(self) -> None:
        kinds = {"flag": variable.Binary(), "mode": variable.Choice(options=["plain", "tenfold"])}
        super().__init__(
            vars=kinds | {"y": variable.Integer(bounds=(0, 2)), "z": variable.Real(bounds=(0, 5))}
        )

    def _evaluate(self, x: Any, out: Any, *args: Any, **kwargs: Any) -> None:
        out["F"] = (x["y"] + x["z"]) * (100 if x["flag"] else 1) * (10 if x["mode"] == "tenfold" else 1)


def _cheapest_subset() -> Any:
    """As in the manual, it has no bounds and no `vtype`: only the sampling says that X is bits."""
    return FunctionalProblem(len(_PRICES), lambda x: _PRICES[x].sum(), [lambda x: (x.sum() - _CHOSEN) ** 2])


def _highest(keys: Any) -> Any:
    return keys >= np.sort(keys, axis=-1)[..., -_CHOSEN, None]


class _Subsets(Sampling):
    def _do(self, problem: Any, count: int, *args: Any, random_state: Any, **kwargs: Any) -> Any:
        return _highest(random_state.random((count, problem.n_var)))


class _SharedItemsFirst(Crossover):
    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1)

    def _do(self, problem: Any, parents: Any, *args: Any, random_state: Any, **kwargs: Any) -> Any:
        return _highest(parents.sum(axis=0) + random_state.random(parents.shape[1:]))[None]


class _OneItemExchanged(Mutation):
    def _do(self, problem: Any, x: Any, *args: Any, random_state: Any, **kwargs: Any) -> Any:
        keys, rows, x = x + random_state.random(x.shape), np.arange(len(x)), x.copy()
        x[rows, keys.argmax(axis=1)], x[rows, keys.argmin(axis=1)] = False, True
        return x


def _most_profit(knapsack: Any) -> float:
    profits = np.zeros(knapsack.C + 1)  # For each capacity.
    for weight, profit in zip(knapsack.W, knapsack.P, strict=True):
        profits[weight:] = np.maximum(profits[weight:], profits[:-weight] + profit)
    return float(profits[-1])


class _FromFirstCity(Repair):
    def _do(self, problem: Any, tours: Any, **kwargs: Any) -> Any:
        return np.take_along_axis(
            tours, (tours.argmin(axis=1)[:, None] + range(problem.n_var)) % problem.n_var, 1
        )


_PIECES = np.concatenate([along(0.1, 0.4), along(0.6, 0.9)])
_ROUNDED = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}

EXAMPLES = [
    _example(
        "constrained front",
        _two_pieces,
        NSGA2,
        ("n_gen", 40),
        {"pop_size": 40, "n_offsprings": 10, "sampling": rnd.FloatRandomSampling()},
        0.0,
        np.column_stack([100 * _PIECES**2, (_PIECES - 1) ** 2]),
    ),
    _example(
        "ZDT1",
        partial(get_problem, "zdt1"),
        NSGA2,
        ("n_gen", 200),
        {"pop_size": 100},
        0.0,
        np.column_stack([along(0, 1) ** 2, along(1, 0)]),
    ),
    _example("G1, default stop", partial(get_problem, "g1"), GA, None, {"pop_size": 100}, -15.0),
    _example(
        "Ackley, default stop",
        _shifted_ackley,
        DE,
        None,
        {"pop_size": 100, "sampling": LHS(), "variant": "DE/rand/1/bin", "CR": 0.3},
        0.0,
    ),
    _example(
        "integers",
        _two_integers,
        GA,
        ("n_gen", 40),
        {
            "pop_size": 20,
            "sampling": rnd.IntegerRandomSampling(),
            "crossover": SBX(**_ROUNDED),
            "mutation": PM(**_ROUNDED),
        },
        -7.0,
    ),
    _example("mixed variables", _Mixed, MixedVariableGA, ("n_evals", 1000), {"pop_size": 10}, 0.0),
    _example(
        "knapsack",
        partial(create_random_knapsack_problem, 30),
        GA,
        ("n_gen", 100),
        {
            "pop_size": 200,
            "sampling": rnd.BinaryRandomSampling(),
            "crossover": TwoPointCrossover(),
            "mutation": BitflipMutation(),
        },
        -_most_profit(create_random_knapsack_problem(30)),
    ),
    _example(
        "subset",
        _cheapest_subset,
        GA,
        ("n_gen", 60),
        {
            "pop_size": 100,
            "sampling": _Subsets(),
            "crossover": _SharedItemsFirst(),
            "mutation": _OneItemExchanged(),
        },
        float(np.sort(_PRICES)[:_CHOSEN].sum()),
    ),
    _example(
        "tour of 30 cities",
        partial(create_random_tsp_problem, 30, 100, seed=1),
        GA,
        DefaultSingleObjectiveTermination(period=200, n_max_gen=np.inf),
        {
            "pop_size": 20,
            "sampling": rnd.PermutationRandomSampling(),
            "repair": _FromFirstCity(),
            "crossover": OrderCrossover(),
            "mutation": InversionMutation(),
        },
    ),
]
