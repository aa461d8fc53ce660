"""The ask/tell interface."""

from __future__ import annotations  # So that `help` shows the short names of unions.

import secrets
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.batch import TICKET_SIZE, blank_tickets
from ..core.numerics.losses import Loss
from ..core.options import limits
from ..core.options.checks import whole_number
from ..core.options.settings import Settings
from ..core.plain import FORMAT, check_format, from_plain, stored_as, to_plain
from ..core.state import State, check_objectives
from ..core.types import Floats
from ..known import Known, KnownConstraints, Linear, checked
from ..results.cells import Cells, is_named_point, is_table
from ..results.coercion import as_signs, as_tolerance, as_values
from ..results.earlier import has_loss, read_earlier
from ..results.extra_columns import Cell, Extras
from ..results.headings import LOSS, is_own
from ..results.outcomes import EQUALITY_TOLERANCE, Outcome, Outcomes, extras_of, unpack, unpack_residuals
from ..results.result import FitResult, ParetoResult, Result, Table
from ..space.bounds import Bounds, by_variable
from ..space.encoding import Space, copy_of
from ..space.frame import Frame
from .continuing import go_on_from
from .framing import framed
from .outstanding import Outstanding
from .pending import with_pending
from .portion import Portion
from .reporting import front_of, report
from .starting import start
from .storing import resume, store, stored_key

_IF_SEVERAL = "This OLSHADE has a single objective: see objectives=, or for a fit tell residuals=."


@stored_as("olshade_plugins")
class Candidate:
    """A point to evaluate. `OLSHADE.ask` makes these, and they can be pickled and sent to workers.

    Attributes:
        phase: Differential evolution's phase when it was proposed: "init", "conservative" or "greedy".
    """

    _permutation_keys: tuple[Any, ...] = ()  # For pickles of formats 1 to 3.

    def __init__(
        self, x: Any, phase: str, origin: str, rows: tuple[Floats, Floats, Floats], keys: tuple[Any, ...] = ()
    ) -> None:
        self._x, self._permutation_keys = x, keys
        self.phase = phase
        self._origin = origin
        self._rows = rows

    @property
    def x(self) -> Any:
        """A copy of the point: floats, Python objects if the space has categories, or a dictionary."""
        return copy_of(self._x, self._permutation_keys)

    def __repr__(self) -> str:
        return f"Candidate(x={self._x!r}, phase={self.phase!r})"


@stored_as("olshade_plugins")
class OLSHADE:
    """The search as an ask/tell optimizer. Asking never waits, and results may come in any order or never.

    It can be pickled or copied at any moment. It is not thread-safe: call it from one thread.

    >>> optimizer = OLSHADE([(-5, 5)] * 2, seed=1)
    >>> for _ in range(40):
    ...     candidates = optimizer.ask(4)
    ...     optimizer.tell(candidates, [sum((c.x - 1) ** 2) for c in candidates])
    >>> optimizer.best.x.round(2).tolist()
    [1.0, 1.0]

    Args:
        bounds: For each variable a (low, high) pair, `Float`, `Integer`, `Categorical` or `Permutation`, in
            a list or by name in a dictionary. A float's may be infinite if there is a start.
        budget: How many results you expect to tell, if known. It paces the search and never stops it.
        seed: A whole number from 0 that makes the search repeatable.
        preset: "auto", or "paper", which needs a budget.
        settings: Overrides of the preset.
        x0: A point to propose first, and to refine if it is good.
        sigma0: How far `x0` may be from the optimum, in the variables' units: a number, or one for each.
        equality_tolerance: How far from 0 an equality may be: a number, or one for each.
        objectives: How many values a result has, up to 10. With several, read `front` in place of `best`.
        maximize: Whether larger values are better: a flag, or one for each objective.
        evaluated: Earlier results, as for `minimize`, or an optimizer's `table` with its pending candidates.
        known_constraints: What every candidate meets, as for `minimize`. A pickle holds these functions too.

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
        maximize: bool | Sequence[bool] = False,
        evaluated: Any = None,
        known_constraints: Known = None,
    ) -> None:
        space, signs = Space(by_variable(bounds, x0, stacklevel=2), unframed=True), as_signs(maximize)
        self._tolerance = as_tolerance(equality_tolerance)
        self._identity = secrets.token_hex(8)  # Tells our candidates from another optimizer's.
        self._outstanding = Outstanding()
        self._entered: dict[bytes, dict[str, Cell]] = {}
        """What the pending rows of `evaluated` held beside their points."""
        several = check_objectives(objectives, preset) > 1
        fit = isinstance(evaluated, FitResult) and signs.item(0) > 0 and has_loss(evaluated, Loss())
        earlier = read_earlier(evaluated, space, several, self._tolerance, Loss() if fit else None)
        self._known = checked(known_constraints)
        rows = any(isinstance(each, Linear) for each in self._known)
        space = framed(space, x0, sigma0, earlier, signs, preset=preset, fit=fit, rows=rows)
        options: dict[str, Any] = {"budget": budget, "seed": seed, "preset": preset, "settings": settings}
        state = State.start(space.axes, objectives=objectives, **options)
        known, starts = self._gate(space), space.on_grid(earlier.numbers) if earlier else None
        self._driver = driver = start(
            space, state, known=known, starts=starts, x0=x0, sigma0=sigma0, signs=signs
        )
        if earlier:
            pending = go_on_from(driver, earlier)
            driver.pace(driver.state.budget)
            for *row, cells in zip(
                pending.numbers, pending.points, pending.tickets, earlier.entered, strict=True
            ):
                self._outstanding.add(*row)
                self._entered[_key(row[1], row[2])] = cells

    @property
    def best(self) -> Result | None:
        """The best result told so far, or None before the first. Several objectives have `front` instead."""
        if self._driver.has_front:
            raise ValueError("With several objectives no point is best: read front.")
        return report(self._driver)

    @property
    def front(self) -> ParetoResult:
        """The feasible results told so far that no other dominates. One objective has `best` instead."""
        if not self._driver.has_front:
            raise ValueError("A front needs OLSHADE(..., objectives=2) or more: read best.")
        return front_of(self._driver)

    @property
    def table(self) -> Table:
        """The evaluations and then the pending candidates, as columns by name. `pending` tells them apart.

        Save it, fill in the values, and pass it to a new optimizer as `evaluated`.
        """
        numbers, tickets = self._outstanding.rows(len(self._driver.space.low))
        entered = [self._entered.get(entry, {}) for _, entry in self._outstanding.to_plain()]
        return with_pending(self._driver, numbers, tickets, entered)

    def ask(self, n: int = 1) -> list[Candidate]:
        """Propose candidates.

        Args:
            n: How many.

        Raises:
            TypeError, ValueError: `n` is no whole number from 0, or is past the limit.
        """
        n, space = whole_number("n", n, 0), self._driver.space
        limits.check_cells("A request", n, len(space.low), "Ask for fewer at a time.")
        candidates: list[Candidate] = []
        while len(candidates) < n:
            portion = self._driver.take(n - len(candidates))
            rows = zip(portion.numbers, portion.points, portion.tickets, strict=True)
            for x, row in zip(space.x_of(portion.numbers), rows, strict=True):
                candidates.append(Candidate(x, portion.phase, self._identity, row, space.permutation_keys))
                self._outstanding.add(*row)
        return candidates

    def tell(
        self,
        candidates: Candidate | Iterable[Any],
        values: ArrayLike | Outcome | Iterable[Outcome | float] | None = None,
        constraints: ArrayLike | None = None,
        *,
        equalities: ArrayLike | None = None,
        residuals: Any = None,
    ) -> None:
        """Report results: of any candidates, in any order, or of points that were never asked for.

        Args:
            candidates: A list of `Candidate`s or of plain points within the bounds, a DataFrame of points, or
                one `Candidate`. A plain point that equals a pending candidate counts as that candidate.
            values: One number or `Outcome` for each, or one row if there are several objectives. NaN,
                infinities and masked values mark failures, which rank last.
            constraints: One number, or one row of numbers, for each. At most 0 is feasible.
            equalities: The same, with their signs. Within `equality_tolerance` of 0 is feasible.
            residuals: In place of `values`, an array for each, as `least_squares` takes from its function.
                The value is their sum of squares, and `best` is then a `FitResult`.

        Raises:
            TypeError, ValueError: The lengths differ, a value is no number, or a point is not in the
                space. Nothing is changed.
        """
        space = self._driver.space
        if isinstance(candidates, Candidate) or is_named_point(candidates, space):
            candidates = [candidates]
        cells = Cells("candidates", candidates, space) if is_table(candidates) else None
        listed = [] if cells else list(candidates)
        values, residuals = (
            list(each) if isinstance(each, Iterator) else each for each in (values, residuals)
        )
        if (values is None) == (residuals is None):
            raise TypeError("Give either values or residuals. For a failure, give float('nan').")
        if not (count := cells.count if cells else len(listed)):
            as_values("values", residuals if values is None else values, 0)
            return
        if residuals is not None:
            if self._driver.has_front or self._driver.ledger.signs.item(0) < 0:
                raise ValueError("residuals need a single objective that is minimised.")
            if (table := self._driver.ledger.evaluations) and LOSS in table.extras.cells:
                raise ValueError(
                    "residuals give sums of squares, and evaluated is from a fit with another loss."
                )
            values, residuals = unpack_residuals("residuals", residuals, count, Loss())
        blocks, extras = self._unpacked(values, constraints, equalities, count), extras_of(values, count)
        if cells:
            numbers, kept = cells.points(blocks[0])
            listed, blocks = list(numbers), [block[kept] for block in blocks]
            residuals = residuals and list(compress(residuals, kept))
            extras = {name: list(compress(column, kept)) for name, column in extras.items()}
        else:
            listed = [self._checked(candidate, index) for index, candidate in enumerate(listed)]
        if listed:
            outcomes = Outcomes.of(blocks[0], blocks[1], blocks[2], self._tolerance)
            outcomes = self._driver.fitted(replace(outcomes, residuals=residuals, extras=extras))
            numbers, points, tickets = map(np.array, zip(*map(self._take_back, listed), strict=True))
            if self._entered:
                outcomes = replace(outcomes, extras={**self._notes(points, tickets), **extras})
            self._driver.tell(Portion(numbers, points, tickets, ""), outcomes)

    def _notes(self, points: Floats, tickets: Floats) -> Extras:
        """Take what the user's own columns held for candidates that were pending in `evaluated`."""
        rows = [self._entered.pop(_key(*row), {}) for row in zip(points, tickets, strict=True)]
        return {name: [row.get(name) for row in rows] for cells in rows for name in cells if not is_own(name)}

    def _gate(self, space: Space) -> KnownConstraints | None:
        return KnownConstraints(space, self._known) if self._known else None

    def _unpacked(self, values: Any, constraints: Any, equalities: Any, count: int) -> list[Floats]:
        if constraints is not None or equalities is not None:
            if isinstance(values, Outcome) and values.constraints is None and values.equalities is None:
                values = values.value
            if Outcome in map(type, values if isinstance(values, list | tuple) else [values]):
                raise TypeError(
                    "Give constraints and equalities in each Outcome or beside the values, not both."
                )
            values = Outcome(values, constraints, equalities)
        return list(unpack("values", values, count, self._driver.has_front, _IF_SEVERAL))

    def _checked(self, candidate: Any, index: int) -> Candidate | Floats:
        """Give a candidate of ours as it is, and the numbers of any other point."""
        if isinstance(candidate, Candidate):
            if candidate._origin == self._identity:
                return candidate
            candidate = candidate.x
        return self._driver.space.numbers_of(candidate, f"candidates[{index}]")

    def _take_back(self, told: Candidate | Floats) -> tuple[Floats, Floats, Floats]:
        """Give the numbers, the point in the cube and the ticket of what is no longer out."""
        if isinstance(told, Candidate):
            self._outstanding.remove(*told._rows)
            return told._rows
        if (row := self._outstanding.claim(told)) is not None:
            return told, row[:-TICKET_SIZE], row[-TICKET_SIZE:]
        return told, self._driver.space.to_cube(told[None])[0], blank_tickets(1)[0]

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "variables": self._driver.space.variables,
            "names": self._driver.space.names,
            "frame": to_plain(self._driver.space.frame),
            stored_key(FORMAT): store(self._driver),
            "identity": self._identity,
            "equality_tolerance": self._tolerance.tolist(),
            "outstanding": self._outstanding.to_plain(),
            "entered": {key: dict(cells) for key, cells in self._entered.items()},
            "known_constraints": self._known,
        }

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This optimizer", data.get("format"))
        names, variables = data.get("names"), data["variables"]
        frame = from_plain(Frame | None, data.get("frame"))
        space = Space(dict(zip(names, variables, strict=True)) if names else variables, frame)
        self._known = checked(data.get("known_constraints"))
        self._driver = resume(space, data[stored_key(data["format"])], self._gate(space))
        self._identity = data["identity"]
        self._tolerance = np.array(data.get("equality_tolerance", EQUALITY_TOLERANCE))
        self._outstanding = Outstanding(data.get("outstanding", ()))
        self._entered = data.get("entered", {})


def _key(point: Floats, ticket: Floats) -> bytes:
    """Name a candidate as `Outstanding` does."""
    return point.tobytes() + ticket.tobytes()
