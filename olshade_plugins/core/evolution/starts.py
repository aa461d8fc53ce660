"""A run's first points."""

import numpy as np

from ..options.presets import Config
from ..types import Floats
from . import orthogonal


def start_size(config: Config, dimension: int, population_size: int, budget: int | None) -> int:
    """Count a run's first points."""
    if config.start in ("opposition", "chained"):
        return 2 * population_size
    if config.start != "orthogonal" or not config.array_levels:
        return population_size
    rows = min(_published_rows(config, dimension), 4 * population_size)
    if budget is not None:
        rows = min(rows, int(config.init_share * budget) or population_size)
    return max(4, rows)


def start_points(config: Config, dimension: int, count: int, rng: np.random.Generator) -> Floats:
    """Make `count` first points of the configured kind."""
    if config.start == "uniform":
        return rng.random((count, dimension))
    if config.start == "opposition":
        half = rng.random(((count + 1) // 2, dimension))
        return np.concatenate([half, 1.0 - half])[:count]
    if config.start == "chaotic":
        return _logistic_map(count, dimension, rng)
    if config.start == "chained":
        return orthogonal.chained_points(count, dimension, rng)
    if not config.array_levels:
        return orthogonal.randomised_points(count, dimension, rng)
    total = _published_rows(config, dimension)
    rows = np.arange(count) if count >= total else rng.choice(total, count, replace=False)
    return orthogonal.published_points(config.array_levels, dimension, rows)


def _published_rows(config: Config, dimension: int) -> int:
    return int(config.array_levels ** orthogonal.basic_columns(config.array_levels, dimension))


def _logistic_map(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    points = rng.random((count, dimension))
    for row in range(1, count):
        points[row] = 4.0 * points[row - 1] * (1.0 - points[row - 1])
    return points
