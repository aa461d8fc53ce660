"""Surrogate infill on a front, with radial basis functions (as in GOMORS: Akhtar and Shoemaker, 2016).

Ours models one patch of the front for each batch, varies its points in a few rounds, and takes those that are
predicted to add the most hypervolume, or with more than two objectives the most by the epsilon indicator.
"""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...context import Context
from ...cube.discrete import stray
from ...fronts.gain import gains, gains_beside
from ...numerics.distances import distances
from ...ordering import FAILED
from ...portfolio.solver import Role, Solver, Status
from ...types import Floats, Ints
from .patch import Patch, choose_patch

INFILL = 20

_LEAST_RESULTS, _LEAST_BUDGET_PER_TERM = 4, 0.05
_RESULTS_PER_CHOICE, _MANY_CHOICES = 15, 20
_RESULTS_PER_FURTHER_CHOICE, _MOST_CHOICES = 500, 50
_VARIED, _CLIMBERS = (120, 60, 60), 15  # Each round varies the best few of the rounds before.
_SHORTLIST = 10  # For each choice.
_OPTIMISM = 0.5  # The mean number of typical errors by which a prediction is taken as better than it is.
_INFEASIBLE = -1e7  # Below any gain.
_REACH, _LONGEST, _RANGE = 5, 2.0, 30.0  # A step is at most twice the way to the fifth nearest result.
_DOWNHILL_SHARE, _BETWEEN_SHARE = 0.5, 1 / 3
_NEAREST_MATE, _BACKWARDS = 0.3, 0.6
_DAMPING = 1e-3
_DISCRETE_MOVES = 1.0


@dataclass(eq=False)
class SurrogateInfill(Solver):
    """Each batch has a patch and a model of its own, so it keeps nothing."""

    name = "surrogate infill"
    operators = (INFILL,)
    role = Role.POPULATION
    cost = 0.05

    def status(self, context: Context) -> Status:
        suited = context.objectives > 1 and context.config.bayes
        applies = suited and int((context.archive.scores != FAILED).sum()) >= _LEAST_RESULTS
        return Status(applies, least_budget=_LEAST_BUDGET_PER_TERM * context.axes.dimension**2)

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        return uniform

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        count = min(_MANY_CHOICES, 1 + context.told // _RESULTS_PER_CHOICE)
        count = min(_MOST_CHOICES, count + context.told // _RESULTS_PER_FURTHER_CHOICE)
        try:
            with np.errstate(all="ignore"):
                points, predictions, acquisition = _climb(choose_patch(context, rng), rng)
        except np.linalg.LinAlgError:
            return rng.random((count, context.axes.dimension)), batch.blank_tickets(count, INFILL)
        if len(context.axes.discrete):
            acquisition[context.novelty.repeats(points, context.axes)] = -np.inf
        shortlist = (-acquisition).argsort(kind="stable")[: _SHORTLIST * count]
        chosen = shortlist[_unlike(predictions[shortlist], acquisition[shortlist], count)]
        return points[chosen], batch.blank_tickets(count, INFILL)


def _climb(patch: Patch, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Give variations of the anchors, the values hoped of them, and what those would add to the front."""
    objectives, optimism = patch.rivals.shape[1], _OPTIMISM * rng.exponential()
    starts, points, predictions, acquisition = patch.anchors, patch.anchors[:0], patch.rivals[:0], np.empty(0)
    for count in _VARIED:
        varied = _vary(patch, starts, count, rng)
        outputs, errors = patch.predict(varied)
        predicted = (outputs - optimism * errors)[:, :objectives]
        gain = gains(predicted, patch.rivals) if len(patch.rivals) else -predicted.sum(axis=1)
        excess = np.maximum(outputs[:, objectives:], 0.0).sum(axis=1)
        points, predictions = np.concatenate([points, varied]), np.concatenate([predictions, predicted])
        acquisition = np.append(acquisition, np.where(excess > 0.0, _INFEASIBLE - excess, gain))
        starts = points[(-acquisition).argsort(kind="stable")[:_CLIMBERS]]
    if not np.isfinite(points.sum() + predictions.sum()):
        raise np.linalg.LinAlgError("The model overflowed.")
    return points, predictions, acquisition


def _vary(patch: Patch, starts: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Step from the starts at the scale of the results round them, and move some towards a near anchor."""
    axes, anchors = patch.axes, patch.anchors
    rows = rng.integers(len(starts), size=count)
    reach = np.sort(distances(starts, patch.nearby), axis=1)[rows, min(_REACH, len(patch.nearby) - 1)]
    steps = _directions(patch, starts, rows, rng)
    lengths = reach * _LONGEST * _RANGE ** -rng.random(count)
    steps *= (lengths / (np.sqrt((steps * steps).sum(axis=1)) + 1e-300))[:, None]

    between = rows[: round(_BETWEEN_SHARE * count)]
    nearness = np.minimum(rng.geometric(_NEAREST_MATE, len(between)), len(anchors) - 1)
    mates = anchors[distances(starts, anchors).argsort(axis=1, kind="stable")[between, nearness]]
    along, kept = rng.random((2, len(between), 1))
    steps[: len(between)] *= kept < 0.5
    steps[: len(between)] += ((1.0 + _BACKWARDS) * along - _BACKWARDS) * (mates - starts[between])
    steps[:, axes.unordered] = 0.0
    return stray(axes.clip(starts[rows] + steps), axes, rng, rate=_DISCRETE_MOVES)


def _directions(patch: Patch, starts: Floats, rows: Ints, rng: np.random.Generator) -> Floats:
    """Point down in every objective at once, or at random on some axes, or from one result to another."""
    shape = len(rows), patch.axes.dimension
    density, kind, downhill = rng.random((3, len(rows), 1))
    draws, pairs = rng.random(shape), patch.nearby[rng.integers(len(patch.nearby), size=(2, len(rows)))]
    moved = draws <= np.maximum(density**2, draws.min(axis=1, keepdims=True))
    directions = np.where(kind < 0.5, moved * rng.standard_normal(shape), pairs[0] - pairs[1])

    slopes = patch.slopes(starts)
    slopes /= np.sqrt((slopes * slopes).sum(axis=2, keepdims=True)) + 1e-300
    objectives, steep = slopes.shape[1], np.flatnonzero(downhill < _DOWNHILL_SHARE)
    # Each row of these raises one objective and holds the others.
    ascents = np.linalg.solve(slopes @ slopes.transpose(0, 2, 1) + _DAMPING * np.eye(objectives), slopes)
    wishes = rng.random((len(steep), 1, objectives))
    directions[steep[:, None], patch.axes.ordered] = -(wishes @ ascents[rows[steep]])[:, 0]
    return directions


def _unlike(predictions: Floats, acquisition: Floats, count: int) -> list[int]:
    """Choose the most promising in turn, each time as if those chosen had met their predictions."""
    beside, chosen = gains_beside(predictions), []
    for _ in range(count):
        chosen.append(best := int(acquisition.argmax()))
        acquisition = np.minimum(acquisition, beside[:, best])
        acquisition[best] = -np.inf
    return chosen
