"""What a search answers with. Under noise, that is not its lowest result."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from . import batch
from .batch import Results
from .ordering import FAILED, first_objective, score, value_of, violation_of
from .sources.repeats.race import draws_of, mean_of, record, standard_error
from .sources.repeats.source import RepeatSource
from .state import State
from .types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Answer:
    """The point believed best, which has been evaluated.

    Attributes:
        point: In the unit cube.
        value: Under noise, the mean of `draws` evaluations that had no part in choosing the point.
        standard_error: Of that mean. It is 0 without `noisy`.
        violation: The mean violation of the same evaluations.
        draws: Until a noisy search has an estimate this is 0, the value is the lowest seen, and its
            standard error is NaN.
    """

    point: Floats
    value: float
    standard_error: float
    violation: float
    draws: int


def answer(state: State, pending: Results | None = None) -> Answer | None:
    """Give the answer, or None if every result has failed. The state is not changed.

    `pending` holds results that have not been absorbed yet.
    """
    source = state.sources.get(RepeatSource.name)
    race = copy.copy(source.race) if isinstance(source, RepeatSource) else None
    point, best = state.best_point, state.best_score
    if pending is not None and len(pending.values):
        pending = batch.checked(pending, state.axes.dimension, state.objectives)
        values = pending.values if state.objectives == 1 else first_objective(pending.values)
        scores, points = score(values, batch.violations_of(pending)), state.axes.clip(pending.points)
        filled = np.where(np.isnan(points), np.nan_to_num(point, nan=0.5), points)
        if scores[row := scores.argmin()] < best:
            point, best = filled[row], scores[row]
        if race is not None and pending.tickets is not None:
            seen = np.where(np.isnan(points), np.nan, state.axes.snap(filled))
            record(race, seen, scores, pending.tickets[:, batch.OPERATOR].astype(np.intp))
    if best == FAILED:
        return None
    error, count = (math.nan, 0) if state.config.noisy else (0.0, 1)
    if race is not None and race.holder >= 0:
        draws = draws_of(race, race.holder, estimating=True)
        point, best, error, count = (
            race.points[race.holder],
            mean_of(draws),
            standard_error(draws),
            len(draws),
        )
    return Answer(point.copy(), float(value_of(best)), error, float(violation_of(best)), count)


def is_repeat(tickets: Floats) -> Bools:
    """Say which candidates are evaluated again on purpose. No door may drop them, or answer from a cache."""
    return np.isin(tickets[..., batch.OPERATOR], RepeatSource.operators)
