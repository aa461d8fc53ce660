"""What the searches over labels and over permutations share: a walk from neighbour to neighbour."""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...archive import Entry
from ...context import Context
from ...cube.novelty import fingerprints
from ...ordering import FAILED, UNEVALUATED, no_scores, value_of, violation_of
from ...portfolio.solver import Role, Solver, Start, Status
from ...types import Floats, Score, Scores

STEP, MOVE = batch.PAYLOAD, batch.PAYLOAD + 1  # The step of the walk that it set out from; its kind of move.

_TRAIL = 32  # Steps that are remembered, for results that come late.
_SCALE_MEMORY, _RATE_MEMORY = 100, 20  # Results.
_LARGEST_BATCH, _STEPS_PER_BATCH, _AWAITED_PER_MOVE = 4, 0.5, 4
_LARGEST_CHANGE = 30.0  # In typical changes. A penalty of a billion says no more than this does.
_WIDEST_SCALE = 1e100  # Its square is finite.
_MIXED_TRUST, _PATIENCE, _MIXED_PATIENCE, _LEAST_TRUST = 0.5, 500, 5, 0.05


@dataclass(eq=False)
class Scale:
    """The geometric mean of recent changes that were not zero."""

    typical: float = 0.0
    count: int = 0

    def add(self, change: float) -> None:
        """Take in one more."""
        if 0.0 < abs(change) < UNEVALUATED / 2:
            size = min(max(abs(change), 1.0 / _WIDEST_SCALE), _WIDEST_SCALE)
            self.count += 1
            self.typical = size * (self.typical / size) ** (1.0 - 1.0 / min(self.count, _SCALE_MEMORY))


@dataclass(eq=False)
class Walk(Solver):
    """A local search that holds the incumbent, and varies only the axes of its own kind."""

    role = Role.LOCAL

    running: bool = False
    home: Entry = field(default_factory=lambda: Entry(np.empty(0)))
    """The best point of the run, and of equal ones the latest."""
    trail: Floats = field(default_factory=lambda: np.empty((0, 0)))
    trail_scores: Scores = field(default_factory=no_scores)
    """With `trail`, the latest points of the walk. Step number s is in row s modulo their length."""
    steps: int = 0
    stall: int = 0
    """How many of its results have come in since one improved on `home`."""
    failure_rate: float = 0.0
    """The recent share of its results that the walk did not follow."""
    value_scale: Scale = field(default_factory=Scale)
    violation_scale: Scale = field(default_factory=Scale)

    @property
    def point(self) -> Floats:
        """Where the walk is."""
        return self.trail[self.steps % _TRAIL]

    @property
    def score(self) -> Score:
        """The score there."""
        return self.trail_scores[self.steps % _TRAIL]

    @property
    def unit(self) -> float:
        """The typical change of the value from a point to its neighbour."""
        return self.value_scale.typical or 1.0

    @property
    def batch_size(self) -> int:
        """A batch costs the engine as much as one candidate, but all of it sets out from one point."""
        return max(1, min(_LARGEST_BATCH, int(_STEPS_PER_BATCH / (1.001 - self.failure_rate))))

    def report(self, context: Context, varied: int) -> Status:
        """Give the status of a search of so many axes. It gives way as it stalls, if others can do better."""
        axes = context.axes
        if varied == axes.dimension:
            trust = 1.0 / (1.0 + (self.stall / (_PATIENCE * varied)) ** 2)
        else:
            trust = _MIXED_TRUST * varied / axes.dimension / (1.0 + self.stall / (_MIXED_PATIENCE * varied))
        skill, coverage = max(trust, _LEAST_TRUST), varied / axes.dimension
        return Status(skill=skill, coverage=coverage, best=self.home.score, converged=not self.running)

    def start(self, context: Context, start: Start) -> None:
        """Go to the incumbent, wherever the start is: kicks do the work of restarts."""
        if not len(self.trail):
            self.trail = np.zeros((_TRAIL, context.axes.dimension))
            self.trail_scores = np.full(_TRAIL, FAILED)
        self.running = True
        self.home = Entry(context.axes.snap(context.incumbent.point).copy(), context.incumbent.score)
        self.step_to(self.home.point, self.home.score)

    def stop(self) -> None:
        self.running = False

    def step_to(self, point: Floats, score: Score) -> None:
        """Walk on."""
        self.steps += 1
        self.trail[self.steps % _TRAIL], self.trail_scores[self.steps % _TRAIL] = point, score

    def note(self, point: Floats, score: Score, follow: bool) -> None:
        """Count one of its results, keep it if it is as good as any, and perhaps walk there."""
        self.failure_rate += ((not follow) - self.failure_rate) / _RATE_MEMORY
        if follow:
            self.step_to(point, score)
        self.stall = 0 if score < self.home.score else self.stall + 1
        if score <= self.home.score:
            self.home = Entry(point.copy(), score)

    def parent(self, ticket: Floats) -> Entry | None:
        """Find the point that a candidate set out from, unless it failed or has been forgotten."""
        if not max(0, self.steps - _TRAIL) < ticket[STEP] <= self.steps:
            return None
        row = int(ticket[STEP]) % _TRAIL
        return None if self.trail_scores[row] == FAILED else Entry(self.trail[row], self.trail_scores[row])

    def change(self, before: Score, after: Score) -> float:
        """Measure a move in the value's units, and update the scales. A change of violation is large."""
        value, violation = float(value_of(after - before)), float(violation_of(after - before))
        self.value_scale.add(value)
        self.violation_scale.add(violation)
        if violation:
            value = math.copysign(1.0 + abs(violation) / (self.violation_scale.typical or 1.0), violation)
            value *= self.unit
        return min(max(value, -_LARGEST_CHANGE * self.unit), _LARGEST_CHANGE * self.unit)

    def untried(self, points: Floats, context: Context) -> Floats:
        """Pick the first distinct rows that were never handed out: one, or a few after many failures."""
        novelty, keys = context.novelty, fingerprints(points, context.axes)
        known = novelty.repeats(points, context.axes) if len(novelty.patterns) else [False] * len(keys)
        rows = {
            key: row
            for row, key in enumerate(keys)
            if not (known[row] or key in novelty.told or key in novelty.awaited)
        }
        return points[list(rows.values())[: max(self.batch_size, crowd(context))]]

    def ticketed(self, points: Floats, operator: int, move: int = 0) -> tuple[Floats, Floats]:
        """Make a batch of candidates that set out from here."""
        tickets = batch.blank_tickets(len(points), operator)
        tickets[:, STEP], tickets[:, MOVE] = self.steps, move
        return points, tickets


def crowd(context: Context) -> int:
    """Count the moves that may as well go out together, since so many others are awaited anyway."""
    return (context.asked - context.told) // _AWAITED_PER_MOVE
