"""Lines along every axis through one good point, the anchor.

They pay where few variables matter, or where variables act apart. Each batch also tries the best move of
every axis at once. If that changes the value by the sum of the single moves, the problem is additive
there, and each line is worth searching to the end. Otherwise the anchor soon follows the best point.

Three corners can tell that sooner: half of the axes moved, the other half, and all.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...cube.axes import Axes
from ...cube.discrete import shift
from ...ordering import FAILED, value_of, violation_of
from ...types import Floats, Ints, Score, Scores
from .positions import jumps, searched

MOVE = 10
_WHICH_CORNER, _PREDICTED, _BASELINE = batch.PAYLOAD, batch.PAYLOAD + 2, batch.PAYLOAD + 3

_MOST_PER_LINE = 200
_BRIEF = 2.2  # Results for each line before the anchor may move, where the problem is not additive.
_ADDITIVE = 1e-3  # The relative error within which moves count as adding up.
_EXACT = 1e-7  # Within this one, nothing but the lines is needed.
_CORNER = 0.15  # The longest move towards a corner.
_FARTHEST = 10.0  # An open line ends so many boxes past its lowest point, or more if that lies far out.
_AWAITED_PER_LINE = 8  # Older moves count as lost.


@dataclass(eq=False)
class Lines:
    """For each axis a row of positions tried, ascending and padded with infinity, and what they changed."""

    anchor: Floats
    score: Score
    positions: Floats
    changes: Floats
    told: int = 0
    additive: bool = False
    tested: bool = False
    last_tried: float = 0.0
    """The predicted change of the last combined move."""
    exact: bool = False
    corners: Floats = field(default_factory=lambda: np.full(3, np.nan))
    """What each corner changed."""
    sent: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """The axis and position of each move that is awaited. The last `planned` are the next batch's."""
    planned: int = 0

    @property
    def counts(self) -> Ints:
        """How many points each line has, the anchor among them."""
        return (self.positions < np.inf).sum(axis=1)


def new_lines(anchor: Floats, score: Score, axes: Axes) -> Lines:
    """Start lines that hold only their anchor."""
    anchor = axes.snap(anchor)
    return Lines(anchor, score, anchor[:, None].copy(), np.zeros((axes.dimension, 1)))


def is_spent(lines: Lines, best: Score, axes: Axes) -> bool:
    """Whether the lines have had their share, or had better go through the best point."""
    if not lines.additive and lines.told > _BRIEF * axes.dimension and best < lines.score:
        return True
    return bool(
        lines.told >= np.minimum(np.where(axes.levels, 2 * axes.levels, np.inf), _MOST_PER_LINE).sum()
    )


def corners(lines: Lines, axes: Axes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Give the three corners, with their tickets."""
    moved = axes.clip(lines.anchor + _CORNER * rng.uniform(-1.0, 1.0, axes.dimension))
    half = rng.permutation(axes.dimension) % 2 == 0
    tickets = batch.blank_tickets(3, MOVE)
    tickets[:, _WHICH_CORNER], tickets[:, _BASELINE] = (1, 2, 3), value_of(lines.score)
    return np.where([half, ~half, half | ~half], moved, lines.anchor), tickets


def plan(lines: Lines, most: int, pending: int, axes: Axes, rng: np.random.Generator) -> None:
    """Choose the next moves, on the least searched lines: mere jumps, unless the lines add up.

    `pending` counts the candidates of all solvers that have not come back.
    """
    sent = lines.sent[max(0, len(lines.sent) - min(pending, _AWAITED_PER_LINE * axes.dimension)) :]
    positions, changes = _with_moves(
        lines, sent[:, 0].astype(np.intp), sent[:, 1], np.full(len(sent), np.nan)
    )
    counts = (positions < np.inf).sum(axis=1)
    exhausted = lines.additive & (axes.levels > 0) & (counts >= axes.levels)
    rows = (counts + rng.random(len(counts)) + _MOST_PER_LINE * exhausted).argsort()
    rows = rows[: min(most, max(1, (~exhausted).sum()))]
    first, last = positions[rows, 0], positions[rows, counts[rows] - 1]
    beyond = np.maximum(0.5, last - first)  # How far a line goes on where the axis is open.
    lowest = lines.positions[rows, lines.changes[rows].argmin(axis=1)]
    reach = _FARTHEST * np.maximum(1.0, np.abs(lowest))
    low = np.maximum(axes.low[rows], np.minimum(first - beyond * (lowest - first < reach), 0.0))
    high = np.minimum(axes.high[rows], np.maximum(last + beyond * (last - lowest < reach), 1.0))
    if lines.additive:
        chosen = searched(positions[rows], changes[rows], low, high, rng)
    else:
        chosen = jumps(lowest, low, high, rng)
    lines.sent, lines.planned = np.concatenate([sent, np.column_stack([rows, chosen])]), len(rows)


def propose(lines: Lines, axes: Axes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Give several known moves at once, and then the planned ones."""
    planned = lines.sent[len(lines.sent) - lines.planned :]
    rows = planned[:, 0].astype(np.intp)
    moved = rows[:, None] == np.arange(axes.dimension)
    points = np.where(moved, planned[:, 1:], lines.anchor)
    if len(axes.discrete):
        # A category has no line, and a split may fall on an integer that has been tried.
        tried = (axes.snap(points)[moved][:, None] == lines.positions[rows]).any(axis=1)
        stuck = moved & (tried[:, None] | axes.categorical)
        points = shift(
            np.where(stuck & axes.categorical, lines.anchor, points), stuck[:, axes.discrete], axes, rng
        )
    tickets = batch.blank_tickets(len(points) + 1, MOVE)

    changes = lines.changes
    if not lines.tested:  # Any moves will do for the test, whether they helped or not.
        changes = np.where(lines.positions == lines.anchor[:, None], np.finfo(float).max, changes)
    chosen = np.arange(axes.dimension), changes.argmin(axis=1)
    together = lines.positions[chosen]
    predicted = float(lines.changes[chosen].sum())
    if (together != lines.anchor).sum() < 2 or predicted == lines.last_tried or not math.isfinite(predicted):
        return points, tickets[1:]
    tickets[0, _PREDICTED] = predicted
    tickets[0, _BASELINE] = value_of(lines.score)
    return np.concatenate([together[None], points]), tickets


def learn(lines: Lines, points: Floats, scores: Scores, tickets: Floats, axes: Axes) -> None:
    """Put single moves on their lines, and judge the combined ones."""
    lines.told += len(scores)
    unsnapped, points, changes = points, axes.snap(points), value_of(scores) - value_of(lines.score)
    moved = np.abs(points - lines.anchor) > 1e-12  # A host may have rounded the others.
    single = moved.sum(axis=1) == 1
    comparable = (violation_of(scores) <= violation_of(lines.score)) & (scores != FAILED)
    for row in np.flatnonzero(tickets[:, _BASELINE] == value_of(lines.score)):
        change, corner = changes[row] if comparable[row] else np.inf, int(tickets[row, _WHICH_CORNER])
        if 0 < corner <= 3 and np.isnan(lines.corners[corner - 1]):
            lines.corners[corner - 1] = change
            if np.isfinite(lines.corners).all() and lines.corners[:2].all():
                _judge(lines, lines.corners[:2].sum(), lines.corners[2])
        elif not single[row] and (predicted := tickets[row, _PREDICTED]):
            lines.last_tried = float(predicted)
            _judge(lines, predicted, change)

    worst = np.abs(np.append(changes[comparable], lines.changes[lines.changes < np.inf])).max()
    rows, along = np.nonzero(moved & single[:, None])
    changes = np.where(comparable, changes, worst)[rows]
    lines.positions, lines.changes = _with_moves(lines, along, points[rows, along], changes)
    back = np.abs(unsnapped[:, lines.sent[:, 0].astype(np.intp)] - lines.sent[:, 1]) <= 1e-12
    lines.sent = lines.sent[~back.any(axis=0)]


def _judge(lines: Lines, predicted: float, change: float) -> None:
    """Compare a combined move's change with the sum of its parts. One miss is enough."""
    error = abs(change - predicted) - 1e-12 * abs(value_of(lines.score))
    lines.additive = bool(error <= _ADDITIVE * abs(predicted) and (lines.additive or not lines.tested))
    lines.exact = bool(error <= _EXACT * abs(predicted) and (lines.exact or not lines.tested))
    lines.tested = True


def _with_moves(lines: Lines, along: Ints, places: Floats, changes: Floats) -> tuple[Floats, Floats]:
    """Give the lines' positions and changes with more moves among them."""
    if not len(along):
        return lines.positions, lines.changes
    counts, known = lines.counts, lines.positions.shape[1]
    width = int((counts + np.bincount(along, minlength=len(counts))).max())
    positions, table = np.full((2, len(counts), width), np.inf)
    positions[:, :known], table[:, :known] = lines.positions, lines.changes
    for axis, place, change in zip(along.tolist(), places.tolist(), changes.tolist(), strict=True):
        positions[axis, counts[axis]], table[axis, counts[axis]] = place, change
        counts[axis] += 1
    order = np.arange(len(counts))[:, None], positions.argsort(axis=1, kind="stable")
    return positions[order], table[order]
