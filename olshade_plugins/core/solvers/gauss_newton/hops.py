"""Seeking a start by drawing a few of the incumbent's variables anew, as in basin hopping.

A poor fit is often right but for one peak or frequency. A hop that finds this still has the wrong height or
phase, so its value says little. It is judged by how much of the residuals its change could explain, if
scaled at will, as in matching pursuit (Mallat and Zhang, 1993).
"""

from dataclasses import dataclass

import numpy as np

from ...context import Context
from ...portfolio.solver import News
from ...types import Floats

HOP = 27

_MOST_REDRAWN = 3
_MOST_AT_ONCE = 8  # Their residuals are all held until the batch is over.


@dataclass(eq=False)
class Hops:
    """The most promising hop so far, and the length of the residuals along its change."""

    best: Floats | None = None
    explained: float = 0.0

    def note(self, context: Context, news: News) -> None:
        """Judge the hops among some results."""
        if (base := context.residuals) is None:
            return
        for row in np.flatnonzero(news.operators == HOP).tolist():
            if (residuals := news.residuals_of(row)) is not None:
                change = residuals - base
                weighted = context.loss.weights(base) * change
                if (explained := abs(weighted @ base) / np.sqrt(weighted @ change)) > self.explained:
                    self.best, self.explained = news.points[row].copy(), float(explained)


def draw_hops(context: Context, rng: np.random.Generator) -> Floats:
    """Give copies of the incumbent, each with a few of its variables drawn anew."""
    shape = min(context.axes.dimension, _MOST_AT_ONCE), context.axes.dimension
    redrawn = rng.random(shape).argsort(axis=1) < rng.integers(1, _MOST_REDRAWN + 1, (shape[0], 1))
    return np.where(redrawn, rng.random(shape), context.incumbent.point)
