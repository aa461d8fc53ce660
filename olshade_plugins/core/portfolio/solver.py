"""What a solver is. To add one, subclass `Solver` in a file of `solvers/`, and list it in `table.py`."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum, auto
from itertools import compress
from typing import ClassVar

import numpy as np

from ..archive import Entry
from ..batch import Residuals
from ..context import Context
from ..ordering import FAILED
from ..types import Bools, Floats, Ints, Score, Scores

_ARRAYS = ("points", "seen", "values", "scores", "tickets", "operators", "constraints")


@dataclass(eq=False, slots=True)
class News:
    """Results as the solvers learn them. The context's incumbent and archive already take them in."""

    points: Floats
    """Where they really went, which a host may have changed. Variables that went unused are imputed."""
    seen: Floats
    """The points as the objective saw them: snapped, with NaN where a variable went unused."""
    values: Floats
    """A column for each objective. They are infinite for a failure."""
    scores: Scores
    """With several objectives, by the present weighted sum."""
    tickets: Floats
    operators: Ints
    previous_best: Score
    """The incumbent's score before them."""
    constraints: Floats
    """Without constraints there are no columns."""
    residuals: Residuals | None = None

    def take(self, rows: Bools) -> "News":
        """Give some of the results."""
        arrays = {name: getattr(self, name)[rows] for name in _ARRAYS}
        residuals = None if self.residuals is None else list(compress(self.residuals, rows))
        return News(**arrays, previous_best=self.previous_best, residuals=residuals)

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
    budget: float = 0.0
    """The evaluations that a global run may plan for. With none, it is as short as it can be."""


class Role(Enum):
    """What a solver is for."""

    MEASURING = auto()
    """It finds something out, and goes first whenever it applies."""
    FIT = auto()
    """Each of its runs descends on the residuals, and between runs it probes for a start."""
    SURROGATE = auto()
    """It chooses by one model of the whole box, which pays where each result is dear or unsure."""
    LOCAL = auto()
    """Each of its runs refines a start. On a front, it minimizes a weighted sum."""
    GLOBAL = auto()
    """Each of its runs searches widely from a start. On a front, it minimizes a weighted sum."""
    POPULATION = auto()
    """It varies a population or a front, and needs no start."""


@dataclass(slots=True)
class Status:
    """What a solver has measured, and what it would need on this problem."""

    applies: bool = True
    """Whether it has anything to propose, now or after a start."""
    skill: float = 1.0
    """From 0 to 1: how well its model has predicted new results, or its moves have gained."""
    coverage: float = 1.0
    """The share of the variables that it can search well."""
    least_budget: float = 0.0
    """About how many evaluations it needs before it gains as much as a simpler solver."""
    best: Score | None = None
    """The best score of its present run. It is None if it works from all the results."""
    forecast: float = -math.inf
    """The lowest value that this run may yet reach, judged by its recent rate of progress."""
    converged: bool = False
    """Whether its run has ended, or none has begun, so that it needs a start."""
    offer: Start | None = None
    """Its estimate of the minimum while it has a run, and otherwise a point that it suggests as a start."""
    smooth: bool = False
    """Whether it has shown that a slight move changes a result only slightly."""
    noise_free: bool = False
    """Whether it has shown that the results have no noise at all."""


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
    role: ClassVar[Role]
    cost: ClassVar[float] = 0.0
    """About how many milliseconds a proposal takes, if that matters beside a cheap objective."""
    needs_exact: ClassVar[bool] = True
    """Whether it believes single results, so that noise misleads it."""
    models_constraints: ClassVar[bool] = False
    """Whether it steps along models of the constraints, where others only rank the results."""
    leads_from: ClassVar[int] = 0
    """The least number of floats with which it is a quick way to refine the incumbent."""
    populates: ClassVar[bool] = False
    """Whether its results join the population, so that it can take part in the first sample."""
    reads_pending: ClassVar[bool] = False
    """Whether it needs the points that are being evaluated, which are otherwise not kept."""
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

    @property
    def has_runs(self) -> bool:
        """Whether the policy gives it starts."""
        return self.role is Role.LOCAL or self.role is Role.GLOBAL

    @abstractmethod
    def status(self, context: Context) -> Status:
        """Report to the policy. This is called for every batch, so it must be quick."""

    def start(self, context: Context, start: Start) -> None:  # noqa: B027 (not every solver has runs)
        """Begin a run, in place of any present one."""

    def stop(self) -> None:  # noqa: B027
        """End the present run."""

    def learn(self, context: Context, news: News, own: Bools) -> None:  # noqa: B027
        """Take in results from every solver. `own` marks this one's, or its present run's if it has runs."""

    def prepare(self, context: Context) -> None:  # noqa: B027
        """Get ready to propose, now that it has the turn. A run may turn out to have converged here."""

    @abstractmethod
    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Give at least one point, and a ticket for each."""

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        """Give coordinates for the unused variables of its candidates: by default, the incumbent's."""
        return context.incumbent.point if context.told else uniform
