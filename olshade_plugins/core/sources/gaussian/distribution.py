"""A Gaussian that learns the landscape's scale and shape from the ranks of its samples.

The update is that of CMA-ES (Hansen, "The CMA Evolution Strategy: A Tutorial", 2016), with a faster
diagonal (Akimoto and Hansen, "Diagonal Acceleration for Covariance Matrix Adaptation Evolution
Strategies", 2020). Samples are mirrored and orthogonal (Wang, Emmerich and Bäck, "Mirrored Orthogonal
Sampling with Pairwise Selection in Evolution Strategies", 2014). It waits for no sample in particular:
any `size` results make a generation.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...cube.axes import Axes
from ...cube.discrete import shift
from ...options.limits import RESOLUTION
from ...ordering import FAILED, no_scores, relax, value_of, violation_of
from ...types import Floats, Score, Scores

_MOST_CORRELATED_AXES = 100  # With more, only the diagonal is learned, so the cost stays linear.
FIRST_SPREAD = 0.2
_CAUTION = 0.6  # Of the scale that would be best on a sphere.
_QUICK_RATE, _QUICK_RANGE = 0.5, 3.0  # How far a quick start follows the best scale, and believes it.
# How much of what mirrored pairs cancel in the mean's shift is made up for. Where noise decides the ranks,
# anything short of all of it shrinks the spread for no reason.
_CANCELLING, _NOISY_CANCELLING = 0.5, 1.0
_INTEGER_SPREAD = 0.25  # The least spread of an integer, in bins, so that its neighbours stay in reach.
_CATEGORY_RATE = 0.3  # About this share of the samples try another category.
_HOPELESS = 20.0  # Give up when the best score is this many times further off than the samples differ.
_SETTLED = 0.003  # A spread at which the Gaussian has chosen its basin.
_RECENT = 6  # Generations.
_WORST_CONDITION = 1e14
_LEAST_PATIENCE, _PATIENT_SAMPLES_PER_AXIS, _PATIENCE_PER_AXIS = 20, 60, 2
_EDGE = 2.5  # How far beyond its expected length a whitened sample is believed.
_LARGEST_LOSS = 0.75  # The share of its variance that a direction may lose in one generation.


@dataclass(eq=False)
class Gaussian:
    """A distribution over the ordered axes, with the covariance `spreads * correlation * spreads`."""

    epoch: int
    size: int
    mean: Floats
    spreads: Floats
    correlation: Floats
    root: Floats
    """The correlation's symmetric square root. It and its two neighbours are empty for a diagonal."""
    inverse_root: Floats
    spread_path: Floats
    shape_path: Floats
    elite: Floats
    """The last generation's better half, which donates the categories."""
    points: Floats
    scores: Scores
    """With `points`, the generation in the making."""
    condition: float = 1.0
    bests: Scores = field(default_factory=no_scores)
    """Recent generations' best scores, oldest first."""
    generation: int = 0
    median: Score = FAILED
    """The last generation's median score."""
    at_mean: Score = FAILED
    """The mean's own score, if a quick start has evaluated it in this generation."""


def new_gaussian(epoch: int, size: int, centre: Floats, axes: Axes) -> Gaussian:
    """Start a round Gaussian at `centre`."""
    count = len(axes.ordered)
    matrix = np.eye(count if count <= _MOST_CORRELATED_AXES else 0)
    return Gaussian(
        epoch=epoch,
        size=size,
        mean=centre[axes.ordered],
        spreads=np.full(count, FIRST_SPREAD),
        correlation=matrix,
        root=matrix,
        inverse_root=matrix,
        spread_path=np.zeros(count),
        shape_path=np.zeros(count),
        elite=centre[None].copy(),
        points=np.empty((0, axes.dimension)),
        scores=no_scores(),
    )


def sample(gaussian: Gaussian, count: int, axes: Axes, rng: np.random.Generator) -> Floats:
    """Draw `count` points, clipped to the bounds."""
    steps = _mirrored_steps(count, len(gaussian.mean), rng)
    if len(gaussian.root):
        steps = steps @ gaussian.root
    points = gaussian.mean + steps * gaussian.spreads
    if len(axes.unordered):
        ordered, donors = points, rng.integers(len(gaussian.elite), size=(count, axes.dimension))
        points = gaussian.elite[donors, np.arange(axes.dimension)]
        points[:, axes.ordered] = ordered
        moved = rng.random((count, len(axes.discrete))) < _CATEGORY_RATE / (1 + len(axes.unordered))
        points = shift(points, moved & axes.categorical[axes.discrete], axes, rng)
    return axes.clip(points)


def _mirrored_steps(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Draw standard normal steps in opposite pairs, and sets of pairs at right angles."""
    pairs = (count + 1) // 2
    sets = math.ceil(pairs / dimension)
    steps = rng.standard_normal((sets, dimension, math.ceil(pairs / sets)))
    directions = np.linalg.qr(steps)[0]
    lengths = np.copysign(np.sqrt((steps * steps).sum(axis=1)), (directions * steps).sum(axis=1))
    steps = (directions * lengths[:, None]).transpose(0, 2, 1).reshape(-1, 1, dimension)[:pairs]
    return np.concatenate([steps, -steps], axis=1).reshape(-1, dimension)[:count]


def _quick_growth(gaussian: Gaussian, scores: Scores) -> float | None:
    """Say how to scale the spread for the most gain, if the mean's own score is known. `scores` are sorted.

    The samples differ from each other by the slope, and on average from the mean by the curvature.
    """
    if gaussian.at_mean == FAILED or violation_of(scores[-1]) or violation_of(gaussian.at_mean):
        return None
    rises = value_of(scores) - value_of(gaussian.at_mean)
    rates, half = _rates(len(scores), len(gaussian.mean)), len(scores) // 2
    rise = float(rises.mean())
    gain = rise - float(rates.weights[:half] @ rises[:half])
    best = _CAUTION * gain * rates.mass / (2.0 * rise) if rise > 0.0 else math.inf
    return _QUICK_RATE * math.log(min(max(best, 1.0 / _QUICK_RANGE), _QUICK_RANGE))


def learn(
    gaussian: Gaussian, points: Floats, scores: Scores, axes: Axes, tolerance: float, noisy: bool
) -> bool:
    """Collect samples' results. Once they make a generation, update the Gaussian and return True."""
    gaussian.points = np.concatenate([gaussian.points, points])
    gaussian.scores = np.concatenate([gaussian.scores, scores])
    if len(gaussian.scores) < gaussian.size:
        return False
    scores = relax(gaussian.scores, tolerance)
    order = scores.argsort(kind="stable")
    points, scores = gaussian.points.take(order, axis=0), scores.take(order)
    gaussian.points, gaussian.scores = gaussian.points[:0], gaussian.scores[:0]
    gaussian.generation += 1
    gaussian.elite = points[: len(points) // 2]
    cancelling = _NOISY_CANCELLING if noisy else _CANCELLING
    _update(gaussian, points[:, axes.ordered], _quick_growth(gaussian, scores), cancelling)
    gaussian.at_mean = FAILED
    if len(axes.discrete):
        floor = axes.bin_widths(points[0])[axes.ordered] * _INTEGER_SPREAD
        gaussian.spreads = np.maximum(gaussian.spreads, floor)
    gaussian.spreads = np.minimum(gaussian.spreads, 0.5 * (axes.high - axes.low)[axes.ordered])
    gaussian.bests = np.append(gaussian.bests[-2 * _patience(gaussian) + 1 :], scores[0])
    gaussian.median = scores[len(scores) // 2]
    return True


def is_spent(gaussian: Gaussian, best: Score, polished: bool, relaxed: bool) -> bool:
    """Whether the Gaussian has collapsed, stalled, or settled where it will not beat the `best` score.

    `polished` says that the trust region has converged on that score. `relaxed` says that violations are
    still tolerated, so that scores drift.
    """
    spread, bests, patience = gaussian.spreads.max(), gaussian.bests, _patience(gaussian)
    if spread < RESOLUTION or gaussian.condition > _WORST_CONDITION:
        return True
    if len(bests) < _RECENT:
        return False
    recent = np.sort(np.append(bests[-_RECENT:], gaussian.median))
    low, high = recent[0], recent[-1]
    if high != FAILED and violation_of(low) == violation_of(high) == violation_of(best):
        width = value_of(high) - value_of(low)
        if width <= RESOLUTION * abs(value_of(low)) or width < (value_of(low) - value_of(best)) / _HOPELESS:
            return True
        if spread < _SETTLED and polished and not relaxed:
            return True
    if len(bests) < 2 * patience or relaxed:
        return False
    return bool(np.sort(bests[patience:])[patience // 2] >= np.sort(bests[:patience])[patience // 2])


def _patience(gaussian: Gaussian) -> int:
    """Count the generations over which progress is judged."""
    count = len(gaussian.mean)
    return _LEAST_PATIENCE + _PATIENT_SAMPLES_PER_AXIS * count // gaussian.size + _PATIENCE_PER_AXIS * count


class _Rates(NamedTuple):
    weights: Floats  # Positive ones sum to 1.
    mass: float
    spread_path: float
    shape_path: float
    damping: float
    rank_one: float
    rank_many: float
    diagonal_one: float
    diagonal_many: float


@lru_cache(maxsize=64)
def _rates(size: int, dimension: int) -> _Rates:
    weights = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
    good = weights > 0
    weights[good] /= weights[good].sum()
    mass = 1.0 / (weights[good] ** 2).sum()

    def learning_rates(freedom: float) -> tuple[float, float]:
        one = 1.0 / (2 * (freedom / dimension + 1) * (dimension + 1) ** 0.75 + mass / 2)
        return one, min((mass + 1 / mass - 2 + size / (2 * (size + 5))) * one, 1 - one)

    one, many = learning_rates(dimension * (dimension + 1) / 2)
    weights[~good] *= (1 + one / many) / -weights[~good].sum()
    path = (mass + 2) / (dimension + mass + 5)
    damping = 1 + path + 2 * max(0.0, math.sqrt((mass - 1) / (dimension + 1)) - 1)
    shape_path = min(1.0, math.sqrt(mass * one) / 2 if dimension <= _MOST_CORRELATED_AXES else path)
    return _Rates(weights, mass, path, shape_path, damping, one, many, *learning_rates(dimension))


def _update(gaussian: Gaussian, points: Floats, growth: float | None, cancelling: float) -> None:
    """Move and reshape the Gaussian towards the first of `points`, and away from the last."""
    size, dimension = points.shape
    rates, half, correlated = _rates(size, dimension), size // 2, len(gaussian.root) > 0
    steps = (points - gaussian.mean) / gaussian.spreads
    gaussian.mean = rates.weights[:half] @ points[:half]
    white = steps @ gaussian.inverse_root if correlated else steps
    lengths = np.sqrt((white * white).sum(axis=1)) + 1e-100
    # A late or moved sample may lie far out: it counts as one at the edge. Poor ones count by direction.
    factors = np.minimum(1.0, (math.sqrt(dimension) + _EDGE) / lengths)
    # But one that is poor for lying far out, as after clipping, must not narrow a narrow direction further.
    weights = np.where((factors < 1.0) & (rates.weights < 0.0), 0.0, rates.weights)
    factors[half:] = math.sqrt(dimension) / lengths[half:]
    white = white * factors[:, None]
    shift_of_mean = rates.weights[:half] @ white[:half] * math.sqrt(rates.mass)
    shift_of_mean /= math.sqrt(1 - cancelling * (rates.mass - 1) / (size - 1))

    gaussian.spread_path = _fade(gaussian.spread_path, shift_of_mean, rates.spread_path)
    expected = math.sqrt(dimension) * (1 - 1 / (4 * dimension) + 1 / (21 * dimension**2))
    expected *= math.sqrt(1 - (1 - rates.spread_path) ** (2 * gaussian.generation))
    excess = math.sqrt(gaussian.spread_path @ gaussian.spread_path) / expected - 1
    if growth is None:
        growth = min(1.0, rates.spread_path / rates.damping * excess)
    if excess > 0.4 + 2 / (dimension + 1):  # The spread is too small, and the shape is not to blame.
        shift_of_mean = np.zeros(dimension)
    if correlated:
        shift_of_mean = shift_of_mean @ gaussian.root
    gaussian.shape_path = _fade(gaussian.shape_path, shift_of_mean, rates.shape_path)
    path = gaussian.shape_path @ gaussian.inverse_root if correlated else gaussian.shape_path

    total = weights.sum()
    stretch = rates.diagonal_one * (path**2 - 1) + rates.diagonal_many * (weights @ white**2 - total)
    stretch = np.exp(stretch / (2 * max(1.0, math.sqrt(gaussian.condition) - 1)))
    if correlated:
        change = (white.T * (rates.rank_many * weights)) @ white + rates.rank_one * path[:, None] * path
        change.flat[:: dimension + 1] -= rates.rank_one + rates.rank_many * total
        stretch *= _correlate(gaussian, change)
    gaussian.shape_path /= stretch
    gaussian.spreads = np.maximum(gaussian.spreads * stretch * math.exp(growth), 1e-20)


def _correlate(gaussian: Gaussian, change: Floats) -> Floats:
    """Apply a change given in whitened coordinates, and return the spreads that it leaves on the diagonal."""
    if (
        math.sqrt((change * change).sum()) > _LARGEST_LOSS
    ):  # Only a large change can cost positive definiteness.
        change *= min(1.0, _LARGEST_LOSS / max(-np.linalg.eigvalsh(change)[0], 1e-9))
    covariance = gaussian.correlation + gaussian.root @ change @ gaussian.root
    spreads = np.sqrt(covariance.diagonal())
    gaussian.correlation = covariance / spreads / spreads[:, None]
    variances, directions = np.linalg.eigh(gaussian.correlation)
    roots = np.sqrt(np.maximum(variances, 1e-15))
    gaussian.root = (directions * roots) @ directions.T
    gaussian.inverse_root = (directions / roots) @ directions.T
    gaussian.condition = float(roots[-1] / roots[0]) ** 2
    return spreads


def _fade(path: Floats, step: Floats, rate: float) -> Floats:
    return (1 - rate) * path + math.sqrt(rate * (2 - rate)) * step
