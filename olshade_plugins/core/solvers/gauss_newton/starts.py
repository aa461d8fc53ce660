"""When and where the next run begins.

Between two runs the population explores, or hops do. The next begins at a better point if they have found
one. Otherwise it begins, by turns, round the user's start, at the most promising hop, and at the best member
that lies away from all earlier runs, as in multi-level single linkage (Rinnooy Kan and Timmer, 1987). Such
runs stop early. Only a fit that several of them have failed to beat is refined to the last digit.
"""

from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...archive import Entry
from ...context import RESTARTING, Context, evaluations_left, random_stream
from ...numerics.distances import squared_distances
from ...ordering import FAILED, gains, value_of, violation_of
from ...portfolio.solver import News, Start
from ...types import Floats, Score
from .hops import HOP, Hops

WORTHWHILE = 1e-3  # The least share of the value for which a run that is not thorough goes on.
REFINABLE = 1e-6  # The same, for a thorough run to begin.

_FIRST_PAUSE, _PAUSE = 5.0, 3.0  # Evaluations per variable, before the first run and after each.
_HOPS = 6.0  # Per variable.
_FRUITLESS_RUNS = 4  # After so many the incumbent is refined, and the pauses grow.
_SHORT = 20  # Evaluations per variable. With fewer left, the incumbent is refined at once.
_APART = 0.1  # From earlier runs: a root mean square, in the cube.
_MOST_VISITED = 100
_GUESS_REACH, _GUESS_WIDENING = 10.0, 10.0  # In the scales of the user's start.
_ROUND_GUESS, _BY_HOPS, _BY_POPULATION = range(3)


@dataclass(eq=False)
class Starts:
    """What the earlier runs have done."""

    guess: Floats | None = None
    """The user's start."""
    runs: int = 0
    fruitless: int = 0
    """How many in a row have found nothing better."""
    ended_at: int = 0
    """How many results there were when the last ended."""
    found: Score = FAILED
    refined: Score = FAILED
    """With `found`: the best score of any run, and of a thorough one."""
    visited: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Where the latest began and ended."""
    hops: Hops = field(default_factory=Hops)
    """Those since the last run."""

    def note(self, context: Context, news: News) -> None:
        """Hear of the user's start, and of hops."""
        if batch.START in (operators := news.operators.tolist()):
            self.guess = news.points[operators.index(batch.START)].copy()
        if HOP in operators:
            self.hops.note(context, news)

    def is_hopping(self, context: Context) -> bool:
        """Whether the next start is sought by hops, and not by the population."""
        return self._way() == _BY_HOPS and context.residuals is not None

    def end(self, context: Context, point: Floats, found: Score, thorough: bool) -> None:
        """Hear how a run has ended."""
        self.fruitless = 0 if beats(found, self.found, WORTHWHILE) else self.fruitless + 1
        self.runs, self.ended_at, self.found = self.runs + 1, context.told, min(self.found, found)
        self.hops = Hops()
        if thorough:
            self.refined = min(self.refined, found)
        self._visit(point)

    def has_refined(self, best: Entry) -> bool:
        """Whether a thorough run has taken the incumbent to its last digit."""
        return not beats(best.score, self.refined, REFINABLE)

    def is_due(self, context: Context) -> bool:
        """Whether a run should begin now."""
        if self._is_to_refine(context):
            return True
        pause = _PAUSE * max(1.0, self.fruitless / _FRUITLESS_RUNS) if self.runs else _FIRST_PAUSE
        if self.is_hopping(context):
            pause = _HOPS
        return context.told >= self.ended_at + pause * context.axes.dimension

    def next(self, context: Context) -> Start:
        """Choose the next start. It `leads` if its run is to be thorough."""
        best, scale, thorough = context.incumbent, context.guess_scale, self._is_to_refine(context)
        rng = random_stream(context, RESTARTING, -(2**32) - self.runs)
        if thorough or beats(best.score, self.found, WORTHWHILE):
            near = False
            if self.guess is not None and scale is not None:
                near = (((best.point - self.guess) / scale) ** 2).mean() <= _GUESS_REACH**2
            start = Start(best.point, best.score, scale=scale if near else None, leads=thorough)
        elif self.hops.best is not None:
            start = Start(self.hops.best)
        elif self.guess is not None and scale is not None and self._way() == _ROUND_GUESS:
            scale = scale * _GUESS_WIDENING ** rng.random()
            start = Start(
                context.axes.clip(self.guess + scale * rng.standard_normal(len(scale))),
                scale=context.guess_scale,
            )
        else:
            start = Start(self._elsewhere(context, rng))
        self._visit(start.point)
        return start

    def _way(self) -> int:
        """Say whose turn it is to give a start."""
        ways = _BY_POPULATION, _BY_HOPS if self.guess is None else _ROUND_GUESS, _BY_HOPS
        return ways[self.runs % len(ways)]

    def _is_to_refine(self, context: Context) -> bool:
        dimension, left = context.axes.dimension, evaluations_left(context)
        if not self.runs:
            ripe = self.guess is not None or (left < _SHORT * dimension and context.told > dimension)
        else:
            ripe = self.fruitless >= _FRUITLESS_RUNS or left < _SHORT * dimension
        return ripe and not self.has_refined(context.incumbent)

    def _elsewhere(self, context: Context, rng: np.random.Generator) -> Floats:
        points, scores = context.run.population.points, context.run.population.scores
        usable = scores != FAILED
        if usable.any() and len(self.visited):
            usable &= squared_distances(points, self.visited).min(axis=1) > _APART**2 * points.shape[1]
        return points[usable][scores[usable].argmin()] if usable.any() else rng.random(context.axes.dimension)

    def _visit(self, point: Floats) -> None:
        self.visited = np.vstack([self.visited.reshape(-1, len(point)), point])[-_MOST_VISITED:]


def beats(score: Score, other: Score, share: float) -> bool:
    """Whether a score is better than another by more than a share of its value, or in its violation."""
    if not score < other:
        return False
    return bool(other == FAILED or violation_of(other) or gains(other, score) > share * value_of(other))
