"""The policy of a fit: when and where the solver that reads residuals begins a run, and when that ends.

Between two runs the population explores, or the solver itself probes for a start. The next begins at a better
point if they have found one. Otherwise it begins, by turns, round the user's start, where the probes suggest,
and at the best member that lies away from all earlier runs, as in multi-level single linkage (Rinnooy Kan and
Timmer, 1987). Such runs stop early. Only a fit that several have failed to beat is refined to the last digit.
"""

from dataclasses import dataclass, field

from .. import batch
from ..archive import Entry
from ..context import RESTARTING, Context, evaluations_left, random_stream
from ..ordering import FAILED, value_of, violation_of
from ..types import Floats, Score
from .places import Places, is_near
from .solver import News, Start, Status
from .tally import WORTHWHILE, Tally, beats, is_at

REFINABLE = 1e-6  # The least share of the value for which a thorough run begins.
FIRST_PAUSE, PAUSE, PROBING = 5.0, 3.0, 6.0  # Evaluations per variable: before the first run, and after each.
FRUITLESS_RUNS = 4  # After so many the incumbent is refined, the pauses grow, and the share fades.
SHORT = 20  # Evaluations per variable. With fewer left, the incumbent is refined at once.
GUESS_WIDENING = 10.0  # In the scales of the user's start.
_ROUND_GUESS, _BY_PROBES, _BY_POPULATION = range(3)


@dataclass(eq=False)
class Fit:
    """What the runs have done."""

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
    thorough: bool = False
    refining: bool = False
    """With `thorough`: whether the present run began at the incumbent, and goes on for every digit."""
    visited: Places = field(default_factory=Places)
    tally: Tally = field(default_factory=Tally)

    def note(self, news: News) -> None:
        """Hear of the user's start."""
        if batch.START in (operators := news.operators.tolist()):
            self.guess = news.points[operators.index(batch.START)].copy()

    def ends(self, context: Context, status: Status) -> bool:
        """Say whether a run has converged or cannot gain much, and if so count it."""
        if status.best is None or status.offer is None:
            return False
        best = context.incumbent
        leading = self.thorough and not beats(best.score, status.best, REFINABLE)
        hopeless = not (leading or violation_of(best.score)) and status.forecast > value_of(best.score) * (
            1 - WORTHWHILE
        )
        arrived = not self.thorough and best.score < status.best and is_at(status.offer.point, best)
        if not (status.converged or hopeless or arrived):
            return False
        self.fruitless = 0 if beats(status.best, self.found, WORTHWHILE) else self.fruitless + 1
        self.runs, self.ended_at, self.found = self.runs + 1, context.told, min(self.found, status.best)
        if leading:
            self.refined = min(self.refined, status.best)
        self.visited.add(status.offer.point)
        self.tally.count(best, status.offer.point, status.best, self.refining)
        return True

    def claim(self, context: Context, status: Status) -> float:
        """Give the share of the solver, or of the search for its next start."""
        if not status.converged or self.is_due(context):
            return status.skill
        if context.noisy or len(context.axes.discrete):  # Other solvers know more of these.
            return 0.0
        return status.skill / (1.0 + (self.fruitless / (2 * FRUITLESS_RUNS)) ** 2)

    def waits(self, context: Context, status: Status) -> bool:
        """Whether the population is to seek the next start."""
        return status.converged and not (self.is_due(context) or self._is_probing(context))

    def has_refined(self, best: Entry) -> bool:
        """Whether a thorough run has taken the incumbent to its last digit."""
        return not beats(best.score, self.refined, REFINABLE)

    def is_due(self, context: Context) -> bool:
        """Whether a run should begin now."""
        if self._is_to_refine(context):
            return True
        pause = PAUSE * max(1.0, self.fruitless / FRUITLESS_RUNS) if self.runs else FIRST_PAUSE
        if self._is_probing(context):
            pause = PROBING
        return context.told >= self.ended_at + pause * context.axes.dimension

    def next(self, context: Context, offer: Start | None) -> Start:
        """Choose the next start. It `leads` if its run is to be thorough."""
        best, scale, self.thorough = context.incumbent, context.guess_scale, self._is_to_refine(context)
        rng = random_stream(context, RESTARTING, -(2**32) - self.runs)
        if self.thorough or beats(best.score, self.found, WORTHWHILE):
            near = self.guess is not None and scale is not None and is_near(best.point, self.guess, scale)
            start = Start(best.point, best.score, scale=scale if near else None, leads=self.thorough)
        elif offer is not None:
            start = offer
        elif self.guess is not None and scale is not None and self._way() == _ROUND_GUESS:
            jump = scale * GUESS_WIDENING ** rng.random() * rng.standard_normal(len(scale))
            start = Start(context.axes.clip(self.guess + jump), scale=scale)
        else:
            member = self.visited.best_apart(context.run.population)
            start = Start(rng.random(context.axes.dimension) if member is None else member.point)
        self.visited.add(start.point)
        self.refining = bool(start.score == best.score)
        return start

    def _is_probing(self, context: Context) -> bool:
        return self._way() == _BY_PROBES and context.residuals is not None

    def _way(self) -> int:
        """Say whose turn it is to give a start."""
        ways = _BY_POPULATION, _BY_PROBES if self.guess is None else _ROUND_GUESS, _BY_PROBES
        return ways[self.runs % len(ways)]

    def _is_to_refine(self, context: Context) -> bool:
        dimension, left = context.axes.dimension, evaluations_left(context)
        if not self.runs:
            ripe = self.guess is not None or (left < SHORT * dimension and context.told > dimension)
        else:
            ripe = self.fruitless >= FRUITLESS_RUNS or left < SHORT * dimension
        return ripe and not self.has_refined(context.incumbent)
