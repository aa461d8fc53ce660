"""Trials' values, constraints and intermediate values as the engine's results, by Optuna's rules."""

import math
from collections.abc import Sequence

import numpy as np
from optuna.trial import TrialState

from ..core import Results
from ..core.batch import ABSENT
from ..core.types import Floats
from .trials import NAMES_CONSTRAINTS, Observation

# In Optuna 4, once any trial has constraints. Optuna 5 counts them as feasible.
MISSING_CONSTRAINTS_ARE_INFEASIBLE = not NAMES_CONSTRAINTS

_EVEN_SHARE = 0.05  # Of the mean scale, which every instance gets, so that none has the scale 0.


class ResultBuilder:
    """Give it the finished trials in the order in which they are absorbed, which a replay reproduces.

    Args:
        instances: Whether steps are problem instances, as under `WilcoxonPruner`.
        scheduled: Whether a scheduler outside Optuna may stop trials.
        needs_constraints: Whether a complete trial without constraints ranks last.
    """

    def __init__(self, *, instances: bool, scheduled: bool, needs_constraints: bool) -> None:
        self._instances = InstanceMeans() if instances else None
        self._stops = SchedulerStops() if scheduled else None
        self._needs_constraints = needs_constraints
        self._columns: dict[str, int] = {}

    def build(self, trials: Sequence[Observation], points: Floats, excess: Floats | None) -> Results:
        """Give the results of trials at `points`. Being outside the space by `excess` is a violation."""
        values = np.array([trial.values for trial in trials])
        constraints = self._constraint_table(trials)
        violations = excess
        if constraints is not None or self._needs_constraints:
            violations = np.array([self._violation(trial) for trial in trials])
            violations += 0.0 if excess is None else excess
        reports = [trial.reports for trial in trials]
        stopped = [trial.state == TrialState.PRUNED for trial in trials]
        if self._instances is not None:
            for row, trial in enumerate(trials):
                stopped[row] |= self._instances.stopped_early(trial)
                reports[row] = self._instances.one_report(trial, stopped[row])
            values[stopped] = math.nan
        if self._stops is not None:
            for row, trial in enumerate(trials):
                if (curve := self._stops.curve_if_stopped(trial)) is not None:
                    stopped[row], reports[row], values[row] = True, curve, math.nan
        curves = [np.insert(curve, 0, row, axis=1) for row, curve in enumerate(reports) if curve is not None]
        return Results(
            points,
            values if values.shape[1] > 1 else values[:, 0],
            np.array([trial.ticket for trial in trials], dtype=float),
            violations,
            constraints=constraints,
            reports=np.concatenate(curves) if curves else None,
            cut_short=np.array(stopped) if any(stopped) else None,
        )

    def _violation(self, trial: Observation) -> float:
        """Sum a complete trial's positive constraints. A NaN gives NaN, which ranks the trial last."""
        if trial.state != TrialState.COMPLETE:
            return 0.0
        if trial.constraints is None:
            return math.nan if self._needs_constraints else 0.0
        try:
            return math.fsum(value for value in trial.constraints.values() if not value <= 0.0)
        except OverflowError:
            return math.nan

    def _constraint_table(self, trials: Sequence[Observation]) -> Floats | None:
        """Give each name a column for good. There is no table until a trial has had constraints."""
        columns, rows = self._columns, [trial.constraints or {} for trial in trials]
        for row in filter(None, rows):
            for name in sorted(row.keys() - columns.keys(), key=_positions_first):
                columns[name] = len(columns)
        if not columns:
            return None
        table = np.full((len(rows), len(columns)), ABSENT)
        for line, row in zip(table, rows, strict=True):
            line[[columns[name] for name in row]] = list(row.values())
        return table


class SchedulerStops:
    """Recognises the trials that a scheduler of Ray Tune stopped, which Optuna is told are complete.

    Ray reports steps 1, 2 and so on, but the result at which it stops a trial only as the value. A trial that
    ends by itself has that result as its last report too. And a scheduler stops only a trial that is behind.
    """

    def __init__(self) -> None:
        self._best_value = math.inf
        self._best_reports: dict[float, float] = {}

    def curve_if_stopped(self, trial: Observation) -> Floats | None:
        """Give a stopped trial's reports, with its value as the last, and learn from the trial."""
        if trial.state != TrialState.COMPLETE or trial.constraints is not None:
            return None
        reports, value = np.empty((0, 2)) if trial.reports is None else trial.reports, trial.values[0]
        step = len(reports) + 1
        is_behind = value > max(self._best_value, self._best_reports.get(step, math.inf))
        if -math.inf < value < self._best_value:
            self._best_value = value
        if not np.array_equal(reports[:, 0], range(1, step)):
            return None
        for at, report in reports.tolist():
            self._best_reports[at] = min(self._best_reports.get(at, math.inf), report)
        return np.vstack([reports, [step, value]]) if is_behind and value not in reports[-1:, 1] else None


class InstanceMeans:
    """Estimates each trial's mean over all instances, from those that it ran, in whatever order.

    As `WilcoxonPruner` does, it pairs a trial's values with the best trial's. Instances differ in how far
    they set trials apart, so the mean difference is a ratio estimate, by each instance's scale.
    """

    def __init__(self) -> None:
        self._best_value = math.inf
        self._best: dict[float, float] = {}
        self._spreads: dict[float, float] = {}
        """The summed distances from the best trial, over the trials that ran all its instances."""

    def stopped_early(self, trial: Observation) -> bool:
        """Say whether a complete trial gave up, and returned its mean so far as Optuna's manual advises."""
        if trial.reports is None or not trial.values[0] > self._best_value:
            return False
        return set(trial.reports[:, 0].tolist()) < self._best.keys()

    def one_report(self, trial: Observation, stopped: bool) -> Floats | None:
        """Give the estimate as a learning curve of one step, and learn from the trial."""
        if trial.reports is None or not np.isfinite(trial.reports).all():
            return None
        own = dict(trial.reports.tolist())
        shared = [step for step in own if step in self._best]
        differences = [own[step] - self._best[step] for step in shared]
        if shared:
            scales = self._scales()
            gap = sum(differences) / sum(scales[step] for step in shared)
            estimate = sum(self._best.values()) / len(self._best) + gap
        else:
            estimate = sum(own.values()) / len(own)
        if len(shared) == len(self._best):
            for step, difference in zip(shared, differences, strict=True):
                self._spreads[step] = self._spreads.get(step, 0.0) + abs(difference)
        if not stopped and -math.inf < trial.values[0] < self._best_value:
            self._best_value, self._best = trial.values[0], own
        return np.array([[0.0, estimate]])

    def _scales(self) -> dict[float, float]:
        """Give scales whose mean is 1. Until spreads are known, larger values are taken to differ more."""
        known = self._spreads.keys() >= self._best.keys() and any(self._spreads.values())
        sizes = {step: self._spreads[step] if known else abs(value) for step, value in self._best.items()}
        mean = sum(sizes.values()) / len(sizes)
        if not 0.0 < mean < math.inf:
            return dict.fromkeys(sizes, 1.0)
        return {step: _EVEN_SHARE + (1.0 - _EVEN_SHARE) * size / mean for step, size in sizes.items()}


def _positions_first(name: str) -> tuple[float, str]:
    return len(name) if name.isdigit() else math.inf, name
