"""When `auto`'s companions of the population start, learn, restart and get their turn.

The companions are the Gaussian (shape), the trust region (step) and the lines (axis moves). The screen is
no source of its own: while it lasts, it picks among the population's trials.
"""

import math

import numpy as np

from .. import batch
from ..evolution.run import ARRAY
from ..ordering import FAILED
from ..state import RESTARTING, State, random_stream, remaining_budget
from ..types import Bools, Floats, Score, Scores
from . import gaussian, lines, ranker, schedule, shares
from .trust_region import region

SOURCE_OF = np.full(batch.OPERATORS, schedule.POPULATION)
SOURCE_OF[batch.GAUSSIAN] = schedule.SHAPE
SOURCE_OF[[batch.STEP, batch.PROBE]] = schedule.STEP
SOURCE_OF[batch.AXIS] = schedule.AXIS

_MOST_MODELLED_AXES = 100  # With more, neither the step nor the screen is worth its cost.
_SCREENED_RESULTS = 400
_FIRST_ACCURACY, _FIRST_ACCURACY_IF_MIXED = 0.5, 0.15


def take_part(state: State) -> bool:
    """Whether the settings allow any companion, or the screen."""
    config = state.config
    return config.screen or config.step or config.shape or config.axis_moves


def learn(
    state: State, points: Floats, seen: Floats, scores: Scores, tickets: Floats, previous_best: Score
) -> None:
    """Give each companion its results. The state's best point has already been updated.

    `seen` is `points` as the objective saw them: snapped, with NaN where a variable went unused.
    """
    axes = state.axes
    sources = SOURCE_OF.take(tickets[:, batch.OPERATOR].astype(np.intp))
    counts = np.bincount(sources, minlength=len(schedule.SOURCES)).tolist()
    winner = int(sources[scores.argmin()]) if state.best_score < previous_best else None
    gain = previous_best - state.best_score if winner is not None and previous_best != FAILED else 0j
    window = 10 * (axes.dimension + 10) + state.told / 50
    state.schedule.credit(counts, winner, gain.real or gain.imag, window)
    if not state.constrained and scores.real.any():
        state.constrained = bool(scores.real[scores != FAILED].any())

    if _screening(state):
        state.ranker = state.ranker or ranker.new_ranker(axes.dimension)
        ranker.remember(state.ranker, seen, scores)
    else:
        state.ranker = None
    if state.lines is not None and counts[schedule.AXIS]:
        moved = sources == schedule.AXIS
        lines.learn(state.lines, points[moved], scores[moved], tickets[moved], axes)
    if _stepping(state):
        _learn_region(state, points, scores, tickets, sources == schedule.STEP, previous_best)
    if state.gaussian is not None and counts[schedule.SHAPE]:
        _learn_gaussian(state, state.gaussian, points, scores, tickets, sources == schedule.SHAPE)


def prepare(state: State) -> None:
    """Choose who proposes next, and fit the model that it needs."""
    if state.run.stage == ARRAY:
        state.schedule.turn, state.schedule.settled = schedule.POPULATION, state.asked
        return
    state.schedule.pass_turn(state.asked, shares.weights(state))
    turn, axes, best = state.schedule.turn, state.axes, state.best_score
    if turn == schedule.STEP and state.region is not None and state.region.stale:
        if not region.refit(state.region, best, axes):
            if state.region.score == best and state.region.accuracy > 0.1:
                state.polished = best
            _restart_region(state, state.region.epoch + 1, state.region.accuracy)
    elif turn == schedule.SHAPE and state.gaussian is None:
        state.gaussian = gaussian.new_gaussian(0, _gaussian_size(state, 0), state.best_point, axes)
    elif turn == schedule.AXIS and (state.lines is None or lines.is_spent(state.lines, best, axes)):
        searched = state.lines is not None and state.lines.additive
        state.lines = lines.new_lines(state.best_point, best, axes)
        state.lines.tested = searched  # Additive lines that have been searched once hold nothing more.
    elif turn == schedule.POPULATION and state.ranker is not None and state.informed:
        ranker.refit(state.ranker, axes)


def dismiss(state: State) -> None:
    """Forget the companions and whose turn it was."""
    state.gaussian = state.region = state.ranker = state.lines = None
    state.schedule = schedule.Schedule()


def _screening(state: State) -> bool:
    """Whether evaluations are still few enough for the screen. On free floats it gains nothing."""
    axes = state.axes
    suited = (len(axes.discrete) > 0 or state.constrained) and axes.dimension <= _MOST_MODELLED_AXES
    return state.config.screen and suited and state.told < _SCREENED_RESULTS


def _stepping(state: State) -> bool:
    axes = state.axes
    suited = len(axes.discrete) < axes.dimension and len(axes.ordered) <= _MOST_MODELLED_AXES
    return state.config.step and suited and bool(state.best_score != FAILED)


def _learn_region(
    state: State, points: Floats, scores: Scores, tickets: Floats, stepped: Bools, previous_best: Score
) -> None:
    axes, best = state.axes, state.best_score
    if state.region is None:
        accuracy = _FIRST_ACCURACY_IF_MIXED if len(axes.discrete) else _FIRST_ACCURACY
        state.region = region.new_region(0, state.best_point, best, accuracy, axes)
    current = state.region
    if stepped.any():
        newest = int(tickets[stepped, batch.EPOCH].max())
        if newest > current.epoch:  # Another worker has moved on.
            current = _restart_region(state, newest, current.accuracy)
        own = stepped & (tickets[:, batch.EPOCH] == current.epoch)
        if own.any():
            region.learn(current, points[own], scores[own], tickets[own], state.asked, axes)
    if best != previous_best and current.score != best:  # Another source found it: go and refine it.
        if current.score == previous_best:
            region.move(current, state.best_point, best, axes)
        else:
            current = region.new_region(current.epoch + 1, state.best_point, best, current.accuracy, axes)
            current.radius /= 8
            state.region = current
    region.remember(current, points, scores, axes)


def _restart_region(state: State, epoch: int, accuracy: float) -> region.Region:
    """Look for another basin, from a random place."""
    centre = random_stream(state, RESTARTING, 2 * epoch).random(state.axes.dimension)
    state.region = region.new_region(epoch, centre, FAILED, accuracy, state.axes)
    return state.region


def _learn_gaussian(
    state: State, current: gaussian.Gaussian, points: Floats, scores: Scores, tickets: Floats, sampled: Bools
) -> None:
    newest = int(tickets[sampled, batch.EPOCH].max())
    if newest > current.epoch:  # Another worker has moved on.
        current = _restart_gaussian(state, newest)
    own, tolerance = sampled & (tickets[:, batch.EPOCH] == current.epoch), state.run.tolerance
    if gaussian.learn(current, points[own], scores[own], state.axes, tolerance):
        polished = bool(state.polished == state.best_score)
        if not gaussian.is_spent(current, state.best_score, polished, relaxed=bool(tolerance)):
            return
        if current.size > 100 and current.spreads.max() > 0.03:
            # Even a large generation found no trend at this scale, so look closely round the best point.
            state.gaussian = gaussian.new_gaussian(
                current.epoch + 1, current.size // 5, state.best_point, state.axes
            )
            state.gaussian.spreads /= 20
        else:
            _restart_gaussian(state, current.epoch + 1)


def _restart_gaussian(state: State, epoch: int) -> gaussian.Gaussian:
    centre = random_stream(state, RESTARTING, 2 * epoch + 1).random(state.axes.dimension)
    state.gaussian = gaussian.new_gaussian(epoch, _gaussian_size(state, epoch), centre, state.axes)
    return state.gaussian


def _gaussian_size(state: State, epoch: int) -> int:
    """Double the generation at each restart, as far as the budget leaves time to converge."""
    dimension = len(state.axes.ordered)
    smallest = 4 + int(3 * math.log(dimension + 1))
    left = remaining_budget(state) or state.told
    doubled = max(smallest, 0.12 * left / (dimension + 1) ** 1.5) * 2 ** min(epoch, 20)
    affordable = left / (40 * math.sqrt(dimension + 5))
    return int(max(smallest, min(doubled, affordable, 200 * dimension, 1e6 / dimension)))
