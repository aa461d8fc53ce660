"""What a search answers with. Under noise, that is not its lowest result."""

import copy
import math
from dataclasses import dataclass, field

import numpy as np

from . import batch
from .archive import Entry
from .batch import Results
from .numerics.quiet import quietly
from .ordering import FAILED, first_objective, score, value_of, violation_of
from .solvers.resampling.race import LEAST_DRAWS, Estimate, Race, constraint_noise, estimate, record
from .solvers.resampling.solver import Resampling, surely_feasible
from .state import State
from .types import Bools, Floats, Scores


@dataclass(frozen=True, eq=False)
class Answer:
    """The point believed best, which has been evaluated.

    Attributes:
        point: In the unit cube.
        value: Under noise, the mean of `draws` evaluations that had no part in choosing the point.
        standard_error: Of that mean. It is 0 without `noisy`, and NaN with fewer than two draws.
        violation: That of the `constraints`.
        draws: Until a noisy search has resampled a point this is 0, and the value is the lowest seen. It is 1
            for a feasible result that stands in for an estimate that is infeasible.
        constraints: Each constraint's value. Under noise, its mean over all the point's resampling.
    """

    point: Floats
    value: float
    standard_error: float
    violation: float
    draws: int
    constraints: Floats = field(default_factory=lambda: np.empty(0))


@quietly
def answer(state: State, pending: Results | None = None) -> Answer | None:
    """Give the answer, or None if every result has failed. The state is not changed.

    `pending` holds results that have not been absorbed yet.
    """
    resampling, archive = state.solvers[Resampling.name], state.archive
    assert isinstance(resampling, Resampling)
    race, singles = copy.copy(resampling.race), [(archive.points, archive.scores, archive.constraints)]
    known = state.incumbent.constraints if state.incumbent.score == state.best_score else np.empty(0)
    best = Entry(state.best_point, state.best_score, known)
    if pending is not None and len(pending.values):
        pending = batch.checked(pending, state.axes.dimension, state.objectives)
        values = pending.values if state.objectives == 1 else first_objective(pending.values)
        scores, points = score(values, batch.violations_of(pending)), state.axes.clip(pending.points)
        filled = np.where(np.isnan(points), np.nan_to_num(best.point, nan=0.5), points)
        constraints = batch.constraint_columns(pending)
        singles.append((filled, scores, constraints))
        if scores[row := scores.argmin()] < best.score:
            best = Entry(filled[row], scores[row], constraints[row])
        if race is not None and pending.tickets is not None:
            seen = np.where(np.isnan(points), np.nan, state.axes.snap(filled))
            record(race, resampling.epoch, seen, scores, constraints, pending.tickets)
    if best.score == FAILED:
        return None
    if race is not None and race.incumbent >= 0:
        return _after_resampling(race, singles)
    error, draws = (math.nan, 0) if state.config.noisy else (0.0, 1)
    return _answer(best.point, Estimate(best.score, error, best.constraints, draws))


def _after_resampling(race: Race, singles: list[tuple[Floats, Scores, Floats]]) -> Answer:
    """Give the race's incumbent. If it is infeasible, prefer a feasible entrant, or else a single result."""
    held = estimate(race, race.incumbent, estimating=True)
    if not violation_of(held.score):
        return _answer(race.points[race.incumbent], held)
    for estimating in (True, False):
        others = [estimate(race, entrant, estimating) for entrant in range(len(race.points))]
        entrant = int(
            np.array([each.score if each.draws >= LEAST_DRAWS else FAILED for each in others]).argmin()
        )
        if not violation_of((other := others[entrant]).score) and other.draws >= LEAST_DRAWS:
            # Draws that have helped to choose a point flatter it, so they give no standard error.
            return _answer(
                race.points[entrant], other if estimating else other._replace(standard_error=math.nan)
            )
    point, noise = race.points[race.incumbent], constraint_noise(race)
    for points, scores, constraints in singles:
        safe = np.where(surely_feasible(constraints, noise) & (violation_of(scores) == 0.0), scores, FAILED)
        if len(safe) and safe[row := safe.argmin()] < held.score:
            point, held = points[row], Estimate(safe[row], math.nan, constraints[row], 1)
    return _answer(point, held)


def _answer(point: Floats, known: Estimate) -> Answer:
    value, violation = float(value_of(known.score)), float(violation_of(known.score))
    return Answer(point.copy(), value, known.standard_error, violation, known.draws, known.constraints.copy())


def is_repeat(tickets: Floats) -> Bools:
    """Say which candidates are evaluated again on purpose. No adapter may drop or cache them."""
    return np.isin(tickets[..., batch.OPERATOR], Resampling.operators)
