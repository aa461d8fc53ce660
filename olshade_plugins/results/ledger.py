"""The results exactly as they were told: how many, the best of them, and the table of all."""

from dataclasses import dataclass, field

import numpy as np

from ..core.batch import ABSENT
from ..core.fronts.front import Front
from ..core.ordering import FAILED, first_objective, score
from ..core.types import Bools, Floats, Score, Scores
from .evaluations import Evaluations
from .outcomes import Columns, Outcomes
from .residuals import KeptResiduals


@dataclass(frozen=True, eq=False)
class Best:
    """The best single result."""

    numbers: Floats
    value: float
    score: Score
    place: int = -1
    """How many results came before it. Formats 1 and 2 do not say."""


@dataclass(eq=False)
class Ledger:
    """What a search reports from. It knows nothing of the engine, which sees results only in the cube."""

    signs: Floats
    """-1 to maximise, for all objectives or for each. `best` and `front` hold values times this."""
    evaluations: Evaluations | None
    """The table, unless a host keeps its own."""
    front: Front | None
    """With several objectives. A row holds a result's numbers, then how many results came before it."""
    residuals: KeptResiduals | None
    """It is there if the search is a fit."""
    best: Best | None = None
    columns: Columns = field(default_factory=Columns)
    told: int = 0
    earlier: int = 0
    """How many results were known before the search began. `told` counts them."""
    failures: int = 0
    """How many of the others failed."""
    retried: int = 0
    """How many of those are tried again, so that the engine has not heard of them."""
    rejected: int = 0
    """How many candidates the search heard of without their evaluation, before format 3."""
    expected_widths: list[int] | None = None
    """How many constraints and equalities the earlier results have, until a new one has as many."""

    @property
    def spent(self) -> int:
        """How many evaluations count against the budget."""
        return self.told - self.earlier

    def check(self, outcomes: Outcomes, dimension: int) -> None:
        """Refuse outcomes with other constraints than the earlier results, or another number of residuals."""
        if self.expected_widths and _shows_widths(outcomes):
            _check_widths(outcomes.widths, self.expected_widths)
        if outcomes.residuals is not None:
            (self.residuals or KeptResiduals()).check(outcomes.residuals, dimension)
        if outcomes.extras and self.evaluations is not None:
            self.evaluations.extras.check(outcomes.extras)

    def enter(
        self,
        numbers: Floats,
        operators: Floats | int,
        outcomes: Outcomes,
        violations: Floats | None,
        constraints: Floats | None,
        strays: Bools | None = None,
    ) -> Scores:
        """Take results with their arranged `constraints`, and give their first objective's scores.

        The `strays` are no points of the space. They go into the table, but are never an answer.
        """
        first, self.told = self.told, self.told + len(numbers)
        values, rows = outcomes.values * self.signs, slice(None) if strays is None else ~strays
        if self.front is not None:
            placed = np.column_stack([numbers, np.arange(first, self.told)])
            self.front.add(placed[rows], values[rows], None if violations is None else violations[rows])
        values = first_objective(values) if values.ndim > 1 else values
        scores = score(values, violations)
        if len(eligible := scores[rows]):
            best = int(eligible.argmin() if strays is None else np.flatnonzero(~strays)[eligible.argmin()])
            if self.best is None or scores[best] < self.best.score:
                self.best = Best(numbers[best].copy(), float(values[best]), scores[best], first + best)
        self.failures += int(np.count_nonzero(scores == FAILED))
        if self.expected_widths and _shows_widths(outcomes):
            self.expected_widths = None
        if self.evaluations is not None:
            if constraints is not None:
                constraints = self.columns.without_tolerance(constraints, outcomes.equalities)
            self.evaluations.add(
                first, numbers, operators, outcomes.values, violations, constraints, outcomes
            )
            if self.evaluations.is_past_limit():
                self.evaluations.shorten(self.answer_places())
        return scores

    def count_as_earlier(self, outcomes: Outcomes) -> None:
        """Note that these outcomes, which are all that were entered, came from before the search."""
        worked = self.failures < self.told
        self.earlier, self.failures = self.told, 0
        self.columns.release()
        if worked and not any((block == ABSENT).any() for block in outcomes.constraints):
            self.expected_widths = outcomes.widths

    def answer_places(self) -> Floats:
        """Say for the best result, or for each of the front, how many results came before it."""
        if self.front is not None:
            return self.front.points[:, -1]
        return np.array([] if self.best is None else [self.best.place], float)


def _shows_widths(outcomes: Outcomes) -> bool:
    return bool(np.isfinite(outcomes.values).any())


def _check_widths(found: list[int], expected: list[int]) -> None:
    for kind, new, old in zip(("constraint", "equality"), found, expected, strict=True):
        if new != old:
            raise ValueError(
                f"An evaluation has {new} {kind} values, and those in evaluated have {old}: the column "
                f"'{kind}{min(new, old)}' is {'missing' if new > old else 'one too many'}."
            )
