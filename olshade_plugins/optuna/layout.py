"""A study's parameters laid out on the unit cube: trials in, values out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution

from ..core import Results
from ..core.types import Floats
from ..space import Space
from .constraints import Columns
from .distributions import Parameter
from .observation import Observation
from .positions import PositionCodec, Positions


class Layout:
    """Named distributions, at least one. They are sorted by name, so that every worker has the same axes."""

    def __init__(self, distributions: dict[str, BaseDistribution]) -> None:
        self.distributions = distributions
        self.varying = {name: entry for name, entry in distributions.items() if not entry.single()}
        self._parameters = {name: Parameter(name, distributions[name]) for name in sorted(distributions)}
        self._columns = {name: column for column, name in enumerate(self._parameters)}
        self._space = Space([parameter.variable for parameter in self._parameters.values()])
        self.axes = self._space.axes
        names, free = list(self._parameters), self._space.free
        discrete = [names[column] for column in free[self.axes.discrete]] if len(free) else []
        self._codec = PositionCodec(discrete) if discrete else None
        self._constraints = Columns()

    def values_of(self, point: Floats) -> dict[str, Any]:
        """Decode a point."""
        numbers = zip(self._parameters.items(), self._space.to_numbers(point[None])[0].tolist(), strict=True)
        return {name: parameter.value_of(number) for (name, parameter), number in numbers}

    def positions_of(self, point: Floats) -> Positions:
        """Give what decoding loses: where in their bins the discrete coordinates are."""
        return self._codec.write(point[self.axes.discrete]) if self._codec else {}

    def points_of(self, trials: Sequence[Observation]) -> Floats:
        """Encode trials by the values that they really had. A parameter that one did not use is NaN."""
        return self._encode(trials)[0]

    def results_of(self, trials: Sequence[Observation]) -> Results:
        """Give the points and outcomes of trials that are about to be absorbed."""
        points, excess = self._encode(trials)
        curves = [
            np.column_stack([np.full(len(trial.reports), row), trial.reports])
            for row, trial in enumerate(trials)
            if trial.reports is not None
        ]
        pruned = [trial.pruned for trial in trials]
        values = np.array([trial.values for trial in trials])
        return Results(
            points,
            values if values.shape[1] > 1 else values[:, 0],
            np.array([trial.ticket for trial in trials], dtype=float),
            np.array([trial.violation for trial in trials]) + excess,
            constraints=self._constraints.table([trial.constraints for trial in trials]),
            reports=np.concatenate(curves) if curves else None,
            cut_short=np.array(pruned) if any(pruned) else None,
        )

    def _encode(self, trials: Sequence[Observation]) -> tuple[Floats, Floats]:
        """Give the trials' points, and how far each is outside the space."""
        rows, strays = zip(*map(self._numbers, trials), strict=True)
        numbers = np.array(rows)
        points = self._space.to_cube(numbers)
        if self._codec:
            stated = [self._codec.read(trial.record.positions if trial.record else {}) for trial in trials]
            self._restore_positions(points, np.array(stated), trials)
        return points, np.array(strays) + self._excess(numbers)

    def _numbers(self, trial: Observation) -> tuple[list[float], int]:
        """Give a trial's numbers, and count its values that have none, such as a choice that is gone."""
        numbers, strays = [math.nan] * len(self._columns), 0
        for name, value in trial.params.items():
            if name in self._columns:
                number = numbers[self._columns[name]] = self._parameters[name].number_of(value)
                strays += math.isnan(number)
        return numbers, strays

    def _excess(self, numbers: Floats) -> Floats | float:
        """Count being out of range as a violation, or a value out of reach would pass for the bound's."""
        low, high = self._space.low, self._space.high
        outside = (numbers < low) | (numbers > high)
        if not outside.any():
            return 0.0
        with np.errstate(all="ignore"):
            distances = np.maximum(low - numbers, numbers - high)
            return np.where(outside, 1.0 / (1.0 + (high - low) / distances), 0.0).sum(axis=1)

    def _restore_positions(self, points: Floats, stated: Floats, trials: Sequence[Observation]) -> None:
        """Use a recorded position if it lies in the value's bin, or if the value is yet to be stored."""
        axes = self.axes
        actual, moved = points[:, axes.discrete], np.zeros((2, *points.shape))
        moved[..., axes.discrete] = np.fmax([stated, actual], 0.0)
        stated_level, actual_level = axes.level_of(moved)
        unfinished = np.array([[not trial.finished] for trial in trials])
        usable = np.where(np.isnan(actual), unfinished, stated_level == actual_level) & ~np.isnan(stated)
        points[:, axes.discrete] = np.where(usable, stated, actual)
