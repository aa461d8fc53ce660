"""The `auto` preset against what its users could pick instead.

The plans spend about an hour and a half of one core on the peers. A cheap peer runs on many
instances. A slow one runs on few, and only at the budgets that it is meant for. lq-CMA-ES is left out
at D = 20 with 20,000 evaluations and at D = 40, where its model takes minutes for a single run.
"""

from collections.abc import Iterator

import pandas as pd

from benchmarks.experiment import Cell, Experiment, alike, cells, each, only_on
from benchmarks.optimizers import local, ours, peers
from benchmarks.report import plots, ranks, scores
from benchmarks.suites import bbob, cec

SMALL = cells(10, 200, 1000)
MEDIUM = cells(10, 200, 1000, 10_000)
D10 = cells(10, 200, 1000, 10_000, 100_000)
D2, D5, D20, D40 = (cells(dimension, 100 * dimension, 1000 * dimension) for dimension in (2, 5, 20, 40))
THOUSAND = Cell(10, 1000)
ALL_CELLS = each(D2 + D5 + D10, 15) | each(D20, 10) | each(D40, 5)

SCORE_GOALS = dict(zip(D10, (23, 50, 77, 89), strict=True)) | dict(
    zip(D20 + D40, (37, 69, 33, 62), strict=True)
)
GROUP_SLACK = 5
GROUP_CELLS = MEDIUM[1:] + D20
# These run only on the two groups with many basins, so they have no overall score.
GLOBAL_PEERS = (peers.BITEOPT, peers.BIPOP_CMA_ES, peers.DUAL_ANNEALING)
SHARE_GOALS = {ours.NO_BUDGET.name: 90, ours.WORKERS_8.name: 90, ours.WORKERS_32.name: 85}


def bbob_tables(frame: pd.DataFrame) -> Iterator[str]:
    whole = frame[~frame.optimizer.isin([peer.name for peer in GLOBAL_PEERS])]
    yield scores.headline(whole, SCORE_GOALS)
    yield scores.shares(frame, THOUSAND, SHARE_GOALS)
    yield scores.group_table(frame, GROUP_CELLS, GROUP_SLACK)
    yield from scores.cell_tables(whole)


BBOB = Experiment(
    "bbob",
    "BBOB at D = 2 to 40; also with no budget, with parallel workers, and through each host",
    bbob.BBOB,
    {
        ours.AUTO: each(ALL_CELLS, 5) | each(SMALL, 15) | {D10[-1]: 3, D40[1]: 0},
        ours.PAPER: each(D10, 5),
        **alike([ours.NO_BUDGET, ours.WORKERS_8, ours.WORKERS_32], [THOUSAND], 5),
        **alike([ours.AUTO_OPTUNA, ours.AUTO_NEVERGRAD, ours.AUTO_PYMOO], [THOUSAND], 2),
        peers.L_SHADE: ALL_CELLS,
        peers.JSO: ALL_CELLS,
        peers.ARRDE: ALL_CELLS,
        peers.RCMAES: ALL_CELLS,
        **alike(GLOBAL_PEERS, GROUP_CELLS, 3),
        peers.LQ_CMA_ES: each(D5 + MEDIUM, 2) | each(SMALL + D2 + D5[:1], 5) | {D20[0]: 1},
        local.SLSQP: each(D2 + D5 + MEDIUM + D20 + D40[:1], 2) | {D10[-1]: 0, D40[1]: 1},
        local.L_BFGS_B: each(MEDIUM + D20[:1] + D40[:1], 1) | {D10[-1]: 0, D20[1]: 1, D40[1]: 0},
        local.COBYQA: each([*SMALL, D20[0]], 1) | {MEDIUM[2]: 0, D20[1]: 0},
        peers.NGOPT: {D10[0]: 5, THOUSAND: 3, D2[0]: 2, D5[0]: 1, D20[0]: 1},
        peers.NEVERGRAD_CMA: each(SMALL, 2),
        peers.TWO_POINTS_DE: each(SMALL, 2),
        peers.OPTUNA_GP: {D10[0]: 1},
        peers.TPE: {D10[0]: 2},
        peers.OPTUNA_CMA_ES: each(SMALL, 2),
        peers.RANDOM: each(SMALL, 2),
        peers.PYMOO_CMA_ES: each(MEDIUM + D40[:1], 1)
        | each([MEDIUM[-1], D20[1]], 2)
        | each([THOUSAND, D20[0]], 3),
        peers.PYMOO_DE: each(MEDIUM, 1),
        peers.SCIPY_DE: each(MEDIUM, 5) | {D10[-1]: 1},
    },
    bbob_tables,
    plots.score_plots,
    subsets=only_on(bbob.GROUPS["multimodal"] + bbob.GROUPS["weakly structured"], GLOBAL_PEERS, GROUP_CELLS),
)

AT_A_THOUSAND = {
    optimizer: {THOUSAND: instances}
    for optimizer, instances in {
        ours.AUTO: 5,
        ours.AUTO_OPTUNA: 1,
        peers.TPE: 1,
        peers.OPTUNA_CMA_ES: 2,
        peers.NGOPT: 1,
    }.items()
}

MIXINT = Experiment("mixint", "COCO's bbob-mixint at D = 10", bbob.MIXINT, AT_A_THOUSAND, scores.peer_tables)

NOISY = Experiment(
    "noisy",
    f"BBOB at D = 10 with {bbob.NOISE:.0%} multiplicative noise, scored on the true value of the answer",
    bbob.NOISY,
    AT_A_THOUSAND,
    scores.peer_tables,
)

DE_PEERS = (peers.L_SHADE, peers.JSO, peers.ARRDE, peers.SCIPY_DE, peers.PYMOO_DE, peers.TWO_POINTS_DE)

CEC2011 = Experiment(
    "cec2011",
    "all 22 real-world problems of CEC 2011, against the DE peers",
    cec.CEC2011,
    alike([ours.AUTO, *DE_PEERS], cells(0, 10_000), 3),
    ranks.rank_tables,
)
