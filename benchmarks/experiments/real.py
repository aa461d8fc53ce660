"""The `auto` preset against the strongest peers, on real problems and on others that are not separable."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from benchmarks.experiment import Experiment, alike, cells
from benchmarks.optimizers import local, ours, peers
from benchmarks.report.plots import win_plot
from benchmarks.report.standings import problem_tables, share_table
from benchmarks.report.wins import Duel
from benchmarks.suites import bbob, real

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
_TUNING_PLAN = {
    **{one: {SHORT: 5, LONG: 3} for one in (ours.AUTO, *OTHER_WAYS, *PEERS)},
    peers.DUAL_ANNEALING: {SHORT: 5, LONG: 0},
}
REAL = replace(_REAL, tuning=replace(_REAL, suite=real.TUNING, plan=_TUNING_PLAN))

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

EXPERIMENTS = (REAL, MANY_AFFINE)
