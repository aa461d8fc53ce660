"""The `auto` preset against the strongest peers, on real problems and on others that are not separable."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from benchmarks.experiment import Experiment, alike, cells
from benchmarks.experiments import ablation
from benchmarks.optimizers import local, ours, peers
from benchmarks.report.plots import win_plot
from benchmarks.report.standings import ablation_tables, problem_tables, share_table
from benchmarks.report.wins import Duel
from benchmarks.suites import bbob, cec, real
from olshade_plugins import Settings
from olshade_plugins.core.solvers import convexity

PEERS = (peers.BITEOPT, peers.BIPOP_CMA_ES, peers.ARRDE, peers.DUAL_ANNEALING, local.SLSQP)
OTHER_WAYS = (ours.NO_BUDGET, ours.WORKERS_8)
SHORT, LONG = BOTH = cells(0, 100, 1000)
KINDS = {name: task.kind for name, task in real.TASKS.items()}
PER_VARIABLE = "Evaluations per variable"

DUELS = [
    *(Duel(ours.AUTO, peer, {100: 65 if peer is peers.BITEOPT else 75, 1000: 68}) for peer in PEERS),
    *(Duel(way, peer, {100: 55, 1000: 55}) for way in OTHER_WAYS for peer in PEERS),
]


def tables(duels: Sequence[Duel], kinds: Mapping[str, str], unit: str, frame: pd.DataFrame) -> Iterator[str]:
    yield share_table(duels, kinds, frame, unit)
    yield from problem_tables([duel for duel in duels if duel.ours is ours.AUTO], frame, unit)


_REAL = Experiment(
    "real",
    "real problems of 4 to 30 variables, with budgets per variable; --tuning has other families",
    real.REPORTING,
    alike([ours.AUTO, *OTHER_WAYS, *PEERS], BOTH, 5),
    partial(tables, DUELS, KINDS, PER_VARIABLE),
    partial(win_plot, PEERS),
)
TUNING_PLAN = {
    **{one: {SHORT: 5, LONG: 3} for one in (ours.AUTO, *OTHER_WAYS, *PEERS)},
    peers.DUAL_ANNEALING: {SHORT: 5, LONG: 0},
}
REAL = replace(_REAL, tuning=replace(_REAL, suite=real.TUNING, plan=TUNING_PLAN))

_THOUSAND = cells(10, 1000)
_MANY_AFFINE = Experiment(
    "ma-bbob",
    "24 of MA-BBOB's blends of BBOB functions at D = 10; --tuning has 24 others",
    bbob.MANY_AFFINE,
    alike([ours.AUTO, *PEERS], _THOUSAND, 5),
    partial(tables, [Duel(ours.AUTO, peer, {1000: 75}) for peer in PEERS], {}, "Evaluations"),
)
MANY_AFFINE = replace(
    _MANY_AFFINE,
    tuning=replace(
        _MANY_AFFINE, suite=bbob.MANY_AFFINE_TUNING, plan=alike([ours.AUTO, *PEERS], _THOUSAND, 3)
    ),
)

# Beside the solvers, the start and the conservative selection, which `ablation` removes on BBOB.
_WITHOUT = {
    "no-archive": Settings(archive_rate=0.0),
    "no-exponential-crossover": Settings(binomial_share=1.0),
    "no-rank-weights": Settings(memory_weights="gain"),
    **{
        f"no-mutation-{number}": Settings(mutations=tuple(other for other in range(1, 5) if other != number))
        for number in range(1, 5)
    },
}
_VARIANTS = [
    ours.with_constant("no-exploring", convexity, "_LEAST_BUDGET_PER_AXIS", math.inf),
    *ablation.ABLATED.values(),
    *(ours.variant(name, "auto", one) for name, one in _WITHOUT.items()),
]
_ALSO_LONG = ("no-exploring", "no-quasi-newton", "no-cma", "no-coordinate-search", "no-preselection")
_ABLATION = Experiment(
    "real-ablation",
    "the real problems with one solver, or one of the paper's ingredients, removed at a time",
    real.REPORTING,
    alike(_VARIANTS, [SHORT], 5)
    | {one: {SHORT: 5, LONG: 3} for one in _VARIANTS if one.name in _ALSO_LONG}
    | alike([ours.AUTO, *PEERS], BOTH, 5),
    partial(ablation_tables, _VARIANTS, PEERS, PER_VARIABLE),
)
ABLATION = replace(_ABLATION, tuning=replace(_ABLATION, suite=real.TUNING))

_EXPLORERS = [one for one in _VARIANTS if one.name in ("no-exploring", "no-preselection")]
_GLOBAL_PEERS = (peers.BITEOPT, peers.BIPOP_CMA_ES, peers.ARRDE)
RUGGED_ABLATION = Experiment(
    "rugged-ablation",
    "CEC 2017 at D = 10 without exploring, or without the population's preselection",
    cec.CEC2017,
    alike([ours.AUTO, *_EXPLORERS, *_GLOBAL_PEERS], cells(10, 1000, 10_000), 3),
    partial(ablation_tables, _EXPLORERS, _GLOBAL_PEERS, "Evaluations"),
)

EXPERIMENTS = (REAL, MANY_AFFINE, ABLATION, RUGGED_ABLATION)
