"""What a solver is. To add one, subclass `Solver` in a file of `solvers/`, and list it in `table.py`."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..archive import Entry
from ..batch import Residuals
from ..context import Context
from ..ordering import FAILED
from ..types import Bools, Floats, Ints, Score, Scores


@dataclass(eq=False, slots=True)
class News:
    """Results as the solvers learn them. The context's incumbent and archive already take them in."""

    points: Floats
    """Where they really went, which a host may have changed. Variables that went unused are imputed."""
    seen: Floats
    """The points as the objective saw them: snapped, with NaN where a variable went unused."""
    scores: Scores
    """With several objectives, by the present weighted sum."""
    tickets: Floats
    operators: Ints
    previous_best: Score
    """The incumbent's score before them."""
    constraints: Floats
    """Without constraints there are no columns."""
    residuals: Residuals | None = None

    def residuals_of(self, row: int) -> Floats | None:
        """Give a result's residuals, unless it has failed or came without them."""
        return None if self.residuals is None or self.scores[row] == FAILED else self.residuals[row]


@dataclass(eq=False)
class Start(Entry):
    """Where a run is to begin."""

    scale: Floats | None = None
    """How far to look along each axis of the cube, if anything is known of that."""
    leads: bool = False
    """Whether the run is to count as holding the incumbent."""


@dataclass(slots=True)
class Status:
    """What a solver tells the policy."""

    applies: bool = True
    """Whether it has anything to propose on this problem, now or after a start."""
    trust: float = 0.0
    """From 0 to 1: the share of the evaluations that its evidence supports while it holds the incumbent."""
    best: Score | None = None
    """The best score of its present run. It is None if it works from all the results."""
    forecast: float = -math.inf
    """The lowest value that this run may yet reach, judged by its recent rate of progress."""
    converged: bool = False
    """Whether its run has ended, or none has begun, so that it needs a start."""
    waits: bool = False
    """Whether it waits for the population to find it a start, so that its share goes there."""
    offer: Start | None = None
    """A point for other solvers: one to start from once it has converged, and before that its estimate."""
    rugged: bool | None = None
    """Whether the objective is other than one convex basin, if it has tested that."""
    noise_free: bool = False
    """Whether it has shown that the results have no noise."""


NOT_APPLICABLE = Status(applies=False)


@dataclass(eq=False)
class Solver(ABC):
    """A method of proposing candidates. A subclass is a dataclass of plain data, whose fields have defaults.

    It writes nothing but its own fields, and not in `status` or `propose`, so absorbing alone replays a
    search. Its results may come late, at another point than it asked for, or never. The payload of its
    tickets is its own, but one that comes back from a storage may hold any finite numbers.
    """

    name: ClassVar[str]
    """It is stored, and shown in plots and tables."""
    operators: ClassVar[tuple[int, ...]]
    """The codes on its tickets, below `batch.OPERATORS`. They are stored, and no other solver has them."""
    local: ClassVar[bool] = False
    """Whether it makes runs from starts that the policy gives. On a front it minimises a weighted sum."""
    populates: ClassVar[bool] = False
    """Whether its results join the population, so that it can take part in the first sample."""
    reads_residuals: ClassVar[bool] = False
    """Whether it needs its own results' residuals. It needs no first sample, so it may go before that."""
    repaired: ClassVar[bool] = False
    """Whether models of the constraints may move its candidates."""
    repeats: ClassVar[bool] = False
    """Whether its candidates go out exactly as they are, even if they have been evaluated before."""
    unarchived: ClassVar[tuple[int, ...]] = ()
    """Those of its operators whose points lie too close to others to inform a model."""
    version: ClassVar[int] = 1
    """Raise it when a field changes its meaning. A stored state of another version is dropped, as is one
    with a field that no longer exists, and the solver starts again from the archive."""
    lasting: ClassVar[tuple[str, ...]] = ()
    """The fields that are never dropped, since an answer rests on them. Changing one needs a migration."""

    epoch: int = 0
    """The number of its present run, which the policy counts and its tickets carry."""

    @abstractmethod
    def status(self, context: Context) -> Status:
        """Report to the policy. This is called for every batch, so it must be quick."""

    def start(self, context: Context, start: Start) -> None:  # noqa: B027 (not every solver has runs)
        """Begin a run, in place of any present one."""

    def stop(self) -> None:  # noqa: B027
        """End the present run."""

    def learn(self, context: Context, news: News, own: Bools) -> None:  # noqa: B027
        """Take in results from every solver. `own` marks this one's, or its present run's if it is local."""

    def prepare(self, context: Context) -> None:  # noqa: B027
        """Get ready to propose, now that it has the turn. A run may turn out to have converged here."""

    @abstractmethod
    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Give at least one point, and a ticket for each."""

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        """Give coordinates for the unused variables of its candidates: by default, the incumbent's."""
        return context.incumbent.point if context.told else uniform
