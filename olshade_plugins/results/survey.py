"""What a result must know beside its table, to say what the search has shown."""

from dataclasses import dataclass

import numpy as np

from ..core import Axes
from ..core.types import Bools, Floats, Ints
from ..space.encoding import Space
from ..space.variables import Categorical, Permutation
from .headings import own_heading

_AT_BOUND = 1e-6  # Of a variable's range.
_FIRST_ROWS, _LATER_ROWS = 1000, 4000  # That are looked at of a long search. The first are the most varied.


@dataclass(frozen=True, eq=False)
class Survey:
    """Plain data, with a row for each of the table's.

    Attributes:
        axes, points: The cube, and where each evaluation lies in it.
        owners: The variable of each axis.
        headings, scales: For each variable, its column, and "linear", "log", "choice" or "permutation".
        is_named: Whether the user has named the variables.
        own: The headings of the table's own columns, by their usual names.
        values: The headings of the objectives.
        signs: -1 for each that is maximised.
        inside: Which rows are points of the space, and so can be an answer.
        answers: The answer in the cube, or each point of the front.
        bounds_met: For each variable, -1 if every answer lies at its lower bound, 1 at its upper, or else 0.
    """

    axes: Axes
    points: Floats
    owners: Ints
    headings: list[str]
    scales: list[str]
    is_named: bool
    own: dict[str, str]
    values: list[str]
    signs: Floats
    inside: Bools
    answers: Floats
    bounds_met: Ints

    @classmethod
    def of(cls, space: Space, numbers: Floats, answers: Floats, values: list[str], signs: Floats) -> "Survey":
        """Take the numbers of the evaluations and of the answers, and the objectives' usual headings."""
        nearest = space.on_grid(numbers)
        owners = np.arange(len(space)).repeat([at.stop - at.start for at in space.places])
        return cls(
            space.axes,
            space.axes.snap(space.to_cube(nearest)),
            owners[space.free],
            space.headings,
            list(map(_scale, space.variables)),
            bool(space.names),
            {name: own_heading(name, space) for name in ("failed", "error", "violation")},
            [own_heading(name, space) for name in values],
            np.broadcast_to(signs, len(values)).copy(),
            np.asarray((nearest == numbers).all(axis=1)),
            space.axes.snap(space.to_cube(answers)),
            _bounds_met(space, answers),
        )

    def gaps(self, points: Floats, point: Floats) -> Floats:
        """Say how far some points are from one, along each axis. Different choices are a whole axis apart."""
        return np.where(self.axes.categorical, points != point, np.abs(points - point))

    def spread_out(self, rows: Ints, most: int, least_distance: float) -> Ints:
        """Pick rows that cover the space evenly, however the search has crowded round its answer."""
        stride = max(1, (len(rows) - _FIRST_ROWS) // _LATER_ROWS)
        rows = np.concatenate([rows[:_FIRST_ROWS], rows[_FIRST_ROWS::stride]])
        points, distances = self.points[rows], np.full(len(rows), np.inf)
        picked: list[int] = []
        while len(picked) < most and distances.max(initial=0.0) > least_distance:
            picked.append(int(distances.argmax()))
            distances = np.minimum(distances, np.linalg.norm(self.gaps(points, points[picked[-1]]), axis=1))
        return rows[picked]


def _scale(variable: object) -> str:
    if isinstance(variable, Categorical | Permutation):
        return "choice" if isinstance(variable, Categorical) else "permutation"
    return "log" if getattr(variable, "log", False) else "linear"


def _bounds_met(space: Space, answers: Floats) -> Ints:
    """A variable with only two values is always at a bound, which says nothing."""
    met, axes = np.zeros(len(space.low), np.intp), space.axes
    if len(answers) and len(space.free):
        points, ordered = space.to_cube(answers), ~axes.categorical & (axes.levels != 2)
        for side, edge, bound in ((-1, axes.low, space.low), (1, axes.high, space.high)):
            there = (np.abs(points - edge) <= _AT_BOUND) | (answers == bound)[:, space.free]
            met[space.free[ordered & there.all(axis=0)]] = side
        met[space.out_of_reach(answers[0]) | space.unresolved(answers[0])] = 0
    return met[[at.start for at in space.places]]
