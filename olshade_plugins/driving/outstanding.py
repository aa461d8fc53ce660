"""The candidates that are out, so that a result which is told by its point alone finds its ticket."""

from collections import OrderedDict
from collections.abc import Iterable

import numpy as np

from ..core.batch import TICKET_SIZE
from ..core.types import Floats

MOST_CANDIDATES, _MOST_BYTES = 50_000, 16_000_000
_MOST_COMPARED, _LOST_DIGITS = 1000, 1e-13


class Outstanding:
    """For each point's numbers, the ticket and the place in the cube of each time that it went out.

    Past the limits, those that have been out the longest are forgotten.
    """

    def __init__(self, pairs: Iterable[tuple[bytes, bytes]] = ()) -> None:
        self._out: OrderedDict[bytes, list[bytes]] = OrderedDict()
        self._count = 0
        for pair in pairs:
            self._add(*pair)

    def add(self, numbers: Floats, point: Floats, ticket: Floats) -> None:
        """Note that a candidate went out."""
        self._add(numbers.tobytes(), point.tobytes() + ticket.tobytes())

    def remove(self, numbers: Floats, point: Floats, ticket: Floats) -> None:
        """Note that a candidate came back, if it was out."""
        key, entry = numbers.tobytes(), point.tobytes() + ticket.tobytes()
        if entry in self._out.get(key, ()):
            self._pop(key, self._out[key].index(entry))

    def claim(self, numbers: Floats) -> Floats | None:
        """Take back the oldest candidate with these numbers, and give its point and ticket in one row."""
        key = numbers.tobytes()
        if key not in self._out and 0 < len(self._out) <= _MOST_COMPARED:  # A file may have lost some digits.
            keys = list(self._out)
            out = np.frombuffer(b"".join(keys)).reshape(len(keys), -1)
            near = np.isclose(out, numbers, rtol=_LOST_DIGITS, atol=0.0).all(axis=1)
            key = keys[near.argmax()] if near.any() else key
        return np.frombuffer(self._pop(key, 0)) if key in self._out else None

    def rows(self, width: int) -> tuple[Floats, Floats]:
        """Give the numbers, of which a point has `width`, and the ticket of each candidate that is out."""
        pairs = self.to_plain()
        numbers = np.frombuffer(b"".join(key for key, _ in pairs)).reshape(-1, width)
        tickets = np.reshape([np.frombuffer(entry)[-TICKET_SIZE:] for _, entry in pairs], (-1, TICKET_SIZE))
        return numbers, tickets

    def to_plain(self) -> list[tuple[bytes, bytes]]:
        """Give what the constructor takes."""
        return [(key, entry) for key, entries in self._out.items() for entry in entries]

    def _add(self, key: bytes, entry: bytes) -> None:
        self._out.setdefault(key, []).append(entry)
        self._count += 1
        if self._count > min(MOST_CANDIDATES, _MOST_BYTES // (len(key) + len(entry))):
            self._pop(next(iter(self._out)), 0)

    def _pop(self, key: bytes, index: int) -> bytes:
        entry = self._out[key].pop(index)
        self._count -= 1
        if not self._out[key]:
            del self._out[key]
        return entry
