"""How much each variable matters, by a model of the results that has been checked on others.

A variable's importance is its total effect (Jansen, 1999): the mean square of the change in the model's
prediction when that variable alone is drawn afresh. So its interactions count too.
"""

import math

import numpy as np

from ..core.models.gp import GaussianProcess, Posterior, fit
from ..core.numerics.quiet import quietly
from ..core.types import Floats, Ints
from .survey import Survey

_LEAST_ROWS, _MOST_ROWS, _MOST_AXES = 12, 200, 200
_CROWDED = 0.04  # Of the cube's diagonal. Results that are closer say too little apart to check a model.
_FOLDS, _STEPS, _DRAWS = 4, 25, 400
_GOOD, _GOOD_ENOUGH = 0.8, 0.5  # The share of the held-out results' variance that a model explains.


@quietly
def importances(survey: Survey, values: Floats, rows: Ints) -> Floats | None:
    """Give each variable's share, from these rows of values, or None if no model predicts them well.

    With several objectives it is the mean share, and each objective that varies must be predicted well.
    """
    if survey.axes.dimension > _MOST_AXES:
        return None
    rows = survey.spread_out(rows, _MOST_ROWS, _CROWDED * math.sqrt(survey.axes.dimension))
    if len(rows) < _LEAST_ROWS:
        return None
    shares, points = [], survey.points[rows]
    for column in values[rows].T:
        if column.min() < column.max():
            if (models := _checked_models(survey, points, column)) is None:
                return None
            effects = _total_effects(survey, points, models)
            shares.append(effects / effects.sum())
    return np.mean(shares, axis=0) if shares else None


def _checked_models(survey: Survey, points: Floats, values: Floats) -> list[Posterior] | None:
    """Model the values, or their ranks if that predicts better, as it does where a few values are huge."""
    ordered = np.sort(values)
    ranks = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")).astype(float)
    best = _cross_validated(survey, points, values / np.abs(values).max())
    if not best[0] >= _GOOD:
        best = max(_cross_validated(survey, points, ranks), best, key=lambda each: each[0])
    return best[1] if best[0] >= _GOOD_ENOUGH else None


def _cross_validated(survey: Survey, points: Floats, values: Floats) -> tuple[float, list[Posterior]]:
    """Fit a model without each fold in turn. Give how well they predict their folds, and the models."""
    targets, folds = (values - values.mean()) / values.std(), np.arange(len(values)) % _FOLDS
    errors, models = np.empty(len(values)), []
    for fold in range(_FOLDS):
        held_out = folds == fold
        fit(process := GaussianProcess(), points[~held_out], targets[~held_out, None], survey.axes, _STEPS)
        models.append(Posterior(process, survey.axes))
        errors[held_out] = models[-1].at(points[held_out])[0][:, 0] - targets[held_out]
    return 1.0 - float(np.mean(errors**2)), models


def _total_effects(survey: Survey, points: Floats, models: list[Posterior]) -> Floats:
    rng, effects = np.random.default_rng(0), np.zeros(len(survey.headings))
    for model in models:
        first, second = _drawn(survey, points, rng), _drawn(survey, points, rng)
        before = model.at(first)[0]
        for variable in np.unique(survey.owners).tolist():
            after = model.at(np.where(survey.owners == variable, second, first))[0]
            effects[variable] += np.mean((after - before) ** 2)
    return effects


def _drawn(survey: Survey, points: Floats, rng: np.random.Generator) -> Floats:
    """Draw each variable evenly, among the choices and within the range that have been tried."""
    drawn = survey.axes.snap(rng.uniform(points.min(axis=0), points.max(axis=0), (_DRAWS, points.shape[1])))
    for variable in np.unique(survey.owners[survey.axes.categorical]).tolist():
        own = survey.owners == variable
        drawn[:, own] = rng.choice(np.unique(points[:, own], axis=0), _DRAWS)
    return drawn
