"""A study's parameters laid out on the unit cube: trials in, values out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution

from ..core import Results
from ..core.types import Floats
from ..space import Space
from .distributions import Parameter
from .trials import Observation

_POSITION_DIGITS = 6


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
        self._discrete = [names[column] for column in free[self.axes.discrete]] if len(free) else []

    def values_of(self, point: Floats) -> dict[str, Any]:
        """Decode a point."""
        numbers = zip(self._parameters.items(), self._space.to_numbers(point[None])[0].tolist(), strict=True)
        return {name: parameter.value_of(number) for (name, parameter), number in numbers}

    def positions_of(self, point: Floats) -> dict[str, float]:
        """Give what decoding loses: where in their bins the discrete coordinates are."""
        if not self._discrete:
            return {}
        positions = point[self.axes.discrete].round(_POSITION_DIGITS).tolist()
        return dict(zip(self._discrete, positions, strict=True))

    def results_of(self, trials: Sequence[Observation]) -> Results:
        """Encode trials by the values that they really had. A parameter that one did not use is NaN."""
        numbers = np.array([self._numbers(trial) for trial in trials])
        points = self._space.to_cube(numbers)
        if self._discrete:
            self._restore_positions(points, trials)
        return Results(
            points,
            np.array([trial.value for trial in trials]),
            np.array([trial.ticket for trial in trials], dtype=float),
            np.array([trial.violation for trial in trials]) + self._excess(numbers),
        )

    def _numbers(self, trial: Observation) -> list[float]:
        numbers = [math.nan] * len(self._columns)
        for name, value in trial.params.items():
            if name in self._columns:
                numbers[self._columns[name]] = self._parameters[name].number_of(value)
        return numbers

    def _excess(self, numbers: Floats) -> Floats | float:
        """Count being out of range as a violation, or a value out of reach would pass for the bound's."""
        low, high = self._space.low, self._space.high
        outside = (numbers < low) | (numbers > high)
        if not outside.any():
            return 0.0
        with np.errstate(all="ignore"):
            distances = np.maximum(low - numbers, numbers - high)
            return np.where(outside, 1.0 / (1.0 + (high - low) / distances), 0.0).sum(axis=1)

    def _restore_positions(self, points: Floats, trials: Sequence[Observation]) -> None:
        """Use a recorded position if it lies in the value's bin, or if the value is yet to be stored."""
        axes = self.axes
        known = [trial.record.positions if trial.record else {} for trial in trials]
        stated = np.array([[positions.get(name, math.nan) for name in self._discrete] for positions in known])
        actual, moved = points[:, axes.discrete], np.zeros((2, *points.shape))
        moved[..., axes.discrete] = np.fmax([stated, actual], 0.0)
        stated_level, actual_level = axes.level_of(moved)
        unfinished = np.array([[not trial.finished] for trial in trials])
        usable = np.where(np.isnan(actual), unfinished, stated_level == actual_level) & ~np.isnan(stated)
        points[:, axes.discrete] = np.where(usable, stated, actual)
