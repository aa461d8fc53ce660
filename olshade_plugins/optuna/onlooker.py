"""Reading a whole study's search, and its answer, without changing the study or its sampler."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from optuna.study import Study

from ..core.answer import answer
from ..core.plain import stored_as
from .follower import Follower, Options
from .host import StoredStudy
from .observation import direction_signs


@stored_as("olshade_plugins.optuna")
@dataclass(frozen=True)
class Recommendation:
    """What `OLSHADESampler.recommend` gives.

    Attributes:
        params: The parameters believed best. A complete trial has had them.
        value: Under noise, the mean of trials with them that had no part in choosing them.
        standard_error: Of that mean. It is NaN until there are such trials, and 0 without `noisy`.
    """

    params: dict[str, Any]
    value: float
    standard_error: float


def look_on(study: Study, options: Options) -> Follower:
    """Give a new follower whose search, if the study has a space, has absorbed every finished trial."""
    stored = StoredStudy(study)
    stop = 1 + max((trial.number for trial in stored.trials()), default=-1)
    follower = Follower(options, stored, study.study_name, direction_signs(study), None)
    follower.catch_up(stored, stop)
    if follower.replay is not None:
        follower.replay.open_batch(stop)
    return follower


def recommendation(study: Study, options: Options) -> Recommendation:
    """Give the search's answer as a trial's parameters, and in the study's direction."""
    if len(signs := direction_signs(study)) > 1:
        raise ValueError("With several objectives no trial is best: read study.best_trials.")
    follower = look_on(study, options)
    if (
        (replay := follower.replay) is None
        or (believed := answer(replay.state)) is None
        or believed.violation
    ):
        raise ValueError("There is nothing to recommend yet: no trial is complete and feasible.")
    trials = [trial for trial in follower.finished_trials() if np.isfinite(trial.values[0])]
    snap = replay.layout.axes.snap
    points = replay.layout.points_of(trials)
    unused = np.isnan(points)
    distances = np.abs(snap(np.where(unused, believed.point, points)) - snap(believed.point)).max(axis=1)
    nearest = trials[np.lexsort([unused.sum(axis=1), distances])[0]]
    return Recommendation(dict(nearest.params), signs[0] * believed.value, believed.standard_error)
