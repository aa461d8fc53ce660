"""Whether variables that are known to be unused get the least importance: `python -m benchmarks importances`.

Each problem is a response surface of three or four factors, among three variables that it ignores: a float,
an integer and a choice. It is right if each of those has less importance than every factor.
"""

import argparse
from collections import Counter
from collections.abc import Sequence

import numpy as np

from benchmarks.experiment import FIRST_REPORTING_INSTANCE
from benchmarks.report.markdown import table
from benchmarks.studies.campaign import bounds_of
from benchmarks.suites import surfaces
from olshade_plugins import Categorical, Integer, minimize

UNUSED = [(0, 1), Integer(1, 20), Categorical(["a", "b", "c"])]


def verdict(trouble: str, family: str, instance: int, budget: int) -> str:
    problem = surfaces.response(trouble, family, used := 3 + instance % 2, instance)
    bounds = bounds_of(problem) + UNUSED
    shares = minimize(lambda x: problem.evaluate([x[:used]])[0], bounds, budget, seed=instance).importances
    return "None" if shares is None else "Right" if shares[used:].max() < shares[:used].min() else "Wrong"


def of_pure_noise(seed: int, budget: int) -> str:
    rng = np.random.default_rng(seed)
    return (
        "None"
        if minimize(lambda _: rng.normal(), UNUSED * 2, budget, seed=seed).importances is None
        else "Wrong"
    )


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks importances", description=__doc__)
    parser.add_argument("--problems", type=int, default=20, help="(default: 20)")
    parser.add_argument("--tuning", action="store_true", help="use the surfaces that are not for reporting")
    flags = parser.parse_args(argv)
    families, first = (
        (list(surfaces.TUNING), 1) if flags.tuning else (list(surfaces.REPORTING), FIRST_REPORTING_INSTANCE)
    )
    problems, rows = [(families[index % len(families)], first + index) for index in range(flags.problems)], []
    for trouble, budget in (("none", 40), ("none", 100), ("none", 1000), ("noise", 100), ("region", 100)):
        counts = Counter(verdict(trouble, *problem, budget) for problem in problems)
        rows.append(
            {"Trouble": trouble, "Evaluations": budget}
            | {key: counts[key] for key in ("Right", "Wrong", "None")}
        )
    counts = Counter(of_pure_noise(seed, 40) for _, seed in problems)
    rows.append(
        {"Trouble": "nothing but noise", "Evaluations": 40, "Wrong": counts["Wrong"], "None": counts["None"]}
    )
    print(table(f"The importances of {len(problems)} problems", rows))
