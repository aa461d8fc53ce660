"""A history of the search that stays small however long it runs."""

from dataclasses import dataclass, field

import numpy as np

from .batch import OPERATORS
from .evolution.run import Run
from .ordering import value_of, violation_of
from .types import Floats, Ints, Score

PHASES = ("init", "conservative", "greedy")
COLUMNS = (
    *("evaluations", "value", "violation", "run", "phase", "population_size"),
    *("scale_factor", "crossover_rate", "odds1", "odds2", "odds3", "odds4"),
    "finder",  # The operator that made the best point.
    *(f"operator{code}" for code in range(OPERATORS)),  # How many results each operator has had.
)
"""A row may end early: the operators that it leaves out have had no result."""

_MOST_ROWS = 512
_ROWS_PER_E_FOLD = 8  # At least, while the evaluations grow by a factor of e. Thinning keeps half.


@dataclass(eq=False)
class Trace:
    """Rows of `COLUMNS`: one at each change of run, phase or feasibility, and others at even intervals."""

    rows: Floats = field(default_factory=lambda: np.empty((0, 0)))
    interval: int = 1
    due: int = 0
    mark: int = -1
    """The last row's run, phase and feasibility, as one number."""
    finder: int = 0
    counts: Floats = field(default_factory=lambda: np.empty(0))

    def count(self, operators: Ints, new_best: int | np.intp | None) -> None:
        """Note which operators made some results, and which of those is a new best."""
        counts = np.bincount(operators, minlength=len(self.counts)).astype(float)
        counts[: len(self.counts)] += self.counts
        self.counts = counts
        if new_best is not None:
            self.finder = int(operators[new_best])

    def record(self, told: int, best: Score, run: Run) -> None:
        """Add a row if one is due. When there are too many, halve them."""
        mark = 2 * (len(PHASES) * run.number + PHASES.index(run.phase)) + bool(violation_of(best))
        if told < self.due and mark == self.mark:
            return
        # Early rows stay dense, since convergence is often drawn against the logarithm of evaluations.
        self.mark, self.due = mark, told + min(self.interval, 1 + told // _ROWS_PER_E_FOLD)
        self.rows = history(self, told, best, run)
        if len(self.rows) > _MOST_ROWS:
            self.interval = max(2 * self.interval, 2 * told // _MOST_ROWS)
            evaluations = self.rows[:, 0]
            early = np.floor(_ROWS_PER_E_FOLD / 2 * np.log(evaluations + 1))
            labels = [evaluations // self.interval, early, self.rows[:, 2] > 0.0, *self.rows.T[3:5]]
            kept = self.rows[np.diff(labels, prepend=-1).any(axis=0)]
            self.rows = kept if len(kept) < 0.9 * _MOST_ROWS else kept[::2]


def history(trace: Trace, told: int, best: Score, run: Run) -> Floats:
    """Give the trace's rows, and a last one for results that may not have been absorbed yet."""
    last, (count, width) = _row(trace, told, best, run), trace.rows.shape
    rows = np.zeros((count + 1, max(width, len(last))))
    rows[:count, :width], rows[count, : len(last)] = trace.rows, last
    return rows


def _row(trace: Trace, told: int, best: Score, run: Run) -> list[float]:
    """Describe the search as it stands."""
    memory, cells = run.memory, len(run.memory.scale_factors)
    means = memory.scale_factors.sum() / cells, memory.crossover_rates.sum() / cells
    return [
        told,
        value_of(best),
        violation_of(best),
        run.number,
        PHASES.index(run.phase),
        len(run.population),
        *means,
        *run.odds.tolist(),
        trace.finder,
        *trace.counts.tolist(),
    ]
