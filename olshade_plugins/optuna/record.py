"""The one JSON record that the sampler leaves on a trial, and the checks that it must pass to be read."""

import hashlib
import json
import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core import batch
from ..core.plain import FORMAT, check_format
from ..core.trace import PHASES
from ..core.types import Floats

KEY = "olshade"
MOST_GAPS = 32

Positions = dict[str, float] | str

_DECIMALS = 6
_HEX_DIGITS = 5  # Enough for a million, and 50 kB for 10,000 parameters.
_DIGEST_DIGITS = 16
_MOST_BYTES_BY_NAME = 60_000  # The rest of a record takes under 2 kB.
_BYTES_BESIDE_NAME = len(": 1.2345678901234567e-100, ")
_PACKED = re.compile(f"[0-9a-f]{{{_DIGEST_DIGITS}}}:(?:[0-9a-f]{{{_HEX_DIGITS}}})+")


@dataclass(frozen=True, slots=True)
class BatchStart:
    """Where a batch began. The engine absorbs results only there, so these are all that a replay needs."""

    first: int
    """The number of the trial that took the first row."""
    size: int
    after: int
    """Where the batch before it began, or -1."""
    gaps: list[list[int]]
    """The earlier trials that had not finished, as [start, stop) runs of numbers."""


@dataclass(slots=True)
class Record:
    """How a trial was proposed."""

    number: int
    phase: str
    ticket: list[float]
    positions: Positions = field(default_factory=dict)
    """Where in the unit cube each parameter was whose value does not tell: a discrete or dependent one."""
    start: BatchStart | None = None


class PositionCodec:
    """Writes and reads the positions of one list of names.

    They are stored by name. If that would pass MySQL's 64 kB for a text, they are packed in the order of the
    names, of which only a digest is kept.
    """

    def __init__(self, names: list[str]) -> None:
        self._names = names
        text = json.dumps(names)
        self._prefix = hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_DIGITS] + ":"
        self._by_name = len(text) + _BYTES_BESIDE_NAME * len(names) <= _MOST_BYTES_BY_NAME

    def write(self, positions: Floats) -> Positions:
        """Give what is stored for one position per name."""
        if self._by_name:
            return dict(zip(self._names, positions.tolist(), strict=True))
        counts = np.rint(positions * 10**_DECIMALS).astype(int).tolist()
        return self._prefix + "".join(f"{count:0{_HEX_DIGITS}x}" for count in counts)

    def read(self, stored: Positions) -> list[float]:
        """Give one position per name, NaN if unknown. Those packed for other names are all unknown."""
        if isinstance(stored, dict):
            return [stored.get(name, math.nan) for name in self._names]
        starts = range(len(self._prefix), len(stored), _HEX_DIGITS)
        if not stored.startswith(self._prefix) or len(starts) != len(self._names):
            return [math.nan] * len(self._names)
        return [min(int(stored[at : at + _HEX_DIGITS], 16) / 10**_DECIMALS, 1.0) for at in starts]


def foreign_ticket(number: int, operator: int = batch.FOREIGN) -> list[float]:
    """Make the ticket of a trial that the engine did not propose."""
    ticket: list[float] = batch.blank_tickets(1, operator)[0].tolist()
    ticket[batch.SERIAL] = number
    return ticket


def to_json(record: Record) -> dict[str, Any]:
    """Give what is stored under `KEY`."""
    data = {"format": FORMAT, "number": record.number, "phase": record.phase, "ticket": record.ticket}
    if record.positions:
        data["positions"] = record.positions
    if start := record.start:
        data["batch"] = {"size": start.size, "after": start.after, "gaps": start.gaps}
    return data


def from_json(data: Any, number: int) -> Record | None:
    """Read the record of trial `number`. Give None if it is missing, damaged, or another trial's copy.

    Raises:
        ValueError: A newer release wrote it.
    """
    if not isinstance(data, dict) or type(version := data.get("format")) is not int or version < 1:
        return None
    if version != FORMAT:
        check_format(f"The sampler's record on trial {number}", version)
    ticket, positions, begun = data.get("ticket", []), data.get("positions", {}), data.get("batch")
    if not (
        _is_whole(data.get("number"), number, number)
        and data.get("phase") in PHASES
        and batch.is_ticket(ticket, number)
        and (positions == {} or _are_positions(positions))
        and (begun is None or _is_batch_start(begun, number))
    ):
        return None
    start = None if begun is None else BatchStart(number, begun["size"], begun["after"], begun["gaps"])
    return Record(number, data["phase"], ticket, positions, start)


def is_copy(data: Any, number: int) -> bool:
    """Say whether stored data is another trial's record, as that of a retried or added trial is."""
    if not isinstance(data, dict) or type(original := data.get("number")) is not int:
        return False
    return original != number and batch.is_ticket(data.get("ticket"), original)


def _are_positions(data: Any) -> bool:
    if isinstance(data, str):
        return _PACKED.fullmatch(data) is not None
    return isinstance(data, dict) and all(type(at) in (float, int) and 0 <= at <= 1 for at in data.values())


def _is_batch_start(data: Any, number: int) -> bool:
    return (
        isinstance(data, dict)
        and type(data.get("size")) is int
        and data["size"] > 0
        and _is_whole(data.get("after"), -1, number - 1)
        and isinstance(data.get("gaps"), list)
        and len(data["gaps"]) <= MOST_GAPS
        and all(
            isinstance(gap, list) and len(gap) == 2 and all(_is_whole(end, 0, number) for end in gap)
            for gap in data["gaps"]
        )
    )


def _is_whole(value: Any, low: int, high: int) -> bool:
    return type(value) in (float, int) and low <= value <= high and value % 1 == 0
