"""The candidates that a call has dealt out, and what becomes of each when its outcome is back."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..driving.portion import Portion
from ..driving.space_driver import SpaceDriver
from ..driving.storing import store
from ..results.outcomes import Outcomes

_MOST_NOTED, _LEAST_CHANGES = 100_000, 16  # Residuals that are kept for recovery; what a snapshot is worth.


class Dealer:
    """Makes every change of a call's driver.

    Ctrl-C can land in the middle of a change, and leave the driver in no state to be saved. So the changes
    since the last `snapshot` are noted, and `recover` makes them again on a driver built from that.

    Attributes:
        out: The candidates that were dealt and have not been settled, by a key.
        lock: It is held during a change. Another thread must hold it to take a snapshot.
        is_whole: False during a change, and after one that was interrupted.
    """

    def __init__(self, driver: SpaceDriver, retries: int) -> None:
        self.driver, self.retries = driver, retries
        self.out: dict[int, Portion] = {}
        self.lock, self.is_whole = threading.RLock(), True
        self._dealt = self._noted = 0
        self._since: tuple[dict[str, Any], list[int], list[tuple[int, Any]]] | None = None
        """The last snapshot, the keys that were out, and each later change: a key, and a size or outcomes."""

    def deal(self, most: int | None) -> int:
        """Take at most so many candidates, and give their key."""
        with self.lock:
            self.is_whole = False
            key = self._dealt = self._dealt + 1
            self.out[key] = self.driver.take(most)
            if self._since:
                self._since[2].append((key, most))
            self.is_whole = True
        return key

    def settle(self, key: int, outcomes: Outcomes) -> None:
        """Take the outcomes of some candidates, or of the first of them. The others go out again.

        Raises:
            ValueError: The outcomes do not fit the search, which is left as it was.
        """
        with self.lock:
            self.is_whole = False
            try:
                self.driver.fitted(outcomes)
            except ValueError:
                self.is_whole = True
                raise
            if self._since:
                self._since[2].append((key, outcomes))
            self._settle(self.out.pop(key), outcomes)
            self.is_whole = True
            self._noted += sum(row.size for row in outcomes.residuals or () if row is not None)
            if self._since and self._noted > _MOST_NOTED and len(self._since[2]) >= _LEAST_CHANGES:
                self.snapshot()

    def snapshot(self) -> dict[str, Any]:
        """Copy the search into plain data, in which the candidates that are out come next."""
        self._since = store(self.driver, list(self.out.values())), list(self.out), []
        self._noted = 0
        return self._since[0]

    def recover(self, resume: Callable[[dict[str, Any]], SpaceDriver]) -> None:
        """If a change was interrupted, build a whole driver with every outcome that had come in."""
        with self.lock:
            if self.is_whole or self._since is None:
                return
            stored, keys, changes = self._since
            self.driver = resume(stored)
            self.out = {key: self.driver.queue.pop(0) for key in keys}
            for key, change in changes:
                if isinstance(change, Outcomes):
                    self._settle(self.out.pop(key), change)
                else:
                    self.out[key] = self.driver.take(change)
            self.is_whole = True

    def _settle(self, portion: Portion, outcomes: Outcomes) -> None:
        queue, count = self.driver.queue, len(outcomes.values)
        if outcomes.errors and count > 1:  # Halve a vectorized job until the point to blame stands alone.
            queue[:0] = [portion[: count // 2], portion[count // 2 :]]
            return
        if count < len(portion):
            queue.insert(0, portion[count:])
            portion = portion[:count]
        if portion.attempts < self.retries and np.any(again := outcomes.failed):
            queue.insert(0, replace(portion[again], attempts=portion.attempts + 1))
            self.driver.tell(portion, outcomes, again)
        else:
            self.driver.tell(portion, outcomes)
