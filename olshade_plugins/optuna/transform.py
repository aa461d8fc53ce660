"""A search space laid out on the unit cube: trials in, proposals out.

Between a point and its values stand its *numbers*: a choice's index, a step's count, or a float itself.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.types import Floats
from ..space.encoding import Space
from ..space.variables import Float, Integer, Variable
from .distributions import RANGES, Parameter, is_searchable
from .record import PositionCodec, Positions
from .search_space import DependentRange, SearchSpace
from .trials import Observation

_BIN_DECIMALS = 6  # Of a position within a discrete parameter's bin.


class Transform:
    """A space of at least one name. Names are sorted, so that every worker has the same axes."""

    def __init__(self, space: SearchSpace) -> None:
        self.space = space
        self.names = sorted(name for name, entry in space.items() if entry is not None)
        self._parameters: dict[str, Parameter] = {}
        self.dependent: dict[str, int] = {}
        """The greatest number of each name with a dependent range. It stands for the range's upper end."""
        variables: list[Variable] = []
        for name in self.names:
            if isinstance(entry := space[name], DependentRange):
                self.dependent[name] = max(1, entry.levels - 1)
                variables.append(Integer(0, entry.levels - 1) if entry.levels else Float(0.0, 1.0))
            elif entry is not None:
                self._parameters[name] = Parameter(name, entry)
                variables.append(self._parameters[name].variable)
        self._columns = {name: column for column, name in enumerate(self.names)}
        self._coded = {name: entry for name, entry in self._parameters.items() if not entry.is_plain}
        self._plain = self._parameters.keys() - self._coded.keys()
        self._box = Space(variables)
        self.axes, self.variables = self._box.axes, self._box.variables
        # A value does not tell where on these axes its proposal was, so the trial's record does.
        free = [self.names[column] for column in self._box.free]
        self._recorded = [
            at for at, name in enumerate(free) if self.axes.levels[at] or name in self.dependent
        ]
        self._recorded_names = [free[axis] for axis in self._recorded]
        self._codec = PositionCodec(self._recorded_names)

    def numbers_of(self, points: Floats) -> Floats:
        """Decode rows of the cube."""
        return self._box.to_numbers(points)

    def proposal_of(self, numbers: Floats) -> dict[str, Any]:
        """Give each name's value or, where its range is dependent, a share of the way through that."""
        proposal = dict(zip(self.names, numbers.tolist(), strict=True))
        for name, parameter in self._coded.items():
            proposal[name] = parameter.value_of(proposal[name])
        for name, greatest in self.dependent.items():
            proposal[name] /= greatest
        return proposal

    def numbers_of_proposal(self, proposal: dict[str, Any]) -> Floats:
        """Undo `proposal_of`."""
        numbers = {name: entry.number_of(proposal[name]) for name, entry in self._parameters.items()}
        numbers |= {name: proposal[name] * greatest for name, greatest in self.dependent.items()}
        return np.array([numbers[name] for name in self.names])

    def pinned(self, params: dict[str, Any]) -> dict[int, float]:
        """Give the column and the number of each of these values that lies on an axis."""
        known = params.keys() & self._parameters.keys()
        names = [name for name in known if not self._parameters[name].distribution.single()]
        return {self._columns[name]: self._parameters[name].number_of(params[name]) for name in names}

    def positions_of(self, point: Floats) -> Positions:
        """Give what a point's values lose, for its record."""
        if not self._recorded:
            return {}
        rounded = np.where(self.axes.levels, point.round(_BIN_DECIMALS), point)
        return self._codec.write(rounded[self._recorded])

    def points_of(self, trials: Sequence[Observation]) -> Floats:
        """Encode trials by the values that they really had. A parameter that one did not use is NaN."""
        return self.encode(trials)[0]

    def encode(self, trials: Sequence[Observation]) -> tuple[Floats, Floats | None]:
        """Give the trials' points, and how far each is outside the space, or None if all are inside."""
        if self.dependent:
            trials = [self._after_edits(trial) for trial in trials]
        rows, strays = zip(*map(self._numbers, trials), strict=True)
        numbers = np.array(rows, float)
        points, excess = self._box.to_cube(numbers), self._excess(numbers)
        if self._recorded:
            self._restore_positions(points, trials)
        if any(strays):
            excess = np.array(strays, float) + (0.0 if excess is None else excess)
        return points, excess

    def cell_of(self, trial: Observation) -> Floats:
        """Give the least and the greatest numbers that lead to a trial's values. An unused name's are NaN."""
        cell = np.array([self._numbers(trial)[0]] * 2, float)
        for name, greatest in self.dependent.items():
            cell[:, self._columns[name]] = [share * greatest for share in _shares(trial, name)]
        return cell

    def _after_edits(self, trial: Observation) -> Observation:
        """Give a trial the dependent ranges that it would have now, or it would hide what an edit added."""
        for name in self.dependent.keys() & trial.params.keys():
            entry, asked, value = self.space[name], trial.distributions.get(name), trial.params[name]
            if isinstance(entry, DependentRange) and trial.number < entry.since and isinstance(asked, RANGES):
                moved: Any = copy.copy(asked)
                moved.low = min(asked.low + entry.shift[0], value)
                moved.high = max(asked.high + entry.shift[1], value)
                if is_searchable(moved) and (moved.low > 0 or not moved.log):
                    trial = replace(trial, distributions=trial.distributions | {name: moved})
        return trial

    def _numbers(self, trial: Observation) -> tuple[list[float], int]:
        """Give a trial's numbers, and count its values that have none, such as a choice that is gone."""
        numbers, strays, columns, plain = [math.nan] * len(self.names), 0, self._columns, self._plain
        for name, value in trial.params.items():
            if type(value) is float and name in plain:
                numbers[columns[name]] = value
            elif name in self._parameters:
                number = numbers[columns[name]] = self._parameters[name].number_of(value)
                strays += math.isnan(number)
            elif name in self.dependent:
                number = numbers[columns[name]] = sum(_shares(trial, name)) / 2 * self.dependent[name]
                strays += math.isnan(number)
        return numbers, strays

    def _excess(self, numbers: Floats) -> Floats | None:
        """Count being out of range as a violation, or a value out of reach would pass for the bound's."""
        low, high = self._box.low, self._box.high
        outside = (numbers < low) | (numbers > high)
        if not np.count_nonzero(outside):
            return None
        with np.errstate(all="ignore"):
            distances = np.maximum(low - numbers, numbers - high)
            return np.asarray(np.where(outside, 1.0 / (1.0 + (high - low) / distances), 0.0).sum(axis=1))

    def _restore_positions(self, points: Floats, trials: Sequence[Observation]) -> None:
        """Use a recorded position if it leads to the trial's value, or if that is yet to be stored."""
        stated = np.full(points.shape, math.nan)
        stated[:, self._recorded] = [self._codec.read(t.record.positions if t.record else {}) for t in trials]
        known, agrees = np.fmax([stated, points], 0.0), np.zeros(points.shape, bool)
        stated_level, actual_level = self.axes.level_of(known)
        agrees[:, self.axes.discrete] = stated_level == actual_level
        if self.dependent:
            numbers = self.numbers_of(known[0])
            for axis, name in zip(self._recorded, self._recorded_names, strict=True):
                if name in self.dependent:
                    shares = (numbers[:, self._columns[name]] / self.dependent[name]).tolist()
                    agrees[:, axis] = [_leads_to(*pair, name) for pair in zip(shares, trials, strict=True)]
        unfinished = np.array([[not trial.finished] for trial in trials])
        usable = np.where(np.isnan(points), unfinished, agrees) & ~np.isnan(stated)
        points[usable] = stated[usable]


def _shares(trial: Observation, name: str) -> tuple[float, float]:
    if name not in trial.distributions or name not in trial.params:
        return math.nan, math.nan
    return Parameter(name, trial.distributions[name]).shares_of(trial.params[name])


def _leads_to(share: float, trial: Observation, name: str) -> bool:
    if name not in trial.distributions:
        return False
    return bool(Parameter(name, trial.distributions[name]).value_at(share) == trial.params.get(name))
