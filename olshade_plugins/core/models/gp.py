"""A Gaussian process on the cube: a plain model of columns of numbers, which share one covariance.

The covariance is a Matérn 5/2 kernel, with a relevance for each axis, plus one smooth effect of each axis
alone. Those effects are what a handful of results can show. A short range of integers may have no order in
it, so each of its levels has an effect too. Nothing in it depends on the place in the cube.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..cube.axes import Axes
from ..numerics.distances import squared_distances
from ..types import Floats, Ints

_FIRST_LENGTH = 0.38  # Times the cube's diagonal.
_MATERN = 5.0  # Twice the kernel's smoothness, by which it scales squared distances.
_CATEGORY_GAP = 0.25  # The squared distance between two categories.
_FIRST_NOISE, _FIRST_EFFECTS, _FIRST_DISORDER = 0.008, 1.0, 0.03  # Variances, against the Matérn kernel's 1.
_MOST_UNSURE_LEVELS = 16  # A longer range is taken to be ordered.
_WAVES, _WAVE_SHARES = (1.7, 4.5), (0.8, 0.2)  # An axis's effect is a sum of waves: radians over the axis.
_RATE, _MOST_LOG = 0.25, 8.0  # Of `GaussianProcess.logs`.
_PRIOR_PRECISION = 0.8
_POOLING = 0.8  # How much of their mean the relevances' prior follows.
_NOISE_LOGS, _NOISE_PRECISION = np.linspace(-10.0, 4.0, 29), 0.3
_LEAST_VARIANCE = 1e-9
_EFFECTS, _DISORDER, _NOISE = -3, -2, -1


@dataclass(eq=False)
class GaussianProcess:
    """A process whose prior mean is 0. Points are snapped, with NaN where a variable went unused."""

    logs: Floats = field(default_factory=lambda: np.empty(0))
    """How far the logarithms of the relevances, effects, disorder and noise are from their priors."""
    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    targets: Floats = field(default_factory=lambda: np.empty((0, 0)))
    precision: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The inverse of the points' covariance."""
    deviations: Floats = field(default_factory=lambda: np.empty(0))
    """The scale of each column."""
    usual_noise: float = _FIRST_NOISE
    """The prior's median of the `noise`."""

    @property
    def noise(self) -> float:
        """The variance of the noise, in units of a column's scale."""
        return self.usual_noise * math.exp(self.logs[_NOISE])

    @property
    def noise_deviations(self) -> Floats:
        """The standard deviation of each column's noise."""
        return math.sqrt(self.noise) * self.deviations

    def denoised(self) -> Floats:
        """Give the posterior mean of each column at its own points."""
        return self.targets - self.noise * (self.precision @ self.targets)


def posterior_over_noise(process: GaussianProcess, axes: Axes) -> tuple[Floats, Floats, float]:
    """Give the first column's mean and deviation at its own points, and the deviation of its noise.

    Few results cannot tell noise from roughness. So each level of it counts by its posterior probability.
    """
    variances, directions = np.linalg.eigh(Kernel(process, axes).to(process.points)[0])
    variances, parts = np.maximum(variances, 0.0), process.targets[:, 0] @ directions
    noises = process.usual_noise * np.exp(_NOISE_LOGS)
    totals = variances + noises[:, None]
    scales = (parts**2 / totals).sum(axis=1) / (len(parts) - 2)  # The variance of Student's distribution.
    logs = -0.5 * (
        len(parts) * np.log(scales) + np.log(totals).sum(axis=1) + _NOISE_PRECISION * _NOISE_LOGS**2
    )
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    means = (variances / totals * parts) @ directions.T
    spreads = scales[:, None] * (variances * (1.0 - variances / totals)) @ directions.T**2
    mean = weights @ means
    return mean, np.sqrt(weights @ (spreads + (means - mean) ** 2)), math.sqrt(weights @ (noises * scales))


def fit(process: GaussianProcess, points: Floats, targets: Floats, axes: Axes, steps: int = 1) -> None:
    """Fit an (n, K) array of targets, after some steps of the `logs` up the marginal likelihood."""
    if not len(process.logs):
        process.logs = np.zeros(axes.dimension - _EFFECTS)
    process.points, process.targets = _level_unused(points), targets
    for _ in range(steps):
        gradient = _gradient(process, axes)
        process.logs = np.clip(
            process.logs + _RATE * gradient / (1.0 + np.abs(gradient)), -_MOST_LOG, _MOST_LOG
        )
    _solve(process, Kernel(process, axes).to(process.points)[0])


def conditioned(process: GaussianProcess, points: Floats, targets: Floats, axes: Axes) -> GaussianProcess:
    """Give a copy that also takes these targets for observed, at the same scale."""
    points = np.concatenate([process.points, _level_unused(points)])
    extended = replace(process, points=points, targets=np.concatenate([process.targets, targets]))
    _invert(extended, Kernel(extended, axes).to(points)[0])
    return extended


class Posterior:
    """A fitted process, made ready to be asked many times."""

    def __init__(self, process: GaussianProcess, axes: Axes) -> None:
        self._process, self._kernel = process, Kernel(process, axes)
        self._weights = process.precision @ process.targets

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        """Give the mean and the standard deviation of each column at each point."""
        covariance, _ = self._kernel.to(_level_unused(points))
        explained = np.einsum("ij,ij->i", covariance @ self._process.precision, covariance)
        deviation = np.sqrt(np.maximum(self._kernel.variance - explained, _LEAST_VARIANCE))
        return covariance @ self._weights, deviation[:, None] * self._process.deviations

    def contrasts(self, point: Floats, others: Floats) -> Floats:
        """Say how much higher each column is at the others than at a point, in that gap's deviations."""
        points = _level_unused(np.vstack([point, others]))
        covariance, _ = self._kernel.to(points)
        among = Kernel(replace(self._process, points=points[:1]), self._kernel.axes).to(points)[0]
        gaps = covariance[1:] - covariance[0]
        explained = np.einsum("ij,ij->i", gaps @ self._process.precision, gaps)
        variances = np.maximum(2.0 * (among[0, 0] - among[1:, 0]) - explained, _LEAST_VARIANCE)
        return gaps @ self._weights / (np.sqrt(variances)[:, None] * self._process.deviations)


class Kernel:
    """The covariance with a process's own points."""

    def __init__(self, process: GaussianProcess, axes: Axes) -> None:
        self.axes, self._points = axes, process.points
        factors, spans = np.exp(process.logs[:_EFFECTS]), np.where(axes.categorical, _CATEGORY_GAP, 1.0)
        prior = _MATERN * spans / (_FIRST_LENGTH**2 * axes.dimension)
        self.relevances = prior * factors
        self.effects = _FIRST_EFFECTS * math.exp(process.logs[_EFFECTS]) * factors / axes.dimension
        self.unsure: Ints = np.flatnonzero(
            ~axes.categorical & (axes.levels > 2) & (axes.levels <= _MOST_UNSURE_LEVELS)
        )
        self.disorder = _FIRST_DISORDER * math.exp(process.logs[_DISORDER]) / axes.dimension
        self.variance = 1.0 + float(self.effects @ spans) + self.disorder * len(self.unsure)
        self._scales = np.sqrt(self.relevances) * ~axes.categorical
        self._amplitudes = np.sqrt(np.outer(2 * _WAVE_SHARES, self.effects * ~axes.categorical)).ravel()
        self._scaled = self._points * self._scales
        self.waves = self._waves(self._points)

    def to(self, points: Floats) -> tuple[Floats, Floats]:
        """Give the covariance, and -6 times its derivative by the squared distance."""
        squared = squared_distances(points * self._scales, self._scaled)
        covariance = (self.waves if points is self._points else self._waves(points)) @ self.waves.T
        for axis in self.axes.unordered:
            same = points[:, axis, None] == self._points[:, axis]
            squared += self.relevances[axis] * ~same
            covariance += _CATEGORY_GAP * self.effects[axis] * same
        if len(self.unsure):
            covariance += self.disorder * self.shared_levels(points)
        distances = np.sqrt(squared)
        decay = np.exp(-distances)
        distances += 1.0
        linear = np.multiply(distances, decay, out=distances)
        squared *= decay
        covariance += linear
        covariance += np.multiply(squared, 1.0 / 3.0, out=squared)
        return covariance, linear

    def shared_levels(self, points: Floats) -> Floats:
        """Count the short ranges on which each point has the level of each of the process's."""
        shared = np.zeros((len(points), len(self._points)), np.uint8)
        for axis in self.unsure:
            shared += points[:, axis, None] == self._points[:, axis]
        return shared

    def _waves(self, points: Floats) -> Floats:
        # In single precision, sines cost a fifth.
        angles = np.concatenate([wave * points for wave in _WAVES], axis=1, dtype=np.float32)
        return np.concatenate([np.cos(angles), np.sin(angles)], axis=1) * self._amplitudes


def _level_unused(points: Floats) -> Floats:
    """Give unused variables one value, so that they make no two points differ."""
    return np.where(np.isnan(points), 0.5, points)


def _invert(process: GaussianProcess, covariance: Floats) -> None:
    covariance.flat[:: len(covariance) + 1] += process.noise
    process.precision = np.linalg.inv(covariance)


def _solve(process: GaussianProcess, covariance: Floats) -> None:
    _invert(process, covariance)
    variances = ((process.precision @ process.targets) * process.targets).mean(axis=0)
    process.deviations = np.sqrt(np.maximum(variances, _LEAST_VARIANCE))


def _gradient(process: GaussianProcess, axes: Axes) -> Floats:
    """Differentiate the logarithm of the posterior by the `logs`. The columns together count as one."""
    kernel, points, logs = Kernel(process, axes), process.points, process.logs
    covariance, slope = kernel.to(points)
    _solve(process, covariance)
    weights = process.precision @ process.targets / process.deviations
    surprise = weights @ weights.T / weights.shape[1] - process.precision
    pull, centred = surprise * slope / -6.0, points - points[0]
    by_relevance = pull.sum(axis=1) @ centred**2 - ((pull @ centred) * centred).sum(axis=0)
    by_effect = 0.5 * ((surprise @ kernel.waves) * kernel.waves).reshape(-1, axes.dimension).sum(axis=0)
    for axis in axes.unordered:
        same = points[:, axis, None] == points[:, axis]
        by_relevance[axis] = 0.5 * pull[~same].sum()
        by_effect[axis] = 0.5 * _CATEGORY_GAP * kernel.effects[axis] * surprise[same].sum()
    by_disorder = (
        0.5 * kernel.disorder * (surprise * kernel.shared_levels(points)).sum() if len(kernel.unsure) else 0.0
    )
    by_noise = 0.5 * process.noise * surprise.trace()
    likelihood = np.append(
        by_relevance * kernel.relevances + by_effect, [by_effect.sum(), by_disorder, by_noise]
    )
    expected = np.zeros(len(logs))
    expected[:_EFFECTS] = _POOLING * logs[:_EFFECTS].mean()
    return likelihood - _PRIOR_PRECISION * (logs - expected)
