"""Handing out the engine's batches in any portions. Every adapter but Optuna's uses this."""

from collections.abc import Generator
from itertools import compress
from typing import Any

import numpy as np

from ..core import Batch, Results, State, absorb, search
from ..core.answer import Answer, answer, believed_front
from ..core.batch import join
from ..core.options import limits
from ..core.plain import from_plain, to_plain
from ..core.state import restore
from ..core.types import Bools, Floats, Ints


def rows_of(results: Results, rows: Bools) -> Results:
    """Pick some of the results, which have no learning curves."""
    arrays = {name: each[rows] for name, each in vars(results).items() if isinstance(each, np.ndarray)}
    return Results(**arrays, residuals=results.residuals and list(compress(results.residuals, rows)))


class Driver:
    """A state, the part of its last batch that is not yet handed out, and the results not yet sent."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._rest: Batch | None = None
        self._arrived: list[Results] = []
        self._engine: Generator[Batch, Results | None, None] | None = None
        self._answered: tuple[tuple[int, int], Answer | None] | None = None
        """The last answer, after how many results absorbed and parts arrived. Under noise it is dear."""

    def take(self, most: int | None = None) -> Batch:
        """Give the rest of the present batch, or its next `most` candidates. It is never empty."""
        batch = self._rest or self._next_batch()
        if most is None or most >= len(batch.points):
            self._rest = None
            return batch
        self._rest = Batch(batch.points[most:], batch.tickets[most:], batch.phase)
        return Batch(batch.points[:most], batch.tickets[:most], batch.phase)

    def put_back(self, batch: Batch) -> None:
        """Have the end of what was last taken come next again."""
        if (rest := self._rest) is not None:
            batch = Batch(
                np.vstack([batch.points, rest.points]), np.vstack([batch.tickets, rest.tickets]), rest.phase
            )
        self._rest = batch

    def ask(self, count: int) -> tuple[Floats, Floats, list[str]]:
        """Give exactly `count` points, at least one, with their tickets and phases."""
        limits.check_cells("A request", count, self.state.axes.dimension, "Ask for fewer at a time.")
        batches = []
        while count > 0:
            batches.append(self.take(count))
            count -= len(batches[-1].points)
        return (
            np.concatenate([batch.points for batch in batches]),
            np.concatenate([batch.tickets for batch in batches]),
            [batch.phase for batch in batches for _ in range(len(batch.points))],
        )

    def tell(self, results: Results) -> None:
        """Hold results until the present batch is used up. The arrays must not change afterwards."""
        self._arrived.append(results)

    def absorb_arrived(self) -> None:
        """Let the search learn the results that are held, when no more candidates will be taken."""
        results, self._arrived, self._rest, self._engine = join(self._arrived), [], None, None
        absorb(self.state, results)

    def answer(self) -> Answer | None:
        """Give the point believed best, in view of every result told, or None if all have failed."""
        moment = self.state.told, len(self._arrived)
        if self._answered is None or self._answered[0] != moment:
            self._answered = moment, answer(self.state, join(self._arrived))
        return self._answered[1]

    def believed_front(self) -> tuple[Ints, Floats, Floats] | None:
        """Under noise, give the front: how many results came before each point, the points and values."""
        state = self.state
        if (
            not state.config.noisy
            or (believed := believed_front(state, arrived := join(self._arrived))) is None
        ):
            return None
        points = dict(zip(state.archive.numbers.tolist(), state.archive.points, strict=True))
        points |= enumerate(() if arrived is None else arrived.points, state.told)
        return believed[0], np.array([points[place] for place in believed[0].tolist()]), believed[1]

    def to_plain(self) -> dict[str, Any]:
        """Copy everything into plain data."""
        arrived = to_plain(join(self._arrived))
        return {"search": self.state.__getstate__(), "rest": to_plain(self._rest), "arrived": arrived}

    @classmethod
    def from_plain(cls, data: dict[str, Any]) -> "Driver":
        """Go on from what `to_plain` gave."""
        driver = cls(restore(data["search"]))
        driver._rest = from_plain(Batch | None, data["rest"])
        driver._arrived = [] if data["arrived"] is None else [from_plain(Results, data["arrived"])]
        return driver

    def _next_batch(self) -> Batch:
        results, self._arrived = join(self._arrived), []
        engine, self._engine = self._engine, None  # An exception ends a generator, so keep only a live one.
        if engine is None:
            absorb(self.state, results)
            engine = search(self.state)
            results = None
        batch = engine.send(results)
        self._engine = engine
        return batch
