"""Bits, labels, permutations, and integers under constraints. A budget counts per variable."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from benchmarks.experiment import Experiment, alike, cells, only_on
from benchmarks.optimizers import Optimizer
from benchmarks.optimizers import discrete as solvers
from benchmarks.report import constrained as report
from benchmarks.report.paired import AHEAD
from benchmarks.report.wins import Duel, duel_tables
from benchmarks.suites import Suite, catalogue, discrete

BUDGETS = cells(0, 20, 100)
SEEDS, SLOW_SEEDS = 5, 3
UNIT = "Evaluations per variable"


def _tables(goals: Mapping[Optimizer, int], frame: pd.DataFrame) -> Iterator[str]:
    duels = [
        Duel(solvers.AUTO, peer, {cell.budget: goal for cell in BUDGETS}) for peer, goal in goals.items()
    ]
    return duel_tables(duels, "", frame, UNIT)


def _against(goals: Mapping[Optimizer, int], summary: str, suite: Suite, tuning: Suite) -> Experiment:
    plan = alike([solvers.AUTO, *goals], BUDGETS, SEEDS) | alike(solvers.OTHERS_OF_NEVERGRAD, BUDGETS, 0)
    plan |= alike([solvers.LENGLER, solvers.GA], BUDGETS, SLOW_SEEDS)
    reporting = Experiment(suite.name, summary, suite, plan, partial(_tables, goals))
    return replace(reporting, tuning=replace(reporting, suite=tuning))


LABELS = _against(
    dict.fromkeys([solvers.ONE_PLUS_ONE, solvers.ANNEALING, solvers.GOMEA, solvers.LENGLER, solvers.GA], 62),
    "50 to 200 bits, and 30 labels; budgets are per variable",
    discrete.LABELS,
    discrete.TUNING_LABELS,
)
PERMUTATIONS = _against(
    {solvers.CLIMBER: 55, **dict.fromkeys([solvers.ANNEALING, solvers.LENGLER, solvers.GA], 65)},
    "permutations of 15 to 50 items; budgets are per item",
    discrete.PERMUTATIONS,
    discrete.TUNING_PERMUTATIONS,
)

_KEYS = (solvers.FLOAT_KEYS, solvers.LABEL_KEYS)
_SORT_KEYS = Experiment(
    "sort-keys",
    "permutations encoded as sorted floats or labels, for hosts that have none; budgets are per item",
    discrete.PERMUTATIONS,
    alike(_KEYS, BUDGETS[:1], 2) | alike([solvers.CLIMBER], BUDGETS[:1], SEEDS),
    partial(duel_tables, [Duel(keys, solvers.CLIMBER, {}) for keys in _KEYS], "", unit=UNIT),
)
SORT_KEYS = replace(_SORT_KEYS, tuning=replace(_SORT_KEYS, suite=discrete.TUNING_PERMUTATIONS))

_SMALL = ("g4", "g5", "g6", "g8", "g9", "g11", "g12", "g13", "g15", "g16", "g17", "g21", "g24")
_CATALOGUE = Experiment(
    "catalogue",
    "G1 to G24 with every second variable on 21 levels; budgets are per variable",
    catalogue.CATALOGUE,
    alike([solvers.CONSTRAINED_AUTO], cells(0, 100), 3) | alike([solvers.NOMAD], cells(0, 100), 1),
    partial(
        report.score_tables,
        lambda budget: {solvers.NOMAD.name: AHEAD},
        "NOMAD is slow, and runs only the problems of up to seven variables.",
    ),
    subsets=only_on(_SMALL, [solvers.NOMAD], cells(0, 100)),
)
CATALOGUE = replace(_CATALOGUE, tuning=replace(_CATALOGUE, suite=catalogue.TUNING_CATALOGUE))

EXPERIMENTS = (LABELS, PERMUTATIONS, SORT_KEYS, CATALOGUE)
