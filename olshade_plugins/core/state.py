"""Everything that a search knows, as plain versioned data outside the generator."""

import secrets
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .batch import check_objectives_unchanged
from .constraints.polytope import Polytope
from .context import Context, remaining_budget
from .cube.axes import Axes
from .cube.pending import Pending
from .evolution.front_contest import paced
from .evolution.run import new_run
from .fronts.front import Front
from .migration import upgrade
from .numerics.losses import Loss
from .options import deep, limits, presets
from .options.checks import whole_number
from .options.settings import Settings
from .ordering import value_of, violation_of
from .plain import FORMAT, check_format, from_plain, stored_as, to_plain
from .portfolio import table
from .portfolio.memory import Policy
from .portfolio.policy import pass_turn
from .portfolio.solver import Solver
from .portfolio.storing import restored, stored
from .trace import Trace
from .types import Floats

_GUIDING_FRONT = 500  # Points. Every batch is measured against them.


@stored_as("olshade_plugins.core")
@dataclass(eq=False, repr=False)
class State(Context):
    """A search between two batches. Make one with `State.start`. It can be pickled and copied.

    The attributes listed here are public. The others are the engine's own.

    Attributes:
        asked: How many candidates have been proposed. It is also the next candidate's number.
        told: How many results have been absorbed.
        best_point: The best point absorbed, in the unit cube.
        best_value: Its value, which is infinite until a result has not failed.
        best_violation: Its violation: 0 if it is feasible, and infinite likewise.
        best_score: Both as one complex number: the violation, and the value as the imaginary part.
        objectives: How many values a result has. With several, the best is that of the first.
        front: With several objectives, up to 500 feasible and undominated results: `front.points`, in the
            unit cube, and `front.values`. With one it is None.
    """

    solvers: dict[str, Solver] = field(default_factory=table.new_solvers)
    policy: Policy = field(default_factory=Policy)
    trace: Trace = field(default_factory=Trace)

    @classmethod
    def start(
        cls,
        axes: Axes | int,
        *,
        budget: int | None = None,
        seed: int | None = None,
        preset: str = "auto",
        settings: Settings | None = None,
        objectives: int = 1,
    ) -> "State":
        """Begin a search.

        Args:
            axes: The number of continuous variables, or `Axes` for other kinds.
            budget: The number of evaluations, if known.
            seed: A whole number from 0 that makes the search repeatable.
            preset: "auto", or "paper", which needs a budget.
            settings: Overrides of the preset.
            objectives: How many values a result has, up to 10. "paper" takes only one.

        Raises:
            TypeError, ValueError: An argument is wrong, or the population is past the limit.
        """
        if not isinstance(axes, Axes):
            axes = Axes.of(whole_number("axes", axes))
        config = presets.resolve(preset, settings, axes.dimension)
        budget = presets.check_budget(budget, preset)
        seed = secrets.randbits(63) if seed is None else whole_number("seed", seed, 0)
        deep_config = deep.resolve(config, settings, axes.dimension)
        opening = deep.opening(axes.dimension, budget, 0) if deep_config else None
        run = new_run(config, axes.dimension, 0, 0, opening or budget)
        state = cls(axes, config, seed, budget, run, np.full(axes.dimension, np.nan), deep_config=deep_config)
        set_objectives(state, objectives, preset)
        if config.shares_turns:
            pass_turn(state.policy, state, state.solvers)
        return state

    @property
    def best_value(self) -> float:
        return float(value_of(self.best_score))

    @property
    def best_violation(self) -> float:
        return float(violation_of(self.best_score))

    def __getstate__(self) -> dict[str, Any]:
        context = {each.name: to_plain(getattr(self, each.name)) for each in fields(Context)}
        solvers = {name: stored(solver) for name, solver in self.solvers.items()}
        portfolio = {"solvers": solvers, "policy": stored(self.policy)}
        return {"format": FORMAT, "state": context | portfolio | {"trace": to_plain(self.trace)}}

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This search", data.get("format"))
        plain = dict(upgrade(data["state"], data["format"]))
        policy, solvers, whole = restored(plain.pop("policy"), plain.pop("solvers"))
        vars(self).update(vars(from_plain(State, plain)), policy=policy, solvers=solvers)
        if not whole and self.config.shares_turns:  # The solver that had the turn may have lost its run.
            policy.settled = self.asked
            pass_turn(policy, self, solvers)


def restore(data: dict[str, Any]) -> State:
    """Rebuild a state from what its `__getstate__` gave."""
    state = State.__new__(State)
    state.__setstate__(data)
    return state


def check_objectives(objectives: int, preset: str) -> int:
    """Return the number of objectives as an int, if it is within the limit and the preset takes it."""
    limits.check_objectives(objectives := whole_number("objectives", objectives, 1))
    if objectives > 1 and preset == "paper":
        raise ValueError(f'preset="paper" has one objective, and there are {objectives}. Use preset="auto".')
    return objectives


def set_objectives(state: State, objectives: int, preset: str) -> None:
    """Say how many objectives there are. Candidates may be out, but after a result the number is fixed.

    Raises:
        TypeError, ValueError: The search cannot take that number. Nothing is changed.
    """
    config, dimension = state.config, state.axes.dimension
    if state.told or state.objectives > 1:
        check_objectives_unchanged(objectives, state.objectives)
    if (objectives := check_objectives(objectives, preset)) == state.objectives:
        return
    if max(config.population_size, config.final_population_size) > limits.FRONT_POPULATION:
        raise ValueError(f"With several objectives, a population's limit is {limits.FRONT_POPULATION:,}.")
    state.objectives, state.deep_config = objectives, None
    state.front = Front.empty(dimension, objectives, _GUIDING_FRONT)
    state.policy = Policy()
    state.run = new_run(paced(config, objectives, 0), dimension, 0, 0, state.budget)


def change_budget(state: State, budget: int | None) -> None:
    """Pace the present run by a new total budget."""
    state.budget = budget
    remaining = remaining_budget(state)
    state.run.budget = None if remaining is None else state.run.told + remaining


def set_guess_scale(state: State, scale: Floats | None) -> None:
    """Say how far the user's start may be from the optimum, along each axis of the cube."""
    state.guess_scale = scale


def set_loss(state: State, loss: Loss) -> None:
    """Say what makes a value of a result's residuals."""
    state.loss = loss


def set_patience(state: State, patience: int | None) -> None:
    """Say after how many results without a gain the user will stop."""
    state.patience = patience


def set_polytope(state: State, polytope: Polytope | None) -> None:
    """Give the linear constraints that every candidate is to meet."""
    state.polytope = polytope


def rewind(
    state: State,
    asked: int,
    informed: bool = False,
    awaited: set[float] | None = None,
    pending: Pending | None = None,
) -> None:
    """Set what proposing changes, for a host that rebuilds a search from a storage.

    Args:
        state: The search.
        asked: The next candidate's number.
        informed: Whether results have come in since the last batch.
        awaited, pending: If given, the fingerprints and the points of the candidates that are out.
    """
    state.asked, state.informed = asked, informed
    if awaited is not None:
        state.novelty.awaited = awaited
    if pending is not None:
        state.pending = pending
