"""Nevergrad's ask and tell, mapped onto the engine."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import nevergrad as ng
import numpy as np
from nevergrad.optimization.base import ConfiguredOptimizer

from ..core import Results, State
from ..core.batch import START, blank_tickets, check_objectives_unchanged
from ..core.fronts.front import Front
from ..core.options import presets
from ..core.options.checks import whole_number
from ..core.options.settings import Settings
from ..core.ordering import UNEVALUATED
from ..core.plain import FORMAT, check_format
from ..core.state import change_budget, check_objectives, set_guess_scale, set_objectives
from ..core.trace import history
from ..core.types import Floats
from ..driving.driver import Driver
from ..driving.untried import move_to_untried
from ..results.coercion import is_lone_failure
from . import host, migration, subsets
from .constraints import Constraints, has_cheap
from .copies import OnCopy, constants_of
from .front import CandidateFront
from .gate import CheapGate
from .layout import Layout
from .losses import CLIPPED_LOSS, losses_of
from .relay import relayed

_CLIPPED_MEAN = 1e10  # Where Nevergrad clips the losses of a point that it averages.


class OLSHADEOptimizer(host.HostedOptimizer):
    """The optimizer that the registered names and `ParametrizedOLSHADE` make.

    Seed it through `parametrization.random_state`, at any time before the first ask or tell. Setting
    `parametrization.function.deterministic = False` by then is the same as `Settings(noisy=True)`.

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

    budget: int | None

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
        whole_number("num_workers", self.num_workers, 1)  # With none, `minimize` would wait for ever.
        presets.resolve(**self._options, dimension=self._layout.axes.dimension)
        self._rejected = 0
        self._stored_gate: dict[str, Any] | None = None
        self._driver: Driver | None = None
        self._out: dict[str, tuple[Floats | None, Floats]] = {}
        """The point and ticket of each candidate that is out, by its uid. A start has no point."""
        self._start_is_due = self._layout.start_is_informative
        self._columns: dict[str, int] = {}
        """Each constraint's column in the results, by its name."""
        self._best: tuple[float, Any] | None = None
        """The least loss of a feasible candidate, and that candidate."""
        self._front: CandidateFront | None = None
        self._counted = False
        """Whether a loss has shown how many objectives there are. A lone NaN does not."""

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
            candidate: A child of the parametrization, or first of all a `MultiobjectiveReference`.
            loss: One number, or up to ten. NaN, a masked value and either infinity are failures.
            constraint_violation: A number or several. The candidate is feasible if all are at most 0.
            penalty_style: Nevergrad's penalty. The search ranks by violation first, and does not use it.

        Raises:
            TypeError, ValueError: A loss or a violation is no number, or there is another number of
                losses than before. Nothing is changed.
        """
        if not isinstance(candidate, ng.p.Parameter):
            raise TypeError(f"candidate is {candidate!r}: it must come from ask, or from spawn_child.")
        if constraint_violation is None and (told := relayed(candidate, loss)):
            self._tell(candidate, losses_of(told.loss), told.constraint_violation, None)
            candidate.loss = loss if loss < CLIPPED_LOSS else CLIPPED_LOSS  # The other members compare by it.
        else:
            self._tell(candidate, losses_of(loss), constraint_violation, penalty_style)

    def _tell(self, candidate: Any, losses: Floats, constraint_violation: Any, penalty_style: Any) -> None:
        if isinstance(candidate, ng.p.MultiobjectiveReference):
            self._take_reference(losses)
            if candidate.value is not None:
                self.tell(candidate.value, losses, constraint_violation, penalty_style)
            return
        constraints = Constraints.of(candidate, constraint_violation)
        if not is_lone_failure(losses):
            self._count_objectives(len(losses))
        elif self.num_objectives > 1:  # The user has announced them.
            self._count_objectives(self.num_objectives)
        proposed, ticket = self._out.get(candidate.uid, (None, None))
        value: Any = float(losses[0])
        if self._front is not None:
            value = np.resize(losses, self.num_objectives)
            if not constraints.violation:
                self._front.add(candidate, value)
        # Any positive violation keeps a candidate out of Nevergrad's archive, which a NaN would not.
        super().tell(candidate, copy.copy(value), 1.0 if constraints.violation else None, penalty_style)

        if self._front is None and not math.isnan(value):
            candidate.loss = value  # Nevergrad has clipped it.
            if not constraints.violation and (self._best is None or value <= self._best[0]):
                self._best = value, candidate
        if proposed is None and self._start_is_due and self._is_start(candidate):
            self._start_is_due, ticket = False, blank_tickets(1, START)
        self._learn(candidate, proposed, ticket, value, constraints)

    def minimize(
        self,
        objective_function: Callable[..., Any],
        executor: Any = None,
        batch_mode: bool = False,
        verbosity: int = 0,
        constraint_violation: Any = None,
        max_time: float | None = None,
    ) -> Any:
        """Spend what is left of the budget, as Nevergrad does. Each function gets its own copy of a point."""
        constants, budget = constants_of(self.parametrization), self.budget
        checks = constraint_violation and [OnCopy(each, constants) for each in constraint_violation]
        if executor is None:
            objective_function = OnCopy(objective_function, constants)
        else:  # It may look at the function, or pickle it.
            executor = SimpleNamespace(submit=OnCopy(executor.submit, constants))
        if spent := budget is not None and budget < self.num_ask:
            self.budget = self.num_ask  # Nevergrad would wait for a negative remainder to reach 0.
        try:
            return super().minimize(objective_function, executor, batch_mode, verbosity, checks, max_time)
        finally:
            if spent:
                self.budget = budget

    def recommend(self) -> Any:
        """Give the best feasible candidate that was evaluated, or Nevergrad's choice if there is none.

        A noisy search gives the point that it believes best, with an estimate as its loss.
        """
        chosen = super().recommend()
        believed = self._driver.answer() if self._driver and self._driver.state.config.noisy else None
        if believed and believed.draws and not believed.violation:
            chosen = self._layout.candidate_at(believed.point)
            chosen.loss = believed.value
            return chosen
        if self._best is None:
            return chosen
        noisy = not self.parametrization.function.deterministic  # Then Nevergrad's choice is pessimistic.
        if noisy and chosen.loss is not None and abs(chosen.loss) < _CLIPPED_MEAN:
            return chosen
        loss, best = self._best
        best.loss = loss  # A repeated tell may have changed it.
        return best

    def pareto_front(
        self, size: int | None = None, subset: str = "random", subset_tentatives: int = 12
    ) -> list[Any]:
        """Give the feasible candidates that no other dominates, up to 1,000. There may be none.

        The arguments are Nevergrad's. Those beyond a `MultiobjectiveReference` are left out, unless all are.
        """
        if self._front is None:
            return super().pareto_front(size, subset, subset_tentatives)
        members = self._front.members()
        if size is None or size >= len(members) or not members:
            return members
        return subsets.choose(
            members, self._front.corner(), size, subset, subset_tentatives, self.parametrization
        )

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.parametrization)

    @cached_property
    def _gate(self) -> CheapGate:
        return CheapGate(self._layout, self._started().state, self._stored_gate)

    def _started(self) -> Driver:
        """Give the driver, which is made on first use: users seed after they have made the optimizer."""
        if self._driver is None:
            preset, settings = self._options["preset"], self._options["settings"] or Settings()
            if (
                not self.parametrization.function.deterministic
                and settings.noisy is None
                and preset == "auto"
            ):
                settings = replace(settings, noisy=True)
            options = {
                "budget": self.budget,
                "seed": self._draw_seed(),
                "preset": preset,
                "settings": settings,
            }
            self._driver = Driver(State.start(self._layout.axes, **options))
            set_guess_scale(self._driver.state, self._layout.start_scale)
        return self._driver

    def _count_objectives(self, count: int) -> None:
        """Check a number of losses, which the first of them sets."""
        if self._counted or self.num_objectives > 1:
            check_objectives_unchanged(count, self.num_objectives)
        if not self._counted and check_objectives(count, self._options["preset"]) > 1:
            if self.num_tell or self._rejected:  # It has had only failures, as a search with one objective.
                self._driver, self._rejected = None, 0
                self._out = {uid: (point, blank_tickets(1)) for uid, (point, _) in self._out.items()}
            set_objectives(self._started().state, count, self._options["preset"])
            self._front = CandidateFront(Front.empty(1, count))
            self._reset_objectives(count)
        self._counted = True

    def _take_reference(self, losses: Floats) -> None:
        if len(losses) < 2 or np.isnan(losses).any():
            raise ValueError(
                f"A MultiobjectiveReference needs a bound for each of several losses, not {losses}."
            )
        self._count_objectives(len(losses))
        super().tell(ng.p.MultiobjectiveReference(), losses)
        assert self._front is not None
        self._front.reference = losses

    def _front_members(self) -> list[Any]:
        return self._front.candidates if self._front else []

    def _propose(self) -> Any:
        if self._start_is_due:
            self._start_is_due = False
            start = self.parametrization.spawn_child()
            self._out[start.uid] = None, blank_tickets(1, START)
            with ng.p.helpers.deterministic_sampling(start):
                return start
        batch, state = self._started().take(1), self._started().state
        points = batch.points
        if has_cheap(self.parametrization) and self._gate.anchors:
            points = self._gate.admit(state, points, batch.tickets)[0][0].point[None]
        elif self._layout.rounds.any():
            points = move_to_untried(state, points, batch.tickets, self._layout.rounded)[0]
        candidate = self._layout.candidate_at(points[0])
        self._out[candidate.uid] = points[0], batch.tickets
        return candidate

    def _settle(self, candidate: Any) -> None:
        """Learn from a candidate that Nevergrad rejected: a start, or any before the gate has an anchor."""
        out = self._out.pop(candidate.uid, None)
        if out is not None and candidate.loss is None and (broken := Constraints.of(candidate)).violation:
            self._rejected += 1
            value = UNEVALUATED if self._front is None else np.full(self.num_objectives, UNEVALUATED)
            self._learn(candidate, *out, value, broken)

    def _learn(
        self, candidate: Any, proposed: Floats | None, ticket: Floats | None, value: Any, known: Constraints
    ) -> None:
        point = self._layout.point_of(candidate, proposed)
        if not known.violation and "_gate" in vars(self) and not self._gate.anchors:
            self._gate.anchors = self._gate.look(np.nan_to_num(point, nan=0.5)[None])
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
        attributes["_front"] = self._front and self._front.to_plain()
        attributes.pop("_layout", None)
        if gate := attributes.pop("_gate", None):
            attributes["_stored_gate"] = gate.to_plain()
        return {"format": FORMAT, "attributes": attributes}

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This optimizer", data.get("format"))
        self.__dict__.update({"_stored_gate": None} | data["attributes"])
        stored = data["attributes"]["_driver"]
        self._driver = stored and Driver.from_plain(stored)
        front = data["attributes"].get("_front")
        self._front = front and CandidateFront.from_plain(front)
        if data["format"] == 1:
            self._counted = self.num_tell > 0
            self._columns, self._best = {}, migration.best_in_archive(self)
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
