"""A model of several outputs at once: cubic radial functions on top of a quadratic trend.

Each output is fitted as it is and on a logarithmic scale, exactly and smoothed. The fit that best predicts
results left out serves it. One inversion gives those predictions for all outputs (Rippa, 1999).
"""

from dataclasses import dataclass

import numpy as np

from ..types import Floats

_LINEAR, _QUADRATIC, _BOWL = 100.0, 3.0, 10.0  # The trend's prior variances, against the radial part's.
_SMOOTHINGS = (1e-7, 0.3)
_BENDS = (1e-9, 1.0)  # An output is fitted as log(1 + bend * height), with a typical height of 1.
_LARGEST_LOG, _LARGEST_HEIGHT = 30.0, 1e12
_MOST_SPACINGS = 2.0  # Further from the results, the likely error grows no more.
_LEAST_RELEVANCE = 4e-4


@dataclass(eq=False)
class RBF:
    """Weights for each point and output. The points are centred and stretched to a mean square of 1."""

    centre: Floats
    stretch: Floats
    points: Floats
    spacing: float
    weights: Floats
    """Its last row holds the constants."""
    lowest: Floats
    typical: Floats
    bends: Floats
    errors: Floats
    """How far each output typically was from its prediction, when it was left out."""


def fit(points: Floats, outputs: Floats, stretch: Floats | float = 1.0) -> RBF:
    """Fit columns of finite outputs, with distances measured after a `stretch` of each axis.

    Raises:
        LinAlgError: The points allow no fit.
    """
    count, width = outputs.shape
    points, centre, radius = _standardized(points, stretch)
    lowest = outputs.min(axis=0)
    typical = _median(outputs - lowest)
    typical = np.where(typical > 0.0, typical, outputs.max(axis=0) - lowest + 1e-300)
    heights = np.tile(np.minimum((outputs - lowest) / typical, _LARGEST_HEIGHT), len(_BENDS))
    bends = np.repeat(_BENDS, width)

    system, distances = _system(points)
    diagonal = system.diagonal()[:-1].copy()
    targets, weights, misses = np.log1p(bends * heights) / bends, [], []
    for smoothing in _SMOOTHINGS:
        system.flat[: -1 : count + 2] = diagonal + smoothing
        inverse = np.linalg.inv(system)
        weights.append(inverse[:, :-1] @ targets)
        misses.append(np.abs(weights[-1][:-1] / inverse.diagonal()[:-1, None]))
    # Misses count in the output's own units, and less where it is high: the front is where it is low.
    costs = (np.array(misses) * ((1.0 + bends * heights) / (1.0 + heights) ** 2)).sum(axis=1)
    chosen = costs.reshape(-1, width).argmin(axis=0) * width + np.arange(width)
    np.fill_diagonal(distances, np.inf)
    return RBF(
        centre=centre,
        stretch=stretch / radius + np.zeros_like(centre),
        points=points,
        spacing=float(_median(distances.min(axis=1))) + 1e-9,
        weights=np.hstack(weights)[:, chosen],
        lowest=lowest,
        typical=typical,
        bends=bends[chosen % len(bends)],
        errors=typical * _median(np.hstack(misses)[:, chosen]),
    )


def predict(model: RBF, points: Floats) -> tuple[Floats, Floats]:
    """Give the outputs at points, and the likely error of each, which grows away from the results."""
    kernel, distances, _ = _kernel((points - model.centre) * model.stretch, model.points)
    logs = np.minimum((kernel @ model.weights[:-1] + model.weights[-1]) * model.bends, _LARGEST_LOG)
    spacings = np.minimum(distances.min(axis=1) / model.spacing, _MOST_SPACINGS)
    return model.lowest + model.typical * np.expm1(logs) / model.bends, spacings[:, None] * model.errors


def slopes(model: RBF, points: Floats, outputs: int) -> Floats:
    """Give the directions in which the first `outputs` rise, as an array of (output, point, axis)."""
    points, weights = (points - model.centre) * model.stretch, model.weights[:-1, :outputs]
    _, distances, products = _kernel(points, model.points)
    pulls = _LINEAR + 2.0 * _QUADRATIC * products - 3.0 * distances
    pushes = (3.0 * distances + 2.0 * _BOWL * (model.points**2).sum(axis=1)) @ weights
    return (pulls @ (weights.T[:, :, None] * model.points) + pushes.T[:, :, None] * points) * model.stretch


def stretch_of(gradients: Floats) -> Floats:
    """Stretch the axes along which an output changes most, given its gradient at each point."""
    relevance = (gradients * gradients).sum(axis=0)
    return (relevance / (relevance.max() or 1.0) + _LEAST_RELEVANCE) ** 0.25


def _standardized(points: Floats, stretch: Floats | float) -> tuple[Floats, Floats, float]:
    """Give the points centred, stretched and brought to a mean square of 1, with the centre and divisor."""
    centre = points.mean(axis=0)
    points = (points - centre) * stretch
    radius = np.sqrt((points * points).sum() / len(points)) or 1.0
    return points / radius, centre, radius


def _system(points: Floats) -> tuple[Floats, Floats]:
    """Give the kernel with a last row and column for the constant, and the points' distances."""
    system = np.ones((len(points) + 1, len(points) + 1))
    system[:-1, :-1], distances, _ = _kernel(points, points)
    system[-1, -1] = 0.0
    return system, distances


def _median(columns: Floats) -> Floats:
    return np.sort(columns, axis=0)[len(columns) // 2]


def _kernel(left: Floats, right: Floats) -> tuple[Floats, Floats, Floats]:
    """Give the kernel between two sets of points, with the distances and the products that make it."""
    products = left @ right.T
    rows, columns = (left * left).sum(axis=1)[:, None], (right * right).sum(axis=1)
    kernel, term = rows + columns, 2.0 * products  # Fresh matrices would cost more than the arithmetic.
    kernel -= term
    distances = np.sqrt(np.abs(kernel, out=kernel))
    kernel *= distances
    np.multiply(_QUADRATIC, products, out=term)
    term += _LINEAR
    kernel += np.multiply(term, products, out=term)
    kernel += np.multiply(_BOWL * rows, columns, out=term)
    return kernel, distances, products
