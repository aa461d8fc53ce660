"""The experiments of Kumar, Biswas and Suganthan (2022), at the competitions' budgets.

Variants are settings of the `paper` preset. The experiments on CEC 2020 share the runs of `paper` itself.
The paper also compares with DISH, Tb-jSO, LSHADE-LBR, EBOwithCMAR, HSES and LSHADE-SPACMA, which have no
package to run them from.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.experiment import Cell, Experiment, alike, each
from benchmarks.optimizers import Optimizer, grafts, ours, peers
from benchmarks.report import published, variants
from benchmarks.suites import cec
from olshade_plugins import Settings
from olshade_plugins.core.options.presets import resolve

RUNS = 30
CEC2020_CELLS = (Cell(5, 50_000), Cell(10, 1_000_000), Cell(15, 3_000_000), Cell(20, 10_000_000))
ENTRANTS = (peers.IMODE, peers.AGSK, peers.J2020, peers.LSHADE_CNEPSIN, peers.ARRDE)


def cec2020_plots(frame: pd.DataFrame, directory: Path) -> None:
    variants.convergence_plots(cec.CEC2020.curves, frame, directory)
    variants.dimension_plots("cec2020", frame, directory)


CEC2020 = Experiment(
    "cec2020",
    "the paper's Table 8: both presets on CEC 2020, beside the published errors and minionpy's entrants",
    cec.CEC2020,
    alike([ours.PAPER, ours.AUTO], CEC2020_CELLS, RUNS) | alike(ENTRANTS, CEC2020_CELLS[:2], RUNS),
    published.tables,
    cec2020_plots,
)


def named_variant(name: str) -> Optimizer:
    return ours.variant(f"paper-{name}", "paper", Settings.variant(name))


def _ablation(name: str, summary: str, *variant_names: str) -> Experiment:
    return Experiment(
        name,
        summary,
        cec.CEC2020,
        alike([ours.PAPER, *map(named_variant, variant_names)], CEC2020_CELLS[:2], RUNS),
        partial(variants.comparison_tables, ours.PAPER.name),
        partial(variants.dimension_plots, name),
    )


MUTATIONS = _ablation(
    "mutations",
    "the paper's Table 1: each mutation alone",
    *(f"mutation-{number}" for number in (1, 2, 3, 4)),
)
STARTS = _ablation(
    "starts", "the paper's Table 5: other first points", "opposition-start", "uniform-start", "chaotic-start"
)
INGREDIENTS = _ablation(
    "ingredients",
    "the paper's Table 10: L-SHADE with one ingredient added",
    *("L-SHADE", "mLSHADE", "OLSHADE", "LSHADE-CS"),
)

# The release's departures from the text that a setting can express. `paper` has only its crossover.
_LOW_F: dict[str, Any] = {"initial_scale_factor": 0.2, "neighbourhood_scale_factor": 0.2}
READINGS = {
    "text": Settings(crossover="text"),
    "low-F": Settings(**_LOW_F),
    "gain-weights": Settings(memory_weights="gain"),
    "no-mutation-4": Settings(mutations=(1, 2, 3)),
    "all-departures": Settings(**_LOW_F, memory_weights="gain", mutations=(1, 2, 3)),
}
DEPARTURES = Experiment(
    "departures",
    "the text against its authors' release, on the two functions where they part most",
    replace(cec.CEC2020, functions=("5", "9")),
    alike(
        [ours.PAPER, *(ours.variant(f"paper-{name}", "paper", one) for name, one in READINGS.items())],
        [CEC2020_CELLS[0], CEC2020_CELLS[2]],
        RUNS,
    ),
    published.reading_tables,
)

SENSITIVITY_CELL = CEC2020_CELLS[0]
SENSITIVITY_VALUES = {
    "memory_size": tuple(multiple * SENSITIVITY_CELL.dimension for multiple in (5, 10, 15, 20, 25, 30)),
    "initial_crossover_rate": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6),
    "initial_scale_factor": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6),
    "best1_share": (0.1, 0.15, 0.2, 0.25, 0.3),
    "best2_share": (0.2, 0.3, 0.4, 0.5, 0.6),
    "init_share": (0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3),
    "greedy_from": (0.0, 0.2, 0.4, 0.6, 0.8, 1.0),
}


def _with_setting(field: str, value: float) -> Optimizer:
    if getattr(resolve("paper", None, SENSITIVITY_CELL.dimension), field) == value:
        return ours.PAPER
    return ours.variant(f"{field}={value}", "paper", Settings(**{field: value}))


SWEEPS = {
    field: {value: _with_setting(field, value) for value in values}
    for field, values in SENSITIVITY_VALUES.items()
}


def sweep_runs(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each setting's runs, named by its value."""
    return {
        field: pd.concat(
            frame[frame.optimizer == optimizer.name].assign(
                optimizer=f"{value} (paper)" if optimizer is ours.PAPER else str(value)
            )
            for value, optimizer in sweep.items()
        )
        for field, sweep in SWEEPS.items()
    }


SENSITIVITY = Experiment(
    "sensitivity",
    "the paper's Figures 3 to 9: one setting varied at a time, at D = 5",
    cec.CEC2020,
    alike([optimizer for sweep in SWEEPS.values() for optimizer in sweep.values()], [SENSITIVITY_CELL], RUNS),
    lambda frame: (variants.friedman_table(f"`{field}`", runs) for field, runs in sweep_runs(frame).items()),
    lambda frame, directory: variants.critical_difference_plot(
        sweep_runs(frame), directory / "sensitivity.png"
    ),
)

# Each family is plain, conservative and orthogonal. Its plain member is checked against minionpy's nearest.
FAMILIES = {peers.JSO: grafts.JSO, peers.LSHADE_CNEPSIN: grafts.LSHADE_SIN}
GRAFT_CELLS = {Cell(10, 100_000): 51, Cell(30, 300_000): 10} | each(
    [Cell(50, 500_000), Cell(100, 1_000_000)], 0
)


def graft_tables(frame: pd.DataFrame) -> Iterator[str]:
    grafted = [(graft.name, plain.name) for plain, *others in FAMILIES.values() for graft in others]
    checks = [(family[0].name, peer.name) for peer, family in FAMILIES.items()]
    yield variants.pair_table("Each graft against its plain host", frame, grafted)
    yield variants.pair_table("Each plain host against minionpy's", frame, checks)
    yield variants.friedman_table("Grafts", frame)


GRAFTS = Experiment(
    "grafts",
    "the paper's two ideas added to jSO and LSHADE-Sin, on CEC 2017; D = 50 and 100 need --instances",
    cec.CEC2017,
    {optimizer: GRAFT_CELLS for peer, family in FAMILIES.items() for optimizer in (*family, peer)},
    graft_tables,
    partial(variants.dimension_plots, "grafts"),
)
