"""The followers of all the studies that one sampler serves."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from optuna.storages import BaseStorage
from optuna.study import Study
from optuna.trial import FrozenTrial

from .follower import Follower, Options
from .host import StoredStudy
from .observation import direction_signs

_Kept = dict[tuple[int, str], Follower]


class Followers:
    """One follower for each study, kept while the study and its storage exist."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._lock = threading.Lock()
        self._kept: WeakKeyDictionary[BaseStorage, _Kept] = WeakKeyDictionary()
        self._until_sweep = 0

    @contextmanager
    def lend(self, study: Study, trial: FrozenTrial) -> Iterator[tuple[Follower, StoredStudy]]:
        """Lend out the study's follower. An exception may leave it half updated, so then it is not kept."""
        signs, stored = direction_signs(study), StoredStudy(study)
        with self._lock:
            kept, key = self._kept.setdefault(stored.storage, {}), (stored.id, study.study_name)
            follower = kept.pop(key, None)
            if follower is None or not follower.admit(stored, trial):
                self._sweep(stored.storage, kept)
                follower = Follower(self._options, stored, study.study_name, signs, trial)
            yield follower, stored
            kept[key] = follower

    def _sweep(self, storage: BaseStorage, kept: _Kept) -> None:
        """Drop the followers of deleted studies, so rarely that each new study pays for two look-ups."""
        self._until_sweep -= 1
        if self._until_sweep < 0:
            for key in list(kept):
                try:
                    storage.get_study_name_from_id(key[0])
                except KeyError:
                    del kept[key]
            self._until_sweep = len(kept)
