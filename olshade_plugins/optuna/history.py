"""Replaying a whole study without changing it or its sampler: its answer, and its rows for the plots."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from optuna.study import Study

from ..core import trace
from ..core.answer import answer
from ..core.plain import stored_as
from ..core.types import Floats
from .search import Options, StudySearch
from .storage import StoredStudy, inner_sampler
from .trials import direction_signs

_ROUNDING = 1e-15  # In the cube. Among trials this near the answer, the one with the most parameters has it.


@stored_as("olshade_plugins.optuna")
@dataclass(frozen=True)
class Recommendation:
    """What `OLSHADESampler.recommend` gives.

    Attributes:
        params: The parameters believed best. A complete trial has had them.
        value: Under noise, a model's estimate. In a long study, it is the mean of trials with them that had
            no part in choosing them.
        standard_error: Of that value. It is NaN while too little is known, and 0 without `noisy`.
    """

    params: dict[str, Any]
    value: float
    standard_error: float


def recommendation(study: Study, options: Options) -> Recommendation:
    """Give the search's answer as a trial's parameters, and in the study's direction."""
    if len(signs := direction_signs(study)) > 1:
        raise ValueError("With several objectives no trial is best: read study.best_trials.")
    search = _replay_all(study, options)
    if (replay := search.replay) is None or (believed := answer(replay.state)) is None or believed.violation:
        raise ValueError("There is nothing to recommend yet: no trial is complete and feasible.")
    trials = [trial for trial in search.finished_trials() if np.isfinite(trial.values[0])]
    snap = replay.transform.axes.snap
    points = replay.transform.points_of(trials)
    unused = np.isnan(points)
    distances = np.abs(snap(np.where(unused, believed.point, points)) - snap(believed.point)).max(axis=1)
    nearest = trials[np.lexsort([unused.sum(axis=1), np.maximum(distances, _ROUNDING)])[0]]
    return Recommendation(dict(nearest.params), signs[0] * believed.value, believed.standard_error)


def study_history(study: Study) -> Floats:
    """Replay a study, and give rows of `trace.COLUMNS` with values in its own direction.

    There are no rows before a trial has asked for a parameter. The study and its sampler are not changed.

    Raises:
        ValueError: The study's sampler is not ours, so the budget and settings of the search are unknown.
    """
    sampler = inner_sampler(study)
    if not isinstance(options := getattr(sampler, "_options", None), Options):
        raise ValueError(
            f"The study's sampler is a {type(sampler).__name__}. "
            "Load the study with sampler=OLSHADESampler(...) and the arguments that it was run with."
        )
    search = _replay_all(study, options)
    if search.replay is None:
        return np.empty((0, len(trace.COLUMNS)))
    state = search.replay.state
    rows = trace.history(state.trace, state.told, state.best_score, state.run)
    rows[:, trace.COLUMNS.index("value")] *= direction_signs(study)[0]
    return rows


def _replay_all(study: Study, options: Options) -> StudySearch:
    """Give a new search that, if the study has a space, has absorbed every finished trial."""
    stored = StoredStudy(study)
    stop = 1 + max((trial.number for trial in stored.trials()), default=-1)
    search = StudySearch(options, study, None)
    search.catch_up(stored, stop)
    if search.replay is not None:
        search.replay.begin_batch(stop)
    return search
