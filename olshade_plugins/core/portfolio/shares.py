"""Dividing the evaluations among the solvers, with one objective.

Measuring comes first, then the surrogate, then refining the incumbent. The rest goes to exploring, by
adaptive pursuit (Thierens, 2005): most to the solver that found the incumbent, and some to every other.
If the budget allows it, a global solver chooses a basin before any local one descends.
"""

import math
from typing import NamedTuple

from ..context import Context, opening, remaining_budget
from ..ordering import violation_of
from .memory import Policy
from .solver import Role, Solver, Status

PURSUIT = 4.0  # The weight of the explorer that found the incumbent, against any other's.
RESTARTS = 0.5  # A local solver's, since it learns nothing of the whole from one run to the next.
DESCENT = 20.0  # The gradients that a descent needs, beyond one for each variable.
LONGEST_WAIT = 60.0  # Results per variable, before local solvers begin.
MODELLED = 10.0  # Under constraints, the weight of one that models them.
HAND_OVER = 6.0  # The power of the share of floats: one integer in ten halves what the surrogate gives up.
SURVEY = 15.0  # Results per variable, by which it has given up half of the rest too, but for categories.
NOISE_DISCOUNT = 0.9  # What noise takes from a solver that believes single results, if another averages them.
THRIFT = 1200.0  # Milliseconds: see `affordable`.
ROUND = 4.0  # Candidates per variable that a local solver can use before it hears of any.
LEAST_HORIZON = 100  # Without a budget, a study is taken to be this long, and twice its results more.
NEGLIGIBLE = 0.01  # A solver that is less affordable or less timely than this takes no part.


class Contender(NamedTuple):
    """A solver that applies."""

    solver: Solver
    status: Status
    due: bool
    """Whether it is to be sent to the incumbent."""
    leads: bool
    """Whether it is a local solver whose run holds the incumbent."""


Contenders = dict[str, Contender]


def divide(policy: Policy, context: Context, contenders: Contenders) -> dict[str, float]:
    """Give each solver's share."""
    shares, left = claimed(policy, context, contenders)
    if left:
        for name, share in exploring(policy, context, contenders).items():
            shares[name] = shares.get(name, 0.0) + left * share
    for name, one in contenders.items():
        if one.solver.role is Role.FIT and name in shares and policy.fit.waits(context, one.status):
            population = next(name for name, one in contenders.items() if one.solver.role is Role.POPULATION)
            shares[population] = shares.get(population, 0.0) + shares.pop(name)
    return normalized(shares)


def claimed(policy: Policy, context: Context, contenders: Contenders) -> tuple[dict[str, float], float]:
    """Let each solver in the table's order take its claim of what is left. Give the shares, and the rest."""
    shares, left = {}, 1.0
    for name, (solver, status, due, leads) in contenders.items():
        if solver.role is Role.MEASURING:
            claim = 1.0
        elif solver.role is Role.FIT:
            claim = policy.fit.claim(context, status)
        elif solver.role is Role.SURROGATE:
            claim = status.skill * affordable(context, solver) * (1.0 - _handed_over(policy, context))
        else:
            claim = _fitness(policy, context, contenders, name) if due or leads else 0.0
        if claim:
            shares[name], left = left * claim, left * (1.0 - claim)
            if not left:
                break
    return shares, left


def exploring(policy: Policy, context: Context, contenders: Contenders) -> dict[str, float]:
    """Divide what no solver claims. A population always has a little, so someone always has the turn."""
    weights, least_cost = {}, _cost_of_restarts(contenders)
    for name, (solver, _, due, leads) in contenders.items():
        if not (due or leads or solver.role is Role.MEASURING or solver.role is Role.FIT):
            weight = _fitness(policy, context, contenders, name) * affordable(context, solver)
            if solver.role is Role.LOCAL:
                weight *= RESTARTS if solver.cost <= least_cost else 0.0
            elif solver.role is Role.SURROGATE:
                weight *= 1.0 - _handed_over(policy, context) * (1.0 - _surveying(context))
            weight *= PURSUIT if name == policy.finder else 1.0
            weight *= MODELLED if context.constrained and solver.models_constraints else 1.0
            weights[name] = max(weight, NEGLIGIBLE) if solver.role is Role.POPULATION else weight
    return normalized(weights)


def affordable(context: Context, solver: Solver) -> float:
    """Give 1 while a solver's time is small beside that of the evaluations, and ever less later.

    Nobody plans a long study of dear evaluations. So its length, and the budget, stand for their cheapness.
    """
    if not solver.cost:
        return 1.0
    told = context.told - context.cut_short
    length = (told * max(told, _planned(context) or 0)) ** 0.5
    return _fading(solver.cost * context.objectives * length / THRIFT)


def timely(context: Context, status: Status) -> float:
    """Give 1 if the study is long enough for a solver to pay off, and ever less if it is shorter."""
    if not status.least_budget:
        return 1.0
    return _fading(status.least_budget / (_planned(context) or LEAST_HORIZON + 2 * context.told))


def horizon(context: Context) -> float:
    """Count the evaluations to plan for: the rest of the budget, or without one as many as so far."""
    return context.weighted_sum.budget if context.weighted_sum else remaining_budget(context) or context.told


def normalized(weights: dict[str, float]) -> dict[str, float]:
    """Scale weights to a sum of 1, and leave out those that are 0."""
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items() if weight}


def _cost_of_restarts(contenders: Contenders) -> float:
    """Restarts are left to the cheapest local solver whose own runs can search every variable, if any can."""
    costs = (
        solver.cost
        for solver, status, _, _ in contenders.values()
        if solver.role is Role.LOCAL and status.coverage == 1.0 and status.best is not None
    )
    return min(costs, default=math.inf)


def _descents_wait(policy: Policy, context: Context, contenders: Contenders) -> bool:
    """Whether it is too early for local solvers, which would draw every other into the nearest basin.

    They do not wait if the user has chosen the basin, or if they are needed to find the feasible region.
    """
    if not context.budget or context.constrained or context.objectives > 1 or policy.guess is not None:
        return False
    dimension = context.axes.dimension
    spare = context.budget - (DESCENT + dimension) * dimension
    return context.told < min(spare / 2, LONGEST_WAIT * dimension) and any(
        one.solver.role is Role.GLOBAL and one.status.coverage == 1.0 for one in contenders.values()
    )


def _surveying(context: Context) -> float:
    """Give 1 while results are few for the number of variables, and ever less later."""
    return _fading(context.told / (SURVEY * context.axes.dimension))


def _planned(context: Context) -> int | None:
    return opening(context) or context.budget


def _handed_over(policy: Policy, context: Context) -> float:
    """Say how much the surrogate leaves to solvers that gain more on smooth floats, or from a good start."""
    if policy.guess is not None:
        return 1.0
    if not policy.smooth:
        return 0.0
    axes = context.axes
    at_once = (axes.floats / axes.dimension) ** HAND_OVER
    in_the_end = (len(axes.ordered) / axes.dimension) ** 2
    return in_the_end - (in_the_end - at_once) * _surveying(context)


def _fitness(policy: Policy, context: Context, contenders: Contenders, name: str) -> float:
    """Say from 0 to 1 how well a solver suits the problem."""
    solver, status, due, leads = contenders[name]
    if solver.role is Role.LOCAL and status.best is not None and _descents_wait(policy, context, contenders):
        return 0.0
    fitness = status.skill * timely(context, status)
    if solver.role is Role.LOCAL:  # It takes one step for each round of results, however many workers run.
        fitness *= _fading((context.asked - policy.heard_at) / (ROUND * (context.axes.dimension + 1)))
    if not (context.noisy and solver.needs_exact) or violation_of(context.incumbent.score):
        return fitness  # Noise in the values does not hide feasibility.
    if policy.smooth and (due or leads) and policy.accounts[name].runs == leads:
        return fitness  # Slight noise does not spoil a first descent.
    averaging = (
        one.status.coverage
        for one in contenders.values()
        if one.solver.has_runs and not one.solver.needs_exact
    )
    return fitness * (1.0 - NOISE_DISCOUNT * max(averaging, default=0.0))


def _fading(ratio: float) -> float:
    fading = 1.0 / (1.0 + ratio**4)
    return fading if fading > NEGLIGIBLE else 0.0
