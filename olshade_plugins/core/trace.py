"""A history of the search that stays small however long it runs."""

from dataclasses import dataclass, field

import numpy as np

from .evolution.run import Run
from .types import Floats, Score

PHASES = ("init", "conservative", "greedy")
COLUMNS = (
    *("evaluations", "value", "violation", "run", "phase", "population_size"),
    *("scale_factor", "crossover_rate", "odds1", "odds2", "odds3", "odds4"),
)
_MOST_ROWS = 512


@dataclass(eq=False)
class Trace:
    """Rows of `COLUMNS`: one at each change of run or phase, and others at even intervals."""

    rows: Floats = field(default_factory=lambda: np.empty((0, len(COLUMNS))))
    interval: int = 1
    due: int = 0
    mark: int = -1
    """The last row's run and phase, as one number."""

    def record(self, told: int, best: Score, run: Run) -> None:
        """Add a row if one is due. When there are too many, halve them."""
        mark = len(PHASES) * run.number + PHASES.index(run.phase)
        if told < self.due and mark == self.mark:
            return
        # Early rows stay dense, since convergence is often drawn against the logarithm of evaluations.
        self.mark, self.due = mark, told + min(self.interval, 1 + told // 8)
        self.rows = np.concatenate([self.rows, [_row(told, best, run)]])
        if len(self.rows) > _MOST_ROWS:
            self.interval = max(2 * self.interval, 2 * told // _MOST_ROWS)
            evaluations = self.rows[:, 0]
            labels = [evaluations // self.interval, np.floor(4 * np.log(evaluations + 1)), *self.rows.T[3:5]]
            kept = self.rows[np.diff(labels, prepend=-1).any(axis=0)]
            self.rows = kept if len(kept) < 0.9 * _MOST_ROWS else kept[::2]


def history(trace: Trace, told: int, best: Score, run: Run) -> Floats:
    """Give the trace's rows, and a last one for results that may not have been absorbed yet."""
    return np.concatenate([trace.rows, [_row(told, best, run)]])


def _row(told: int, best: Score, run: Run) -> list[float]:
    """Describe the search as it stands."""
    memory, cells = run.memory, len(run.memory.scale_factors)
    means = memory.scale_factors.sum() / cells, memory.crossover_rates.sum() / cells
    return [
        told,
        best.imag,
        best.real,
        run.number,
        PHASES.index(run.phase),
        len(run.population),
        *means,
        *run.odds,
    ]
