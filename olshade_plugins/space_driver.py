"""A search over a user's space, on whole arrays. `OLSHADE` and `minimize` are two faces of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .core import Results, State
from .core.batch import blank_tickets
from .core.ordering import score, violation_of
from .core.plain import from_plain, to_plain
from .core.trace import history
from .core.types import Floats, Score, Scores
from .driver import Driver
from .outcomes import Columns, Outcomes, summed_violations
from .result import Result
from .space import Space


@dataclass(frozen=True, eq=False)
class Portion:
    """Some candidates of one batch: their numbers in the space, their points in the cube, their tickets."""

    numbers: Floats
    points: Floats
    tickets: Floats
    phase: str

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: slice) -> "Portion":
        return Portion(self.numbers[rows], self.points[rows], self.tickets[rows], self.phase)


@dataclass(frozen=True, eq=False)
class _Best:
    numbers: Floats
    value: float
    score: Score


class SpaceDriver:
    """A driver, the candidates that go out before its own, and the best result exactly as it was told."""

    def __init__(self, space: Space, driver: Driver) -> None:
        self.space = space
        self.driver = driver
        self.queue: list[Portion] = []
        self.told = 0
        self.best: _Best | None = None
        self._columns = Columns()

    @property
    def state(self) -> State:
        """The search's state. It lacks the results told since its last batch."""
        return self.driver.state

    @classmethod
    def start(cls, space: Space, x0: Any, **options: Any) -> "SpaceDriver":
        """Begin with the options of `State.start`, and with `x0` as the first candidate if it is given."""
        made = cls(space, Driver(State.start(space.axes, **options)))
        if x0 is not None:
            numbers = space.numbers_of(x0, "x0")[None]
            made.queue.append(Portion(numbers, space.to_cube(numbers), blank_tickets(1), "init"))
        return made

    def take(self, most: int | None) -> Portion:
        """Give at least one candidate, and at most `most` or the rest of a batch."""
        if self.queue:
            portion = self.queue.pop(0)
            if most is not None and most < len(portion):
                self.queue.insert(0, portion[most:])
            return portion[:most]
        batch = self.driver.take(most)
        return Portion(self.space.to_numbers(batch.points), batch.points, batch.tickets, batch.phase)

    def tell(self, portion: Portion, outcomes: Outcomes) -> Scores:
        """Take one outcome for each of the portion's candidates, and give their scores."""
        values, violations = outcomes.values, outcomes.violations
        constraints = self._columns.arrange(outcomes.constraints)
        if violations is None and constraints is not None:
            violations = summed_violations(constraints)
        scores = score(values, violations)
        best = scores.argmin()
        if self.best is None or scores[best] < self.best.score:
            self.best = _Best(portion.numbers[best].copy(), float(values[best]), scores[best])
        self.driver.tell(Results(portion.points, values, portion.tickets, violations, constraints))
        self.told += len(values)
        return scores

    def result(self, message: str = "The search is still running.") -> Result | None:
        """Report the best result, or None before the first."""
        if self.best is None:
            return None
        state, best = self.state, self.best
        failed_alone = not np.isfinite(best.value)
        return Result(
            x=self.space.x_of(best.numbers[None].copy())[0],
            fun=best.value,
            violation=0.0 if failed_alone else float(violation_of(best.score)),
            nfev=self.told,
            phase=state.run.phase,
            message=message,
            _history=history(state.trace, self.told, best.score, state.run),
        )

    def to_plain(self, unfinished: tuple[Portion, ...] = ()) -> dict[str, Any]:
        """Copy all but the space into plain data. `unfinished` candidates will go out again first."""
        return {
            "driver": self.driver.to_plain(),
            "queue": [to_plain(portion) for portion in (*unfinished, *self.queue)],
            "told": self.told,
            "best": to_plain(self.best),
            "columns": [list(columns) for columns in self._columns.places],
        }

    @classmethod
    def from_plain(cls, space: Space, data: dict[str, Any]) -> "SpaceDriver":
        """Go on from what `to_plain` gave."""
        made = cls(space, Driver.from_plain(data["driver"]))
        made.queue = [from_plain(Portion, portion) for portion in data["queue"]]
        made.told, made.best = data["told"], from_plain(_Best | None, data["best"])
        made._columns = Columns(data.get("columns", ()))  # Format 1 kept no single constraint.
        return made


def stored_key(format: int) -> str:
    """Name the entry that holds a `SpaceDriver` in a checkpoint or pickle of this format."""
    return "campaign" if format == 1 else "space_driver"
