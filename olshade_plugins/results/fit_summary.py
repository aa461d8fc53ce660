"""A fit as the table that a scientist reports."""

import math
from typing import Any

import numpy as np

from .text import aligned, one_line

_STRONG, _MOST_PAIRS = 0.1, 10  # Of the correlations that are listed.
_LEAST_DIGITS, _MOST_DIGITS, _ERROR_DIGITS = 6, 15, 3
_WIDEST_VALUE = 40


def fit_summary(fit: Any) -> str:
    """Describe a `FitResult`."""
    named = isinstance(fit.x, dict)
    names = [one_line(name) for name in fit.x] if named else [f"x[{index}]" for index in range(len(fit.x))]
    columns = (fit.x, fit.x_errors, fit.intervals(0.95), fit.at_bound)
    rows = zip(names, *(each.values() if named else each for each in columns), strict=True)
    parameters = [["Parameter", "Value", "Standard error", "95% interval"], *(_row(*row) for row in rows)]
    blocks = parameters, _goodness(fit), _correlations(fit.correlation, names)
    return "\n\n".join([*(aligned(block) for block in blocks if block), fit.message])


def _row(name: str, value: Any, error: float, interval: Any, at_bound: bool) -> list[str]:
    if not math.isfinite(error):
        shown = f"{value:.{_LEAST_DIGITS}g}" if isinstance(value, float) else one_line(value, _WIDEST_VALUE)
        return [name, shown, "at a bound" if at_bound else "undetermined" if error > 0 else "-", "-"]
    # A value has enough digits to show its error.
    needed = _ERROR_DIGITS + math.log10(max(abs(value), error) / error) if error else 0
    digits = int(min(max(needed, _LEAST_DIGITS), _MOST_DIGITS))
    low, high = (f"{end:.{digits}g}" for end in interval)
    return [name, f"{value:.{digits}g}", f"{error:.{_ERROR_DIGITS}g}", f"{low} to {high}"]


def _goodness(fit: Any) -> list[list[str]]:
    squares = fit._loss == "linear"
    total = (
        f"Sum of {fit._loss} losses"
        if not squares
        else "Chi-square"
        if fit._absolute_sigma
        else "Sum of squares"
    )
    rows = [[total, f"{fit.fun:.6g}"], ["Residuals", f"{len(fit.residuals):,}"]]
    if not np.isnan(fit.covariance).all():
        rows.append(["Degrees of freedom", f"{(freedom := fit._degrees_of_freedom):,}"])
        if squares and freedom > 0 and fit._absolute_sigma:
            rows.append(["Reduced chi-square", f"{fit.fun / freedom:.6g}"])
        elif squares and freedom > 0:
            rows.append(["Residual standard deviation", f"{math.sqrt(fit.fun / freedom):.6g}"])
    return [*rows, ["Evaluations", f"{fit.nfev:,}"]]


def _correlations(correlation: Any, names: list[str]) -> list[list[str]]:
    firsts, seconds = np.nonzero(np.triu(np.abs(correlation) >= _STRONG, 1))
    strongest = np.argsort(-np.abs(correlation[firsts, seconds]), kind="stable")[:_MOST_PAIRS]
    rows = [
        [f"{names[first]}, {names[second]}", f"{correlation[first, second]:+.3f}"]
        for first, second in zip(firsts[strongest], seconds[strongest], strict=True)
    ]
    return rows and [["Strongest correlations", ""], *rows]
