"""Constraints and starts. In `constrained`, `bbob-constrained` and `fits`, a budget counts per variable."""

from dataclasses import replace
from functools import partial

from benchmarks.experiment import Cell, Experiment, alike, cells, each, only_on
from benchmarks.optimizers import constrained as solvers
from benchmarks.optimizers import ours
from benchmarks.report import constrained as report
from benchmarks.report.paired import AHEAD, LEVEL, Goal, share_of_ours
from benchmarks.report.wins import Duel, duel_tables
from benchmarks.suites import bbob, constrained, fits, yahpo

SHORT, LONG = cells(0, 100, 1000)
SLOW = (solvers.COBYQA, solvers.COBYLA)
LOCAL = (solvers.SLSQP, *SLOW)
PEERS = (*LOCAL, solvers.ISRES, solvers.DE)
ADAPTERS = (solvers.AUTO_OPTUNA, solvers.AUTO_NEVERGRAD, solvers.AUTO_PYMOO)


def ahead_of_all(budget: int) -> dict[str, Goal]:
    return {peer.name: AHEAD for peer in PEERS}


def classic_goals(budget: int) -> dict[str, Goal]:
    against_peers = {peer.name: LEVEL for peer in LOCAL} if budget < LONG.budget else ahead_of_all(budget)
    return {
        **against_peers,
        **{adapter.name: share_of_ours(90) for adapter in ADAPTERS},
        solvers.AUTO_ROUNDED.name: share_of_ours(95),
    }


CONSTRAINED = Experiment(
    "constrained",
    "G1 to G24 and two designs, also with coarser outputs and through each host; budgets are per variable",
    constrained.CONSTRAINED,
    {
        solvers.AUTO: {SHORT: 5, LONG: 1},
        **alike([solvers.AUTO_ROUNDED, solvers.AUTO_CLIPPED, solvers.AUTO_UNSIGNED], [SHORT], 2),
        **alike(ADAPTERS, [SHORT], 1),
        solvers.SLSQP: {SHORT: 5, LONG: 1},
        solvers.SLSQP_ROUNDED: {SHORT: 2},
        solvers.DE: {SHORT: 2, LONG: 1},
        solvers.ISRES: {SHORT: 1, LONG: 1},
        **{peer: {SHORT: 2, LONG: 1} for peer in SLOW},
    },
    partial(
        report.score_tables,
        classic_goals,
        "G20 has no known feasible point, and is not run. At 1,000 D, COBYQA and COBYLA skip G2 and G22.",
    ),
    subsets=only_on([name for name in constrained.CLASSICS if name not in ("g2", "g22")], SLOW, [LONG]),
)

COCO_SHORT, COCO_LONG = ([Cell(dimension, budget) for dimension in (2, 5, 10, 20)] for budget in (100, 1000))
COCO_CELLS = COCO_SHORT + COCO_LONG
COCO_PLAN = {
    **{one: each(COCO_SHORT, 2) | each(COCO_LONG, 1) for one in (solvers.AUTO, solvers.SLSQP, solvers.DE)},
    solvers.ISRES: each(COCO_CELLS, 1),
    **{peer: each(COCO_CELLS, 0) | each(COCO_SHORT, 2) | each(COCO_LONG[:2], 1) for peer in SLOW},
}

COCO = Experiment(
    "bbob-constrained",
    "COCO's bbob-constrained at D = 2 to 20; budgets are per variable",
    constrained.COCO,
    COCO_PLAN,
    partial(
        report.score_tables,
        ahead_of_all,
        "Every 5th function is run; from D = 10, every 10th at 1,000 D and for COBYQA and COBYLA.",
    ),
    subsets=only_on(constrained.COCO.functions[::5], COCO_PLAN, COCO_CELLS)
    | only_on(constrained.COCO.functions[::10], COCO_PLAN, COCO_LONG[2:])
    | only_on(constrained.COCO.functions[::10], SLOW, COCO_SHORT[2:]),
)

FITS = Experiment(
    "fits",
    "fits of 6 to 9 parameters from a start 1% off, in very wide bounds; budgets are per variable",
    fits.FITS,
    alike([solvers.AUTO, solvers.SLSQP], [SHORT], 5) | alike(SLOW, [SHORT], 1),
    report.fit_tables,
)

BAD_START = Experiment(
    "bad-start",
    "BBOB at D = 10 from a random x0",
    bbob.BBOB,
    alike([ours.AUTO, solvers.RANDOM_START], cells(10, 1000), 3),
    partial(report.start_tables, solvers.RANDOM_START.name),
)


def memory_cap(use: str) -> Experiment:
    pair, trials = [solvers.AUTO_OPTUNA, solvers.TPE], cells(0, 100)
    note = (
        "Every 4th task of XGBoost and rpart is run. A quarter of all random configurations keep to the cap."
    )
    return Experiment(
        "memory-cap",
        "tuning XGBoost and rpart for accuracy under a memory cap, against TPE",
        constrained.memory_cap(use),
        alike(pair, trials, 2),
        partial(duel_tables, [Duel(*pair, {100: 70})], note),
        subsets=only_on(yahpo.tasks(use, rbv2_xgboost=4, rbv2_rpart=4), pair, trials),
    )


EXPERIMENTS = (
    CONSTRAINED,
    COCO,
    FITS,
    BAD_START,
    replace(memory_cap("reporting"), tuning=memory_cap("tuning")),
)
