"""Handing the engine's candidates out as individuals, and knowing them again when they come back."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from ..core.batch import START, TICKET_SIZE, blank_tickets
from ..core.options import limits
from ..core.state import change_budget
from ..core.types import Floats, Ints, Scores
from ..driving.portion import Portion
from ..driving.space_driver import SpaceDriver
from ..driving.storing import resume, store
from ..driving.untried import move_to_untried
from ..known import Known
from ..results.outcomes import Outcomes
from .encoding import Encoding
from .journal import Journal, replay

_ASKED = "olshade_asked"  # In an individual's data while it is out: the key of the X that it went out with.


class Exchange:
    """A driver and its candidates that are out.

    A result is matched by its `X`, so it may come back in a copy of its individual, or in a new one. If
    its `X` was changed meanwhile, it is matched by a note in the individual, and the new `X` is learned.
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
            limits.check_cells(
                "A generation", most, len(self.encoding.space.low), "Lower pop_size or n_offsprings."
            )
            while most := most - len(portions[-1]):
                portions.append(self._take(most))
        numbers = np.concatenate([part.numbers for part in portions])
        points = np.concatenate([part.points for part in portions])
        tickets = np.concatenate([part.tickets for part in portions])
        if repair is None:
            individuals = self._individuals(numbers)
        else:
            individuals, points = self._repaired(points, tickets, repair)
            numbers = self.encoding.encode(individuals)
        phases = (part.phase for part in portions for _ in range(len(part)))
        for individual, phase in zip(individuals, phases, strict=True):
            individual.data["phase"] = phase
        self._expect(individuals, numbers, tickets, points)
        return individuals

    def expect_starts(self, individuals: Population) -> None:
        """Note that the user chose these to start from."""
        numbers = self.encoding.encode(individuals)
        tickets = blank_tickets(len(numbers), START)
        self._expect(individuals, numbers, tickets, self.encoding.space.to_cube(numbers))

    def tell(self, individuals: Population, outcomes: Outcomes) -> tuple[Floats, Scores]:
        """Take results of candidates, or of any points within the bounds. Give their numbers and scores."""
        numbers, space = self.encoding.encode(individuals), self.encoding.space
        keys, outcomes = _keys(numbers), self.driver.fitted(outcomes)
        if foreign := [index for index, key in enumerate(keys) if key not in self._out]:
            self.encoding.check_bounds("A told X", numbers[foreign])
        rows = np.zeros((len(keys), TICKET_SIZE + space.axes.dimension))
        for index, (key, individual) in enumerate(zip(keys, individuals, strict=True)):
            noted = individual.data.pop(_ASKED, None)
            asked = noted if noted in self._out else key
            if waiting := self._out.get(asked):
                rows[index] = waiting.pop(0)
                if not waiting:
                    del self._out[asked]
            if waiting is None or asked != key:
                rows[index, TICKET_SIZE:] = space.to_cube(numbers[index, None])
        portion = Portion(numbers, rows[:, TICKET_SIZE:].copy(), rows[:, :TICKET_SIZE].copy(), "")
        if self._journal:
            self._journal.told(portion, outcomes)
        return numbers, self.driver.tell(portion, outcomes)

    def to_plain(self) -> dict[str, Any]:
        """Copy all but the encoding into plain data."""
        return {"space_driver": store(self.driver), "out": self._rows_out()}

    def bookmark(self) -> dict[str, Any]:
        """Give what `to_plain` does, but with a place in a journal for the driver, which costs no copy."""
        self._journal = self._journal or Journal(self.driver)
        return {"bookmark": self._journal.bookmark(), "out": self._rows_out()}

    @classmethod
    def from_plain(cls, encoding: Encoding, data: dict[str, Any], known: Known) -> "Exchange":
        """Go on from what `to_plain` or `bookmark` gave."""
        bookmark = data.get("bookmark")
        stored = bookmark["start"] if bookmark else data["space_driver"]
        driver = resume(encoding.space, stored, encoding.gate(known), table=False)
        if bookmark:
            replay(driver, bookmark)
        exchange = cls(encoding, driver)
        for key, row in data["out"]:
            exchange._out.setdefault(key, []).append(row)
        return exchange

    def _individuals(self, numbers: Floats) -> Population:
        return Population([Individual(X=x) for x in self.encoding.decode(numbers)])

    def _repaired(
        self, points: Floats, tickets: Floats, repair: Callable[[Any], Any]
    ) -> tuple[Population, Floats]:
        """Give the candidates as repaired individuals, and where those are in the cube."""
        space, individuals = self.encoding.space, np.empty(len(points), object).view(Population)

        def move(rows: Ints, points: Floats) -> Floats:
            proposed = self.driver.numbers_at(points)
            repaired = repair(self._individuals(proposed))
            if len(repaired) != len(rows):
                raise ValueError(
                    f"repair gave {len(repaired)} individuals for {len(rows)}: it must keep all."
                )
            individuals[rows], numbers = repaired, self.encoding.encode(repaired)
            if len(self.driver.allowed(numbers)) < len(numbers):
                raise ValueError("repair moved a point outside known_constraints: it must keep them met.")
            if not len(space.free):
                return points
            kept = (numbers == proposed)[:, space.free]
            kept[:, space.axes.permuted] = False  # Their coordinates have a meaning only together.
            return np.where(kept, points, space.to_cube(numbers))

        return individuals, move_to_untried(self.driver.state, points, tickets, move)[0]

    def _expect(self, individuals: Population, numbers: Floats, tickets: Floats, points: Floats) -> None:
        for individual, key, row in zip(
            individuals, _keys(numbers), np.hstack([tickets, points]), strict=True
        ):
            individual.data[_ASKED] = key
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
