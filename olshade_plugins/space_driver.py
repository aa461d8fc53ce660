"""A search over a user's space, on whole arrays. `OLSHADE`, `minimize` and `pareto_search` are its faces."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .coercion import is_lone_failure
from .core import Results, State
from .core.batch import START, blank_tickets, check_objectives_unchanged
from .core.fronts.front import Front
from .core.ordering import FAILED, first_objective, score, violation_of
from .core.plain import from_plain, to_plain
from .core.state import change_budget, set_objectives
from .core.trace import history
from .core.types import Floats, Score, Scores
from .driver import Driver
from .outcomes import Columns, Outcomes, summed_violations
from .result import ParetoResult, Result
from .space import Space

_RUNNING = "The search is still running."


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
    """A driver, the candidates that go out before its own, and the best results exactly as they were told."""

    def __init__(self, space: Space, driver: Driver) -> None:
        self.space = space
        self.driver = driver
        self.queue: list[Portion] = []
        self.told = 0
        self.rejected = 0
        """How many candidates a constraint kept from being evaluated. `told` leaves them out."""
        self.best: _Best | None = None
        self.front = None if self.state.objectives == 1 else self._empty_front()
        """With several objectives. A row holds a result's numbers, then how many results came before it."""
        self.early_failures: list[Portion] | None = None
        """While the first result is yet to show how many objectives there are, the candidates that failed."""
        self._columns = Columns()

    @property
    def state(self) -> State:
        """The search's state. It lacks the results told since its last batch."""
        return self.driver.state

    @property
    def has_front(self) -> bool:
        """Whether there are several objectives, of a number that is known or not."""
        return self.front is not None or self.early_failures is not None

    @classmethod
    def start(cls, space: Space, x0: Any = None, sigma0: Any = None, **options: Any) -> "SpaceDriver":
        """Begin with the options of `State.start`, and with `x0` as the first candidate if it is given."""
        made = cls(space, Driver(State.start(space.axes, **options)))
        if x0 is not None:
            numbers = space.numbers_of(x0, "x0")[None]
            made.queue.append(Portion(numbers, space.to_cube(numbers), blank_tickets(1, START), "init"))
            if sigma0 is not None:
                made.state.guess_scale = space.lengths_in_cube(sigma0, numbers[0])
        elif sigma0 is not None:
            raise ValueError("sigma0 says how far x0 may be from the optimum: give x0 too.")
        return made

    def pace(self, budget: int | None) -> None:
        """Pace the search by this many evaluations. Rejected candidates come on top."""
        total = None if budget is None else budget + self.rejected
        if self.state.budget != total:
            change_budget(self.state, total)

    def take(self, most: int | None) -> Portion:
        """Give at least one candidate, and at most `most` or the rest of a batch."""
        if self.queue:
            portion = self.queue.pop(0)
            if most is not None and most < len(portion):
                self.queue.insert(0, portion[most:])
            return portion[:most]
        batch = self.driver.take(most)
        return Portion(self.space.to_numbers(batch.points), batch.points, batch.tickets, batch.phase)

    def fitted(self, outcomes: Outcomes) -> Outcomes:
        """Check rows of values against the number of objectives, which the first of them may set.

        Raises:
            ValueError: The search cannot take that number. Nothing is changed.
        """
        if not self.has_front:
            return outcomes
        values = outcomes.values.reshape(len(outcomes.values), -1)
        if is_lone_failure(values):
            return replace(outcomes, values=values.repeat(self.state.objectives, axis=1))
        if self.early_failures is not None:
            self._set_objectives(values.shape[1], self.early_failures)
        check_objectives_unchanged(values.shape[1], self.state.objectives)
        return outcomes

    def tell(self, portion: Portion, outcomes: Outcomes) -> Scores:
        """Take an outcome for each candidate, and give their first objective's scores."""
        values, violations = self.fitted(outcomes).values, outcomes.violations
        if self.early_failures is not None:
            self.early_failures.append(portion)
            self.told += len(portion)
            return np.full(len(portion), FAILED)
        constraints = self._columns.arrange(outcomes.constraints)
        if violations is None and constraints is not None:
            violations = summed_violations(constraints)
        self.driver.tell(Results(portion.points, values, portion.tickets, violations, constraints))
        if outcomes.rejected:
            self.rejected += len(values)
            return score(values, violations)
        if self.front is not None:
            places = np.arange(self.told, self.told + len(values))
            self.front.add(np.column_stack([portion.numbers, places]), values, violations)
            values = first_objective(values)
        scores = score(values, violations)
        best = scores.argmin()
        if self.best is None or scores[best] < self.best.score:
            self.best = _Best(portion.numbers[best].copy(), float(values[best]), scores[best])
        self.told += len(values)
        return scores

    def result(self, message: str = _RUNNING) -> Result | None:
        """Report the best result, or under noise the answer. Give None before the first result."""
        if (best := self.best) is None:
            return None
        numbers, value, error = best.numbers[None].copy(), best.value, 0.0
        violation = float(violation_of(best.score)) if np.isfinite(value) else 0.0
        if self.state.config.noisy:
            error = np.nan
            if (believed := self.driver.answer()) and believed.draws:
                numbers = self.space.to_numbers(believed.point[None])
                value, error, violation = believed.value, believed.standard_error, believed.violation
        x, phase = self.space.x_of(numbers)[0], self.state.run.phase
        return Result(x, value, violation, self.told, phase, message, self.history(), error)

    def pareto_result(self, message: str = _RUNNING) -> ParetoResult:
        """Report the front."""
        front = Front.empty(len(self.space) + 1, 0) if self.front is None else self.front
        order = np.lexsort(front.values.T[::-1]) if len(front) else slice(0)
        x = self.space.x_of(front.points[order, :-1])
        return ParetoResult(x, front.values[order], self.told, self.state.run.phase, message, self.history())

    def report(self, message: str = _RUNNING) -> Any:
        """Report the front or the best result, whichever the search has, or None before the first result."""
        if not self.told:
            return None
        return self.pareto_result(message) if self.has_front else self.result(message)

    def history(self) -> Floats:
        """Give the rows that `plot` draws."""
        best = FAILED if self.best is None else self.best.score
        return history(self.state.trace, self.told + self.rejected, best, self.state.run)

    def to_plain(self, unfinished: tuple[Portion, ...] = ()) -> dict[str, Any]:
        """Copy all but the space into plain data. `unfinished` candidates will go out again first."""
        return {
            "driver": self.driver.to_plain(),
            "queue": [to_plain(portion) for portion in (*unfinished, *self.queue)],
            "told": self.told,
            "rejected": self.rejected,
            "best": to_plain(self.best),
            "front": to_plain(self.front),
            "early_failures": self.early_failures and [to_plain(each) for each in self.early_failures],
            "columns": [list(columns) for columns in self._columns.places],
        }

    @classmethod
    def from_plain(cls, space: Space, data: dict[str, Any]) -> "SpaceDriver":
        """Go on from what `to_plain` gave."""
        made = cls(space, Driver.from_plain(data["driver"]))
        made.queue = [from_plain(Portion, portion) for portion in data["queue"]]
        made.told, made.best = data["told"], from_plain(_Best | None, data["best"])
        # Format 1 has none of the rest.
        made._columns, made.rejected = Columns(data.get("columns", ())), data.get("rejected", 0)
        made.front = from_plain(Front | None, data.get("front"))
        if (failures := data.get("early_failures")) is not None:
            made.early_failures = [from_plain(Portion, portion) for portion in failures]
        return made

    def _empty_front(self) -> Front:
        return Front.empty(len(self.space) + 1, self.state.objectives)

    def _set_objectives(self, count: int, failures: list[Portion]) -> None:
        if count < 2:
            raise ValueError(
                f"fun returned {count} value{'s' * (count != 1)}: for one objective, use minimize."
            )
        set_objectives(self.state, count, "auto")
        self.front, self.early_failures, self.told = self._empty_front(), None, 0
        for portion in failures:
            self.tell(portion, Outcomes(np.full((len(portion), count), np.nan)))


def stored_key(format: int) -> str:
    """Name the entry that holds a `SpaceDriver` in a checkpoint or pickle of this format."""
    return "campaign" if format == 1 else "space_driver"
