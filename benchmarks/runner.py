"""Find the runs that the store lacks, make them in parallel, and store each as it ends."""

import gc
import sys
import traceback
import warnings
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from benchmarks.experiment import Experiment
from benchmarks.objective import SOLVED, Finished, Objective
from benchmarks.optimizers import Optimizer, Unavailable
from benchmarks.problem import Problem
from benchmarks.store import Key, Outcome, Store
from benchmarks.suites import Suite

# The shares of the budget at which a convergence curve is read.
CURVE_SHARES = (0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


@dataclass(frozen=True)
class Run:
    """One run to the largest of `budgets`, read at each of them."""

    optimizer: Optimizer
    suite: Suite
    function: str
    dimension: int
    instance: int
    budgets: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.optimizer.name} on {self.key(max(self.budgets))}"

    def key(self, budget: int) -> Key:
        return Key(self.function, self.dimension, self.instance, budget)

    @property
    def seed(self) -> int:
        """The same for every optimizer and budget. It fits the C `int` that minionpy wants."""
        return zlib.crc32(f"{self.function} {self.dimension} {self.instance}".encode()) >> 1


def execute(run: Run) -> dict[Key, Outcome]:
    problem = run.suite.problem(run.function, run.dimension, run.instance)
    if run.suite.meter:
        return _execute_metered(run, problem)
    budget = max(run.budgets)
    marks = (
        [max(1, round(share * budget)) for share in CURVE_SHARES] if run.function in run.suite.curves else []
    )
    objective = Objective(problem, budget, [*run.budgets, *marks])
    answer = solve(run.optimizer, objective, run.seed)

    def error(value: float) -> float:
        if problem.optimum is None:
            return value
        return 0.0 if value - problem.optimum < SOLVED else value - problem.optimum

    if problem.truth is not None:
        return {run.key(budget): Outcome(error(problem.truth([answer])[0]))}
    curve = tuple(error(objective.best_after(mark)) for mark in marks)
    return {run.key(spent): Outcome(error(objective.best_after(spent)), curve=curve) for spent in run.budgets}


def solve(optimizer: Optimizer, objective: Objective, seed: int) -> Any:
    """Run until the optimizer or the objective stops. Only the peers' warnings are hidden."""
    np.random.seed(seed)  # noqa: NPY002 (pycma and parts of Nevergrad draw from the global generator)
    with warnings.catch_warnings(), suppress(Finished):
        if not optimizer.ours:
            warnings.simplefilter("ignore")
        return optimizer.solve(objective, seed)
    return None


def _execute_metered(run: Run, problem: Problem) -> dict[Key, Outcome]:
    unit = len(problem.variables) if run.suite.per_variable else 1
    meter = run.suite.meter(problem, unit * max(run.budgets), [unit * budget for budget in run.budgets])
    solve(run.optimizer, meter, run.seed)
    return {run.key(budget): meter.outcome(unit * budget) for budget in run.budgets}


def missing_runs(experiment: Experiment, optimizer: Optimizer, store: Store) -> Iterator[Run]:
    suite = experiment.suite
    stored = store.read(suite.name, optimizer.name)
    missing = defaultdict(list)
    for cell in experiment.plan[optimizer]:
        for instance in experiment.instances(optimizer, cell):
            for function in experiment.functions(optimizer, cell):
                if Key(function, cell.dimension, instance, cell.budget) not in stored:
                    missing[function, cell.dimension, instance].append(cell.budget)
    share_runs = optimizer.anytime and not (suite.curves or suite.scores_answer)
    for task, budgets in missing.items():
        for group in [tuple(budgets)] if share_runs else [(budget,) for budget in budgets]:
            yield Run(optimizer, suite, *task, group)


def complete(experiment: Experiment, store: Store, jobs: int) -> int:
    """Make every missing run and return how many failed.

    Runs go instance by instance, so an interrupted experiment has whole instances to report.
    """
    runs = []
    for optimizer in experiment.plan:
        wanted = list(missing_runs(experiment, optimizer, store))
        try:
            if wanted and optimizer.check:
                optimizer.check()
            runs += wanted
        except Unavailable as reason:
            print(f"Skipping {optimizer.name}: {reason}", file=sys.stderr)
    runs = sorted(_buildable(runs), key=lambda run: run.instance)

    failures = 0
    for run, result in tqdm(_results(runs, jobs), desc=experiment.name, total=len(runs), disable=not runs):
        if isinstance(result, str):
            failures += 1
            tqdm.write(f"{run} failed and was not stored:\n{result}", file=sys.stderr)
        else:
            store.append(run.suite.name, run.optimizer.name, result)
    return failures


def _buildable(runs: list[Run]) -> Iterator[Run]:
    reasons = Counter()
    for run in runs:
        try:
            if run.suite.check:
                run.suite.check(run.function)
            yield run
        except Unavailable as reason:
            reasons[str(reason)] += 1
    for reason, count in reasons.items():
        print(f"Skipping {count} runs: {reason}", file=sys.stderr)


def _attempt(run: Run) -> tuple[Run, dict[Key, Outcome] | str]:
    """One peer's crash should not cost hours of other runs, so it comes back as a traceback."""
    try:
        return run, execute(run)
    except Exception:
        return run, traceback.format_exc()


def _prepare_worker() -> None:
    threadpool_limits(1)
    # A generation reaches minionpy as thousands of lists, whose collections would walk every imported module.
    gc.freeze()


def _results(runs: list[Run], jobs: int) -> Iterator[tuple[Run, dict[Key, Outcome] | str]]:
    if jobs == 1:
        with threadpool_limits(1):
            yield from map(_attempt, runs)
        return
    pool = ProcessPoolExecutor(jobs, initializer=_prepare_worker)
    try:
        for future in as_completed([pool.submit(_attempt, run) for run in runs]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
