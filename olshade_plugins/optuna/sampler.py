"""The sampler: Optuna's calls, passed on to the search of the study that makes them."""

import copy
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from ..core.options import limits, presets
from ..core.options.checks import whole_number
from ..core.options.settings import Settings, given
from ..core.plain import FORMAT, check_format
from ..known import Known, checked
from . import record
from .distributions import Parameter
from .history import Recommendation, recommendation
from .search import Options, SearchCache, StudySearch
from .storage import StoredStudy
from .trials import CONSTRAINTS_KEY, NAMES_CONSTRAINTS, VERDICT_KEY, constraints_to_json


class OLSHADESampler(BaseSampler):
    """OLSHADE-CS for studies with one to ten objectives, on any storage and with any number of workers.

    All its state is in the study's storage, so a new sampler with the same arguments carries on where an
    old one stopped. A trial's phase is in `trial.system_attrs["olshade"]["phase"]`.

    >>> import optuna
    >>> study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -10, 10) - 2) ** 2, n_trials=60)
    >>> round(study.best_params["x"], 1)
    2.0

    Args:
        budget: How many trials the whole study will have, over all workers, if that is known. It paces the
            search and stops nothing.
        seed: A whole number from 0 that makes a sequential study repeatable. Workers may share it.
        preset: "auto", or "paper", which needs a budget.
        settings: Overrides of the preset.
        constraints_func: Gives the constraint values of a complete or pruned trial, at most 0 being
            feasible. From Optuna 5, `trial.set_constraint` does the same without it.
        search_space: Distributions by name, if they are known beforehand. The search then chooses the
            first trial too. The objective still suggests each parameter, and its ranges have the last word.
        known_constraints: `Linear` objects and cheap functions of the dictionary of `search_space`'s
            parameters, alone or in a list, which every sampled trial meets. A function's values must be at
            most 0. The objective must then suggest the ranges of `search_space`. An enqueued trial that
            breaks them runs with a warning and, from Optuna 5, is marked infeasible.

    Raises:
        TypeError, ValueError: An argument is wrong. While sampling, ValueError means that the study has
            more objectives than its preset takes, that its space is past a limit, or that a newer release
            has written to it.
    """

    def __init__(
        self,
        budget: int | None = None,
        *,
        seed: int | None = None,
        preset: str = "auto",
        settings: Settings | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        search_space: Mapping[str, BaseDistribution] | None = None,
        known_constraints: Known = None,
    ) -> None:
        presets.check_options(preset, settings)
        if constraints_func is not None and not callable(constraints_func):
            raise TypeError(f"constraints_func is {constraints_func!r}: it must be a function or None.")
        seed = None if seed is None else whole_number("seed", seed, 0)
        budget = presets.check_budget(budget, preset)
        space = _checked_space(search_space)
        if (known := checked(known_constraints)) and not space:
            raise ValueError("known_constraints needs search_space, since it is met before a trial begins.")
        self._options = Options(budget, seed, preset, settings, space, known)
        self._gate = (
            self._options.gate
        )  # It refuses now what cannot be met. In a trial, `catch` could hide that.
        self._constraints_func = constraints_func
        self._searches = SearchCache(self._options)

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Give the searched parameters that the objective has asked this sampler for. Optuna calls this."""
        return self._searches.use(
            study, trial, lambda search, stored: search.relative_search_space(stored, trial)
        )

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Give a value for each name of `search_space`, and store the trial's record. Optuna calls this."""

        def propose(search: StudySearch, stored: StoredStudy) -> dict[str, Any]:
            values, made = search.propose(stored, trial, search_space)
            stored.write(trial, record.KEY, record.to_json(made))
            return values

        return self._searches.use(study, trial, propose)

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """Give a value for a name that `sample_relative` did not serve. Optuna calls this."""
        return self._searches.use(
            study, trial, lambda search, _: search.value_for(trial.number, param_name, param_distribution)
        )

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Store a trial's constraints, and warn if it breaks the known ones. Optuna calls this."""
        try:
            if self._constraints_func is not None and state in (TrialState.COMPLETE, TrialState.PRUNED):
                _store_constraints(StoredStudy(study), trial, self._constraints_func)
        finally:
            if self._gate and (violation := self._gate.violation(trial.params)):
                _mark_infeasible(StoredStudy(study), trial, violation)

    def recommend(self, study: Study) -> Recommendation:
        """Give the parameters believed best. With `Settings(noisy=True)`, use this in place of `best_trial`.

        It reads the whole study again, so call it at the end rather than after every trial. While a
        `PartialFixedSampler` or a range of one value fixes a parameter, only trials with that value count.

        Raises:
            ValueError: No trial is complete and feasible, or the study has several objectives.
        """
        return recommendation(study, self._options)

    def reseed_rng(self) -> None:
        """Do nothing: every draw depends on the trial's number, so threads differ as it is."""

    def __getstate__(self) -> dict[str, Any]:
        settings = self._options.settings
        arguments = {each.name: getattr(self._options, each.name) for each in fields(Options)}
        arguments["settings"] = None if settings is None else given(settings)
        return {"format": FORMAT, **arguments, "constraints_func": self._constraints_func}

    def __setstate__(self, data: dict[str, Any]) -> None:
        arguments = dict(data)
        check_format("This sampler", arguments.pop("format", None))
        if arguments["settings"] is not None:
            arguments["settings"] = Settings(**arguments["settings"])
        OLSHADESampler.__init__(self, **arguments)


def _store_constraints(
    study: StoredStudy, trial: FrozenTrial, function: Callable[[FrozenTrial], Any]
) -> None:
    """Store a NaN, an infinity or a masked value as the largest float, which makes the trial a failure.

    So does an exception from the function, which is passed on: Optuna has decided that the trial is complete.
    """
    stored, given = constraints_to_json(math.nan), copy.copy(trial)
    given.params = dict(trial.params)  # In memory, the trial is the storage's own.
    try:
        stored = constraints_to_json(function(given))
    finally:
        study.write(trial, CONSTRAINTS_KEY, stored)


def _mark_infeasible(study: StoredStudy, trial: FrozenTrial, violation: float) -> None:
    # In Optuna 4, one trial's constraints would make `best_trial` pass over all that have none.
    effect = "study.best_trial does not know it, so read sampler.recommend(study)."
    if NAMES_CONSTRAINTS:
        study.write(trial, VERDICT_KEY, constraints_to_json(violation)[0])
        effect = "It is marked infeasible."
    message = f"Trial {trial.number} breaks known_constraints, with values that the sampler could not choose."
    warnings.warn(f"{message} {effect}", stacklevel=3)


def _checked_space(space: Any) -> dict[str, BaseDistribution] | None:
    if space is None:
        return None
    if not isinstance(space, Mapping):
        raise TypeError(f"search_space is {space!r:.200}: it must map names to Optuna's distributions.")
    limits.check_variables(len(space))
    for name, distribution in space.items():
        if not isinstance(name, str) or not isinstance(distribution, BaseDistribution):
            raise TypeError(
                f"search_space maps {name!r} to {distribution!r:.200}: it must map names to Optuna's "
                "distributions, such as optuna.distributions.FloatDistribution(0, 1)."
            )
        Parameter(name, distribution)  # It refuses one that cannot be searched.
    return dict(space)
