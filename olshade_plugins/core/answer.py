"""What a search answers with. Under noise, that is not its lowest result."""

import copy
import math
from dataclasses import dataclass, field, replace

import numpy as np

from . import batch
from .archive import Archive, Entry
from .batch import Results
from .fronts.dominance import weakly_dominates
from .numerics.quiet import quietly
from .ordering import FAILED, bounded, first_objective, score, value_of, violation_of
from .pooling import Pooled, pool
from .solvers.resampling.race import LEAST_DRAWS, Estimate, Race, constraint_noise, estimate, record
from .solvers.resampling.solver import Resampling, surely_feasible
from .state import State
from .types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Answer:
    """The point believed best, which has been evaluated.

    Attributes:
        point: In the unit cube.
        value: Under noise, the posterior mean of a model of the results. Once points have been evaluated
            again, it is the mean of `draws` evaluations that had no part in choosing the point.
        standard_error: Of that value. It is 0 without `noisy`, and NaN if too little is known.
        violation: That of the `constraints`.
        draws: How many evaluations of the point the value rests on. While a noisy search has too few results
            for a model this is 0, and the value is the lowest seen.
        constraints: Each constraint's value. Under noise, it is estimated like the value.
        failures: How many evaluations of this very point have failed.
    """

    point: Floats
    value: float
    standard_error: float
    violation: float
    draws: int
    constraints: Floats = field(default_factory=lambda: np.empty(0))
    failures: int = 0


@quietly
def answer(state: State, pending: Results | None = None) -> Answer | None:
    """Give the answer, or None if every result has failed. The state is not changed.

    `pending` holds results that have not been absorbed yet.
    """
    resampling, archive = state.solvers[Resampling.name], state.archive
    assert isinstance(resampling, Resampling)
    known = state.incumbent.constraints if state.incumbent.score == state.best_score else np.empty(0)
    race, best = copy.copy(resampling.race), Entry(state.best_point, state.best_score, known)
    failed = np.empty((0, state.axes.dimension))
    if pending is not None and len(pending.values):
        new = _as_rows(state, pending)
        archive, failed = archive.extended(new), new.points[new.scores == FAILED]
        if new.scores[row := int(new.scores.argmin())] < best.score:
            best = new.entry(row)
        if race is not None and pending.tickets is not None:
            record(
                race, resampling.epoch, new.seen(slice(None)), new.scores, new.constraints, pending.tickets
            )
    if best.score == FAILED:
        return None
    if not state.config.noisy:
        found = _answer(best.point, Estimate(best.score, 0.0, best.constraints, 1))
    elif race is not None and race.incumbent >= 0:
        found = _after_resampling(race, archive)
    elif (pooled := pool(archive, state.axes)) is not None:
        found = _after_pooling(pooled, archive)
    else:
        found = _answer(best.point, Estimate(best.score, math.nan, best.constraints, 0))
    return replace(found, failures=_failures_at(state, race, failed, found.point))


def _after_pooling(pooled: Pooled, archive: Archive) -> Answer:
    row = int(pooled.values[:, 0].argmin())
    believed = score(pooled.values[[row], 0], np.array([pooled.violation]))[0]
    known = Estimate(believed, float(pooled.errors[row, 0]), pooled.constraints[row], 1)
    return _answer(archive.points[pooled.rows[row]], known)


def _failures_at(state: State, race: Race | None, unabsorbed: Floats, point: Floats) -> int:
    """Count them among the latest results, or in a race, which remembers its incumbent's for longer."""
    point, hazard = state.axes.snap(point), copy.copy(state.hazard)
    hazard.add(unabsorbed, np.ones(len(unabsorbed), bool))
    count = int(hazard.failures_at(point[None])[0])
    if race is not None and hazard.failed.any():
        entrants = np.flatnonzero((race.points == point).all(axis=1))
        count = max(count, int(np.isin(race.entrants[race.scores == FAILED], entrants).sum()))
    return count


@quietly
def believed_front(state: State, pending: Results | None = None) -> tuple[Ints, Floats] | None:
    """Under noise, give the front of the pooled values: how many results came before each, and its values.

    It is None without `noisy`, and while too few results are known. Then the front is that of the results.
    """
    archive = state.archive
    if not state.config.noisy or state.front is None:
        return None
    if pending is not None and len(pending.values):
        archive = archive.extended(_as_rows(state, pending))
    lucky = np.flatnonzero(np.isin(archive.values.sum(axis=1), state.front.values.sum(axis=1)))
    if (pooled := pool(archive, state.axes, lucky)) is None or pooled.violation:
        return None
    rows, values = pooled.rows, pooled.values
    covered = weakly_dominates(values, values)
    kept = ~((covered & ~covered.T) | np.triu(covered, 1)).any(axis=0)
    return archive.numbers[rows[kept]], values[kept]


def _as_rows(state: State, results: Results) -> Archive:
    """Give results that have not been absorbed as the archive would hold them."""
    results, axes = batch.checked(results, state.axes.dimension, state.objectives), state.axes
    count, points = len(results.values), axes.clip(results.points)
    values = results.values.reshape(count, -1)
    scores, unused = score(first_objective(values), batch.violations_of(results)), np.isnan(points)
    return Archive(
        numbers=state.told + np.arange(count),
        owners=np.zeros(count, np.intp),
        points=axes.snap(np.where(unused, np.nan_to_num(state.best_point, nan=0.5), points)),
        unused=unused,
        values=np.where(scores[:, None] == FAILED, np.inf, bounded(values)),
        scores=scores,
        constraints=batch.constraint_columns(results),
        cut_short=np.zeros(count, bool),
    )


def _after_resampling(race: Race, archive: Archive) -> Answer:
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
    sure = surely_feasible(archive.constraints, noise) & (violation_of(archive.scores) == 0.0)
    if len(safe := np.where(sure, archive.scores, FAILED)) and safe[row := safe.argmin()] < held.score:
        point, held = archive.points[row], Estimate(safe[row], math.nan, archive.constraints[row], 1)
    return _answer(point, held)


def _answer(point: Floats, known: Estimate) -> Answer:
    value, violation = float(value_of(known.score)), float(violation_of(known.score))
    return Answer(point.copy(), value, known.standard_error, violation, known.draws, known.constraints.copy())


def is_repeat(tickets: Floats) -> Bools:
    """Say which candidates are evaluated again on purpose. No adapter may drop or cache them."""
    return np.isin(tickets[..., batch.OPERATOR], Resampling.operators)
