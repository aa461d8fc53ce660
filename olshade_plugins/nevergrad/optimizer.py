"""Nevergrad's ask and tell, mapped onto the engine."""

import math
from functools import cached_property
from typing import Any

import nevergrad as ng
import numpy as np
from nevergrad.optimization.base import ConfiguredOptimizer, Optimizer
from nevergrad.parametrization.utils import float_penalty

from ..coercion import as_values, as_violations
from ..core import Results, State
from ..core.options import presets
from ..core.options.settings import Settings
from ..core.plain import check_format
from ..core.state import change_budget
from ..core.trace import history
from ..core.types import Floats
from ..driver import Driver
from .layout import Layout

_FORMAT = 1
_CLIPPED_LOSS = 5e20  # What a chain or a portfolio passes on in place of NaN and infinity.
_UNEVALUATED = 1e300  # A rejected candidate's value: among equal violations it ranks last.
_ONE_OBJECTIVE = "OLSHADE-CS has a single objective: tell it one loss per candidate."


class OLSHADEOptimizer(Optimizer):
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
        self._penalize_cheap_violations = True  # So that we hear of rejected candidates.
        self._rejected = 0
        self._driver: Driver | None = None
        self._out: dict[str, tuple[Floats, Floats]] = {}
        """The point and ticket of each candidate that is out, by its uid."""
        self._start_is_due = self._layout.start_is_informative

    def ask(self) -> Any:
        """Give a new candidate, without waiting for any result."""
        # The budget counts our own asks. Rejections, and results from elsewhere in a chain, come on top.
        total = None
        if self.budget is not None:
            extra = self._rejected + self.num_tell + len(self._asked) - self.num_ask
            total = max(1, int(self.budget) + extra)
        if (state := self._started().state).budget != total:
            change_budget(state, total)
        return super().ask()

    def tell(
        self, candidate: Any, loss: Any, constraint_violation: Any = None, penalty_style: Any = None
    ) -> None:
        """Report a result: of any candidate, in any order, asked for or not.

        Args:
            candidate: A child of the parametrization.
            loss: One number. NaN and infinities of either sign are failures, which rank last.
            constraint_violation: A number or several. The candidate is feasible if all are at most 0.
            penalty_style: Nevergrad's penalty. The search ranks by violation first, and does not use it.

        Raises:
            TypeError, ValueError: The loss is not one number, or a violation is no number. Nothing is
                changed.
        """
        if not isinstance(candidate, ng.p.Parameter):
            raise TypeError(f"candidate is {candidate!r}: it must come from ask, or from spawn_child.")
        if candidate._losses is not None and candidate._losses.size > 1:
            raise ValueError(_ONE_OBJECTIVE)
        value = float(loss if isinstance(loss, float) else as_values("loss", loss, 1)[0])
        violation = 0.0
        if constraint_violation is not None:
            violation = as_violations("constraint_violation", constraint_violation, 1)[0]
        proposed, ticket = self._out.get(candidate.uid, (None, None))
        # Nevergrad would recommend a loss of minus infinity.
        super().tell(
            candidate, math.inf if value == -math.inf else value, constraint_violation, penalty_style
        )

        if proposed is None:
            violation += _cheap_violation(candidate)
            self._start_is_due = self._start_is_due and not self._is_start(candidate)
        self._learn(candidate, proposed, ticket, math.nan if value == _CLIPPED_LOSS else value, violation)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.parametrization)

    def _started(self) -> Driver:
        """Give the driver, which is made on first use: users seed after they have made the optimizer."""
        if self._driver is None:
            seed = int(self._rng.randint(2**63, dtype=np.uint64))
            self._driver = Driver(
                State.start(self._layout.axes, budget=self.budget, seed=seed, **self._options)
            )
        return self._driver

    def _internal_ask_candidate(self) -> Any:
        if self._start_is_due:
            self._start_is_due = False
            start = self.parametrization.spawn_child()
            with ng.p.helpers.deterministic_sampling(start):
                return start
        batch = self._started().take(1)
        candidate = self._layout.candidate_at(batch.points[0])
        self._out[candidate.uid] = batch.points[0], batch.tickets
        return candidate

    def _internal_tell_candidate(self, candidate: Any, loss: float) -> None:
        """Learn from a candidate that a cheap constraint rejected. Evaluated ones are left to `tell`."""
        out = self._out.pop(candidate.uid, None)
        if out is not None and candidate.loss is None and (violation := _cheap_violation(candidate)):
            self._rejected += 1
            self._learn(candidate, *out, _UNEVALUATED, violation)

    def _learn(
        self, candidate: Any, proposed: Floats | None, ticket: Floats | None, value: float, violation: float
    ) -> None:
        point = self._layout.point_of(candidate, proposed)
        violations = np.array([violation]) if violation else None
        self._started().tell(Results(point[None], np.array([value]), ticket, violations))

    def _num_objectives_set_callback(self) -> None:
        if self.num_objectives > 1:
            self._num_objectives = 0
            raise ValueError(_ONE_OBJECTIVE)

    def _is_start(self, candidate: Any) -> bool:
        start = self.parametrization
        return np.array_equal(*(each.get_standardized_data(reference=start) for each in (candidate, start)))

    def _history(self) -> Floats | None:
        """Give the rows that `plot` draws, or None before the first result."""
        if self._driver is None or not self.num_tell:
            return None
        copied = Driver.from_plain(self._driver.to_plain())
        copied.take()  # Ends the present batch, so that the next take absorbs the results held back.
        copied.take()
        state = copied.state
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


def _cheap_violation(candidate: Any) -> float:
    """Sum how far a candidate and its parts break their cheap constraints. A plain False counts as 1."""
    parts = [part for _, part in ng.p.helpers.flatten(candidate)]
    return float(
        sum(float_penalty(check(part.value)) for part in parts for check in part._constraint_checkers)
    )
