"""Several objectives."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from benchmarks.experiment import Cell, Experiment, alike, cells, each, only_on
from benchmarks.optimizers import fronts as solvers
from benchmarks.optimizers import hpo
from benchmarks.report.fronts import volume_tables
from benchmarks.report.markdown import table
from benchmarks.report.wins import Duel, duel_tables
from benchmarks.suites import fronts, rugged_fronts, yahpo

WINS = 70
PYMOO = (solvers.NSGA2, solvers.SMS_EMOA)
SLOW = (solvers.OPTUNA_NSGA2, solvers.NEVERGRAD_DE, solvers.TPE)
ADAPTERS = (solvers.AUTO_OPTUNA, solvers.AUTO_NEVERGRAD, solvers.AUTO_PYMOO)
SHORT, MEDIUM, LONG = ([Cell(dimension, budget) for dimension in (5, 10)] for budget in (100, 1000, 10_000))

BIOBJ_PLAN = {
    **{one: each(SHORT + MEDIUM, 5) | {LONG[0]: 0, LONG[1]: 2} for one in (solvers.AUTO, *PYMOO)},
    **{one: each(SHORT, 2) | each(MEDIUM, 1) | each(LONG, 0) for one in SLOW},
    solvers.TPE: each(SHORT, 2) | each(MEDIUM + LONG, 0) | {MEDIUM[0]: 1},
    **alike(ADAPTERS, SHORT, 1),
}

BIOBJ = Experiment(
    "bbob-biobj",
    "COCO's bbob-biobj at D = 5 and 10, on its instances 6 to 10, or 1 to 5 for tuning",
    fronts.BIOBJ,
    BIOBJ_PLAN,
    partial(
        volume_tables,
        "Every 5th function is run; TPE at 1,000 has every 20th.",
        wins=WINS,
    ),
    subsets=only_on(fronts.BIOBJ.functions[::5], BIOBJ_PLAN, SHORT + MEDIUM + LONG)
    | only_on(fronts.BIOBJ.functions[::20], [solvers.TPE], MEDIUM),
)

THOUSAND, TEN_THOUSAND = cells(0, 1000, 10_000)
PLAN = {
    **alike([solvers.AUTO, *PYMOO], [THOUSAND, TEN_THOUSAND], 2),
    **{one: {THOUSAND: 1, TEN_THOUSAND: 0} for one in SLOW},
    **alike(ADAPTERS, [THOUSAND], 0),
}
SUBSET = "Nevergrad runs every 4th problem, and TPE the first alone."


def on_pymoo(suite: fronts.Suite, summary: str, note: str, **goal: int) -> Experiment:
    subsets = only_on(suite.functions[::4], [solvers.NEVERGRAD_DE], [THOUSAND]) | only_on(
        suite.functions[:1], [solvers.TPE], [THOUSAND]
    )
    tables = partial(volume_tables, f"{note} {SUBSET}", **goal)
    return Experiment(suite.name, summary, suite, PLAN, tables, subsets=subsets)


SHIFTED = on_pymoo(
    fronts.SHIFTED,
    "shifted ZDT, and DTLZ with three and five objectives, at D = 10",
    "With five objectives, NSGA-III runs in the place of SMS-EMOA.",
    wins=WINS,
)

CONSTRAINED = on_pymoo(
    fronts.CONSTRAINED,
    "BNH, OSY, TNK, the welded beam, the truss and MW1 to MW14",
    "100 is the best stored run on each problem.",
    known=False,
)


def trade_offs(use: str) -> Experiment:
    short, long = trials = cells(0, 50, 100)
    duels = [
        Duel(solvers.AUTO_OPTUNA, solvers.TPE, {100: WINS}),
        Duel(solvers.AUTO_OPTUNA, hpo.GP_FRONTS, {50: 65}),
    ]
    plan = {solvers.AUTO_OPTUNA: {short: 5, long: 2}, solvers.TPE: {long: 2}, hpo.GP_FRONTS: {short: 1}}
    note = "The larger hypervolume wins. Every 2nd task of LCBench is run, and every 8th of the others."
    return Experiment(
        "accuracy-cost",
        "accuracy against time or memory on YAHPO Gym, against TPE and the GP sampler",
        fronts.trade_offs(use),
        plan,
        partial(duel_tables, duels, note),
        subsets=only_on(yahpo.tasks(use, lcbench=2, rbv2_xgboost=8, rbv2_rpart=8), plan, trials),
    )


def rugged(suite: fronts.Suite, instances: int) -> Experiment:
    return Experiment(
        suite.name,
        "bbob-biobj's ten multimodal pairs at D = 5, against populations of 30 and of 100",
        suite,
        alike([solvers.AUTO, *solvers.OF_FIXED_SIZE], cells(5, 1000), instances),
        rugged_tables,
    )


def rugged_tables(frame: pd.DataFrame) -> Iterator[str]:
    yield from volume_tables("A peer's name ends with its population size.", frame)
    volumes = frame.assign(volume=100 * (-frame.value).clip(lower=0))
    for budget, cell in volumes.groupby("budget"):
        means = cell.pivot_table("volume", "function", "optimizer", sort=False)
        rows = [{"Function": function, **row} for function, row in means.iterrows()]
        yield table(f"Hypervolume on each function, {budget:,} evaluations", rows)


EXPERIMENTS = (
    BIOBJ,
    SHIFTED,
    CONSTRAINED,
    replace(rugged(rugged_fronts.REPORTING, 5), tuning=rugged(rugged_fronts.TUNING, 3)),
    replace(trade_offs("reporting"), tuning=trade_offs("tuning")),
)
