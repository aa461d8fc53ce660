"""A search over a user's space, on whole arrays. `OLSHADE`, `minimize` and `pareto_search` are its faces."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core import Batch, Results, State
from ..core.answer import Answer
from ..core.batch import ABSENT, OPERATOR, START, Residuals, blank_tickets, check_objectives_unchanged
from ..core.fronts.front import Front
from ..core.numerics.losses import Loss
from ..core.ordering import FAILED, first_objective, score, violation_of
from ..core.plain import from_plain, to_plain
from ..core.portfolio.table import need_residuals
from ..core.state import change_budget, set_guess_scale, set_loss, set_objectives
from ..core.trace import history
from ..core.types import Floats, Score, Scores
from ..known import KnownConstraints
from ..results.coercion import is_lone_failure
from ..results.evaluations import EARLIER, Evaluations
from ..results.outcomes import Columns, Outcomes, summed_violations
from ..results.residuals import KeptResiduals, scale_of_start
from ..space.encoding import Space
from .driver import Driver

_MOST_STARTS = 100  # That help to find points within the known constraints.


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
    place: int = -1
    """How many results came before it. Formats 1 and 2 do not say."""


class SpaceDriver:
    """A driver, the candidates that go out before its own, and the best results exactly as they were told."""

    def __init__(self, space: Space, driver: Driver) -> None:
        self.space = space
        self.driver = driver
        self.queue: list[Portion] = []
        self.told = 0
        self.rejected = 0
        """How many candidates the search heard of without their evaluation, before format 3."""
        self.earlier = 0
        """How many results were known before the search began. `told` counts them."""
        self.failures = 0
        """How many of the others failed."""
        self.signs: Floats = np.ones(())
        """-1 to maximise, for all objectives or for each. `best` and `front` hold values times this."""
        self.evaluations: Evaluations | None = None
        """The table, unless a host keeps its own."""
        self.best: _Best | None = None
        self.front = None if self.state.objectives == 1 else self._empty_front()
        """With several objectives. A row holds a result's numbers, then how many results came before it."""
        self.early_failures: list[Portion] | None = None
        """While the first result is yet to show how many objectives there are, the candidates that failed."""
        self.residuals: KeptResiduals | None = None
        """It is there if the search is a fit."""
        self.columns = Columns()
        self.known: KnownConstraints | None = None
        """What every candidate meets. Stored data lacks it: `restrict` gives it back."""
        self._stored_known: dict[str, Any] | None = None
        self._expected_widths: list[int] | None = None
        """How many constraints and equalities the earlier results have, until a new one has as many."""

    @property
    def spent(self) -> int:
        """How many evaluations count against the budget."""
        return self.told - self.earlier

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
                set_guess_scale(made.state, space.lengths_in_cube(sigma0, numbers[0]))
        elif sigma0 is not None:
            raise ValueError("sigma0 says how far x0 may be from the optimum: give x0 too.")
        return made

    def serve_user(self, signs: Floats) -> None:
        """Do what a host would otherwise: keep the table of evaluations, and know which way is better."""
        if self.early_failures is None:
            _check_signs(signs, self.state.objectives)
        self.signs = signs
        if self.evaluations is None:
            self.evaluations = Evaluations(len(self.space.low))

    def serve_fit(self, loss: Loss) -> None:
        """Expect results with residuals, whose values are their `loss`."""
        self.residuals = KeptResiduals()
        set_loss(self.state, loss)

    def restrict(self, known: KnownConstraints, starts: Floats | None = None) -> None:
        """Have every candidate meet known constraints, also those that are queued.

        Args:
            known: The constraints.
            starts: Rows of numbers that may meet them.

        Raises:
            ValueError: No point was found that meets them.
        """
        self.known = known
        rows = [self.space.low[None][:0] if starts is None else self.allowed(starts)[:_MOST_STARTS]]
        known.prepare(self.state, np.vstack([part.numbers for part in self.queue] + rows), self._stored_known)
        for place, part in enumerate(self.queue):
            if not np.array_equal(numbers := known.moved_inside(part.numbers), part.numbers):
                self.queue[place] = replace(part, numbers=numbers, points=self.space.to_cube(numbers))
            known.note(self.queue[place].points)

    def allowed(self, numbers: Floats) -> Floats:
        """Pick the rows that meet the known constraints."""
        return numbers if self.known is None else numbers[self.known.judge(numbers)[1] <= 0.0]

    def answer_is_forbidden(self) -> bool:
        """Whether the known constraints forbid a point that is held as the feasible best, or on the front."""
        if self.known is None or self.best is None or violation_of(self.best.score):
            return False
        numbers = self.best.numbers[None] if self.front is None else self.front.points[:, :-1]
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
        believed = self.driver.answer()
        width = self.known.width if self.known else 0
        return believed and replace(believed, constraints=believed.constraints[width:])

    def pace(self, budget: int | None) -> None:
        """Pace the search by this many evaluations. Rejected candidates and earlier results come on top."""
        total = None if budget is None else budget + self.rejected + self.earlier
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
        if self._expected_widths and _shows_widths(outcomes):
            _check_widths(outcomes.widths, self._expected_widths)
        if outcomes.residuals is not None:
            (self.residuals or KeptResiduals()).check(outcomes.residuals, self.state.axes.dimension)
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
        scores = self._take_in(portion, outcomes, portion.tickets[:, OPERATOR])
        self.failures += int(np.count_nonzero(scores == FAILED))
        if self._expected_widths and _shows_widths(outcomes):
            self._expected_widths = None
        return scores

    def tell_earlier(self, numbers: Floats, outcomes: Outcomes) -> None:
        """Take results from before the search. If `x0` is among them, it is not evaluated again."""
        tickets = blank_tickets(len(numbers))
        if self.queue and (is_start := (numbers == self.queue[0].numbers).all(axis=1)).any():
            tickets[is_start] = self.queue.pop(0).tickets
        scores = self._take_in(Portion(numbers, self.space.to_cube(numbers), tickets, ""), outcomes, EARLIER)
        self.earlier = self.told
        self.columns.release()
        if (scores != FAILED).any() and not any((block == ABSENT).any() for block in outcomes.constraints):
            self._expected_widths = outcomes.widths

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
            "columns": [list(columns) for columns in self.columns.places],
            "paired": list(self.columns.paired),
            "known": self.known.to_plain() if self.known else self._stored_known,
            "earlier": self.earlier,
            "expected_widths": self._expected_widths,
            "failures": self.failures,
            "residuals": to_plain(self.residuals),
            "signs": self.signs.tolist(),
            "evaluations": self.evaluations and self.evaluations.to_plain(),
        }

    @classmethod
    def from_plain(cls, space: Space, data: dict[str, Any]) -> "SpaceDriver":
        """Go on from what `to_plain` gave."""
        made = cls(space, Driver.from_plain(data["driver"]))
        made.queue = [from_plain(Portion, portion) for portion in data["queue"]]
        made.told, made.best = data["told"], from_plain(_Best | None, data["best"])
        # Format 1 has none of the rest.
        made.columns = Columns(data.get("columns", ()), data.get("paired", ()))
        made.rejected = data.get("rejected", 0)
        made.front = from_plain(Front | None, data.get("front"))
        if (failures := data.get("early_failures")) is not None:
            made.early_failures = [from_plain(Portion, portion) for portion in failures]
        # Nor has format 2 these.
        made.earlier, made.failures = data.get("earlier", 0), data.get("failures", 0)
        made.signs, made._expected_widths = np.array(data.get("signs", 1.0)), data.get("expected_widths")
        made.residuals = from_plain(KeptResiduals | None, data.get("residuals"))
        made._stored_known = data.get("known")
        if (table := data.get("evaluations")) is not None:
            made.evaluations = Evaluations.from_plain(len(space.low), table)
        return made

    def answer_places(self) -> Floats:
        """Say for the best result, or for each of the front, how many results came before it."""
        if self.front is not None:
            return self.front.points[:, -1]
        return np.array([] if self.best is None else [self.best.place], float)

    def _take_in(self, portion: Portion, outcomes: Outcomes, operators: Floats | int) -> Scores:
        values, violations = self.fitted(outcomes).values, outcomes.violations
        constraints = self.columns.arrange(outcomes.constraints, outcomes.equalities)
        if violations is None and constraints is not None:
            violations = summed_violations(constraints)
        modelled, first = constraints, self.told
        if self.known:
            modelled, violations = self.known.joined(portion.numbers, constraints, violations)
        scores = self._rank(portion, values * self.signs, violations, modelled, outcomes.residuals)
        if self.evaluations is not None:
            if constraints is not None:
                constraints = self.columns.without_tolerance(constraints, outcomes.equalities)
            self.evaluations.add(first, portion.numbers, operators, values, violations, constraints, outcomes)
            if self.evaluations.is_past_limit():
                self.evaluations.shorten(self.answer_places())
        return scores

    def _rank(
        self,
        portion: Portion,
        values: Floats,
        violations: Floats | None,
        constraints: Floats | None,
        residuals: Residuals | None = None,
    ) -> Scores:
        """Hand the core values that are smaller when better, and keep the best of them."""
        first, self.told = self.told, self.told + len(portion)
        if self.early_failures is not None:
            self.early_failures.append(portion)
            return np.full(len(portion), FAILED)
        if residuals is not None or self.residuals is not None:
            residuals = self._sift(portion, score(values, violations), residuals or [None] * len(portion))
        self.driver.tell(
            Results(portion.points, values, portion.tickets, violations, constraints, residuals=residuals)
        )
        if self.front is not None:
            self.front.add(
                np.column_stack([portion.numbers, np.arange(first, self.told)]), values, violations
            )
            values = first_objective(values)
        scores = score(values, violations)
        best = int(scores.argmin())
        if self.best is None or scores[best] < self.best.score:
            self.best = _Best(portion.numbers[best].copy(), float(values[best]), scores[best], first + best)
        return scores

    def _sift(self, portion: Portion, scores: Scores, residuals: Residuals) -> Residuals:
        """Keep the residuals that a report needs, and give those that the core does."""
        kept = self.residuals = self.residuals or KeptResiduals()
        operators, best = portion.tickets[:, OPERATOR].astype(np.intp), int(scores.argmin())
        if self.state.guess_scale is None and START in operators.tolist():
            set_guess_scale(self.state, scale_of_start(self.space, portion.numbers[operators == START][0]))
        if self.state.config.noisy:
            kept.latest_point, kept.latest = portion.numbers[-1].copy(), residuals[-1]
        improved = self.best is None or scores[best] < self.best.score
        wanted = need_residuals(operators) | (operators == START)
        return kept.sift(residuals, wanted, best if improved else None)

    def _empty_front(self) -> Front:
        return Front.empty(len(self.space.low) + 1, self.state.objectives)

    def _set_objectives(self, count: int, failures: list[Portion]) -> None:
        if count < 2:
            raise ValueError(
                f"fun returned {count} value{'s' * (count != 1)}: for one objective, use minimize."
            )
        _check_signs(self.signs, count)
        set_objectives(self.state, count, "auto")
        self.front, self.early_failures, self.told = self._empty_front(), None, 0
        for portion in failures:
            self._rank(portion, np.full((len(portion), count), np.nan), None, None)


def _check_signs(signs: Floats, objectives: int) -> None:
    if signs.ndim and len(signs) != objectives:
        raise ValueError(
            f"maximize has {len(signs)} flags: give one, or one for each of {objectives} objectives."
        )


def _shows_widths(outcomes: Outcomes) -> bool:
    return bool(np.isfinite(outcomes.values).any())


def _check_widths(found: list[int], expected: list[int]) -> None:
    for kind, new, old in zip(("constraint", "equality"), found, expected, strict=True):
        if new != old:
            raise ValueError(
                f"An evaluation has {new} {kind} values, and those in evaluated have {old}: the column "
                f"'{kind}{min(new, old)}' is {'missing' if new > old else 'one too many'}."
            )


def stored_key(format: int) -> str:
    """Name the entry that holds a `SpaceDriver` in a checkpoint or pickle of this format."""
    return "campaign" if format == 1 else "space_driver"
