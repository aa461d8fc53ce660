"""The minimum of a quadratic that is fitted to as many recent results as it explains.

Where the objective is nearly quadratic, early and distant results place its minimum far more exactly than
late ones, whose differences the noise drowns. So the window doubles until the fit gets worse.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.subproblems import minimum_in_box
from ..types import Floats, Ints

_RESULTS_PER_TERM = 3
_MOST_TERMS = 250
MOST_AXES = (_MOST_TERMS - 1) // 2
_BLOCK = 20  # Results in a row that are taken to be equally noisy.
_REWEIGHTINGS = 2
_WORSE = 1.0  # Standard errors by which a fit must lose to be refused.
_DAMPING = 3.0  # Standard errors that are added to each curvature.
_RIDGE = 1e-10


class _Fit(NamedTuple):
    errors: Floats  # Of predicting each result from the others.
    weights: Floats
    gradient: Floats
    metric: Floats


def minimum(points: Floats, values: Floats, centre: Floats, low: Floats, high: Floats) -> Floats | None:
    """Step from `centre` to the minimum, or give None if too little is known. The newest result is first."""
    offsets, dimension = points - centre, len(centre)
    with np.errstate(all="ignore"):
        values = (values - values[:1]) / np.abs(values - values[:1]).max(initial=0.0)
        try:
            fit = _widest(offsets, values, np.arange(dimension), np.arange(dimension))
            coupled = _widest(offsets, values, *np.triu_indices(dimension))
            if fit is None:
                return None
            if coupled is not None and _is_worse(fit, coupled):
                fit = coupled
            point = centre + minimum_in_box(fit.metric, fit.gradient, low - centre, high - centre)
        except np.linalg.LinAlgError:
            return None
    return np.clip(point, low, high) if np.isfinite(point).all() else None


def _widest(offsets: Floats, values: Floats, first: Ints, second: Ints) -> _Fit | None:
    """Fit the products of the `first` and `second` axes, on ever more results."""
    terms = 1 + offsets.shape[1] + len(first)
    fits: list[_Fit] = []
    count = _RESULTS_PER_TERM * terms
    while terms <= _MOST_TERMS and count <= len(values):
        fit = _fit(offsets[:count], values[:count], first, second)
        if any(_is_worse(fit, narrower) for narrower in fits):
            break
        fits.append(fit)
        count = 2 * count if count == len(values) else min(2 * count, len(values))
    return fits[-1] if fits else None


def _is_worse(fit: _Fit, other: _Fit) -> bool:
    """Whether `fit` predicts the results that both know clearly worse."""
    count = min(len(fit.errors), len(other.errors))
    weights = np.minimum(fit.weights[:count], other.weights[:count])
    excess = weights * (fit.errors[:count] ** 2 - other.errors[:count] ** 2)
    return not excess.mean() <= _WORSE * excess.std() / math.sqrt(count)


def _fit(offsets: Floats, values: Floats, first: Ints, second: Ints) -> _Fit:
    dimension, blocks = offsets.shape[1], np.arange(len(values)) * (len(values) // _BLOCK or 1) // len(values)
    sizes = np.bincount(blocks)
    errors = values - (np.bincount(blocks, values) / sizes)[blocks]
    terms = np.column_stack([np.ones(len(values)), offsets, offsets[:, first] * offsets[:, second]])
    for _ in range(_REWEIGHTINGS):
        weights = (sizes / np.bincount(blocks, errors**2))[blocks]
        weighted = terms * np.sqrt(weights)[:, None]
        norms = np.sqrt((weighted**2).sum(axis=0)) + 1e-300
        weighted /= norms
        inverse = np.linalg.inv(weighted.T @ weighted + _RIDGE * np.eye(len(norms)))
        influence = weighted @ inverse
        coefficients = (values * np.sqrt(weights)) @ influence / norms
        errors = (values - terms @ coefficients) / (1.0 - (influence * weighted).sum(axis=1))

    # Curvatures are compared with their errors in coordinates where the results lie in a ball.
    spread = np.linalg.cholesky((offsets.T * weights) @ offsets / weights.sum())
    hessian = np.zeros((dimension, dimension))
    hessian[first, second] = coefficients[1 + dimension :]
    curvatures, directions = np.linalg.eigh(spread.T @ (hessian + hessian.T) @ spread)
    doubt = _DAMPING * math.sqrt((weights * errors**2).mean() / weights.sum())
    metric = spread @ directions / np.sqrt(np.maximum(np.abs(curvatures), doubt))
    return _Fit(errors, weights, coefficients[1 : 1 + dimension], metric)
