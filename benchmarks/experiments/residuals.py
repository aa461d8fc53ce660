"""Fits from residuals. Budgets count per variable."""

from dataclasses import replace

from benchmarks.experiment import Experiment, alike, cells
from benchmarks.optimizers import residuals as solvers
from benchmarks.report import residuals as report
from benchmarks.suites import Suite, calibrations, nist

BUDGETS = cells(0, 10, 20, 100)
LONGEST = BUDGETS[-1:]
RESTARTED = (solvers.DFOLS, solvers.SCIPY, solvers.SCIPY_SCALED)


def from_starts(summary: str, suite: Suite, for_tuning: Suite, instances: int = 3) -> Experiment:
    plan = alike([solvers.LEAST_SQUARES, solvers.DFOLS_BY_START, *RESTARTED], BUDGETS, instances)
    plan |= alike([solvers.SCIPY_DE], LONGEST, instances) | alike([solvers.SUMMED], BUDGETS, 0)
    experiment = Experiment(suite.name, f"{summary}; budgets are per variable", suite, plan, report.counts)
    return replace(experiment, tuning=replace(experiment, suite=for_tuning))


CALIBRATIONS = Experiment(
    "calibrations",
    "oscillators, peaks and ODEs with several minima and no start; budgets are per variable",
    calibrations.CALIBRATIONS,
    alike([solvers.LEAST_SQUARES, *RESTARTED, solvers.SCIPY_DE], LONGEST, 15)
    | alike([solvers.SUMMED], LONGEST, 0),
    report.shares,
)

EXPERIMENTS = (
    from_starts("NIST's 27 reference fits from both starts", nist.NIST, calibrations.STARTED),
    from_starts("NIST's fits with residuals of four digits", nist.ROUNDED, calibrations.STARTED_ROUNDED),
    from_starts("NIST's fits in bounds 1,000 times as wide", nist.LOOSE, calibrations.STARTED_LOOSE, 1),
    replace(CALIBRATIONS, tuning=replace(CALIBRATIONS, suite=calibrations.CALIBRATIONS_FOR_TUNING)),
)
