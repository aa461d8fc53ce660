"""A race between a few points, each evaluated several times.

A draw is for choosing or for estimating, never both. The winner's estimate so owes nothing to the luck that
made it win.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ...ordering import FAILED, no_scores, score, value_of, violation_of
from ...types import Bools, Floats, Ints, Score, Scores

CHOOSING, ESTIMATING = 18, 19

LEAST_DRAWS = 2  # Fewer give no standard error.
_SAME = 1e-9  # In the cube. A host may round a point.


@dataclass(eq=False)
class Race:
    """The entrants' points, and all their draws."""

    points: Floats
    favour: Floats
    """By how many standard errors of a difference each entrant may trail, and still win."""
    holder: int = -1
    """The entrant that is the answer, if any is."""
    winner: int = -1
    """It becomes the holder once it has an estimate."""
    entrants: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    estimating: Bools = field(default_factory=lambda: np.empty(0, bool))
    scores: Scores = field(default_factory=no_scores)


def next_race(last: Race | None, challengers: Floats, favour: Floats) -> Race:
    """Set challengers against the last holder, which keeps its draws. `favour` has the holder's first."""
    if last is None or last.holder < 0:
        race = Race(challengers, favour[1:])
    else:
        kept, points = (
            last.entrants == last.holder,
            np.concatenate([last.points[last.holder, None], challengers]),
        )
        race = Race(
            points, favour, 0, -1, np.zeros(kept.sum(), np.intp), last.estimating[kept], last.scores[kept]
        )
    # A point enters once, or its draws could not be told apart.
    first = np.sort(np.unique(race.points, axis=0, return_index=True)[1])
    race.points, race.favour, race.winner = (
        race.points[first],
        race.favour[first],
        0 if len(first) == 1 else -1,
    )
    return race


def record(race: Race, seen: Floats, scores: Scores, operators: Ints) -> None:
    """Add the results that are draws of an entrant. NaN in `seen` marks a variable that went unused."""
    rows = np.flatnonzero((operators == CHOOSING) | (operators == ESTIMATING))
    distances = np.fmax.reduce(np.abs(seen[rows, None] - race.points), axis=2, initial=0.0)
    near = distances.min(axis=1) <= _SAME
    race.entrants = np.append(race.entrants, distances.argmin(axis=1)[near])
    race.estimating = np.append(race.estimating, operators[rows[near]] == ESTIMATING)
    race.scores = np.append(race.scores, scores[rows[near]])
    if race.winner >= 0 and len(draws_of(race, race.winner, estimating=True)) >= LEAST_DRAWS:
        race.holder = race.winner


def draws_of(race: Race, entrant: int, estimating: bool) -> Scores:
    """Give an entrant's draws of one kind that did not fail."""
    return race.scores[(race.entrants == entrant) & (race.estimating == estimating) & (race.scores != FAILED)]


def owed(race: Race, draws: int) -> Ints:
    """List an entrant for each draw that is still to come: all until one has won, and then the winner.

    A failure counts as half a draw.
    """
    won = race.winner >= 0
    counted = (race.estimating == won) * np.where(race.scores == FAILED, 0.5, 1.0)
    missing = np.ceil(draws - np.bincount(race.entrants, counted, len(race.points))).clip(0).astype(np.intp)
    entrants = np.repeat(np.arange(len(missing)), missing)
    return entrants[entrants == race.winner] if won else entrants


def decide(race: Race) -> None:
    """Name the winner: the entrant with the best mean, allowing for favour."""
    draws = [draws_of(race, entrant, estimating=False) for entrant in range(len(race.points))]
    means = np.array([mean_of(each) for each in draws])
    error = standard_error(draws[means.argmin()])
    allowance = race.favour * math.sqrt(2.0) * (0.0 if math.isnan(error) else error)
    race.winner = int(score(value_of(means) - allowance, violation_of(means)).argmin())


def is_steady(race: Race) -> bool:
    """Whether each entrant has always given the same result."""
    usable = race.scores != FAILED
    return len(set(zip(race.entrants[usable], race.scores[usable], strict=True))) == len(
        set(race.entrants[usable])
    )


def mean_of(draws: Scores) -> Score:
    """Average the values, and the violations. Equal draws give just their own score."""
    return np.complex128(draws[0] + (draws - draws[0]).mean()) if len(draws) else FAILED


def standard_error(draws: Scores) -> float:
    """Give that of the mean value, or NaN if the draws are too few."""
    if len(draws) < LEAST_DRAWS:
        return math.nan
    deviations = value_of(draws) - value_of(mean_of(draws))
    return math.hypot(*deviations.tolist()) / math.sqrt(len(draws) * (len(draws) - 1))
