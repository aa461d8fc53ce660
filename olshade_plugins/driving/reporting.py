"""Turning a search into the result that users see, in their own directions and names."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.answer import Answer
from ..core.batch import widen
from ..core.fronts.front import Front
from ..core.ordering import FAILED, UNEVALUATED, violation_of
from ..core.trace import COLUMNS
from ..core.types import Floats
from ..results.headings import LOSS, own_heading
from ..results.residuals import loss_text
from ..results.result import FitResult, ParetoResult, Result, Table
from ..results.survey import Survey
from ..space.encoding import Space
from .believed import believed_answer, believed_front
from .fit_statistics import statistics
from .space_driver import SpaceDriver

_RUNNING = "The search is still running."
_LATEST_ROWS = 1000  # A callback gets a report for each result, so none reads the whole table.
_VALUE = COLUMNS.index("value")


def report(driver: SpaceDriver, reason: str = _RUNNING, remark: str = "") -> Any:
    """Report the front or the best result, whichever the search has, or None before the first result.

    The message gives the `reason` why the search stopped, then what went wrong, then the `remark`.
    """
    if not (driver.ledger.told if driver.has_front else driver.ledger.best):
        return None
    return front_of(driver, reason, remark) if driver.has_front else _best_of(driver, reason, remark)


def front_of(driver: SpaceDriver, reason: str = _RUNNING, remark: str = "") -> ParetoResult:
    """Report the front, which may be empty."""
    front = believed_front(driver) or driver.ledger.front
    front = Front.empty(len(driver.space.low) + 1, 0) if front is None else front
    order = np.lexsort(front.values.T[::-1]) if len(front) else slice(0)
    points, values = front.points[order], front.values[order]
    constraints, equalities = driver.ledger.columns.split(_constraints_at(driver, points[:, -1]))
    return ParetoResult(
        x=driver.space.x_of(points[:, :-1]),
        fun=values * driver.ledger.signs if values.shape[1] else values,
        constraints=constraints,
        equalities=equalities,
        **_shared(driver, points[:, :-1].copy(), reason, remark, feasible=len(front) > 0),
    )


def table_of(driver: SpaceDriver) -> Callable[[], Table]:
    """Give a function that builds the table of evaluations as it is now."""
    assert driver.ledger.evaluations is not None
    past, columns = driver.ledger.evaluations.snapshot(), driver.ledger.columns
    space, loss, several = driver.space, driver.state.loss, driver.has_front

    def build() -> Table:
        table = past().table(space, columns, several)
        if loss.is_robust:
            table[own_heading(LOSS, space)] = np.full(past().count, loss_text(loss), object)
        return table

    return build


def _survey_of(driver: SpaceDriver, answers: Floats) -> Callable[[], Survey]:
    assert driver.ledger.evaluations is not None
    past, space, signs = driver.ledger.evaluations.snapshot(), driver.space, driver.ledger.signs
    values = [f"value{index}" for index in range(driver.state.objectives)] if driver.has_front else ["value"]
    if driver.early_failures is not None:  # The objectives have not been counted yet.
        signs = np.ones(())
    return lambda: Survey.of(space, past().numbers, answers, values, signs)


def _best_of(driver: SpaceDriver, reason: str, remark: str) -> Result:
    """Report the best result, or under noise the answer."""
    best = driver.ledger.best
    assert best is not None
    numbers, value, error = best.numbers[None].copy(), best.value, 0.0
    violation = float(violation_of(best.score)) if np.isfinite(value) else 0.0
    arranged = _constraints_at(driver, driver.ledger.answer_places())
    believed = None
    if driver.state.config.noisy:
        error = np.nan
        if believed := believed_answer(driver):
            numbers = driver.numbers_at(believed.point[None])
            value, error, violation = believed.value, believed.standard_error, believed.violation
            means = believed.constraints[: len(driver.ledger.columns.paired)]
            arranged = widen(means[None], len(driver.ledger.columns.paired))
    constraints, equalities = driver.ledger.columns.split(arranged)
    kind: type[Result] = Result
    fields: dict[str, Any] = {}
    remarks = _limits_met(driver.space, numbers[0])
    if driver.ledger.residuals is not None:
        kind, (fields, of_fit) = FitResult, _of_fit(driver, numbers[0])
        fields["_resolved"], remarks = not remarks, remarks + of_fit
    if np.isfinite([value, violation]).all() and (count := _failures_at(driver, numbers[0], believed)):
        remarks.append(f"The answer itself has failed in {count:,} evaluation{'s' * (count > 1)}.")
    remark = " ".join([*remarks, remark]).strip()
    return kind(
        **fields,
        x=driver.space.x_of(numbers)[0],
        fun=value * driver.ledger.signs.item(0),
        violation=violation,
        standard_error=error,
        constraints=constraints[0],
        equalities=equalities[0],
        **_shared(driver, numbers.copy(), reason, remark, feasible=not violation),
    )


def _failures_at(driver: SpaceDriver, numbers: Floats, believed: Answer | None) -> int:
    """Count a point's failures. The latest rows show those that were retried, and the engine older ones."""
    ledger = driver.ledger
    if ledger.evaluations is None or not (ledger.failures or ledger.earlier):
        return 0
    _, latest, failed = ledger.evaluations.between(ledger.told - _LATEST_ROWS, ledger.told)
    return max(int((latest[failed] == numbers).all(axis=1).sum()), believed.failures if believed else 0)


def _limits_met(space: Space, numbers: Floats) -> list[str]:
    """Say where the answer is limited by the cube, and not by the problem."""
    remarks = []
    if (coarse := space.unresolved(numbers)).any():
        remarks.append(
            f"The bounds of {space.named(coarse)} are too wide to resolve the answer: give it as x0."
        )
    if (far := space.out_of_reach(numbers)).any():
        remarks.append(f"The search goes no further from its start along {space.named(far)}.")
    return remarks


def _of_fit(driver: SpaceDriver, numbers: Floats) -> tuple[dict[str, Any], list[str]]:
    """Give what a fit's result has beyond others, and sentences for its message."""
    kept, best, state, names = driver.ledger.residuals, driver.ledger.best, driver.state, driver.space.names
    assert kept is not None and best is not None
    residuals = kept.latest if np.array_equal(numbers, kept.latest_point) else None  # type: ignore[arg-type]
    if residuals is None and np.array_equal(numbers, best.numbers):
        residuals = state.residuals if kept.best is None and state.best_score == best.score else kept.best
    found = statistics(driver, numbers, residuals, kept.absolute_sigma)
    each = {
        "x_errors": np.sqrt(found.covariance.diagonal()),
        "at_bound": found.at_bound,
        "undetermined": found.undetermined,
    }
    fields: dict[str, Any] = {
        name: dict(zip(names, row.tolist(), strict=True)) if names else row for name, row in each.items()
    }
    residuals = np.full(kept.count, np.nan) if residuals is None else residuals.copy()
    fields |= {"residuals": residuals, "covariance": found.covariance}
    private = {"_freedom": found.freedom, "_absolute_sigma": kept.absolute_sigma, "_loss": state.loss.name}
    return fields | private, found.remarks


def _constraints_at(driver: SpaceDriver, places: Floats) -> Floats:
    assert driver.ledger.evaluations is not None
    return driver.ledger.evaluations.constraints_at(places)


def _shared(driver: SpaceDriver, answers: Floats, reason: str, remark: str, feasible: bool) -> dict[str, Any]:
    assert driver.ledger.evaluations is not None
    history = driver.history()
    if driver.ledger.signs.item(0) < 0:
        history[history[:, _VALUE] != UNEVALUATED, _VALUE] *= -1
    sentences = [reason, *_troubles(driver, feasible), remark]
    if driver.ledger.evaluations.count < driver.ledger.told:
        sentences.append(f"The table holds only {driver.ledger.evaluations.count:,} of the evaluations.")
    return {
        "nfev": driver.ledger.spent,
        "failures": driver.ledger.failures,
        "phase": driver.state.run.phase,
        "message": " ".join(filter(None, sentences)),
        "_history": history,
        "_table": table_of(driver),
        "_survey": _survey_of(driver, answers),
    }


def _troubles(driver: SpaceDriver, feasible: bool) -> list[str]:
    if driver.ledger.best is None:
        return []
    if driver.ledger.best.score == FAILED:
        return [f"Every evaluation failed ({driver.ledger.told:,} in all)."]
    failures = (
        [f"{driver.ledger.failures:,} of {driver.ledger.spent:,} evaluations failed."]
        if driver.ledger.failures
        else []
    )
    return failures if feasible else ["No point met the constraints.", *failures]
