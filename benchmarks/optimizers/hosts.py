"""Drive any Optuna sampler, Nevergrad optimizer or pymoo algorithm, ours and the peers' alike.

Hosts are imported on first use, because together they take seconds to load.
"""

from collections.abc import Iterable
from typing import Any

from benchmarks.objective import Objective
from benchmarks.problem import Problem, Variable


def run_optuna(sampler: Any, objective: Objective) -> list[Any]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    variables = objective.problem.variables
    study = optuna.create_study(sampler=sampler)
    for _ in range(objective.budget):
        trial = study.ask()
        study.tell(trial, objective(suggest(trial, variables)))
    best = study.best_params
    return [best.get(variable.name) for variable in variables]


def suggest(trial: Any, variables: Iterable[Variable]) -> list[Any]:
    """A trial's point, with None for each inactive variable."""
    return [_suggest(trial, variable) for variable in variables]


def _suggest(trial: Any, variable: Variable) -> Any:
    if variable.when and trial.params.get(variable.when[0]) not in variable.when[1]:
        return None
    if variable.choices:
        return trial.suggest_categorical(variable.name, variable.choices)
    if variable.integer:
        return trial.suggest_int(variable.name, int(variable.low), int(variable.high), log=variable.log)
    return trial.suggest_float(variable.name, variable.low, variable.high, log=variable.log)


def run_nevergrad(name: str, objective: Objective, seed: int, noisy: bool = False) -> Any:
    optimizer = nevergrad_optimizer(name, objective, seed, noisy)
    for _ in range(objective.budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.value))
    return optimizer.recommend().value


def nevergrad_optimizer(name: str, objective: Objective, seed: int, noisy: bool = False) -> Any:
    import nevergrad as ng

    parametrization = _parametrization(objective.problem)
    parametrization.random_state.seed(seed)
    parametrization.function.deterministic = not noisy
    return ng.optimizers.registry[name](parametrization, budget=objective.budget)


def _parametrization(problem: Problem) -> Any:
    import nevergrad as ng

    def leaf(variable: Variable) -> Any:
        if variable.choices:
            return ng.p.Choice(variable.choices)
        scalar = (ng.p.Log if variable.log else ng.p.Scalar)(lower=variable.low, upper=variable.high)
        return scalar.set_integer_casting() if variable.integer else scalar

    if problem.is_box:
        lower, upper = problem.corners
        return ng.p.Array(init=(lower + upper) / 2, lower=lower, upper=upper)
    return ng.p.Tuple(*map(leaf, problem.variables))


def run_pymoo(algorithm: Any, objective: Objective, seed: int) -> Any:
    """pymoo checks its budget only between generations. The objective cuts the last one short."""
    import pymoo.core.problem

    class Metered(pymoo.core.problem.Problem):
        def _evaluate(self, points: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = objective.batch(points)

    lower, upper = objective.problem.corners
    problem = Metered(n_var=len(lower), xl=lower, xu=upper)
    algorithm.setup(problem, termination=("n_eval", objective.budget), seed=seed)
    while algorithm.has_next():
        batch = algorithm.ask()
        if batch is None:
            break
        algorithm.evaluator.eval(problem, batch, algorithm=algorithm)
        algorithm.tell(infills=batch)
    return algorithm.opt[0].X
