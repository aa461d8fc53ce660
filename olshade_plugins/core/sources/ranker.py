"""The screen's model: a Gaussian process on the ranks of a study's first results.

Ranks make it blind to outliers and at ease on plateaus, where a quadratic is not. Its cost is cubic in
its points, so it serves only while evaluations are few.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..cube.axes import Axes
from ..cube.conditions import blank_unused, find_rules
from ..ordering import FAILED, ranks
from ..types import Floats, Scores

_MOST_POINTS = 150
_DOUBT = 2.0  # Standard deviations.
_FIRST_LENGTH = 0.4  # Times the cube's diagonal.
_UNKNOWN_RANK = 0.7  # What is expected far from all results, with 0 the best and 1 the worst.
_RATE = 0.25


@dataclass(eq=False)
class Ranker:
    """Results, and a Matérn 5/2 process fitted to their ranks."""

    points: Floats
    scores: Scores
    logs: Floats
    """How far the logarithms of each axis's relevance, and last of the noise, are from their priors."""
    fitted: Floats
    weights: Floats
    precision: Floats
    """With `fitted` and `weights`: the last fit's points, their weights and their inverse covariance."""
    deviation: float = 1.0
    rules: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """When variables go unused: see `conditions`."""


def new_ranker(dimension: int) -> Ranker:
    """Start with no result."""
    points = np.empty((0, dimension))
    return Ranker(
        points, np.empty(0, complex), np.zeros(dimension + 1), points, np.empty(0), np.empty((0, 0))
    )


def remember(ranker: Ranker, points: Floats, scores: Scores) -> None:
    """Keep the best results, and the latest, which say where the model was wrong.

    The points are snapped, with NaN where a variable went unused.
    """
    ranker.points = np.concatenate([ranker.points, points])
    ranker.scores = np.concatenate([ranker.scores, scores])
    if len(ranker.scores) > _MOST_POINTS:
        latest = _MOST_POINTS // 3
        kept = np.ones(len(ranker.scores), dtype=bool)
        kept[ranker.scores[:-latest].argsort(kind="stable")[_MOST_POINTS - latest :]] = False
        ranker.points, ranker.scores = ranker.points[kept], ranker.scores[kept]


def refit(ranker: Ranker, axes: Axes) -> None:
    """Fit the ranks, after one step of the axes' relevances and the noise up the marginal likelihood."""
    ranker.rules = find_rules(ranker.points[ranker.scores != FAILED], axes)
    points, count = _level_unused(ranker.points), len(ranker.scores)
    targets = (ranks(ranker.scores) + 0.5) / count - _UNKNOWN_RANK
    covariance, slope = _matern(_squared_distances(ranker, points, points, axes))
    noise = 0.03 * math.exp(ranker.logs[-1])
    covariance.flat[:: count + 1] += noise
    ranker.precision = np.linalg.inv(covariance)
    ranker.fitted, ranker.weights = points, ranker.precision @ targets
    variance = max(float(ranker.weights @ targets) / count, 1e-6)
    ranker.deviation = math.sqrt(variance)

    surprise = np.outer(ranker.weights, ranker.weights / variance) - ranker.precision
    pull = surprise * slope
    centred = points - points[0]
    gradient = pull.sum(axis=1) @ centred**2 - ((pull @ centred) * centred).sum(axis=0)
    for axis in axes.unordered:
        gradient[axis] = 0.5 * pull[points[:, axis, None] != points[:, axis]].sum()
    gradient = np.append(gradient * _relevance(ranker, axes), 0.5 * noise * surprise.trace())
    shared = ranker.logs[:-1].mean()
    gradient -= np.append(ranker.logs[:-1] - 0.8 * shared, ranker.logs[-1]) * 0.25
    ranker.logs = np.clip(ranker.logs + _RATE * gradient / (1.0 + np.abs(gradient)), -6.0, 6.0)


def promise(ranker: Ranker, points: Floats, axes: Axes) -> Floats:
    """Predict the points' ranks, less their doubt. Smaller is more promising."""
    points = _level_unused(blank_unused(axes.snap(points), ranker.rules))
    covariance, _ = _matern(_squared_distances(ranker, points, ranker.fitted, axes))
    unexplained = np.maximum(1.0 - ((covariance @ ranker.precision) * covariance).sum(axis=1), 0.0)
    return covariance @ ranker.weights - _DOUBT * ranker.deviation * np.sqrt(unexplained)


def _level_unused(points: Floats) -> Floats:
    """Give unused variables one value, so that they make no two points differ."""
    return np.where(np.isnan(points), 0.5, points)


def _relevance(ranker: Ranker, axes: Axes) -> Floats:
    """One over each axis's squared length scale. Two categories lie half a unit apart."""
    prior = np.where(axes.categorical, 0.25, 1.0) / (_FIRST_LENGTH**2 * axes.dimension)
    return prior * np.exp(ranker.logs[:-1])


def _squared_distances(ranker: Ranker, left: Floats, right: Floats, axes: Axes) -> Floats:
    relevance = _relevance(ranker, axes)
    scales = np.sqrt(relevance) * ~axes.categorical
    rows, columns = (left - right[0]) * scales, (right - right[0]) * scales
    distances = rows @ (-2.0 * columns.T)
    distances += (rows * rows).sum(axis=1)[:, None]
    distances += (columns * columns).sum(axis=1)
    for axis in axes.unordered:
        distances += relevance[axis] * (left[:, axis, None] != right[:, axis])
    return np.maximum(distances, 0.0, out=distances)


def _matern(squared: Floats) -> tuple[Floats, Floats]:
    """Give the covariance, and its derivative by the squared distance."""
    distances = np.sqrt(5.0 * squared)
    decay = np.exp(-distances)
    linear = (1.0 + distances) * decay
    return linear + 5.0 / 3.0 * squared * decay, -5.0 / 6.0 * linear
