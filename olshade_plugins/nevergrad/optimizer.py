"""Nevergrad's ask and tell, mapped onto the engine."""

import math
from functools import cached_property
from typing import Any

import nevergrad as ng
import numpy as np
from nevergrad.optimization.base import ConfiguredOptimizer

from ..coercion import as_values
from ..core import Results, State
from ..core.batch import START, blank_tickets
from ..core.constraints.model import UNEVALUATED
from ..core.options import presets
from ..core.options.settings import Settings
from ..core.plain import check_format
from ..core.state import change_budget
from ..core.trace import history
from ..core.types import Floats
from ..driver import Driver
from . import host, migration
from .constraints import Constraints
from .layout import Layout

_FORMAT = 2
_CLIPPED_LOSS = 5e20  # What a chain or a portfolio passes on in place of NaN and infinity.
_CLIPPED_MEAN = 1e10  # Where Nevergrad clips the losses of a point that it averages.


class OLSHADEOptimizer(host.SingleObjectiveOptimizer):
    """The optimizer that the registered names and `ParametrizedOLSHADE` make.

    Seed it through `parametrization.random_state`, at any time before the first ask or tell.

    >>> import nevergrad as ng
    >>> optimizer = ng.optimizers.registry["OLSHADE-CS"](2, budget=200)
    >>> optimizer.parametrization.random_state.seed(1)
    >>> optimizer.minimize(lambda x: sum((x - 5) ** 2)).value.round(2).tolist()
    [5.0, 5.0]

    Args:
        parametrization: Any Nevergrad parameter, or a number of unbounded variables.
        budget: How many candidates you expect to ask for, if known. It may be exceeded, or raised later.
        num_workers: How many evaluations `minimize` runs at once. Asking never waits, whatever it is.
        config: The preset and settings. By default, the "auto" preset.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit.
    """

    def __init__(
        self,
        parametrization: Any,
        budget: int | None = None,
        num_workers: int = 1,
        config: "ParametrizedOLSHADE | None" = None,
    ) -> None:
        if config is not None and not isinstance(config, ParametrizedOLSHADE):
            raise TypeError(f"config is {config!r}: it must be a ParametrizedOLSHADE or None.")
        self._options = (config or ParametrizedOLSHADE()).config()
        super().__init__(parametrization, presets.check_budget(budget, self._options["preset"]), num_workers)
        presets.resolve(**self._options, dimension=self._layout.axes.dimension)
        self._rejected = 0
        self._driver: Driver | None = None
        self._out: dict[str, tuple[Floats | None, Floats]] = {}
        """The point and ticket of each candidate that is out, by its uid. A start has no point."""
        self._start_is_due = self._layout.start_is_informative
        self._columns: dict[str, int] = {}
        """Each constraint's column in the results, by its name."""
        self._best: tuple[float, Any] | None = None
        """The least loss of a feasible candidate, and that candidate."""

    def ask(self) -> Any:
        """Give a new candidate, without waiting for any result."""
        # The budget counts our own asks. Rejections, and results from elsewhere in a chain, come on top.
        total = None
        if self.budget is not None:
            extra = self._rejected + self.num_tell + self._count_awaited() - self.num_ask
            total = max(1, int(self.budget) + extra)
        if (state := self._started().state).budget != total:
            change_budget(state, total)
        candidate = super().ask()
        if not self._is_awaited(candidate):  # It was suggested.
            self._out[candidate.uid] = None, blank_tickets(1, START)
        return candidate

    def tell(
        self, candidate: Any, loss: Any, constraint_violation: Any = None, penalty_style: Any = None
    ) -> None:
        """Report a result: of any candidate, in any order, asked for or not.

        Args:
            candidate: A child of the parametrization.
            loss: One number. NaN, a masked value and either infinity are failures, which rank last.
            constraint_violation: A number or several. The candidate is feasible if all are at most 0.
            penalty_style: Nevergrad's penalty. The search ranks by violation first, and does not use it.

        Raises:
            TypeError, ValueError: The loss is not one number, or a violation is no number. Nothing is
                changed.
        """
        if not isinstance(candidate, ng.p.Parameter):
            raise TypeError(f"candidate is {candidate!r}: it must come from ask, or from spawn_child.")
        host.check_one_loss(candidate)
        value = float(loss if isinstance(loss, float) else as_values("loss", loss, 1)[0])
        if not math.isfinite(value) or value == _CLIPPED_LOSS:
            value = math.nan
        constraints = Constraints.of(candidate, constraint_violation)
        proposed, ticket = self._out.get(candidate.uid, (None, None))
        # Any positive violation keeps a candidate out of Nevergrad's archive, which a NaN would not.
        super().tell(candidate, value, 1.0 if constraints.violation else None, penalty_style)

        if not math.isnan(value):
            candidate.loss = value  # Nevergrad has clipped it.
            if not constraints.violation and (self._best is None or value <= self._best[0]):
                self._best = value, candidate
        if proposed is None and self._start_is_due and self._is_start(candidate):
            self._start_is_due, ticket = False, blank_tickets(1, START)
        self._learn(candidate, proposed, ticket, value, constraints)

    def recommend(self) -> Any:
        """Give the best feasible candidate that was evaluated, or Nevergrad's choice if there is none.

        For a function that is declared noisy, Nevergrad's pessimistic choice stands unless it is clipped.
        """
        chosen = super().recommend()
        if self._best is None:
            return chosen
        noisy = not self.parametrization.function.deterministic
        if noisy and chosen.loss is not None and abs(chosen.loss) < _CLIPPED_MEAN:
            return chosen
        loss, best = self._best
        best.loss = loss  # A repeated tell may have changed it.
        return best

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.parametrization)

    def _started(self) -> Driver:
        """Give the driver, which is made on first use: users seed after they have made the optimizer."""
        if self._driver is None:
            seed = self._draw_seed()
            self._driver = Driver(
                State.start(self._layout.axes, budget=self.budget, seed=seed, **self._options)
            )
            self._driver.state.guess_scale = self._layout.start_scale
        return self._driver

    def _propose(self) -> Any:
        if self._start_is_due:
            self._start_is_due = False
            start = self.parametrization.spawn_child()
            self._out[start.uid] = None, blank_tickets(1, START)
            with ng.p.helpers.deterministic_sampling(start):
                return start
        batch = self._started().take(1)
        candidate = self._layout.candidate_at(batch.points[0])
        self._out[candidate.uid] = batch.points[0], batch.tickets
        return candidate

    def _settle(self, candidate: Any) -> None:
        """Learn from a candidate that a cheap constraint rejected. Evaluated ones are left to `tell`."""
        out = self._out.pop(candidate.uid, None)
        if out is not None and candidate.loss is None and (broken := Constraints.of(candidate)).violation:
            self._rejected += 1
            self._learn(candidate, *out, UNEVALUATED, broken)

    def _learn(
        self, candidate: Any, proposed: Floats | None, ticket: Floats | None, value: float, known: Constraints
    ) -> None:
        point = self._layout.point_of(candidate, proposed)
        violations = np.array([known.violation]) if known.violation else None
        results = Results(point[None], np.array([value]), ticket, violations, known.row(self._columns))
        self._started().tell(results)

    def _is_start(self, candidate: Any) -> bool:
        start = self.parametrization
        return np.array_equal(*(each.get_standardized_data(reference=start) for each in (candidate, start)))

    def _history(self) -> Floats | None:
        """Give the rows that `plot` draws, or None before the first result."""
        if self._driver is None or not self.num_tell:
            return None
        state = _settled(self._driver)
        return history(state.trace, state.told, state.best_score, state.run)

    def __getstate__(self) -> dict[str, Any]:
        attributes = {**vars(self), "_driver": self._driver and self._driver.to_plain()}
        attributes.pop("_layout", None)
        return {"format": _FORMAT, "attributes": attributes}

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This optimizer", data.get("format"), _FORMAT)
        self.__dict__.update(data["attributes"])
        stored = data["attributes"]["_driver"]
        self._driver = stored and Driver.from_plain(stored)
        if data["format"] == 1:
            self._columns, self._best = {}, migration.best_in_archive(self, _CLIPPED_LOSS)
            if self._best is None and self._driver:
                self._best = migration.best_in_search(_settled(self._driver), self._layout)


class ParametrizedOLSHADE(ConfiguredOptimizer):
    """OLSHADE-CS with your own preset and settings. Use it wherever Nevergrad takes an optimizer's class.

    >>> import nevergrad as ng
    >>> from olshade_plugins import Settings
    >>> small = ParametrizedOLSHADE(preset="paper", settings=Settings(population_size=20))
    >>> optimizer = small(ng.p.Array(shape=(3,), lower=-1, upper=1), budget=500)
    >>> optimizer.ask().value.shape
    (3,)

    Args:
        preset: "auto", or "paper", which needs a budget.
        settings: Overrides of the preset.

    Raises:
        TypeError, ValueError: The preset is unknown, or `settings` is no `Settings`.
    """

    def __init__(self, *, preset: str = "auto", settings: Settings | None = None) -> None:
        presets.check_options(preset, settings)
        # Without as_config, Nevergrad makes a trial optimizer here, which draws from NumPy's global state.
        super().__init__(OLSHADEOptimizer, {"preset": preset, "settings": settings}, as_config=True)


def _settled(driver: Driver) -> State:
    """Give a copy of the search that has absorbed every result."""
    copied = Driver.from_plain(driver.to_plain())
    copied.take()  # Ends the present batch, so that the next take absorbs the results held back.
    copied.take()
    return copied.state
