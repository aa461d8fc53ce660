"""Lines along every axis through one good point, the anchor.

They pay where few variables matter, or where variables act apart. Each batch also tries the best move of
every axis at once. If that changes the value by the sum of the single moves, the problem is additive
there, and each line is worth searching to the end. Otherwise the anchor soon follows the best point.

Along a line, parabolas refine the dips, and the rest is split as by STEP (Swarzberg, Seront and Bersini,
1994), a pairing due to Baudiš and Pošík (2015).
"""

import math
from dataclasses import dataclass

import numpy as np

from ... import batch
from ...cube.axes import Axes
from ...cube.discrete import shift
from ...ordering import FAILED, value_of, violation_of
from ...types import Floats, Ints, Score, Scores

MOVE = 10

_MOST_PER_LINE = 120
_BRIEF = 2.2  # Results for each line before the anchor may move, where the problem is not additive.
_ADDITIVE = 1e-3  # The relative error within which moves count as adding up.
_DEPTH = 1e-3  # How far below a line's lowest point a new low is sought, against its median height.
_LEAST_DIP = 1e-6  # Of that depth.
_SHORTEST_JUMP, _JUMP_RANGE = 0.02, 35.0
_EARLIEST_SPLIT, _SPLIT_RANGE = 0.4, 0.2  # Where in a gap it is split.
_SPLIT_EVERY = 4  # So many moves of a line, however well its dips promise.
_VERTEX_JITTER = 1e-3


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


def propose(lines: Lines, most: int, axes: Axes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Give a move along each of the least searched lines, and then several known moves at once."""
    counts = lines.counts
    rows = (counts + rng.random(len(counts))).argsort()[:most]
    moved = rows[:, None] == np.arange(axes.dimension)
    points = np.where(moved, _next_positions(lines, rows, counts[rows], axes, rng)[:, None], lines.anchor)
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
    tickets[0, batch.PREDICTED] = predicted
    tickets[0, batch.BASELINE] = value_of(lines.score)
    return np.concatenate([together[None], points]), tickets


def learn(lines: Lines, points: Floats, scores: Scores, tickets: Floats, axes: Axes) -> None:
    """Put single moves on their lines, and judge the combined ones."""
    lines.told += len(scores)
    points, changes = axes.snap(points), value_of(scores) - value_of(lines.score)
    moved = np.abs(points - lines.anchor) > 1e-12  # A host may have rounded the others.
    single = moved.sum(axis=1) == 1
    comparable = (violation_of(scores) <= violation_of(lines.score)) & (scores != FAILED)
    for row in np.flatnonzero(~single & (tickets[:, batch.BASELINE] == value_of(lines.score))):
        if predicted := tickets[row, batch.PREDICTED]:
            lines.last_tried = float(predicted)
            error = abs(changes[row] - predicted) - 1e-12 * abs(value_of(lines.score))
            close = bool(comparable[row] and error <= _ADDITIVE * abs(predicted))
            lines.additive, lines.tested = close and (lines.additive or not lines.tested), True

    worst = np.abs(np.append(changes[comparable], lines.changes[lines.changes < np.inf])).max()
    changes = np.where(comparable, changes, worst)
    rows, along = np.nonzero(moved & single[:, None])
    counts = lines.counts
    width = int((counts + np.bincount(along, minlength=len(counts))).max())
    positions, table = np.full((2, len(counts), width), np.inf)
    positions[:, : lines.positions.shape[1]], table[:, : lines.positions.shape[1]] = (
        lines.positions,
        lines.changes,
    )
    for move, axis in zip(rows.tolist(), along.tolist(), strict=True):
        positions[axis, counts[axis]], table[axis, counts[axis]] = points[move, axis], changes[move]
        counts[axis] += 1
    order = np.arange(len(counts))[:, None], positions.argsort(axis=1, kind="stable")
    lines.positions, lines.changes = positions[order], table[order]


def _next_positions(lines: Lines, rows: Ints, counts: Ints, axes: Axes, rng: np.random.Generator) -> Floats:
    """Choose where to look next on the given lines."""
    positions, changes, each = lines.positions[rows], lines.changes[rows], np.arange(len(rows))
    heights = changes - changes.min(axis=1)[:, None]
    lowest = positions[each, changes.argmin(axis=1)]
    low = np.maximum(axes.low[rows], np.minimum(positions[:, 0] - 0.5, 0.0))
    high = np.minimum(axes.high[rows], np.maximum(positions[each, counts - 1] + 0.5, 1.0))
    size, side, place = rng.random((3, len(rows)))

    # A jump from the line's lowest point, of a length that is uniform in its logarithm.
    steps = _SHORTEST_JUMP * _JUMP_RANGE**size * np.where(side < 0.5, 1.0, -1.0)
    steps = np.where((lowest + steps < low) | (lowest + steps > high), -steps, steps)
    chosen = np.minimum(np.maximum(lowest + steps, low), high)
    if not lines.additive or positions.shape[1] < 3:
        return chosen

    with np.errstate(all="ignore"):
        # The gap that needs the least curvature to hide a new low. The ends count as level.
        depth = _DEPTH * np.sort(heights, axis=1)[each, counts // 2][:, None] + 1e-300
        edges = np.column_stack([low, np.minimum(positions, high[:, None]), high])
        roots = np.sqrt(np.where(heights < np.inf, heights, heights[each, counts - 1][:, None]) + depth)
        roots = np.column_stack([roots[:, 0], roots, roots[:, -1]])
        gap = (np.diff(edges) / (roots[:, 1:] + roots[:, :-1])).argmax(axis=1)
        chosen = edges[each, gap] + (_EARLIEST_SPLIT + _SPLIT_RANGE * place) * (
            edges[each, gap + 1] - edges[each, gap]
        )

        # The dip whose parabola reaches lowest, if that is a new low.
        slopes = np.diff(heights) / np.diff(positions)
        curvatures = np.diff(slopes) / (positions[:, 2:] - positions[:, :-2])
        offsets = -0.5 * (slopes[:, :-1] / curvatures + np.diff(positions)[:, :-1])
        floors = heights[:, 1:-1] - curvatures * offsets**2
        floors = np.where((slopes[:, :-1] < 0) & (slopes[:, 1:] > 0) & np.isfinite(floors), floors, np.inf)
        dip = floors.argmin(axis=1)
        vertices = positions[each, dip + 1] + offsets[each, dip] * (1.0 + _VERTEX_JITTER * (place - 0.5))
    return np.where(
        (floors[each, dip] < -_LEAST_DIP * depth[:, 0]) & (counts % _SPLIT_EVERY > 0), vertices, chosen
    )
