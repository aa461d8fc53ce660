"""One descent to a local minimum: a stencil, a line search, and so on in turn.

A line search that finds nothing means a kink, rounding or noise. The probes then widen once, and if that does
not help either, the descent ends.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...cube.axes import Axes
from ...numerics.subproblems import minimum_in_box
from ...options.limits import RESOLUTION
from ...ordering import FAILED, value_of
from ...types import Floats, Ints, Score, Scores
from . import line_search
from . import stencil as stencils
from .limited import Memory
from .line_search import LineSearch
from .metric import updated
from .stencil import Stencil

DIFFERENCE, TRIAL = 16, 17
SLOT, _MULTIPLE, _BASELINE = batch.PAYLOAD, batch.PAYLOAD + 1, batch.PAYLOAD + 3

_MOST_DENSE_AXES = 100  # With more, the metric gives way to a limited memory.
_MOST_NUMBERS = 200_000  # In one batch of probes.
_SCALE = 0.3
_FIRST_WIDTH, _WIDEST = 1e-5, 0.3  # Of a probe, against the last step. A wide one would straddle kinks.
_WIDENING = 30.0
_ROUNDING = 5e-8  # The shortest probe in the metric, against the root of the value: about that of epsilon.
_LONGEST_STEP = 2.0  # Root mean square, in scales.
_MOST_FAILURES = 2
_SENT_AGAIN = 2  # Probes in a turn.
_FAN = np.array([1.0, 0.35, 2.5])
_LENGTH_SPREAD = 0.8  # Of the logarithms of the lengths that go out while another is awaited.
_SPARE_PROBES = 10  # With as many again as it has slots, what a stage may lose to failures and moved points.
_TIMID = 0.01  # The longest multiple at which a line search may be given up.


@dataclass(eq=False)
class Descent:
    """A descent over the continuous axes."""

    centre: Floats
    score: Score
    next_centre: Floats
    next_score: Score
    scale: Floats
    metric: Floats
    memory: Memory | None = None
    """It stands in for an empty `metric`."""
    stencil: Stencil | None = None
    search: LineSearch | None = None
    turns: int = 0
    """How often it has had the turn in this stage, which is a stencil or a line search."""
    origin: Floats = field(default_factory=lambda: np.empty(0))
    gradient: Floats = field(default_factory=lambda: np.empty(0))
    """With `origin`, the last gradient and where it was measured."""
    gains: Floats = field(default_factory=lambda: np.empty(0))
    waits: int = 0
    """How many probes the last stencil had to send again."""
    width: float = _FIRST_WIDTH
    failures: int = 0
    wasted: int = 0

    def full_scale(self, axes: Axes) -> Floats:
        """Give the scale on every axis, as `new_descent` takes it."""
        scale = np.full(axes.dimension, _SCALE)
        scale[axes.levels == 0] = self.scale
        return scale

    @property
    def has_failed(self) -> bool:
        """Whether gradients lead no further."""
        return self.failures >= _MOST_FAILURES

    @property
    def curved(self) -> bool:
        """Whether the metric has the objective's units yet."""
        return len(self.gains) > 0

    @property
    def has_converged(self) -> bool:
        """Whether the last gain was lost in the value's own precision."""
        return bool(len(self.gains) and self.gains[-1] <= RESOLUTION * abs(value_of(self.score)))


def new_descent(centre: Floats, score: Score, scale: Floats | None, axes: Axes) -> Descent:
    """Start at `centre`, with steps of about `scale` on each axis, if that is known."""
    scale = np.full(axes.dimension, _SCALE) if scale is None else scale
    centre, scale = axes.snap(centre).copy(), scale[axes.levels == 0]
    return Descent(centre, score, centre, score, scale, *_diagonal(scale))


def lay_out(descent: Descent, axes: Axes) -> None:
    """Begin a stencil at the centre."""
    length = descent.width
    if descent.curved:
        length = max(
            length * math.sqrt(descent.gains[-1]), _ROUNDING * math.sqrt(abs(value_of(descent.score)))
        )
    if descent.memory is None:
        descent.stencil = stencils.new_stencil(descent.metric, length, *_room(descent, axes))
    else:  # Each axis has only its share of the gain.
        scales = np.sqrt(descent.memory.diagonal)
        descent.stencil = stencils.along_axes(scales, length / math.sqrt(len(scales)), *_room(descent, axes))


def propose(
    descent: Descent, hurried: bool, crowded: bool, axes: Axes, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give the stage's points, with their tickets. Those that go out a second time have other lengths.

    A `hurried` line search tries several lengths at once. It is `crowded` while other candidates are out.
    """
    if descent.search is not None:
        multiples = line_search.next_multiple(descent.search) * (_FAN if hurried else _FAN[:1])
        slots = np.zeros(len(multiples), np.intp)
        if (descent.turns - 1) * len(multiples) >= len(descent.search.multiples):
            multiples *= math.exp(_LENGTH_SPREAD * rng.standard_normal())
    else:
        assert descent.stencil is not None
        slots = descent.stencil.missing
        if len(fresh := slots[slots // _portion(descent) == descent.turns - 1]):
            slots, multiples = fresh, np.ones(len(fresh))
        else:
            slots = rng.choice(slots, _SENT_AGAIN) if crowded else slots[: _portion(descent)]
            multiples = rng.uniform(1.0, stencils.LONGEST_MULTIPLE, len(slots))
    tickets = batch.blank_tickets(len(slots), DIFFERENCE if descent.search is None else TRIAL)
    tickets[:, SLOT], tickets[:, _MULTIPLE] = slots, multiples
    tickets[:, _BASELINE] = value_of(descent.score)
    return _points(descent, slots, multiples, axes), tickets


def learn(descent: Descent, seen: Floats, scores: Scores, tickets: Floats, hurried: bool, axes: Axes) -> None:
    """Take in the results that belong to the present stage, and end it if they complete it."""
    stencil, search = descent.stencil, descent.search
    slots, multiples = tickets[:, SLOT].astype(np.intp), tickets[:, _MULTIPLE]
    rows = np.flatnonzero(
        (tickets[:, batch.OPERATOR] == (DIFFERENCE if search is None else TRIAL))
        & (tickets[:, _BASELINE] == value_of(descent.score))
        & (slots >= 0)
        & (multiples > 0.0)
        & (slots < (len(stencil.changes) if stencil else search is not None))
    )
    if not len(rows):
        return
    # A worker that had seen other results may have sent another point under the same ticket.
    meant = _points(descent, slots[rows], multiples[rows], axes)
    slack = 0.01 * np.abs(meant - descent.centre).max(axis=1, keepdims=True) + 5e-12
    sent, rows = len(rows), rows[~(np.abs(seen[rows] - meant) > slack).any(axis=1)]
    changes = value_of(scores[rows]) - value_of(descent.score)
    if search is not None:
        line_search.record(search, multiples[rows], changes)
        descent.wasted += sent - len(rows)
        if len(rows):
            lowest = rows[scores[rows].argmin()]
            offer(descent, _points(descent, slots[[lowest]], multiples[[lowest]], axes)[0], scores[lowest])
        if line_search.is_settled(search, hurried):
            _advance(descent, search)
        elif descent.wasted > _SPARE_PROBES:
            descent.failures = _MOST_FAILURES
    elif stencil is not None:
        usable = scores[rows] != FAILED
        rows, changes = rows[usable], changes[usable]
        descent.wasted += sent - len(rows)
        stencil.multiples[slots[rows]], stencil.changes[slots[rows]] = multiples[rows], changes
        if not len(stencil.missing):
            _aim(descent, stencil, axes)
        elif descent.wasted > _SPARE_PROBES + len(stencil.changes):
            descent.failures = _MOST_FAILURES


def offer(descent: Descent, point: Floats, score: Score) -> None:
    """Note a point to go on from, if none is better when the line search ends."""
    if score < descent.next_score:
        descent.next_centre, descent.next_score = point.copy(), score


def _aim(descent: Descent, stencil: Stencil, axes: Axes) -> None:
    """Learn from a full stencil, and begin the line search that it points to."""
    descent.waits = _SENT_AGAIN * (descent.turns - math.ceil(len(descent.scale) / _portion(descent)))
    descent.stencil, descent.turns, descent.wasted = None, 0, 0
    if stencils.is_coarse(stencil):
        descent.width = min(_WIDEST, descent.width * math.sqrt(_WIDENING))
    centre = descent.centre[axes.levels == 0]
    with np.errstate(all="ignore"):
        try:
            gradient = stencils.gradient_of(stencil, descent.curved)
            metric, memory = _next_metric(descent, centre, gradient)
            room = _room(descent, axes)
            free = memory.step(gradient, *room) if memory else metric @ (gradient @ metric)
            shortening = min(1.0, float(_LONGEST_STEP / _rms(free / descent.scale)))
            step = (
                np.clip(shortening * free, *room)
                if memory
                else minimum_in_box(metric, shortening * gradient, *room)
            )
            slope = float(gradient @ step)
        except np.linalg.LinAlgError:
            slope = math.nan
    if not -math.inf < slope < 0.0:
        _fail(descent)
        return
    descent.metric, descent.memory, descent.origin, descent.gradient = metric, memory, centre, gradient
    shortest = stencil.shortest / np.abs(step).max()
    descent.search = LineSearch(step, slope, min(_TIMID, float(shortest)))


def _next_metric(descent: Descent, centre: Floats, gradient: Floats) -> tuple[Floats, Memory | None]:
    if not descent.curved:  # Give it the objective's units, so that the first step is one scale long.
        slopes = gradient * descent.scale
        steepest = np.abs(slopes).max()
        return _diagonal(descent.scale / np.sqrt(steepest * _rms(slopes / steepest)))
    if descent.failures:
        return descent.metric, descent.memory
    step, change = centre - descent.origin, gradient - descent.gradient
    if descent.memory is not None:
        return descent.metric, descent.memory.updated(step, change)
    return updated(descent.metric, step, change, len(descent.gains) == 1), None


def _diagonal(scales: Floats) -> tuple[Floats, Memory | None]:
    """Give a metric with these lengths along the axes, or with many axes a memory."""
    return (
        (np.diag(scales), None)
        if len(scales) <= _MOST_DENSE_AXES
        else (np.empty((0, 0)), Memory.empty(scales**2))
    )


def _portion(descent: Descent) -> int:
    return max(1, _MOST_NUMBERS // len(descent.centre))


def _advance(descent: Descent, search: LineSearch) -> None:
    best = search.changes.argmin()
    descent.search, descent.turns, descent.wasted = None, 0, 0
    if not best:
        _fail(descent)
        return
    descent.gains = np.append(descent.gains, -search.changes[best])
    descent.centre, descent.score = descent.next_centre, descent.next_score
    descent.failures = 0


def _fail(descent: Descent) -> None:
    descent.failures += 1
    descent.width = min(_WIDEST, descent.width * _WIDENING)
    if not descent.curved:
        descent.metric, descent.memory = _diagonal(descent.scale)


def _points(descent: Descent, slots: Ints, multiples: Floats, axes: Axes) -> Floats:
    stage = descent.search or descent.stencil
    assert stage is not None
    offsets = stage.step if isinstance(stage, LineSearch) else stage.moves(slots)
    points = np.tile(descent.centre, (len(slots), 1))
    points[:, axes.levels == 0 if len(axes.discrete) else slice(None)] += multiples[:, None] * offsets
    return axes.clip(points)


def _room(descent: Descent, axes: Axes) -> tuple[Floats, Floats]:
    """Measure the way from the centre to the lower and the upper bounds."""
    continuous = axes.levels == 0
    return (axes.low - descent.centre)[continuous], (axes.high - descent.centre)[continuous]


def _rms(vector: Floats) -> np.floating:
    return np.sqrt((vector * vector).mean())
