"""Drive any Optuna sampler, Nevergrad optimizer or pymoo algorithm, ours and the peers' alike.

Hosts are imported on first use, because together they take seconds to load.
"""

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
        study.tell(trial, objective([_suggest(trial, variable) for variable in variables]))
    best = study.best_params
    return [best.get(variable.name) for variable in variables]


def _suggest(trial: Any, variable: Variable) -> Any:
    if variable.when and trial.params.get(variable.when[0]) != variable.when[1]:
        return None
    if variable.choices:
        return trial.suggest_categorical(variable.name, variable.choices)
    if variable.integer:
        return trial.suggest_int(variable.name, int(variable.low), int(variable.high), log=variable.log)
    return trial.suggest_float(variable.name, variable.low, variable.high, log=variable.log)


def run_nevergrad(name: str, objective: Objective, seed: int) -> Any:
    import nevergrad as ng

    parametrization = _parametrization(objective.problem)
    parametrization.random_state.seed(seed)
    optimizer = ng.optimizers.registry[name](parametrization, budget=objective.budget)
    for _ in range(objective.budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.value))
    return optimizer.recommend().value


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
    """Return the algorithm's best point, feasible or not.

    pymoo checks its budget only between generations. The objective cuts the last one short, but a
    constrained problem bypasses the objective, so there a generation that does not fit is left out.
    """
    import pymoo.core.problem

    class Metered(pymoo.core.problem.Problem):
        def _evaluate(self, points: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = objective.batch(points)

    host = objective.problem.host
    lower, upper = objective.problem.corners
    problem = host or Metered(n_var=len(lower), xl=lower, xu=upper)
    algorithm.setup(problem, termination=("n_eval", objective.budget), seed=seed)
    while algorithm.has_next():
        batch = algorithm.ask()
        if batch is None or (host and algorithm.evaluator.n_eval + len(batch) > objective.budget):
            break
        algorithm.evaluator.eval(problem, batch, algorithm=algorithm)
        algorithm.tell(infills=batch)
    return algorithm.opt[0].X
