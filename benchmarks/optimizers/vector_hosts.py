"""Drive the three hosts on a problem with constraints or several objectives."""

from typing import Any

import numpy as np

from benchmarks.optimizers.hosts import nevergrad_optimizer, suggest
from benchmarks.outputs import Outputs, Recorder


def as_inequalities(given: Outputs, tolerance: Any) -> list[float]:
    """For hosts without equalities, each becomes the pair h - tolerance, -h - tolerance."""
    pairs = np.column_stack([given.equalities - tolerance, -given.equalities - tolerance])
    return [*given.inequalities.tolist(), *pairs.ravel().tolist()]


def run_optuna(sampler: Any, recorder: Recorder) -> None:
    """Constraints go through `set_constraint`, which needs Optuna 5."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    problem = recorder.problem
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * problem.objectives)
    if problem.start is not None:
        study.enqueue_trial({one.name: x for one, x in zip(problem.variables, problem.start, strict=True)})
    for _ in range(recorder.budget):
        trial = study.ask()
        given = recorder(suggest(trial, problem.variables))
        if np.isnan(np.concatenate(given)).any():
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            continue
        for index, value in enumerate(as_inequalities(given, recorder.equality_tolerance)):
            trial.set_constraint(f"c{index:03}", value)
        study.tell(trial, given.objectives.tolist())


def run_nevergrad(name: str, recorder: Recorder, seed: int) -> None:
    optimizer = nevergrad_optimizer(name, recorder, seed)
    for _ in range(recorder.budget):
        candidate = optimizer.ask()
        given = recorder(candidate.value)
        losses = given.objectives.tolist()
        violations = as_inequalities(given, recorder.equality_tolerance)
        optimizer.tell(candidate, losses if len(losses) > 1 else losses[0], violations or None)


def run_pymoo(algorithm: Any, recorder: Recorder, seed: int) -> None:
    import pymoo.core.problem

    class Metered(pymoo.core.problem.Problem):
        def _evaluate(self, points: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out.update(
                {key: part for key, part in zip("FGH", recorder.batch(points), strict=True) if part.size}
            )

    problem = recorder.problem
    lower, upper = problem.corners
    host = Metered(
        len(lower), problem.objectives, problem.inequalities, problem.equalities, xl=lower, xu=upper
    )
    algorithm.setup(host, termination=("n_eval", recorder.budget), seed=seed)
    algorithm.run()
