"""When a call writes its checkpoint: soon after each result, and yet for a small share of its time."""

import math
import threading
from time import monotonic

from .checkpoint import Checkpoint
from .dealer import Dealer
from .stopping import Progress

_SHARE_OF_TIME = 0.03  # With the first and the last write, and a state that grows, it comes to under 5%.
_WAIT = 0.5  # Seconds.
_QUICK_RESULTS = 50  # In that time. While they come so fast, losing some costs less than writing more often.


class Autosave:
    """Writes at once if the last write is long enough ago.

    Otherwise a timer does, since the call may by then be deep in a long evaluation. The call goes on while
    the timer waits for the disk. No thread exists while every result is saved.
    """

    def __init__(self, file: Checkpoint, dealer: Dealer, progress: Progress) -> None:
        self._file, self._dealer, self._progress = file, dealer, progress
        self._due = 0.0
        self._timer: threading.Timer | None = None
        self._writing, self._closed = threading.RLock(), False

    def note(self) -> None:
        """Hear that results have come in."""
        if monotonic() >= self._due:
            self.save()
        elif self._timer is None:
            self._start_timer()

    def save(self, reason: str | None = None) -> None:
        """Write the checkpoint, with the reason why the search has ended if it has."""
        with self._writing:
            began, self._due = monotonic(), math.inf
            with self._dealer.lock:
                self._cancel()
                if not self._dealer.is_whole:
                    return
                space = self._dealer.driver.space
                contents = self._file.contents(space, self._dealer.snapshot(), self._progress, reason)
            self._file.write(contents)
            self._due = began + (monotonic() - began) / _SHARE_OF_TIME

    def close(self) -> None:
        """Write no more unless `save` is called."""
        self._closed = True
        self._cancel()

    def _cancel(self) -> None:
        timer, self._timer = self._timer, None
        if timer is not None:
            timer.cancel()

    def _start_timer(self) -> None:
        timer = self._timer = threading.Timer(_WAIT, self._save_late, [self._dealer.driver.ledger.told])
        timer.daemon = True
        timer.start()

    def _save_late(self, told: int) -> None:
        with self._writing:
            if self._closed or self._timer is not threading.current_thread():
                return
            if self._dealer.driver.ledger.told - told >= _QUICK_RESULTS:
                self._start_timer()
                return
            try:
                self.save()
            except OSError:
                self._due = 0.0  # The call then writes the next result itself, and hears of the error.
