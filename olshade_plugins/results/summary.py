"""A search as a short plain text."""

from typing import Any

import numpy as np

from ..core.types import Floats
from .survey import Survey
from .text import aligned, one_line

_OTHER_POINTS, _MOST_COLUMNS, _MOST_VARIABLES, _MOST_CAUSES = 3, 5, 20, 5
_DIFFERENT = 0.15  # Of some variable's range.
_VARIED_ROWS = 100  # Another point is good if it beats half of so many that are spread over the space.
_WIDEST_CELL, _WIDEST_ERROR = 24, 100

_Shown = tuple[str, list[Any], list[Any]]
"""A point's title, its values and its variables."""


def summary(result: Any) -> str:
    """Describe a `Result` or a `ParetoResult`."""
    survey, is_front = result._surveyed(), np.ndim(result.fun) > 0
    if not is_front and survey is None:  # It was pickled by a release that kept none.
        return f"The best value is {result.fun:.6g}, at {one_line(result.x, 200)}.\n\n{result.message}"
    blocks = [f"{_verdict(result)} {result.message}".strip()]
    if survey is not None:
        shown = _of_front(result, survey) if is_front else _of_single(result, survey)
        blocks += [_points(result, survey, shown), _bounds(survey), _failures(result.evaluations, survey)]
        if shown and result.importances is None:
            blocks.append("There are no importances: no model predicted held-out results well.")
    return "\n\n".join(filter(None, blocks))


def cause_of(error: str) -> str:
    """Give what the errors of one kind share: an exception's class, or how a worker died."""
    return error.partition(":")[0]


def _verdict(result: Any) -> str:
    if np.ndim(result.fun):
        return f"The front has {len(result.fun):,} point{'s' * (len(result.fun) != 1)}."
    if not np.isfinite([result.fun, result.violation]).all():
        return ""
    if result.violation:
        return f"The least violation is {result.violation:.6g}."
    error = f" +/- {result.standard_error:.2g}" if result.standard_error > 0 else ""
    return f"The best value is {result.fun:.6g}{error}."


def _of_single(result: Any, survey: Survey) -> list[_Shown]:
    """Give the answer, and the best feasible points that are far from it and from each other."""
    if not np.isfinite([result.fun, result.violation]).all():
        return []
    table, shown = result.evaluations, [("Answer", [result.fun], _listed(result.x))]
    values, usable = table[survey.values[0]], survey.inside & ~table[survey.own["failed"]]
    if not len(rows := np.flatnonzero(usable & (table.get(survey.own["violation"], 0.0) <= 0.0))):
        return shown
    losses, point = values * survey.signs[0], survey.answers[0]
    rows = rows[losses[rows] <= np.median(losses[survey.spread_out(rows, _VARIED_ROWS, _DIFFERENT)])]
    for _ in range(_OTHER_POINTS):
        if not len(rows := rows[survey.gaps(survey.points[rows], point).max(axis=1) >= _DIFFERENT]):
            break
        point = survey.points[row := rows[losses[rows].argmin()]]
        shown.append(("Also good", [values[row]], [table[heading][row] for heading in survey.headings]))
    return shown


def _of_front(result: Any, survey: Survey) -> list[_Shown]:
    """Give the point whose worst objective is best, and then the best in each."""
    if not len(result.fun):
        return []
    losses: Floats = result.fun * survey.signs / 2
    spans = np.ptp(losses, axis=0)
    titles = {
        int(((losses - losses.min(axis=0)) / np.where(spans > 0, spans, 1)).max(axis=1).argmin()): "Balanced"
    }
    for name, row in zip(survey.values, losses.argmin(axis=0).tolist(), strict=True):
        titles.setdefault(row, f"Best {name}")
    return [(title, list(result.fun[row]), _listed(result.x[row])) for row, title in titles.items()][
        :_MOST_COLUMNS
    ]


def _points(result: Any, survey: Survey, shown: list[_Shown]) -> str:
    if not shown:
        return ""
    titles, values, points = zip(*shown, strict=True)
    rows = [["", *titles]]
    rows += [[name, *map(_cell, each)] for name, *each in zip(survey.values, *values, strict=True)]
    variables = [
        [_cell(name), *map(_cell, each)] for name, *each in zip(survey.headings, *points, strict=True)
    ]
    if result.importances is not None:
        shares = _listed(result.importances)
        rows = [[*row, "" if place else "Importance"] for place, row in enumerate(rows)]
        order = np.argsort(np.negative(shares), kind="stable").tolist()
        variables = [[*variables[index], f"{shares[index]:.0%}"] for index in order]
    hidden = len(variables) - _MOST_VARIABLES
    return aligned(rows + variables[:_MOST_VARIABLES]) + f"\nand {hidden:,} more variables" * (hidden > 0)


def _bounds(survey: Survey) -> str:
    pairs = zip(survey.headings, survey.bounds_met.tolist(), strict=True)
    met = [f"{_cell(name)} ({'lower' if side < 0 else 'upper'})" for name, side in pairs if side]
    more = f" and {len(met) - _MOST_VARIABLES:,} more" * (len(met) > _MOST_VARIABLES)
    return f"At a bound: {', '.join(met[:_MOST_VARIABLES])}{more}." if met else ""


def _failures(table: Any, survey: Survey) -> str:
    causes: dict[str, list[str]] = {}
    for error in table[survey.own["error"]][table[survey.own["failed"]]].tolist():
        causes.setdefault(cause_of(error), []).append(error or "No finite result, and no exception")
    counted = sorted(causes.values(), key=len, reverse=True)
    lines = [f"{len(errors):>7,}  {one_line(errors[-1], _WIDEST_ERROR)}" for errors in counted[:_MOST_CAUSES]]
    if others := sum(map(len, counted[_MOST_CAUSES:])):
        lines.append(f"{others:>7,}  Other causes")
    return "\n".join(["Failures by cause, each with its last message:", *lines]) if lines else ""


def _listed(each: Any) -> list[Any]:
    return list(each.values() if isinstance(each, dict) else each)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value % 1 == 0 and abs(value) < 1e15 else f"{value:.6g}"
    return one_line(value, _WIDEST_CELL)
