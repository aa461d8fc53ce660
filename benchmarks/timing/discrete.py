"""Time per evaluation on bits and permutations, and how it grows with their size."""

from collections.abc import Iterator
from statistics import median

from benchmarks.optimizers.discrete import AUTO
from benchmarks.report.markdown import table, verdict
from benchmarks.suites import discrete
from benchmarks.timing.clock import TimedObjective, scaled, timed

EVALUATIONS = 3000
GOAL = 1000  # Microseconds.
SPACES = {"Bits": ("maxcut", 100), "Permutation": ("tour", 50)}
FACTORS = (1, 2, 4, 8)


def microseconds(function: str, budget: int, repeats: int) -> float:
    problem = discrete.problem(function, 0, 0)
    return median(
        1e6 * timed(AUTO, TimedObjective(problem, budget), seed).overhead for seed in range(repeats)
    )


def tables(repeats: int, scale: float) -> Iterator[str]:
    budget, rows = scaled(EVALUATIONS, scale), []
    for space, (family, size) in SPACES.items():
        times = [microseconds(f"{family}-{factor * size}", budget, repeats) for factor in FACTORS]
        for factor, time in zip(FACTORS, times, strict=True):
            goal = GOAL if factor == 1 else factor * times[0]
            row = {"Space": space, "Size": factor * size, "`auto`": time}
            rows.append(row | {"Goal": goal, "Met": verdict(time < goal)})
    yield table(f"CPU microseconds outside the objective, for each of {budget:,} evaluations", rows)
