"""All that a sampler knows of its studies. It can be thrown away at any time, and read again."""

import hashlib
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution
from optuna.storages import BaseStorage
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from ..core import State
from ..core.options.settings import Settings
from ..core.state import check_objectives
from . import record
from .distributions import Parameter, is_compatible
from .fixing import KeptTrials, held_ranges, imposed_params
from .gate import StudyGate
from .record import Record, foreign_ticket
from .replay import Replay
from .results import MISSING_CONSTRAINTS_ARE_INFEASIBLE, ResultBuilder
from .search_space import DependentRange, SearchSpace, UnionSearchSpace
from .storage import StoredStudy, TrialCache, has_no_pruner, reports_instances
from .transform import Transform
from .trials import Observation, direction_signs


@dataclass(frozen=True)
class Options:
    """The sampler's arguments that a search takes."""

    budget: int | None
    seed: int | None
    preset: str
    settings: Settings | None
    search_space: dict[str, BaseDistribution] | None
    known_constraints: list[Any]

    @cached_property
    def gate(self) -> StudyGate | None:
        """Judges single trials by the known constraints, if there are any."""
        known = self.known_constraints
        return StudyGate.over(known, self.search_space or {}) if known else None


@dataclass(slots=True)
class _Proposal:
    """What an open trial is to get, and the space that this is from."""

    values: dict[str, Any]
    space: SearchSpace
    record: Record


class StudySearch:
    """A study's trials, the space that they span, and the search over it.

    It is made for the first `trial` that asks, or for None if it only reads. Without a seed in the
    options, the study's name and the start of its first trial are the seed.
    """

    def __init__(self, options: Options, study: Study, trial: FrozenTrial | None) -> None:
        signs, stored = direction_signs(study), StoredStudy(study)
        self._objectives = check_objectives(len(signs), options.preset)
        self.replay: Replay | None = None
        self._options = options
        self._began = _began(stored)
        seed = options.seed
        self._seed = _stable_hash(f"{study.study_name} {self._began}") if seed is None else seed
        self._instances = reports_instances(study)
        self._is_paper = options.preset == "paper"
        """If so, the search reads no learning curves, and never begins again for a fixed parameter."""
        self._scheduled = has_no_pruner(study) and not self._is_paper
        self._needs_constraints = False
        self._warns_of = {"damage", "outsider"} if trial is not None else set()
        self._cache = TrialCache(signs)
        self._space = UnionSearchSpace(drops_names=trial is not None and not self._is_paper)
        self._constrained = (options.search_space or {}) if options.known_constraints else {}
        """The parameters under known constraints. Their ranges stay as they were declared."""
        self._unmet: list[SearchSpace] = []
        """Fixed values with which no point was found to meet the known constraints."""
        self._read_for: int | None = None
        self._admitted: dict[int, datetime | None] = {}
        """When each open trial that has asked for something started."""
        self._proposals: dict[int, _Proposal] = {}
        self._asked: dict[str, BaseDistribution] = {}
        """What the objective last asked `value_for` for, under each name."""
        self._offered: dict[str, BaseDistribution] = {}
        if trial is not None:
            self._admitted[trial.number] = trial.datetime_start
            for older in self._cache.keep_outnumbered(stored, trial):
                self._space.observe(older)

    def admit(self, study: StoredStudy, trial: FrozenTrial) -> bool:
        """Say whether what is known still holds for this trial. The storage is read once for each trial."""
        if trial.number in self._admitted:
            return self._admitted[trial.number] == trial.datetime_start
        self._admitted[trial.number] = trial.datetime_start
        # A study that was deleted and made again can have the old name and id, but not the old start.
        return self._began == _began(study) and not self._cache.contradicts(trial)

    def catch_up(self, study: StoredStudy, number: int, asking: FrozenTrial | None = None) -> None:
        """Learn from the trials before trial `number`, and start over if the space is another for it."""
        news, self._read_for = self._cache.read(study, number), number
        for trial in news:
            self._warn_of(trial)
            if trial.finished:
                self._note_finished(trial)
        space = self._space.searched or self._first_distributions()
        if declared := self._options.search_space:
            space = {**declared, **space, **self._constrained}
        held = {} if self._is_paper else held_ranges(space, study, asking, self._cache.trials.values())
        if held and held not in self._unmet:
            try:
                return self._follow(news, {**space, **held})
            except ValueError:
                if held.keys().isdisjoint(self._constrained):
                    raise
                self._unmet.append(held)
        return self._follow(news, space)

    def finished_trials(self) -> list[Observation]:
        """Give the results that the search has."""
        trials = self.replay.kept.among(self._cache.trials.values()) if self.replay else ()
        return [trial for trial in trials if trial.finished]

    def relative_search_space(self, study: StoredStudy, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Give the searched distributions that the objective is known to accept, in a new dictionary."""
        self.catch_up(study, trial.number, trial)
        return dict(self._offered)

    def propose(
        self, study: StoredStudy, trial: FrozenTrial, wanted: dict[str, BaseDistribution]
    ) -> tuple[dict[str, Any], Record]:
        """Give the trial a value for each name of `wanted`, and its record."""
        if self._read_for != (number := trial.number):
            self.catch_up(study, number, trial)
        fixed = imposed_params(study, trial)
        if self.replay:
            self.replay.tried.pinned = self.replay.transform.pinned(fixed) if fixed else {}
            (values, made), space = self.replay.propose(number), self.replay.transform.space
        else:
            values, made, space = {}, Record(number, "init", foreign_ticket(number)), {}
        if (gate := self._options.gate) and (names := sorted(fixed.keys() & self._constrained.keys())):
            completed = gate.completed(values, fixed)
            if completed is None and study.fixed_params().keys() >= set(names):
                raise ValueError(
                    f"No point was found that meets known_constraints with PartialFixedSampler's {names}."
                )
            values |= completed or {}  # If there is none, `after_trial` says so.
        self._proposals[number] = _Proposal(values, space, made)
        return {
            name: values[name] if space.get(name) is asked else self.value_for(number, name, asked)
            for name, asked in wanted.items()
        }, made

    def value_for(self, number: int, name: str, distribution: BaseDistribution) -> Any:
        """Bring the trial's proposal into the range asked for, or draw a name that is not searched yet."""
        self._asked[name] = distribution
        self._offer(name)
        proposal = self._proposals.get(number)
        searched = proposal.space.get(name) if proposal else None
        if proposal and searched == distribution:
            return proposal.values[name]
        if self._constrained.get(name, distribution) != distribution:
            raise ValueError(
                f"The objective suggests {name!r} from {distribution}, and search_space has "
                f"{self._constrained[name]}. With known_constraints, the two must be the same."
            )
        parameter = Parameter(name, distribution)
        if proposal and isinstance(searched, DependentRange):
            return parameter.value_at(proposal.values[name])
        if proposal and isinstance(searched, BaseDistribution):
            with suppress(ValueError):
                moved = parameter.nearest(proposal.values[name], searched)
                if isinstance(searched, CategoricalDistribution):  # The same choice, as the objective has it.
                    return moved
                if moved == proposal.values[name] or not self._repeats(proposal, name, moved):
                    proposal.values[name] = moved
                    return moved
        return parameter.value_at(np.random.default_rng([self._seed, number, _stable_hash(name)]).random())

    def _note_finished(self, trial: Observation) -> None:
        self._space.observe(trial)
        self._proposals.pop(trial.number, None)
        self._admitted.pop(trial.number, None)
        if (
            MISSING_CONSTRAINTS_ARE_INFEASIBLE
            and trial.constraints is not None
            and not self._needs_constraints
        ):
            self._needs_constraints, self.replay = True, None  # The earlier trials now rank otherwise.

    def _follow(self, news: list[Observation], space: SearchSpace) -> None:
        replay = self.replay
        is_same = replay and (space is replay.transform.space or space == replay.transform.space)
        if replay and is_same and not replay.kept.is_outdated_by(news):
            replay.follow(news)
        elif space:
            self._rebuild(space)

    def _rebuild(self, space: SearchSpace) -> None:
        """Start a search in a new space, and replay the trials in it."""
        transform, options = Transform(space), self._options
        kept = KeptTrials({} if self._is_paper else space, self._cache.trials.values())
        budget = options.budget
        state = State.start(
            transform.axes,
            budget=budget - kept.left_out if budget and budget > kept.left_out else budget,
            seed=self._seed,
            preset=options.preset,
            settings=options.settings,
            objectives=self._objectives,
        )
        results = ResultBuilder(
            instances=self._instances, scheduled=self._scheduled, needs_constraints=self._needs_constraints
        )
        known = options.known_constraints
        declared = {name: cast(BaseDistribution, space[name]) for name in self._constrained}
        gate = StudyGate(known, declared, transform, state) if known else None
        self.replay = Replay(transform, results, state, kept, gate)
        self.replay.follow(self._cache.trials.values())
        self._offered = {}
        for name in space:
            self._offer(name)

    def _offer(self, name: str) -> None:
        """Put a name in the relative search space once the objective has asked for it in a way that fits.

        Optuna fails a trial whose kind, `log` flag or choices differ from the search space's, and stored
        ones may: added trials are not checked, and JSON changes tuples. `value_for` serves the other names,
        and those with dependent ranges.
        """
        searched = self.replay.transform.space.get(name) if self.replay else None
        if not isinstance(searched, BaseDistribution) or searched.single() or name not in self._asked:
            return
        # Optuna would also pass a float that is all but on the asked grid, and leave it off that.
        stepless = [getattr(each, "step", None) is None for each in (searched, self._asked[name])]
        if is_compatible(searched, self._asked[name]) and stepless[0] == stepless[1]:
            self._offered[name] = searched
        else:
            self._offered.pop(name, None)

    def _repeats(self, proposal: _Proposal, name: str, moved: Any) -> bool:
        """Say whether moving one value would make the proposal that of an earlier trial."""
        replay = self.replay
        if (
            replay is None
            or replay.transform.space is not proposal.space
            or replay.may_repeat(proposal.record)
        ):
            return False
        return replay.tried.holds(replay.transform.numbers_of_proposal(proposal.values | {name: moved}))

    def _first_distributions(self) -> SearchSpace:
        """Until a trial has finished, go by the first that has asked for anything."""
        return next((trial.distributions for trial in self._cache.trials.values() if trial.distributions), {})

    def _warn_of(self, trial: Observation) -> None:
        """Warn of the first damaged record, and the first result that Optuna wrongly takes for feasible."""
        if trial.damaged and "damage" in self._warns_of:
            self._warns_of.remove("damage")
            warnings.warn(
                f"The system attribute {record.KEY!r} of trial {trial.number} is damaged. OLSHADESampler "
                "still learns from the trial's result, but not how it was proposed. Other such trials are "
                "not reported.",
                stacklevel=2,
            )
        gate, is_ours = self._options.gate, trial.record and not trial.enqueued
        if not gate or is_ours or trial.has_verdict or "outsider" not in self._warns_of:
            return
        if trial.state == TrialState.COMPLETE and gate.violation(trial.params):
            self._warns_of.remove("outsider")
            warnings.warn(
                f"Trial {trial.number} breaks known_constraints, and study.best_trial does not know it. Read "
                "sampler.recommend(study) instead. Other such trials are not reported.",
                stacklevel=2,
            )


_Searches = dict[tuple[int, str], StudySearch]
_T = TypeVar("_T")


class SearchCache:
    """One search for each study that a sampler serves, kept while the study and its storage exist."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._lock = threading.Lock()
        self._kept: WeakKeyDictionary[BaseStorage, _Searches] = WeakKeyDictionary()
        self._until_sweep = 0

    def use(self, study: Study, trial: FrozenTrial, task: Callable[[StudySearch, StoredStudy], _T]) -> _T:
        """Do a task with the study's search. An exception may leave that half updated, so it is not kept."""
        stored = StoredStudy(study)
        with self._lock:
            if (kept := self._kept.get(stored.storage)) is None:
                kept = self._kept[stored.storage] = {}
            search = kept.pop(key := (stored.id, study.study_name), None)
            if search is None or not search.admit(stored, trial):
                self._sweep(stored.storage, kept)
                search = StudySearch(self._options, study, trial)
            result = task(search, stored)
            kept[key] = search
        return result

    def _sweep(self, storage: BaseStorage, kept: _Searches) -> None:
        """Drop the searches of deleted studies, so rarely that each new study pays for two look-ups."""
        self._until_sweep -= 1
        if self._until_sweep < 0:
            for key in list(kept):
                try:
                    storage.get_study_name_from_id(key[0])
                except KeyError:
                    del kept[key]
            self._until_sweep = len(kept)


def _began(study: StoredStudy) -> datetime | None:
    first = study.first_trial()
    return None if first is None else first.datetime_start


def _stable_hash(text: str) -> int:
    """Hash alike in every process, which `hash` does not."""
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:7], "big")
