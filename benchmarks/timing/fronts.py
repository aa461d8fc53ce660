"""Time per evaluation with two objectives, beside NSGA-II's and TPE's, and its growth with the budget."""

from collections.abc import Iterator

from benchmarks.optimizers import Optimizer
from benchmarks.optimizers import fronts as solvers
from benchmarks.report.markdown import table, verdict
from benchmarks.suites import fronts
from benchmarks.timing.clock import microseconds, scaled

# Our optimizer and its budget, what it is compared with, and the largest ratio of times per evaluation.
COMPARISONS = (
    (solvers.AUTO, 100_000, solvers.NSGA2, 100_000, 3.0),
    (solvers.AUTO, 100_000, solvers.AUTO, 10_000, 1.2),
    (solvers.AUTO_OPTUNA, 1000, solvers.TPE, 1000, 0.1),
)


def tables(repeats: int, scale: float) -> Iterator[str]:
    problem = fronts.shifted("zdt1", 0, 1)
    times: dict[tuple[Optimizer, int], float] = {}

    def time(optimizer: Optimizer, budget: int) -> float:
        if (optimizer, budget) not in times:
            times[optimizer, budget] = microseconds(optimizer, problem, scaled(budget, scale), repeats)
        return times[optimizer, budget]

    rows = []
    for ours, budget, other, its_budget, goal in COMPARISONS:
        mine, theirs = time(ours, budget), time(other, its_budget)
        rows.append(
            {"Ours": f"{ours.name}, {scaled(budget, scale):,}", "Time": mine}
            | {"Against": f"{other.name}, {scaled(its_budget, scale):,}", "Its time": theirs}
            | {"Ratio": f"{mine / theirs:.2f}", "Goal": goal, "Met": verdict(mine <= goal * theirs)}
        )
    yield table("CPU microseconds outside the function, for each evaluation of shifted ZDT1", rows)
