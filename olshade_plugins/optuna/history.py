"""A study's search as rows for the plots."""

import numpy as np
from optuna.study import Study

from ..core import trace
from ..core.types import Floats
from .follower import Follower
from .sampler import OLSHADESampler
from .trials import direction_sign


def study_history(study: Study) -> Floats:
    """Replay a study, and give rows of `trace.COLUMNS` with values in its own direction.

    There are no rows before a trial has asked for a parameter. The study and its sampler are not changed.

    Raises:
        ValueError: The study's sampler is not ours, so the budget and settings of the search are unknown.
    """
    sampler = getattr(study.sampler, "_base_sampler", study.sampler)  # PartialFixedSampler wraps one.
    if not isinstance(sampler, OLSHADESampler):
        raise ValueError(
            f"The study's sampler is a {type(sampler).__name__}. "
            "Load the study with sampler=OLSHADESampler(...) and the arguments that it was run with."
        )
    sign, trials = direction_sign(study), study.get_trials(deepcopy=False)
    follower = Follower(sampler._options, study.study_name, trials[0].datetime_start if trials else None)
    follower.catch_up(study, len(trials))
    if follower.replay is None:
        return np.empty((0, len(trace.COLUMNS)))
    follower.replay.open_batch(len(trials))
    state = follower.replay.state
    rows = trace.history(state.trace, state.told, state.best_score, state.run)
    rows[:, trace.COLUMNS.index("value")] *= sign
    return rows
