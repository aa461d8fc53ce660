"""A race between a few points, each evaluated several times.

A draw is for choosing or for estimating, never both. The winner's estimated value so owes nothing to the luck
that made it win.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ... import batch
from ...ordering import FAILED, no_scores, score, value_of, violation_of
from ...types import Bools, Floats, Ints, Score, Scores

CHOOSING, ESTIMATING = 18, 19
ENTRANT = batch.PAYLOAD
LEAST_DRAWS = 2  # Fewer give no standard error.
_SAME = 1e-9  # In the cube. A host may round a point.
_MARGIN = 1.5  # Standard errors by which an entrant should meet its constraints, or fresh draws may not.


@dataclass(eq=False)
class Race:
    """The entrants' points, and all their draws."""

    points: Floats
    favour: Floats
    """By how many standard errors of a difference each entrant may trail, and still win."""
    incumbent: int = -1
    """The entrant that is the answer, if any is."""
    winner: int = -1
    """It becomes the incumbent once it has an estimate."""
    entrants: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    estimating: Bools = field(default_factory=lambda: np.empty(0, bool))
    scores: Scores = field(default_factory=no_scores)
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)))


class Estimate(NamedTuple):
    """The means of some draws. Each constraint is averaged before it is compared with 0."""

    score: Score
    standard_error: float
    constraints: Floats
    draws: int


def next_race(last: Race | None, challengers: Floats, favour: Floats) -> Race:
    """Set challengers against the last incumbent, which keeps its draws. `favour` has its first."""
    race = Race(challengers, favour[1:])
    if last is not None and last.incumbent >= 0:
        kept = last.entrants == last.incumbent
        draws = (
            np.zeros(kept.sum(), np.intp),
            last.estimating[kept],
            last.scores[kept],
            last.constraints[kept],
        )
        race = Race(np.concatenate([last.points[last.incumbent, None], challengers]), favour, 0, -1, *draws)
    # A point enters once, or its draws could not be told apart.
    first = np.sort(np.unique(race.points, axis=0, return_index=True)[1])
    race.points, race.favour = race.points[first], race.favour[first]
    race.winner = 0 if len(first) == 1 else -1
    return race


def record(
    race: Race, number: int, seen: Floats, scores: Scores, constraints: Floats, tickets: Floats
) -> None:
    """Add the results that are draws of race `number`, or of an earlier one at an entrant's point.

    A stored study may hold races that this search has not run: another worker's, or an earlier release's,
    which have the number 0. Their points enter, and their winner stands.

    NaN in `seen` marks a variable that went unused. No array of the race changes in place.
    """
    operators = tickets[:, batch.OPERATOR]
    for row in np.flatnonzero((operators == CHOOSING) | (operators == ESTIMATING)):
        distances = np.fmax.reduce(np.abs(seen[row] - race.points), axis=1, initial=0.0)
        asked, drawn = tickets[row, ENTRANT], scores[row]
        if not 0 < tickets[row, batch.EPOCH] <= number:
            if distances[entrant := int(distances.argmin())] > _SAME:
                entrant = _enter(race, np.where(np.isnan(seen[row]), race.points[entrant], seen[row]))
            if operators[row] == ESTIMATING:
                race.winner = entrant
        elif tickets[row, batch.EPOCH] == number and 0 <= asked < len(distances):
            entrant = int(asked)
            if distances[entrant] > _SAME and not _relocated(race, entrant, seen[row]):
                drawn = FAILED  # It says nothing of the entrant, but it must not be awaited for ever.
        elif distances[entrant := int(distances.argmin())] > _SAME:
            continue
        width = max(race.constraints.shape[1], constraints.shape[1])
        race.entrants, race.scores = np.append(race.entrants, entrant), np.append(race.scores, drawn)
        race.estimating = np.append(race.estimating, operators[row] == ESTIMATING)
        race.constraints = np.vstack(
            [batch.widen(each, width) for each in (race.constraints, constraints[[row]])]
        )
    if race.winner >= 0 and _drawn(race, race.winner, estimating=True).sum() >= LEAST_DRAWS:
        race.incumbent = race.winner


def _enter(race: Race, point: Floats) -> int:
    race.points, race.favour = np.vstack([race.points, point]), np.append(race.favour, 0.0)
    return len(race.points) - 1


def _relocated(race: Race, entrant: int, point: Floats) -> bool:
    """Put an entrant where a host has moved it, unless it has draws where it is."""
    if _drawn(race, entrant).any():
        return False
    race.points = race.points.copy()
    race.points[entrant] = np.where(np.isnan(point), race.points[entrant], point)
    return True


def _drawn(race: Race, entrant: int, estimating: bool | None = None) -> Bools:
    """Mark an entrant's draws that did not fail, of one kind or of both."""
    drawn = (race.entrants == entrant) & (race.scores != FAILED)
    return drawn if estimating is None else drawn & (race.estimating == estimating)


def owed(race: Race, draws: int) -> Ints:
    """List an entrant for each draw that is still to come: all until one has won, and then the winner.

    A failure counts as half a draw.
    """
    won = race.winner >= 0
    counted = (race.estimating == won) * np.where(race.scores == FAILED, 0.5, 1.0)
    missing = np.ceil(draws - np.bincount(race.entrants, counted, len(race.points))).clip(0).astype(np.intp)
    entrants = np.repeat(np.arange(len(missing)), missing)
    return entrants[entrants == race.winner] if won else entrants


def estimate(race: Race, entrant: int, estimating: bool) -> Estimate:
    """Average an entrant's values over its draws of one kind, and its constraints over all its draws."""
    values, rows = value_of(race.scores[_drawn(race, entrant, estimating)]), _drawn(race, entrant)
    if not len(values):
        return Estimate(FAILED, math.nan, np.empty(0), 0)
    mean, error = values[0] + (values - values[0]).mean(), math.nan  # Equal draws give just their own value.
    if len(values) >= LEAST_DRAWS:
        error = math.hypot(*(values - mean).tolist()) / math.sqrt(len(values) * (len(values) - 1))
    columns, violations = race.constraints[rows], violation_of(race.scores[rows])
    means, violation = _column_means(columns), violations[0]
    if (columns != columns[0]).any() or (violations != violation).any():
        # A host may count more or less as a violation than the constraints' sum.
        beyond = (violations - np.maximum(columns, 0.0).sum(axis=1)).mean()
        beyond *= abs(beyond) > _SAME * violations.mean()
        violation = max(0.0, np.maximum(means, 0.0).sum() + beyond)
    return Estimate(score(np.array([mean]), np.array([violation]))[0], error, means, len(values))


def _column_means(columns: Floats) -> Floats:
    """Average each constraint over the draws that returned it."""
    present, largest = columns > batch.ABSENT, columns.max(axis=0)
    gaps = np.where(present, columns - largest, 0.0)
    return largest + gaps.sum(axis=0) / np.maximum(present.sum(axis=0), 1)


def constraint_noise(race: Race) -> Floats:
    """Estimate each constraint's standard deviation, pooled over the entrants."""
    squares, freedom = np.zeros(race.constraints.shape[1]), 0
    for entrant in range(len(race.points)):
        if len(columns := race.constraints[_drawn(race, entrant)]):
            squares += (np.nan_to_num(columns - _column_means(columns), neginf=0.0) ** 2).sum(axis=0)
            freedom += len(columns) - 1
    return np.sqrt(squares / max(freedom, 1))


def decide(race: Race) -> None:
    """Name the winner: the entrant most surely feasible, then of the best mean, allowing for favour."""
    estimates = [estimate(race, entrant, estimating=False) for entrant in range(len(race.points))]
    means, noise = np.array([each.score for each in estimates]), constraint_noise(race)
    error = estimates[means.argmin()].standard_error
    allowance = race.favour * math.sqrt(2.0) * (0.0 if math.isnan(error) else error)
    risks = violation_of(means).copy()
    for entrant, each in enumerate(estimates):
        if each.draws and noise.any():
            margins = _MARGIN * noise / math.sqrt(_drawn(race, entrant).sum())
            risks[entrant] += np.maximum(each.constraints + margins, 0.0)[noise > 0.0].sum()
    race.winner = int(score(value_of(means) - allowance, risks).argmin())


def is_steady(race: Race) -> bool:
    """Whether each entrant has always given the same result."""
    usable = race.scores != FAILED
    results = set(zip(race.entrants[usable], race.scores[usable], strict=True))
    return len(results) == len(set(race.entrants[usable])) and not constraint_noise(race).any()
