"""The one ordering of results: feasible first, then smaller violation, then smaller value.

A score is the complex number `violation + value * 1j`. NumPy compares and sorts complex numbers by
their real part first, so `<`, `argsort` and `argmin` on scores are this ordering. Only this module, and
`plain` which stores them, know that.
"""

from typing import Any

import numpy as np

from .types import Floats, Score, Scores

FAILED = np.complex128(complex(np.inf, np.inf))

UNEVALUATED = 1e300  # The value that is told for a point which a constraint kept from being evaluated.
_LARGEST = 1e300  # Keeps the difference of any two scores finite.


def score(values: Floats, violations: Floats | None = None) -> Scores:
    """Score results. A NaN or an infinity of either sign is a failure, and failures rank last."""
    scores = np.zeros(len(values), dtype=complex)
    if violations is None and np.abs(values).max(initial=0.0) <= _LARGEST:
        scores.imag = values  # The usual case, at half the cost.
        return scores
    scores.imag = bounded(values)
    usable = np.isfinite(values)
    if violations is not None:
        scores.real = np.minimum(np.maximum(violations, 0.0), _LARGEST)
        usable &= violations < np.inf
    scores[~usable] = FAILED
    return scores


def first_objective(values: Floats) -> Floats:
    """Give the first of each row of values, or NaN if any of them is a failure."""
    return np.where(np.isfinite(values).all(axis=1), values[:, 0], np.nan)


def bounded(values: Floats) -> Floats:
    """Cap values, so that the difference of any two is finite."""
    return np.minimum(np.maximum(values, -_LARGEST), _LARGEST)


def no_scores() -> Scores:
    """Give an empty array to collect scores in."""
    return np.empty(0, complex)


def value_of(scores: Any) -> Any:
    """Give the value of a score, or of each. It is infinite for a failure."""
    return scores.imag


def violation_of(scores: Any) -> Any:
    """Give the violation of a score, or of each: 0 if it is feasible, and infinite for a failure."""
    return scores.real


def epsilon_constrained(scores: Scores, tolerance: float) -> Scores:
    """Count violations up to `tolerance` as none."""
    if not tolerance:
        return scores
    relaxed = scores.copy()
    relaxed.real[scores.real <= tolerance] = 0.0
    return relaxed


def gains(parents: Scores | Score, trials: Scores | Score) -> Floats:
    """Measure how much better each trial is: in violation if that changed, otherwise in value.

    Every trial must beat its parent, and no parent may be a failure.
    """
    difference = parents - trials
    return np.where(difference.real > 0.0, difference.real, difference.imag)


def ranks(scores: Scores) -> Floats:
    """Rank from 0 for the best. Equal scores share their mean rank."""
    ordered = np.sort(scores)
    return (ordered.searchsorted(scores, "left") + ordered.searchsorted(scores, "right") - 1) / 2
