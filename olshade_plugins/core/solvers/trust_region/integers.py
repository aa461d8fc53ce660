"""Going on from a region that has converged, to other levels of the integers.

Models on the scale of one level give a mixed-integer quadratic program, as in MISQP (Exler and Schittkowski,
2007). Its best untried levels are judged only after a region over the floats alone has solved for those.
"""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ...archive import Entry
from ...constraints.composite_step import composite_step
from ...context import Context
from ...cube.axes import Axes
from ...cube.novelty import fingerprints
from ...numerics.branching import Program
from ...numerics.least_squares import HARD
from ...ordering import FAILED, value_of, violation_of
from ...types import Bools, Floats, Ints, Score, Scores
from . import constrained
from .fitting import fit_objective
from .region import Region, new_region, rescale
from .sample import nearest

_MOST_INTEGERS = 40
_PATIENCE = 6  # Assignments in a row that gain nothing.
_PATIENCE_PER_INTEGER = 5  # Without floats, when each costs one evaluation.
_SURVEY_AFTER = 1  # Failures. Until then, the results that are at hand may do.
_LEAST_REACH, _REACH_GROWTH = 3.0, 2.0  # Levels; times the last move that gained.
_WIDEST_FLOAT_SCALE, _FLOAT_REGION = 0.05, 0.5
_CELL = (
    0.5  # Levels. The models take one result from each cell, or a converged cluster would be all they saw.
)
_DAMPING, _SOFTNESS = 0.02, 1e-3
_RESULTS_PER_FLOAT = 8  # For an assignment that has gained nothing yet.


@dataclass(eq=False)
class IntegerSearch:
    """The best assignment of levels so far, with its floats solved for, and what is being tried next."""

    home: Entry
    bar: Score
    """The score to beat. Beside a constraint, `home` may have a worse one."""
    found: Score
    """The best score that the run has held or found."""
    tried: Ints
    """A row of levels for each assignment."""
    failures: int = 0
    reach: float = _LEAST_REACH
    queue: Floats = field(default_factory=lambda: np.empty((0, 0)))
    due: int = 0
    """How many more results to wait for, after the points of `queue` have gone out."""
    target: Floats | None = None
    """Where to solve for the floats next."""


def integers(axes: Axes) -> Ints:
    """Give the ordered axes that have levels."""
    return np.flatnonzero((axes.levels > 1) & ~axes.categorical)


def begin(region: Region, axes: Axes) -> IntegerSearch | None:
    """Set out from a region's centre, if there are integers to search."""
    if not 0 < len(integers(axes)) <= _MOST_INTEGERS or region.score == FAILED:
        return None
    home = Entry(region.centre, region.score, region.centre_constraints)
    return IntegerSearch(home, region.found, region.found, levels_at(home.point, axes)[None])


def applies(axes: Axes) -> bool:
    """Whether there is a float, or an integer with too many levels to be a label."""
    short = np.count_nonzero(~axes.categorical[axes.labelled])
    return bool(np.count_nonzero(axes.levels[axes.ordered] != 1) > short)


def is_stuck(region: Region, context: Context) -> bool:
    """Whether a region without floats has a step that rounds to a known point."""
    axes, point = context.axes, region.centre.copy()
    if axes.floats > 0 or region.told <= len(region.step):
        return False
    point[axes.ordered] += region.metric @ region.step
    return bool(_known(axes.snap(axes.clip(point))[None], context)[0])


def with_integers_fixed(context: Context) -> Context:
    """Show integers as categories, which a region leaves alone."""
    return replace(context, axes=_as_categories(context.axes))


def levels_at(points: Floats, axes: Axes) -> Ints:
    """Give the levels of the integers."""
    return axes.level_of(points)[..., axes.discrete.searchsorted(integers(axes))]


def note(search: IntegerSearch, points: Floats, scores: Scores) -> None:
    """Take in results of the queue. One that beats all others is the next target."""
    search.due -= len(scores)
    if scores.min() < search.found:
        search.target, search.found = points[scores.argmin()].copy(), scores.min()


def follow(search: IntegerSearch, best: Entry, axes: Axes) -> None:
    """Take up another solver's new incumbent, if it differs from `home` only in the floats."""
    if (axes.snap(best.point) == search.home.point)[axes.discrete].all():
        search.home = Entry(axes.snap(best.point), best.score, best.constraints)
        search.bar = search.found = best.score


def float_region(search: IntegerSearch, accuracy: float, context: Context) -> Region | None:
    """Open a region over the floats, at the result nearest the target. Without floats, judge that at once."""
    axes, archive, target = context.axes, context.archive, search.target
    assert target is not None
    search.target, row = None, int(np.abs(archive.points - target).sum(axis=1).argmin())
    entry, fixed = archive.entry(row), _as_categories(axes)
    search.tried = np.vstack([search.tried, levels_at(target, axes)])
    if (entry.point != axes.snap(target))[axes.discrete].any() or entry.score == FAILED:
        search.failures += 1
    elif not len(fixed.ordered):
        judge(search, entry, axes)
    else:
        region = new_region(entry.point, entry.score, accuracy, fixed)
        rescale(region, _FLOAT_REGION * _scale(entry.point, axes), fixed)
        region.centre_constraints, region.rival = entry.constraints, search.bar
        return region
    return None


def is_worth_solving(search: IntegerSearch, region: Region) -> bool:
    """Whether a region over the floats has beaten `home`, or yet may."""
    if search.found < search.bar:
        return True
    hopeless = not violation_of(search.bar) and region.forecast > value_of(search.bar)
    return not hopeless and region.told < _RESULTS_PER_FLOAT * (len(region.step) + 1)


def judge(search: IntegerSearch, solved: Entry, axes: Axes) -> None:
    """Make an assignment the new home, or count a failure."""
    if search.found < search.bar:
        move = np.abs(levels_at(solved.point, axes) - levels_at(search.home.point, axes)).max()
        search.home, search.bar, search.failures = solved, search.found, 0
        search.reach = max(_LEAST_REACH, _REACH_GROWTH * float(move))
    else:
        search.failures += 1


def plan(search: IntegerSearch, context: Context) -> bool:
    """Queue the next points, and say whether there are any."""
    axes = context.axes
    while search.failures <= (_PATIENCE if axes.floats > 0 else _PATIENCE_PER_INTEGER * len(integers(axes))):
        if search.failures == _SURVEY_AFTER:
            search.failures += 1
            points = _neighbours(search.home.point, axes)
        elif (target := _best_untried(search, context)) is not None:
            search.target, points = target, target[None]
        elif search.failures < _SURVEY_AFTER:
            search.failures = _SURVEY_AFTER
            continue
        else:
            return False
        search.queue = points[~_known(points, context)]
        search.due = len(search.queue)
        return True
    return False


@lru_cache(maxsize=8)
def _as_categories(axes: Axes) -> Axes:
    return replace(axes, categorical=axes.levels > 0)


def _known(points: Floats, context: Context) -> Bools:
    return np.array([key in context.novelty.told for key in fingerprints(points, context.axes)], bool)


def _scale(point: Floats, axes: Axes) -> Floats:
    """Give one level on each integer's axis, and on the others a typical one."""
    widths = axes.bin_widths(point)
    typical = math.exp(np.log(widths[integers(axes)]).mean())
    return np.where(axes.levels > 0, widths, min(typical, _WIDEST_FLOAT_SCALE))


def _neighbours(point: Floats, axes: Axes) -> Floats:
    moves = (axes.ordered[:, None] == np.arange(axes.dimension)) * _scale(point, axes)
    return np.unique(axes.snap(axes.clip(point + np.vstack([moves, -moves]))), axis=0)


def _best_untried(search: IntegerSearch, context: Context) -> Floats | None:
    """Fit models round `home`, in units of levels, and find the untried assignment that they like best."""
    axes, archive, home = context.axes, context.archive, search.home
    scale = _scale(home.point, axes)
    region = new_region(home.point, home.score, 0.0, axes)
    region.metric, region.inverse_metric = np.diag(scale[axes.ordered]), np.diag(1.0 / scale[axes.ordered])
    region.radius, region.centre_constraints = search.reach, home.constraints
    cells = np.rint((archive.points - home.point) / (_CELL * scale))
    rows = np.unique(cells, axis=0, return_index=True)[1]
    sample = nearest(region, replace(context, archive=archive.take(np.sort(rows[cells[rows].any(axis=1)]))))
    if sample is None:
        return None
    whole, levels = np.flatnonzero(axes.levels[axes.ordered] > 1), levels_at(home.point, axes)
    box = np.clip([-levels, axes.levels[integers(axes)] - 1 - levels], -search.reach, search.reach)
    tried = search.tried
    if not axes.floats:
        alike = (archive.points == home.point)[:, axes.unordered].all(axis=1)
        tried = np.vstack([tried, levels_at(archive.points[alike], axes)])
    with np.errstate(all="ignore"):
        try:
            problem = constrained.subproblem(region, sample, *fit_objective(region, sample)[1:], context)
            model, limits, hessian = problem.model, problem.limits, problem.hessian
            if len(model.violations):
                hessian = composite_step(problem, search.reach).hessian
            curvatures, directions = np.linalg.eigh(hessian)
            damping = _DAMPING * (np.linalg.norm(problem.gradient) / search.reach or 1.0)
            program = Program(
                problem.gradient,
                (directions * np.maximum(curvatures, damping)) @ directions.T,
                np.vstack([model.normals, limits.normals]),
                np.repeat([_SOFTNESS, HARD], [len(model.violations), len(limits.levels)]),
                whole,
            )
            step = program.best_whole(
                lambda near: np.append(model.normals @ near - model.violations_at(near), limits.levels),
                box,
                set(map(tuple, (tried - levels).tolist())),
            )
        except np.linalg.LinAlgError:
            return None
    if step is None or not np.isfinite(step).all():
        return None
    point = home.point.copy()
    point[axes.ordered] += region.metric @ step
    every = axes.level_of(home.point)
    every[axes.discrete.searchsorted(integers(axes))] += step[whole].round().astype(np.int64)
    point[axes.discrete] = axes.position_of(every)
    return axes.snap(axes.clip(point))
