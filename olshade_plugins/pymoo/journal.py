"""Any past moment of a search, kept without a copy of its state.

A driver's state follows from the calls made on it. So the snapshots of `save_history` share one list of those
calls, and the rare snapshot that is run on or plotted makes them again.
"""

from dataclasses import fields
from typing import Any

from ..core.state import change_budget
from ..driving.portion import Portion
from ..driving.space_driver import SpaceDriver
from ..driving.storing import store
from ..results.outcomes import Outcomes


class Journal:
    """A driver as it once was, and the calls made on it since, as plain data."""

    def __init__(self, driver: SpaceDriver) -> None:
        self._start = store(driver)
        self._calls: list[tuple[str, Any]] = []

    def paced(self, budget: int | None) -> None:
        """Note a new budget."""
        self._calls.append(("pace", budget))

    def took(self, most: int | None) -> None:
        """Note a call of `take`."""
        self._calls.append(("take", most))

    def told(self, portion: Portion, outcomes: Outcomes) -> None:
        """Note a call of `tell`."""
        self._calls.append(("tell", (_fields(portion), _fields(outcomes))))

    def bookmark(self) -> dict[str, Any]:
        """Mark the present. The list of calls is shared, and goes on growing."""
        return {"start": self._start, "calls": self._calls, "count": len(self._calls)}


def replay(driver: SpaceDriver, bookmark: dict[str, Any]) -> None:
    """Bring a driver that was made from a bookmark's start to that bookmark."""
    for call, given in bookmark["calls"][: bookmark["count"]]:
        if call == "pace":
            change_budget(driver.state, given)
        elif call == "take":
            driver.take(given)
        else:
            driver.tell(Portion(**given[0]), Outcomes(**given[1]))


def _fields(record: Portion | Outcomes) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}
