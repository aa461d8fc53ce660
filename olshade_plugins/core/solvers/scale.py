"""Finding the scale of the user's starting point, so that the other solvers can refine it there.

It is like the choice of an interval for finite differences (Gill, Murray, Saunders and Wright, 1983).
On each axis, a pair of probes closes in until the objective and the constraints are more line than curve.
A start that the first random points beat is left to the population, and costs nothing more.
"""

from dataclasses import dataclass, field

import numpy as np

from .. import batch
from ..context import Context
from ..cube.axes import Axes
from ..ordering import FAILED, value_of, violation_of
from ..portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Start, Status
from ..types import Bools, Floats, Score, Scores

PROBE = 13
_SLOT, _SCALE = batch.PAYLOAD, batch.PAYLOAD + 3

_WIDEST, _NARROWEST = 0.16, 1e-10
_STRAIGHT = 0.5  # The most that curvature may add to a change, against the slope.
_LEAST_SHRINKING, _MOST_SHRINKING = 3.0, 30.0
_FEWEST_LEVELS = 3.0  # Probes of an integer close in no further.
_INNER_PROBE = 0.1  # On a bound both probes go one way, and the nearer this share of it.
_MOST_BEYOND_OTHERS = 3.0  # An axis that is straight at any scale is held to this many times the widest.
_NEAREST_BOUNDARY = 1e-6
_MOST_AXES = 100  # With more, one round of probes is too dear.
_MOST_PROBES_PER_AXIS = 30


@dataclass(eq=False)
class ScaleProbing(Solver):
    """The best start that was given, while its scale is sought."""

    name = "scale probing"
    operators = (PROBE,)
    role = Role.MEASURING

    point: Floats | None = None
    score: Score = FAILED
    outcome: Floats = field(default_factory=lambda: np.empty(0))
    """Its value and its constraints."""
    scale: Floats = field(default_factory=lambda: np.empty(0))
    sought: Bools = field(default_factory=lambda: np.empty(0, bool))
    slopes: Floats = field(default_factory=lambda: np.empty(0))
    returned: Bools = field(default_factory=lambda: np.empty(0, bool))
    """With `slopes`: for each axis and probe, whether it is back, and the outcome's slopes towards it."""
    probes: int = 0
    found: Start | None = None
    """The start with its scale, until the policy has taken it."""

    def status(self, context: Context) -> Status:
        if self.found is not None:
            return Status(applies=False, converged=True, offer=self.found)
        return NOT_APPLICABLE if self.point is None else Status()

    def stop(self) -> None:
        self.found = None

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if (
            batch.START in news.operators.tolist()
            and context.objectives == 1
            and (context.config.trust_region or context.config.cma)
        ):
            given = np.flatnonzero(news.operators == batch.START)
            self._consider(context, news, int(given[news.scores[given].argmin()]))
        if self.point is None:
            return
        # A trial that was bred from the start and beats it is no sign of a bad start.
        unrelated = news.scores[(news.operators == batch.ARRAY) | (news.operators == batch.FOREIGN)]
        if context.guess_scale is None and not self.probes and _dominates(unrelated, self.score):
            self.point = None
            return
        for row in np.flatnonzero(own):
            self._measure(context.axes, news, int(row))
        if not self.sought.any() or self.probes > _MOST_PROBES_PER_AXIS * len(self.sought):
            scale = np.maximum(self._settled_scale(context.axes), context.axes.bin_widths(self.point))
            self.found = Start(self.point, self.score, self.outcome[1:], scale)
            self.point = None

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.point is not None
        axis, side = np.nonzero(self.sought[:, None] & ~self.returned)
        points = (
            self.point
            + (axis[:, None] == np.arange(len(self.point))) * self._offsets(context.axes)[axis, side, None]
        )
        tickets = batch.blank_tickets(len(points), PROBE)
        tickets[:, _SLOT], tickets[:, _SCALE] = 2 * axis + side, self.scale[axis]
        return context.axes.clip(points), tickets

    def _consider(self, context: Context, news: News, row: int) -> None:
        """Take up a start, unless a better one has been given or an earlier result dominates it."""
        axes, score, known = context.axes, news.scores[row], context.guess_scale
        if not score < self.score or (known is None and _dominates(np.array([news.previous_best]), score)):
            return
        self.point, self.score, self.outcome = axes.snap(news.points[row]).copy(), score, _outcome(news, row)
        self.scale = (
            np.full(axes.dimension, _WIDEST) if known is None else np.clip(known, _NARROWEST, 2 * _WIDEST)
        )
        self.sought = _is_fine(axes, self.point) & ~np.isnan(news.seen[row]) & (known is None)
        self.slopes = np.zeros((axes.dimension, 2, len(self.outcome)))
        self.returned, self.probes = np.zeros((axes.dimension, 2), bool), 0
        if known is None and not 0 < self.sought.sum() <= _MOST_AXES:
            self.point = None

    def _offsets(self, axes: Axes) -> Floats:
        """Place two probes on each axis: one each way, as far as the bounds allow."""
        assert self.point is not None
        point, level, least = self.point, axes.bin_widths(self.point), _NARROWEST / _MOST_SHRINKING
        down, up = np.maximum(-self.scale, axes.low - point), np.minimum(self.scale, axes.high - point)
        down = np.where(down > -least - level, np.maximum(_INNER_PROBE * up, level), down)
        up = np.where(up < least + level, np.minimum(_INNER_PROBE * down, -level), up)
        offsets = np.array([down, up])
        return np.where(level > 0.0, axes.snap(point + offsets) - point, offsets).T

    def _measure(self, axes: Axes, news: News, row: int) -> None:
        """Note a probe's result. With both of an axis back, settle its scale or shrink it."""
        self.probes += 1
        axis, side = divmod(int(news.tickets[row, _SLOT]), 2)
        if not (0 <= axis < axes.dimension and self.sought[axis]):
            return
        if news.tickets[row, _SCALE] != self.scale[axis]:  # It is of an earlier round.
            return
        offsets, scale = self._offsets(axes)[axis], self.scale[axis]
        outcome = batch.widen(_outcome(news, row)[None, : len(self.outcome)], len(self.outcome))[0]
        with np.errstate(all="ignore"):
            self.slopes[axis, side], self.returned[axis, side] = (
                (outcome - self.outcome) / offsets[side],
                True,
            )
            if not self.returned[axis].all():
                return
            first, second = self.slopes[axis]
            bend = (second - first) / (offsets[1] - offsets[0])
            # A constraint that is far from its boundary may curve all the more.
            allowed = np.abs(first - bend * offsets[0]) + np.append(0.0, np.abs(self.outcome[1:])) / scale
            curving = np.abs(bend) * scale / allowed
        curving = np.inf if np.isnan(bend[0]) else np.fmax.reduce(curving, initial=0.0)
        self.returned[axis] = False
        if curving > _STRAIGHT:
            self.scale[axis] /= min(max(curving / _STRAIGHT, _LEAST_SHRINKING), _MOST_SHRINKING)
        assert self.point is not None
        self.sought[axis] = curving > _STRAIGHT and self.scale[axis] >= _finest(axes, self.point)[axis]

    def _settled_scale(self, axes: Axes) -> Floats:
        """An axis that never looked straight, as at its minimum, or always did, goes by the others."""
        assert self.point is not None
        found, fine = (self.scale >= _NARROWEST) & ~self.sought, _is_fine(axes, self.point)
        others = np.maximum(self.scale, axes.bin_widths(self.point))[found & fine]
        scale = np.where(found, self.scale, np.median(others) if len(others) else _WIDEST / _MOST_SHRINKING)
        if not self.probes:
            return scale
        shrunk = others[others < _WIDEST]
        widest = _MOST_BEYOND_OTHERS * shrunk.max() if len(shrunk) else self._furthest_boundary()
        return np.where(fine, np.minimum(scale, widest), scale)

    def _furthest_boundary(self) -> float:
        """Where all is straight, only the distances to the constraints' boundaries tell of a scale."""
        with np.errstate(all="ignore"):
            distances = np.abs(self.outcome[1:]) / np.linalg.norm(self.slopes[:, 0, 1:], axis=0)
        return max(float(distances[np.isfinite(distances)].max(initial=0.0)) or _WIDEST, _NEAREST_BOUNDARY)


def _finest(axes: Axes, point: Floats) -> Floats:
    return np.maximum(_FEWEST_LEVELS * axes.bin_widths(point), _NARROWEST)


def _is_fine(axes: Axes, point: Floats) -> Bools:
    """Mark the floats, and the integers with so many levels that they can have a scale of their own."""
    return ~axes.categorical & (_LEAST_SHRINKING * _finest(axes, point) <= _WIDEST)


def _outcome(news: News, row: int) -> Floats:
    score = news.scores[row]
    return np.append(np.nan if score == FAILED else value_of(score), news.constraints[row])


def _dominates(scores: Scores, score: Score) -> bool:
    """Whether any of `scores` has a lower value at no more violation."""
    return bool(((value_of(scores) < value_of(score)) & (violation_of(scores) <= violation_of(score))).any())
