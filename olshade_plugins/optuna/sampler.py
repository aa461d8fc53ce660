"""The sampler: Optuna's calls, passed on to the follower of the study that makes them."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.storages import BaseStorage
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from ..core.options import presets
from ..core.options.checks import whole_number
from ..core.options.settings import Settings, given
from ..core.plain import check_format
from . import record
from .follower import Follower, Options
from .trials import CONSTRAINTS_KEY, direction_sign, stored_trial

_PICKLE_FORMAT = 1
_MOST_STUDIES = 16  # Followed at once on one storage. One that drops out is read again when it returns.


class OLSHADESampler(BaseSampler):
    """OLSHADE-CS for single-objective studies, on any storage and with any number of workers.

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
        constraints_func: Gives a finished trial's constraint values, at most 0 being feasible. From
            Optuna 5, `trial.set_constraint` does the same without it.

    Raises:
        TypeError, ValueError: An argument is wrong. While sampling, ValueError means that the study has
            several objectives, that its space is past a limit, or that a newer release has written to it.
    """

    def __init__(
        self,
        budget: int | None = None,
        *,
        seed: int | None = None,
        preset: str = "auto",
        settings: Settings | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
    ) -> None:
        presets.check_options(preset, settings)
        if constraints_func is not None and not callable(constraints_func):
            raise TypeError(f"constraints_func is {constraints_func!r}: it must be a function or None.")
        seed = None if seed is None else whole_number("seed", seed, 0)
        self._options = Options(presets.check_budget(budget, preset), seed, preset, settings)
        self._constraints_func = constraints_func
        self._lock = threading.Lock()
        self._followers: WeakKeyDictionary[BaseStorage, dict[tuple[int, str], Follower]] = WeakKeyDictionary()

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Give every parameter that the study has used, conditional ones too. Optuna calls this."""
        with self._following(study) as follower:
            follower.catch_up(study, trial.number)
            return follower.search_space()

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Give a value for each name of `search_space`, and store the trial's record. Optuna calls this."""
        with self._following(study) as follower:
            values, made = follower.propose(study, trial.number, search_space)
            study._storage.set_trial_system_attr(trial._trial_id, record.KEY, record.to_json(made))
        return values

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """Give a value for a name that is new, or whose range has changed. Optuna calls this."""
        with self._following(study) as follower:
            return follower.value(trial.number, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Store what `constraints_func` gives for a complete or pruned trial. Optuna calls this.

        Raises:
            ValueError: A constraint value is NaN.
        """
        if self._constraints_func is None or state not in (TrialState.COMPLETE, TrialState.PRUNED):
            return
        constraints = [float(value) for value in self._constraints_func(trial)]
        if any(map(math.isnan, constraints)):
            raise ValueError(
                f"constraints_func gave {constraints} for trial {trial.number}: none may be NaN."
            )
        study._storage.set_trial_system_attr(trial._trial_id, CONSTRAINTS_KEY, constraints)

    def reseed_rng(self) -> None:
        """Do nothing: every draw depends on the trial's number, so threads differ as it is."""

    def __getstate__(self) -> dict[str, Any]:
        settings = self._options.settings
        arguments = vars(self._options) | {"settings": None if settings is None else given(settings)}
        return {"format": _PICKLE_FORMAT, **arguments, "constraints_func": self._constraints_func}

    def __setstate__(self, data: dict[str, Any]) -> None:
        arguments = dict(data)
        check_format("This sampler", arguments.pop("format", None), _PICKLE_FORMAT)
        if arguments["settings"] is not None:
            arguments["settings"] = Settings(**arguments["settings"])
        OLSHADESampler.__init__(self, **arguments)

    @contextmanager
    def _following(self, study: Study) -> Iterator[Follower]:
        """Lend out the study's follower. An exception may leave it half updated, so then it is not kept."""
        direction_sign(study)
        # A study that was deleted and made again can have the old name and id, but not the old start.
        began = stored_trial(study, 0).datetime_start
        with self._lock:
            followers, key = (
                self._followers.setdefault(study._storage, {}),
                (study._study_id, study.study_name),
            )
            follower = followers.pop(key, None)
            if follower is None or follower.began != began:
                follower = Follower(self._options, study.study_name, began)
            yield follower
            followers[key] = follower
            if len(followers) > _MOST_STUDIES:
                del followers[next(iter(followers))]
