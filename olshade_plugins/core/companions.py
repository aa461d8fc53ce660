"""When `auto`'s companions of the population start, restart and get their turn.

The companions are the Gaussian (shape), the trust region (step) and axis moves. The screen is no source
of its own: while it lasts, it picks among the population's trials.
"""

import math

import numpy as np

from . import batch, gaussian, lines, ranker, region, schedule
from .ordering import FAILED
from .run import ARRAY
from .state import RESTARTING, State, random_stream, remaining_budget
from .types import Bools, Floats, Score, Scores

SOURCE_OF = np.full(batch.OPERATORS, schedule.POPULATION)
SOURCE_OF[batch.GAUSSIAN] = schedule.SHAPE
SOURCE_OF[[batch.STEP, batch.PROBE]] = schedule.STEP
SOURCE_OF[batch.AXIS] = schedule.AXIS

_W_POP = 0.25
_W_SCREEN = 6.0
_W_SCREEN_FLOATS = 2.0
_LONG = 10_000
_W_SHAPE = 0.5
_W_AXIS = 0.07
_W_ADDITIVE = 10.0
_BLIND = 0.3
_W_LEAD = 20.0
_W_LEAD_MIXED = 2.0
_W_EXPLORE = 0.2
_ACC_LOW = 0.02
_ACC_HIGH = 0.18
_SCREENED = 10
_SCREENED_DISCRETE = 400
_WINDOW = 10
_GENERATIONS = 40
_FIRST_SIZE = 0.004
_FIRST_ACC = 0.5
_MIXED_ACC = 0.15
_TAKEN_RADIUS = 0.02


def take_part(state: State) -> bool:
    """Whether the settings allow any companion, or the screen."""
    config = state.config
    return config.screen or config.step or config.shape or config.axis_moves


def screening(state: State) -> bool:
    """Whether evaluations are still few enough for the screen."""
    axes = state.axes
    horizon = _SCREENED_DISCRETE if len(axes.discrete) else _SCREENED * min(axes.dimension, 10) + 50
    return state.config.screen and state.told < horizon and axes.dimension <= region.MOST_AXES


def learn(state: State, points: Floats, seen: Floats, scores: Scores, tickets: Floats, previous_best: Score) -> None:
    """Give each companion its results. The state's best point has already been updated."""
    axes = state.axes
    sources = SOURCE_OF.take(tickets[:, batch.OPERATOR].astype(np.intp))
    counts = np.bincount(sources, minlength=len(schedule.SOURCES)).tolist()
    winner = int(sources[scores.argmin()]) if state.best_score < previous_best else None
    gain = previous_best - state.best_score if winner is not None and previous_best != FAILED else 0j
    window = _WINDOW * (axes.dimension + 10) + state.told / 50
    state.schedule.credit(counts, winner, gain.real or gain.imag, window)

    state.constrained = state.constrained or bool(((scores.real > 0.0) & (scores != FAILED)).any())
    if screening(state):
        state.ranker = state.ranker or ranker.new_ranker(axes.dimension)
        ranker.remember(state.ranker, seen, scores)
    else:
        state.ranker = None
    if state.lines is not None and counts[schedule.AXIS]:
        moved = sources == schedule.AXIS
        lines.learn(state.lines, points[moved], scores[moved], tickets[moved], axes)
    if state.best_score == FAILED or not len(axes.ordered):
        return
    if state.config.step and len(axes.ordered) <= region.MOST_AXES and len(axes.discrete) < axes.dimension:
        _learn_region(state, points, scores, tickets, sources == schedule.STEP, previous_best)
    if state.gaussian is not None and counts[schedule.SHAPE]:
        _learn_gaussian(state, state.gaussian, points, scores, tickets, sources == schedule.SHAPE)


def prepare(state: State) -> None:
    """Choose who proposes next, and fit the model that it needs."""
    if state.run.stage == ARRAY:
        state.schedule.turn, state.schedule.settled = schedule.POPULATION, state.asked
        return
    state.schedule.pass_turn(state.asked, _weights(state))
    turn, axes = state.schedule.turn, state.axes
    if turn == schedule.STEP and state.region is not None and state.region.stale:
        region.refit(state.region, state.best_score, axes)
        if state.region.spent:
            if state.region.score == state.best_score and state.region.accuracy > 0.1:
                state.polished = state.best_score
            _open_region(state, state.region.epoch + 1, state.region.accuracy)
    elif turn == schedule.SHAPE and state.gaussian is None:
        state.gaussian = gaussian.new_gaussian(0, _gaussian_size(state, 0), state.best_point, axes)
    elif turn == schedule.AXIS and (state.lines is None or lines.is_spent(state.lines, state.best_score)):
        searched = state.lines is not None and state.lines.additive
        state.lines = lines.new_lines(state.best_point, state.best_score, axes)
        state.lines.tested = searched
    elif turn == schedule.POPULATION and state.ranker is not None and state.informed:
        ranker.refit(state.ranker, axes)


def _weights(state: State) -> list[float]:
    """Weigh the sources, before their merits. The step fades as its model misses, and as a study grows."""
    config, found = state.config, state.best_score != FAILED
    step = 0.0
    if state.region is not None:
        trust = min(1.0, max(0.0, (state.region.accuracy - _ACC_LOW) / (_ACC_HIGH - _ACC_LOW)))
        step = (
            _W_EXPLORE
            * (_BLIND + trust * (1 - _BLIND))
            / (1.0 + state.told / 20_000)
            / (1 + (state.axes.dimension / 20) ** 2)
        )
        if state.region.score == state.best_score:
            step += (_W_LEAD_MIXED if len(state.axes.discrete) and state.ranker else _W_LEAD) * trust**3
    axis = _W_AXIS / (1.0 + state.told / (1000 * state.axes.dimension))
    if state.lines is not None and state.lines.additive:
        axis = _W_ADDITIVE
    # The population is the best at following a constraint's edge, and the best use of a long study.
    population = _W_POP * (4.0 if state.constrained else 1.0) * (1.0 + state.told / (_LONG * state.axes.dimension))
    return [
        (_W_SCREEN if len(state.axes.discrete) else _W_SCREEN_FLOATS) if state.ranker is not None else population,
        _W_SHAPE if config.shape and found and len(state.axes.ordered) else 0.0,
        step,
        axis if config.axis_moves and found else 0.0,
    ]


def _learn_region(
    state: State, points: Floats, scores: Scores, tickets: Floats, stepped: Bools, previous_best: Score
) -> None:
    axes = state.axes
    if state.region is None:
        state.region = region.new_region(0, state.best_point, state.best_score, axes)
        state.region.accuracy = _MIXED_ACC if len(axes.discrete) else _FIRST_ACC
    current = state.region
    if stepped.any():
        newest = int(tickets[stepped, batch.EPOCH].max())
        if newest > current.epoch:  # Another worker has moved on.
            current = _open_region(state, newest, current.accuracy)
        own = stepped & (tickets[:, batch.EPOCH] == current.epoch)
        if own.any():
            # How many candidates went out before these came back, beyond one batch of the step's own.
            lag = max(0.0, state.asked - tickets[own, batch.SERIAL].min() - region.batch_size(axes))
            region.learn(current, points[own], scores[own], tickets[own], lag, axes)
    if state.best_score != previous_best and current.score != state.best_score:
        if current.score == previous_best:
            region.move(current, state.best_point, state.best_score, axes)
        else:
            taken = region.new_region(current.epoch + 1, state.best_point, state.best_score, axes)
            taken.accuracy, taken.radius = current.accuracy, _TAKEN_RADIUS * math.sqrt(axes.dimension)
            current = state.region = taken
    region.remember(current, points, scores, axes)


def _open_region(state: State, epoch: int, accuracy: float) -> region.Region:
    """Look for another basin, from a random place."""
    centre = random_stream(state, RESTARTING, 2 * epoch).random(state.axes.dimension)
    state.region = region.new_region(epoch, centre, FAILED, state.axes)
    state.region.accuracy = accuracy
    return state.region


def _learn_gaussian(
    state: State, current: gaussian.Gaussian, points: Floats, scores: Scores, tickets: Floats, sampled: Bools
) -> None:
    newest = int(tickets[sampled, batch.EPOCH].max())
    if newest > current.epoch:  # Another worker has moved on.
        current = _restart_gaussian(state, newest)
    own = sampled & (tickets[:, batch.EPOCH] == current.epoch)
    gaussian.learn(
        current,
        points[own],
        scores[own],
        state.axes,
        state.run.tolerance,
        state.best_score,
        state.polished == state.best_score,
    )
    if current.spent:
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
    first = max(smallest, _FIRST_SIZE * left * 10 / (dimension + 1) ** 1.5 * 3)
    affordable = left / (_GENERATIONS * math.sqrt(dimension + 5))
    return int(max(smallest, min(first * 2 ** min(epoch, 20), affordable, 200 * dimension, 1e6 / dimension)))
