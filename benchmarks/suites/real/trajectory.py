"""Optimal control, with a control that is constant on each of a few intervals."""

import numpy as np

from benchmarks.suites.real.task import KINKED, SMOOTH, written


def brachistochrone(x: np.ndarray) -> float:
    """The seconds that a bead takes to slide 3 m across and 1 m down, from the depths of 12 corners."""
    depths = np.concatenate([[0], x, [1]])
    speeds = np.sqrt(2 * 9.81 * depths)
    lengths = np.hypot(3 / (len(x) + 1), depths[1:] - depths[:-1])
    return (2 * lengths / (speeds[1:] + speeds[:-1])).sum()


def parking(x: np.ndarray) -> float:
    """The car of Reeds and Shepp (1990) moves sideways along seven arcs, each a length and a curvature."""
    lengths, curvatures = x.reshape(2, -1)
    turns = lengths * curvatures
    headings = turns.cumsum()
    end = (lengths * np.sinc(turns / (2 * np.pi))) @ np.exp(1j * (headings - turns / 2))
    miss = abs(end - (0.5 + 1.5j)) ** 2 + headings[-1] ** 2
    return lengths @ lengths + 0.1 * curvatures @ curvatures + 50 * miss


def harvest(x: np.ndarray) -> float:
    """The share of a stock to take in each of 15 years (Michalewicz, Janikow and Krawczyk, 1992).

    The stock of 100 grows by a tenth a year, and must be as large at the end.
    """
    left = 100 * (1.1 * (1 - x)).cumprod()
    return 2 * max(100 - left[-1], 0) - np.sqrt(np.maximum(left * x / (1 - x), 0)).sum()


TASKS = {
    "brachistochrone": written(SMOOTH, brachistochrone, [(0.01, 3)] * 12),
    "parking": written(SMOOTH, parking, [(-2, 2)] * 7 + [(-1, 1)] * 7),
    "harvest": written(KINKED, harvest, [(0, 0.4)] * 15),
}
