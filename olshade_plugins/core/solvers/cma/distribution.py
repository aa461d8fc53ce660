"""A distribution that learns the landscape's scale and shape from the ranks of its samples.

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
from ...ordering import FAILED, epsilon_constrained, no_scores, value_of, violation_of
from ...types import Floats, Score, Scores
from . import low_rank

_MOST_CORRELATED_AXES = 100  # With more, the covariance has low rank, so the cost stays linear.
FIRST_STEP_SIZE = 0.2
_CAUTION = 0.6  # Of the scale that would be best on a sphere.
_QUICK_RATE, _QUICK_RANGE = 0.5, 3.0  # How far a quick start follows the best scale, and believes it.
# How much of what mirrored pairs cancel in the mean's shift is made up for. Where noise decides the ranks,
# anything short of all of it shrinks the step size for no reason.
_CANCELLING, _NOISY_CANCELLING = 0.5, 1.0
_INTEGER_STEP_SIZE = 0.25  # The least step size of an integer, in bins, so that its neighbours stay in reach.
_CATEGORY_RATE = 0.3  # About this share of the samples try another category.
_OPTIMISM = 20.0  # The forecast lies this many times further below the samples than they differ.
_RECENT = 6  # Generations.
_WORST_CONDITION = 1e14
_LEAST_PATIENCE, _PATIENT_SAMPLES_PER_AXIS, _PATIENCE_PER_AXIS = 20, 60, 2
_EDGE = 2.5  # How far beyond its expected length a whitened sample is believed.
_LARGEST_LOSS = 0.75  # The share of its variance that a direction may lose in one generation.


@dataclass(eq=False)
class Distribution:
    """A distribution over the ordered axes, with the covariance `step_sizes * correlation * step_sizes`."""

    size: int
    mean: Floats
    step_sizes: Floats
    correlation: Floats
    root: Floats
    """The correlation's symmetric square root. It and its two neighbours are empty for a diagonal."""
    inverse_root: Floats
    step_path: Floats
    covariance_path: Floats
    elite: Floats
    """The last generation's better half, which donates the categories."""
    points: Floats
    scores: Scores
    """With `points`, the generation in the making."""
    paths: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """They stand in for an empty correlation: see `low_rank`."""
    condition: float = 1.0
    bests: Scores = field(default_factory=no_scores)
    """Recent generations' best scores, oldest first."""
    generation: int = 0
    median: Score = FAILED
    """The last generation's median score."""
    at_mean: Score = FAILED
    """The mean's own score, if a quick start has evaluated it in this generation."""


def new_distribution(size: int, centre: Floats, axes: Axes) -> Distribution:
    """Start a round distribution at `centre`."""
    count = len(axes.ordered)
    matrix = np.eye(count if count <= _MOST_CORRELATED_AXES else 0)
    return Distribution(
        size=size,
        mean=centre[axes.ordered],
        step_sizes=np.full(count, FIRST_STEP_SIZE),
        correlation=matrix,
        root=matrix,
        inverse_root=matrix,
        step_path=np.zeros(count),
        covariance_path=np.zeros(count),
        elite=centre[None].copy(),
        points=np.empty((0, axes.dimension)),
        scores=no_scores(),
        paths=np.empty((0, 0)) if len(matrix) else low_rank.no_paths(count),
    )


def sample(distribution: Distribution, count: int, axes: Axes, rng: np.random.Generator) -> Floats:
    """Draw `count` points, clipped to the bounds."""
    steps = _mirrored_steps(count, len(distribution.mean), rng)
    points = distribution.mean + _shaped(distribution, steps) * distribution.step_sizes
    if len(axes.unordered):
        ordered, donors = points, rng.integers(len(distribution.elite), size=(count, axes.dimension))
        points = distribution.elite[donors, np.arange(axes.dimension)]
        points[:, axes.ordered] = ordered
        moved = rng.random((count, len(axes.discrete))) < _CATEGORY_RATE / (1 + len(axes.unordered))
        points = shift(points, moved & axes.categorical[axes.discrete], axes, rng)
    return axes.clip(points)


def _shaped(distribution: Distribution, white: Floats) -> Floats:
    return (
        white @ distribution.root if len(distribution.root) else low_rank.stretched(white, distribution.paths)
    )


def _whitened(distribution: Distribution, steps: Floats) -> Floats:
    if len(distribution.root):
        return steps @ distribution.inverse_root
    return low_rank.whitened(steps, distribution.paths)


def _mirrored_steps(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Draw standard normal steps in opposite pairs, and sets of pairs at right angles."""
    pairs = (count + 1) // 2
    sets = math.ceil(pairs / dimension)
    steps = rng.standard_normal((sets, dimension, math.ceil(pairs / sets)))
    directions = np.linalg.qr(steps)[0]
    lengths = np.copysign(np.sqrt((steps * steps).sum(axis=1)), (directions * steps).sum(axis=1))
    steps = (directions * lengths[:, None]).transpose(0, 2, 1).reshape(-1, 1, dimension)[:pairs]
    return np.concatenate([steps, -steps], axis=1).reshape(-1, dimension)[:count]


def _quick_growth(distribution: Distribution, scores: Scores) -> float | None:
    """Say how to scale the step size for most gain, if the mean's own score is known. `scores` are sorted.

    The samples differ from each other by the slope, and on average from the mean by the curvature.
    """
    if distribution.at_mean == FAILED or violation_of(scores[-1]) or violation_of(distribution.at_mean):
        return None
    rises = value_of(scores) - value_of(distribution.at_mean)
    rates, half = _rates(len(scores), len(distribution.mean)), len(scores) // 2
    rise = float(rises.mean())
    gain = rise - float(rates.weights[:half] @ rises[:half])
    best = _CAUTION * gain * rates.mu_eff / (2.0 * rise) if rise > 0.0 else math.inf
    return _QUICK_RATE * math.log(min(max(best, 1.0 / _QUICK_RANGE), _QUICK_RANGE))


def learn(
    distribution: Distribution, points: Floats, scores: Scores, axes: Axes, tolerance: float, noisy: bool
) -> bool:
    """Collect samples' results. Once they make a generation, update the distribution and return True."""
    distribution.points = np.concatenate([distribution.points, points])
    distribution.scores = np.concatenate([distribution.scores, scores])
    if len(distribution.scores) < distribution.size:
        return False
    scores = epsilon_constrained(distribution.scores, tolerance)
    order = scores.argsort(kind="stable")
    points, scores = distribution.points.take(order, axis=0), scores.take(order)
    distribution.points, distribution.scores = distribution.points[:0], distribution.scores[:0]
    distribution.generation += 1
    distribution.elite = points[: len(points) // 2]
    cancelling = _NOISY_CANCELLING if noisy else _CANCELLING
    _update(distribution, points[:, axes.ordered], _quick_growth(distribution, scores), cancelling)
    distribution.at_mean = FAILED
    if len(axes.discrete):
        floor = axes.bin_widths(points[0])[axes.ordered] * _INTEGER_STEP_SIZE
        distribution.step_sizes = np.maximum(distribution.step_sizes, floor)
    distribution.step_sizes = np.minimum(distribution.step_sizes, 0.5 * (axes.high - axes.low)[axes.ordered])
    distribution.bests = np.append(distribution.bests[-2 * _patience(distribution) + 1 :], scores[0])
    distribution.median = scores[len(scores) // 2]
    return True


def forecast(distribution: Distribution) -> float:
    """Give the lowest value that it may yet reach, judged by how much its recent results differ."""
    low, width = _recent_range(distribution)
    return low - _OPTIMISM * width


def _recent_range(distribution: Distribution) -> tuple[float, float]:
    """Give the lowest of the recent values, and their range. That is infinite unless they can be compared."""
    if len(distribution.bests) < _RECENT:
        return 0.0, math.inf
    recent = np.sort(np.append(distribution.bests[-_RECENT:], distribution.median))
    low, high = recent[0], recent[-1]
    if high == FAILED or violation_of(low) != violation_of(high):
        return 0.0, math.inf
    return float(value_of(low)), float(value_of(high) - value_of(low))


def has_converged(distribution: Distribution, drifting: bool) -> bool:
    """Whether it has collapsed or stalled. Scores are `drifting` while violations are still tolerated."""
    bests, patience, (low, width) = distribution.bests, _patience(distribution), _recent_range(distribution)
    if distribution.step_sizes.max() < RESOLUTION or distribution.condition > _WORST_CONDITION:
        return True
    if width <= RESOLUTION * abs(low):
        return True
    if len(bests) < 2 * patience or drifting:
        return False
    return bool(np.sort(bests[patience:])[patience // 2] >= np.sort(bests[:patience])[patience // 2])


def _patience(distribution: Distribution) -> int:
    """Count the generations over which progress is judged."""
    count = len(distribution.mean)
    return (
        _LEAST_PATIENCE + _PATIENT_SAMPLES_PER_AXIS * count // distribution.size + _PATIENCE_PER_AXIS * count
    )


class _Rates(NamedTuple):
    weights: Floats  # Positive ones sum to 1.
    mu_eff: float
    step_path: float
    covariance_path: float
    damping: float
    rank_one: float
    rank_mu: float
    diagonal_one: float
    diagonal_mu: float


@lru_cache(maxsize=64)
def _rates(size: int, dimension: int) -> _Rates:
    weights = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
    good = weights > 0
    weights[good] /= weights[good].sum()
    mu_eff = 1.0 / (weights[good] ** 2).sum()

    def learning_rates(freedom: float) -> tuple[float, float]:
        one = 1.0 / (2 * (freedom / dimension + 1) * (dimension + 1) ** 0.75 + mu_eff / 2)
        return one, min((mu_eff + 1 / mu_eff - 2 + size / (2 * (size + 5))) * one, 1 - one)

    one, many = learning_rates(dimension * (dimension + 1) / 2)
    weights[~good] *= (1 + one / many) / -weights[~good].sum()
    path = (mu_eff + 2) / (dimension + mu_eff + 5)
    damping = 1 + path + 2 * max(0.0, math.sqrt((mu_eff - 1) / (dimension + 1)) - 1)
    covariance_path = min(1.0, math.sqrt(mu_eff * one) / 2 if dimension <= _MOST_CORRELATED_AXES else path)
    return _Rates(weights, mu_eff, path, covariance_path, damping, one, many, *learning_rates(dimension))


def _update(distribution: Distribution, points: Floats, growth: float | None, cancelling: float) -> None:
    """Move and reshape the distribution towards the first of `points`, and away from the last."""
    size, dimension = points.shape
    rates, half, correlated = _rates(size, dimension), size // 2, len(distribution.root) > 0
    steps = (points - distribution.mean) / distribution.step_sizes
    distribution.mean = rates.weights[:half] @ points[:half]
    white = _whitened(distribution, steps)
    lengths = np.sqrt((white * white).sum(axis=1)) + 1e-100
    # A late or moved sample may lie far out: it counts as one at the edge. Poor ones count by direction.
    factors = np.minimum(1.0, (math.sqrt(dimension) + _EDGE) / lengths)
    # But one that is poor for lying far out, as after clipping, must not narrow a narrow direction further.
    weights = np.where((factors < 1.0) & (rates.weights < 0.0), 0.0, rates.weights)
    factors[half:] = math.sqrt(dimension) / lengths[half:]
    white = white * factors[:, None]
    shift_of_mean = rates.weights[:half] @ white[:half] * math.sqrt(rates.mu_eff)
    shift_of_mean /= math.sqrt(1 - cancelling * (rates.mu_eff - 1) / (size - 1))

    distribution.step_path = _fade(distribution.step_path, shift_of_mean, rates.step_path)
    expected = math.sqrt(dimension) * (1 - 1 / (4 * dimension) + 1 / (21 * dimension**2))
    expected *= math.sqrt(1 - (1 - rates.step_path) ** (2 * distribution.generation))
    excess = math.sqrt(distribution.step_path @ distribution.step_path) / expected - 1
    if growth is None:
        growth = min(1.0, rates.step_path / rates.damping * excess)
    if excess > 0.4 + 2 / (dimension + 1):  # The step size is too small, and the shape is not to blame.
        shift_of_mean = np.zeros(dimension)
    shaped = _shaped(distribution, shift_of_mean)
    distribution.covariance_path = _fade(distribution.covariance_path, shaped, rates.covariance_path)
    path = _whitened(distribution, distribution.covariance_path)

    total = weights.sum()
    stretch = rates.diagonal_one * (path**2 - 1) + rates.diagonal_mu * (weights @ white**2 - total)
    stretch = np.exp(stretch / (2 * max(1.0, math.sqrt(distribution.condition) - 1)))
    if correlated:
        change = (white.T * (rates.rank_mu * weights)) @ white + rates.rank_one * path[:, None] * path
        change.flat[:: dimension + 1] -= rates.rank_one + rates.rank_mu * total
        stretch *= _correlate(distribution, change)
    elif len(distribution.paths):
        distribution.paths = low_rank.followed(distribution.paths, shift_of_mean, size)
    distribution.covariance_path /= stretch
    distribution.step_sizes = np.maximum(distribution.step_sizes * stretch * math.exp(growth), 1e-20)


def _correlate(distribution: Distribution, change: Floats) -> Floats:
    """Apply a change given in whitened coordinates, and return what it leaves on the diagonal."""
    if (
        math.sqrt((change * change).sum()) > _LARGEST_LOSS
    ):  # Only a large change can cost positive definiteness.
        change *= min(1.0, _LARGEST_LOSS / max(-np.linalg.eigvalsh(change)[0], 1e-9))
    covariance = distribution.correlation + distribution.root @ change @ distribution.root
    step_sizes = np.sqrt(covariance.diagonal())
    distribution.correlation = covariance / step_sizes / step_sizes[:, None]
    variances, directions = np.linalg.eigh(distribution.correlation)
    roots = np.sqrt(np.maximum(variances, 1e-15))
    distribution.root = (directions * roots) @ directions.T
    distribution.inverse_root = (directions / roots) @ directions.T
    distribution.condition = float(roots[-1] / roots[0]) ** 2
    return step_sizes


def _fade(path: Floats, step: Floats, rate: float) -> Floats:
    return (1 - rate) * path + math.sqrt(rate * (2 - rate)) * step
