"""Handing the engine's candidates out as individuals, and knowing them again when they come back."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from ..core.batch import START, TICKET_SIZE, blank_tickets
from ..core.options import limits
from ..core.state import change_budget
from ..core.types import Floats, Scores
from ..outcomes import Outcomes
from ..space_driver import Portion, SpaceDriver
from .encoding import Encoding
from .journal import Journal, replay


class Exchange:
    """A driver and its candidates that are out.

    A result is matched by its `X`, so it may come back in a copy of its individual, or in a new one.
    """

    def __init__(self, encoding: Encoding, driver: SpaceDriver) -> None:
        self.encoding = encoding
        self.driver = driver
        self._out: dict[bytes, list[Floats]] = {}
        """For each X that is out, one row for each time: its ticket, then its point in the cube."""
        self._journal: Journal | None = None

    def pace(self, budget: int | None) -> None:
        """Pace the search by this budget from now on."""
        if self.driver.state.budget != budget:
            change_budget(self.driver.state, budget)
            if self._journal:
                self._journal.paced(budget)

    def outstanding(self) -> int:
        """Count the candidates that were handed out and have not come back."""
        return sum(map(len, self._out.values()))

    def ask(self, most: int | None, fill: bool, repair: Callable[[Any], Any] | None) -> Population:
        """Hand out the engine's batch, cut at `most`, or with `fill` exactly `most` individuals."""
        portions = [self._take(most)]
        if fill and most:
            limits.check_cells("A generation", most, len(self.encoding.space), "Lower n_offsprings.")
            while most := most - len(portions[-1]):
                portions.append(self._take(most))
        individuals = Population(
            [
                Individual(X=x, phase=part.phase)
                for part in portions
                for x in self.encoding.decode(part.numbers)
            ]
        )
        numbers = np.concatenate([part.numbers for part in portions])
        points = np.concatenate([part.points for part in portions])
        if repair is not None:
            individuals = repair(individuals)
            proposed, numbers, space = numbers, self.encoding.encode(individuals), self.encoding.space
            if len(space.free):
                points = np.where((numbers == proposed)[:, space.free], points, space.to_cube(numbers))
        tickets = np.concatenate([part.tickets for part in portions])
        self._expect(numbers, tickets, points)
        return individuals

    def expect_starts(self, numbers: Floats) -> None:
        """Note that the user chose these rows to start from."""
        self._expect(numbers, blank_tickets(len(numbers), START), self.encoding.space.to_cube(numbers))

    def tell(self, individuals: Population, outcomes: Outcomes) -> tuple[Floats, Scores]:
        """Take results of candidates, or of any points within the bounds. Give their numbers and scores."""
        numbers, space = self.encoding.encode(individuals), self.encoding.space
        keys, outcomes = _keys(numbers), self.driver.fitted(outcomes)
        if foreign := [index for index, key in enumerate(keys) if key not in self._out]:
            self.encoding.check_bounds("A told X", numbers[foreign])
        rows = np.zeros((len(keys), TICKET_SIZE + space.axes.dimension))
        for index, key in enumerate(keys):
            if waiting := self._out.get(key):
                rows[index] = waiting.pop(0)
                if not waiting:
                    del self._out[key]
            else:
                rows[index, TICKET_SIZE:] = space.to_cube(numbers[index, None])
        portion = Portion(numbers, rows[:, TICKET_SIZE:].copy(), rows[:, :TICKET_SIZE].copy(), "")
        if self._journal:
            self._journal.told(portion, outcomes)
        return numbers, self.driver.tell(portion, outcomes)

    def to_plain(self) -> dict[str, Any]:
        """Copy all but the encoding into plain data."""
        return {"space_driver": self.driver.to_plain(), "out": self._rows_out()}

    def bookmark(self) -> dict[str, Any]:
        """Give what `to_plain` does, but with a place in a journal for the driver, which costs no copy."""
        self._journal = self._journal or Journal(self.driver)
        return {"bookmark": self._journal.bookmark(), "out": self._rows_out()}

    @classmethod
    def from_plain(cls, encoding: Encoding, data: dict[str, Any]) -> "Exchange":
        """Go on from what `to_plain` or `bookmark` gave."""
        if "bookmark" in data:
            exchange = cls(encoding, replay(encoding.space, data["bookmark"]))
        else:
            exchange = cls(encoding, SpaceDriver.from_plain(encoding.space, data["space_driver"]))
        for key, row in data["out"]:
            exchange._out.setdefault(key, []).append(row)
        return exchange

    def _expect(self, numbers: Floats, tickets: Floats, points: Floats) -> None:
        for key, row in zip(_keys(numbers), np.hstack([tickets, points]), strict=True):
            self._out.setdefault(key, []).append(row)

    def _take(self, most: int | None) -> Portion:
        portion = self.driver.take(most)
        if self._journal:
            self._journal.took(most)
        return portion

    def _rows_out(self) -> list[tuple[bytes, Floats]]:
        return [(key, row.copy()) for key, rows in self._out.items() for row in rows]


def _keys(numbers: Floats) -> list[bytes]:
    return [row.tobytes() for row in numbers + 0.0]  # Adding zero turns -0.0 into 0.0.
