"""When the screen is worth its cost."""

from ...situation import Situation

FIRST_RESULTS = 5  # What its model needs, whatever the number of axes.
MOST_RESULTS = 400  # Not counting those that were cut short.

_MOST_AXES = 100
_OPENING_PER_AXIS, _LONGEST_OPENING = 5, 30  # Results. A longer opening delays the trust region.
_MOST_OPENING_AXES, _SHORT_BUDGET = 14, 100


def is_screening(situation: Situation) -> bool:
    """Whether it leads: where levels or stopped evaluations blind the models of values, for a while."""
    return is_affordable(situation) and (len(situation.axes.discrete) > 0 or situation.cut_short > 0)


def is_opening(situation: Situation) -> bool:
    """Whether it serves free floats, at the start of a study that may be short."""
    return (
        situation.told < min(_OPENING_PER_AXIS * situation.axes.dimension, _LONGEST_OPENING)
        and situation.axes.dimension <= _MOST_OPENING_AXES
        and (situation.budget or 0) <= _SHORT_BUDGET
        and not (situation.constrained or situation.polytope or situation.config.noisy)
        and is_affordable(situation)
    )


def is_serving(situation: Situation) -> bool:
    """Whether it chooses among the population's trials, for either reason."""
    return is_screening(situation) or is_opening(situation)


def fills_population(situation: Situation) -> bool:
    """Whether it chooses a run's first points after a few. A long study needs them spread evenly."""
    config = situation.config
    designed = config.init_share or config.population_size or config.start != "orthogonal"
    return is_serving(situation) and may_be_short(situation) and not designed


def may_be_short(situation: Situation) -> bool:
    """Whether the study may end while the screen still serves."""
    return (situation.budget or 0) <= MOST_RESULTS


def is_affordable(situation: Situation) -> bool:
    """Whether the screen is switched on, and axes and complete results are few enough."""
    return (
        situation.told - situation.cut_short < MOST_RESULTS
        and situation.config.screen
        and situation.objectives == 1
        and situation.axes.dimension <= _MOST_AXES
    )
