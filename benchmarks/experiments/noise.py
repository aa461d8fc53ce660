"""`Settings(noisy=True)`: its answers, and the values that it reports."""

from dataclasses import replace
from functools import partial

from benchmarks.experiment import TUNING_INSTANCES, Experiment, cells, only_on
from benchmarks.optimizers import noise as solvers
from benchmarks.optimizers import ours
from benchmarks.report import noise as report
from benchmarks.report.paired import Goal
from benchmarks.suites import noise

SHORT, LONG = cells(10, 1000, 10_000)
RIVALS = (ours.AUTO, solvers.CMA_ES, solvers.LRA_CMA_ES, solvers.NGOPT)
LEAD: Goal = ("we have 1.1 times this", lambda its, ours: ours >= 1.1 * its)


def under(name: str) -> Experiment:
    suite = noise.SUITES[name]
    note = "The answer's true value counts. NGOpt runs every 2nd function, and at 10,000 every 12th."
    return Experiment(
        suite.name,
        f"BBOB at D = 10 under strong {name} noise",
        suite,
        {solvers.NOISY: {SHORT: 5, LONG: 5}, ours.AUTO: {SHORT: 5, LONG: 0}}
        | {one: {SHORT: 3, LONG: 2} for one in (solvers.CMA_ES, solvers.LRA_CMA_ES)}
        | {solvers.NGOPT: {SHORT: 1, LONG: 1}},
        partial(report.score_tables, {rival.name: LEAD for rival in RIVALS}, note),
        subsets=only_on(suite.functions[::2], [solvers.NGOPT], [SHORT])
        | only_on(suite.functions[::12], [solvers.NGOPT], [LONG]),
    )


def bias(runs: int) -> Experiment:
    return Experiment(
        "noise-bias",
        "how far the value reported under noise is from the truth",
        noise.BIAS,
        {solvers.NOISY_CLAIMING: {SHORT: runs}, solvers.CLAIMING: {SHORT: runs // 4}},
        report.bias_tables,
    )


EXPERIMENTS = (*map(under, noise.NOISES), replace(bias(100), tuning=bias(TUNING_INSTANCES)))
