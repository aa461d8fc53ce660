"""The one JSON record that the sampler leaves on a trial, and the checks that it must pass to be read."""

from dataclasses import dataclass, field
from typing import Any

from ..core import batch
from ..core.plain import check_format
from ..core.trace import PHASES
from .positions import Positions, is_packed

KEY = "olshade"
FORMAT = 2  # Format 1 differs only in having no packed positions.
MOST_GAPS = 32

_LARGEST = 1e300


@dataclass(frozen=True, slots=True)
class Opening:
    """Where a batch began. The engine absorbs results only there, so these are all that a replay needs."""

    first: int
    """The number of the trial that took the first row."""
    size: int
    after: int
    """Where the batch before it began, or -1."""
    gaps: list[list[int]]
    """The earlier trials that had not finished, as [start, stop) runs of numbers."""


@dataclass(frozen=True, slots=True)
class Record:
    """How a trial was proposed."""

    number: int
    phase: str
    ticket: list[float]
    positions: Positions = field(default_factory=dict)
    """Where in the unit cube each discrete parameter was, before rounding."""
    opening: Opening | None = None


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
    if opening := record.opening:
        data["batch"] = {"size": opening.size, "after": opening.after, "gaps": opening.gaps}
    return data


def from_json(data: Any, number: int) -> Record | None:
    """Read the record of trial `number`. Give None if it is missing, damaged, or another trial's copy.

    Raises:
        ValueError: A newer release wrote it.
    """
    if not isinstance(data, dict) or type(data.get("format")) is not int or data["format"] < 1:
        return None
    check_format(f"The sampler's record on trial {number}", data["format"], FORMAT)
    ticket, positions, opened = data.get("ticket"), data.get("positions", {}), data.get("batch")
    if not (
        _is_whole(data.get("number"), number, number)
        and data.get("phase") in PHASES
        and isinstance(ticket, list)
        and _is_ticket(ticket, number)
        and (is_packed(positions) or _is_by_name(positions))
        and (opened is None or _is_opening(opened, number))
    ):
        return None
    opening = None if opened is None else Opening(number, opened["size"], opened["after"], opened["gaps"])
    return Record(number, data["phase"], ticket, positions, opening)


def _is_ticket(ticket: list[Any], number: int) -> bool:
    return (
        len(ticket) == batch.TICKET_SIZE
        and all(_is_real(entry, -_LARGEST, _LARGEST) for entry in ticket)
        and ticket[batch.SERIAL] == number
        and _is_whole(ticket[batch.OPERATOR], 0, batch.OPERATORS - 1)
        and _is_whole(ticket[batch.EPOCH], 0, number)
        and 0.0 <= ticket[batch.SCALE_FACTOR] <= 1.0
        and 0.0 <= ticket[batch.CROSSOVER_RATE] <= 1.0
    )


def _is_by_name(positions: Any) -> bool:
    return isinstance(positions, dict) and all(_is_real(entry, 0.0, 1.0) for entry in positions.values())


def _is_opening(data: Any, number: int) -> bool:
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


def _is_real(value: Any, low: float, high: float) -> bool:
    return type(value) in (float, int) and low <= value <= high


def _is_whole(value: Any, low: int, high: int) -> bool:
    return _is_real(value, low, high) and value % 1 == 0
