"""What a source of candidates is. To add one, subclass `Source` and list it in `table.py`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..situation import Situation
from ..types import Bools, Floats, Ints, Score, Scores


@dataclass(eq=False, slots=True)
class News:
    """Results as the sources learn them. The situation's best point already takes them in."""

    points: Floats
    """Within the bounds, with stand-ins for the variables that went unused."""
    seen: Floats
    """The points as the objective saw them: snapped, with NaN where a variable went unused."""
    scores: Scores
    tickets: Floats
    operators: Ints
    previous_best: Score
    constraints: Floats
    reports: Floats | None
    cut_short: Bools | None
    """With `constraints` and `reports`, as in `Results`. Without constraints there are no columns."""


class Source(ABC):
    """A way of proposing candidates. A subclass is a dataclass of plain data, with a default for each field.

    Only `learn` and `prepare` may change it, so that absorbing alone replays a search.
    """

    name: ClassVar[str]
    """It is stored, and shown in plots."""
    operators: ClassVar[tuple[int, ...]]
    """The codes on its tickets, below `batch.OPERATORS`. They are stored, and no other source has them."""
    repaired: ClassVar[bool] = False
    """Whether models of the constraints may move its candidates."""
    repeats: ClassVar[bool] = False
    """Whether its candidates go out exactly as they are, even if they have been evaluated before."""

    @abstractmethod
    def weight(self, situation: Situation) -> float:
        """Say how much of the evaluations it deserves, against the population's 0.25. With 0 it gets none."""

    @abstractmethod
    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        """Take in results from every source. `own` marks those that this one proposed."""

    def prepare(self, situation: Situation) -> None:  # noqa: B027 (a source may need no preparing)
        """Get ready to propose, now that it has the turn."""

    @abstractmethod
    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Give at least one point, and a ticket for each."""

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        """Give coordinates for the unused variables of its candidates: by default, the best point's."""
        return situation.best_point if situation.told else uniform
