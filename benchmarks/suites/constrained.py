"""pymoo's constrained problems G1 to G24. They have no instances: runs differ by seed."""

from benchmarks.problem import Problem, box
from benchmarks.suites import Suite


def g_problem(function: str, dimension: int, instance: int) -> Problem:
    from pymoo.problems import get_problem

    host = get_problem(function)
    return Problem(box(host.xl, host.xu), host.evaluate, host=host)


CONSTRAINED = Suite("constrained", g_problem, tuple(f"g{n}" for n in range(1, 25)), scores_answer=True)
