"""What the screen knows: a study's most telling results, and processes fitted to them.

Their cost is cubic in the results, so it keeps few.
"""

from dataclasses import dataclass, field

import numpy as np

from ...batch import ABSENT, widen
from ...cube.axes import Axes
from ...cube.conditions import find_rules
from ...ordering import FAILED, no_scores, value_of, violation_of
from ...types import Bools, Floats, Ints, Scores
from ..source import News
from . import curves, targets
from .process import Process, fit

_MOST_POINTS, _LATEST_POINTS = 120, 40
_MOST_STEPS = 8  # A fit takes one step up the likelihood for each new result, up to these.


@dataclass(eq=False)
class Screen:
    """Results, with one process for their values and one for their constraints."""

    points: Floats
    """Snapped, with NaN where a variable went unused."""
    scores: Scores
    constraints: Floats
    cut_short: Bools
    curves: Floats | None = None
    """As `curves.thinned` gives them, once any result has had reports."""
    unfitted: int = 0
    """Results since the last fit."""
    value: Process = field(default_factory=Process)
    limits: Process | None = None
    rules: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """When variables go unused: see `conditions`."""
    leaders: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The points of the last fit, best first. There are none while nothing tells the results apart."""
    record: float | None = None
    """The target of the best of them, if it is feasible."""


def new_screen(dimension: int) -> Screen:
    """Start with no result."""
    return Screen(np.empty((0, dimension)), no_scores(), np.empty((0, 0)), np.empty(0, bool))


def remember(screen: Screen, news: News) -> None:
    """Keep the best results, and the latest, which say where the model was wrong."""
    count = len(news.scores)
    cut_short = np.zeros(count, bool) if news.cut_short is None else news.cut_short
    if news.reports is not None and screen.curves is None:
        screen.curves = curves.thinned(None, screen.cut_short)
    thinned = None if screen.curves is None else curves.thinned(news.reports, cut_short)
    width = max(screen.constraints.shape[1], news.constraints.shape[1])
    for first in range(0, count, _MOST_POINTS):  # Ranking curves takes memory for every pair.
        rows = slice(first, first + _MOST_POINTS)
        screen.points = np.concatenate([screen.points, news.seen[rows]])
        screen.scores = np.concatenate([screen.scores, news.scores[rows]])
        screen.constraints = np.vstack(
            [widen(screen.constraints, width), widen(news.constraints[rows], width)]
        )
        screen.cut_short = np.concatenate([screen.cut_short, cut_short[rows]])
        if screen.curves is not None and thinned is not None:
            screen.curves = np.concatenate([screen.curves, thinned[rows]])
        if len(screen.scores) > _MOST_POINTS:
            _forget(screen)
    screen.unfitted += count


def refit(screen: Screen, axes: Axes) -> None:
    """Fit the processes to all that is remembered."""
    steps, screen.unfitted = min(screen.unfitted, _MOST_STEPS), 0
    evaluated = screen.scores != FAILED
    screen.rules = _rules(screen, axes)
    values = _values(screen)
    wanted = targets.of_order(values) if screen.cut_short.any() else targets.of_values(values)
    stated = evaluated | (screen.constraints > ABSENT).any(axis=1)
    margins = targets.of_constraints(screen.constraints[stated])
    if not np.ptp(wanted) and not (margins != margins[:1]).any():
        screen.leaders = screen.points[:0]  # Doubt alone would send every trial to a corner.
        return

    order = _order(screen, values)
    screen.leaders = screen.points[order]
    screen.record = None if _violations(screen)[order[0]] else float(wanted[order[0]])
    fit(screen.value, screen.points, wanted[:, None], axes, steps)
    screen.limits = (screen.limits or Process()) if margins.size else None
    if screen.limits:
        fit(screen.limits, screen.points[stated], margins, axes, steps)


def _rules(screen: Screen, axes: Axes) -> Floats:
    """Go by the results that got as far as a value or a report. Others may have stopped while asking."""
    reached = screen.scores != FAILED
    if screen.curves is not None:
        reached |= ~np.isnan(screen.curves[:, 0, 0])
    return find_rules(screen.points[reached], axes)


def _forget(screen: Screen) -> None:
    order = _order(screen, _values(screen))
    kept = np.ones(len(order), dtype=bool)
    kept[order[order < len(order) - _LATEST_POINTS][_MOST_POINTS - _LATEST_POINTS :]] = False
    screen.points, screen.scores = screen.points[kept], screen.scores[kept]
    screen.constraints, screen.cut_short = screen.constraints[kept], screen.cut_short[kept]
    screen.curves = None if screen.curves is None else screen.curves[kept]


def _values(screen: Screen) -> Floats:
    """Give numbers that order the results, feasible or not."""
    # No column explains the violation of a point that was out of range, and its value is not that place's.
    unexplained = (violation_of(screen.scores) > 0.0) & ~(screen.constraints > 0.0).any(axis=1)
    values = np.where(unexplained, np.inf, value_of(screen.scores))
    if screen.curves is None or not screen.cut_short.any():
        return values
    return curves.standings(values, screen.curves, screen.cut_short)


def _violations(screen: Screen) -> Floats:
    """An evaluation that was cut short counts as feasible, unless it has said otherwise."""
    blameless = screen.cut_short & ~(screen.constraints > 0.0).any(axis=1)
    return np.where(blameless, 0.0, violation_of(screen.scores))


def _order(screen: Screen, values: Floats) -> Ints:
    return np.lexsort((values, _violations(screen)))
