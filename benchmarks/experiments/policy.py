"""Tune the policy's constants on the tuning half of the real problems, one constant at a time.

Each is tried lower and higher. A value replaces the present one in `policy.py` if it gains more than two
standard errors. Run the command again after such a change, with `--optimizers ours --fresh`.
"""

from collections.abc import Iterator

import pandas as pd

from benchmarks.experiment import Experiment
from benchmarks.experiments.real import LONG, PEERS, SHORT, TUNING_PLAN
from benchmarks.optimizers import Optimizer, ours
from benchmarks.report.markdown import table
from benchmarks.report.standings import METHOD, against_all
from benchmarks.suites import real
from olshade_plugins.core.portfolio import policy

OTHER_VALUES = {
    "EXPLORING": (0.3, 0.7),
    "REFINING_SCALE": (0.01, 0.1),
    "DISTINCT": (0.03, 0.25),
    "MULTISTART": (0.3, 0.95),
    "EARLY_MULTISTART": (0.02, 0.4),
    "CMA_WEIGHT": (2.0, 100.0),
    "COORDINATE_WEIGHT": (0.02, 0.6),
    "HALF_LIFE": (250, 4000),
}
CLEAR_GAIN = 2.0  # Standard errors.


VARIANTS = [
    ours.with_constant(f"{constant}={value}", policy, constant, value)
    for constant, values in OTHER_VALUES.items()
    for value in values
]


def tables(frame: pd.DataFrame) -> Iterator[str]:
    def won(optimizer: Optimizer) -> pd.DataFrame:
        return pd.DataFrame({budget: against_all(cell, optimizer, PEERS) for budget, cell in budgets})

    budgets, rows = frame.groupby("budget"), []
    present = won(ours.AUTO)
    for variant in VARIANTS:
        changes = (won(variant) - present).dropna()
        if len(change := changes.mean(axis=1)):
            row = {"Tried": variant.name, "Now": str(getattr(policy, variant.name.partition("=")[0]))}
            row |= {f"Change at {budget:,} D": mean for budget, mean in changes.mean().items()}
            row |= {"Mean": change.mean(), "Its standard error": change.sem()}
            rows.append(row | {"Take it": "yes" if change.mean() > CLEAR_GAIN * change.sem() else "no"})
    yield table(f"Change in the share won against all peers, now {present.mean().mean():.1f}%", rows, METHOD)


TUNE_POLICY = Experiment(
    "tune-policy",
    "each of the policy's main constants lower and higher, on the tuning half of the real problems",
    real.TUNING,
    {peer: TUNING_PLAN[peer] for peer in PEERS}
    | {one: {SHORT: 5, LONG: 2} for one in (ours.AUTO, *VARIANTS)},
    tables,
    first_instance=1,
)
