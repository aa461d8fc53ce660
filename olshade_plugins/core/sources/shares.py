"""How much of the evaluations each source deserves, before its recent merit is counted.

The weights are relative to each other. They were chosen on the tuning problems of the benchmarks.
"""

from ..ordering import FAILED
from ..state import State

_SHAPE = 0.5
_POPULATION = 0.25
_SCREENED_POPULATION = 6.0
_LEADING_STEP, _LEADING_STEP_BESIDE_SCREEN = 20.0, 2.0
_EXPLORING_STEP = 0.2
_AXIS, _ADDITIVE_AXIS = 0.07, 10.0
_USELESS_ACCURACY, _FULL_ACCURACY = 0.02, 0.18


def weights(state: State) -> list[float]:
    """Weigh the sources, in the order of `schedule.SOURCES`."""
    config, found = state.config, state.best_score != FAILED
    shape = _SHAPE if config.shape and found and len(state.axes.ordered) else 0.0
    return [_population(state), shape, _step(state), _axis(state) if config.axis_moves and found else 0.0]


def _population(state: State) -> float:
    """The population is the best at following a constraint's edge, and the best use of a long study."""
    if state.ranker is not None:
        return _SCREENED_POPULATION
    age = state.told / (10_000 * state.axes.dimension)
    return _POPULATION * (4.0 if state.constrained else 1.0) * (1.0 + age)


def _step(state: State) -> float:
    """The step leads while its model predicts well at the best point. Elsewhere it fades, for its cost."""
    region = state.region
    if region is None:
        return 0.0
    trust = (region.accuracy - _USELESS_ACCURACY) / (_FULL_ACCURACY - _USELESS_ACCURACY)
    trust = min(1.0, max(0.0, trust))
    cost = (1.0 + state.told / 20_000) * (1.0 + (state.axes.dimension / 20) ** 2)
    weight = _EXPLORING_STEP * (0.3 + 0.7 * trust) / cost
    if region.score == state.best_score:
        weight += (_LEADING_STEP if state.ranker is None else _LEADING_STEP_BESIDE_SCREEN) * trust**3
    return weight


def _axis(state: State) -> float:
    if state.lines is not None and state.lines.additive:
        return _ADDITIVE_AXIS
    return _AXIS / (1.0 + state.told / (1000 * state.axes.dimension))
