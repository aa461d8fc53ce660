"""The ask/tell door."""

import secrets
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .coercion import as_constraints, as_tolerance, as_values, as_vectors
from .core.batch import blank_tickets
from .core.options import limits
from .core.options.checks import whole_number
from .core.options.settings import Settings
from .core.plain import check_format, stored_as
from .core.types import Floats
from .outcomes import EQUALITY_TOLERANCE, Outcomes, equality_blocks
from .result import ParetoResult, Result
from .space import Bounds, Space
from .space_driver import Portion, SpaceDriver, stored_key

_FORMAT = 2


@stored_as("olshade_plugins")
class Candidate:
    """A point to evaluate. `OLSHADE.ask` makes these, and they can be pickled and sent to workers.

    Attributes:
        phase: The phase that proposed it: "init", "conservative" or "greedy".
    """

    def __init__(self, x: NDArray[Any], phase: str, origin: str, rows: tuple[Floats, Floats, Floats]) -> None:
        self._x = x
        self.phase = phase
        self._origin = origin
        self._rows = rows

    @property
    def x(self) -> NDArray[Any]:
        """A copy of the point: floats, or Python objects if the space has categories."""
        return self._x.copy()

    def __repr__(self) -> str:
        return f"Candidate(x={self._x!r}, phase={self.phase!r})"


@stored_as("olshade_plugins")
class OLSHADE:
    """OLSHADE-CS as an ask/tell minimiser. Asking never waits, and results may come in any order or never.

    It can be pickled or copied at any moment. It is not thread-safe: call it from one thread.

    >>> optimizer = OLSHADE([(-5, 5)] * 2, seed=1)
    >>> for _ in range(40):
    ...     candidates = optimizer.ask(4)
    ...     optimizer.tell(candidates, [sum((c.x - 1) ** 2) for c in candidates])
    >>> optimizer.best.x.round(2).tolist()
    [1.0, 1.0]

    Args:
        bounds: For each variable a (low, high) pair, `Float`, `Integer` or `Categorical`.
        budget: How many results you expect to tell, if known. It paces the search and never stops it.
        seed: A whole number from 0 that makes the search repeatable.
        preset: "auto", or "paper", which needs a budget.
        settings: Overrides of the preset.
        x0: A point to propose first, and to refine if it is good.
        sigma0: How far `x0` may be from the optimum, in the variables' units: a number, or one for each.
        equality_tolerance: How far from 0 an equality may be: a number, or one for each.
        objectives: How many values a result has, up to 10. With several, read `front` in place of `best`.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit.
    """

    def __init__(
        self,
        bounds: Bounds,
        budget: int | None = None,
        *,
        seed: int | None = None,
        preset: str = "auto",
        settings: Settings | None = None,
        x0: Any = None,
        sigma0: ArrayLike | None = None,
        equality_tolerance: ArrayLike = EQUALITY_TOLERANCE,
        objectives: int = 1,
    ) -> None:
        self._driver = SpaceDriver.start(
            Space(bounds),
            x0,
            sigma0,
            budget=budget,
            seed=seed,
            preset=preset,
            settings=settings,
            objectives=objectives,
        )
        self._tolerance = as_tolerance(equality_tolerance)
        self._identity = secrets.token_hex(8)  # Tells our candidates from another optimizer's.

    @property
    def best(self) -> Result | None:
        """The best result told so far, or None before the first. Several objectives have `front` instead."""
        if self._driver.has_front:
            raise ValueError("With several objectives no point is best: read front.")
        return self._driver.result()

    @property
    def front(self) -> ParetoResult:
        """The feasible results told so far that no other dominates. One objective has `best` instead."""
        if not self._driver.has_front:
            raise ValueError("A front needs OLSHADE(..., objectives=2) or more: read best.")
        return self._driver.pareto_result()

    def ask(self, n: int = 1) -> list[Candidate]:
        """Propose candidates.

        Args:
            n: How many.

        Raises:
            TypeError, ValueError: `n` is no whole number from 0, or is past the limit.
        """
        n, space = whole_number("n", n, 0), self._driver.space
        limits.check_cells("A request", n, len(space), "Ask for fewer at a time.")
        candidates: list[Candidate] = []
        while len(candidates) < n:
            portion = self._driver.take(n - len(candidates))
            rows = zip(portion.numbers, portion.points, portion.tickets, strict=True)
            for x, row in zip(space.x_of(portion.numbers), rows, strict=True):
                candidates.append(Candidate(x, portion.phase, self._identity, row))
        return candidates

    def tell(
        self,
        candidates: Candidate | Iterable[Any],
        values: ArrayLike,
        constraints: ArrayLike | None = None,
        *,
        equalities: ArrayLike | None = None,
    ) -> None:
        """Report results: of any candidates, in any order, or of points that were never asked for.

        Args:
            candidates: A list of `Candidate`s or of plain points within the bounds, or one `Candidate`.
            values: One number for each, or one row if there are several objectives. NaN, infinities and
                masked values mark failures, which rank last.
            constraints: One number, or one row of numbers, for each. At most 0 is feasible.
            equalities: The same, with their signs. Within `equality_tolerance` of 0 is feasible.

        Raises:
            TypeError, ValueError: The lengths differ, a value is no number, or a point is not in the
                space. Nothing is changed.
        """
        listed = [candidates] if isinstance(candidates, Candidate) else list(candidates)
        values = list(values) if isinstance(values, Iterator) else values
        if not listed or not self._driver.has_front:
            checked = as_values(
                "values", values, len(listed), "This OLSHADE has a single objective: see objectives=."
            )
        else:
            checked = as_vectors("values", values, len(listed))
        if not listed:
            return
        blocks = [] if constraints is None else [as_constraints("constraints", constraints, len(listed))]
        if equalities is not None:
            errors = as_constraints("equalities", equalities, len(listed))
            blocks = (blocks or [errors[:, :0]]) + equality_blocks([errors], self._tolerance)
        rows = [self._rows_of(candidate, index) for index, candidate in enumerate(listed)]
        numbers, points, tickets = (np.array(column) for column in zip(*rows, strict=True))
        self._driver.tell(Portion(numbers, points, tickets, ""), Outcomes(checked, blocks))

    def _rows_of(self, candidate: Any, index: int) -> tuple[Floats, Floats, Floats]:
        if isinstance(candidate, Candidate):
            if candidate._origin == self._identity:
                return candidate._rows
            candidate = candidate.x
        space = self._driver.space
        numbers = space.numbers_of(candidate, f"candidates[{index}]")
        return numbers, space.to_cube(numbers[None])[0], blank_tickets(1)[0]

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "variables": self._driver.space.variables,
            stored_key(_FORMAT): self._driver.to_plain(),
            "identity": self._identity,
            "equality_tolerance": self._tolerance.tolist(),
        }

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This optimizer", data.get("format"), _FORMAT)
        self._driver = SpaceDriver.from_plain(Space(data["variables"]), data[stored_key(data["format"])])
        self._identity = data["identity"]
        self._tolerance = np.array(data.get("equality_tolerance", EQUALITY_TOLERANCE))
