"""A study's search as rows for the plots."""

import numpy as np
from optuna.study import Study

from ..core import trace
from ..core.types import Floats
from .host import inner_sampler
from .observation import direction_signs
from .onlooker import look_on
from .sampler import OLSHADESampler


def study_history(study: Study) -> Floats:
    """Replay a study, and give rows of `trace.COLUMNS` with values in its own direction.

    There are no rows before a trial has asked for a parameter. The study and its sampler are not changed.

    Raises:
        ValueError: The study's sampler is not ours, so the budget and settings of the search are unknown.
    """
    sampler = inner_sampler(study)
    if not isinstance(sampler, OLSHADESampler):
        raise ValueError(
            f"The study's sampler is a {type(sampler).__name__}. "
            "Load the study with sampler=OLSHADESampler(...) and the arguments that it was run with."
        )
    follower = look_on(study, sampler._options)
    if follower.replay is None:
        return np.empty((0, len(trace.COLUMNS)))
    state = follower.replay.state
    rows = trace.history(state.trace, state.told, state.best_score, state.run)
    rows[:, trace.COLUMNS.index("value")] *= direction_signs(study)[0]
    return rows
