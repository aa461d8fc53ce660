"""The screen's model: a Gaussian process on the ranks of a study's first results.

Ranks make it blind to outliers and at ease on plateaus, where a quadratic is not. Its cost is cubic in
its points, so it serves only while evaluations are few.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ...cube.axes import Axes
from ...cube.conditions import blank_unused, find_rules
from ...ordering import FAILED, no_scores, ranks
from ...types import Floats, Scores

_MOST_POINTS = 150
_DOUBT = 2.0  # Standard deviations.
_FIRST_LENGTH = 0.4  # Times the cube's diagonal.
_UNKNOWN_RANK = 0.7  # What is expected far from all results, with 0 the best and 1 the worst.
_FIRST_NOISE = 0.03
_RATE, _PRIOR_PRECISION, _MOST_LOG = 0.25, 0.25, 6.0  # Of `Screen.logs`.
_POOLING = 0.8  # How much of their mean the relevances' prior follows.


@dataclass(eq=False)
class Screen:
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


def new_screen(dimension: int) -> Screen:
    """Start with no result."""
    points = np.empty((0, dimension))
    return Screen(points, no_scores(), np.zeros(dimension + 1), points, np.empty(0), np.empty((0, 0)))


def remember(screen: Screen, points: Floats, scores: Scores) -> None:
    """Keep the best results, and the latest, which say where the model was wrong.

    The points are snapped, with NaN where a variable went unused.
    """
    screen.points = np.concatenate([screen.points, points])
    screen.scores = np.concatenate([screen.scores, scores])
    if len(screen.scores) > _MOST_POINTS:
        latest = _MOST_POINTS // 3
        kept = np.ones(len(screen.scores), dtype=bool)
        kept[screen.scores[:-latest].argsort(kind="stable")[_MOST_POINTS - latest :]] = False
        screen.points, screen.scores = screen.points[kept], screen.scores[kept]


def refit(screen: Screen, axes: Axes) -> None:
    """Fit the ranks, after one step of the axes' relevances and the noise up the marginal likelihood."""
    screen.rules = find_rules(screen.points[screen.scores != FAILED], axes)
    points, count = _level_unused(screen.points), len(screen.scores)
    targets = (ranks(screen.scores) + 0.5) / count - _UNKNOWN_RANK
    covariance, slope = _matern(_squared_distances(screen, points, points, axes))
    noise = _FIRST_NOISE * math.exp(screen.logs[-1])
    covariance.flat[:: count + 1] += noise
    screen.precision = np.linalg.inv(covariance)
    screen.fitted, screen.weights = points, screen.precision @ targets
    variance = max(float(screen.weights @ targets) / count, 1e-6)
    screen.deviation = math.sqrt(variance)

    surprise = np.outer(screen.weights, screen.weights / variance) - screen.precision
    pull = surprise * slope
    centred = points - points[0]
    gradient = pull.sum(axis=1) @ centred**2 - ((pull @ centred) * centred).sum(axis=0)
    for axis in axes.unordered:
        gradient[axis] = 0.5 * pull[points[:, axis, None] != points[:, axis]].sum()
    gradient = np.append(gradient * _relevance(screen, axes), 0.5 * noise * surprise.trace())
    shared = screen.logs[:-1].mean()
    gradient -= np.append(screen.logs[:-1] - _POOLING * shared, screen.logs[-1]) * _PRIOR_PRECISION
    screen.logs = np.clip(screen.logs + _RATE * gradient / (1.0 + np.abs(gradient)), -_MOST_LOG, _MOST_LOG)


def promise_of(screen: Screen, points: Floats, axes: Axes) -> Floats:
    """Predict the points' ranks, less their doubt. Smaller is more promising."""
    points = _level_unused(blank_unused(axes.snap(points), screen.rules))
    covariance, _ = _matern(_squared_distances(screen, points, screen.fitted, axes))
    unexplained = np.maximum(1.0 - ((covariance @ screen.precision) * covariance).sum(axis=1), 0.0)
    return covariance @ screen.weights - _DOUBT * screen.deviation * np.sqrt(unexplained)


def _level_unused(points: Floats) -> Floats:
    """Give unused variables one value, so that they make no two points differ."""
    return np.where(np.isnan(points), 0.5, points)


def _relevance(screen: Screen, axes: Axes) -> Floats:
    """One over each axis's squared length scale. Two categories lie half a unit apart."""
    prior = np.where(axes.categorical, 0.25, 1.0) / (_FIRST_LENGTH**2 * axes.dimension)
    return prior * np.exp(screen.logs[:-1])


def _squared_distances(screen: Screen, left: Floats, right: Floats, axes: Axes) -> Floats:
    relevance = _relevance(screen, axes)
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
