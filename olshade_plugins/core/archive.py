"""The evaluated points, kept once for every model and solver."""

from dataclasses import dataclass, field, fields

import numpy as np

from .batch import widen
from .models.curves import no_curves
from .ordering import FAILED, no_scores
from .types import Bools, Floats, Ints, Score, Scores

_MOST_ROWS, _LEAST_ROWS, _MOST_NUMBERS = 1200, 200, 150_000
_MOST_NOISY_ROWS = 12_000  # A response surface gains from every result.
_KEPT_SHARE = 0.75  # Of the capacity, when room is made: that is dear, so it must be rare.
_ELITE_SHARE = 0.1  # The best results stay, however old they are.


@dataclass(eq=False)
class Entry:
    """A point, with its score and its constraints' values. The score is FAILED if it is not known."""

    point: Floats
    score: Score = FAILED
    constraints: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(eq=False)
class Archive:
    """A row for each result that is kept, oldest first. No array changes in place."""

    numbers: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """How many results came before each."""
    owners: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    """The first operator of the solver that proposed it."""
    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Snapped to their levels, and imputed where a variable went `unused`."""
    unused: Bools = field(default_factory=lambda: np.empty((0, 0), bool))
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """A column for each objective. They are infinite for a failure."""
    scores: Scores = field(default_factory=no_scores)
    """With several objectives, by the present weighted sum."""
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)))
    cut_short: Bools = field(default_factory=lambda: np.empty(0, bool))
    curves: Floats | None = None
    """As `curves.thinned` gives them, once any result has had reports."""

    def __len__(self) -> int:
        return len(self.numbers)

    def entry(self, row: int) -> Entry:
        """Give one result."""
        return Entry(self.points[row].copy(), self.scores[row], self.constraints[row].copy())

    def seen(self, rows: Ints | slice) -> Floats:
        """Give points as the objective saw them, with NaN where a variable went unused."""
        return np.where(self.unused[rows], np.nan, self.points[rows])

    def take(self, rows: Ints | Bools) -> "Archive":
        """Give some of the rows."""
        columns = (getattr(self, name) for name in _COLUMNS)
        return Archive(*(None if column is None else column[rows] for column in columns))  # type: ignore[arg-type]

    def extended(self, new: "Archive") -> "Archive":
        """Give these rows followed by the `new` ones."""
        if not len(self):
            return new
        width, curves = max(self.constraints.shape[1], new.constraints.shape[1]), None
        if self.curves is not None or new.curves is not None:
            parts = self, new
            curves = np.concatenate([no_curves(len(p)) if p.curves is None else p.curves for p in parts])
        return Archive(
            np.concatenate([self.numbers, new.numbers]),
            np.concatenate([self.owners, new.owners]),
            np.concatenate([self.points, new.points]),
            np.concatenate([self.unused, new.unused]),
            np.concatenate([self.values, new.values]),
            np.concatenate([self.scores, new.scores]),
            np.concatenate([widen(self.constraints, width), widen(new.constraints, width)]),
            np.concatenate([self.cut_short, new.cut_short]),
            curves,
        )

    def trimmed(self, noisy: bool, front: Floats | None) -> "Archive":
        """Make room if it is full. The best results stay, or those whose values are on the `front`.

        Of the others each solver keeps its latest, so that a busy solver does not push out a quiet one's.
        """
        room = _MOST_NUMBERS // max(1, self.points.shape[1])
        capacity = max(_LEAST_ROWS, min(_MOST_NOISY_ROWS if noisy else _MOST_ROWS, room))
        if len(self) <= capacity:
            return self
        ages = np.empty(len(self))
        for owner in np.flatnonzero(np.bincount(self.owners)):
            rows = np.flatnonzero(self.owners == owner)
            ages[rows] = np.arange(len(rows), 0, -1)
        if front is None:
            elite = int(_ELITE_SHARE * capacity)
            ages[self.scores.argpartition(elite)[:elite]] = 0
        else:
            ages[np.isin(self.values.sum(axis=1), front.sum(axis=1))] = 0
        return self.take(np.sort(ages.argsort(kind="stable")[: int(_KEPT_SHARE * capacity)]))


_COLUMNS = tuple(column.name for column in fields(Archive))
