"""A search over a user's space: candidates go out in the user's units, and their outcomes come back.

`starting` makes one for a new search, and `storing` from stored data.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import Batch, Results, State
from ..core.answer import Answer
from ..core.batch import OPERATOR, START, Residuals, check_objectives_unchanged
from ..core.fronts.front import Front
from ..core.ordering import FAILED, violation_of
from ..core.outside import absorb_nearby
from ..core.portfolio.table import need_residuals
from ..core.state import change_budget, set_guess_scale, set_objectives
from ..core.trace import history
from ..core.types import Bools, Floats, Scores
from ..known import KnownConstraints
from ..results.coercion import check_signs, is_lone_failure
from ..results.headings import extra_headings
from ..results.ledger import Ledger
from ..results.outcomes import Outcomes, summed_violations
from ..results.residuals import KeptResiduals, scale_of_start
from ..space.encoding import Space
from .driver import Driver, rows_of
from .portion import Portion
from .strays import no_better_than

_MOST_STARTS = 100  # That help to find points within the known constraints.


class SpaceDriver:
    """A driver in the cube, with what translates for it on the way out and on the way back.

    Args:
        space, driver, ledger: The variables, the search, and the results as they were told.
        queue: Candidates that go out before the driver's own.
        early_failures: While the first result is yet to show how many objectives there are, the candidates
            that failed. Otherwise None.
        known: What every candidate meets, also those that are queued.
        starts: Rows of numbers that may meet it.
        stored_known: What `known.to_plain` gave, if the search goes on.
        nearby: The results of `strays`, which the engine hears once the queue has gone out.

    Raises:
        ValueError: No point was found that meets the known constraints.
    """

    def __init__(
        self,
        space: Space,
        driver: Driver,
        ledger: Ledger,
        queue: list[Portion],
        early_failures: list[Portion] | None,
        known: KnownConstraints | None,
        starts: Floats | None = None,
        stored_known: dict[str, Any] | None = None,
        nearby: Results | None = None,
    ) -> None:
        self.space, self.driver, self.ledger, self.queue = space, driver, ledger, queue
        self.early_failures, self.known, self.nearby = early_failures, known, nearby
        self.is_restricted = known is not None or stored_known is not None
        """Whether there are known constraints. A search that is only read may lack `known` all the same."""
        if known is None:
            return
        rows = [space.low[None][:0] if starts is None else self.allowed(starts)[:_MOST_STARTS]]
        known.prepare(self.state, np.vstack([part.numbers for part in queue] + rows), stored_known)
        for place, part in enumerate(queue):
            if not np.array_equal(numbers := known.moved_inside(part.numbers), part.numbers):
                queue[place] = replace(part, numbers=numbers, points=space.to_cube(numbers))
            known.note(queue[place].points)

    @property
    def state(self) -> State:
        """The search's state. It lacks the results told since its last batch."""
        return self.driver.state

    @property
    def has_front(self) -> bool:
        """Whether there are several objectives, of a number that is known or not."""
        return self.ledger.front is not None or self.early_failures is not None

    def allowed(self, numbers: Floats) -> Floats:
        """Pick the rows that meet the known constraints."""
        return numbers if self.known is None else numbers[self.known.judge(numbers)[1] <= 0.0]

    def answer_is_forbidden(self) -> bool:
        """Whether the known constraints forbid a point that is held as the feasible best, or on the front."""
        best, front = self.ledger.best, self.ledger.front
        if self.known is None or best is None or violation_of(best.score):
            return False
        numbers = best.numbers[None] if front is None else front.points[:, :-1]
        return bool(self.known.judge(numbers, told=True)[1].any())

    def numbers_at(self, points: Floats) -> Floats:
        """Decode rows of the cube. Rounding may have put them outside the known constraints."""
        numbers = self.space.to_numbers(points)
        return numbers if self.known is None else self.known.moved_inside(numbers)

    def count_points(self) -> float:
        """Count the points that may be tried, or give a larger number if they are many."""
        points = self.known.allowed_points if self.known else None
        return self.space.size if points is None else len(points)

    def answer(self) -> Answer | None:
        """Give the point believed best, with the constraints that its outcomes held."""
        if (believed := self.driver.answer()) is None or not self.is_restricted:
            return believed
        unexplained = max(0, len(believed.constraints) - len(self.ledger.columns.paired))
        width = self.known.width if self.known else unexplained
        return replace(believed, constraints=believed.constraints[width:])

    def history(self) -> Floats:
        """Give the rows that `plot` draws."""
        ledger = self.ledger
        best = FAILED if ledger.best is None else ledger.best.score
        return history(self.state.trace, ledger.told + ledger.rejected, best, self.state.run)

    def pace(self, budget: int | None) -> None:
        """Pace the search by this many evaluations. The engine counts the results that it hears of."""
        ledger = self.ledger
        total = None if budget is None else max(1, budget + ledger.rejected + ledger.earlier - ledger.retried)
        if self.state.budget != total:
            change_budget(self.state, total)

    def take(self, most: int | None) -> Portion:
        """Give at least one candidate, and at most `most` or the rest of a batch."""
        if self.queue:
            portion = self.queue.pop(0)
            if most is not None and most < len(portion):
                self.queue.insert(0, portion[most:])
            return portion[:most]
        if self.nearby is not None:
            self.driver.absorb_arrived()
            absorb_nearby(self.state, no_better_than(self.nearby, self.ledger.best))
            self.nearby = None
        batch = self.driver.take(most)
        if self.known is None:
            return Portion(self.space.to_numbers(batch.points), batch.points, batch.tickets, batch.phase)
        spots = self.known.admit(self.state, batch.points, batch.tickets, whole=False)[0]
        if (count := len(spots)) < len(batch.points):
            self.driver.put_back(Batch(batch.points[count:], batch.tickets[count:], batch.phase))
        numbers, points = np.array([spot.item for spot in spots]), np.array([spot.point for spot in spots])
        return Portion(numbers, points, batch.tickets[:count], batch.phase)

    def fitted(self, outcomes: Outcomes) -> Outcomes:
        """Check rows of values against the number of objectives, which the first of them may set.

        Raises:
            ValueError: The search cannot take that number, or earlier results have other constraints or
                another number of residuals. Nothing is changed.
        """
        self.ledger.check(outcomes, self.state.axes.dimension)
        if not self.has_front:
            return outcomes
        values = outcomes.values.reshape(len(outcomes.values), -1)
        if is_lone_failure(values):
            return replace(outcomes, values=values.repeat(self.state.objectives, axis=1))
        if self.early_failures is not None:
            self._set_objectives(values.shape[1], self.early_failures)
        check_objectives_unchanged(values.shape[1], self.state.objectives)
        return outcomes

    def tell(self, portion: Portion, outcomes: Outcomes, again: Bools | None = None) -> Scores:
        """Take an outcome for each candidate, and give their first objective's scores.

        The search does not hear of the failures that will be tried `again`, and waits for them as before.
        """
        scores, results = self.enter(portion, outcomes, portion.tickets[:, OPERATOR])
        if again is not None:
            self.ledger.retried += (count := int(again.sum()))
            if self.state.budget is not None:
                change_budget(self.state, max(1, self.state.budget - count))
            portion, results = portion[~again], rows_of(results, ~again)
        self.pass_on(portion, results)
        return scores

    def enter(
        self, portion: Portion, outcomes: Outcomes, operators: Floats | int, strays: Bools | None = None
    ) -> tuple[Scores, Results]:
        """Put outcomes in the ledger, and give their scores and what the engine is to hear."""
        ledger, outcomes = self.ledger, self.fitted(outcomes)
        if extras := outcomes.extras:
            headings = extra_headings(list(extras), self.space)
            outcomes = replace(outcomes, extras=dict(zip(headings, extras.values(), strict=True)))
        violations = outcomes.violations
        modelled = constraints = ledger.columns.arrange(outcomes.constraints, outcomes.equalities)
        if violations is None and constraints is not None:
            violations = summed_violations(constraints)
        if self.known:
            numbers = portion.numbers if strays is None else self.space.on_grid(portion.numbers)
            modelled, violations = self.known.joined(numbers, constraints, violations)
        scores = ledger.enter(portion.numbers, operators, outcomes, violations, constraints, strays)
        values, residuals = outcomes.values * ledger.signs, outcomes.residuals
        if residuals is not None or ledger.residuals is not None:
            residuals = self._sift(portion, residuals or [None] * len(portion))
        return scores, Results(
            portion.points, values, portion.tickets, violations, modelled, residuals=residuals
        )

    def pass_on(self, portion: Portion, results: Results) -> None:
        """Let the engine hear what `enter` gave."""
        if len(portion) and self.early_failures is not None:
            self.early_failures.append(portion)
        elif len(portion):
            self.driver.tell(results)

    def _sift(self, portion: Portion, residuals: Residuals) -> Residuals:
        """Of the results just entered, keep the residuals that a report needs, and give the core's."""
        ledger, operators = self.ledger, portion.tickets[:, OPERATOR].astype(np.intp)
        kept = ledger.residuals = ledger.residuals or KeptResiduals()
        if self.state.guess_scale is None and START in operators.tolist():
            set_guess_scale(self.state, scale_of_start(self.space, portion.numbers[operators == START][0]))
        if self.state.config.noisy:
            kept.latest_point, kept.latest = portion.numbers[-1].copy(), residuals[-1]
        best = ledger.best.place - (ledger.told - len(portion)) if ledger.best else -1
        wanted = need_residuals(operators) | (operators == START)
        return kept.sift(residuals, wanted, best if best >= 0 else None)

    def _set_objectives(self, count: int, failures: list[Portion]) -> None:
        if count < 2:
            raise ValueError(
                f"fun returned {count} value{'s' * (count != 1)}: for one objective, use minimize."
            )
        check_signs(self.ledger.signs, count)
        set_objectives(self.state, count, "auto")
        self.ledger.front, self.early_failures = Front.empty(len(self.space.low) + 1, count), None
        for portion in failures:
            self.driver.tell(Results(portion.points, np.full((len(portion), count), np.nan), portion.tickets))
